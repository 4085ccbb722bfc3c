"""The terms of a game's cost. Computations take them from here, and not from the `Game`."""

from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from symgame.model.game import Game
from symgame.notation.sizes import size, stays_small
from symgame.theory.queue import Weights, general_weights, in_rank_units, leaving_cost

_DEGREE = 12


@dataclass(frozen=True)
class GameWeights(Weights):
    """In units of the rank weight ``unit``. ``leaving`` is None if nobody can leave."""

    leaving: sp.Expr | None
    unit: sp.Expr


@lru_cache(maxsize=64)
def functions(game: Game) -> dict[str, tuple[sp.Symbol, sp.Expr]]:
    """What each letter of the general theory is in this game, with its variable.

    The general theory counts in units of w, so its n, m and V are the game's divided by w.
    """
    stated = {"n": game.time_weight, "m": game.money_weight, "V": game.service_value}
    return {
        **{name: (game.v, _over(x or sp.S.Zero, game.rank_weight)) for name, x in stated.items()},
        "w": (game.v, game.rank_weight),
        "g": (game.t, game.waiting),
        "h": (game.F, game.rank),
    }


@lru_cache(maxsize=64)
def weights(game: Game) -> GameWeights:
    """In the game's v and F, with its constants as symbols. A missing money weight is 0."""
    own = {sp.Function(name)(x): rule for name, (x, rule) in functions(game).items()}
    general = general_weights(game.v, game.F)
    leaving = in_rank_units(leaving_cost(game.v), game.v)
    terms = general.money, general.rank, general.time, leaving
    money, rank, time, lost = (term.xreplace(own) for term in terms)
    return GameWeights(money, rank, time, lost if game.can_leave else None, game.rank_weight)


def _over(weight: sp.Expr, unit: sp.Expr) -> sp.Expr:
    # A factor in common would hide that a weight is constant, and read 0/0 where it vanishes.
    return weight if unit == 1 else in_lowest_terms(weight / unit)


def in_lowest_terms(expr: sp.Expr) -> sp.Expr:
    """One fraction, if the expression is a small rational function and that is no longer."""
    powers = (abs(power.exp) for power in expr.atoms(sp.Pow) if power.exp.is_Integer)
    if not (expr.is_rational_function() and stays_small(expr)) or max(powers, default=0) > _DEGREE:
        return expr
    return min(sp.factor(expr), expr, key=size)
