"""Splits tables into runs and scenarios, once the role of each column is known."""
