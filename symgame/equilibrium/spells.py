"""Which options each stretch uses, and how that follows from where each option is in use."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.curves import LEAVE as LEAVE
from symgame.equilibrium.curves import Curves
from symgame.equilibrium.pauses import Spell, handovers, with_pauses

# No option at all.
NONE = -2


@dataclass(frozen=True)
class Layout:
    """The options of each stretch, in the order of position.

    A *slot* is one option in one stretch. Slots are numbered stretch by stretch, and within one
    from leaving to the dearest queue.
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

    @cached_property
    def leaves(self) -> Array:
        """Whether leaving is an option of each stretch."""
        return np.asarray(self.option[self.first[:-1]] == LEAVE)

    @cached_property
    def queues(self) -> Array:
        """The queues that are in use."""
        return np.unique(self.option[self.option != LEAVE])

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
        """At each inner bound, an option that stops and one that starts; or `NONE`."""
        pairs = [(set(before), set(after)) for before, after in pairwise(self.options)]
        stopping = [min(before - after, default=NONE) for before, after in pairs]
        starting = [min(after - before, default=NONE) for before, after in pairs]
        return np.array(stopping, int), np.array(starting, int)

    def spells(self, bounds: Array) -> list[Spell]:
        since: dict[int, Any] = {}
        found = []
        for at, options in zip(bounds, map(set, (*self.options, ())), strict=True):
            found += [Spell(option, since.pop(option), at) for option in since.keys() - options]
            since |= dict.fromkeys(options - since.keys(), at)
        return found


def arrange(curves: Curves, prices: Array, spells: Iterable[Spell]) -> tuple[Layout, Array]:
    """The layout and bounds nearest to these spells in which each bound has one equation.

    At a bound one option starts, or one stops, or one takes over from a single other. A gap
    between spells becomes such a switch, and coinciding changes get a stretch of no width.
    Queues that pause together count as one option, and so does one that ties with leaving.
    """
    spells = _merged(curves, spells) or [Spell(int(curves.options(1)[0]), curves.start, curves.end)]
    spells, groups = with_pauses(curves, prices, _fitted(curves, prices, spells))
    events: list[tuple[Any, bool, int, tuple[int, ...]]] = []
    for option, start, stop in spells:
        # A group is the last to stop and the first to start.
        for at, joins, turn in (start, True, -1), (stop, False, 1):
            group = groups.get(at, ())
            if option not in group:
                events.append((at, joins, 0, (option,)))
            elif option == group[0]:
                events.append((at, joins, turn, group))
    using: set[int] = set()
    options: list[tuple[int, ...]] = []
    bounds: list[Any] = []
    swaps, stopped = handovers(curves, prices, spells), (NONE, curves.start)
    earlier = stopped
    for at, joins, _, changed in sorted(events):
        if at == curves.end and not joins:
            break
        using ^= set(changed)
        first, second = sorted([stopped, (changed[0], at)])
        swap = joins and first[0] == LEAVE and second in swaps
        if swap and changed == (LEAVE,) and earlier in swaps and not options[-1]:
            # Two queues that both tie with leaving hand over together.
            del options[-1], bounds[-1]
        earlier, stopped = stopped, (NONE if joins else changed[0], at)
        if options and (not options[-1] or swap or (at == curves.start and curves.level_start)):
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
    return kept


def _fitted(curves: Curves, prices: Array, spells: list[Spell]) -> list[Spell]:
    """Bring the spells within the support. One that overshoots an end is reflected there."""
    earliest = min(spell.start for spell in spells)
    staying = _survivors(curves, prices, {x.option for x in spells if x.stop >= curves.end})
    fitted = []
    for option, start, stop in spells:
        half = (min(stop, curves.end) - max(start, curves.start)) / 2
        if start <= curves.start:
            start = curves.start + (0 if curves.level_start else min(start - earliest, half))
        if stop >= curves.end:
            short = 0 if option in staying else min(stop - curves.end, half) or half / 64
            stop = curves.end - short
        fitted.append(Spell(option, start, stop))
    return fitted


def _survivors(curves: Curves, prices: Array, late: set[int]) -> set[int]:
    """Of options that would share the last stretch, those whose mixture asks the longest wait."""
    queues = late - {LEAVE}
    if not queues:
        return late
    longest = max(queues) if curves.directions.aligned else min(queues)
    queues = queues if curves.level_end else {longest}
    if LEAVE not in late:
        return queues
    last = np.array([curves.end], curves.dtype)
    (wait,) = curves.leaving_wait(last, prices[longest])
    return queues if wait > 0 else {LEAVE} if wait < 0 else {LEAVE, *queues}
