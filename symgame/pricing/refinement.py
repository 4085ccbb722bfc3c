"""From a local maximum in floats to any number of digits.

Newton's method solves the first-order conditions of the Lagrangian, for a guess of which walls
bind. The guess is then checked, and mended, at full precision.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from itertools import compress
from typing import Any

import numpy as np

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.curves import Curves, is_finite
from symgame.equilibrium.equations import unknowns
from symgame.equilibrium.lineup import Lineup
from symgame.errors import NoAnswerError
from symgame.pricing.chart import Chart
from symgame.pricing.goal import Goal
from symgame.pricing.walls import Wall, beside_kink, recentred, slacks, widths

_GUESSES = 8
# A step in floats gains at most this many digits.
_PACE = 15


class NotRefined(NoAnswerError):
    def __str__(self) -> str:
        return (
            "The search found prices that look best, but the first-order conditions did not"
            " converge there, so no digit can be vouched for. The objective may be flat in some"
            " price. Try fewer queues, or sweep the prices."
        )


@dataclass(frozen=True)
class Optimum:
    """The equilibrium at a local maximum, in mpmath numbers, and the walls that bind there."""

    lineup: Lineup
    binding: tuple[Wall, ...]

    @property
    def kinds(self) -> set[str]:
        return {wall.kind for wall in self.binding}


def refine(
    start: Lineup, binding: Iterable[Wall], chart: Chart, goal: Goal, digits: int
) -> Optimum:
    """The optimum near ``start``, to more than ``digits`` digits. ``chart`` is its float one.

    The least excess over a wall would tempt a type or outgrow g, so the optimum stops short by
    one in the last of these digits. A2 needs no such margin: no equilibrium ends there.
    """
    system = _System(start, list(binding), chart, goal, digits)
    try:
        for _ in range(_GUESSES):
            system.solve()
            if not system.mend():
                return Optimum(system.lineup, (*system.walls, *system.pins))
    except (ZeroDivisionError, np.linalg.LinAlgError):
        pass
    raise NotRefined


class _System:
    """The unknowns are the chart's coordinates, and a multiplier for each equation and wall.

    A bound at a kink, or at the end beside an empty top queue, is held there as one of ``pins``. So
    is a first price that makes no difference.
    """

    def __init__(
        self, start: Lineup, binding: list[Wall], chart: Chart, goal: Goal, digits: int
    ) -> None:
        self.lineup, self.goal, self.digits = start, goal, digits
        self.floats, self.grid = chart.curves, chart.grid
        self.pins = [wall for wall in binding if wall.kind in ("kink", "share", "level")]
        self.walls = [wall for wall in binding if wall not in self.pins]
        self.working = 0

    def _chart(self, curves: Curves) -> Chart:
        lineup = self.lineup.converted(curves)
        for wall in (pin for pin in self.pins if pin.kind != "level"):
            index, side = self._pinned(wall)
            end = curves.start if side > 0 else curves.end
            lineup.bounds[0, index + 1] = end if wall.kink is None else beside_kink(lineup, wall)
        return Chart(lineup, self.grid)

    def _pinned(self, wall: Wall) -> tuple[int, int]:
        """The coordinate that a wall holds, and the way in which it is free to move."""
        if wall.kind == "level":
            return unknowns(self.lineup).size, 0
        if wall.kind == "kink":
            return wall.stretch - 1, wall.side
        return (wall.stretch - 1, -1) if wall.stretch else (0, 1)

    def solve(self) -> None:
        """Iterate at a rising precision, until a step no longer moves the digits wanted."""
        right, pace, failures = 8.0, np.inf, 0
        multipliers = hessian = None
        for count in range(40 + self.digits):
            # Difference quotients keep half the working digits.
            wanted = 2 * int(min(right + _PACE, self.digits)) + 14
            self.working = max(wanted, self.working + (4 if pace > 2 else 20))
            chart = self._chart(Curves(self.floats.game, self.working))
            outputs = partial(self.goal.outputs, walls=self.walls)
            values, slopes = chart.slopes(outputs)
            if not is_finite(slopes).all() or failures > 8:
                break
            free = np.setdiff1d(range(slopes.shape[1]), [self._pinned(x)[0] for x in self.pins])
            sizes = np.linalg.norm(slopes.astype(float), axis=1)
            sizes[0] = abs(values[0])
            normals = (slopes.astype(float) / sizes[:, None])[:, free]
            if multipliers is None:
                first = np.linalg.lstsq(normals[1:].T, -normals[0])[0]
                multipliers = np.append(1, first) / sizes
            multipliers = chart.curves.numbers(multipliers)
            # A precise Hessian costs as much as a step for each coordinate, and doubles the pace.
            is_slow = pace < 2 or (pace < 9 and (self.digits - right) / pace > 3 * len(free) + 4)
            if hessian is None or is_slow:
                hessian = self._hessian(chart, multipliers, free, is_rough=hessian is None)
            gradient = multipliers @ slopes
            errors = np.append(gradient[free], values[1:] / sizes[1:] - self._margins(chart))
            step = _newton_step(hessian, normals[1:], errors)
            length = abs(step[: len(free)]).max(initial=chart.curves.eps)
            step *= min(1, 0.25 / length)
            multipliers[1:] = step[len(free) :] / sizes[1:] + multipliers[1:]
            point = chart.point.copy()
            point[free] += step[: len(free)] * chart.unit[free]
            self.lineup = chart.at(point).lineup
            self.walls = recentred(self.lineup, self.walls)
            reached = -float(length.context.log10(length))
            if count and reached > self.digits + 1:
                self.pressures = (multipliers * sizes)[1 + chart.count :]
                self.pulls = [gradient[k] * way for k, way in map(self._pinned, self.pins)]
                return
            pace, right = reached - right if count else np.inf, reached
            failures += pace < 2
        raise NotRefined

    def _margins(self, chart: Chart) -> Array:
        margin = chart.curves.numbers([10])[0] ** -self.digits
        return np.array([0] * chart.count + [margin * (x.kind != "A2") for x in self.walls])

    def _hessian(self, chart: Chart, multipliers: Array, free: Array, is_rough: bool) -> Array:
        outputs, axes = partial(self.goal.outputs, walls=self.walls), np.eye(len(chart.point))
        if is_rough:
            weights = multipliers.astype(float)
            rough = self._chart(self.floats).curvature(outputs, weights, axes[:, free])
            if np.isfinite(rough).all():
                return rough
        # Its step is a float, so more digits than these would be wasted.
        if self.working > 120:
            chart = self._chart(Curves(self.floats.game, 120))
        return chart.curvature(outputs, chart.curves.numbers(multipliers), axes[:, free])

    def mend(self) -> bool:
        """Change the guess of what binds, if the solution contradicts it."""
        tolerance = self.lineup.curves.numbers([10])[0] ** (3 - self.digits)
        for walls, gains in ((self.walls, -self.pressures), (self.pins, np.array(self.pulls))):
            if len(walls) and gains.max() > tolerance:
                del walls[gains.argmax()]
                return True
        idle = [x for x in self.goal.limits(self.lineup) if x not in self.walls]
        slack = slacks(self.lineup, idle)[0]
        if len(idle) and slack.min() < -tolerance:
            self.walls.append(idle[slack.argmin()])
            return True
        # Where several stretches vanish at the peak itself, rounded prices could open any others.
        idle = [x for x in widths(self.lineup) if x.kind == "width" and x not in self.walls]
        closed = list(compress(idle, abs(slacks(self.lineup, idle)[0]) < tolerance))
        if len(closed) > 1:
            self.walls += closed
        return len(closed) > 1


def _newton_step(hessian: Array, normals: Array, errors: Array) -> Any:
    matrix = np.block([[hessian, normals.T], [normals, np.zeros((len(normals),) * 2)]])
    largest = abs(errors).max(initial=0) or 1
    step = np.linalg.solve(matrix, (errors / -largest).astype(float))
    if not np.isfinite(step).all():
        raise NotRefined
    return np.array([largest * x for x in step.tolist()], object)
