"""Coordinates around one lineup, and derivatives by them as difference quotients."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.equations import kept_open, unknowns, with_unknowns
from symgame.equilibrium.lineup import Lineup
from symgame.pricing.interval_queue import from_gaps
from symgame.pricing.threshold_grid import EDGE, cells
from symgame.pricing.walls import sole_stretches

Outputs: TypeAlias = Callable[[Lineup], Array]
# Revenue is taken to be smooth over this many cells of the grid.
_REACH = 10
# Rows are evaluated in batches of about this many slots, so that memory stays small.
_BATCH = 200_000


class Chart:
    """The unknowns of a lineup of one row and then its price gaps, each with a ``unit``.

    Over one unit the costs change smoothly, however narrow a queue or near an end it is. The
    coordinates are free of the equilibrium's equations, which are constraints like any other.
    """

    def __init__(self, lineup: Lineup, grid: Array) -> None:
        self.lineup, self.grid, self.curves = lineup, grid, lineup.curves
        self.count, self.inner = unknowns(lineup).size, len(lineup.layout) - 1
        self.point = np.append(unknowns(lineup), np.diff(lineup.prices))
        curves, at = self.curves, self.point[: self.inner]
        # The distance from what a coordinate may near but never reach: an end, or else zero.
        self._distance = self.point.astype(float)
        nearest = np.where(at - curves.start < curves.end - at, curves.start, curves.end)
        self._distance[: self.inner] = at - nearest
        reach = cells(grid, at.astype(float), _REACH)
        self.unit = np.where(self._distance == 0, EDGE * float(curves.width), abs(self._distance))
        closing = self._may_close(np.asarray(nearest == curves.end))
        self.unit[closing] = np.maximum(self.unit[closing], 1e-2 * reach[closing])
        self.unit[: self.inner] = np.minimum(self.unit[: self.inner], reach)
        self._distance[closing] = np.inf

    def _may_close(self, is_late: Array) -> Array:
        """The bounds that can reach the nearer end, as every stretch in between can close."""
        stays = sole_stretches(self.lineup)
        for _, end in kept_open(self.lineup):
            stays[0 if end == self.curves.start else -1] = True
        before, after = np.cumsum(stays)[:-1], np.cumsum(stays[::-1])[-2::-1]
        return np.flatnonzero(np.where(is_late, after, before) == 0)

    def moved(self, step: Array) -> "Chart":
        """The chart one float step on. A distance changes by a factor, and so keeps its sign."""
        change = step * self.unit
        factors = np.expm1(change / self._distance) * self._distance
        return self.at(self.point + np.where(np.isfinite(factors), factors, change))

    def at(self, point: Array) -> "Chart":
        point, curves = point.copy(), self.curves
        point[: self.inner] = np.minimum(np.maximum(point[: self.inner], curves.start), curves.end)
        return Chart(self._lineups(point[None]), self.grid)

    def slopes(self, outputs: Outputs) -> tuple[Array, Array]:
        """The outputs, and their derivatives: to ten digits in floats, and else to half of all.

        The differences are one-sided, so that they cross neither a kink nor an end.
        """
        down, up = self._room()
        way = np.where(up < down, -1, 1)
        if self.curves.digits:
            steps = self.curves.numbers(way * self.unit) * self.curves.eps**0.5
            values = self._evaluate(outputs, np.vstack([0 * steps, np.diag(steps)]))
            return values[0], (values[1:] - values[0]).T * (self.unit / steps)
        size = np.maximum(1e-5 * self.unit, 64 * np.spacing(abs(self.point)))
        near, far = ((self.point + k * way * size) - self.point for k in (1, 2))
        values = self._evaluate(outputs, np.vstack([0 * near, np.diag(near), np.diag(far)]))
        first, second = np.split((values[1:] - values[0]).T, 2, axis=1)
        slopes = (first * far / near - second * near / far) / (far - near)
        return values[0], slopes * self.unit

    def curvature(self, outputs: Outputs, weights: Array, directions: Array) -> Array:
        """The Hessian of a weighted sum of the outputs along these columns, in floats."""
        size = 1e-9 if self.curves.digits else 5e-4
        down, up = self._room()
        centre = np.maximum(3 * size - down, 0) - np.maximum(3 * size - up, 0)
        one, other = np.triu_indices(directions.shape[1], 1)
        steps = size * np.hstack([directions, directions[:, one] + directions[:, other]]).T
        offsets = self.curves.numbers(np.vstack([0 * centre, steps, -steps])) * self.unit
        values = self._evaluate(outputs, offsets + centre * self.unit)
        ahead, behind = np.split((values[1:] - values[0]) @ weights, 2)
        bends = (ahead + behind).astype(float) / size**2
        own, both = np.split(bends, [directions.shape[1]])
        hessian = np.diag(own)
        hessian[one, other] = hessian[other, one] = (both - own[one] - own[other]) / 2
        return hessian

    def _room(self) -> Array:
        """How many units each coordinate can fall and rise before it meets a kink or an end."""
        curves, at = self.curves, self.point[: self.inner]
        limits = np.concatenate([[curves.start], curves.kinks, [curves.end]])
        piece = np.searchsorted(curves.kinks, at)
        room = np.ones((2, len(self.point)))
        room[:, : self.inner] = at - limits[piece], limits[piece + 1] - at
        room[:, : self.inner] /= self.unit[: self.inner]
        return room

    def _evaluate(self, outputs: Outputs, offsets: Array) -> Any:
        batches = 1 + len(offsets) * len(self.lineup.layout.option) // _BATCH
        parts = np.array_split(self.point + offsets, min(batches, len(offsets)))
        return np.vstack([outputs(self._lineups(part)) for part in parts])

    def _lineups(self, points: Array) -> Lineup:
        many = with_unknowns(self.lineup, points[:, : self.count])
        return replace(many, prices=from_gaps(points[:, self.count :]))
