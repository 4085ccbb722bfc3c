"""Price lists."""

from itertools import pairwise
from typing import Any

import sympy

from symgame.errors import InputError
from symgame.evaluation.to_ball import sign
from symgame.model.keys import listed
from symgame.model.messages import shown
from symgame.model.quantities import check_number
from symgame.model.statement import Statement
from symgame.notation.input_limits import MAX_QUEUES
from symgame.notation.names import about


def read_prices(game: Statement, prices: Any = None) -> tuple[sympy.Expr, ...]:
    """The exact prices P_1, ..., P_{L-1} of the paid queues.

    ``prices`` is a list, an array, one number or a text such as ``"8.75,11.45"``, and may begin
    with the free queue's 0, if there is one. An entry may use the game's parameters. None means the
    game's own prices, or the free queue alone if it has none.
    """
    if prices is None and game.prices:
        return game.prices
    with about("prices"):
        values = [_price(game, entry) for entry in listed(prices)]
        if not game.free_queue and (not values or sign(values[0]) != 1):
            raise InputError(
                "this model has no free queue, so give a price above 0 for each of its queues, "
                "with no 0 before them. For a queue that costs nothing, set free_queue to true."
            )
        if values and values[0] == 0:
            del values[0]
        if len(values) >= MAX_QUEUES:
            raise InputError(f"a game has at most {MAX_QUEUES:,} queues")
        for low, high in pairwise([sympy.S.Zero, *values]):
            if sign(high - low) != 1:
                raise InputError(
                    f"each price must be above the one before, but {shown(high)} comes after "
                    f"{shown(low)}. List them from the free queue up, with points for decimals."
                )
        if values and not game.can_pay:
            raise InputError("paid queues need a money_weight, m(v), and this model has none")
    return tuple(values)


def _price(game: Statement, entry: Any) -> sympy.Expr:
    value = game.substitute(game._quantities.formula(entry, None))
    if value.free_symbols:
        names = ", ".join(sorted(map(str, value.free_symbols)))
        raise InputError(f"a price must be a number, but there is no value for {names}")
    check_number(value)
    return value
