"""The designs, each of which lists the combinations of levels to run."""
