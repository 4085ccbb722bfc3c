"""The values of a game's symbols at which its closed forms are checked."""

from dataclasses import replace

import sympy as sp

from symgame.closed_forms.sample_values import Point, Setting, scale_of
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
    elif game.A in game.unvalued and game.B is not sp.oo:
        own[game.A] = own[game.B] * sp.Rational(23, 100)
    # An end of the support may be stated in terms of a symbol that has no value.
    own = {symbol: number.xreplace(own) for symbol, number in own.items()}
    before, here, after = letters.thresholds
    variables = frozenset({before, here, after, game.v, letters.x, letters.rank, letters.dearer})
    scale = scale_of(game.density, game.v, game.A, own) if game.B is sp.oo else sp.S.One
    setting = Setting(game.values, (), variables, scale)
    points = []
    for constants, layout in zip(
        (own, own, own, *(_varied(game, own, way, setting) for way in (1, -1))),
        _LAYOUTS * 2,
        strict=False,
    ):
        start, stop = (constants.get(end, end) for end in letters.ends)
        places = [setting.between(start, stop, sp.Rational(part, 1000)) for part in layout]
        types = dict(zip((before, here, game.v, after), places, strict=True))
        points.append(
            {
                **constants,
                **types,
                **dict.fromkeys((letters.x, letters.inner), types[game.v]),
                **dict.fromkeys((letters.rank, letters.dearer), _RANK),
            }
        )
    return replace(setting, points=tuple(points))


def _varied(game: Game, own: Point, direction: int, setting: Setting) -> Point:
    """Other parameters, and a narrower support: the functions may have no value outside it."""
    varied = {
        symbol: number * (1 + direction * sp.Rational(7 + 2 * (index % 9), 100))
        for index, (symbol, number) in enumerate(own.items())
    }
    ends = own[game.A], own.get(game.B, game.B)
    for end, percent in ((game.A, 9 + 4 * direction), (game.B, 89 + 6 * direction)):
        if end in own:
            varied[end] = setting.between(*ends, sp.Rational(percent, 100))
    return varied
