"""Find the types that come nearest to changing queue."""

import numpy as np

from symgame.pricing.constraints import Condition, Tariff
from symgame.pricing.floats import Array

# Nearer a threshold than this fraction of the queue, the slope condition speaks for the types.
_NEAR = 1e-3
_PLACES = np.concatenate([[_NEAR, 4e-3, 1e-2], np.linspace(0.025, 0.975, 30), [0.99, 0.996]])
_ZOOM = np.linspace(0, 1, 33)
_ZOOMS = 3
# A type with more slack than this is far from tempted.
_TEMPTED = 0.6


def tempted_types(tariff: Tariff, grid: Array) -> list[Condition]:
    """A condition for each local minimum of a type's loss from moving to another queue."""
    positions = tariff.positions[:, 0]
    queues = len(positions) - 1
    runs = []
    for queue in range(queues):
        low, high = positions[queue : queue + 2]
        extra = (grid - low) / (high - low)
        inner = np.union1d([*_PLACES, 1 - _NEAR], extra[(extra > _NEAR) & (extra < 1 - _NEAR)])
        # A type that shuns the queue just below shuns all lower ones, as money weighs ever less.
        if queue > 0:
            runs.append((queue, queue - 1, np.append(inner, 1.0)))
        runs += [(queue, other, np.append(inner[::-1], 0.0)) for other in range(queue + 1, queues)]
    counts = [len(places) for _, _, places in runs]
    own, other = (np.repeat([run[side] for run in runs], counts) for side in (0, 1))
    slacks = _slacks(tariff, own, other, np.concatenate([run[2] for run in runs])[:, None])
    found, brackets = [], []
    for (queue, target, places), slack in zip(
        runs, np.split(slacks[:, 0], np.cumsum(counts)[:-1]), strict=True
    ):
        padded = np.append(slack, np.inf)
        dips = (slack[1:] < slack[:-1]) & (slack[1:] <= padded[2:]) & (slack[1:] < _TEMPTED)
        for index in (np.flatnonzero(dips) + 1).tolist():
            found.append((queue, target))
            brackets.append((places[index - 1], places[min(index + 1, len(places) - 1)]))
    if not found:
        return []
    lowest = _zoom(tariff, np.array(found), np.array(brackets))
    return [_condition(tariff, *pair, place) for pair, place in zip(found, lowest, strict=True)]


def _slacks(tariff: Tariff, own: Array, other: Array, places: Array) -> Array:
    low, high = tariff.positions[own], tariff.positions[own + 1]
    types = np.clip(low + (high - low) * places, low, high)
    return tariff.deviation(own, other, types, np.full(len(own), "inside"))


def _zoom(tariff: Tariff, pairs: Array, brackets: Array) -> list[float]:
    rows = np.arange(len(pairs))
    first, last = brackets.T
    for _ in range(_ZOOMS):
        places = first[:, None] * (1 - _ZOOM) + last[:, None] * _ZOOM
        best = _slacks(tariff, pairs[:, 0], pairs[:, 1], places).argmin(axis=1)
        first = places[rows, np.maximum(best - 1, 0)]
        last = places[rows, np.minimum(best + 1, len(_ZOOM) - 1)]
    # Where the loss is level at the far end of a queue, rounding must not move the dip inside.
    found = np.stack([places[rows, best], brackets[:, 1]], axis=1)
    dip, end = _slacks(tariff, pairs[:, 0], pairs[:, 1], found).T
    is_end = np.isin(found[:, 1], (0, 1)) & (end < dip + 1e-9)
    return [float(place) for place in np.where(is_end, found[:, 1], found[:, 0])]


def _condition(tariff: Tariff, queue: int, other: int, place: float) -> Condition:
    low, high = tariff.positions[queue : queue + 2, 0]
    for index, kink in enumerate(tariff.kinks):
        if low < kink < high and abs((kink - low) / (high - low) - place) < 2e-5:
            return Condition("deviation", queue, other, (kink - low) / (high - low), index)
    return Condition("deviation", queue, other, place)
