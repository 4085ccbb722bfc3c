"""Newton's method on the bounds of the stretches. The layout follows the bounds as they move."""

from typing import Any

import numpy as np

from symgame.equilibrium.curves import Array, float_curves, is_finite, quotient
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
from symgame.equilibrium.layout import Spell, arrange
from symgame.equilibrium.lineup import Lineup

_MOST_STEPS = 60
_MOST_HALVINGS = 10
# A Jacobian is kept while each step with it shrinks the residuals by this factor.
_FAST = 1e-3


def converge(lineup: Lineup) -> Lineup | None:
    """The solution of the equations from a lineup of one row; None if none is reached.

    Spells that shrink to nothing go, and those that pass each other change places.
    """
    curves, floats = lineup.curves, float_curves(lineup.curves.game)
    values, digits = residuals(lineup), curves.digits or 0
    sizes, shrunk, rate = [_size(values)], np.ones(1), 1.0
    # A Jacobian in floats gains some ten digits a step, and is far cheaper than a precise one.
    rough, matrix = 0 < digits < 40 * values.size + 80, None
    for _ in range(_MOST_STEPS + digits // 4):
        if sizes[-1] < curves.eps * 4 and not kept_open(lineup):
            return lineup
        if sizes[-1] == np.inf or (len(sizes) > 16 and min(sizes[-10:]) > min(sizes[:-10]) / 2):
            return None
        final = matrix is None and not rough
        if matrix is None:
            matrix = sharp_jacobian(lineup.converted(floats)) if rough else jacobian(lineup)
        step = solve_linear(curves, matrix, -values.T).T
        length = _size(quotient(step, nudges(lineup))) * curves.eps**0.5
        if length * rate < curves.eps * 2**10:
            last = _moved(lineup, step)
            if last.layout == lineup.layout or length < curves.eps * 2**10:
                return last
        moved, new = _damped(lineup, step, max(sizes[-4:])) if length < np.inf else (None, values)
        rate = _size(new) / sizes[-1] if sizes[-1] else 1.0
        if final and rate > 0.5 and length < curves.eps**0.6:
            return lineup  # The steps are down to the rounding of the formulas.
        if rough and values.size < 20 and moved is not None and moved.layout != lineup.layout:
            moved, rate = None, 1.0  # The error of that Jacobian may be what closed a stretch.
        if final and moved is None:
            return None
        # A large Jacobian costs as much as many steps.
        if rate > _FAST ** min(1, 30 / values.size) or not digits:
            rough, matrix = False, None
        if moved is None:
            continue
        shrunk = _shrunk(lineup, moved, shrunk)
        if (shrunk < 1 / 12).any():
            moved = _closed(moved, np.flatnonzero(shrunk < 1 / 12))
            new, shrunk, sizes = residuals(moved), np.ones(1), []
        if moved.layout != lineup.layout:
            matrix, rate = None, 1.0
        lineup, values = moved, new
        sizes.append(_size(values))
    return None


def _shrunk(old: Lineup, new: Lineup, earlier: Array) -> Array:
    """The factor by which each pause in a mixture has shrunk; 1 for any other stretch.

    A pause of no width meets its equations anywhere, so Newton's method can creep towards one.
    """
    if old.layout != new.layout:
        return np.ones(1)
    options = list(map(set, new.layout.options))
    options.append(options[-2] if new.curves.level_end and len(options) > 1 else set())
    pauses = [
        k > 0 and options[k - 1] == options[k + 1] > options[k] for k in range(len(new.layout))
    ]
    ratios = quotient(np.diff(new.bounds[0]), np.diff(old.bounds[0])).astype(float)
    return np.where(pauses, earlier * ratios, 1)


def _closed(lineup: Lineup, pauses: Array) -> Lineup:
    layout, bounds = lineup.layout, lineup.bounds[0]
    filled = [Spell(layout.changes[0][k - 1], bounds[k - 1], bounds[k + 1]) for k in pauses]
    return rearranged(lineup, layout.spells(bounds) + filled, lineup)


def _size(values: Array) -> Any:
    return abs(values).sum() if is_finite(values).all() else np.inf


def _damped(lineup: Lineup, step: Array, limit: Any) -> tuple[Lineup | None, Array]:
    """The longest part of the step that leaves the residuals below the limit, and those."""
    for _ in range(_MOST_HALVINGS):
        moved = _moved(lineup, step)
        values = residuals(moved)
        if _size(values) < limit or (moved.layout != lineup.layout and _size(values) < 4 * limit):
            return moved, values
        step = step / 2
    return None, residuals(lineup)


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
    leaving, joining = layout.changes
    switch = (leaving >= 0) & (joining >= 0)
    # A stretch that closes between two switches leaves one switch.
    for closed in np.flatnonzero(switch[:-1] & switch[1:] & (bounds[2:-1] < bounds[1:-2])):
        bounds[closed + 1 : closed + 3] = bounds[closed + 1 : closed + 3].sum() / 2
    return rearranged(moved, layout.spells(bounds), lineup)


def rearranged(lineup: Lineup, spells: list[Spell], source: Lineup) -> Lineup:
    """The lineup with these spells. ``source`` has the shares ahead, if the lineup assumes none."""
    layout, bounds = arrange(lineup.curves, spells)
    assumed = lineup.assumed if lineup.is_implicit else source.ahead
    found = Lineup(lineup.curves, layout, lineup.prices, bounds[None], assumed)
    return with_unknowns(found, unknowns(found))
