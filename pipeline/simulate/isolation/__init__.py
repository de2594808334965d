"""Keeps what a replication does to its process away from the next one, and from the caller."""
