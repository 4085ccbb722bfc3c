"""A slow, exact function of one variable, replaced by polynomials where many values are wanted.

Each patch interpolates at Chebyshev points, and is kept only if it is accurate relative to the
smallest value on it. Patches therefore shrink towards a zero or a singularity.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from math import isfinite, nan, sqrt

import numpy as np

from symgame.errors import NoAnswerError
from symgame.evaluation.floats.array_functions import Array

_DEGREE = 16
_NODES = -np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)
_TO_POWERS = np.column_stack(
    [
        np.pad(np.polynomial.chebyshev.cheb2poly(np.eye(k + 1)[k]), (0, _DEGREE - k))
        for k in range(_DEGREE + 1)
    ]
)
_TAIL = 5e-14
# Rounding in a patch is relative to its largest value.
_LARGEST_RATIO = 48
_BLOCK = 16384


class Patches:
    """Call it with an array. ``breaks`` are points that no patch may straddle."""

    def __init__(self, f: Callable[[float], float], breaks: Sequence[float]) -> None:
        self._f, self._breaks = f, sorted(breaks)
        # Left edges, right edges and coefficients; replaced whole, so that threads may share it.
        self._table = np.array([-np.inf]), np.array([-np.inf]), np.zeros((_DEGREE + 1, 1))

    def __call__(self, x: Array, worthwhile: int) -> Array:
        result = self.known(x, worthwhile)
        missing = np.flatnonzero(np.isnan(result))
        if len(missing):
            points, place = np.unique(x[missing], return_inverse=True)
            result[missing] = np.array([self._f(point) for point in points.tolist()])[place]
        return result

    def known(self, x: Array, worthwhile: int) -> Array:
        """The values on patches, else nan. A new patch must serve ``worthwhile`` points."""
        result = self._look_up(x)
        missing = np.flatnonzero(np.isnan(result))
        if len(missing) >= worthwhile and self._grow(np.unique(x[missing]), worthwhile):
            result[missing] = self._look_up(x[missing])
        return result

    def _look_up(self, x: Array) -> Array:
        lows, highs, coefficients = self._table
        result = np.full(len(x), nan)
        for start in range(0, len(x) if len(lows) > 1 else 0, _BLOCK):
            block = x[start : start + _BLOCK]
            patch = np.searchsorted(lows, block, side="right") - 1
            low, high = lows[patch], highs[patch]
            u = ((block - low) - (high - block)) / (high - low)
            value = coefficients[-1].take(patch)
            for row in coefficients[-2::-1]:
                value *= u
                value += row.take(patch, mode="wrap")
            result[start : start + _BLOCK] = np.where(block <= high, value, nan)
        return result

    def _grow(self, points: Array, worthwhile: int) -> bool:
        lows, highs, coefficients = self._table
        edges = np.unique([points[0], points[-1], *self._breaks, *lows[1:], *highs[1:]]).tolist()
        cells = list(pairwise(edges))
        samples: dict[float, float] = {}
        made = []
        while cells:
            low, high = cells.pop()
            count = np.searchsorted(points, high, "right") - np.searchsorted(points, low)
            if count < worthwhile or high - low < 2**12 * np.spacing(max(abs(low), abs(high))):
                continue
            if (fit := self._fit(low, high, samples)) is not None:
                made.append((low, high, fit))
            else:
                middle = _middle(low, high)
                cells += [(low, middle), (middle, high)]
        if made:
            new_lows, new_highs, fits = zip(*made, strict=True)
            order = np.argsort(lows := np.append(lows, new_lows))
            table = np.column_stack([coefficients, *fits])[:, order]
            self._table = (
                lows[order],
                np.append(highs, new_highs)[order],
                np.ascontiguousarray(table),
            )
        return bool(made)

    def _fit(self, low: float, high: float, samples: dict[float, float]) -> Array | None:
        def sample(point: float) -> float:
            if point not in samples:
                try:
                    samples[point] = self._f(point)
                except NoAnswerError:
                    samples[point] = nan
            return samples[point]

        x = (low + high) / 2 + (high - low) / 2 * _NODES
        x[0], x[-1] = low, high
        # The ends alone rule out most of the cells that are too wide.
        for step in (_DEGREE, 1):
            values = [sample(point) for point in x[::step].tolist()]
            least, most = sorted((abs(min(values)), abs(max(values))))
            if not all(map(isfinite, values)) or min(values) < 0 < max(values):
                return None
            if most > _LARGEST_RATIO * least:
                return None
        if least == most:
            return np.array([values[0], *[0.0] * _DEGREE])
        # The nodes were rounded to floats, so solve for them as they are.
        nodes = ((x - low) - (high - x)) / (high - low)
        fit = np.linalg.solve(np.polynomial.chebyshev.chebvander(nodes, _DEGREE), values)
        powers: Array = _TO_POWERS @ fit
        sound = (
            abs(fit[-2:]).sum() <= _TAIL * least and abs(powers).sum() <= 4 * _LARGEST_RATIO * least
        )
        return powers if sound else None


def _middle(low: float, high: float) -> float:
    if low < 0 < high:
        return 0.0
    if high <= 0:
        return -_middle(-high, -low)
    return sqrt(low) * sqrt(high) if 0 < 8 * low < high else (low + high) / 2
