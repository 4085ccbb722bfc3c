"""Searches along many ranges of positions at once, in either arithmetic."""

from collections.abc import Callable
from typing import Any

import numpy as np

from symgame.equilibrium.curves import Array, Curves, quotient

_NEAR_ENDS = np.array([1e-6, 1e-4, 1e-3, 1e-2, 0.04])
_GRID = np.concatenate([[0], _NEAR_ENDS, np.linspace(0.1, 0.9, 11), 1 - _NEAR_ENDS[::-1], [1]])
_GOLDEN = 0.3819660112501051


def within(curves: Curves, low: Array, high: Array) -> tuple[Array, Array]:
    """Just inside each range, slopes are one-sided at a kink and weights are finite at an end."""
    least, most = (high - low) * curves.eps**2, (high - low) * _GRID[1] / 2
    up, down = (np.minimum(np.maximum(abs(x) * curves.eps * 8, least), most) for x in (low, high))
    return low + up, high - down


def grid(curves: Curves, low: Array, high: Array, hints: Array) -> tuple[Array, Array]:
    """Positions within each range, in order, and the range that each belongs to."""
    even = low[:, None] + (high - low)[:, None] * _GRID
    even[:, 0], even[:, -1] = within(curves, low, high)
    beside = np.maximum(abs(curves.kinks), curves.width) * curves.eps * 8
    extra = np.sort(np.concatenate([hints, curves.kinks - beside, curves.kinks + beside]))
    begin = np.searchsorted(extra, even[:, 0], side="right")
    lengths = np.maximum(np.searchsorted(extra, even[:, -1]) - begin, 0)
    holder = np.repeat(np.arange(len(low)), lengths)
    inner = extra[np.arange(len(holder)) + np.repeat(begin - np.cumsum(lengths) + lengths, lengths)]
    owner = np.append(np.repeat(np.arange(len(low)), len(_GRID)), holder)
    at = np.append(even, inner if curves.digits is None else curves.numbers(inner))
    order = np.argsort(at, kind="stable")
    order = order[np.argsort(owner[order], kind="stable")]
    return owner[order], at[order]


def crossings(
    curves: Curves, f: Callable[[Array, Array], Array], low: Array, high: Array, part_of_range: Any
) -> Array:
    """Where ``f(index, at)`` stops being positive, to within that part of each range."""
    live, found = np.arange(len(low)), low.copy()
    if not live.size:
        return found
    goal = np.maximum((high - low) * part_of_range, abs(low) * curves.eps * 32)
    above, below = f(live, low), f(live, high)
    rose, size = np.zeros(len(low), int), np.minimum(abs(above), abs(below))
    for count in range(40 + 4 * (curves.digits or 16)):
        # Regula falsi, with the value at a bound that stays halved, and now and then bisection.
        part = quotient(above, above - below)
        part = np.where((part > 0) & (part < 1) & (count % 6 < 5), part, 0.5)
        found[live] = at = low + (high - low) * part
        value = f(live, at)
        up = np.asarray(value > 0)
        above = np.where(up, value, np.where(rose < 0, above / 2, above))
        below = np.where(up, np.where(rose > 0, below / 2, below), value)
        low, high, rose = np.where(up, at, low), np.where(up, high, at), np.where(up, 1, -1)
        going = (high - low > goal[live]) & (abs(value) > size[live] * curves.eps)
        live, low, high, above, below, rose = (
            x[going] for x in (live, low, high, above, below, rose)
        )
        if not live.size:
            break
    return found


def minima(
    curves: Curves, f: Callable[[Array], Array], low: Array, best: Array, high: Array
) -> Array:
    """Golden-section search, from positions ``best`` that are lower than both their bounds."""
    if not best.size:
        return best
    least = f(best)
    for _ in range(int(2.5 * (curves.digits or 16))):
        right = np.asarray(high - best > best - low)
        at = best + (np.where(right, high, low) - best) * _GOLDEN
        value = f(at)
        lower = np.asarray(value < least)
        worse = np.where(lower, best, at)
        low, high = np.where(right == lower, worse, low), np.where(right == lower, high, worse)
        best, least = np.where(lower, at, best), np.where(lower, value, least)
    return best
