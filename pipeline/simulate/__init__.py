"""Loads a model and runs its replications, or takes them from the store."""
