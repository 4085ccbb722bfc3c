"""Limits on work: steps, deadlines, the process that isolates SymPy, and the progress line."""
