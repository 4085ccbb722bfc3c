"""Grids of types whose cells change size smoothly.

Where types mix, their probabilities are a second difference of the costs, so a sudden change
of cell size would show up in them as a spike.
"""

from collections.abc import Callable, Sequence

import numpy as np

from symgame.equilibrium.mixed.finite import Array

_GROWTH = 0.1
_SMOOTHING_PASSES = 12


def first_mesh(low: float, high: float, gauge: Callable[[Array], Array]) -> Array:
    """Edges of cells across which the monotone ``gauge`` changes by about 1 at most."""
    probe = np.linspace(low, high, 513)
    while True:
        change = np.abs(np.diff(gauge(probe)))
        coarse = ~(change < 0.5) & (np.diff(probe) > finest(probe))
        if not coarse.any() or probe.size > 20_000:
            break
        probe = np.union1d(probe, middles(probe)[coarse])
    return respace(probe, np.diff(probe) / np.clip(np.nan_to_num(change, nan=1.0), 1e-9, 1.0))


def respace(edges: Array, wanted: Array) -> Array:
    """New edges whose cells are about as small as ``wanted`` is on each old cell."""
    wanted = np.maximum(wanted, finest(edges))
    size = np.minimum(np.append(wanted, np.inf), np.append(np.inf, wanted))
    ramp = _GROWTH * (edges - edges[0])
    size = np.minimum.accumulate(size - ramp) + ramp
    size = np.minimum.accumulate((size + ramp)[::-1])[::-1] - ramp
    # The size is linear within an old cell, so the new cells there grow geometrically.
    slope = np.diff(size) / np.diff(edges)
    slope = np.where(np.abs(slope) < 1e-9, 1e-9, slope)
    count = np.append(0.0, np.cumsum(np.log1p(slope * np.diff(edges) / size[:-1]) / slope))
    marks = np.linspace(0, count[-1], int(count[-1]) + 2)[1:-1]
    cell = np.searchsorted(count, marks) - 1
    inner = edges[cell] + size[cell] * np.expm1(slope[cell] * (marks - count[cell])) / slope[cell]
    return _smoothed(np.concatenate([edges[:1], inner, edges[-1:]]), _SMOOTHING_PASSES)


def halved(edges: Array) -> Array:
    return _smoothed(np.union1d(edges, middles(edges)), 2)


def snapped(edges: Array, kinks: Sequence[float]) -> Array:
    """Move the nearest inner edge onto each kink, so that formulas are smooth in every cell."""
    moved = edges.copy()
    for kink in kinks:
        moved[1 + np.abs(edges[1:-1] - kink).argmin()] = kink
    return np.union1d(moved, kinks)


def middles(edges: Array) -> Array:
    return (edges[:-1] + edges[1:]) / 2


def finest(edges: Array) -> Array:
    """For each cell, the size below which it would be lost to rounding."""
    return np.clip(1e-12 * np.abs(middles(edges)), 1e-14 * float(edges[-1] - edges[0]), None)


def _smoothed(edges: Array, passes: int) -> Array:
    edges = edges.copy()
    for _ in range(passes):
        edges[1:-1] += np.diff(edges, 2) / 4
    return np.unique(edges)
