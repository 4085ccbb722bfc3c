"""Searches along many ranges of positions at once, in either arithmetic."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from symgame.equilibrium.adapter import Array, Numbers
from symgame.equilibrium.curves import quotient

_NEAR_ENDS = np.array([1e-6, 1e-4, 1e-3, 1e-2, 0.04])
_GRID = np.concatenate([[0], _NEAR_ENDS, np.linspace(0.1, 0.9, 11), 1 - _NEAR_ENDS[::-1], [1]])
_GOLDEN = 0.3819660112501051


class Line(Protocol):
    """The positions of a game in one arithmetic: ``digits`` is None for floats."""

    eps: Any
    width: Any

    @property
    def digits(self) -> int | None: ...
    @property
    def kinks(self) -> Array: ...
    def numbers(self, values: Numbers) -> Array: ...


def peaks(
    line: Line,
    slope: Callable[[Array, Array], Array],
    low: Array,
    high: Array,
    hints: Array,
    level: Array | None = None,
) -> tuple[Array, Array]:
    """Every local maximum in each range, ends included: the index of its range, and its position.

    It follows the sign of ``slope(index, at)``. ``level`` has a row for the low ends and one for
    the high, and marks those that are known to be maxima with a slope of zero.
    """
    owner, at = grid(line, low, high, hints)
    slopes = slope(owner, at)
    last = np.flatnonzero(np.append(owner[1:] != owner[:-1], True))
    first = np.append(0, last[:-1] + 1)
    if level is not None:
        slopes[first[level[0]]], slopes[last[level[1]]] = -1, 1
    turns = np.flatnonzero((slopes[:-1] > 0) & ~(slopes[1:] > 0) & (owner[:-1] == owner[1:]))
    holder = owner[turns]
    # Half the digits of a peak's place give its height in full.
    inner = crossings(
        line, lambda index, x: slope(holder[index], x), at[turns], at[turns + 1], line.eps**0.6
    )
    falling, rising = ~(slopes[first] > 0), ~(slopes[last] < 0)
    who = np.concatenate([np.flatnonzero(falling), np.flatnonzero(rising), holder])
    return who, np.concatenate([low[falling], high[rising], inner])


def dips(line: Line, f: Callable[[Array], Array], at: Array) -> tuple[Array, Array]:
    """The local minima of ``f`` among sorted positions: their indices, and their closer places."""
    values = f(at)
    noise = abs(values) * line.eps * 2**10
    padded = np.concatenate([[np.inf], values, [np.inf]])
    lowest = ~(values > padded[:-2] - noise) & ~(values > padded[2:])
    lowest[values.argmin()] = True
    index = np.flatnonzero(lowest)
    places, bend = at[index], padded[index] + padded[index + 2] - 2 * values[index]
    # Only a dip that could reach zero between its neighbours is worth following.
    inner = (index > 0) & (index < len(at) - 1) & (values[index] < bend + 1e-3)
    inner &= bend > 8 * noise[index]
    around = index[inner]
    places[inner] = _minima(line, f, at[around - 1], at[around], at[around + 1])
    return index, places


def within(line: Line, low: Array, high: Array) -> tuple[Array, Array]:
    """Just inside each range, slopes are one-sided at a kink and weights are finite at an end."""
    least, most = (high - low) * line.eps**2, (high - low) * _GRID[1] / 2
    up, down = (np.minimum(np.maximum(abs(x) * line.eps * 8, least), most) for x in (low, high))
    return low + up, high - down


def grid(line: Line, low: Array, high: Array, hints: Array) -> tuple[Array, Array]:
    """Positions within each range, in order, and the range that each belongs to."""
    even = low[:, None] + (high - low)[:, None] * _GRID
    even[:, 0], even[:, -1] = within(line, low, high)
    beside = np.maximum(abs(line.kinks), line.width) * line.eps * 8
    extra = np.sort(np.concatenate([hints, line.kinks - beside, line.kinks + beside]))
    begin = np.searchsorted(extra, even[:, 0], side="right")
    lengths = np.maximum(np.searchsorted(extra, even[:, -1]) - begin, 0)
    holder = np.repeat(np.arange(len(low)), lengths)
    inner = extra[np.arange(len(holder)) + np.repeat(begin - np.cumsum(lengths) + lengths, lengths)]
    owner = np.append(np.repeat(np.arange(len(low)), len(_GRID)), holder)
    at = np.append(even, inner if line.digits is None else line.numbers(inner))
    order = np.argsort(at, kind="stable")
    order = order[np.argsort(owner[order], kind="stable")]
    return owner[order], at[order]


def crossings(
    line: Line, f: Callable[[Array, Array], Array], low: Array, high: Array, part_of_range: Any
) -> Array:
    """Where ``f(index, at)`` stops being positive, to within that part of each range."""
    live, found = np.arange(len(low)), low.copy()
    if not live.size:
        return found
    goal = np.maximum((high - low) * part_of_range, abs(low) * line.eps * 32)
    above, below = f(live, low), f(live, high)
    rose, size = np.zeros(len(low), int), np.minimum(abs(above), abs(below))
    for count in range(40 + 4 * (line.digits or 16)):
        # Regula falsi, with the value at a bound that stays halved, and now and then bisection.
        part = quotient(above, above - below)
        part = np.where((part > 0) & (part < 1) & (count % 6 < 5), part, 0.5)
        found[live] = at = low + (high - low) * part
        value = f(live, at)
        up = np.asarray(value > 0)
        above = np.where(up, value, np.where(rose < 0, above / 2, above))
        below = np.where(up, np.where(rose > 0, below / 2, below), value)
        low, high, rose = np.where(up, at, low), np.where(up, high, at), np.where(up, 1, -1)
        going = (high - low > goal[live]) & (abs(value) > size[live] * line.eps)
        live, low, high, above, below, rose = (
            x[going] for x in (live, low, high, above, below, rose)
        )
        if not live.size:
            break
    return found


def _minima(line: Line, f: Callable[[Array], Array], low: Array, best: Array, high: Array) -> Array:
    """Golden-section search, from positions ``best`` that are lower than both their bounds."""
    if not best.size:
        return best
    least = f(best)
    for _ in range(int(2.5 * (line.digits or 16))):
        right = np.asarray(high - best > best - low)
        at = best + (np.where(right, high, low) - best) * _GOLDEN
        value = f(at)
        lower = np.asarray(value < least)
        worse = np.where(lower, best, at)
        low, high = np.where(right == lower, worse, low), np.where(right == lower, high, worse)
        best, least = np.where(lower, at, best), np.where(lower, value, least)
    return best
