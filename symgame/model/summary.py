"""How a game is shown, and written as JSON."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import sympy

from symgame.algebra.display import Block, Bullets, Equation, Heading, Inline, Math, Paragraph
from symgame.algebra.latex import display, math
from symgame.algebra.text import text
from symgame.model.signs import decimal

if TYPE_CHECKING:
    from symgame.model.game import Game

_COST = Math(r"m_v P_l + h(F) + n_v\,g(t)", "m(v) P_l + h(F) + n(v) g(t)")
_ONE_QUEUE_COST = Math(r"h(F) + n_v\,g(t)", "h(F) + n(v) g(t)")


def as_dict(game: "Game") -> dict[str, Any]:
    ends = [game.N, game.A, game.B]
    customers, *support = (_written(game.substitute(symbol)) for symbol in ends)
    formulas = ("density", "cdf", "time_weight", "money_weight", "waiting", "rank")
    return {
        "title": game.title,
        "customers": customers,
        "support": support,
        "distribution": game._distribution or None,
        **{key: None if (f := getattr(game, key)) is None else text(f) for key in formulas},
        "parameters": {s.name: _written(x) for s, x in game.values.items() if s not in ends},
        "symbols": [symbol.name for symbol in game.unvalued],
        "prices": None if game.prices is None else [_written(price) for price in game.prices],
        "caveats": list(game.caveats),
    }


def blocks(game: "Game") -> Iterator[Block]:
    yield Heading(game.title or "The model")
    cost = _ONE_QUEUE_COST if game.money_weight is None else _COST
    v, t, F = math(game.v), math(game.t), math(game.F)
    yield Paragraph(
        (
            "A customer of type ",
            v,
            " who waits ",
            t,
            " with a fraction ",
            F,
            " ahead pays ",
            cost,
            ".",
        )
    )
    support = Math("[A, B]", "[A, B]")
    if game._distribution:
        cut = "" if game._distribution == "uniform" else ", truncated to lie"
        yield Paragraph((f"Types are {game._distribution}{cut} on ", support, "."))
    if game.cdf is not None:
        yield _equation("Distribution of types", sympy.Function("G")(game.v), game.cdf)
    elif game._distribution != "uniform":
        yield Equation(display(game.density), ("Density on ", support, ", up to a constant factor"))
    yield _equation("Time weight", sympy.Function("n")(game.v), game.time_weight)
    if game.money_weight is not None:
        yield _equation("Money weight", sympy.Function("m")(game.v), game.money_weight)
    yield _equation("Waiting cost", sympy.Function("g")(game.t), game.waiting)
    yield _equation("Rank cost", sympy.Function("h")(game.F), game.rank)
    if game.values:
        yield _listing("Values", [_value(symbol, value) for symbol, value in game.values.items()])
    if game.unvalued:
        yield _listing("Positive, with no value", [math(symbol) for symbol in game.unvalued])
    if game.prices:
        prices = enumerate(game.prices, 1)
        yield _listing("Prices", [_value(sympy.Symbol(f"P_{l}"), price) for l, price in prices])
    if game.caveats:
        yield Bullets(game.caveats)


def _written(value: sympy.Expr) -> str:
    return decimal(value) or text(value)


def _value(symbol: sympy.Symbol, value: sympy.Expr) -> Math:
    short = decimal(value)
    left, right = math(symbol), Math(short, short) if short and "e" not in short else math(value)
    return Math(f"{left.latex} = {right.latex}", f"{left.plain} = {short or right.plain}")


def _equation(label: Inline, left: sympy.Expr, right: sympy.Expr) -> Equation:
    return Equation(display(sympy.Eq(left, right, evaluate=False)), label)


def _listing(label: str, items: list[Math]) -> Paragraph:
    separated = [part for item in items for part in (item, ", ")]
    return Paragraph((f"{label}: ", *separated[:-1], "."))
