"""Integrals in float64 over ranges that are infinite, or far longer than the integrand's scale.

The integrand is sampled on a ladder of distances from the near end. That shows its scale, and
where it has died away; the range is cut at the rungs in between.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from symgame.evaluation.floats.array_functions import Array
from symgame.evaluation.floats.array_quadrature import Function, integrate_each, rows

_LADDER = 4.0 ** np.arange(-40, 121)
_LONG = 2.0**10
_NEGLIGIBLE = 2.0**-64
# A tail that falls by less than this from rung to rung is level, but for rounding.
_LEVEL = 1e-9


def integrate_ranges(f: Function, low: Array, high: Array, fixed: Sequence[Any]) -> Array:
    """Like `integrate_each`, but one end of a range may be infinite."""
    way = np.where(abs(high) >= abs(low), 1.0, -1.0)
    near, far = np.where(way > 0, low, high), np.where(way > 0, high, low)
    long = abs(far) > _LONG * np.maximum(abs(near), 1)
    if not long.any():
        return integrate_each(f, low, high, fixed)
    result = np.empty(len(low))
    result[~long] = integrate_each(f, low[~long], high[~long], rows(fixed, ~long))
    result[long] = _outward(f, near[long], far[long], way[long], rows(fixed, long))
    return result


def _outward(f: Function, near: Array, far: Array, way: Array, fixed: Sequence[Any]) -> Array:
    count, rung = len(near), np.arange(len(_LADDER))[:, None]
    places = near + way * _LADDER[:, None]
    on_range = (_LADDER[:, None] < abs(far - near) / 2) & (places != near)
    terms = f(np.where(on_range, places, near), *fixed) * _LADDER[:, None] * on_range
    # Far out, a factor that has overflowed meets one that has underflowed.
    sizes = np.where(on_range & ~np.isnan(terms), abs(terms), 0)
    first = np.where(sizes.any(axis=0), sizes.argmax(axis=0), on_range.argmax(axis=0))
    matters = (sizes > sizes.max(axis=0) * _NEGLIGIBLE) | (rung == first)
    alive = np.where(matters, rung, 0).max(axis=0)
    last = np.minimum(alive + 1, np.where(on_range, rung, 0).max(axis=0))

    step, owner = np.nonzero((rung >= first) & (rung <= last))
    inner = np.where(step == first[owner], near[owner], places[step - 1, owner])
    pieces = _between(f, inner, places[step, owner], rows(fixed, owner))
    every, ends = np.arange(count), np.isfinite(far)
    before, final = terms[last - 1, every], terms[last, every]
    # Past the ladder, an endless tail is taken for a power.
    rate = np.log(before / final) / np.log(4)
    rest = np.where(rate > _LEVEL, final / rate, final * np.inf)
    rest[ends] = _between(f, places[last, every][ends], far[ends], rows(fixed, ends))
    rest[(alive < last) & (~ends | np.isnan(rest))] = 0
    overflow = np.where(np.isinf(sizes[first, every]), terms[first, every], 0)
    total = np.bincount(owner, pieces, count) + rest
    return np.where(overflow == 0, total, overflow)


def _between(f: Function, one: Array, other: Array, fixed: Sequence[Any]) -> Array:
    return integrate_each(f, np.minimum(one, other), np.maximum(one, other), fixed)
