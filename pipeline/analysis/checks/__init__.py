"""The warnings that the runs call for."""
