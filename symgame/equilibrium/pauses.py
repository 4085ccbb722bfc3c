"""Pauses: ranges of types that all leave, and the ties between options that they bring.

Through a pause nobody joins, so each queue's rank and wait stand still. Two queues that tie before
it then tie throughout if m is affine in n, and so does a queue with leaving if V - m P is.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.curves import LEAVE, Curves
from symgame.equilibrium.jumps import jumps
from symgame.equilibrium.scanning import grid, within

_ROUNDING = 2**10


class Spell(NamedTuple):
    """An unbroken range of positions over which an option is in use."""

    option: int
    start: Any
    stop: Any


def without(spells: list[Spell], option: int, low: Any, high: Any) -> list[Spell]:
    """The spells with one option taken out between two positions."""
    kept = [spell for spell in spells if spell.option != option]
    for spell in spells:
        if spell.option == option:
            parts = (spell.start, min(spell.stop, low)), (max(spell.start, high), spell.stop)
            kept += [Spell(option, *part) for part in parts if part[0] < part[1]]
    return kept


def with_pauses(
    curves: Curves, prices: Array, spells: list[Spell]
) -> tuple[list[Spell], dict[Any, tuple[int, ...]]]:
    """The spells as pauses need them, and the queues that stop or resume together at a position."""
    if all(spell.option != LEAVE for spell in spells):
        return spells, {}
    spells = _without_idle(curves, prices, spells)
    pauses = list(_pauses(curves, spells))
    spells, groups = _bridged(curves, spells, pauses), {}
    for low, high in pauses:
        across = (x for x in spells if x.option != LEAVE and x.start < low and high <= x.stop)
        groups[low] = groups[high] = tuple(sorted(spell.option for spell in across))
        for option in groups[low]:
            spells = without(spells, option, low, high)
    groups.pop(curves.end, None)
    return spells, groups


def stands_in(curves: Curves, price: Any, low: Any, high: Any) -> bool:
    """Whether a queue that rests over a range in which some leave ties with leaving all along.

    If it does not resume nobody waits in it, so its cost must be parallel without a wait.
    """
    found = jumps(curves)
    if ((low <= found.after) & (found.before <= high)).any():
        return False
    wait = _steady(curves, partial(curves.leaving_wait, price=price), low, high)
    return bool(wait == 0) if high == curves.end else wait is not None


def handovers(curves: Curves, prices: Array, spells: list[Spell]) -> set[tuple[int, Any]]:
    """Each queue and position at which it hands over to leaving, or back, even in a mixture."""
    left, found = [spell for spell in spells if spell.option == LEAVE], set()
    for queue, _, stop in spells if left else ():
        later = (x.start for x in spells if x.option == queue and x.start >= stop)
        start = min(later, default=curves.end)
        rests = queue != LEAVE and any(stop <= x.start and x.stop <= start for x in left)
        if rests and stands_in(curves, prices[queue], stop, start):
            found |= {(queue, stop), (queue, start)}
    return found


def _steady(curves: Curves, f: Callable[[Array], Array], low: Any, high: Any) -> Any:
    """The value of a function that is constant between two positions; None if it is not."""
    _, at = grid(curves, np.array([low]), np.array([high]), np.zeros(0))
    values = f(at)
    return values[0] if _alike(curves, values, values[0]).all() else None


def _alike(curves: Curves, values: Any, other: Any) -> Array:
    return np.asarray(abs(values - other) <= abs(other) * curves.eps * _ROUNDING)


def _without_idle(curves: Curves, prices: Array, spells: list[Spell]) -> list[Spell]:
    """The spells, less the overlaps with leaving in which a queue could take nobody."""
    for _, first, last in [spell for spell in spells if spell.option == LEAVE]:
        for queue, start, stop in [spell for spell in spells if spell.option != LEAVE]:
            low, high = max(first, start), min(last, stop)
            if low < high and not _falls(curves, prices[queue], low, high):
                # At a rim it is leaving that gives way, so that the queues keep their order.
                rim = first < start < last < stop or start < first < stop < last
                spells = without(spells, LEAVE if rim else queue, low, high)
    return spells


def _falls(curves: Curves, price: Any, low: Any, high: Any) -> bool:
    """Whether the wait falls that would make a queue cost what leaving does."""
    # Over a sliver, rounding can hide the fall.
    reach = max(curves.width * curves.eps**0.25 - (high - low), 0)
    ends = np.array([[max(low - reach, curves.start)], [min(high + reach, curves.end)]])
    before, after = curves.leaving_wait(np.concatenate(within(curves, *ends)), price)
    return bool(after < before and not _alike(curves, before, after))


def _pauses(curves: Curves, spells: list[Spell]) -> Iterator[tuple[Any, Any]]:
    left = [spell for spell in spells if spell.option == LEAVE]
    reached = curves.start
    queued = sorted((spell.start, spell.stop) for spell in spells if spell.option != LEAVE)
    for start, stop in [*queued, (curves.end, curves.end)]:
        if reached < start and any(x.start < start and reached < x.stop for x in left):
            yield reached, start
        reached = max(reached, stop)


def _bridged(curves: Curves, spells: list[Spell], pauses: list[tuple[Any, Any]]) -> list[Spell]:
    """Join a queue's spells across a pause wherever it stays as good as the other queues.

    After its last spell it does so only if the money weight is constant from there on.
    """
    found: list[Spell] = []
    for spell in sorted(spells):
        resumes = found and found[-1].option == spell.option
        if resumes and _wait_per_price(curves, found[-1], spell.start, pauses) is not None:
            found[-1] = found[-1]._replace(stop=spell.stop)
        else:
            found.append(spell)
    for index in {spell.option: k for k, spell in enumerate(found)}.values():
        if _wait_per_price(curves, found[index], curves.end, pauses) == 0:
            found[index] = found[index]._replace(stop=curves.end)
    return found


def _wait_per_price(curves: Curves, spell: Spell, until: Any, pauses: list[tuple[Any, Any]]) -> Any:
    """Its one value over a queue's rest after this spell, if that rest has a pause; else None."""
    if spell.option == LEAVE or not any(spell.stop <= x and y <= until for x, y in pauses):
        return None
    return _steady(curves, curves.wait_per_price, spell.stop, until)
