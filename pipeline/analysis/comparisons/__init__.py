"""Comparisons between scenarios, and the effects of factors."""
