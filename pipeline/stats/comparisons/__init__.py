"""Differences between systems, singly and in families."""
