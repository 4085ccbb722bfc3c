"""Adaptive quadrature of many integrals at once, in either arithmetic.

It serves integrands that are no formula, since each value of them takes a search for a root.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from flint import arb

from symgame.equilibrium.adapter import Array, Numbers
from symgame.equilibrium.curves import Curves
from symgame.evaluation.to_ball import precision
from symgame.notation.digits import Digits

# Nodes as parts of a panel, whether each is measured from its top, and weights.
_Rule: TypeAlias = tuple[Array, Array, Array]
_MOST_PANELS = 64
_PATIENCE = 2


def integrate(
    curves: Curves,
    f: Callable[[Array, Array], Array],
    low: Array,
    high: Array,
    size: Array,
    cuts: Numbers = (),
) -> Array:
    """The integrals of ``f(index, at)`` over positions; nan where one does not converge.

    ``index`` says to which integral each position belongs. Errors are small beside ``size``.
    Ranges are split at the game's kinks, and at ``cuts``.
    """
    total, index = curves.zeros(len(low)), np.arange(len(low))
    allowed = size * (curves.eps * 2**10)

    def sums(rule: _Rule, chosen: Any = slice(None)) -> Array:
        (parts, from_top, weights), width = rule, (high - low)[chosen, None]
        at = np.where(
            from_top, high[chosen, None] - width * parts, low[chosen, None] + width * parts
        )
        values = f(np.repeat(index[chosen], len(parts)), curves.inside(at.ravel()))
        return np.asarray((values.reshape(at.shape) * width) @ weights)

    for kink in (*curves.kinks, *cuts):
        cut = (low < kink) & (kink < high)
        low, index = np.append(low, [kink] * cut.sum()), np.append(index, index[cut])
        high = np.append(np.where(cut, kink, high), high[cut])
    gauss, outer = _converted(curves, _gauss), np.append(low, high)
    whole, depth = sums(gauss), 0
    while len(index):
        middle, depth = (low + high) / 2, depth + 1
        low, high, index = np.append(low, middle), np.append(middle, high), np.tile(index, 2)
        halves = sums(gauss)
        rough = np.tile(abs(halves.reshape(2, -1).sum(axis=0) - whole), 2) > allowed[index]
        rough &= high - low > np.maximum(abs(low), curves.width * curves.eps) * curves.eps * 2**6
        if depth == _PATIENCE and rough.any():
            # What is still rough at an end of its range is likely to be singular there.
            ends = np.flatnonzero(rough & (np.isin(low, outer) | np.isin(high, outer)))
            finer, coarser = sums(_converted(curves, _tanh_sinh), ends).T
            done = abs(finer - coarser) < allowed[index[ends]]
            halves[ends[done]], rough[ends[done]] = finer[done], False
        endless = np.bincount(index[rough], minlength=len(total)) > _MOST_PANELS
        total[endless] = curves.nan
        rough &= ~endless[index]
        np.add.at(total, index[~rough], halves[~rough])
        low, high, index, whole = low[rough], high[rough], index[rough], halves[rough]
    return total


@lru_cache(maxsize=16)
def _converted(curves: Curves, rule: Callable[[int], _Rule]) -> _Rule:
    parts, from_top, weights = rule(curves.digits or 16)
    return curves.numbers(parts), from_top, curves.numbers(weights)


@lru_cache(maxsize=16)
def _gauss(digits: int) -> _Rule:
    count = digits // 2
    with precision(4 * digits + 20):
        pairs = [arb.legendre_p_root(count, k, weight=True) for k in range(count)]
        parts, weights = zip(*((Digits((1 + x) / 2), Digits(w / 2)) for x, w in pairs), strict=True)
    return np.array(parts, object), np.zeros(count, bool), np.array(weights, object)


@lru_cache(maxsize=16)
def _tanh_sinh(digits: int) -> _Rule:
    """The weights have two columns: the rule, and the same with every other node."""
    count = 5 * digits
    with precision(4 * digits + 20):
        step = arb(2 * digits).asinh().mid() / count
        parts, weights = [], []
        for k in range(-count, count + 1):
            part = 1 / (1 + (arb.pi() * (abs(k) * step).sinh()).exp())
            weight = step * arb.pi() * (k * step).cosh() * part * (1 - part)
            parts.append(Digits(part))
            weights.append([Digits(weight), Digits(weight * 2 * (1 - k % 2))])
    return np.array(parts, object), np.arange(-count, count + 1) > 0, np.array(weights, object)
