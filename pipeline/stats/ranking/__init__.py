"""Ranking and selection: choosing the best system with a guarantee."""
