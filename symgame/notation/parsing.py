"""Turn text, numbers and users' own SymPy objects into checked SymPy. Nothing is ever run."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import sympy
from sympy.logic.boolalg import Boolean

from symgame.errors import InputError
from symgame.notation.input_limits import MAX_FORMULA_LENGTH
from symgame.notation.names import printable, quoted
from symgame.notation.parser import pasted_latex
from symgame.notation.parser.callable_functions import Maker, as_typed, evaluated
from symgame.notation.parser.grammar import Parser
from symgame.notation.parser.name_scope import Scope
from symgame.notation.parser.refusals import reading
from symgame.notation.parser.sympy_objects import from_sympy
from symgame.notation.rationals import rational


def parse(
    source: Any,
    symbols: Mapping[str, Any] | None = None,
    *,
    functions: Mapping[str, Callable[..., Any]] | None = None,
    strict: bool = False,
    evaluate: bool = True,
) -> sympy.Expr:
    """Read a formula.

    Parameters
    ----------
    source
        Text, a number, or a SymPy expression, whose symbols are matched by name and whose floats
        are made exact.
    symbols
        What names stand for. Any other name becomes a real symbol.
    functions
        Calls to allow beside the fixed list.
    strict
        Refuse names that are not in ``symbols``.
    evaluate
        If false, keep the tree as typed, so that ``x/x`` still has no value at 0.

    Examples
    --------
    >>> parse("2(B − v)² + 0.05ε")
    epsilon/20 + 2*(B - v)**2
    """
    result = _read(source, Scope(symbols or {}, functions or {}, strict), evaluate)
    if not isinstance(result, sympy.Expr):
        raise InputError(f"expected a formula with a number as its value, not {quoted(source)}")
    return result


def parse_condition(
    source: Any,
    symbols: Mapping[str, Any] | None = None,
    *,
    functions: Mapping[str, Callable[..., Any]] | None = None,
    strict: bool = False,
    evaluate: bool = True,
) -> Boolean:
    """Read a relation, a chain of them, or several joined by and, or, not. See `parse`.

    >>> parse_condition("0 < v ≤ B")
    (v <= B) & (0 < v)
    """
    if isinstance(source, bool):
        return sympy.true if source else sympy.false
    result = _read(source, Scope(symbols or {}, functions or {}, strict), evaluate)
    if isinstance(result, sympy.Expr) or not isinstance(result, Boolean):
        raise InputError(f"expected a comparison, such as x <= 1 or a == b, not {quoted(source)}")
    return result


def _read(source: Any, scope: Scope, evaluate: bool) -> Any:
    if not isinstance(source, str | sympy.Basic) or isinstance(source, sympy.Rational):
        return rational(source)
    reader: Callable[[Any, Scope, Maker], Any]
    reader = _from_text if isinstance(source, str) else from_sympy

    def work() -> Any:
        # Evaluating is what finds a formula too large, so it is done even if the tree is kept.
        result = reader(source, scope, evaluated)
        return result if evaluate else reader(source, scope, as_typed)

    return reading("the formula", work)


def _from_text(source: str, scope: Scope, make: Maker) -> Any:
    return parser(source, scope, make).whole()


def parser(source: str, scope: Scope, make: Maker) -> Parser:
    """The parser of a text. All text comes through here."""
    if len(source) > MAX_FORMULA_LENGTH or not pasted_latex.looks_like_latex(source):
        return Parser(source, scope, make)
    plain = pasted_latex.plain_spelling(source)
    try:
        Parser(plain, replace(scope, symbols={}, strict=False), make).whole()
        advice = f"Type it as plain text:\n    {printable(plain)}"
    except InputError:
        advice = pasted_latex.ADVICE
    raise InputError(f"this looks like LaTeX, which symgame does not read. {advice}")
