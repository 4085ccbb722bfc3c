"""The rules for integrals, and those that sums share with them.

An integral has a value if its integrand has one at all but finitely many points, and it converges
on each side of each of these and at each end. So a principal value is none.
"""

from functools import partial

import sympy as sp

from symgame.evaluation.workload import built, power
from symgame.notation.calculus_terms import Typed, TypedIntegral, TypedSum, kept
from symgame.proof.kernel.calculus.equalities import claimed, related, require_new, same, shown
from symgame.proof.kernel.calculus.limit_rules import limit_of
from symgame.proof.kernel.calculus_rules import derivative, smooth
from symgame.proof.kernel.conditions import (
    INFINITIES,
    NEGATIVE,
    NONZERO,
    OPERATORS,
    ZERO,
    Condition,
    Sign,
    Valued,
    every,
    has_sign,
    times,
)
from symgame.proof.kernel.domains import (
    ENTIRE,
    KINKED,
    RESTRICTED,
    domain,
    evaluated,
    is_whole,
)
from symgame.proof.kernel.facts import Facts, Side, as_linear
from symgame.proof.kernel.operators import AsTyped, closed, ends_of, opened
from symgame.proof.kernel.sequents import Sequent, require

_CONTINUOUS = (sp.Add, sp.Mul, sp.Pow, sp.gamma, *ENTIRE, *KINKED, *RESTRICTED)


def span(term: sp.Expr, t: sp.Symbol, direction: int = 1) -> tuple[Condition, Condition]:
    """That the ends lie in this direction, and where ``t`` is one of the points between them."""
    low, high = ends_of(term)[::direction]
    valued = every(domain(end) for end in (low, high) if end not in INFINITIES)
    if isinstance(term, TypedIntegral):
        inside = [related(low, "<", t), related(t, "<", high)]
        return every([valued, related(low, "<", high)]), every(inside)
    require(direction == 1 and low not in INFINITIES, "a sum runs upward from a whole number")
    whole = [is_whole(evaluated(end)) for end in (low, high) if end is not sp.oo]
    inside = [is_whole(t), related(low, "<=", t), related(t, "<=", high)]
    return every([valued, related(kept(sp.Add, low, -sp.S.One), "<=", high), *whole]), every(inside)


def antiderivative(
    facts: Facts, goal: Valued, t: sp.Symbol, primitive: sp.Expr, direction: Side
) -> list[Sequent]:
    """A function is smooth between the ends, has the integrand for its slope, and has limits."""
    term, value = claimed(goal, TypedIntegral)
    require_new(t, facts, goal)
    ordered, inside = span(term, t, direction)
    return [
        Sequent(facts.condition, ordered),
        Sequent(every([facts.condition, inside]), has_slope(primitive, opened(term, t), t)),
        Sequent(facts.condition, same(rise(term, t, primitive, direction), value)),
    ]


def has_slope(primitive: sp.Expr, f: sp.Expr, t: sp.Symbol) -> Condition:
    is_equal = related(f, "==", derivative(primitive, t))
    return every([domain(primitive), smooth(primitive, t), is_equal])


def rise(term: sp.Expr, t: sp.Symbol, primitive: sp.Expr, direction: int) -> sp.Expr:
    start, stop = ends_of(term)
    before = kept(sp.Mul, sp.S.NegativeOne, limit_of(primitive, t, start, direction))
    return kept(sp.Add, limit_of(primitive, t, stop, -direction), before)


def euler(
    facts: Facts,
    goal: Valued,
    t: sp.Symbol,
    scale: sp.Expr,
    shape: tuple[sp.Expr, sp.Expr, sp.Expr],
) -> list[Sequent]:
    """The integrand is a multiple of that of a gamma integral, or up to 1 of a beta integral."""
    term, value = claimed(goal, TypedIntegral)
    require_new(t, facts, goal, scale, *shape)
    require(ends_of(term) in ((0, 1), (0, sp.oo)), "those are not its ends")
    g, area = euler_integral(ends_of(term)[1], t, *shape)
    inside = every([facts.condition, span(term, t)[1]])
    return [
        Sequent(facts.condition, every(related(number, ">", 0) for number in shape)),
        Sequent(inside, related(opened(term, t), "==", kept(sp.Mul, scale, g))),
        Sequent(facts.condition, same(kept(sp.Mul, scale, area), value)),
    ]


def euler_integral(
    high: sp.Expr, t: sp.Symbol, a: sp.Expr, b: sp.Expr, p: sp.Expr
) -> tuple[sp.Expr, sp.Expr]:
    gamma = partial(built, sp.gamma)
    if high is sp.oo:
        return power(t, a - 1) * sp.exp(-b * power(t, p)), gamma(a / p) / p / power(b, a / p)
    return power(t, a - 1) * power(1 - t, b - 1), gamma(a) * gamma(b) / gamma(a + b)


def no_width(facts: Facts, goal: Valued) -> list[Sequent]:
    """An integral from a number to itself is 0."""
    term, value = claimed(goal, TypedIntegral)
    low, high = ends_of(term)
    return shown(facts, every([domain(low), same(low, high), same(sp.S.Zero, value)]))


