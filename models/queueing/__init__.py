"""What stands behind the models `network` and `queue`."""
