"""A grid of positions that is fine wherever a threshold could matter."""

import numpy as np

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.curves import Curves
from symgame.model.game import Game
from symgame.pricing.interval_queue import priced

# How near the grid comes to each end, as a fraction of the support.
EDGE = 1e-9
_PASSES = 14
# The program's tables grow with the cube of the grid.
_MOST_KINKS = 80
_SPLIT = np.arange(1, 8) / 8


def make_grid(curves: Curves, size: int) -> Array:
    """About ``size`` rising positions, with both ends and the kinks among them.

    They are evenly spaced along a curve that follows the type, its mass, the money weight and
    the revenue of two queues, so narrow peaks and singular ends get their share.
    """
    start, end = curves.start, curves.end
    near = (end - start) * np.geomspace(EDGE, 1e-2, 29)
    probes = np.concatenate([np.linspace(start, end, 129), start + near, end - near, curves.kinks])
    probes = np.unique(probes[(probes > start) & (probes < end)])
    measured = _measure(curves, probes)
    for _ in range(_PASSES):
        steps = _steps(curves, probes, measured)
        widths = np.diff(probes)
        coarse = (steps > steps.sum() / size) & (widths > 64 * np.spacing(abs(probes[1:])))
        if not coarse.any():
            break
        added = (probes[:-1][coarse, None] + widths[coarse, None] * _SPLIT).ravel()
        probes, order = np.unique(np.concatenate([probes, added]), return_index=True)
        measured = np.concatenate([measured, _measure(curves, added)], axis=1)[:, order]
    # A jump is infinitely steep, and must not draw the whole grid into itself.
    steps = _steps(curves, probes, measured)
    length = np.concatenate([[0], np.cumsum(np.minimum(steps, steps.sum() / size))])
    inner = np.interp(np.linspace(0, length[-1], size - 2), length, probes)
    kinks = curves.kinks[:: 1 + len(curves.kinks) // _MOST_KINKS]
    return np.unique(np.concatenate([[start, end], inner, kinks]))


def is_jagged(game: Game) -> bool:
    """Whether a model has many kinks, as a histogram does. A2's bound on y is then slow to find."""
    return len(game.breakpoints) > 6


def cells(grid: Array, at: Array, count: int) -> Array:
    """The mean distance from each position to ``count`` grid points further, on either side."""
    indices = np.arange(len(grid))
    index = np.interp(at, grid, indices)
    low, high = (np.interp(index + way * count, indices, grid) for way in (-1, 1))
    return np.asarray((high - low) / 2)


def _measure(curves: Curves, probes: Array) -> Array:
    two = priced(curves, probes[:, None])
    return np.stack([two.shares[:, 1], curves.money(probes), two.revenue])


def _steps(curves: Curves, probes: Array, measured: Array) -> Array:
    """The length of the curve between neighbouring probes."""
    tail, money, revenue = measured
    revenue = np.where(np.isfinite(revenue), np.maximum(revenue, 0), 0)
    # Thresholds crowd where two queues earn much, and thin out where they earn nothing.
    worth = np.sqrt(revenue / max(revenue.max(), 1e-300))
    worth = (worth[1:] + worth[:-1]) / 2
    place = np.log(probes - curves.start) - np.log(curves.end - probes)
    mass = np.clip(tail, EDGE, 1 - EDGE)
    odds = np.log(mass / (1 - mass))
    features = [
        (0.10, np.diff(probes)),
        (0.08, np.diff(place)),
        (0.22, np.diff(tail)),
        (0.20, np.diff(odds) / (1 + (odds[1:] / 6) ** 2)),
        (0.25, np.diff(np.log(money)) * worth),
        (0.15, np.diff(revenue)),
    ]
    steps = np.zeros(len(probes) - 1)
    for weight, change in features:
        change = np.where(np.isfinite(change), abs(change), 0)
        steps += weight * change / max(change.sum(), 1e-300)
    return steps
