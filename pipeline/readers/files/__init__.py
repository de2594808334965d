"""From bytes to rows of cells: encodings, separators, headers, workbooks and Parquet."""
