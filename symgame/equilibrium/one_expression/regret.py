"""The search for a type that gains by arriving at another time, for a one-expression cost."""

from collections.abc import Callable
from typing import Any

import numpy as np

from symgame.equilibrium.adapter import Array, Numbers
from symgame.equilibrium.one_expression.type_line import type_line
from symgame.equilibrium.scanning import peaks
from symgame.errors import NoAnswerError
from symgame.evaluation.to_numpy import raw_numpy, to_numpy
from symgame.notation.substitution import put
from symgame.theory.one_expression import Order

_TYPES = 96
# A gain below this share of the costs compared may be rounding.
_NOISE = 1e-10
_ROUNDING = 1e-13


class _Positions:
    """Floats from 0 at the first type to 1 at the last that is tried."""

    eps, digits, kinks, width = 2.0**-52, None, np.zeros(0), 1.0

    def numbers(self, values: Numbers) -> Array:
        return np.asarray(values, float)


@np.errstate(all="ignore")
def measure_regret(order: Order, arrival_time: Callable[[Any], Any]) -> float:
    """The largest gain found. Raises `NoAnswerError` if it is more than rounding.

    An option is the arrival of some type, or a time before the first arrival or after the last.
    As for the queues of a game, `peaks` finds the types who gain most by each option.
    """
    p, line = order.problem, type_line(order)
    ahead = to_numpy(put(order.ahead.expr, p.trial), [p.v])
    moving = put(p.cost, p.trial).as_independent(p.F, p.t, as_Add=True)[1]
    cost = raw_numpy([moving], [p.F, p.t, p.v])

    def type_at(at: Any) -> Any:
        return line.samples(1 - at)

    def own_cost(at: Array) -> Array:
        types, index = np.unique(type_at(at), return_inverse=True)
        costs = cost(ahead(types), arrival_time(types), types)[0]
        if not np.isfinite(costs).all():
            place = types[np.argmin(np.isfinite(costs))]
            raise NoAnswerError(f"The cost has no finite value at the arrival of type {place:.6g}.")
        return np.asarray(costs[index])

    def offer(option: Array, at: Array) -> Array:
        costs = cost(ranks[option], waits[option], type_at(at))[0]
        # An arrival whose cost has no value is not open to that type.
        return np.where(np.isnan(costs), np.inf, costs)

    def slope(option: Array, at: Array) -> Array:
        # A difference of gains, since the envelope theorem would take the solution on trust.
        around = at + np.outer([-1e-4, 1e-4], np.minimum(at, 1 - at))
        own = own_cost(around.ravel()).reshape(around.shape)
        before, after = own - offer(option, around)
        return np.where(abs(after - before) < _ROUNDING * abs(own[0]), 0, after - before)

    places = np.sin(np.pi / 2 * (np.arange(_TYPES) + 0.5) / _TYPES) ** 2
    tried = type_at(places)
    ranks, waits = _options(tried, ahead(tried), arrival_time(tried))
    low, high = (np.full(len(waits), end) for end in places[[0, -1]])
    option, at = peaks(_Positions(), slope, low, high, places)
    own = own_cost(at)
    gains, size = own - offer(option, at), abs(own)
    usual = abs(np.median(cost(ranks, waits, type_at(at)[:, None])[0], axis=1))
    excess = gains - _NOISE * (size + np.where(np.isfinite(usual), usual, np.median(size)))
    if excess.max() > 0:
        worst = np.argmax(excess)
        who = type_at(at[worst])
        raise NoAnswerError(
            f"The first-order condition gives no equilibrium: type {who:.6g} gains "
            f"{gains[worst]:.3g} by waiting {waits[option[worst]]:.6g} in place of "
            f"{arrival_time(np.array([who]))[0]:.6g}."
        )
    return max(float(gains.max()), 0.0)


def _options(types: Array, ahead: Array, times: Array) -> tuple[Array, Array]:
    """The ranks and waits on offer, given those of some types in their order of arrival."""
    if (rises := np.diff(times) > _NOISE * times[:-1]).any() or times.min() < 0:
        raise NoAnswerError(
            f"The arrival time turns back near v = {types[np.argmax(rises)]:.6g}, so the types "
            "do not arrive in order."
        )
    earlier, later = times[0] * (1 + np.geomspace(1e-2, 1e3, 24)), times[-1] * np.arange(16) / 16
    # Arriving earlier earns at least the first type's rank, and later at worst the last rank.
    ranks = np.concatenate([ahead, np.full(len(earlier), ahead[0]), np.ones(len(later))])
    return ranks, np.concatenate([times, earlier, later])
