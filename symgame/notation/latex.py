"""Expressions as LaTeX in the paper's notation, inline or as a display that fits the page."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from symgame.notation.blocks import Math
from symgame.notation.names import spelled
from symgame.notation.text import text, typed_text
from symgame.notation.typesetting.printed_page import Page
from symgame.notation.typesetting.printer import Printer
from symgame.notation.typesetting.shown import Shown
from symgame.notation.typesetting.symbols import function_latex


def latex(expr: Any) -> str:
    r"""One line of LaTeX, without delimiters.

    >>> import sympy as sp
    >>> B, v = sp.symbols("B v")
    >>> print(latex(sp.Function("n")(v) * sp.log(B / v) / (-v + B)))
    \frac{n_v \log(B/v)}{B - v}
    """
    return str(Printer(expr).doprint(expr))


def math(expr: Any, beside: Iterable[Any] = ()) -> Math:
    """Inline mathematics. ``beside`` is as in `text`."""
    return Math(latex(expr), text(expr, beside), partial(Shown, expr))


def typed_math(item: Any) -> Math:
    """Inline mathematics, for what `typed_text` takes."""
    return Math(Printer(item, typed=True).show(item), typed_text(item))


def display(expr: Any, beside: Iterable[Any] = ()) -> Math:
    """Mathematics for an ``equation`` environment. A page breaks it to fit its own width."""
    return Math(Page().equation(Shown(expr)), text(expr, beside), partial(Shown, expr))


def prose(words: str) -> tuple[str | Math, ...]:
    """Words in which each name between backticks is set as a symbol."""
    pieces = enumerate(words.split("`"))
    return tuple(
        Math(function_latex(spelled(piece)), spelled(piece)) if index % 2 else piece
        for index, piece in pieces
    )
