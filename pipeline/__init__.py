"""Simulation experiments with honest statistics."""
