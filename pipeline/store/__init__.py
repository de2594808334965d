"""Keeps finished replications as Parquet files, with no locks and no database."""
