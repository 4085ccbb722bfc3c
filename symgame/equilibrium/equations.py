"""The equations that fix the bounds of the stretches, and their derivatives.

Each inner bound has one equation. Where one option takes over from another, their costs are
equal. Where an option enters a mixture, its rank is the one that the mixture asks for; where it
drops out, its wait is. Between them these make the costs equal throughout a shared stretch.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from flint import arb, arb_mat

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.curves import LEAVE, Curves, is_finite, product, quotient
from symgame.equilibrium.jumps import across_jumps, jumps
from symgame.equilibrium.lineup import Lineup
from symgame.equilibrium.spells import NONE
from symgame.evaluation.to_ball import precision
from symgame.notation.digits import Digits


def residuals(lineup: Lineup) -> Array:
    """For each row, values that vanish at an equilibrium; as many as there are `unknowns`."""
    curves, layout = lineup.curves, lineup.layout
    stopping, starting = layout.changes
    before = np.arange(len(layout) - 1)
    at, values = lineup.bounds[:, 1:-1], curves.zeros(len(lineup.bounds), len(before))
    enters, drops = stopping == NONE, starting == NONE
    switches = ~enters & ~drops
    # The slots that are compared: each end of the bound has one, or both are on its mixed side.
    left = np.where(enters, layout.first[before], layout.next_slot(stopping, before))
    right = np.where(drops, layout.first[before + 1], layout.next_slot(starting, before + 1))
    price, rank, wait = (np.zeros_like(values) for _ in range(3))
    for slots, side, sign in (left, 1, 1), (right, 0, -1):
        option = layout.option[slots]
        price += sign * lineup.charges[:, option]
        for mine, leaving in (switches, curves.leaving), (enters, curves.leaving_rank):
            ranks = lineup.ranks_around(slots[mine])[side]
            rank[:, mine] += sign * lineup.rank_cost(option[mine], ranks, at[:, mine], leaving)
        if not enters.all():
            wait += sign * lineup.waits(layout.option)[side][:, slots]
        if (away := drops & (option == LEAVE)).any():
            wait[:, away] += sign * curves.leaving_wait(at[:, away])

    values[:, switches] = lineup.total(*(x[:, switches] for x in (at, price, rank, wait)))
    if jumps(curves).at.size:
        sign = (switches & (stopping == LEAVE)) * 1 - (switches & (starting == LEAVE))
        mine = sign != 0
        values[:, mine] = across_jumps(curves, at[:, mine], values[:, mine], sign[mine])
    bought = product(curves.rank_per_price(at[:, enters]), price[:, enters])
    values[:, enters] = rank[:, enters] + bought
    spare = wait[:, drops] - product(curves.wait_per_price(at[:, drops]), price[:, drops])
    values[:, drops] = curves.time(at[:, drops]) * spare
    if curves.first_leaves and switches[:1].any() and layout.leaves[0]:
        # Both costs vanish with the time weight, which would make the first type a root.
        values[:, 0] *= curves.time(curves.start + curves.width / 2) / curves.time(at[:, 0])
    values = values / curves.scale
    if lineup.is_implicit:
        return np.hstack([values, (lineup.assumed - lineup.ahead)[:, _paid(lineup)]])
    return np.asarray(values)


def unknowns(lineup: Lineup) -> Array:
    """The inner bounds, and then the shares ahead of the queues if mixtures depend on those."""
    if lineup.is_implicit:
        assert lineup.assumed is not None
        return np.hstack([lineup.bounds[:, 1:-1], lineup.assumed[:, _paid(lineup)]])
    return lineup.bounds[:, 1:-1]


def with_unknowns(lineup: Lineup, values: Array) -> Lineup:
    """A lineup of one row, repeated with each row of these values for its unknowns."""
    many = lineup.rows(np.zeros(len(values), int))
    inner = len(lineup.layout) - 1
    many.bounds[:, 1:-1] = values[:, :inner]
    if not lineup.is_implicit:
        return many
    assumed = lineup.curves.zeros(*many.prices.shape)
    assumed[:, _paid(lineup)] = values[:, inner:]
    return replace(many, assumed=assumed)


def _paid(lineup: Lineup) -> slice:
    """The queues that have an occupied one ahead of them."""
    return slice(lineup.layout.option.max())


def nudges(lineup: Lineup) -> Array:
    """For each unknown, a step that suits a difference quotient. It points into more room."""
    curves, bounds = lineup.curves, lineup.bounds[0]
    at, widths = bounds[1:-1], np.diff(bounds)
    room = np.minimum(at - curves.start, curves.end - at)
    least = np.full(len(at), curves.width * curves.eps**0.5)
    least[[index for index, _ in kept_open(lineup)]] = 0
    room = np.maximum(room, least)
    steps = (room * np.maximum(abs(at), room) * curves.eps) ** 0.5
    upwards = np.where(widths[1:] == widths[:-1], at < curves.end, widths[1:] > widths[:-1])
    shares = unknowns(lineup)[0, len(at) :]
    share_steps = (np.maximum(shares, curves.eps**0.5) * curves.eps) ** 0.5
    return np.append(np.where(upwards, steps, -steps), share_steps)


def kept_open(lineup: Lineup) -> list[tuple[int, Any]]:
    """The outer stretches that may be tiny but never close: their unknown, and their end."""
    curves, options = lineup.curves, lineup.layout.options
    if len(options) == 1:
        return []
    first, last = curves.keepers(lineup.prices.shape[1])
    sides = (
        (0, curves.start, first, options[:2]),
        (len(options) - 2, curves.end, last, options[::-1]),
    )
    return [
        (index, end)
        for index, end, keepers, (outer, inner, *_) in sides
        if len(outer) == 1 and outer[0] in keepers and not keepers.issuperset(inner)
    ]


def jacobian(lineup: Lineup, outputs: Callable[[Lineup], Array] = residuals) -> Array:
    """The derivatives of each output by each unknown, for a lineup of one row."""
    point = unknowns(lineup)
    moved = np.vstack([point, point + np.diag(nudges(lineup))])
    values = outputs(with_unknowns(lineup, moved))
    return quotient((values[1:] - values[0]).T, np.diag(moved[1:]) - point[0])


def sharp_jacobian(lineup: Lineup) -> Array:
    """The Jacobian of the residuals to two thirds of the working digits, at twice the cost."""
    point = unknowns(lineup)
    steps = (point + nudges(lineup) / lineup.curves.eps ** (1 / 6) - point)[0]
    steps = np.where(abs(steps) * 8 < _room(lineup), steps, (point + nudges(lineup) - point)[0])
    moved = np.vstack([point, point + np.diag(steps), point + np.diag(2 * steps)])
    values = residuals(with_unknowns(lineup, moved))
    near, far = np.split(values[1:] - values[0], 2)
    return np.asarray((2 * near - far / 2).T / steps)


def _room(lineup: Lineup) -> Array:
    """How far each unknown may move before it meets a kink or an end."""
    curves, inner = lineup.curves, len(lineup.layout) - 1
    point, rims = unknowns(lineup)[0], np.append(curves.kinks, [curves.start, curves.end])
    return np.append(abs(point[:inner, None] - rims).min(axis=1), point[inner:])


def responses(lineup: Lineup, outputs: Callable[[Lineup], Array]) -> Array:
    """The derivatives of each output by P_1..P_{L-1}, as the unknowns keep to their equations.

    The lineup has one row. They are difference quotients, right to half the working digits.
    """
    prices = lineup.prices[0]
    steps = (np.diff(prices) * prices[1:] * lineup.curves.eps) ** 0.5
    moved = prices + np.diag(np.append(0 * prices[0], steps))
    many = replace(lineup.rows(np.zeros(len(prices), int)), prices=moved)
    values = _both(many, outputs)
    return implicitly(lineup, outputs, (values[1:] - values[0]).T / (np.diag(moved) - prices)[1:])


def implicitly(lineup: Lineup, outputs: Callable[[Lineup], Array], direct: Array) -> Array:
    """The implicit function theorem. ``direct`` has the partials of residuals, then outputs."""
    count = unknowns(lineup).size
    if not count:
        return direct
    partials = jacobian(lineup, lambda many: _both(many, outputs))
    moves = solve_linear(lineup.curves, partials[:count], -direct[:count])
    return np.asarray(direct[count:] + _times(lineup.curves, partials[count:], moves))


def _both(lineup: Lineup, outputs: Callable[[Lineup], Array]) -> Array:
    return np.hstack([residuals(lineup), outputs(lineup)])


def _times(curves: Curves, sparse: Array, other: Array) -> Array:
    used = [np.flatnonzero(row != 0) for row in sparse]
    rows = [row[index] @ other[index] for row, index in zip(sparse, used, strict=True)]
    return np.array(rows, curves.dtype)


def solve_linear(curves: Curves, matrix: Array, right: Array) -> Array:
    """The solution for each column of ``right``; nan if the matrix is singular."""
    if not right.size:
        return right
    if not (is_finite(matrix).all() and is_finite(right).all()):
        return right * curves.nan
    try:
        if matrix.dtype == float:
            size = abs(right).max() or 1
            return curves.numbers(np.linalg.solve(matrix, (right / size).astype(float))) * size
        with precision(4 * (curves.digits or 16)):
            left, sides = (arb_mat([[_ball(x) for x in row] for row in y]) for y in (matrix, right))
            solved = left.solve(sides, algorithm="approx")
            return curves.numbers([[Digits(x) for x in row] for row in solved.tolist()])
    except (np.linalg.LinAlgError, ZeroDivisionError):
        return right * curves.nan


def _ball(number: Any) -> arb:
    negative, mantissa, exponent, _ = Digits(number)._mpf_
    return arb((-mantissa if negative else mantissa, exponent))
