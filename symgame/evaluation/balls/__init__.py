"""Rigorous enclosures in Arb: the parts behind `symgame.evaluation.to_ball`."""
