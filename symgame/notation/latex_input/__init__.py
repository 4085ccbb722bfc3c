"""LaTeX, spelled out as the plain text that the one grammar reads. Start at `transcript`."""
