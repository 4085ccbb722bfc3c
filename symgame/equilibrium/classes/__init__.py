"""Equilibria of a game with classes, in rational arithmetic."""
