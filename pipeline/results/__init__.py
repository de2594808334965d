"""What a study found, and its output folder."""
