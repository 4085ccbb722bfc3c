"""The equilibrium of classes under any rank cost, as the limit of those under its tangents.

This is Newton's method for complementarity problems (Josephy, 1979).
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
from flint import fmpq

from symgame.equilibrium.classes.allocation import Allocation
from symgame.equilibrium.classes.crowd import ONE, ZERO, Array, Crowd
from symgame.equilibrium.classes.pivoting import Lost

_MOST_STEPS = 300
_SPARE_DIGITS = 5
# A tangent comes at most so many times nearer to an end at which h is not smooth.
_APPROACH = 16
_HALF = fmpq(1, 2)


def under_rank_cost(start: Allocation, solve: Callable[[Allocation], Allocation]) -> Allocation:
    """The allocation that ``solve`` gives back under the tangents at its own ranks."""
    crowd = start.crowd
    low, high = crowd.rank_ends
    if low is not None and high is not None and crowd.linear:
        return solve(replace(start, intercepts=low, slopes=high - low))
    tolerance, line = fmpq(10) ** (_SPARE_DIGITS - crowd.digits), cache(_line)
    anchors, before = start.ranks[1:], np.full(start.ranks[1:].shape, _HALF)
    pace, moved = ONE, [ONE] * 2
    for _ in range(_MOST_STEPS):
        at_an_end = (anchors <= 0) | (anchors >= 1)
        ends = np.where(anchors <= 0, ZERO, ONE)
        before = np.where(at_an_end, ends + (before - ends) / _APPROACH, anchors)
        lines = [line(crowd, *pair) for pair in zip(anchors.flat, before.flat, strict=True)]
        intercepts, slopes = np.array(lines, object).T.reshape(2, *anchors.shape)
        start = solve(replace(start, intercepts=intercepts, slopes=slopes))
        start = replace(start, masses=rounded(start.masses, crowd))
        ranks = start.ranks[1:]
        # Beside an end where h is infinite, only a relative change is small.
        room = np.minimum(ranks if low is None else ONE, 1 - ranks if high is None else ONE)
        if (abs(ranks - anchors) < tolerance * room).all():
            return start
        moved.append(abs(ranks - anchors).max())
        pace = pace / 2 if moved[-1] >= max(moved[-3:-1]) else min(2 * pace, ONE)
        anchors = np.where(pace == 1, ranks, _nearest(anchors + (ranks - anchors) * pace, crowd))
    raise Lost


def _line(crowd: Crowd, at: fmpq, inner: fmpq) -> tuple[fmpq, fmpq]:
    """The tangent at ``inner``; or the chord from there, if ``at`` is an end with a value."""
    value, slope = crowd.rank_and_slope(inner)
    if value is None:
        raise Lost
    end = None if at == inner else crowd.rank_ends[int(at >= 1)]
    if end is not None:
        # The chord is right at the end itself, however rounding has spoilt its slope.
        inner, value, slope = (ONE if at >= 1 else ZERO), end, (end - value) / ((at >= 1) - inner)
    slope = max(slope or ZERO, fmpq(10) ** -crowd.digits * (abs(value) or ONE))
    return value - slope * inner, slope


def rounded(masses: Array, crowd: Crowd) -> Array:
    """Masses with short denominators that still add up to each class's share."""
    masses = _nearest(masses, crowd)
    masses[np.arange(len(masses)), masses.argmax(axis=1)] += crowd.share - masses.sum(axis=1)
    return masses


def _nearest(values: Array, crowd: Crowd) -> Array:
    bits, values = 4 * crowd.digits, values.copy()
    for cell in zip(*np.nonzero(values != 0), strict=True):
        value = values[cell]
        if value.q.bit_length() > bits:
            unit = fmpq(2) ** (value.p.bit_length() - value.q.bit_length() - bits)
            values[cell] = (value / unit).floor() * unit
    return values
