"""Equilibria in which a type may mix between queues, computed on a grid of types."""
