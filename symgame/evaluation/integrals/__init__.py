"""Definite integrals on balls: proved, or estimated where the caller allows it."""
