"""Joins the layers: running, verifying and replaying a study."""
