"""Plain tables, in which the role of each column has to be worked out."""
