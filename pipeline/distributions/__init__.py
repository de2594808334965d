"""Probability distributions for any model: `families` reads one from params, and `sampling` draws from it."""
