"""The rules for sums.

A sum has a value if its ends are whole, the upper at least the lower less one, if each term has a
value, and if it converges.
"""

from collections.abc import Callable
from typing import NamedTuple

import sympy as sp

from symgame.evaluation.workload import power
from symgame.notation.calculus_terms import TypedSum, kept
from symgame.proof.kernel.binding import exactly
from symgame.proof.kernel.calculus.equalities import claimed, related, require_new, same, shown
from symgame.proof.kernel.calculus.integral_rules import span, unsigned
from symgame.proof.kernel.calculus.limit_rules import limit_of
from symgame.proof.kernel.conditions import TRUE, Condition, Valued, every
from symgame.proof.kernel.domains import domain, equals, evaluated
from symgame.proof.kernel.facts import Facts
from symgame.proof.kernel.operators import closed, ends_of, opened
from symgame.proof.kernel.sequents import Sequent, require
from symgame.runtime.effort import step

MOST_TERMS = 2_000


class Known(NamedTuple):
    """A series in k from ``start`` on, which has this ``total`` wherever z is ``allowed``."""

    start: int
    term: Callable[[sp.Expr, sp.Expr], sp.Expr]
    total: Callable[[sp.Expr], sp.Expr]
    allowed: Callable[[sp.Expr], Condition] = lambda z: TRUE


def _above_one(z: sp.Expr) -> Condition:
    return related(z, ">", 1)


def _within_one(z: sp.Expr, above: str = "<=") -> Condition:
    return every([related(z, ">=", -1), related(z, above, 1)])


KNOWN = (
    Known(0, lambda k, z: z**k / sp.gamma(k + 1), sp.exp),
    Known(1, lambda k, z: k**-z, sp.zeta, _above_one),
    Known(1, lambda k, z: z**k / k, lambda z: -sp.log(1 - z), lambda z: _within_one(z, "<")),
    Known(0, lambda k, z: (-1) ** k * z ** (2 * k + 1) / (2 * k + 1), sp.atan, _within_one),
    Known(0, lambda k, z: (-1) ** k * z ** (2 * k + 1) / sp.gamma(2 * k + 2), sp.sin),
    Known(0, lambda k, z: (-1) ** k * z ** (2 * k) / sp.gamma(2 * k + 1), sp.cos),
    Known(1, lambda k, z: (2 * k - 1) ** -z, lambda z: (1 - 2**-z) * sp.zeta(z), _above_one),
    Known(1, lambda k, z: (-1) ** k * k**-z, lambda z: (2 ** (1 - z) - 1) * sp.zeta(z), _above_one),
)


def add_up(facts: Facts, goal: Valued, k: sp.Symbol) -> list[Sequent]:
    """A sum of a fixed number of terms is written out."""
    term, value = claimed(goal, TypedSum)
    return shown(facts, every([span(term, k)[0], same(written_out(term), value)]))


def written_out(term: sp.Expr) -> sp.Expr:
    low, high = map(evaluated, ends_of(term))
    count = high - low + 1
    require(count.is_Integer and count <= MOST_TERMS, "the terms are not few and fixed in number")
    step(10 * abs(int(count)))
    return kept(sp.Add, *(opened(term, low + j) for j in range(count)))


def telescope(
    facts: Facts, goal: Valued, k: sp.Symbol, before: sp.Expr, by_size: bool
) -> list[Sequent]:
    """Each term is the step from ``before`` at k to the same at k + 1.

    Toward infinity ``before`` tends to 0: as a whole, or ``by_size`` of each of its terms.
    """
    term, value = claimed(goal, TypedSum)
    require_new(k, facts, goal)
    ordered, inside = span(term, k)
    is_step = related(kept(sp.Add, before, opened(term, k)), "==", exactly(before, {k: k + 1}))
    fading = map(unsigned, sp.Add.make_args(before)) if by_size else [before]
    is_endless = ends_of(term)[1] is sp.oo
    limits = [equals(limit_of(u, k, sp.oo, -1), sp.S.Zero) for u in fading if is_endless]
    return [
        Sequent(facts.condition, ordered),
        Sequent(every([facts.condition, inside]), is_step),
        *shown(facts, *limits, same(telescoped(term, k, before), value)),
    ]


def telescoped(term: sp.Expr, k: sp.Symbol, before: sp.Expr) -> sp.Expr:
    low, high = map(evaluated, ends_of(term))
    last = sp.S.Zero if high is sp.oo else exactly(before, {k: high + 1})
    return kept(sp.Add, last, kept(sp.Mul, sp.S.NegativeOne, exactly(before, {k: low})))


def known_series(
    facts: Facts, goal: Valued, k: sp.Symbol, which: int, scale: sp.Expr, z: sp.Expr, shift: int
) -> list[Sequent]:
    """Take a multiple of a `KNOWN` series, at the index k + ``shift``, out of an infinite sum."""
    term, value = claimed(goal, TypedSum)
    require_new(k, facts, goal, scale, z)
    require(0 <= which < len(KNOWN), "there is no such series")
    found = with_known(term, k, KNOWN[which], scale, z, shift)
    return shown(facts, every([domain(z), KNOWN[which].allowed(z), same(found, value)]))


def with_known(
    term: sp.Expr, k: sp.Symbol, series: Known, scale: sp.Expr, z: sp.Expr, shift: int
) -> sp.Expr:
    low, high = map(evaluated, ends_of(term))
    is_tail = high is sp.oo and low.is_Integer and series.start <= low + shift <= MOST_TERMS
    require(is_tail, "the sum is not a tail of that series")
    head = sp.Add(*(series.term(sp.Integer(j), z) for j in range(series.start, low + shift)))
    others = kept(sp.Add, opened(term, k), kept(sp.Mul, -scale, series.term(k + shift, z)))
    return kept(sp.Add, kept(sp.Mul, scale, series.total(z) - head), closed(term, others, k))


def binomial_theorem(
    facts: Facts, goal: Valued, k: sp.Symbol, a: sp.Expr, b: sp.Expr, weights: tuple[sp.Expr, ...]
) -> list[Sequent]:
    """The terms are those of (a + b)**n, times a polynomial: ``weights`` of 1, k, k*(k - 1)..."""
    term, value = claimed(goal, TypedSum)
    require_new(k, facts, goal, a, b, *weights)
    (low, n), (ordered, inside) = map(evaluated, ends_of(term)), span(term, k)
    require(low == 0 and n is not sp.oo, "the sum does not run from 0 to a number")
    polynomial = sp.Add(*(c * _falling(k, j) for j, c in enumerate(weights)))
    g = polynomial * sp.binomial(n, k, evaluate=False) * a**k * b ** (n - k)
    needs = [ordered, related(n, ">=", 0), *(related(x, "!=", 0) for x in (a, b, a + b))]
    return [
        Sequent(facts.condition, every([*needs, *map(domain, weights)])),
        Sequent(every([facts.condition, inside]), related(opened(term, k), "==", g)),
        Sequent(facts.condition, same(binomial_total(n, a, b, weights), value)),
    ]


def binomial_total(n: sp.Expr, a: sp.Expr, b: sp.Expr, weights: tuple[sp.Expr, ...]) -> sp.Expr:
    terms = (c * _falling(n, j) * a**j * power(a + b, n - j) for j, c in enumerate(weights))
    return sp.Add(*terms)


def _falling(x: sp.Expr, count: int) -> sp.Expr:
    return sp.Mul(*(x - j for j in range(count)))
