"""Reuses stored runs for as long as all that they depend on is unchanged."""
