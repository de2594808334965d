"""Says what the runs show."""
