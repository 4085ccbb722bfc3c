"""Walls: the limits within which one layout of stretches is the equilibrium, and is allowed.

Between walls, revenue is a smooth function of the prices. Each wall has a slack, in either
arithmetic, that is not negative on the near side.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.curves import LEAVE, quotient
from symgame.equilibrium.lineup import Lineup
from symgame.equilibrium.margins import CHANCE, GAIN, JUMP, TILT, Margins, margins, measured

_MARGINS = {"gain": GAIN, "tilt": TILT, "chance": CHANCE, "jump": JUMP}
# A type that would lose more than this part of the rank cost is far from tempted.
_TEMPTED = 0.2
# Where a loss is level at the end of a stretch, rounding must not move its least value inside.
_AT_END = 1e-5


@dataclass(frozen=True)
class Wall:
    """One inequality.

    ``width`` keeps a stretch open, and ``share`` one that is the last of some queue. ``kink``
    keeps the bound before ``stretch`` on one ``side`` of a kink of the model. ``A2`` keeps the
    price gap below the queue ``option`` above ``limit``, and ``existence`` its longest wait
    below. ``level`` holds a first price on which the objective does not depend. The others are
    the margins of the deviation check, at the ``kink`` of that index or else a fraction ``place``
    along the stretch.
    """

    kind: str
    stretch: int = 0
    option: int = 0
    place: Any = 0.0
    kink: int | None = None
    side: int = 0
    limit: Any = None

    @property
    def key(self) -> tuple[str, int, int]:
        """What stays the same as the prices move."""
        return self.kind, self.stretch, self.option

    @property
    def is_tangent(self) -> bool:
        """Whether its type is wherever the margin is least, and so moves with the prices."""
        return bool(self.kink is None and 0 < self.place < 1)


def sole_stretches(lineup: Lineup) -> Array:
    """For each stretch, whether some queue has no other."""
    layout = lineup.layout
    once = np.bincount(layout.option - LEAVE)[layout.option - LEAVE] == 1
    once &= layout.option != LEAVE
    return np.logical_or.reduceat(once, layout.first[:-1])


def widths(lineup: Lineup) -> list[Wall]:
    return [Wall("share" if sole else "width", k) for k, sole in enumerate(sole_stretches(lineup))]


def kinks(lineup: Lineup) -> list[Wall]:
    every = lineup.curves.kinks
    return [
        Wall("kink", stretch, kink=kink, side=side)
        for stretch, after in enumerate(np.searchsorted(every, lineup.bounds[0, 1:-1]).tolist(), 1)
        for kink, side in ((after - 1, 1), (after, -1))
        if 0 <= kink < len(every)
    ]


def deviations(lineup: Lineup, mixes: bool) -> list[Wall]:
    """A wall wherever some type comes nearest to leaving its stretch."""
    found = margins(lineup, _TEMPTED)
    if mixes:
        # An end type to whom one queue is worth any price may have too thin a stretch for floats.
        outer = np.isin(found.at, lineup.bounds[0, [0, -1]])
        found = found.take(~(outer & (found.value == -np.inf)))
    return list(dict.fromkeys(from_margins(lineup, found, _AT_END)))


def from_margins(lineup: Lineup, found: Margins, snap: float = 0) -> Iterator[Wall]:
    curves, names = lineup.curves, {kind: name for name, kind in _MARGINS.items()}
    for kind, stretch, option, at in zip(
        *(x.tolist() for x in (found.kind, found.stretch, found.option, found.at)), strict=True
    ):
        low, high = lineup.bounds[0, stretch : stretch + 2]
        place = float((at - low) / (high - low)) if high > low else float(kind == TILT)
        wall = Wall(names[kind], stretch, option, place)
        near = np.flatnonzero(abs(curves.kinks - at) < curves.width * 1e-8).tolist()
        if min(place, 1 - place) <= snap:
            yield replace(wall, place=float(place > 0.5))
        elif near:
            side = 0 if kind != CHANCE else 1 if at > curves.kinks[near[0]] else -1
            yield replace(wall, kink=near[0], side=side)
        else:
            yield wall


def slacks(lineup: Lineup, walls: list[Wall]) -> Array:
    """A column for each wall."""
    values = lineup.curves.zeros(len(lineup.bounds), len(walls))
    for kind in {"margin" if wall.kind in _MARGINS else wall.kind for wall in walls}:
        names = _MARGINS if kind == "margin" else (kind,)
        columns = [index for index, wall in enumerate(walls) if wall.kind in names]
        values[:, columns] = _SLACKS[kind](lineup, [walls[index] for index in columns])
    return values


def recentred(lineup: Lineup, walls: list[Wall]) -> list[Wall]:
    """The walls, with each tangent type a Newton step nearer to where its margin is least."""
    tangent = [wall for wall in walls if wall.is_tangent]
    places = iter(_least(lineup, tangent)[1][0] if tangent else ())
    return [replace(wall, place=next(places)) if wall.is_tangent else wall for wall in walls]


def position(lineup: Lineup, wall: Wall) -> Any:
    """Where the type is that a margin speaks of."""
    return _positions(lineup, [wall], lineup.curves.numbers([wall.place]))[0, 0]


def _width(lineup: Lineup, walls: list[Wall]) -> Array:
    return np.diff(lineup.bounds)[:, [wall.stretch for wall in walls]]


def _kink(lineup: Lineup, walls: list[Wall]) -> Array:
    stretch, kink, side = np.array([(wall.stretch, wall.kink, wall.side) for wall in walls]).T
    return np.asarray((lineup.bounds[:, stretch] - lineup.curves.kinks[kink]) * side)


def _gap(lineup: Lineup, walls: list[Wall]) -> Array:
    gaps = np.diff(lineup.prices)[:, [wall.option - 1 for wall in walls]]
    return np.asarray(gaps / lineup.curves.numbers([walls[0].limit]) - 1)


def _existence(lineup: Lineup, walls: list[Wall]) -> Array:
    row, option = _flat(lineup, [wall.option for wall in walls])
    longest = lineup.wait(row, 0 * row, option, lineup.bounds[row, 0]).reshape(-1, len(walls))
    return np.asarray(1 - longest / lineup.curves.numbers([walls[0].limit]))


def _margin(lineup: Lineup, walls: list[Wall]) -> Array:
    return _least(lineup, walls)[0]


_SLACKS = {
    "width": _width,
    "share": _width,
    "kink": _kink,
    "A2": _gap,
    "existence": _existence,
    "margin": _margin,
}


def _least(lineup: Lineup, walls: list[Wall]) -> tuple[Array, Array]:
    """Each margin and its place. For a tangent type they are those of a parabola's vertex."""
    curves, tangent = lineup.curves, [k for k, wall in enumerate(walls) if wall.is_tangent]
    places = curves.numbers([wall.place for wall in walls])
    centre = places[tangent]
    room = np.minimum(centre, 1 - centre)
    step = np.minimum(room / 2, curves.eps**0.25)
    every = walls + 2 * [walls[k] for k in tangent]
    at = _positions(lineup, every, np.concatenate([places, centre - step, centre + step]))
    row, *keys = _flat(lineup, *zip(*((_MARGINS[x.kind], *x.key[1:]) for x in every), strict=True))
    found = Margins(keys[0], row, keys[1], keys[2], at.ravel(), at.ravel())
    values = measured(lineup, found, lineup).reshape(at.shape)
    values, before, after = np.split(values, [len(walls), len(walls) + len(tangent)], axis=1)
    slope, bend = (after - before) / 2, after + before - 2 * values[:, tangent]
    shift = np.where(bend > curves.eps**0.85, quotient(-slope, bend), 0)
    shift = np.maximum(np.minimum(shift, 0.9 * (1 - centre) / step), -0.9 * centre / step)
    values[:, tangent] += np.where(shift == 0, 0, shift * (slope + bend * shift / 2))
    places = np.repeat(places[None], len(values), axis=0)
    places[:, tangent] += shift * step
    return values, places


def _positions(lineup: Lineup, walls: list[Wall], places: Array) -> Array:
    curves, stretch = lineup.curves, np.array([wall.stretch for wall in walls])
    low, high = lineup.bounds[:, stretch], lineup.bounds[:, stretch + 1]
    at = np.where(places == 1, high, low + (high - low) * places)
    for index, wall in enumerate(walls):
        if wall.kink is not None:
            at[:, index] = beside_kink(lineup, wall)
    return np.asarray(at, curves.dtype)


def beside_kink(lineup: Lineup, wall: Wall) -> Any:
    """The nearest position that is surely on the wall's side of its kink."""
    curves = lineup.curves
    kink = curves.kinks[wall.kink]
    return kink + wall.side * 16 * curves.eps * max(abs(kink), curves.width)


def _flat(lineup: Lineup, *columns: Any) -> list[Array]:
    """The row of each entry of a table with these columns, and then its part of each."""
    rows = len(lineup.bounds)
    return [np.repeat(np.arange(rows), len(columns[0])), *(np.tile(x, rows) for x in columns)]
