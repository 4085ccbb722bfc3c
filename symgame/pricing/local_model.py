"""The objective and the walls near one equilibrium, and the best step that this model sees."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.optimize import nnls

from symgame.equilibrium.adapter import Array
from symgame.pricing.chart import Chart
from symgame.pricing.goal import Goal
from symgame.pricing.threshold_grid import EDGE
from symgame.pricing.walls import Wall

# Steps stop this many units short of a wall, so that rounding does not put them beyond it.
INSET = 1e-9
# A slack that changes by less than this over a unit is constant, to floats.
_LEVEL = 1e-8
_TIGHT = 1e-3
_FLATTEST = 1e-9


@dataclass(frozen=True)
class Step:
    """A move along the tangents. ``gain`` is the predicted one, as a fraction of the value.

    ``pressure`` has the multiplier of each wall. A step that is not ``whole`` only nears the
    walls that are breached.
    """

    move: Array
    length: float
    gain: float
    pressure: Array
    whole: bool

    @property
    def binding(self) -> list[int]:
        return np.flatnonzero(self.pressure > 0).tolist()


class LocalModel:
    """A quadratic objective and linear walls, on the tangent plane of the equilibria.

    Attributes
    ----------
    tangents
        Orthonormal columns in the chart's units, along which the equations keep holding.
    normals, distances
        For each wall, the direction away from it, and how far off it is; negative if breached.
    """

    def __init__(self, chart: Chart, goal: Goal) -> None:
        self.chart, self.goal, self.lineup = chart, goal, chart.lineup
        walls, first = goal.walls(self.lineup), 1 + chart.count
        values, slopes = chart.slopes(partial(goal.outputs, walls=walls))
        if not np.isfinite(slopes[:first]).all():
            raise np.linalg.LinAlgError
        self._inverse = least_change(slopes[1:first])
        self.tangents = np.linalg.svd(_normalised(slopes[1:first]))[2][chart.count :].T
        slopes = np.nan_to_num(slopes, nan=0, posinf=0, neginf=0)
        values = values - slopes @ (self._inverse @ values[1:first])
        self.value, self.size = float(values[0]), abs(float(values[0])) or 1.0
        self.gradient = slopes[0] @ self.tangents / self.size
        slack, normals = np.nan_to_num(values[first:], nan=-1), slopes[first:] @ self.tangents
        # Where m is proportional to n, the costs have equal slopes at every threshold. The normal
        # of such a wall is all rounding, and would bar a direction at random.
        lengths = np.linalg.norm(normals, axis=1)
        is_length = np.array([wall.kind in ("width", "share", "kink") for wall in walls])
        is_level = ~is_length & (lengths < _LEVEL) & (slack > -_LEVEL / 10)
        self._spare_last_stretches(walls, slack)
        lengths = np.maximum(lengths, 1e-300)
        kept = np.flatnonzero(~is_level & (slack < 50 * lengths))
        self.walls, self._lengths = [walls[index] for index in kept], lengths[kept]
        self.normals = normals[kept] / self._lengths[:, None]
        self.distances = np.maximum(slack[kept] / self._lengths, -50)
        self._slopes = np.vstack([slopes[:first], slopes[first + kept]])
        self.breach = float(-self.distances.min(initial=0))
        self._bends: dict[tuple[int, ...], tuple[Array, Array]] = {}

    def _spare_last_stretches(self, walls: list[Wall], slack: Array) -> None:
        """Let a queue shrink only by a factor, and no further than the edge of the grid."""
        edge, last = EDGE * self.chart.curves.width, len(self.lineup.layout) - 1
        for index, wall in enumerate(walls):
            if wall.kind == "share":
                width = slack[index]
                room = np.log(max(width / edge, 1))
                slack[index] = width * (room if wall.stretch in (0, last) else min(room, 0.8))

    def step(self, radius: float, ignored: Collection[int] = ()) -> Step | None:
        """The best move of at most ``radius`` in each coordinate; None if none nears the walls."""
        heeded = [index for index in range(len(self.walls)) if index not in ignored]
        tight = tuple(index for index in heeded if self.distances[index] < _TIGHT)
        if tight not in self._bends:
            self._bends[tight] = self._bend(list(tight))
        bend, pull = self._bends[tight]
        sizes, axes = np.linalg.eigh(bend)
        # Where the objective is flat or convex, the radius sets the length of the step.
        sizes = np.maximum(np.maximum(abs(sizes), abs(pull @ axes) / radius), _FLATTEST)
        stretch = axes / np.sqrt(sizes)
        peak = self.gradient @ stretch
        rows = np.vstack([self.normals[heeded], self.tangents, -self.tangents]) @ stretch
        distances, box = self.distances[heeded] - INSET, np.full(2 * len(self.tangents), radius)
        for part in (1, 0.5, 0.1, 0.01):
            room = np.append(np.maximum(distances, part * distances), box)
            if found := _nearest(rows, -room - rows @ peak):
                pressure = np.zeros(len(self.walls))
                pressure[heeded] = found[1][: len(heeded)]
                move = peak + found[0]
                gain, move = peak @ move - move @ move / 2, stretch @ move
                return Step(move, abs(self.tangents @ move).max(), gain, pressure, part == 1)
        return None

    def after(self, step: Step) -> Chart:
        """Where a step ends, which is off the equilibria by the square of its length."""
        return self.chart.moved(self.tangents @ step.move)

    def _bend(self, tight: list[int]) -> tuple[Array, Array]:
        """Minus the Hessian of the Lagrangian, and its gradient, if these walls may bind."""
        first = 1 + self.chart.count
        pressure = _nonnegative(self.normals[tight].T, -self.gradient) if tight else np.zeros(0)
        bearing, pressure = np.array(tight, int)[pressure > 0], pressure[pressure > 0]
        weights = pressure / self._lengths[bearing]
        total = self._slopes[0] / self.size + weights @ self._slopes[first + bearing]
        weights = np.concatenate([[1 / self.size], -total @ self._inverse, weights])
        outputs = partial(self.goal.outputs, walls=[self.walls[index] for index in bearing])
        bend = -np.nan_to_num(
            self.chart.curvature(outputs, weights, self.tangents), posinf=0, neginf=0
        )
        # Stiffness across a wall changes no step along it, and makes the model concave.
        normals = self.normals[bearing]
        stiffness = 4 * (pressure + np.linalg.norm(normals @ bend, axis=1))
        return bend + normals.T @ (stiffness[:, None] * normals), total @ self.tangents


def least_change(matrix: Array) -> Array:
    """What takes a wanted change of the outputs to the shortest step that makes it."""
    lengths = np.maximum(np.linalg.norm(matrix, axis=1), 1e-300)
    return np.asarray(np.linalg.pinv(_normalised(matrix), 1e-12) / lengths)


def _normalised(matrix: Array) -> Array:
    return np.asarray(matrix / np.maximum(np.linalg.norm(matrix, axis=1, keepdims=True), 1e-300))


def _nonnegative(matrix: Array, target: Array) -> Array:
    # Walls often coincide, which takes more pivots than SciPy allows by default.
    return np.asarray(nnls(matrix, target, maxiter=100 * matrix.size)[0])


def _nearest(rows: Array, least: Array) -> tuple[Array, Array] | None:
    """The shortest x with ``rows @ x >= least``, and its multipliers; None if there is none.

    This is least-distance programming, from chapter 23 of Lawson and Hanson.
    """
    lengths = np.maximum(np.linalg.norm(rows, axis=1), 1e-300)
    scale = (least / lengths).max()
    if scale <= 0:
        return np.zeros(rows.shape[1]), 0 * least
    matrix = np.vstack([rows.T / lengths, np.maximum(least / lengths / scale, -1e9)])
    target = np.eye(len(matrix))[-1]
    weights = _nonnegative(matrix, target)
    *miss, last = matrix @ weights - target
    if not last < -1e-13:
        return None
    return np.array(miss) * scale / -last, weights / lengths * scale / -last
