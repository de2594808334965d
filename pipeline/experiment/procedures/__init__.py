"""The procedures, each of which asks for runs until it has enough."""
