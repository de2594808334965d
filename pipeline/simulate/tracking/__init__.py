"""Finds out what a model's results depend on: source, data files and packages."""
