"""Integrals against a histogram, whose bins are too many for a closed form: a table of sums."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from symgame.equilibrium.adapter import Array

# The integral of a function between positions that are in order.
Span: TypeAlias = Callable[[Array, Array], Array]


class Bins:
    """``heights`` has the density between each two ``rims``, up to a factor."""

    def __init__(self, rims: Array, heights: Array) -> None:
        self._rims, self._heights = rims, heights / (heights * np.diff(rims)).sum()
        self._sums: dict[Span, Array] = {}

    def density(self, at: Array) -> Array:
        return np.asarray(self._heights[self._index(at)])

    def mass(self, low: Array, high: Array) -> Array:
        return self.integral(_length, low, high)

    def integral(self, span: Span, low: Array, high: Array) -> Array:
        """Of the function of ``span`` times the density, between positions that are in order."""
        rims, first, last = self._rims, self._index(low), self._index(high)
        if span not in self._sums:
            # The outer bins never count whole, and may hold an infinity.
            inner = self._within(span, np.arange(1, len(rims) - 2), rims[1:-2], rims[2:-1])
            self._sums[span] = np.cumsum(np.append(0 * rims[:2], inner))
        total = self._within(span, first, low, np.minimum(high, rims[first + 1]))
        far, sums = first < last, self._sums[span]
        first, last = first[far], last[far]
        total[far] += sums[last] - sums[first + 1] + self._within(span, last, rims[last], high[far])
        return total

    def _index(self, at: Array) -> Array:
        return np.asarray(np.searchsorted(self._rims[1:-1], at, side="right"))

    def _within(self, span: Span, index: Array, low: Array, high: Array) -> Array:
        values = self._heights[index] * (low != high)
        some = values != 0
        values[some] *= span(low[some], high[some])
        return np.asarray(values)


def _length(low: Array, high: Array) -> Array:
    return np.asarray(high - low)
