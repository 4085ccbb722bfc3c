"""Expressions as LaTeX in the paper's notation, inline or as a display that fits the page."""

from collections.abc import Iterable
from typing import Any

from symgame.notation.display import Math
from symgame.notation.text import text, typed_text
from symgame.notation.typesetting.layout import fit
from symgame.notation.typesetting.printer import Printer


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
    return Math(latex(expr), text(expr, beside))


def typed_math(item: Any) -> Math:
    """Inline mathematics, for what `typed_text` takes."""
    return Math(Printer(item, typed=True).show(item), typed_text(item))


def display(expr: Any, beside: Iterable[Any] = ()) -> Math:
    """Mathematics for an ``equation`` environment on a 6.5 in line of 10 pt type."""
    return Math(fit(expr), text(expr, beside))
