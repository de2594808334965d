"""Finds out what a model's results depend on: source, data files, environment variables and packages."""
