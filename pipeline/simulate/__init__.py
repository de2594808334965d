"""Turns (scenario, replication) into outputs."""