def adjoin(facts: Facts, goal: Valued, t: sp.Symbol, cut: sp.Expr) -> list[Sequent]:
    """An integral or a sum is that up to a cut, plus that beyond it."""
    term, value = claimed(goal, TypedIntegral | TypedSum)
    require_new(t, facts, goal, cut)
    return shown(facts, every([domain(cut), same(in_pieces(term, t, cut), value)]))


def in_pieces(term: sp.Expr, t: sp.Symbol, cut: sp.Expr) -> sp.Expr:
    (low, high), f = ends_of(term), opened(term, t)
    beyond = cut + 1 if isinstance(term, TypedSum) else cut
    return kept(sp.Add, closed(term, f, t, low, cut), closed(term, f, t, beyond, high))


def converges(
    facts: Facts,
    goal: Valued,
    t: sp.Symbol,
    g: sp.Expr,
    direction: Side,
    powers: tuple[sp.Expr, sp.Expr],
) -> list[Sequent]:
    """The body is ``g``, which is continuous, and at each end within a power that converges."""
    term = goal.expr.args[0] if isinstance(goal.expr, AsTyped) else goal.expr
    require(goal.wanted and isinstance(term, TypedIntegral | TypedSum), "that is no such goal")
    require_new(t, facts, goal, *powers)
    require(isinstance(term, TypedSum) or _is_continuous(g, t), "the integrand may jump")
    ordered, inside = span(term, t, direction)
    needs = [ordered]
    for end, inward, p in zip(ends_of(term), (direction, -direction), powers, strict=True):
        if end in INFINITIES or isinstance(term, TypedIntegral):
            needs.append(related(p, ">" if end in INFINITIES else "<", 1))
            needs.append(domain(weighted(term, t, g, end, inward, p)))
    throughout = Sequent(every([facts.condition, inside]), related(opened(term, t), "==", g))
    return [throughout, *shown(facts, *needs)]


def weighted(
    term: sp.Expr, t: sp.Symbol, g: sp.Expr, end: sp.Expr, inward: int, p: sp.Expr
) -> sp.Expr:
    """The limit of ``g`` times a power of the distance to an end, or of that from 0."""
    distance = sp.sign(end) * t if end in INFINITIES else inward * (t - evaluated(end))
    size = unsigned(g) if isinstance(term, TypedSum) else g
    return limit_of(kept(sp.Mul, size, power(distance, p)), t, end, inward)


def unsigned(product: sp.Expr) -> sp.Expr:
    """A function of the same size, in which a power such as (-1)**k has values for any real k."""
    return sp.Mul(
        *(
            sp.Abs(factor.base) ** factor.exp
            if factor.is_Pow and not factor.exp.is_number
            else factor
            for factor in sp.Mul.make_args(product)
        )
    )


def compare(
    facts: Facts,
    goal: Sign,
    t: sp.Symbol,
    terms: tuple[sp.Expr, ...],
    g: sp.Expr,
    direction: Side,
    strict: bool,
) -> list[Sequent]:
    """The goal is linear in integrals, or sums, over one range. Put ``g`` for their joint body."""
    require_new(t, facts, goal)
    require(terms and goal.allowed != NONZERO, "there is nothing to compare")
    require(not strict or 0 not in goal.allowed, "the goal is not strict")
    f, rest = joint_body(goal.expr, t, terms)
    ordered, inside = span(terms[0], t, direction)
    weak, other = goal.allowed | ZERO, closed(terms[0], g, t)
    pointwise = goal.allowed if strict else weak
    relation = OPERATORS[pointwise if direction > 0 else times(pointwise, NEGATIVE)]
    if strict and isinstance(other, TypedSum):
        ordered = every([ordered, related(ends_of(other)[0], "<=", ends_of(other)[1])])
    left = has_sign(evaluated(other) + rest, weak if strict else goal.allowed)
    return [
        Sequent(facts.condition, ordered),
        Sequent(every([facts.condition, inside]), related(f, relation, g)),
        Sequent(facts.condition, every([domain(other), left])),
    ]


def joint_body(expr: sp.Expr, t: sp.Symbol, terms: tuple[sp.Expr, ...]) -> tuple[sp.Expr, sp.Expr]:
    """``f`` and ``r`` such that ``expr`` is r plus the integral or sum of f."""
    f = sp.S.Zero
    for term in terms:
        is_alike = isinstance(term, TypedIntegral | TypedSum) and term.func is terms[0].func
        require(is_alike and ends_of(term) == ends_of(terms[0]), "the ranges differ")
        weight, expr = as_linear(expr, term)
        require(weight != 0, "a term is not in the goal")
        f += weight * evaluated(opened(term, t))
    return f, expr


def _is_continuous(g: sp.Expr, t: sp.Symbol) -> bool:
    """Whether ``g`` is continuous on each interval where it has values."""
    if g == t or not g.has(t):
        return True
    is_plain = isinstance(g, _CONTINUOUS) and not isinstance(g, Typed)
    return is_plain and all(_is_continuous(part, t) for part in g.args)
