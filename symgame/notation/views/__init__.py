"""Blocks rendered for a terminal, for Jupyter, as LaTeX and as CSV."""
