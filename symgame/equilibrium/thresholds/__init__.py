"""Equilibria in which each queue is an interval of types."""
