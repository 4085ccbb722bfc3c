"""How a game is shown, and written as JSON."""

from collections.abc import Iterator, Sequence
from typing import Any

import sympy

from symgame.model.messages import decimal
from symgame.model.statement import Statement
from symgame.notation.display import Block, Bullets, Equation, Heading, Math, Paragraph
from symgame.notation.latex import display, math
from symgame.notation.names import unused
from symgame.notation.text import symbol_names, text

_COST = Math(r"m_v P_l + h(F) + n_v\,g(t)", "m(v) P_l + h(F) + n(v) g(t)")
_ONE_QUEUE_COST = Math(r"h(F) + n_v\,g(t)", "h(F) + n(v) g(t)")


def as_dict(game: Statement) -> dict[str, Any]:
    own = (*game.values, *game.unvalued)
    ends = [game.N, game.A, game.B]
    customers, *support = (_written(game.substitute(symbol), own) for symbol in ends)
    formulas = ("density", "cdf", "time_weight", "money_weight", "waiting", "rank")
    return {
        "title": game.title,
        "customers": customers,
        "support": support,
        "distribution": game._distribution or None,
        **{key: None if (f := getattr(game, key)) is None else text(f, own) for key in formulas},
        "parameters": {s.name: _written(x, own) for s, x in game.values.items() if s not in ends},
        "symbols": [symbol.name for symbol in game.unvalued],
        "prices": None if game.prices is None else [_written(price, own) for price in game.prices],
        "caveats": list(game.caveats),
    }


def blocks(game: Statement) -> Iterator[Block]:
    own = (*game.values, *game.unvalued)

    def equation(label: str, name: str, variable: sympy.Symbol, right: sympy.Expr) -> Equation:
        left = sympy.Function(name)(variable)
        return Equation(display(sympy.Eq(left, right, evaluate=False), own), label)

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
        yield equation("Distribution of types", "G", game.v, game.cdf)
    elif game._distribution != "uniform":
        yield Equation(
            display(game.density, own), ("Density on ", support, ", up to a constant factor")
        )
    yield equation("Time weight", "n", game.v, game.time_weight)
    if game.money_weight is not None:
        yield equation("Money weight", "m", game.v, game.money_weight)
    yield equation("Waiting cost", "g", game.t, game.waiting)
    yield equation("Rank cost", "h", game.F, game.rank)
    if game.values:
        yield _listing(
            "Values", [_value(symbol, value, own) for symbol, value in game.values.items()]
        )
    if game.unvalued:
        yield _listing("Positive, with no value", [math(symbol) for symbol in game.unvalued])
    if game.prices:
        taken = symbol_names(*own)
        prices = {sympy.Symbol(unused(f"P_{l}", taken)): x for l, x in enumerate(game.prices, 1)}
        yield _listing("Prices", [_value(name, price, own) for name, price in prices.items()])
    if game.caveats:
        yield Bullets(game.caveats)


def _written(value: sympy.Expr, own: Sequence[sympy.Symbol]) -> str:
    return decimal(value) or text(value, own)


def _value(symbol: sympy.Symbol, value: sympy.Expr, own: Sequence[sympy.Symbol]) -> Math:
    short = decimal(value)
    left = math(symbol)
    right = Math(short, short) if short and "e" not in short else math(value, own)
    return Math(f"{left.latex} = {right.latex}", f"{left.plain} = {short or right.plain}")


def _listing(label: str, items: list[Math]) -> Paragraph:
    separated = [part for item in items for part in (item, ", ")]
    return Paragraph((f"{label}: ", *separated[:-1], "."))
