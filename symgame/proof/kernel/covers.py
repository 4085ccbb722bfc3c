"""The rule that covers the real line by points, neighbourhoods and cells."""

from fractions import Fraction
from itertools import pairwise

import sympy as sp

from symgame.evaluation.asymptotics.expansion import Approach, behaviour
from symgame.evaluation.constants import constant_sign, rational_bounds
from symgame.proof.kernel.conditions import (
    FALSE,
    POSITIVE,
    TRUE,
    Atom,
    Condition,
    Sign,
    judged,
    negate,
    rewrite,
    some,
    truth,
    variables,
)
from symgame.proof.kernel.facts import Facts, Side, linear_in
from symgame.proof.kernel.oracles.cells import on_cell
from symgame.proof.kernel.points import holds_at, is_real_number
from symgame.proof.kernel.sequents import Sequent, require
from symgame.runtime.memory import recalled


def cover(
    facts: Facts,
    goal: Condition,
    x: sp.Symbol,
    cuts: tuple[sp.Expr, ...],
    pieces: tuple[tuple[sp.Rational, ...], ...],
) -> list[Sequent]:
    """At each ``x`` a hypothesis fails or the goal holds.

    The line is cut at exact points. Each piece between them lists its knots: a cell or a series
    reaches from its ends to the first and the last, and cells from each knot to the next.
    """
    whole = some([negate(facts.condition), goal])
    require(set(variables(whole)) <= {x}, "there is more than one variable")
    require(len(pieces) == len(cuts) + 1, "a piece of the line is missing")
    for cut in cuts:
        require(is_real_number(cut), "a cut is not a real number")
        require(at_cut(whole, x, cut), "it does not hold at a cut")
    for (low, high), knots in zip(pairwise([None, *cuts, None]), pieces, strict=True):
        condition = on_piece(whole, x, low, high)
        if condition == TRUE:
            continue
        require(knots, "a piece of the line is not covered")
        for end, inward, knot in ((low, 1, knots[0]), (high, -1, knots[-1])):
            reaches = _up_to(condition, approach_from(x, end, inward), knot)
            require(reaches, "nothing reaches from the end of a piece to its first cell")
        for start, stop in pairwise(Fraction(knot.p, knot.q) for knot in knots):
            require(start < stop and on_cell(condition, x, start, stop), "a cell is not enclosed")
    return []


def approach_from(x: sp.Symbol, end: sp.Expr | None, inward: int) -> Approach:
    """Into a piece from one of its ends. None stands for an infinite one."""
    return Approach(x, end, -inward if end is None else inward)


@recalled
def at_cut(whole: Condition, x: sp.Symbol, cut: sp.Expr) -> bool | None:
    return holds_at(whole, {x: cut}, valueless=True)


@recalled
def on_piece(
    whole: Condition, x: sp.Symbol, low: sp.Expr | None, high: sp.Expr | None
) -> Condition:
    """The condition, with the atoms settled that are plainly constant between two cuts."""
    sides: tuple[tuple[sp.Expr | None, Side], ...] = ((low, -1), (high, 1))
    ends = {side: end for end, side in sides if end is not None}
    bounds = {side: Sign(side * (end - x), POSITIVE) for side, end in ends.items()}
    piece = Facts(bounds.values())
    for side, bound in bounds.items():
        piece.assume(bound)
        piece.solve(bound, x)
        piece.narrow(x, side)

    def settle(atom: Atom) -> Condition:
        answer, line = piece.judge(atom), linear_in(atom.expr, x)
        if answer is None and line and (slope := constant_sign(line[0])):
            for side, end in ends.items():
                # A linear function keeps its sign if its root is at or beyond an end.
                if constant_sign(side * (-line[1] / line[0] - end)) in (0, 1):
                    answer = judged(atom, frozenset({-side * slope}))
        return atom if answer is None else TRUE if answer else FALSE

    return rewrite(whole, settle)


def enclosed(condition: Condition, approach: Approach, knot: sp.Rational) -> bool | None:
    """The truth of a condition on one cell that holds a knot and a finite end of its piece."""
    origin = approach.origin
    around = None if origin is None else [origin] if origin.is_Rational else rational_bounds(origin)
    ends = {Fraction(end.p, end.q) for end in (*(around or ()), knot)}
    return on_cell(condition, approach.x, min(ends), max(ends)) if len(ends) > 1 else None


def _up_to(condition: Condition, approach: Approach, knot: sp.Rational) -> bool | None:
    """Whether a condition holds all the way from the end of a piece to a knot."""

    def by_series(atom: Atom) -> bool | None:
        if not isinstance(atom, Sign):
            return enclosed(atom, approach, knot)
        if (found := behaviour(atom.expr, approach)) is None:
            return None
        beyond = approach.direction * (knot - approach.at(sp.Integer(2) ** found.reach))
        is_reached = constant_sign(beyond if approach.origin is None else -beyond) in (0, 1)
        return judged(atom, frozenset({found.sign})) if is_reached else None

    return enclosed(condition, approach, knot) or truth(condition, by_series)
