"""Sequential rules that add replications until an interval is narrow enough."""
