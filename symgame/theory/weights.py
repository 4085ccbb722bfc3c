"""The three terms of the cost, read off it. All else takes them from here, not from the `Game`."""

from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from symgame.model.game import Game
from symgame.theory import queue
from symgame.theory.letters import g, h, m, n


@dataclass(frozen=True)
class Weights:
    """The cost is ``money*P + rank + time*g(t)``.

    ``money`` and ``time`` are expressions in the type, and ``rank`` in the share ahead.
    """

    money: sp.Expr
    rank: sp.Expr
    time: sp.Expr


def general_weights(v: sp.Expr, ahead: sp.Expr) -> Weights:
    """For arbitrary m, h and n."""
    price, t, waiting = sp.symbols("P t W", cls=sp.Dummy)
    whole = queue.cost(v, price, ahead, t).xreplace({g(t): waiting})
    return Weights(whole.diff(price), whole.xreplace({price: 0, waiting: 0}), whole.diff(waiting))


@lru_cache(maxsize=64)
def weights(game: Game) -> Weights:
    """In the game's v and F, with its constants as symbols. A missing money weight is 0."""
    v, F = game.v, game.F
    own = {m(v): game.money_weight or sp.S.Zero, h(F): game.rank, n(v): game.time_weight}
    general = general_weights(v, F)
    return Weights(*(term.xreplace(own) for term in (general.money, general.rank, general.time)))
