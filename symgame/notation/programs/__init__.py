"""Expressions as functions in other languages."""
