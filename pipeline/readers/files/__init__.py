"""Turns a file's bytes into rows and columns: encodings, separators, headers, workbooks and Parquet."""
