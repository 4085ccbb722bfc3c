"""SymPy made dependable. Knows no games."""
