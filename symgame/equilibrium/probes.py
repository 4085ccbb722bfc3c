"""Positions that resolve a game's weights and distribution."""

import numpy as np

from symgame.equilibrium.adapter import Array, FloatCosts
from symgame.equilibrium.game_terms import Term
from symgame.model.game import Game
from symgame.runtime.effort import remembered
from symgame.theory.directions import directions
from symgame.theory.weights import weights

_CELLS = 64
_MOST_POINTS = 4000
_DEPTH = 34


@remembered(64)
def probes(game: Game) -> Array:
    """Positions inside the support, in the order of arrival, between which little bends.

    m, n and G are monotone, so a steep stretch shows in the values on either side of it,
    however narrow it is. The cost of leaving is followed too. Both sides of every kink are
    included.
    """
    costs = FloatCosts(game, sign=directions(game).arrival.sign)
    start, width = costs.start, costs.end - costs.start
    near = width * 0.25 ** np.arange(4, 20)
    kinks = costs.positions(costs.numbers(game.breakpoints))
    beside = np.maximum(abs(kinks), width) * 1e-13
    even = start + width * np.arange(1, _CELLS) / _CELLS
    points = np.unique(
        [*even, *(start + near), *(costs.end - near), *(kinks - beside), *(kinks + beside)]
    )
    points = points[(points > start) & (points < costs.end)]

    terms: list[Term | str] = ["cdf", "money_weight", "time_weight"]
    if (leaving := weights(game).leaving) is not None:
        terms.append(Term(leaving, (game.v,)))

    def values(at: Array) -> Array:
        return np.array([costs.evaluate(term, (at,)) for term in terms])

    found = [points]
    with np.errstate(all="ignore"):
        known = values(points)
        low, high, at_low, at_high = points[:-1], points[1:], known[:, :-1], known[:, 1:]
        for _ in range(_DEPTH):
            middle = (low + high) / 2
            at_middle = values(middle)
            bend = abs(at_low + at_high - 2 * at_middle)
            noise = 1e-10 * np.maximum(abs(at_middle), np.eye(len(terms), 1))
            rough = (bend > 0.25 * abs(at_high - at_low) + noise).any(axis=0)
            rough |= abs(at_high[0] - at_low[0]) > 2 / _CELLS
            rough &= high - low > width * 1e-11
            if not rough.any() or sum(map(len, found)) + rough.sum() > _MOST_POINTS:
                break
            found.append(middle[rough])
            low, high = np.append(low[rough], middle[rough]), np.append(middle[rough], high[rough])
            at_low = np.hstack([at_low[:, rough], at_middle[:, rough]])
            at_high = np.hstack([at_middle[:, rough], at_high[:, rough]])
    return np.unique(np.concatenate(found))
