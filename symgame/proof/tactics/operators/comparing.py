"""Integrals and sums with no closed form: that they converge, and how they compare."""

from collections.abc import Iterator

import sympy as sp

from symgame.evaluation.constants import rational_bounds
from symgame.evaluation.limits import limit
from symgame.notation.substitution import applied, put
from symgame.proof.kernel.calculus import equalities
from symgame.proof.kernel.calculus import integral_rules as rules
from symgame.proof.kernel.calculus_rules import derivative
from symgame.proof.kernel.conditions import (
    INFINITIES,
    NONZERO,
    Condition,
    Sign,
    Valued,
    is_real_form,
    substituted,
)
from symgame.proof.kernel.domains import evaluated
from symgame.proof.kernel.facts import linear_in
from symgame.proof.kernel.failures import attempt
from symgame.proof.kernel.operators import (
    AsTyped,
    closed,
    ends_of,
    has_operator,
    opened,
    operators_in,
)
from symgame.proof.kernel.sequents import Step
from symgame.proof.tactics.operators.branches import branch
from symgame.proof.tactics.operators.surroundings import (
    plain,
    primitive_from,
    terms_in,
    variable_for,
    within,
)
from symgame.proof.tactics.operators.valuing import Valuing
from symgame.proof.tactics.region import Region, region_of
from symgame.proof.tactics.rule_moves import move

_FIRST_TERMS = (10, 150)
_SHARES = (sp.Rational(5, 4), sp.Rational(3, 4))
_AT_AN_END = (sp.S.Zero, sp.Rational(3, 4), sp.Rational(99, 100))
_AT_INFINITY = (sp.Rational(5, 4), sp.Rational(101, 100))


def by_convergence(search: Valuing, region: Region, goal: Condition, depth: int) -> Step | None:
    if not isinstance(goal, Valued):
        return None
    term = goal.expr.args[0] if isinstance(goal.expr, AsTyped) else goal.expr
    if not isinstance(term, sp.Integral | sp.Sum) or goal in region.hypotheses:
        return None
    region = plain(region)
    direction = 1 if isinstance(term, sp.Sum) else search.order(region, *ends_of(term))
    t = variable_for("t", region, term)
    inside = within(region, rules.span(term, t, direction or 1)[1])
    g = evaluated(opened(term, t))
    g = branch(search, inside, g, t) if g.has(sp.Piecewise) or has_operator(g) else g

    def power_at(end: sp.Expr, inward: int) -> sp.Expr | None:
        if isinstance(term, sp.Sum) and end not in INFINITIES:
            return sp.S.Zero
        guesses = _AT_INFINITY if end in INFINITIES else _AT_AN_END
        # Half way from the borderline to the power that a parameter gives it.
        own = sp.Add(*(e for b, e in (u.as_base_exp() for u in sp.Mul.make_args(g)) if b == t))
        if own.free_symbols and not own.has(t) and (end == 0 or not g.has(sp.exp)):
            guesses = ((1 - own) / 2, *guesses) if end in (0, sp.oo) else guesses
        for power in guesses:
            found = search.value(region, rules.weighted(term, t, g, end, inward, power))
            if found is not None and found.value not in INFINITIES:
                return power
        return None

    powers = tuple(map(power_at, ends_of(term), (direction, -direction)))
    if None in powers:
        return None
    return search.apply(region, goal, rules.converges, t, g, direction, powers)


def by_comparing(search: Valuing, region: Region, goal: Condition, depth: int) -> Step | None:
    if not isinstance(goal, Sign) or goal.allowed == NONZERO or search.is_comparing:
        return None
    ranged = [u for u in operators_in(goal.expr) if isinstance(u, sp.Integral | sp.Sum)]
    groups: dict[object, dict[sp.Expr, None]] = {}
    for term in ranged:
        groups.setdefault((term.func, ends_of(term)), {})[term] = None
    for group in map(tuple, groups.values()):
        for method in (_compared, _after_first_terms):
            with attempt(), search.comparing():
                if (proof := method(search, region, goal, group, depth)) is not None:
                    return proof
    return None


def by_signs_of_terms(search: Valuing, region: Region, goal: Condition, depth: int) -> Step | None:
    """Learn the sign of an integral or a sum where no comparison settles the goal."""
    if not isinstance(goal, Sign):
        return None
    for term in terms_in(goal):
        is_beyond = goal.allowed == NONZERO or linear_in(goal.expr, term) is None
        is_wanted = is_beyond and len(region.signs(term)) > 1
        if is_wanted and len(search.signs(plain(region), term)) == 1:
            return search.by_cases(region, goal, term, depth)
    return None


