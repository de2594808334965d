"""The course of a steady-state run over time."""
