"""A formula on float64 arrays to 1e-12: plain arithmetic where that is enough, balls elsewhere."""

from collections.abc import Sequence
from functools import lru_cache, reduce
from itertools import pairwise
from typing import Any

import numpy as np
import sympy as sp
from sympy.logic.boolalg import BooleanFunction

from symgame.evaluation.floats.array_functions import (
    ROUNDING,
    Array,
    Rounded,
    is_bounded,
    rounded_function,
)
from symgame.evaluation.floats.array_kernel import ArrayKernel
from symgame.evaluation.floats.array_quadrature import rows
from symgame.evaluation.floats.patches import Patches
from symgame.evaluation.floats.python_code import translate
from symgame.evaluation.nodes import OPAQUE
from symgame.evaluation.peaks import landmarks
from symgame.evaluation.scalar import Scalar, binary_value, float_of
from symgame.runtime.effort import remembered_property

_TOLERANCE = 6e-13
# From this many points on, it pays to find out once where plain arithmetic is safe.
MANY = 20_000
# A patch costs about as many exact values as this.
_WORTHWHILE = 20
_SCREEN_POINTS = 4096
# Few enough points that a formula's intermediate arrays stay in the processor's cache.
_BLOCK = 65536


class Floats:
    def __init__(self, scalar: Scalar) -> None:
        self.scalar = scalar
        self._endless = any(end.is_infinite for ends in scalar.domain.values() for end in ends)
        self.bounded = _is_bounded(scalar.expr)
        self.line = lru_cache(maxsize=64)(lambda fixed: _Line(self, fixed))
        if self.bounded:
            self.plain = ArrayKernel([scalar.expr], scalar.args)
            self._code, constants, _ = translate((scalar.expr,), scalar.args, rounded_function)
            self._constants = [self._constant(c) for c in constants]

    @staticmethod
    def _constant(c: sp.Expr) -> Rounded:
        value = np.float64(float_of(c))
        exact = np.isfinite(value) and c == binary_value(float(value))
        return Rounded(value, 0.0 if exact else ROUNDING * abs(value) + 2.0**-1074)

    def estimate(self, columns: Sequence[Any]) -> tuple[Array, Array]:
        """Plain values and bounds on their relative errors; nan or inf where there is none."""
        shape = np.broadcast_shapes(*map(np.shape, columns))
        if not self.bounded:
            return np.zeros(shape), np.full(shape, np.inf)
        inputs = []
        for column in columns:
            moved = reduce(np.logical_or, [column == mark for mark in self.scalar.marks], False)
            inputs.append(Rounded(column, moved * ROUNDING * abs(column) if np.any(moved) else 0.0))
        result = self._code(*inputs, *self._constants)[0]
        value, error = result.value + np.zeros(shape), result.error + np.zeros(shape)
        return value, np.where((error == 0) & np.isfinite(value), 0.0, error / abs(value))

    def __call__(self, columns: Sequence[Any], size: int) -> Array:
        """The values for columns that are each a scalar or a flat array of ``size``."""
        if self._endless and (far := reduce(np.logical_or, map(np.isinf, columns))).any():
            return self._with_limits(columns, np.broadcast_to(far, size))
        varying = [i for i, column in enumerate(columns) if np.ndim(column)]
        if len(varying) == 1:
            fixed = tuple(None if np.ndim(column) else float(column) for column in columns)
            return self.line(fixed)(columns[varying[0]])
        values, errors = (np.array(x, ndmin=1) for x in self.estimate(columns))
        bad = np.flatnonzero(~(errors <= _TOLERANCE))
        if not varying and len(bad):
            values[0] = self.scalar.nearest([float(column) for column in columns])
        elif len(bad):
            table = np.array([np.broadcast_to(column, size)[bad] for column in columns])
            values[bad] = self._by_lines(table)
        return values

    def _with_limits(self, columns: Sequence[Any], far: Any) -> Array:
        values = np.empty(len(far))
        points = np.column_stack([np.broadcast_to(column, len(far))[far] for column in columns])
        values[far] = [self.scalar.nearest(point) for point in points.tolist()]
        if not far.all():
            values[~far] = self(rows(columns, ~far), int((~far).sum()))
        return values

    def _by_lines(self, table: Array) -> Array:
        """Group points that differ only in the argument with the most distinct values."""
        along = int(np.argmax([len(np.unique(column)) for column in table]))
        others = np.delete(table, along, axis=0)
        order = np.lexsort(others)
        starts = np.flatnonzero(np.diff(others[:, order]).any(axis=0)) + 1
        result = np.empty(table.shape[1])
        for group in np.split(order, starts):
            point = table[:, group[0]].tolist()
            if len(group) == 1:
                result[group] = self.scalar.nearest(point)
            else:
                point[along] = None
                result[group] = self.line(tuple(point)).exactly(table[along, group])
        return result


def _is_bounded(e: sp.Basic) -> bool:
    if e.has(sp.I) or (isinstance(e, OPAQUE) and e.free_symbols):
        return False
    if not e.free_symbols:
        return True
    if (e.is_Function or isinstance(e, BooleanFunction)) and not is_bounded(type(e).__name__):
        return False
    return all(map(_is_bounded, e.args))


