"""The search for a type that gains by arriving at another time, for a one-expression cost."""

from collections.abc import Callable
from typing import Any

import numpy as np

from symgame.errors import NoAnswerError
from symgame.evaluation.to_numpy import raw_numpy, to_numpy
from symgame.notation.substitution import put
from symgame.theory.one_expression import Order

_TYPES = 96
# A gain below this share of the costs compared may be rounding.
_NOISE = 1e-10


def measure_regret(order: Order, arrival_time: Callable[[Any], Any]) -> float:
    """The largest gain on a grid of types. Raises `NoAnswerError` if it is more than rounding.

    Each type tries every other type's arrival, close neighbours included, and the times before
    the first arrival and after the last.
    """
    p = order.problem
    first, last = map(float, order.trial.ends)
    places = np.sin(np.pi / 2 * (np.arange(_TYPES) + 0.5) / _TYPES) ** 2
    places = np.sort(np.concatenate([places, places[::3] + 1e-3 * (places * (1 - places))[::3]]))
    types = last + (first - last) * places
    times = arrival_time(types)
    ahead = to_numpy(put(order.ahead.expr, p.trial), [p.v])(types)
    if (falls := np.diff(times) < -_NOISE * times[1:]).any() or times.min() < 0:
        raise NoAnswerError(
            f"The arrival time turns back near v = {types[np.argmax(falls)]:.6g}, so the types "
            "do not arrive in order."
        )
    earlier = times[-1] * (1 + np.geomspace(1e-2, 1e3, 24))
    # Arriving earlier earns at least the first type's rank, and later at worst the last rank.
    ranks = np.concatenate([ahead, np.full(len(earlier), ahead[-1]), np.ones(16)])
    waits = np.concatenate([times, earlier, times[0] * np.arange(16) / 16])
    moving = put(p.cost, p.trial).as_independent(p.F, p.t, as_Add=True)[1]
    (costs,) = raw_numpy([moving], [p.F, p.t, p.v])(ranks, waits, types[:, None])
    own = np.diagonal(costs)[:, None]
    if not np.isfinite(own).all():
        place = types[np.argmin(np.isfinite(own))]
        raise NoAnswerError(f"The cost has no finite value at the arrival of type {place:.6g}.")
    with np.errstate(all="ignore"):
        # An arrival whose cost has no value is not open to that type.
        gains = np.where(np.isnan(costs), 0.0, own - costs)
    scale = abs(own) + abs(np.median(costs, axis=1, keepdims=True))
    excess = gains - _NOISE * np.where(np.isfinite(scale), scale, abs(own) + np.median(abs(own)))
    if excess.max() > 0:
        who, where = np.unravel_index(np.argmax(excess), excess.shape)
        raise NoAnswerError(
            f"The first-order condition gives no equilibrium: type {types[who]:.6g} gains "
            f"{gains[who, where]:.3g} by waiting {waits[where]:.6g} in place of {times[who]:.6g}."
        )
    return float(gains.max())