def _after_first_terms(
    search: Valuing, region: Region, goal: Sign, terms: tuple[sp.Expr, ...], depth: int
) -> Step | None:
    """Add up the start of a sum, where a bound may fail, and compare what is left."""
    low, k = ends_of(terms[0])[0], variable_for("k", region, goal.expr)
    if terms[1:] or not isinstance(terms[0], sp.Sum):
        return None
    for cut in (low + count - 1 for count in ((1,) if terms[0].free_symbols else _FIRST_TERMS)):
        pieces = rules.in_pieces(terms[0], k, cut)
        found = search.conclude(plain(region), terms[0], pieces, rules.adjoin, k, cut)
        if found is None or len(tail := tuple(operators_in(found.value))) != 1:
            return None
        begun = move(region, goal, equalities.evaluate, terms[0], found.value)
        given, left = begun.result
        if isinstance(left, Sign) and (
            rest := _compared(search, region_of([given]), left, tail, depth)
        ):
            return begun.closed_by(found.proof, rest)
    return None


def _compared(
    search: Valuing, region: Region, goal: Sign, terms: tuple[sp.Expr, ...], depth: int
) -> Step | None:
    t, first = variable_for("t", region, goal.expr), terms[0]
    f, rest = rules.joint_body(goal.expr, t, terms)
    direction = 1 if isinstance(first, sp.Sum) else search.order(plain(region), *ends_of(first))
    for g in dict.fromkeys(_bounds(search, goal, terms, f, rest, t)):
        if g is None or g == f or not is_real_form(g):
            continue
        for strict in (True, False) if 0 not in goal.allowed else (False,):
            begun = move(region, goal, rules.compare, t, terms, g, direction, strict)
            (_, ordered), (_, pointwise), (_, left) = begun.subgoals
            between = within(plain(region), rules.span(first, t, direction)[1])
            if not search.is_plausible(between, pointwise):
                continue
            if (order := search.side_condition(region, ordered)) is None:
                continue
            if (last := search.show(region, left, depth)) is None:
                continue
            if (middle := search.side_condition(between, pointwise)) is not None:
                return begun.closed_by(order, middle, last)
    return None


def _bounds(
    search: Valuing,
    goal: Sign,
    terms: tuple[sp.Expr, ...],
    f: sp.Expr,
    rest: sp.Expr,
    t: sp.Symbol,
) -> Iterator[sp.Expr | None]:
    """Bodies that may bound ``f``, and whose integral or sum is likely to have a closed form."""
    first, (low, high) = terms[0], ends_of(terms[0])
    is_sum = isinstance(first, sp.Sum)
    yield sp.S.Zero
    line = None if terms[1:] or has_operator(rest) else linear_in(goal.expr, first)
    # What the term is compared with, as it moves with an end.
    if line and (function := primitive_from(goal.expr, first)) is not None:
        u = applied(function, t)
        slope = put(u, {t: t + 1}) - u if is_sum else derivative(u, t)
        whole = sp.Lambda(t, line[0] * u)
        search.primitives[evaluated(closed(first, line[0] * slope, t))] = whole
        yield line[0] * slope
    if low not in INFINITIES and high not in INFINITIES and not has_operator(rest):
        yield -rest / (high - low + int(is_sum))
    if is_sum and high is sp.oo and f.free_symbols == {t} and low.is_Integer and low > 1:
        yield from _like_a_power(search, first, f, t)
    moving = [u for u in sp.Mul.make_args(f) if u.has(t)]
    for end in (end for end in (low, high) if end not in INFINITIES):
        for factor in [f, *moving] if len(moving) > 1 else [f]:
            there = substituted(factor, {t: end})
            yield None if there is None else f / factor * there


def _like_a_power(search: Valuing, term: sp.Expr, f: sp.Expr, k: sp.Symbol) -> Iterator[sp.Expr]:
    """Terms that telescope, and fall as ``f`` does or more slowly: a little above it, and below."""
    rate = limit(-k * derivative(f, k) / f, k, sp.oo, -1)
    if rate is None or not rate > 1:
        return
    before = -((k - 1) ** (1 - rate if rate.is_Rational else -1))
    steps = put(before, {k: k + 1}) - before
    size = rational_bounds(put(f / steps, {k: ends_of(term)[0]}), 30)
    for scale in [share * size[0] for share in _SHARES] if size else ():
        search.primitives[evaluated(closed(term, scale * steps, k))] = sp.Lambda(k, scale * before)
        yield scale * steps
