"""The rules of calculus: moving away from a place where the goal holds, and concavity."""

import sympy as sp

from symgame.evaluation.asymptotics.expansion import Approach, limit
from symgame.evaluation.workload import multiplied_out, weight
from symgame.proof.kernel.conditions import (
    FALSE,
    NEGATIVE,
    NONZERO,
    POSITIVE,
    TRUE,
    ZERO,
    Condition,
    Sign,
    every,
    goal_at,
    has_sign,
    substituted,
    times,
)
from symgame.proof.kernel.domains import ENTIRE, INCOMPLETE, RESTRICTED, domain
from symgame.proof.kernel.facts import Facts
from symgame.proof.kernel.sequents import Refused, Sequent, require
from symgame.runtime.effort import step
from symgame.runtime.memory import recalled


def monotone(
    facts: Facts, goal: Sign, x: sp.Symbol, anchor: sp.Expr, by_terms: bool, steep: bool
) -> list[Sequent]:
    """The goal holds in the limit at an anchor, and moving ``x`` away only helps it.

    A strict goal is strict at the anchor, or else, if ``steep``, in the slope.
    """
    f, weak = goal.expr, goal.allowed | ZERO
    require(goal.allowed != NONZERO and smooth(f, x) != FALSE, "the goal cannot be differentiated")
    places = places_beside(facts, x, anchor)
    require(places - ZERO and not (steep and 0 in places), "the anchor itself is not covered")
    at_anchor, away = (weak, goal.allowed) if steep else (goal.allowed, weak)
    others = every(facts.without(x))
    starts, paths = [], []
    for side in sorted(places - ZERO):
        needs, value = limit_at(f, x, anchor, side, by_terms)
        starts += [Sequent(others, needs), Sequent(others, has_sign(value, at_anchor))]
        # The open segment from the anchor to each point. Where f has a value, it is continuous.
        near = [] if anchor.is_infinite else [Sign(side * (x - anchor), POSITIVE)]
        far = [Sign(side * (bound.value - x), POSITIVE) for bound in facts.bounds(x, side)]
        slope = has_sign(derivative(f, x), times(away, frozenset({side})))
        paths += [Sequent(every([others, *near, *far]), part) for part in (smooth(f, x), slope)]
    itself = [_at(facts, goal, x, anchor)] if by_terms and 0 in places else []
    return list(dict.fromkeys([*starts, *itself, *paths]))


def concave(
    facts: Facts,
    goal: Sign,
    x: sp.Symbol,
    low: tuple[sp.Expr, bool],
    high: tuple[sp.Expr, bool],
) -> list[Sequent]:
    """A concave function is least at an end. Each end is a bound on ``x``, and its ``by_terms``."""
    f, weak = goal.expr, goal.allowed | ZERO
    require(goal.allowed != NONZERO and smooth(f, x) != FALSE, "the goal cannot be differentiated")
    bounds = facts.bound(x, -1, low[0]), facts.bound(x, 1, high[0])
    is_open = all(bound.strict for bound in bounds)
    at_ends, bend = (weak, goal.allowed) if is_open else (goal.allowed, weak)
    others = every(facts.without(x))
    subgoals = []
    for (end, by_terms), inward in ((low, 1), (high, -1)):
        needs, value = limit_at(f, x, end, inward, by_terms)
        subgoals += [Sequent(others, needs), Sequent(others, has_sign(value, at_ends))]
        subgoals += [_at(facts, goal, x, end)] if by_terms and not is_open else []
    between = every([others, Sign(x - low[0], POSITIVE), Sign(high[0] - x, POSITIVE)])
    curved = has_sign(derivative(derivative(f, x), x), times(bend, NEGATIVE))
    return [*subgoals, Sequent(between, smooth(f, x)), Sequent(between, curved)]


