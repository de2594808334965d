"""Reads the output files of other simulators into the same runs that a model gives."""
