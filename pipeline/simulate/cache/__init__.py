"""Reuses stored runs for as long as nothing that they depend on has changed."""
