"""How a game is shown, and written as JSON."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import sympy

from symgame.model.keys import WEIGHTS
from symgame.model.messages import decimal
from symgame.model.statement import Statement
from symgame.notation.blocks import Grid, Inline
from symgame.notation.display import Block, Bullets, Equation, Heading, Math, Paragraph
from symgame.notation.latex import display, math
from symgame.notation.names import unused
from symgame.notation.text import symbol_names, text

_LABELS = {
    "time_weight": ("Time weight", "n"),
    "money_weight": ("Money weight", "m"),
    "rank_weight": ("Rank weight", "w"),
    "service_value": ("Cost of leaving", "V"),
}
_MOST_BINS_SHOWN = 12
_SUPPORT = Math("[A, B]", "[A, B]")
_UNBOUNDED = Math(r"[A, \infty)", "[A, oo)")


def as_dict(game: Statement) -> dict[str, Any]:
    own = (*game.values, *game.unvalued)

    def formulas(holder: object, *keys: str) -> dict[str, str | None]:
        return {key: None if (f := getattr(holder, key)) is None else text(f, own) for key in keys}

    def numbers(values: Iterable[sympy.Expr]) -> list[str]:
        return [_written(value, own) for value in values]

    ends = [game.N, game.A, game.B]
    bins = game._given.get("histogram")
    return {
        "title": game.title,
        "customers": _written(game.substitute(game.N), own),
        "support": None if game.classes else numbers(game.support),
        "distribution": game._distribution or None,
        "histogram": bins and {"edges": numbers(bins.edges), "counts": numbers(bins.counts)},
        **formulas(game, "density", "cdf", *WEIGHTS, "waiting", "rank"),
        **({"density": None} if bins else {}),
        **({"rank_weight": None} if game.classes else {}),
        "classes": [{"name": c.name, **formulas(c, "share", *WEIGHTS)} for c in game.classes]
        or None,
        "free_queue": game.free_queue,
        "parameters": {s.name: _written(x, own) for s, x in game.values.items() if s not in ends},
        "symbols": [symbol.name for symbol in game.unvalued],
        "prices": None if game.prices is None else numbers(game.prices),
        "notation": game.notation,
        "caveats": list(game.caveats),
    }


def blocks(game: Statement) -> Iterator[Block]:
    own = (*game.values, *game.unvalued)
    yield Heading(game.title or "The model")
    yield _cost(game)
    if game.classes:
        yield _classes(game, own)
    else:
        yield from _types(game, own)
        for key in _stated(game):
            yield _equation(*_LABELS[key], game.v, getattr(game, key), own)
    yield _equation("Waiting cost", "g", game.t, game.waiting, own)
    yield _equation("Rank cost", "h", game.F, game.rank, own)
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


def _stated(game: Statement) -> list[str]:
    """The weights that some customer has, but for a rank weight of 1."""
    groups = game.classes or [game]
    defaults = dict.fromkeys(WEIGHTS) | {"rank_weight": 1}
    return [key for key, no in defaults.items() if any(getattr(g, key) != no for g in groups)]


def _cost(game: Statement) -> Paragraph:
    stated = _stated(game)
    latex, plain = ("", "") if game.classes else ("_v", "(v)")
    terms = [(rf"n{latex}\,g(t)", f"n{plain} g(t)")]
    weighted = "rank_weight" in stated
    terms.insert(0, (rf"w{latex}\,h(F)", f"w{plain} h(F)") if weighted else ("h(F)", "h(F)"))
    if game.can_pay:
        terms.insert(0, (f"m{latex} P_l", f"m{plain} P_l"))
    cost = Math(" + ".join(term[0] for term in terms), " + ".join(term[1] for term in terms))
    who = ("A customer",) if game.classes else ("A customer of type ", math(game.v))
    pays = (" who waits ", math(game.t), " with a fraction ", math(game.F), " ahead pays ", cost)
    leaves = (", or leaves and pays ", Math(f"V{latex}", f"V{plain}")) if game.can_leave else ()
    return Paragraph((*who, *pays, *leaves, "." if game.free_queue else ". No queue is free."))


def _types(game: Statement, own: Sequence[sympy.Symbol]) -> Iterator[Block]:
    support = _UNBOUNDED if game.B is sympy.oo else _SUPPORT
    if bins := game._given.get("histogram"):
        count = len(bins.counts)
        yield Paragraph(
            (f"Types follow a histogram of {count} bin{'s' * (count > 1)} on ", support, ".")
        )
        if count > _MOST_BINS_SHOWN:
            return
    if game._distribution:
        cut = "" if game._distribution == "uniform" else ", truncated to lie"
        yield Paragraph((f"Types are {game._distribution}{cut} on ", support, "."))
    if game.cdf is not None:
        label = ("Distribution of types on ", support) if game.B is sympy.oo else None
        yield _equation(label or "Distribution of types", "G", game.v, game.cdf, own)
    elif game._distribution != "uniform":
        yield Equation(
            display(game.density, own), ("Density on ", support, ", up to a constant factor")
        )


def _classes(game: Statement, own: Sequence[sympy.Symbol]) -> Grid:
    def cell(value: sympy.Expr | None) -> str | Math:
        return "cannot leave" if value is None else decimal(value) or math(value, own)

    keys = _stated(game)
    heads = [(f"{label.lower()} ", Math(x, x)) for label, x in (_LABELS[key] for key in keys)]
    rows = [(c.name, *(cell(getattr(c, key)) for key in ("share", *keys))) for c in game.classes]
    return Grid(("class", "share", *heads), rows)


def _equation(
    label: Inline, name: str, x: sympy.Symbol, right: sympy.Expr, own: Sequence[sympy.Symbol]
) -> Equation:
    return Equation(display(sympy.Eq(sympy.Function(name)(x), right, evaluate=False), own), label)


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
