"""Statistical procedures on plain arrays."""
