"""Steady-state procedures: the warm-up, correlated output from one long run, and when there is no answer."""
