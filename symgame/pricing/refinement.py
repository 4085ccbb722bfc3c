"""From a float64 local maximum to any number of digits.

Newton's method solves the first-order conditions of the Lagrangian, for a guess of which
constraints bind. The guess is then checked, and mended, at full precision.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import mpmath
import numpy as np

from symgame.equilibrium.faults import Deviation
from symgame.errors import NoAnswerError
from symgame.pricing.ascent import Ascent, Summit
from symgame.pricing.constraints import Condition, Limits, Tariff
from symgame.pricing.duals import Dual, Duals
from symgame.pricing.floats import Array

_NEARLY_BINDING = 1e-5
_GUESSES = 12


class NotRefined(NoAnswerError):
    def __str__(self) -> str:
        return (
            "The search found prices that look best, but the first-order conditions did not"
            " converge there, so no digit can be vouched for. Revenue may be flat in some"
            " threshold. Try fewer queues, or sweep the prices."
        )


@dataclass(frozen=True)
class Optimum:
    """Positions v_1..v_{L-1} and prices P_1..P_{L-1}, in mpmath numbers.

    ``binding`` pairs each binding condition with the position of its tempted type, if it has one.
    ``on_kinks`` lists the thresholds that sit on a kink.
    """

    positions: tuple[Any, ...]
    prices: tuple[Any, ...]
    binding: tuple[tuple[Condition, Any], ...]
    on_kinks: tuple[int, ...]
    empties_top: bool

    @property
    def kinds(self) -> set[str]:
        """The kinds of condition that bind."""
        return {condition.kind for condition, _ in self.binding}


def refine(
    ascent: Ascent,
    summit: Summit,
    limits: Limits | None,
    digits: int,
    margin: Any,
    missed: Sequence[Deviation] = (),
) -> Optimum:
    """The optimum near ``summit`` to ``digits`` digits, with slack ``margin`` where one binds.

    A2 gets no margin: an equilibrium does not end there.
    ``missed`` lists deviations whose gain was too small for floats to see.
    """
    system = _System(ascent, summit, limits, margin)
    for deviation in missed:
        system.forbid(deviation, summit.positions)
    try:
        for _ in range(_GUESSES):
            system.solve(digits)
            if not system.mend(digits):
                return system.optimum(summit)
    except (ZeroDivisionError, np.linalg.LinAlgError):
        pass
    raise NotRefined


class _System:
    """The unknowns are the free thresholds, the tangent types' places and the multipliers."""

    def __init__(self, ascent: Ascent, summit: Summit, limits: Limits | None, margin: Any) -> None:
        self.ascent, self.limits, self.margin = ascent, limits, margin
        self.ctx = mpmath.MPContext()
        self.duals = Duals(ascent.floats.terms, self.ctx)
        start = summit.positions
        self.queues = len(start) - 1
        self.size = abs(summit.revenue)
        self.lengths = dict(enumerate(ascent.lengths(start).tolist(), 1))
        self.positions = {index: self.ctx.mpf(float(start[index])) for index in self.lengths}
        # Thresholds held at a wall: its index among the start, kinks and end, and on which side.
        self.pinned = ascent.against_kinks(start)
        if self.queues - 1 in ascent.vanished(start):
            self.pinned[self.queues - 1] = (len(ascent.walls) - 1, 0)
        self.conditions = ascent.conditions(start)
        self.multipliers = self._first_multipliers(start)
        self.places = {c: self.ctx.mpf(c.place) for c in self.conditions}

    @property
    def free(self) -> list[int]:
        return [index for index in self.lengths if index not in self.pinned]

    def _margin(self, condition: Condition) -> Any:
        return 0 if condition.kind == "A2" else self.margin

    def _first_multipliers(self, start: Array) -> dict[Condition, Any]:
        from scipy.optimize import nnls

        movable = self.ascent.movable(start, self.conditions)
        values, slopes, _ = self.ascent.slopes(start, movable)
        near = np.flatnonzero(values[1:] < _NEARLY_BINDING)
        if not near.size or not self.free:
            return {}
        columns = np.array(self.free) - 1
        slopes = (slopes * self.ascent.lengths(start))[:, columns]
        # Least squares without negative weights picks independent constraints.
        weights = nnls(slopes[near + 1].T, -slopes[0] / self.size)[0]
        chosen = zip(near, weights.tolist(), strict=True)
        return {movable[row]: self.ctx.mpf(w) for row, w in chosen if w > 0}

    def forbid(self, deviation: Deviation, start: Array) -> None:
        low, high = start[deviation.queue : deviation.queue + 2]
        place = (self.duals.terms.sign * float(deviation.type) - low) / (high - low)
        added = Condition("deviation", deviation.queue, deviation.better, min(max(place, 0), 1))
        # At the threshold itself both queues cost the same, and the slope there is the condition.
        if (added.place, added.other - added.queue) in ((0, -1), (1, 1)):
            return
        self.conditions.append(added)
        self.places[added] = self.ctx.mpf(added.place)
        # A binding type close by was this one, misplaced.
        for known in list(self.multipliers):
            if replace(known, place=added.place) == added and abs(known.place - place) < 1e-2:
                self.multipliers[added] = self.multipliers.pop(known)

    def _unknowns(self) -> list[tuple[dict[Any, Any], Any, float]]:
        """Where each unknown is stored, and its scale."""
        return [
            *((self.positions, index, self.lengths[index]) for index in self.free),
            *((self.places, c, 1.0) for c in self.multipliers if c.is_tangent),
            *((self.multipliers, c, 1.0) for c in self.multipliers),
        ]

    def _beside_wall(self, wall: int, side: int) -> Any:
        duals = self.duals
        reach = max(abs(duals.start), abs(duals.end))
        return [duals.start, *duals.kinks, duals.end][wall] + side * 16 * self.ctx.eps * reach

    def _tariff(self, moving: list[int]) -> Tariff:
        for index, pin in self.pinned.items():
            self.positions[index] = self._beside_wall(*pin)
        row = [self.duals.start, *self.positions.values(), self.duals.end]
        column = np.array([[Dual(x)] for x in row])
        for number, index in enumerate(moving):
            column[index, 0] = Dual(row[index], {number: self.ctx.mpf(self.lengths[index])})
        return Tariff(self.duals, column, np.array([Dual(kink) for kink in self.duals.kinks]))

    def _slacks(self, tariff: Tariff, conditions: list[Condition], first: int | None) -> list[Dual]:
        """``first`` numbers the first tangent type's place as a variable."""
        places = np.array([Dual(self.places[c]) for c in conditions], dtype=object)[:, None]
        if first is not None:
            tangent = [row for row, c in enumerate(conditions) if c.is_tangent]
            for number, row in enumerate(tangent, first):
                places[row, 0] = Dual(places[row, 0].value, {number: self.ctx.one})
        limits = self.limits and Limits(self.ctx.mpf(self.limits.smallest_gap))
        return list(tariff.slacks(conditions, limits, places)[:, 0])

    def _lagrangian(self, moving: list[int]) -> tuple[Dual, list[Dual]]:
        tariff = self._tariff(moving)
        slacks = self._slacks(tariff, list(self.multipliers), len(moving))
        total = tariff.revenue[0] / self.ctx.mpf(self.size)
        for slack, multiplier in zip(slacks, self.multipliers.values(), strict=True):
            total += slack * multiplier
        return total, slacks

    def _residuals(self) -> list[Any]:
        total, slacks = self._lagrangian(self.free)
        count = len(self._unknowns()) - len(slacks)
        residuals = [total.gradient.get(number, self.ctx.zero) for number in range(count)]
        pairs = zip(slacks, self.multipliers, strict=True)
        residuals += [slack.value - self._margin(condition) for slack, condition in pairs]
        if not all(map(self.ctx.isfinite, residuals)):
            raise NotRefined
        return residuals

    def _jacobian(self, residuals: list[Any]) -> Array:
        step, columns = self.ctx.mpf(10) ** -min(self.ctx.dps // 4, 20), []
        for store, key, scale in self._unknowns():
            kept = store[key]
            store[key] = kept + step * scale
            moved = self._residuals()
            store[key] = kept
            columns.append([float((b - a) / step) for a, b in zip(residuals, moved, strict=True)])
        return np.array(columns).T

    def solve(self, digits: int) -> None:
        """Iterate until a step taken at a higher precision no longer moves these digits."""
        unknowns = self._unknowns()
        working, previous, jacobian, is_confirming = digits + 10, np.inf, None, False
        self.duals.set_digits(working)
        for _ in range(60 + digits if unknowns else 0):
            residuals = self._residuals()
            if jacobian is None:
                jacobian = self._jacobian(residuals)
            largest = max(map(abs, residuals)) or self.ctx.one
            direction = np.linalg.solve(jacobian, [float(-r / largest) for r in residuals])
            if not np.isfinite(direction).all():
                break
            length = largest * float(abs(direction).max())
            stride = largest * min(1, 0.25 / length) if length else 0
            for (store, key, scale), change in zip(unknowns, direction.tolist(), strict=True):
                store[key] += stride * change * scale
            if not self._is_in_order():
                break
            reached = float(self.ctx.log10(length)) if length else -np.inf
            is_slow = reached > previous - 3
            if reached < -digits and is_confirming:
                return
            is_confirming = reached < -digits or (is_slow and reached < -12)
            if is_confirming:
                # Either done, or down to the noise of this precision: more digits will tell.
                working += 10 if reached < -digits else int(reached) + digits + 10
                if working > 4 * digits + 300:
                    break
                self.duals.set_digits(working)
            # A fresh Jacobian costs one evaluation an unknown, and can double the pace.
            pace = previous - reached
            if is_slow or (pace < 9 and (digits + reached) / pace > 2 * len(unknowns) + 4):
                jacobian = None
            previous = np.inf if is_confirming else reached
        if unknowns:
            raise NotRefined

    def _is_in_order(self) -> bool:
        row = [self.duals.start, *self.positions.values(), self.duals.end]
        return row == sorted(row) and all(0 <= self.places[c] <= 1 for c in self.multipliers)

    def mend(self, digits: int) -> bool:
        """Change the guess of what binds, if the solution contradicts it."""
        tolerance = self.ctx.mpf(10) ** (2 - digits)
        weakest = min(self.multipliers, key=self.multipliers.__getitem__, default=None)
        if weakest is not None and self.multipliers[weakest] < -tolerance:
            del self.multipliers[weakest]
            return True
        idle = [c for c in self.conditions if c not in self.multipliers]
        slacks = self._slacks(self._tariff([]), idle, None)
        for slack, condition in sorted(zip(slacks, idle, strict=True), key=lambda x: x[0].value):
            is_short = slack.value < self._margin(condition) - tolerance
            if is_short and not self._is_identity(condition, tolerance):
                self.multipliers[condition] = self.ctx.zero
                return True
        for index, (wall, side) in list(self.pinned.items()):
            if self._gains_beside(index, wall, side, tolerance):
                return True
        return False

    def _is_identity(self, condition: Condition, tolerance: Any) -> bool:
        """Whether the slack is zero wherever the thresholds are, so that it needs no margin."""
        (slack,) = self._slacks(self._tariff(list(self.lengths)), [condition], None)
        return all(abs(x) <= tolerance for x in (slack.value, *slack.gradient.values()))

    def _gains_beside(self, index: int, wall: int, side: int, tolerance: Any) -> bool:
        """Free a threshold from its wall if revenue rises on either side."""
        level = self._lagrangian([])[0].value
        for way in (side, -side) if side else (-1,):
            self.pinned[index] = wall, way
            total = self._lagrangian([index])[0]
            if total.value > level - tolerance and way * total.gradient.get(0, 0) > tolerance:
                del self.pinned[index]
                self.positions[index] += way * 1e-9 * self.lengths[index]
                return True
        self.pinned[index] = wall, side
        return False

    def optimum(self, summit: Summit) -> Optimum:
        tariff = self._tariff([])
        if abs(tariff.revenue[0].value / summit.revenue - 1) > 1e-4:
            raise NotRefined
        binding = []
        for condition in self.multipliers:
            if condition.kind == "deviation":
                place = np.array([[Dual(self.places[condition])]])
                at = tariff.witnesses([condition], place)[0][0, 0].value
                binding.append((replace(condition, place=float(place[0, 0].value)), at))
            else:
                binding.append((condition, None))
        return Optimum(
            tuple(self.positions.values()),
            tuple(price.value for price in tariff.prices[1:, 0]),
            tuple(binding),
            tuple(index for index, (_, side) in self.pinned.items() if side),
            any(not side for _, side in self.pinned.values()),
        )
