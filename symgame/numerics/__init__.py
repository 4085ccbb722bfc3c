"""Equilibria, enclosures of them, and pricing."""
