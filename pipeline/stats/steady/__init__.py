"""Steady-state procedures: intervals from one long, correlated run, the warm-up, and the run length."""
