"""Turn text, numbers and users' own SymPy objects into checked SymPy. Nothing is ever run."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import sympy
from sympy.logic.boolalg import Boolean

from symgame.errors import InputError
from symgame.notation.names import quoted
from symgame.notation.parser.callable_functions import RESPELLED, Maker, as_typed, evaluated
from symgame.notation.parser.grammar import Parser
from symgame.notation.parser.name_scope import Scope
from symgame.notation.parser.pasted_latex import Form, Known, looks_like_latex
from symgame.notation.parser.refusals import reading
from symgame.notation.parser.sympy_objects import from_sympy
from symgame.notation.parser.tokens import tokenize
from symgame.notation.rationals import rational

T = TypeVar("T")


def parse(
    source: Any,
    symbols: Mapping[str, Any] | None = None,
    *,
    functions: Mapping[str, Callable[..., Any]] | None = None,
    strict: bool = False,
    evaluate: bool = True,
    notation: Mapping[str, str] | None = None,
) -> sympy.Expr:
    r"""Read a formula.

    Parameters
    ----------
    source
        Plain text, LaTeX, a number, or a SymPy expression, whose symbols are matched by name and
        whose floats are made exact.
    symbols
        What names stand for. Any other name becomes a real symbol.
    functions
        Calls to allow beside the fixed list.
    strict
        Refuse names that are not in ``symbols``.
    evaluate
        If false, keep the tree as typed, so that ``x/x`` still has no value at 0.
    notation
        The LaTeX that an author has for some of the names.

    Examples
    --------
    >>> parse("2(B − v)² + 0.05ε")
    epsilon/20 + 2*(B - v)**2
    >>> parse(r"\frac{2ab}{\bar\theta}")
    2*a*b/theta_bar
    """
    result = _read(source, Scope(symbols or {}, functions or {}, strict), evaluate, notation)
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


def names_in(source: str, known: Known | None = None) -> set[str]:
    r"""The names in a text, as far as it can be read.

    >>> sorted(names_in("a*bc")), sorted(names_in(r"a \cdot bc"))
    (['a', 'bc'], ['a', 'b', 'c'])
    """
    if looks_like_latex(source):
        from symgame.notation.latex_input.transcript import variables_in

        return variables_in(source, known or Known())
    with suppress(InputError):
        return {token.text for token in tokenize(source) if token.kind == "name"}
    return set()


def _read(
    source: Any, scope: Scope, evaluate: bool, notation: Mapping[str, str] | None = None
) -> Any:
    if not isinstance(source, str | sympy.Basic) or isinstance(source, sympy.Rational):
        return rational(source)

    def build(make: Maker) -> Any:
        if isinstance(source, str):
            return read_text(source, scope, make, Parser.whole, notation)
        return from_sympy(source, scope, make)

    def work() -> Any:
        # Evaluating is what finds a formula too large, so it is done even if the tree is kept.
        result = build(evaluated)
        return result if evaluate else build(as_typed)

    return reading("the formula", work)


def read_text(
    source: str,
    scope: Scope,
    make: Maker,
    rule: Callable[[Parser], T],
    notation: Mapping[str, str] | None = None,
    form: Form = "anything",
) -> T:
    """Read plain text or LaTeX by a rule of the grammar. All text comes through here."""
    if not looks_like_latex(source):
        return rule(Parser(source, scope, make))
    from symgame.notation.latex_input.transcript import transcribe

    known = Known(scope.symbols, scope.functions, notation or {}, scope.statements)
    found = transcribe(source, known, form)
    # LaTeX tells \eta from e t a, so the grammar need not ask.
    letters = () if scope.strict else found.variables - RESPELLED.keys()
    with once_transcribed():
        return rule(Parser(found.text, scope.binding(letters), make))


@contextmanager
def once_transcribed() -> Iterator[None]:
    """Say of an error raised inside that the text it shows is how LaTeX was read."""
    try:
        yield
    except InputError as error:
        message, *shown = str(error).split("\n")
        if shown:
            error.args = ("\n".join([f"{message.rstrip('.')}. The LaTeX was read as:", *shown]),)
        raise
