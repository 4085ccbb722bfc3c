"""Expressions compiled to plain float64 arithmetic on arrays, integrals and inverses included."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy as sp

from symgame.evaluation.floats.array_functions import Array, array_function, one_by_one
from symgame.evaluation.floats.array_quadrature import Function, rows, sums_between
from symgame.evaluation.floats.long_ranges import integrate_ranges
from symgame.evaluation.floats.python_code import hoist, translate
from symgame.evaluation.nodes import kind_of, parts
from symgame.evaluation.peaks import landmarks
from symgame.evaluation.scalar import float_of
from symgame.notation.inverse import Inverse
from symgame.notation.many_cases import MANY

_SCAN_POINTS = 129
_FAR = 2.0**100
_SIGN_BIT = np.int64(-(2**63))


class ArrayKernel:
    """``ArrayKernel(exprs, args)(*arrays)`` is the list of values, not yet broadcast."""

    def __init__(self, exprs: Sequence[sp.Expr], args: Sequence[sp.Symbol]) -> None:
        self._code, constants, nodes = translate(tuple(exprs), tuple(args), array_function)
        self._constants = [np.float64(float_of(c)) for c in constants]
        ways: dict[type, Callable[..., Function]] = {sp.Integral: _Integral, Inverse: _inverse}
        compilers: list[Callable[..., Function]] = [ways.get(kind_of(x), one_by_one) for x in nodes]
        self._nodes = [make(node, args) for make, node in zip(compilers, nodes, strict=True)]

    def __call__(self, *arrays: Any) -> list[Any]:
        return self._code(*arrays, *self._constants, *[node(*arrays) for node in self._nodes])


def _single(expr: sp.Expr, args: Sequence[sp.Symbol]) -> Function:
    kernel = ArrayKernel([expr], args)
    return lambda *arrays: kernel(*arrays)[0]


def _flatten(values: Sequence[Any], count: int) -> tuple[tuple[int, ...], list[Any]]:
    """One row for each entry. Past the first ``count`` values, a uniform one stays a scalar."""
    shape = np.broadcast_shapes(*map(np.shape, values))
    flat = [np.broadcast_to(value, shape).ravel() for value in values]
    return shape, [
        x[0] if i >= count and x.size and (x == x[0]).all() else x for i, x in enumerate(flat)
    ]


def _bisect(past: Callable[[Array], Any], low: Array, high: Array) -> Array:
    """The first float at which ``past`` holds. Halving the floats between takes 64 steps."""

    def flip(bits: Any) -> Any:
        return np.where(bits < 0, _SIGN_BIT - bits, bits)

    a, b = flip(low.view(np.int64)) - 1, flip(high.view(np.int64))
    while (a + 1 < b).any():
        middle = np.maximum((a >> 1) + (b >> 1) + (a & b & 1), a + 1)
        beyond = past(flip(middle).view(np.float64)) | (middle == b)
        a, b = np.where(beyond, a, middle), np.where(beyond, middle, b)
    return np.asarray(flip(b).view(np.float64))


def _inverse(node: sp.Expr, args: Sequence[sp.Symbol]) -> Function:
    (t,) = node.args[0].variables
    body, symbols, meanings = hoist(node.args[0].expr, t)
    g = _single(body, (t, *symbols))
    inputs = ArrayKernel([*node.args[1:], *meanings], args)

    def solve(*arrays: Any) -> Array:
        shape, (y, low, high, *fixed) = _flatten(inputs(*arrays), 3)
        a = np.where(np.isfinite(low), low, np.minimum(high, 0) - 1)
        b = np.where(np.isfinite(high), high, a + 1 + abs(a))
        centre = (a + b) / 2
        rising = np.where(g(centre, *fixed) >= g((a + centre) / 2, *fixed), 1.0, -1.0)

        def past(x: Array) -> Any:
            gap = rising * (g(x, *fixed) - y)
            # Where g overflows to nan, we have gone too far from the centre.
            return np.where(np.isnan(gap), x > centre, gap >= 0)

        root = _bisect(past, low.copy(), high.copy())
        first, last = (rising * (g(end, *fixed) - y) for end in (low, high))
        missed = (first > 0) | (last < 0)
        root = np.where(first == 0, low, np.where(y * rising == np.inf, high, root))
        return np.where(missed | np.isnan(y), np.nan, root).reshape(shape)

    return solve


class _Integral:
    def __init__(self, node: sp.Integral, args: Sequence[sp.Symbol]) -> None:
        function, x, low, high = parts(node)
        body, symbols, meanings = hoist(function, x)
        marks = landmarks(body, x)
        self._f = _single(body, (x, *symbols))
        self._inputs = ArrayKernel([low, high, *meanings], args)
        self._points = ArrayKernel(marks.points, symbols)
        self._switches = [_single(switch, (x, *symbols)) for switch in marks.functions]

    def __call__(self, *arrays: Any) -> Array:
        shape, (a, b, *fixed) = _flatten(self._inputs(*arrays), 2)
        low, high = np.minimum(a, b), np.maximum(a, b)
        total = np.where(low == high, 0.0, np.nan)
        index = np.flatnonzero(low < high)
        if len(index):
            method = self._separately if any(map(np.ndim, fixed)) else self._cumulatively
            total[index] = method(low[index], high[index], rows(fixed, index))
        return np.where(a > b, -total, total).reshape(shape)

    def _cumulatively(self, low: Array, high: Array, fixed: Sequence[Any]) -> Array:
        """With one integrand for all, integrate once between each limit and the next."""
        limits = [x[:1] if (x == x[0]).all() else x for x in (low, high)]
        scan = np.linspace(low.min(), high.max(), _SCAN_POINTS if self._switches else 9)[1:-1]
        edges, place = np.unique(
            np.concatenate([*limits, scan[np.isfinite(scan)]]), return_inverse=True
        )
        pieces = self._separately(edges[:-1], edges[1:], fixed)
        split = len(limits[0])
        return sums_between(pieces, place[:split], place[split : split + len(limits[1])])

    def _separately(self, low: Array, high: Array, fixed: Sequence[Any]) -> Array:
        count = len(low)
        owner = np.arange(count)

        def cut(at: Any) -> None:
            nonlocal low, high, owner
            inside = (low < at) & (at < high)
            if inside.any():
                low = np.concatenate([low, np.broadcast_to(at, inside.shape)[inside]])
                high = np.concatenate([np.where(inside, at, high), high[inside]])
                owner = np.concatenate([owner, owner[inside]])

        points = self._points(*fixed)
        if len(points) > MANY and not any(map(np.ndim, points)):
            low, high, owner = _cut_at_all(np.unique(points), low, high)
            points = []
        for point in points:
            cut(rows([point], owner)[0])
        for switch in self._switches:
            cut(_sign_change(switch, low, high, rows(fixed, owner)))
        cut(np.where(np.isinf(low) & np.isinf(high), 0.0, np.nan))
        pieces = integrate_ranges(self._f, low, high, rows(fixed, owner))
        return np.asarray(np.bincount(owner, pieces, count), dtype=float)


def _cut_at_all(points: Array, low: Array, high: Array) -> tuple[Array, Array, Any]:
    """The pieces of intervals between sorted points, and the interval that each belongs to."""
    first = np.searchsorted(points, low, "right")
    counts = np.searchsorted(points, high) - first + 1
    owner = np.repeat(np.arange(len(low)), counts)
    index = np.arange(len(owner)) + (first + counts - np.cumsum(counts))[owner]
    edges = np.concatenate([[-np.inf], points, [np.inf]])
    return np.fmax(edges[index], low[owner]), np.fmin(edges[index + 1], high[owner]), owner


def _sign_change(switch: Function, low: Array, high: Array, fixed: Sequence[Any]) -> Array:
    """For each interval, a zero of ``switch`` if it has opposite signs at the ends, else nan."""
    low, high = np.maximum(low, -_FAR), np.minimum(high, _FAR)
    a, b = (
        end + way * np.minimum(high - low, np.maximum(abs(end), 1)) * 2.0**-40
        for end, way in ((low, 1), (high, -1))
    )
    last = np.sign(switch(b, *fixed)) + np.zeros(len(b))
    index = np.flatnonzero(switch(a, *fixed) * last < 0)
    zeros, given = np.full(len(low), np.nan), rows(fixed, index)
    zeros[index] = _bisect(lambda x: switch(x, *given) * last[index] >= 0, a[index], b[index])
    return zeros
