"""Finds, reads and writes study files."""
