"""Expressions to numbers: rigorous balls, and float64 arrays. Knows no games."""
