"""Whether revenue has a maximum within the grid, when the last type hardly minds paying.

Where m(v_L) = 0 no price empties the top queue. Revenue may then rise for ever as that queue
shrinks, or approach a limit, or still fall to nothing, so it has to be measured.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any

import mpmath
import sympy as sp

from symgame.assumptions.bounds import bounds
from symgame.errors import NoAnswerError
from symgame.evaluation.to_mpmath import to_mpmath
from symgame.notation.digits import Digits
from symgame.pricing.floats import Array, Floats
from symgame.pricing.grid import EDGE
from symgame.pricing.terms import Term, Terms

_DECADES = (8, 16, 32, 64)
# Distances from v_L, as fractions of the support, that the grid does not reach.
_BEYOND = (
    sp.Rational(1, 2 * 10**9),
    *(sp.Rational(1, 10**k) for k in (10, 12, 16, 24, 40, 64, 100)),
)
# A threshold within this fraction of the support from v_L may be running off to it.
_NEAR = 1e-5


class NoMaximum(NoAnswerError):
    """Revenue rises for as long as the top price does."""


def last_weight(terms: Terms) -> Digits:
    """m(v_L), the least weight that any type puts on money."""
    weight = bounds(terms.game).weights[1]
    if weight is None:
        raise NoAnswerError(
            f"The limit of the money weight at {_end(terms)} could not be found, and the best"
            " prices depend on it. Write money_weight so that it has a value there."
        )
    value: Digits = to_mpmath(weight, (), 15)()
    return value


def refuse_unbounded(terms: Terms) -> None:
    """Raise `NoMaximum` if even two queues can earn any amount."""
    if not _may_near_the_end(terms):
        return
    width = terms.end - terms.start
    earned = [_revenue(terms, [terms.end - width / 10**decade]) for decade in _DECADES]
    *_, before, last = (b - a for a, b in pairwise(earned))
    # Even growth as slow as log log keeps its pace when the number of decades doubles.
    if last > 1e-6 * earned[-1] and last > 0.9 * before:
        raise _no_maximum(
            terms,
            f"With two queues, revenue per customer is {Digits(earned[0], 4)} when the threshold"
            f" is 1e-{_DECADES[0]} of the support from {_end(terms)}, and"
            f" {Digits(earned[-1], 4)} at 1e-{_DECADES[-1]}.",
        )


def refuse_runaway(terms: Terms, positions: Array) -> None:
    """Raise `NoMaximum` if the best thresholds found earn still more nearer to v_L."""
    inner = [sp.Rational(*float(x).as_integer_ratio()) for x in positions[1:-1]]
    near = [bool(terms.end - x < _NEAR * (terms.end - terms.start)) for x in inner]
    if not near[-1]:
        return
    earned = []
    for decade in (0, 3, 6):
        closer = [terms.end - (terms.end - x) / 10**decade for x in inner]
        moved = [new if move else old for old, new, move in zip(inner, closer, near, strict=True)]
        earned.append(_revenue(terms, moved))
    if all(b > a - 1e-14 * a for a, b in pairwise(earned)):
        raise _no_maximum(
            terms,
            f"The best revenue per customer found, about {Digits(earned[-1], 4)}, is only"
            f" approached as the top threshold tends to {_end(terms)}.",
        )


def refuse_too_fine(floats: Floats, revenue: float) -> None:
    """Raise `NoAnswerError` if a top queue too narrow for the grid earns more than ``revenue``."""
    terms, edge = floats.terms, floats.end - (floats.end - floats.start) * EDGE
    # No price times m(v_L) exceeds the range of the rank cost.
    most = floats("rank_spread", floats.start, floats.end) * floats("tail", edge)
    if most < revenue * float(last_weight(terms)) or not _may_near_the_end(terms):
        return
    for part in _BEYOND:
        earned = _revenue(terms, [terms.end - (terms.end - terms.start) * part])
        if earned > revenue:
            raise NoAnswerError(
                f"The best top queue is narrower than {EDGE:g} of the support, which is too fine"
                f" for the search: a threshold {float(part):g} of the support from {_end(terms)}"
                f" earns {Digits(earned, 4)} per customer, more than any wider queue that was"
                " found. solve gives the equilibrium at any prices."
            )


def _may_near_the_end(terms: Terms) -> bool:
    """A threshold near v_L leaves all but a single queue, which a bounded g may not sustain."""
    return terms.ceiling is None or bool(strain(terms, terms.start, terms.end) < 1)


def strain(terms: Terms, low: sp.Expr, high: sp.Expr) -> Any:
    """The longest wait of the queue between two positions, as a fraction of g's ceiling."""
    return _compiled(terms, "strain")(terms.sign * low, terms.sign * high)


def _revenue(terms: Terms, inner: Sequence[sp.Expr]) -> Any:
    types = [terms.sign * x for x in (terms.start, *inner, terms.end)]
    gap, tail = (_compiled(terms, name) for name in ("price_gap", "tail"))
    paid = [(gap(*types[l - 1 : l + 2]), tail(types[l])) for l in range(1, len(types) - 1)]
    return mpmath.MPContext().fdot(paid)


def _compiled(terms: Terms, name: str) -> Any:
    return _on_support(terms[name], *sorted([terms.sign * terms.start, terms.sign * terms.end]))


@lru_cache(maxsize=64)
def _on_support(term: Term, low: sp.Expr, high: sp.Expr) -> Any:
    return to_mpmath(term.expr, term.args, 15, domain=dict.fromkeys(term.args, (low, high)))


def _end(terms: Terms) -> str:
    return "B" if terms.sign > 0 else "A"


def _no_maximum(terms: Terms, evidence: str) -> NoMaximum:
    end = _end(terms)
    return NoMaximum(
        f"Revenue has no maximum: m({end}) = 0, so some types pay any price, and revenue keeps"
        f" rising with the top price. {evidence} Add a positive constant to money_weight, so"
        f" that m({end}) > 0."
    )
