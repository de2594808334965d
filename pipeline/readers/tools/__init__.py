"""The exports of particular simulators, each recognised by its content."""
