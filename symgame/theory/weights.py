"""The three terms of a game's cost. Computations take them from here, and not from the `Game`."""

from functools import lru_cache

import sympy as sp

from symgame.model.game import Game
from symgame.theory.letters import h, m, n
from symgame.theory.queue import Weights, general_weights


@lru_cache(maxsize=64)
def weights(game: Game) -> Weights:
    """In the game's v and F, with its constants as symbols. A missing money weight is 0."""
    v, F = game.v, game.F
    own = {m(v): game.money_weight or sp.S.Zero, h(F): game.rank, n(v): game.time_weight}
    general = general_weights(v, F)
    return Weights(*(term.xreplace(own) for term in (general.money, general.rank, general.time)))
