"""The rules for limits.

`squeeze` brings any one-sided limit to one as h falls to 0, and the rules after it work on those.
That a function tends to something includes that it has values for all small h.
"""

from typing import TypeAlias

import sympy as sp

from symgame.evaluation.asymptotics.expansion import Approach, Expander, established
from symgame.notation.calculus_terms import TypedLimit, kept
from symgame.proof.kernel.binding import exactly
from symgame.proof.kernel.calculus.equalities import (
    at,
    claimed,
    related,
    require_new,
    same,
    shown,
)
from symgame.proof.kernel.calculus_rules import derivative, smooth
from symgame.proof.kernel.conditions import (
    INFINITIES,
    POSITIVE,
    TRUE,
    Condition,
    Sign,
    Valued,
    every,
)
from symgame.proof.kernel.domains import domain, equals, evaluated, gains_no_values, is_whole
from symgame.proof.kernel.facts import Facts, Side
from symgame.proof.kernel.operators import is_sequence, opened
from symgame.proof.kernel.sequents import Refused, Sequent, require

# Functions of h, each with its limit and the sign of that, which it therefore has for small h.
Near: TypeAlias = tuple[tuple[sp.Expr, sp.Expr, Side], ...]


def limit_of(f: sp.Expr, x: sp.Symbol, point: sp.Expr = sp.S.Zero, side: int = 1) -> sp.Expr:
    """The limit from above (side 1), from below (-1) or from both sides (0)."""
    return exactly(TypedLimit(f, x, point, sp.Symbol({1: "+", -1: "-", 0: "+-"}[side])), {})


def continuity(facts: Facts, goal: Valued, t: sp.Symbol) -> list[Sequent]:
    """A function that is smooth at a point tends to its value there."""
    term, value = claimed(goal, TypedLimit)
    require_new(t, facts, goal)
    f, point = opened(term, t), term.args[2]
    require(gains_no_values(f), "the function may lack values beside the point")
    is_smooth = at(smooth(evaluated(f), t), {t: evaluated(point)})
    return shown(facts, every([domain(point), same(opened(term, point), value), is_smooth]))


def both_sides(facts: Facts, goal: Valued) -> list[Sequent]:
    """The limits from below and from above agree."""
    term, value = claimed(goal, TypedLimit)
    require(not is_sequence(term), "a sequence has one side")
    f, x, point, _ = term.args
    return shown(facts, *(equals(limit_of(f, x, point, side), value) for side in (-1, 1)))


def squeeze(
    facts: Facts, goal: Valued, h: sp.Symbol, low: sp.Expr, high: sp.Expr, near: Near
) -> list[Sequent]:
    """For small h the function lies between two that have the limit. They may be one."""
    term, value = claimed(goal, TypedLimit)
    require_new(h, facts, goal)
    f, counted = along(term, h)
    between = [(f, "==", low)] if low == high else [(low, "<=", f), (f, "<=", high)]
    point = TRUE if term.args[2] in INFINITIES else domain(term.args[2])
    limits = (equals(limit_of(g, h), value) for g in dict.fromkeys([low, high]))
    close = _eventually(facts, h, near, every(related(*pair) for pair in between), counted)
    return [*shown(facts, point), *close, *shown(facts, *limits)]


def along(term: sp.Expr, h: sp.Symbol) -> tuple[sp.Expr, Condition]:
    """The body of a one-sided limit in an h that falls to 0, and which values of h count."""
    _, _, point, side = term.args
    if point in INFINITIES:
        return opened(term, sp.sign(point) / h), is_whole(1 / h) if is_sequence(term) else TRUE
    require(side.name in ("+", "-"), "the limit has two sides")
    return opened(term, evaluated(point) + (h if side.name == "+" else -h)), TRUE


def series(facts: Facts, goal: Valued, h: sp.Symbol) -> list[Sequent]:
    """The series engine finds the limit of a function of h alone."""
    f, value = _falling(facts, goal, h)
    if (found := by_series(f, h)) is None:
        raise Refused("a series does not give the limit")
    return shown(facts, same(found, value))


def by_series(f: sp.Expr, h: sp.Symbol) -> sp.Expr | None:
    if not (f.free_symbols <= {h} and gains_no_values(f)):
        return None
    return established(evaluated(f), Approach(h, sp.S.Zero, 1), Expander.limit)


def incomplete_gamma(facts: Facts, goal: Valued, h: sp.Symbol) -> list[Sequent]:
    """The ends of an incomplete gamma function, whose shape a series cannot leave open."""
    f, value = _falling(facts, goal, h)
    if (found := end_of_gamma(f, h)) is None:
        raise Refused("that is not an end of an incomplete gamma function")
    is_any_shape = isinstance(f, sp.uppergamma) and f.args[1] != h
    shape = domain(f.args[0]) if is_any_shape else related(f.args[0], ">", 0)
    return shown(facts, every([shape, same(found, value)]))


