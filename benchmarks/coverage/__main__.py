"""Runs the coverage studies, all or those named, and prints their tables."""

import importlib
import sys

STUDIES = ("replications", "steady_state")

if __name__ == "__main__":
    for study in sys.argv[1:] or STUDIES:
        importlib.import_module(f"{__package__}.{study}").main()
