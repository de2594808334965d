"""Intervals from independent replications. An interval's arms are the distances from estimate to ends."""
