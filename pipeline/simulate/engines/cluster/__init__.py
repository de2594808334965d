"""Runs replications on dask.distributed."""
