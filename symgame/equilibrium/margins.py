"""The deviation check: by what margins a lineup is an equilibrium, and where they are least.

Three things can go wrong, and each opens or closes a stretch when its margin passes zero:

- ``GAIN``: a type gains by an option that its stretch does not use. The gain is largest at an
  end of the stretch, at a kink or a jump, or where its slope turns negative, so the search
  follows the slope. A gain of 1e-40 is lost in rounding, but the slope that causes it is not.
- ``TILT``: where one option takes over from another, their costs cross the wrong way.
- ``CHANCE``: in a shared stretch, an option would need a negative probability.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields
from functools import partial
from typing import Any

import numpy as np

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.curves import LEAVE, is_finite, product, quotient
from symgame.equilibrium.jumps import jumps
from symgame.equilibrium.lineup import Lineup
from symgame.equilibrium.scanning import dips, grid, peaks, within
from symgame.equilibrium.screening import gain_bound, ties

GAIN, TILT, CHANCE, JUMP = range(4)
# Pairs of a stretch and an option are taken in batches, so that memory stays linear.
_SCREENED, _SCANNED = 16_384, 1024


@dataclass(frozen=True)
class Margins:
    """Flat arrays. Each ``value`` has no unit, and is at least 0 at an equilibrium.

    For a ``TILT``, ``option`` is the queue that takes over at the end of ``stretch``. A ``JUMP``
    is a ``CHANCE`` at a kink of the weights, where the queue's rank would have to jump back.
    """

    kind: Array
    row: Array
    stretch: Array
    option: Array
    at: Array
    value: Array

    def take(self, index: Any) -> "Margins":
        return Margins(*(getattr(self, field.name)[index] for field in fields(self)))

    def __len__(self) -> int:
        return len(self.kind)


def margins(
    lineup: Lineup, below: Any = 0.0, among: Array | None = None, hints: Array | None = None
) -> Margins:
    """Each local minimum of a margin, except gains that are sure to fall short by ``below``.

    ``among`` has a column (row, stretch, option) for each pair to examine; the default is all.
    ``hints`` are float positions to look at, in place of the game's probes.
    """
    hints = lineup.curves.probes if hints is None else hints
    parts = [_located(lineup, GAIN, np.zeros((3, 0), int), lineup.curves.zeros(0))]
    every, tied = lineup.curves.options(lineup.prices.shape[1]), ties(lineup)
    bound = gain_bound(
        lineup, every if among is None else np.append(among[2], _host(lineup, among[1]))
    )
    for row, stretch, option in _pairs(lineup, among):
        used = lineup.layout.uses(option, stretch)
        mixing = np.unique((row * len(lineup.layout) + stretch)[used])
        for key in mixing[lineup.layout.sizes[mixing % len(lineup.layout)] > 1].tolist():
            parts += _chances(lineup, key // len(lineup.layout), key % len(lineup.layout), hints)
        pairs = np.array([row, stretch, option])[:, ~used]
        pairs = pairs if tied is None else pairs[:, ~tied[tuple(pairs)]]
        pairs = pairs[:, ~(bound(*pairs) < -below * lineup.curves.scale)]
        for start in range(0, pairs.shape[1], _SCANNED):
            parts += _gains(lineup, hints, pairs[:, start : start + _SCANNED], tied)
    columns = ([getattr(part, field.name) for part in parts] for field in fields(Margins))
    return Margins(*map(np.concatenate, columns))


def measured(lineup: Lineup, found: Margins, source: Lineup) -> Array:
    """The values in ``lineup`` of margins that were found in ``source``, of the same layout.

    One at a bound moves with it. Any other is a minimum, so its value is right to first order.
    """
    curves, values = lineup.curves, lineup.curves.zeros(len(found))
    low, high = (lineup.bounds[found.row, found.stretch + side] for side in (0, 1))
    at = np.minimum(np.maximum(curves.numbers(found.at), low), high)
    old = (source.bounds[found.row % len(source.bounds), found.stretch + k] for k in (0, 1))
    at = np.select([found.at == bound for bound in old], [low, high], at)
    for kind, measure in _MEASURES.items():
        if (mine := found.kind == kind).any():
            part = found.take(mine)
            values[mine] = measure(lineup, part.row, part.stretch, part.option, at[mine])
    return values


def _located(lineup: Lineup, kind: int, keys: Array, at: Array) -> Margins:
    row, stretch, option = keys
    values = _MEASURES[kind](lineup, row, stretch, option, at) if len(at) else at
    return Margins(np.full(len(at), kind), row, stretch, option, at, values)


def _pairs(lineup: Lineup, among: Array | None) -> Iterator[Any]:
    if among is not None:
        yield among
        return
    options = lineup.curves.options(lineup.prices.shape[1])
    shape = len(lineup.prices), len(lineup.layout), len(options)
    count, step = int(np.prod(shape)), len(options) * max(1, _SCREENED // len(options))
    for start in range(0, count, step):
        row, stretch, index = np.unravel_index(np.arange(start, min(start + step, count)), shape)
        yield row, stretch, options[index]


def _host(lineup: Lineup, stretch: Array) -> Array:
    return np.asarray(lineup.layout.option[lineup.layout.first[stretch]])


def _loss(lineup: Lineup, row: Array, stretch: Array, option: Array, at: Array) -> Array:
    """What a type loses by taking this option. What both cost alike is left out, not cancelled."""
    curves, host = lineup.curves, _host(lineup, stretch)
    if jumps(curves).at.size:
        # At a bound, it is the stretch's own side of a jump that counts.
        first, last = within(curves, *(lineup.bounds[row, stretch + k] for k in (0, 1)))
        at = np.where(jumps(curves).near(at).any(axis=1), np.clip(at, first, last), at)
    price = lineup.charges[row, option] - lineup.charges[row, host]
    place = lineup.rank(row, stretch, option, at)
    offered = lineup.rank_cost(option, place, at)

    def at_positions(at: Array) -> Array:
        rank = lineup.rank_cost(option, place, at) if curves.can_leave else offered
        rank = rank - lineup.rank_cost(host, lineup.rank(row, stretch, host, at), at)
        wait = lineup.wait(row, stretch, option, at) - lineup.wait(row, stretch, host, at)
        return lineup.total(at, price, rank, wait)

    losses = at_positions(at)
    if (lost := np.asarray(losses != losses)).any():
        losses = np.where(lost, at_positions(curves.inside(at)), losses)
    if curves.first_leaves:
        offered = np.where(
            (option == LEAVE) & (at == curves.start), -np.inf * curves.scale, offered
        )
    return np.asarray(np.where(offered == -np.inf, offered, losses) / curves.scale)


def _slope(lineup: Lineup, row: Array, stretch: Array, option: Array, at: Array) -> Array:
    """The slope of the gain, beside the size of the two terms that make it.

    Each arrival time is already the best, so only the slopes of the weights count.
    """
    host = _host(lineup, stretch)
    wait = lineup.wait(row, stretch, host, at) - lineup.wait(row, stretch, option, at)
    price = lineup.charges[row, host] - lineup.charges[row, option]
    bought = product(lineup.curves.wait_per_price(at), price)
    if (away := (host == LEAVE) | (option == LEAVE)).any():
        asked = lineup.curves.leaving_wait(at[away])
        bought[away] += np.where(host[away] == LEAVE, -asked, asked)
    size = abs(wait) + abs(bought)
    slope = quotient(wait - bought, np.where(size == 0, 1, size))
    return np.where(is_finite(size), slope, (wait > bought) * 1 - (wait < bought))


def _chance(lineup: Lineup, row: Array, stretch: Array, option: Array, at: Array) -> Array:
    values = lineup.curves.zeros(len(at))
    first, last = within(lineup.curves, *(lineup.bounds[row, stretch + k] for k in (0, 1)))
    at = np.minimum(np.maximum(at, first), last)
    for index in np.unique(stretch).tolist():
        mine = stretch == index
        column = np.searchsorted(lineup.layout.options[index], option[mine])
        chances = lineup.probabilities(row[mine], index, at[mine])
        values[mine] = chances[np.arange(len(column)), column]
    empty = lineup.curves.is_empty(at)
    if lineup.curves.digits is None and lineup.curves.costs.endless:
        # A quotient by a density that underflows says nothing.
        values[(lineup.curves.density(at) < 1e-250) & ~empty] = 1
    if empty.any():
        # Where there is nobody, a rank must not move at all.
        keys, at = (row[empty], stretch[empty], option[empty]), at[empty]
        step = (last - first)[empty] * 1e-3
        sides = np.maximum(at - step, first[empty]), np.minimum(at + step, last[empty])
        low, high = (np.where(lineup.curves.is_empty(x), x, at) for x in sides)
        moved = lineup.rank(*keys, high) - lineup.rank(*keys, low)
        values[empty] = np.where(moved < -(lineup.curves.eps**0.7), -1, values[empty])
    return values


def _jump(lineup: Lineup, row: Array, stretch: Array, option: Array, at: Array) -> Array:
    """1 where the rank passes a kink smoothly, and otherwise the size of its jump."""
    curves = lineup.curves
    step = np.maximum(abs(at), curves.width) * curves.eps * 8
    jump = lineup.rank(row, stretch, option, at + step)
    jump = jump - lineup.rank(row, stretch, option, at - step)
    return np.where(abs(jump) < curves.eps**0.7, 1, jump)


_MEASURES: dict[int, Callable[..., Array]] = {
    GAIN: _loss,
    TILT: _slope,
    CHANCE: _chance,
    JUMP: _jump,
}


def _gains(lineup: Lineup, hints: Array, keys: Array, tied: Array | None) -> list[Margins]:
    layout, (row, stretch, option) = lineup.layout, keys
    low, high = lineup.bounds[row, stretch], lineup.bounds[row, stretch + 1]
    # Beside a stretch that uses the option the gain is zero. So is its slope, if both are used.
    used, stays = (
        np.array([layout.uses(x, stretch + side) for side in (-1, 1)])
        for x in (option, _host(lineup, stretch))
    )
    if tied is not None:
        # A queue that goes on costing what leaving does meets it as if it stayed in use.
        beside = np.clip([stretch - 1, stretch + 1], 0, len(layout) - 1)
        stays |= (option == LEAVE) & tied[row, beside, _host(lineup, stretch)]

    def slope(index: Array, at: Array) -> Array:
        return _slope(lineup, row[index], stretch[index], option[index], at)

    who, at = peaks(lineup.curves, slope, low, high, hints, level=used & stays)
    own = ~(used[0, who] & (at == low[who])) & ~(used[1, who] & (at == high[who]))
    found, away = jumps(lineup.curves), layout.leaves[stretch] | (option == LEAVE)
    spanned = (low[:, None] < found.before) & (found.after < high[:, None])
    pair, jump = np.nonzero(away[:, None] & spanned)
    who = np.concatenate([who[own], pair, pair])
    at = np.concatenate([at[own], found.before[jump], found.after[jump]])
    gains = _located(lineup, GAIN, keys[:, who], at)
    switch = used[1] & ~stays[1] & ~(away & found.near(high).any(axis=1))
    return [gains, _located(lineup, TILT, keys[:, switch], high[switch])]


def _chances(lineup: Lineup, row: int, stretch: int, hints: Array) -> list[Margins]:
    """The least probabilities of leaving, and of the outer queues, which bound those between."""
    curves, options = lineup.curves, lineup.layout.options[stretch]
    low, high = lineup.bounds[row, stretch : stretch + 2]
    _, at = grid(curves, np.array([low]), np.array([high]), hints)
    kinks = curves.kinks[(curves.kinks > low) & (curves.kinks < high)]
    found = []
    for option in sorted({options[0], options[options[0] == LEAVE], options[-1]}):
        key = np.array([[row], [stretch], [option]])
        index, places = dips(curves, partial(_chance_at, lineup, key), at)
        # One at an end is named by the bound, and measured just inside it.
        places = np.select([index == 0, index == len(at) - 1], [low, high], places)
        found.append(_located(lineup, CHANCE, key.repeat(len(places), axis=1), places))
        found.append(_located(lineup, JUMP, key.repeat(len(kinks), axis=1), kinks))
    return found


def _chance_at(lineup: Lineup, key: Array, at: Array) -> Array:
    return _located(lineup, CHANCE, key.repeat(len(at), axis=1), at).value
