"""Findings put into sentences, for the report and the terminal alike."""
