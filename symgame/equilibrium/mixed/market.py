"""A game's ingredients as float functions, with types in their order of arrival."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import sympy

from symgame.equilibrium.mixed.finite import Array
from symgame.evaluation.to_numpy import raw_numpy, to_numpy
from symgame.model.game import Game
from symgame.runtime.effort import remembered
from symgame.theory.forms import derive

Curve: TypeAlias = Callable[[Array], Array]


@dataclass(frozen=True)
class Market:
    """Functions of the position x = direction * v, along which the time weight rises."""

    game: Game
    direction: int
    low: float
    high: float
    kinks: tuple[float, ...]
    cdf: Curve
    time_weight: Curve
    time_slope: Curve
    money_weight: Curve
    rank: Curve
    rank_slope: Curve
    # The waiting cost g(T) in a single queue.
    single_wait: Curve
    # The size of the rank cost, which is the natural unit of regret.
    scale: float

    def __reduce__(self) -> tuple[Any, ...]:
        # Compiled functions cannot be pickled, so a copy compiles them again.
        return market, (self.game,)


@remembered(32)
def market(game: Game) -> Market:
    forms, direction = derive(game), game.time_direction
    support = game.substitute(game.A), game.substitute(game.B)
    ends = [float(end) for end in support]

    def along(function: Any) -> Curve:
        return lambda x: np.asarray(function(np.clip(direction * x, ends[0], ends[1])))

    def of_type(expr: Any) -> Curve:
        return along(to_numpy(game.substitute(expr), [game.v], domain={game.v: support}))

    def of_fraction(expr: Any) -> Curve:
        compiled = raw_numpy([game.substitute(expr)], [game.F])
        # A rank cost may be infinite at either end.
        return lambda F: compiled(np.clip(F, 1e-200, 1 - 2e-16))[0] + np.zeros_like(F)

    cdf, rank = along(_cdf(game, *ends)), of_fraction(game.rank)
    low, high = sorted(direction * end for end in ends)
    return Market(
        game=game,
        direction=direction,
        low=low,
        high=high,
        kinks=tuple(sorted(direction * float(kink) for kink in game.breakpoints)),
        cdf=cdf if direction > 0 else lambda x: 1 - cdf(x),
        time_weight=of_type(game.time_weight),
        time_slope=of_type(direction * game.time_weight.diff(game.v)),
        money_weight=of_type(game.money_weight),
        rank=rank,
        rank_slope=of_fraction(game.rank.diff(game.F)),
        single_wait=lambda x: along(forms.waiting_cost.numpy())(x),
        scale=float(np.diff(rank(np.array([0.01, 0.99])))[0]),
    )


def _cdf(game: Game, low: float, high: float) -> Curve:
    """G. Plain quadrature is accurate enough for a grid, and far quicker than exact values."""
    forms = derive(game)
    (v,), mass = forms.cdf.args, forms.cdf.substitute().expr
    plain = raw_numpy([mass], [v])
    careful: Curve = forms.cdf.numpy()
    if mass.has(sympy.Integral):
        return lambda at: np.where(at < high, np.minimum(plain(at)[0], 1.0), 1.0)
    probes = low + (high - low) * np.array([1e-9, 1e-6])
    if np.allclose(plain(probes)[0], careful(probes), rtol=1e-13, atol=0):
        return careful
    x = sympy.Dummy(**v.assumptions0)
    density = forms.density.substitute().expr.xreplace({forms.density.args[0]: x})
    summed = raw_numpy([sympy.Integral(density, (x, game.values[game.A], v))], [v])

    def patched(at: Array) -> Array:
        """The closed form cancels beside A, as 1 - exp(-v) does."""
        result, near = np.empty(np.shape(at)), ~(plain(at)[0] > 0.01) & (at < high)
        if near.any():
            result[near] = summed(at[near])[0]
        result[~near] = careful(at[~near])
        return result

    return lambda at: patched(np.asarray(at))
