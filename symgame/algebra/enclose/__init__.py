"""Rigorous enclosures in Arb: the parts behind `symgame.algebra.balls`."""
