"""Tables, their columns and their cells, read as labels or as numbers."""