class _Line:
    """The formula as a function of the one argument whose place in ``fixed`` is None."""

    def __init__(self, floats: Floats, fixed: tuple[float | None, ...]) -> None:
        self._floats, self._fixed = floats, fixed
        self._safe: list[tuple[float, float]] = []
        self._screened = (np.inf, -np.inf)

    def _point(self, x: Any) -> list[Any]:
        return [x if value is None else np.float64(value) for value in self._fixed]

    @remembered_property
    def _breaks(self) -> list[float]:
        scalar = self._floats.scalar
        x = scalar.args[self._fixed.index(None)]
        points = landmarks(scalar.expr, x).points
        found = ArrayKernel(points, scalar.args)(*self._point(np.float64(0)))
        return [float(p) for p in (*found, *scalar.bounds(x)) if np.isfinite(p)]

    @remembered_property
    def _patches(self) -> Patches:
        return Patches(lambda x: self._floats.scalar.nearest(self._point(x)), self._breaks)

    def exactly(self, x: Array, many: bool = False) -> Array:
        if len(x) < 4:
            return np.array([self._floats.scalar.nearest(self._point(p)) for p in x.tolist()])
        # After a large call more are likely, so leave hardly any point without a patch.
        return self._patches(x, 2 if many else _WORTHWHILE)

    def _checked(self, x: Array, many: bool = False) -> Array:
        if not self._floats.bounded:
            return self.exactly(x)
        values, errors = self._floats.estimate(self._point(x))
        bad = np.flatnonzero(~(errors <= _TOLERANCE))
        values[bad] = self.exactly(x[bad], many)
        return values

    def __call__(self, x: Array) -> Array:
        scalar = self._floats.scalar
        symbol = scalar.args[self._fixed.index(None)]
        if len(x) < MANY or not self._floats.bounded:
            scalar.check_floats(symbol, x.min(), x.max())
            return self._checked(x)
        if not self._safe:
            self._screen(symbol, x)
        result, unsafe = np.empty(len(x)), []
        for start in range(0, len(x), _BLOCK):
            block = x[start : start + _BLOCK]
            result[start : start + _BLOCK] = self._floats.plain(*self._point(block))[0]
            unsafe.append(start + np.flatnonzero(self._outside(block)))
        index = np.concatenate(unsafe)
        if len(index):
            result[index] = self._mend(symbol, x[index])
        return result

    def _outside(self, x: Array) -> Any:
        """Which points are in no safe interval. A nan is in none."""
        if len(self._safe) == 1 and x.min() >= self._safe[0][0]:
            return x > self._safe[0][1]
        inside = [(x >= low) & (x <= high) for low, high in self._safe]
        return ~reduce(np.logical_or, inside) if inside else np.ones(len(x), dtype=bool)

    def _mend(self, symbol: sp.Symbol, x: Array) -> Array:
        low, high = x.min(), x.max()
        self._floats.scalar.check_floats(symbol, low, high)
        unscreened = np.count_nonzero((x < self._screened[0]) | (x > self._screened[1]))
        if unscreened > MANY // 10:
            self._safe = []
            return self._checked(x)
        values = self._patches.known(x, _WORTHWHILE)
        missing = np.flatnonzero(np.isnan(values))
        if len(missing):
            values[missing] = self._checked(x[missing], many=True)
        return values

    def _screen(self, symbol: sp.Symbol, x: Array) -> None:
        """Find the intervals on which plain arithmetic is accurate, from a grid of error bounds.

        Cancellation shows as a spike whose sides reach far beyond the points that it spoils.
        """
        low, high = x.min(), x.max()
        self._floats.scalar.check_floats(symbol, low, high)
        low, high = min(low, self._screened[0]), max(high, self._screened[1])
        edges = sorted({low, high, *(p for p in self._breaks if low < p < high)})
        depths = 2.0 ** -np.arange(8, 54, 0.25)
        grids = [np.linspace(low, high, _SCREEN_POINTS)]
        grids += [
            g for a, b in pairwise(edges) for g in (a + (b - a) * depths, b - (b - a) * depths)
        ]
        grid = np.unique(np.concatenate([edges, *grids]))
        values, errors = self._floats.estimate(self._point(grid))
        bad = ~(errors <= _TOLERANCE / 2)
        least, most = np.minimum(errors[1:], errors[:-1]), np.maximum(errors[1:], errors[:-1])
        spike = (most > 1.8 * least) & (most > 1e-14)
        cells = bad[1:] | bad[:-1] | spike | (np.sign(values[1:]) * np.sign(values[:-1]) < 0)
        cells = np.convolve(cells, [1, 1, 1])[1:-1] > 0
        changes = np.flatnonzero(np.diff(np.concatenate([[True], cells, [True]])))
        runs = sorted(grid[changes].reshape(-1, 2).tolist(), key=lambda run: run[0] - run[1])
        self._safe = [(a, b) for a, b in runs[:8] if b - a > (high - low) / 500]
        self._screened = low, high
