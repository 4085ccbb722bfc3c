"""From a point of the grid to a local maximum, in float64."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from symgame.pricing.constraints import Condition, Limits, Tariff
from symgame.pricing.floats import Array, Floats
from symgame.pricing.scan import tempted_types

_ROUNDS = 30
_TOLERANCE = 1e-7
# A slack that changes by less than this across a threshold's range is constant, to floats.
_LEVEL = 1e-9
# A round moves a threshold by at most this many cells of the grid.
_REACH = 10
# A queue this much narrower than its cell of the grid has vanished.
_VANISHED = 1e-4


@dataclass(frozen=True)
class Summit:
    """A local maximum: v_0..v_L as positions, and the least slack of any constraint."""

    positions: Array
    revenue: float
    slack: float

    @property
    def is_feasible(self) -> bool:
        return self.slack > -_TOLERANCE


class Ascent:
    """Sequential quadratic programming inside boxes that hold no kink and keep the order.

    Without ``limits`` the constraints are that no type gains by changing queue. Either way, a
    bounded g must reach every wait.
    """

    def __init__(self, floats: Floats, grid: Array, limits: Limits | None) -> None:
        self.floats, self.grid, self.limits = floats, grid, limits
        # Floats are not trusted beyond the last inner point of the grid.
        self.walls = np.concatenate([grid[:1], floats.kinks, grid[-2:-1]])

    def tariff(self, positions: Array) -> Tariff:
        return Tariff(self.floats, positions.reshape(len(positions), -1), self.floats.kinks)

    def conditions(self, positions: Array) -> list[Condition]:
        """The constraints that could bind at these thresholds."""
        queues = len(positions) - 1
        waits = self._waits(queues)
        if self.limits is not None:
            return waits + [Condition("A2", queue) for queue in range(1, queues)]
        slopes = [Condition("slope", queue) for queue in range(1, queues)]
        return waits + slopes + tempted_types(self.tariff(positions), self.grid)

    def _waits(self, queues: int) -> list[Condition]:
        is_bounded = self.floats.terms.ceiling is not None
        return [Condition("existence", queue) for queue in range(queues) if is_bounded]

    def overstrains(self, positions: Array) -> bool:
        """Whether g is too small for some queue at these thresholds."""
        slacks = self.tariff(positions).slacks(self._waits(len(positions) - 1), None)
        return bool((slacks < -_TOLERANCE).any())

    def movable(self, positions: Array, conditions: Sequence[Condition]) -> list[Condition]:
        """The conditions, less any that hold and that no threshold has a say in.

        Where m is proportional to n, the two costs have equal slopes at every threshold. The
        gradient of such a condition is all rounding, and would bar a direction at random.
        """
        values, slopes, _ = self.slopes(positions, conditions, 1e-2)
        is_level = (abs(slopes[1:]) * self.lengths(positions)).max(axis=1) < _LEVEL
        is_idle = is_level & (values[1:] > -_LEVEL)
        return [c for c, idle in zip(conditions, is_idle, strict=True) if not idle]

    def climb(self, positions: Array) -> Summit:
        """The local maximum above ``positions``, or else the nearest thing to a feasible point."""
        positions = positions.copy()
        for index, (wall, _) in self.against_kinks(positions).items():
            positions[index] = self.walls[wall] + self._inset(self.walls[wall])
        best = self._climb_pieces(positions)
        for _ in range(2 * len(self.floats.kinks) * len(positions)):
            for index, (wall, side) in self.against_kinks(best.positions).items():
                across = best.positions.copy()
                across[index] = self.walls[wall] - side * self._inset(self.walls[wall])
                trial = self._climb_pieces(across) if (np.diff(across) > 0).all() else best
                if is_better(trial, best):
                    best = trial
                    break
            else:
                break
        return best

    def against_kinks(self, positions: Array) -> dict[int, tuple[int, int]]:
        """The thresholds that lie on a kink: its index among the walls, and on which side."""
        lengths = self.lengths(positions)
        return {
            index: (wall, 1 if positions[index] >= kink else -1)
            for index in range(1, len(positions) - 1)
            for wall, kink in enumerate(self.floats.kinks, 1)
            if abs(positions[index] - kink) <= 2 * self._inset(kink) + 1e-8 * lengths[index - 1]
        }

    def vanished(self, positions: Array) -> list[int]:
        """The queues that the ascent has squeezed to nothing."""
        middles = (positions[1:] + positions[:-1]) / 2
        cells = np.diff(self.grid)[
            np.clip(np.searchsorted(self.grid, middles) - 1, 0, len(self.grid) - 2)
        ]
        least = np.append(_VANISHED * cells[:-1], 2 * (self.grid[-1] - self.grid[-2]))
        return [int(queue) for queue in np.flatnonzero(np.diff(positions) < least)]

    def lengths(self, positions: Array) -> Array:
        """For each threshold, a distance over which revenue is smooth."""
        low, high = self._reach(positions[1:-1])
        widths = np.diff(positions)
        lengths: Array = np.minimum(np.minimum(widths[:-1], widths[1:]), (high - low) / 2)
        return lengths

    def _reach(self, inner: Array) -> tuple[Array, Array]:
        indices = np.arange(len(self.grid))
        at = np.interp(inner, self.grid, indices)
        return np.interp(at - _REACH, indices, self.grid), np.interp(
            at + _REACH, indices, self.grid
        )

    def _inset(self, wall: Array) -> Array:
        inset: Array = 4 * np.spacing(abs(wall)) + 1e-30 * (self.floats.end - self.floats.start)
        return inset

    def _box(self, positions: Array) -> tuple[Array, Array, Array]:
        """Bounds for one round, and which of them are kinks."""
        inner, widths = positions[1:-1], np.diff(positions)
        room = widths * np.concatenate([[0.9], np.full(len(inner) - 1, 0.45), [0.9]])
        low, high = self._reach(inner)
        piece = np.clip(np.searchsorted(self.walls, inner), 1, len(self.walls) - 1)
        left, right = self.walls[piece - 1], self.walls[piece]
        left, right = left + self._inset(left), right - self._inset(right)
        low = np.minimum(np.maximum(np.maximum(low, inner - room[:-1]), left), inner)
        high = np.maximum(np.minimum(np.minimum(high, inner + room[1:]), right), inner)
        return low, high, np.stack([low <= left, high >= right])

    def _climb_pieces(self, positions: Array) -> Summit:
        known: list[Condition] = []
        here, conditions = self._survey(positions)
        best = here
        for _ in range(_ROUNDS):
            # Types that were tempted a round ago keep the next step from swinging back.
            known = [c for c in known if c.is_tangent][-4 * len(positions) :]
            known += [c for c in conditions if c not in known]
            restoring = here.slack < -1e-3
            positions, was_held = self._round(here.positions, known, restoring)
            before = here
            here, conditions = self._survey(positions)
            if not np.isfinite(here.revenue):
                break
            if not is_better(best, here):
                best = here
            if set(self.vanished(positions)) - {len(positions) - 2}:
                break
            if restoring:
                is_done = here.slack < before.slack + 1e-5
            else:
                # A tempted type moves with the thresholds, so one that binds needs more rounds.
                is_exact = here.is_feasible if self.limits else here.slack > 1e-4
                is_still = abs(here.revenue - before.revenue) <= 1e-11 * abs(here.revenue)
                is_done = is_still or (is_exact and not was_held)
            if is_done:
                break
        return best

    def _survey(self, positions: Array) -> tuple[Summit, list[Condition]]:
        tariff, conditions = self.tariff(positions), self.conditions(positions)
        slack = float(np.nan_to_num(tariff.slacks(conditions, self.limits), nan=-1).min())
        return Summit(positions, float(tariff.revenue[0]), slack), conditions

    def slopes(
        self, positions: Array, conditions: Sequence[Condition], fraction: float = 1e-5
    ) -> tuple[Array, Array, Array]:
        """Revenue and the slacks, with first and second differences by each threshold."""
        low, high, _ = self._box(positions)
        inner = positions[1:-1]
        step = np.maximum(fraction * self.lengths(positions), 4 * np.spacing(abs(inner)))
        down, up = np.maximum(inner - step, low), np.minimum(inner + step, high)
        count = len(inner)
        index = np.arange(count)
        batch = np.repeat(positions[:, None], 2 * count + 1, axis=1)
        batch[index + 1, index], batch[index + 1, count + index] = down, up
        tariff = self.tariff(batch)
        values = np.vstack([tariff.revenue, tariff.slacks(conditions, self.limits)])
        below, above, centre = values[:, :count], values[:, count:-1], values[:, -1:]
        with np.errstate(all="ignore"):
            first = (above - below) / (up - down)
            second = ((above - centre) / (up - inner) - (centre - below) / (inner - down)) / step
        first, second = (np.where(np.isfinite(x), x, 0) for x in (first, second))
        return centre[:, 0], first, second

    def _round(
        self, positions: Array, conditions: Sequence[Condition], restoring: bool
    ) -> tuple[Array, bool]:
        """One round of SLSQP, and whether it stopped short or at the edge of its box."""
        low, high, is_kink = self._box(positions)
        lengths = self.lengths(positions)
        conditions = self.movable(positions, conditions)
        values, _, second = self.slopes(positions, [], 1e-2)
        size = abs(values[0]) or 1.0
        # In these units revenue has curvature about one, as SLSQP first assumes.
        curvature = np.clip(abs(second[0]) * lengths**2 / size, 1e-8, 1e4)
        # Where revenue is nearly linear they make the constraints too steep to take any step.
        for units in [lengths] if restoring else [lengths / np.sqrt(curvature), lengths]:
            moved, converged = self._run(positions, conditions, restoring, units, size)
            if converged or (abs(moved - positions)[1:-1] > 1e-6 * lengths).any():
                break
        at_edge = abs(moved[1:-1] - np.stack([low, high])) < 1e-6 * lengths
        return moved, not converged or bool((at_edge & ~is_kink).any())

    def _run(
        self,
        positions: Array,
        conditions: Sequence[Condition],
        restoring: bool,
        units: Array,
        size: float,
    ) -> tuple[Array, bool]:
        """Where SLSQP ends and whether it converged, with steps measured in ``units``."""
        low, high, _ = self._box(positions)
        inner = positions[1:-1]

        def place(x: Array) -> Array:
            moved = np.clip(inner + units * x[: len(inner)], low, high)
            return np.concatenate([positions[:1], moved, positions[-1:]])

        def measure(x: Array) -> tuple[Array, Array]:
            values, first, _ = self.slopes(place(x), conditions)
            values, first = np.nan_to_num(values, nan=-1), first * units
            values[0], first[0] = values[0] / size, first[0] / size
            if not restoring:
                return values, first
            # Raise the least slack, which is the last variable.
            values, first = values - x[-1], np.column_stack([first, -np.ones(len(values))])
            values[0], first[0] = x[-1], np.eye(len(x))[-1]
            return values, first

        bounds = list(zip((low - inner) / units, (high - inner) / units, strict=True))
        x = np.zeros(len(inner))
        if restoring:
            least = measure(np.append(x, 0))[0][1:].min(initial=0)
            x, bounds = np.append(x, least), [*bounds, (least - 1, 0)]
        x, converged = _maximise(measure, x, bounds)
        return place(x), converged


def is_better(one: Summit, other: Summit) -> bool:
    if one.is_feasible and other.is_feasible:
        return one.revenue > other.revenue + 1e-10 * abs(other.revenue)
    return one.slack > other.slack + 1e-12


def _maximise(
    measure: Callable[[Array], tuple[Array, Array]], start: Array, bounds: list[tuple[float, float]]
) -> tuple[Array, bool]:
    """Maximise the first entry of ``measure`` while no other is negative."""
    from scipy.optimize import minimize

    last: dict[bytes, tuple[Array, Array]] = {}

    def at(x: Array) -> tuple[Array, Array]:
        if x.tobytes() not in last:
            last.clear()
            last[x.tobytes()] = measure(x)
        return last[x.tobytes()]

    with warnings.catch_warnings():
        # SLSQP reports each step that it clips to the bounds.
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        result = minimize(
            lambda x: -at(x)[0][0],
            start,
            jac=lambda x: -at(x)[1][0],
            bounds=bounds,
            constraints={
                "type": "ineq",
                "fun": lambda x: at(x)[0][1:],
                "jac": lambda x: at(x)[1][1:],
            },
            method="SLSQP",
            options={"ftol": 1e-13, "maxiter": 40 + 3 * len(start)},
        )
    return (result.x, bool(result.success)) if np.isfinite(result.x).all() else (start, False)
