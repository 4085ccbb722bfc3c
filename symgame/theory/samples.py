"""The values of a game's symbols at which its closed forms are checked."""

import sympy as sp

from symgame.closed_forms.sample_values import Point, Setting
from symgame.model.game import Game
from symgame.theory.letters import Letters

# Where v_{l-1}, v_l, v and v_{l+1} lie, in thousandths of the way from v_0 to v_L.
_LAYOUTS = ((173, 389, 571, 787), (3, 11, 67, 991), (431, 859, 907, 983))
_RANK = sp.Rational(1, 211)


def setting_of(game: Game, letters: Letters) -> Setting:
    """The game's own values with several thresholds, then two other sets of values."""
    own = dict(game.values)
    for index, symbol in enumerate(game.unvalued):
        own[symbol] = sp.Rational(137 + 29 * index, 100)
    if game.B in game.unvalued:
        own[game.B] += max(own[game.A], 0)
    elif game.A in game.unvalued:
        own[game.A] = own[game.B] * sp.Rational(23, 100)
    # An end of the support may be stated in terms of a symbol that has no value.
    own = {symbol: number.xreplace(own) for symbol, number in own.items()}
    before, here, after = letters.thresholds
    points = []
    for constants, layout in zip(
        (own, own, own, _varied(game, own, 1), _varied(game, own, -1)), _LAYOUTS * 2, strict=False
    ):
        start, stop = (constants[end] for end in letters.ends)
        places = [start + (stop - start) * sp.Rational(part, 1000) for part in layout]
        types = dict(zip((before, here, game.v, after), places, strict=True))
        points.append(
            {
                **constants,
                **types,
                **dict.fromkeys((letters.x, letters.inner), types[game.v]),
                letters.rank: _RANK,
            }
        )
    variables = frozenset({before, here, after, game.v, letters.x, letters.rank})
    return Setting(game.values, tuple(points), variables)


def _varied(game: Game, own: Point, direction: int) -> Point:
    """Other parameters, and a narrower support: the functions may have no value outside it."""
    varied = {
        symbol: number * (1 + direction * sp.Rational(7 + 2 * (index % 9), 100))
        for index, (symbol, number) in enumerate(own.items())
    }
    width = own[game.B] - own[game.A]
    varied[game.A] = own[game.A] + width * sp.Rational(9 + 4 * direction, 100)
    varied[game.B] = own[game.B] - width * sp.Rational(11 - 6 * direction, 100)
    return varied
