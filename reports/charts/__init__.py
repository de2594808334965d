"""Charts, laid out as SVG with real text at whatever width is asked for."""
