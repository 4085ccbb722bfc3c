"""Newton's method on the bounds of the stretches. The layout follows the bounds as they move."""

from typing import Any

import numpy as np

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.curves import float_curves, is_finite, quotient
from symgame.equilibrium.equations import (
    jacobian,
    kept_open,
    nudges,
    residuals,
    sharp_jacobian,
    solve_linear,
    unknowns,
    with_unknowns,
)
from symgame.equilibrium.lineup import Lineup
from symgame.equilibrium.pauses import Spell
from symgame.equilibrium.spells import NONE, arrange

_MOST_STEPS = 60
_MOST_HALVINGS = 10
# A Jacobian is kept while each step with it is shorter than the last by this factor.
_FAST = 1e-3
# After a step that is shorter than this, the Jacobian has hardly changed.
_LOCAL = 1e-4


def converge(lineup: Lineup) -> Lineup | None:
    """The solution of the equations from a lineup of one row; None if none is reached.

    Spells that shrink to nothing go, and those that pass each other change places.
    """
    curves, floats = lineup.curves, float_curves(lineup.curves.game)
    values, digits = residuals(lineup), curves.digits or 0
    sizes, shrunk, before = [_size(values)], np.ones(1), np.nan
    # A Jacobian in floats gains some ten digits a step, and is far cheaper than a precise one.
    rough, matrix = 0 < digits < 40 * values.size + 80, None
    for _ in range(_MOST_STEPS + digits // 4):
        if sizes[-1] == 0:
            return lineup
        if sizes[-1] == np.inf or (len(sizes) > 16 and min(sizes[-10:]) > min(sizes[:-10]) / 2):
            return None
        if fresh := matrix is None:
            matrix = sharp_jacobian(lineup.converted(floats)) if rough else jacobian(lineup)
        step = solve_linear(curves, matrix, -values.T).T
        # Only steps tell when to stop: where few types are, all costs differ little.
        length = _size(quotient(step, nudges(lineup))) * curves.eps**0.5
        rate, goal = length / before, curves.eps * 2**8 * values.size**2
        rounding = fresh and not rough and rate > 0.5 and length < curves.eps**0.6
        if length < goal or rounding or (length * rate < goal and not fresh):
            return _moved(lineup, step)
        # A large Jacobian costs as much as many steps.
        slow = not fresh and rate > _FAST ** min(1, 30 / values.size)
        moved, new = _damped(lineup, step, length, max(sizes[-4:])) if not slow else (None, values)
        # The error of a rough Jacobian may be what closes a stretch.
        doubt = rough and values.size < 20 and moved is not None and moved.layout != lineup.layout
        if moved is None or doubt:
            if fresh and not rough:
                return None
            rough, matrix = False, None
            continue
        shrunk = _shrunk(lineup, moved, shrunk)
        if (shrunk < 1 / 12).any():
            moved = _closed(moved, np.flatnonzero(shrunk < 1 / 12))
            new, shrunk, sizes = residuals(moved), np.ones(1), []
        if moved.layout != lineup.layout or length > _LOCAL:
            matrix = None
        lineup, values, before = moved, new, length
        sizes.append(_size(values))
    return None


def _shrunk(old: Lineup, new: Lineup, earlier: Array) -> Array:
    """The factor by which each break in a mixture has shrunk; 1 for any other stretch.

    A break of no width meets its equations anywhere, so Newton's method can creep towards one.
    """
    if old.layout != new.layout:
        return np.ones(1)
    options = list(map(set, new.layout.options))
    options.append(options[-2] if new.curves.level_end and len(options) > 1 else set())
    breaks = [
        k > 0 and options[k - 1] == options[k + 1] > options[k] for k in range(len(new.layout))
    ]
    ratios = quotient(np.diff(new.bounds[0]), np.diff(old.bounds[0])).astype(float)
    return np.where(breaks, earlier * ratios, 1)


def _closed(lineup: Lineup, breaks: Array) -> Lineup:
    layout, bounds = lineup.layout, lineup.bounds[0]
    filled = [
        Spell(option, bounds[k - 1], bounds[k + 1])
        for k in breaks
        for option in set(layout.options[k - 1]) - set(layout.options[k])
    ]
    return rearranged(lineup, layout.spells(bounds) + filled, lineup)


def _size(values: Array) -> Any:
    return abs(values).sum() if is_finite(values).all() else np.inf


def _damped(lineup: Lineup, step: Array, length: Any, limit: Any) -> tuple[Lineup | None, Array]:
    """The longest part of the step that leaves the residuals below the limit, and those."""
    limit = np.inf if length < _LOCAL**2 else limit + lineup.curves.eps * 2**10
    if lineup.curves.bins and lineup.layout.mixed.size > 1:
        # Slopes say little beyond the next bin, and a long step would close many stretches.
        inner, reach = len(lineup.layout) - 1, lineup.curves.width / len(lineup.curves.kinks)
        step = np.hstack([np.clip(step[:, :inner], -reach, reach), step[:, inner:]])
    for _ in range(_MOST_HALVINGS if length < np.inf else 0):
        moved = _moved(lineup, step)
        values = residuals(moved)
        if _size(values) < limit * (1 if moved.layout == lineup.layout else 4):
            return moved, values
        step = step / 2
    return None, step


def _moved(lineup: Lineup, step: Array) -> Lineup:
    layout = lineup.layout
    point = unknowns(lineup)
    target = point + step
    # Distances that must stay positive shrink by a factor, which is exact for a logarithm.
    shares = [(index, 0) for index in range(len(layout) - 1, point.size)]
    for index, limit in (*kept_open(lineup), *shares):
        distance = point[0, index] - limit
        part = float(step[0, index] / distance) if distance else 0
        if part < -0.5 or (part > 0.5 and index == 0 and lineup.curves.steep_front):
            target[0, index] = limit + distance * np.e ** np.clip(part, -200, 10)
    target[:, len(layout) - 1 :] = np.maximum(target[:, len(layout) - 1 :], 0)
    moved = with_unknowns(lineup, target)
    bounds = moved.bounds[0]
    curves, least = lineup.curves, np.diff(bounds).min()
    if least > 0:
        return moved
    if curves.digits and -least < abs(step).max() * 1e-5:
        # No more than the error of the step: changes that coincide keep their order.
        bounds[:] = np.minimum(np.maximum(bounds, curves.start), curves.end)
        return moved
    switch = (np.array(layout.changes) != NONE).all(axis=0)
    # A stretch that closes between two switches leaves one switch.
    for closed in np.flatnonzero(switch[:-1] & switch[1:] & (bounds[2:-1] < bounds[1:-2])):
        bounds[closed + 1 : closed + 3] = bounds[closed + 1 : closed + 3].sum() / 2
    return rearranged(moved, layout.spells(bounds), lineup)


def rearranged(lineup: Lineup, spells: list[Spell], source: Lineup) -> Lineup:
    """The lineup with these spells. ``source`` has the shares ahead, if the lineup assumes none."""
    layout, bounds = arrange(lineup.curves, lineup.prices[0], spells)
    assumed = lineup.assumed if lineup.is_implicit else source.ahead
    found = Lineup(lineup.curves, layout, lineup.prices, bounds[None], assumed)
    return with_unknowns(found, unknowns(found))
