"""Figures, tables and the LaTeX document."""
