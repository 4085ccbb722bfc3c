"""Deciding claims. Knows no games."""
