"""Text in; text and LaTeX out. Knows no games."""
