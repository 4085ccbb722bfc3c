"""Which options each stretch uses, and how that follows from where each option is in use."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.curves import Curves


class Spell(NamedTuple):
    """An unbroken range of positions over which an option is in use."""

    option: int
    start: Any
    stop: Any


@dataclass(frozen=True)
class Layout:
    """The options of each stretch, in the order of position.

    A *slot* is one option in one stretch. Slots are numbered stretch by stretch.
    """

    options: tuple[tuple[int, ...], ...]

    def __len__(self) -> int:
        return len(self.options)

    @cached_property
    def sizes(self) -> Array:
        return np.array([len(options) for options in self.options])

    @cached_property
    def first(self) -> Array:
        """The first slot of each stretch, and then the number of slots."""
        return np.append(0, np.cumsum(self.sizes))

    @cached_property
    def stretch(self) -> Array:
        """The stretch of each slot."""
        return np.repeat(np.arange(len(self)), self.sizes)

    @cached_property
    def option(self) -> Array:
        """The option of each slot."""
        return np.concatenate(self.options)

    @cached_property
    def mixed(self) -> Array:
        """The stretches that have several options."""
        return np.flatnonzero(self.sizes > 1)

    def slots(self, stretch: int) -> slice:
        return slice(self.first[stretch], self.first[stretch + 1])

    def next_slot(self, option: Array, stretch: Array) -> Array:
        """The option's slot in that stretch, or else its next one; -1 if it has no more."""
        order, keys = self._by_option
        slot = order[np.searchsorted(keys, option * len(self) + stretch)]
        return np.where(self.option[slot] == option, slot, -1)

    def uses(self, option: Array, stretch: Array) -> Array:
        slot = self.next_slot(option, np.clip(stretch, 0, len(self) - 1))
        return np.asarray((slot >= 0) & (self.stretch[slot] == stretch))

    @cached_property
    def _by_option(self) -> tuple[Array, Array]:
        keys = self.option * len(self) + self.stretch
        order = np.argsort(keys)
        return np.append(order, -1), keys[order]

    @cached_property
    def changes(self) -> tuple[Array, Array]:
        """At each inner bound, an option that leaves and one that joins; -1 for none."""
        pairs = [(set(before), set(after)) for before, after in pairwise(self.options)]
        leaving = [min(before - after, default=-1) for before, after in pairs]
        joining = [min(after - before, default=-1) for before, after in pairs]
        return np.array(leaving, int), np.array(joining, int)

    def spells(self, bounds: Array) -> list[Spell]:
        since: dict[int, Any] = {}
        found = []
        for at, options in zip(bounds, map(set, (*self.options, ())), strict=True):
            found += [Spell(option, since.pop(option), at) for option in since.keys() - options]
            since |= dict.fromkeys(options - since.keys(), at)
        return found


def arrange(curves: Curves, spells: Iterable[Spell]) -> tuple[Layout, Array]:
    """The layout and bounds nearest to these spells in which each bound has one equation.

    At a bound one option joins, or one leaves, or one takes over from a single other. A gap
    between spells becomes such a switch, and coinciding changes get a stretch of no width.
    """
    spells = _fitted(curves, _merged(curves, spells))
    events = sorted(
        [(spell.stop, False, spell.option) for spell in spells]
        + [(spell.start, True, spell.option) for spell in spells]
    )
    using: set[int] = set()
    options: list[tuple[int, ...]] = []
    bounds: list[Any] = []
    for at, joins, option in events:
        if at == curves.end and not joins:
            break
        using ^= {option}
        if options and (not options[-1] or (at == curves.start and curves.level_start)):
            options.pop()
            at = (bounds.pop() + at) / 2
        options.append(tuple(sorted(using)))
        bounds.append(at)
    if not options[-1]:
        del options[-1], bounds[-1]
    return Layout(tuple(options)), np.array([curves.start, *bounds[1:], curves.end], curves.dtype)


def _merged(curves: Curves, spells: Iterable[Spell]) -> list[Spell]:
    kept: list[Spell] = []
    for spell in sorted(spells):
        if not max(spell.start, curves.start) < min(spell.stop, curves.end):
            continue
        if kept and kept[-1].option == spell.option and spell.start <= kept[-1].stop:
            kept[-1] = kept[-1]._replace(stop=max(spell.stop, kept[-1].stop))
        else:
            kept.append(spell._replace(option=int(spell.option)))
    return kept or [Spell(0, curves.start, curves.end)]


def _fitted(curves: Curves, spells: list[Spell]) -> list[Spell]:
    """Bring the spells within the support. One that overshoots an end is reflected there."""
    earliest = min(spell.start for spell in spells)
    # Where waits differ, the last type is in the queue whose others would wait longest.
    late = [spell.option for spell in spells if spell.stop >= curves.end] or [0]
    survivor = max(late) if curves.directions.aligned else min(late)
    fitted = []
    for option, start, stop in spells:
        half = (min(stop, curves.end) - max(start, curves.start)) / 2
        if start <= curves.start:
            start = curves.start + (0 if curves.level_start else min(start - earliest, half))
        if stop >= curves.end:
            stays = curves.level_end or option == survivor
            stop = curves.end - (0 if stays else min(stop - curves.end, half) or half / 64)
        fitted.append(Spell(option, start, stop))
    return fitted
