"""Decides what to run."""
