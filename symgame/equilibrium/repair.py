"""The active-set loop: solve for the bounds, and open or close a stretch where a margin fails."""

from typing import Any

import numpy as np

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.curves import LEAVE
from symgame.equilibrium.equations import (
    kept_open,
    residuals,
    unknowns,
    with_unknowns,
)
from symgame.equilibrium.lineup import Lineup
from symgame.equilibrium.margins import GAIN, JUMP, TILT, Margins, margins
from symgame.equilibrium.newton import converge, rearranged
from symgame.equilibrium.pauses import Spell, without
from symgame.equilibrium.spells import NONE, Layout

# Below this, floats cannot be trusted with the sign of a margin.
FLOAT_DOUBT = 1e-9
# A fault below this may open a stretch that floats cannot solve for.
SLIGHT = 1e-6
_MOST_ROUNDS = 16
_DEEPEST = 36


def mend(lineup: Lineup) -> Lineup | None:
    """An equilibrium, as far as floats can tell, reached from this lineup; None if none is.

    A stretch that is too thin for floats may be missing from it.
    """
    curves, lineup, nearly = lineup.curves, _fronted(lineup), None
    seen: set[Layout] = set()
    worst: list[float] = []
    for _ in range(_MOST_ROUNDS):
        solved = converge(lineup)
        if solved is None or solved.layout in seen:
            break
        found = margins(solved, FLOAT_DOUBT)
        faults = found.take(found.value < -FLOAT_DOUBT)
        if not len(faults):
            return solved
        worst.append(min(-faults.value[faults.kind == GAIN].min(initial=0), 1e9))
        if len(worst) > 2 and min(worst[-2:]) > min(worst[:-2]) > 1e-4:
            break
        outer = (faults.at == curves.start) | (faults.at == curves.end)
        outer &= np.isin(faults.option, [*set.union(*curves.keepers(lineup.prices.shape[1]))])
        nearly = solved if (outer | (faults.value > -SLIGHT)).all() else nearly
        seen.add(solved.layout)
        lineup = repaired(solved, faults)
    return nearly


def repaired(lineup: Lineup, faults: Margins) -> Lineup:
    """The lineup with a small stretch opened at each fault that is not another's consequence."""
    if (fronted := _fronted(lineup)) is not lineup:
        return fronted
    layout, bounds, eps = lineup.layout, lineup.bounds[0], lineup.curves.eps
    spells = layout.spells(bounds)
    # A wrong tilt causes gains beside it, and one gain in a stretch is mostly part of another.
    tilted = faults.stretch[faults.kind == TILT]
    busy, opened = {*tilted, *(tilted + 1)}, set()
    # A constant service value can make a gain level. It then belongs to the first type that has it.
    size = faults.value.astype(np.float32 if lineup.curves.can_leave else float)
    first = faults.at.astype(float) * lineup.curves.can_leave
    for index in np.lexsort((first, size, faults.kind != JUMP)):
        kind, stretch, option, at = (
            x[index] for x in (faults.kind, faults.stretch, faults.option, faults.at)
        )
        # Newton's method finds the true width more surely from below.
        sliver = max(min(-faults.value[index], eps**0.25), eps**0.75)
        if kind == TILT:
            reach = min(np.diff(bounds[stretch : stretch + 3])) * sliver
            spells.append(Spell(option, at - reach, at + reach))
        elif stretch not in busy and (kind != GAIN or option not in opened):
            busy.add(stretch)
            opened.add(option)
            if kind == GAIN:
                spells = _opened(lineup, spells, stretch, option, at, sliver)
            else:
                spells = without(spells, option, *_ironed(lineup, stretch, option, at))
    return _sounded(rearranged(lineup, spells, lineup), layout)


