"""From runs to findings: decides what to simulate, and applies the procedures of `stats`."""
