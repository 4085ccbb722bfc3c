"""From an equilibrium to a local maximum, in floats.

Sequential quadratic programming climbs within one layout of stretches. Where a wall may be passed,
the equilibrium beyond it is solved for, and the climb goes on if the objective rises there too.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.curves import Curves
from symgame.equilibrium.equations import residuals
from symgame.equilibrium.hunt import estimate
from symgame.equilibrium.lineup import Lineup
from symgame.equilibrium.repair import mend
from symgame.model.game import Game
from symgame.pricing.chart import Chart
from symgame.pricing.goal import Goal
from symgame.pricing.local_model import INSET, LocalModel, Step, least_change
from symgame.pricing.threshold_grid import EDGE, cells
from symgame.pricing.walls import Wall, slacks

_MOST_STEPS = 60
# Lengths of steps, in the units of a chart.
_WIDEST, _HOP, _NARROWEST = 4.0, 0.1, 1e-4
# After a Newton step this short, the next would be lost in rounding.
_LAST = 3e-5
_FEASIBLE = 1e-6
# Values that differ by less than this part of themselves are equal, to floats.
EQUAL = 1e-10


@dataclass(frozen=True, eq=False)
class Summit:
    """Where a climb ends: at a local maximum, as a queue empties, or as near the walls as it gets.

    ``breach`` is how far it is beyond a wall. ``vanished`` lists the queues that are all but
    empty. ``is_sure`` is False if the equilibrium beyond a binding wall was not found.
    """

    model: LocalModel
    lineup: Lineup
    value: float
    breach: float
    binding: tuple[Wall, ...]
    vanished: tuple[int, ...]
    is_sure: bool = True

    @property
    def is_feasible(self) -> bool:
        return self.breach < _FEASIBLE

    @property
    def queues(self) -> int:
        return int(self.lineup.prices.shape[1])

    def beats(self, other: "Summit") -> bool:
        if not (self.is_feasible and other.is_feasible):
            return self.breach < other.breach * (1 - 1e-3)
        # The two sides of a kink are known less well than a peak is.
        is_kink = self.binding and other.binding and self.lineup.layout != other.lineup.layout
        if abs(self.value - other.value) > EQUAL * (100 if is_kink else 1) * abs(other.value):
            return self.value > other.value
        # Of the two sides of a kink, take the one on which the stretch has not yet opened.
        return self._complexity < other._complexity

    @property
    def _complexity(self) -> tuple[int, ...]:
        return len(self.vanished), not self.is_sure, len(self.binding), len(self.lineup.layout)


class Ascent:
    """Climbs for one goal. It remembers its summits, since many starts lead to the same."""

    def __init__(self, grid: Array, goal: Goal) -> None:
        self.grid, self.goal = grid, goal
        self.summits: list[Summit] = []

    def climb(self, start: Lineup) -> Summit | None:
        """The summit above an equilibrium; None if floats cannot evaluate it."""
        self.goal.require_a_value(start)
        model = self._model(start)
        if model is None:
            return None
        summit = self._rise(model, -np.inf)
        for _ in range(4 * summit.queues):
            if summit in self.summits:
                return summit
            higher, is_sure = self._look_beyond(summit)
            if higher is None:
                break
            summit = higher
        self.summits.append(replace(summit, is_sure=is_sure and higher is None))
        return self.summits[-1]

    def _look_beyond(self, summit: Summit) -> tuple[Summit | None, bool]:
        """A better summit across one of the binding walls, and whether all were seen across."""
        is_sure = True
        for wall in () if summit.vanished else filter(self.goal.may_pass, summit.binding):
            across = self._across(summit, wall, 1e-4) or self._across(summit, wall, 1e-2)
            is_sure &= across is not None or wall.kind == "kink"
            if across and (other := self._rise(across, summit.value)).beats(summit):
                return other, True
        return None, is_sure

    def _across(self, summit: Summit, wall: Wall, depth: float) -> LocalModel | None:
        """The equilibrium just beyond one binding wall, and just short of the others."""
        model, index = summit.model, [summit.model.walls.index(x) for x in summit.binding]
        wanted = [-depth if other == wall else depth / 8 for other in summit.binding]
        move = np.linalg.lstsq(model.normals[index], wanted - model.distances[index])[0]
        chart = model.chart.moved(model.tangents @ move)
        found = self._solved(model, chart)
        if found and wall.kind != "kink" and found.lineup.layout == model.lineup.layout:
            return None
        return found

    def _rise(self, model: LocalModel, level: float) -> Summit:
        """Climb until a wall or a peak stops it. Above ``level``, steps may leap walls."""
        radius, blind, firm = 1.0, 0, set[Any]()
        for _ in range(_MOST_STEPS + len(model.gradient)):
            step = model.step(radius)
            if known := step and self._known(model, step):
                return known
            if step and (self._is_hopeless(model, step, radius) or self._is_lost(model, step)):
                break
            is_above = model.value > level + EQUAL * model.size
            if is_above and (leapt := self._leap(model, radius, firm)):
                model, radius = leapt, max(radius, _HOP)
                continue
            if step is None or radius < _NARROWEST:
                break
            is_idle = abs(step.gain) < 1e-12 and model.breach < _FEASIBLE
            if step.whole and (step.length < _LAST or is_idle):
                return self._summit(model, step)
            after = self._walk(model, step)
            quality = -1.0 if after is None else _quality(model, step, after)
            # A short Newton step gains less than rounding can show, so a few are taken on trust.
            is_short = step.whole and step.length < min(1e-3, radius / 8)
            blind += is_short and quality <= 0.05
            if after and (quality > 0.05 or (is_short and blind < 4)):
                model, radius = after, min(radius * (2 if quality > 0.6 else 1), _WIDEST)
            else:
                radius = min(radius, step.length) / 4
        return self._summit(model, step, is_peak=False)

    def _leap(self, model: LocalModel, radius: float, firm: set[Any]) -> LocalModel | None:
        """The equilibrium after a step through walls, if that gains more than stopping at them.

        If even a hop does not, the wall that bears most is a ridge, and joins those ``firm``.
        """
        options, reach = model.lineup.layout.options, max(radius, _HOP)
        names = [(x.kind, options[x.stretch], x.option, x.kink) for x in model.walls]
        while True:
            passable = (k for k, wall in enumerate(model.walls) if self.goal.may_pass(wall))
            soft, held = [k for k in passable if names[k] not in firm], model.step(reach)
            hit = [k for k in soft if held is None or k in held.binding]
            step = model.step(reach, soft) if hit else None
            if step is None:
                return None
            needed = max(held.gain / step.gain if held and step.gain > 0 else 0, 0.05)
            after = self._solved(model, model.after(step))
            if after and _quality(model, step, after) > needed:
                return after
            if reach == _HOP:
                if held is None:
                    return None
                firm.add(names[max(hit, key=held.pressure.__getitem__)])
            reach = _HOP

    def _walk(self, model: LocalModel, step: Step) -> LocalModel | None:
        """The equilibrium after a step, in the same layout and still against the same walls."""
        held = [k for k in step.binding if step.whole and model.walls[k].kind != "share"]
        chart = _projected(model.after(step), [model.walls[k] for k in held])
        return self._model(chart.lineup) if chart else None

    def _solved(self, model: LocalModel, chart: Chart) -> LocalModel | None:
        """The equilibrium near a chart's point, with all of its queues in use."""
        if not self.goal.mixes:
            projected = _projected(chart, [])
            return self._model(projected.lineup) if projected else None
        found = filled(chart.curves, chart.lineup.prices[0], model.lineup)
        return self._model(found) if found else None

    def _model(self, lineup: Lineup) -> LocalModel | None:
        with suppress(np.linalg.LinAlgError):
            return LocalModel(Chart(lineup, self.grid), self.goal)
        return None

    def _known(self, model: LocalModel, step: Step) -> Summit | None:
        """An earlier summit that this step is heading for."""
        ahead = model.after(step)
        for summit in self.summits:
            if not (summit.is_feasible and model.value < summit.value + EQUAL * model.size):
                continue
            if summit.lineup.layout == model.lineup.layout:
                apart = abs(summit.model.chart.point - ahead.point) / ahead.unit
            else:
                apart = 3 * abs(np.diff(summit.lineup.prices) / np.diff(ahead.lineup.prices) - 1)
            if apart.max() < 0.05:
                return summit
        return None

    def _is_hopeless(self, model: LocalModel, step: Step, radius: float) -> bool:
        """Whether the climb levels off far below a summit that is known."""
        best = max((x.value for x in self.summits if x.is_feasible), default=-np.inf)
        # Beyond a wall that may be passed, the objective could go on rising as steeply.
        steps = 10 if step.length < radius / 2 else 100 / min(radius, 1)
        hope = steps * abs(step.gain) + self.goal.mixes * step.pressure.sum()
        return bool(model.value + model.size * (hope + 0.005) < best)

    def _is_lost(self, model: LocalModel, step: Step) -> bool:
        """Whether a queue is emptying. A2 may empty the top one, and the rest must then settle."""
        now, then = model.lineup.shares[0], model.after(step).lineup.shares[0]
        spared = len(now) - 1 if self.goal.within == "a2" else None
        return any(x != spared and then[x] < 1.1 * now[x] for x in self._vanished(model.lineup))

    def _vanished(self, lineup: Lineup) -> tuple[int, ...]:
        curves, layout, bounds = lineup.curves, lineup.layout, lineup.bounds[0]
        middles = (bounds[1:] + bounds[:-1]) / 2
        room = np.minimum(middles - curves.start, curves.end - middles)
        least = np.minimum(cells(self.grid, middles, 1), room) / 1000
        is_wide = np.diff(bounds) > np.maximum(least, 2 * EDGE * curves.width)
        return tuple(np.setdiff1d(layout.queues, layout.option[is_wide[layout.stretch]]).tolist())

    def _summit(self, model: LocalModel, step: Step | None, is_peak: bool = True) -> Summit:
        lineup, value, breach = model.lineup, model.value, model.breach
        index = step.binding if step else []
        if step and is_peak:
            value += model.size * (step.gain + INSET * step.pressure.sum())
            if step.length < _LAST:
                lineup, breach = model.after(step).lineup, 0
        binding = tuple(model.walls[k] for k in index if is_peak or model.distances[k] < 1e-4)
        return Summit(model, lineup, value, breach, binding, self._vanished(lineup))


