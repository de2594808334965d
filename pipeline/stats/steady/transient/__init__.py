"""The initial transient: whether a run has settled, and how much of it to delete."""
