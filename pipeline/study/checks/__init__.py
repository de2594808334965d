"""Refuses a mistaken study before anything runs."""
