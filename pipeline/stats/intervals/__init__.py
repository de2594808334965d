"""Intervals from independent replications."""