def _at(facts: Facts, goal: Sign, x: sp.Symbol, place: sp.Expr) -> Sequent:
    """A series says nothing of the place itself, so that is a case of its own."""
    here = Sign(x - place, ZERO)
    return Sequent(FALSE if facts.judge(here) is False else every([facts.condition, here]), goal)


def places_beside(facts: Facts, x: sp.Symbol, anchor: sp.Expr) -> frozenset[int]:
    """The signs that ``x - anchor`` may have."""
    require(not anchor.has(x), "the anchor moves with the variable")
    infinite = {sp.oo: NEGATIVE, -sp.oo: POSITIVE}
    require(anchor in infinite or not anchor.is_infinite, "the anchor is not a real number")
    return infinite.get(anchor) or facts.signs(x - anchor)


@recalled
def limit_at(
    f: sp.Expr, x: sp.Symbol, anchor: sp.Expr, side: int, by_terms: bool
) -> tuple[Condition, sp.Expr]:
    """What it takes for ``f`` to have a limit as ``x`` comes to the anchor from a side; the limit.

    It is the value there, unless it is taken ``by_terms``: those in ``x`` alone by their series.
    """
    needs = [TRUE if anchor.is_infinite else domain(anchor)]

    def by_continuity(part: sp.Expr) -> sp.Expr | None:
        moved = substituted(part, {x: 1 / x}) if anchor.is_infinite else part
        point = {x: sp.S.Zero if anchor.is_infinite else anchor}
        if moved is None:
            return None
        # The functions that `smooth` admits are continuous wherever they have a value.
        needs.append(goal_at(domain(moved), point))
        return substituted(moved, point)

    require(not (by_terms and anchor.free_symbols), "a series needs a fixed place")
    approach = Approach(x, None, -side) if anchor.is_infinite else Approach(x, anchor, side)
    total = sp.S.Zero
    for fixed, part in _separated(f, x) if by_terms else [(sp.S.One, f)]:
        is_series = by_terms and part.free_symbols <= {x}
        value = limit(part, approach) if is_series else by_continuity(part)
        if value is None:
            raise Refused("a limit was not found")
        total += fixed * value
    return every(needs), total


def _separated(f: sp.Expr, x: sp.Symbol) -> list[tuple[sp.Expr, sp.Expr]]:
    """``f`` as a sum of products, each of a factor without ``x`` and another."""
    moving: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(multiplied_out(f)) if f.free_symbols != {x} else [f]:
        fixed, part = term.as_independent(x, as_Add=False)
        moving[fixed] = moving.get(fixed, 0) + part
    return list(moving.items())


@recalled
def derivative(f: sp.Expr, x: sp.Symbol) -> sp.Expr:
    step(3 * weight(f))
    return f.diff(x)


@recalled
def smooth(expr: sp.Expr, x: sp.Symbol) -> Condition:
    """Where ``expr`` is analytic in ``x``, given that its parts without ``x`` have values."""
    if expr == x or not expr.has(x):
        return TRUE
    if expr.is_Add or expr.is_Mul or isinstance(expr, ENTIRE):
        own: Condition = TRUE
    elif expr.is_Pow and expr.exp.is_Integer:
        own = TRUE if expr.exp > 0 else has_sign(expr.base, NONZERO)
    elif expr.is_Pow or isinstance(expr, sp.gamma):
        own = has_sign(expr.args[0], POSITIVE)
    elif expr.func in INCOMPLETE and not expr.args[0].has(x):
        own = has_sign(expr.args[1], POSITIVE)
    elif expr.func in RESTRICTED and len(expr.args) == 1:
        inner, allowed = RESTRICTED[expr.func]
        own = has_sign(inner(expr.args[0]), allowed - ZERO)
        if isinstance(expr, sp.LambertW):
            # SymPy's derivative has no value at 0, so a goal about it says nothing there.
            own = every([own, has_sign(expr.args[0], NONZERO)])
    else:
        return FALSE
    return every([*(smooth(part, x) for part in expr.args), own])
