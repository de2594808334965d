"""Turns the events of one run into a bounded summary, for models and data files alike."""
