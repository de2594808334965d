"""One reader for each file format. `READERS` in the catalogue lists them."""
