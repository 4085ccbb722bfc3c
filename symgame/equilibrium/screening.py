"""The pairs of a stretch and an option in which the deviation check need not look for a gain."""

from collections.abc import Callable

import numpy as np

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.curves import LEAVE, product
from symgame.equilibrium.lineup import Lineup
from symgame.equilibrium.pauses import stands_in


def gain_bound(lineup: Lineup, options: Array) -> Callable[[Array, Array, Array], Array]:
    """A bound on the gain from these options: no type pays more than if it came with the last.

    It is asked of every stretch and queue, so it only looks up what is worked out here once.
    The cost of leaving need not be monotone, so it has no such bound.
    """
    curves, layout = lineup.curves, lineup.layout
    hosts = layout.first[:-1]
    money, time = curves.money(lineup.bounds), curves.time(lineup.bounds)
    longest, shortest = lineup.waits(options)
    own = lineup.charges[:, layout.option[hosts]], curves.rank(lineup.backs[:, hosts])
    # After the slots comes a column for each queue, where it is used no more.
    ranks = curves.rank(np.hstack([lineup.fronts, lineup.rears]))
    waits = np.hstack([longest, curves.zeros(*lineup.prices.shape)])

    def bound(row: Array, stretch: Array, option: Array) -> Array:
        slot = layout.next_slot(option, stretch)
        slot = np.where(slot < 0, len(layout.option) + option, slot)
        price = own[0][row, stretch] - lineup.prices[row, option]
        wait = shortest[row, hosts[stretch]] - waits[row, slot]
        # Both weights are monotone, so each term is largest at one end of the stretch.
        paying = np.maximum(money[row, stretch] * price, money[row, stretch + 1] * price)
        waiting = product(time[row, stretch + (wait > 0)], wait)
        gain = paying + own[1][row, stretch] - ranks[row, slot] + waiting
        return np.where(layout.leaves[stretch] | (option == LEAVE), np.inf, gain)

    return bound


def ties(lineup: Lineup) -> Array | None:
    """By row, stretch and option: whether a queue that is not in use costs just what leaving does.

    It has no gain of its own there. None if nobody leaves.
    """
    curves, layout = lineup.curves, lineup.layout
    if not layout.leaves.any():
        return None
    tied = np.zeros((len(lineup.bounds), len(layout), lineup.charges.shape[1]), bool)
    for first in np.flatnonzero(layout.leaves[1:]) + 1:
        for queue in set(layout.options[first - 1]) - {LEAVE, *layout.options[first]}:
            later = layout.stretch[(layout.option == queue) & (layout.stretch > first)]
            after = later.min(initial=len(layout))
            if later.size and not layout.leaves[after - 1]:
                continue
            for row, bounds in enumerate(lineup.bounds):
                rest = bounds[first], bounds[after]
                tied[row, first:after, queue] = stands_in(curves, lineup.prices[row, queue], *rest)
    return tied
