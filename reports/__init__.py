"""Draws results as HTML, Markdown, LaTeX and terminal text. Computes no statistic."""
