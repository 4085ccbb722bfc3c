"""Expansions with rigorous remainders, beside a point or toward infinity."""
