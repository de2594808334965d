"""Finds out by experiment whether a model's replications are independent and can be repeated."""