def end_of_gamma(f: sp.Expr, h: sp.Symbol) -> sp.Expr | None:
    if not isinstance(f, sp.uppergamma | sp.lowergamma) or f.args[0].has(h):
        return None
    is_whole_range = isinstance(f, sp.uppergamma) == (f.args[1] == h)
    value = kept(sp.gamma, f.args[0]) if is_whole_range else sp.S.Zero
    return value if f.args[1] in (h, 1 / h) else None


def parts(
    facts: Facts, goal: Valued, h: sp.Symbol, first: tuple[int, ...], a: sp.Expr, b: sp.Expr
) -> list[Sequent]:
    """The ``first`` terms or factors tend to ``a``, and the others to ``b``."""
    f, value = _falling(facts, goal, h, a, b)
    require(f.is_Add or f.is_Mul, "that is neither a sum nor a product")
    u, w = in_two(f, first)
    infinite = [end for end in (a, b) if end in INFINITIES]
    if not infinite:
        result = same(kept(f.func, a, b), value)
    elif f.is_Add:
        result = every(same(end, value) for end in infinite)
    else:
        require(value in INFINITIES, "the product is infinite")
        signs = (sp.sign(end) if end in INFINITIES else end for end in (a, b, value))
        result = related(sp.Mul(*signs), ">", 0)
    return shown(facts, equals(limit_of(u, h), a), equals(limit_of(w, h), b), result)


def in_two(f: sp.Expr, first: tuple[int, ...]) -> tuple[sp.Expr, sp.Expr]:
    chosen = [part for index, part in enumerate(f.args) if index in first]
    others = [part for index, part in enumerate(f.args) if index not in first]
    return kept(f.func, *chosen), kept(f.func, *others)


def compose(
    facts: Facts, goal: Valued, h: sp.Symbol, a: sp.Expr, side: int, near: Near
) -> list[Sequent]:
    """In f(u), u tends to ``a``: from a side, or anyhow (side 0) if f has a value at ``a``."""
    f, value = _falling(facts, goal, h, a)
    outer, u = composition(f, h)
    require(side in (-1, 0, 1), "that is not a side")
    subgoals = shown(facts, equals(limit_of(u, h), a), equals(limit_of(outer, h, a, side), value))
    if a in INFINITIES:
        return subgoals
    if side:
        return [*subgoals, *_eventually(facts, h, near, related(u, ">" if side > 0 else "<", a))]
    return [*subgoals, *shown(facts, same(exactly(outer, {h: a}), value))]


def composition(f: sp.Expr, h: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """A function or a power in which one argument varies: itself of h, and that argument."""
    moving = [part for part in f.args if part.has(h)]
    is_plain = (f.is_Pow or f.is_Function) and all(isinstance(u, sp.Expr) for u in f.args)
    require(is_plain and len(moving) == 1, "that is not a function of one moving argument")
    return kept(f.func, *(h if part.has(h) else part for part in f.args)), moving[0]


def lhopital(
    facts: Facts,
    goal: Valued,
    h: sp.Symbol,
    top: sp.Expr,
    bottom: sp.Expr,
    end: sp.Expr,
    near: Near,
) -> list[Sequent]:
    """The function is a quotient, whose ``bottom`` tends to infinity, or with its top to 0."""
    f, value = _falling(facts, goal, h)
    require(end in (0, *INFINITIES), "the quotient is not indeterminate")
    ends = [equals(limit_of(g, h), end) for g in ((top, bottom) if end == 0 else (bottom,))]
    regular = every([related(f, "==", quotient(top, bottom)), smooth(top, h), smooth(bottom, h)])
    slopes = limit_of(quotient(derivative(top, h), derivative(bottom, h)), h)
    return [*_eventually(facts, h, near, regular), *shown(facts, *ends, equals(slopes, value))]


def quotient(top: sp.Expr, bottom: sp.Expr) -> sp.Expr:
    """It has no value where ``bottom`` is 0, whatever cancels."""
    return kept(sp.Mul, top, kept(sp.Pow, bottom, sp.S.NegativeOne))


def _falling(facts: Facts, goal: Valued, h: sp.Symbol, *fixed: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    term, value = claimed(goal, TypedLimit)
    require(term.args[2:] == (0, sp.Symbol("+")), "the variable does not fall to 0")
    require_new(h, facts, goal, *fixed)
    return opened(term, h), value


def _eventually(
    facts: Facts, h: sp.Symbol, near: Near, goal: Condition, counted: Condition = TRUE
) -> list[Sequent]:
    """A goal holds for all small h."""
    subgoals = []
    for u, limit, sign in near:
        require(not limit.has(h), "a limit depends on its variable")
        has_its_sign = related(limit, ">" if sign > 0 else "<", 0)
        subgoals += shown(facts, equals(limit_of(u, h), limit), has_its_sign)
    return [*subgoals, Sequent(every([facts.condition, small(h, near), counted]), goal)]


def small(h: sp.Symbol, near: Near) -> Condition:
    signs = (Sign(u, frozenset({sign})) for u, _, sign in near)
    return every([Sign(h, POSITIVE), Sign(1 - h, POSITIVE), *signs])
