"""The simulator of queueing networks behind the models `network` and `queue`."""