def _fronted(lineup: Lineup) -> Lineup:
    """If being first of all is worth any price, the dearest queue starts with the first type."""
    curves, layout, top = lineup.curves, lineup.layout, lineup.prices.shape[1] - 1
    if not curves.steep_front or top in layout.options[0] or top not in curves.options(top + 1):
        return lineup
    spells, sliver = layout.spells(lineup.bounds[0]), curves.eps**0.25
    if curves.level_start:
        # A grid misses the small probabilities with which it starts.
        starts = [spell.start for spell in spells if spell.option == top]
        seen = min([lineup.bounds[0, 1], *starts])
        spells.append(
            Spell(top, curves.start, seen if seen in starts else (curves.start + seen) / 2)
        )
    else:
        spells = _opened(lineup, spells, 0, top, curves.start, sliver)
    return _sounded(rearranged(lineup, spells, lineup), layout)


def _sounded(lineup: Lineup, before: Layout) -> Lineup:
    """Find the order of magnitude of an outer stretch that has just opened and cannot close."""
    curves = lineup.curves
    for index, end in kept_open(lineup):
        side = 0 if end == curves.start else -1
        if before.options[side] == lineup.layout.options[side]:
            continue
        depths = np.unique((1.3 ** np.arange(_DEEPEST)).astype(int))
        span = lineup.bounds[0, 2 if side == 0 else -3] - end
        places = end + span * curves.numbers([0.5])[0] ** depths.astype(curves.dtype)
        places = places[abs(places - end) > abs(end) * curves.eps * 2**10]
        points = np.repeat(unknowns(lineup), len(places), axis=0)
        points[:, index] = places
        values = residuals(with_unknowns(lineup, points))[:, index]
        # So near the end that the queue is sure to be better, and no nearer.
        short = np.flatnonzero(values > 0 if side == 0 else values < 0)
        if len(places):
            chosen = min(short.max(initial=-1) + 1, len(places) - 1)
            lineup = with_unknowns(lineup, points[chosen, None])
    return lineup


def _opened(
    lineup: Lineup, spells: list[Spell], stretch: int, option: int, at: Any, sliver: Any
) -> list[Spell]:
    """Let the types beside ``at`` use the option: alone if their gain peaks at a corner."""
    curves, bounds = lineup.curves, lineup.bounds[0]
    low, high = bounds[stretch : stretch + 2]
    reach = (high - low) * sliver
    hosts = lineup.layout.options[stretch]
    corner = at in (low, high)
    if option == LEAVE and corner and curves.start < at < curves.end:
        # The cost is smooth where an option enters a mixture or drops out.
        corner = NONE not in np.array(lineup.layout.changes)[:, stretch - (at == low)]
    corner = corner or (abs(curves.kinks - at) < reach).any()
    if corner and (len(hosts) == 1 or option == LEAVE):
        for host in {spell.option for spell in spells}:
            spells = without(spells, host, at - reach, at + reach)
    return [*spells, Spell(option, max(at - reach, curves.start), min(at + reach, curves.end))]


def _ironed(lineup: Lineup, stretch: int, option: int, at: Any) -> tuple[Any, Any]:
    """The range around ``at`` over which a queue's rank should rest, where it now falls back."""
    curves, (low, high) = lineup.curves, lineup.bounds[0, stretch : stretch + 2]
    count = int(-np.log2(float(curves.eps**0.5)) * 2)
    parts = 0.5 ** (np.arange(count) / 2)
    parts = np.unique(np.append(parts, np.linspace(0, 1, 17)[1:]))
    places = np.concatenate([at + (low - at) * parts[::-1], at + (high - at) * parts])
    keys: list[Array] = [np.full(len(places), x) for x in (0, stretch, option)]
    ranks = lineup.rank(keys[0], keys[1], keys[2], curves.inside(places))
    left, right = ranks[: len(parts)], ranks[len(parts) :]
    level = (left.max() + right.min()) / 2
    first = max(int(np.argmax(left >= level)) - 1, 0)
    last = min(len(places) - int(np.argmax(right[::-1] <= level)), len(places) - 1)
    return (low if first == 0 else places[first]), (
        high if last == len(places) - 1 else places[last]
    )