def offered(game: Game, length: int) -> int:
    """The number of queues in a list of prices that begins with P_0, which may stand for none."""
    return length - (not game.free_queue)


def filled(curves: Curves, prices: Array, near: Lineup | None = None) -> Lineup | None:
    """The equilibrium in floats at P_0..P_{L-1}, if one is found that uses every queue."""
    found = near and mend(near.converted(curves, prices[None]))
    # From afar, the shares of queues whose prices all but coincide are slow to find.
    heaviest = curves.money(curves.start + curves.width * np.array([0.25, 0.75])).max()
    if found is None and (np.diff(prices) * heaviest > 1e-4 * curves.scale).all():
        found = estimate(curves.game, prices)
    is_filled = found is not None and len(found.layout.queues) == offered(curves.game, len(prices))
    return found.converted(curves) if found and is_filled else None


def _quality(before: LocalModel, step: Step, after: LocalModel) -> float:
    """What a step gained, over what was predicted. A breach costs more than it could earn."""
    fine = 2 * step.pressure.sum() + np.linalg.norm(before.gradient)
    breach = -(before.distances + before.normals @ step.move).min(initial=0)
    predicted = step.gain + fine * (before.breach - (breach if not step.whole else 0))
    gained = (after.value - before.value) / before.size + fine * (before.breach - after.breach)
    return float(gained / max(predicted, 1e-300))


def _projected(chart: Chart, walls: list[Wall]) -> Chart | None:
    """The nearest point at which the equations hold and these walls bind, by Newton's method."""
    previous, inverse = np.inf, None
    for _ in range(12):
        errors = partial(_errors, walls=walls)
        if inverse is None:
            values, slopes = chart.slopes(errors)
            if not np.isfinite(slopes).all():
                return None
            inverse, wanted = least_change(slopes), INSET * np.linalg.norm(slopes, axis=1)
            wanted[: chart.count] = 0
        else:
            values = errors(chart.lineup)[0]
        step = inverse @ (wanted - values)
        length = abs(step).max()
        if not length < _WIDEST:
            return None
        chart = chart.moved(step)
        if length < 1e-9 or previous / 2 < length < 1e-6:
            widths = np.diff(chart.lineup.bounds[0])
            return chart if (widths >= 0).all() else None
        if length > min(previous / 30, 1e-2):
            inverse = None
        previous = length
    return None


def _errors(lineup: Lineup, walls: list[Wall]) -> Array:
    return np.hstack([residuals(lineup), slacks(lineup, walls)])
