"""Turn text, numbers and users' own SymPy objects into checked SymPy. Nothing is ever run."""

from collections.abc import Callable, Mapping
from typing import Any

import sympy
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean, BooleanFunction

from symgame.errors import InputError
from symgame.notation.bounded import build
from symgame.notation.input_limits import MAX_FORMULA_LENGTH
from symgame.notation.names import checked_name, printable, quoted
from symgame.notation.parser import pasted_latex
from symgame.notation.parser.callable_functions import Maker, as_typed, evaluated
from symgame.notation.parser.grammar import Parser
from symgame.notation.parser.refusals import reading
from symgame.notation.parser.scope import Scope
from symgame.notation.rationals import rational

_OPERATIONS = (
    sympy.Add,
    sympy.Mul,
    sympy.Pow,
    sympy.Function,
    sympy.Min,
    sympy.Max,
    sympy.Rel,
    BooleanFunction,
)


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
    reader = _from_text if isinstance(source, str) else _from_sympy

    def work() -> Any:
        # Evaluating is what finds a formula too large, so it is done even if the tree is kept.
        result = reader(source, scope, evaluated)
        return result if evaluate else reader(source, scope, as_typed)

    return reading("the formula", work)


def _from_text(source: str, scope: Scope, make: Maker) -> Any:
    if len(source) > MAX_FORMULA_LENGTH or not pasted_latex.looks_like_latex(source):
        return Parser(source, scope, make).whole()
    plain = pasted_latex.plain_spelling(source)
    try:
        Parser(plain, Scope({}, scope.functions, strict=False), evaluated).whole()
        advice = f"Type it as plain text:\n    {printable(plain)}"
    except InputError:
        advice = pasted_latex.ADVICE
    raise InputError(f"this looks like LaTeX, which symgame does not read. {advice}")


def _from_sympy(source: Any, scope: Scope, make: Maker) -> Any:
    if isinstance(source, sympy.Symbol):
        name = checked_name(source.name)
        private = isinstance(source, sympy.Dummy) and name not in scope.symbols and not scope.strict
        return source if private else scope.symbol(name)
    if isinstance(source, sympy.Float | sympy.Rational):
        return rational(source)
    if source in (sympy.I, sympy.nan, sympy.zoo):
        raise InputError(f"SymPy's {source} is not a real number")
    if isinstance(source, sympy.Poly):
        return _from_sympy(source.as_expr(), scope, make)
    if hasattr(source, "name") and isinstance(source.name, str) and source.is_Atom:
        checked_name(source.name)
    if not source.args:
        return source
    bound = {checked_name(s.name): s for s in getattr(source, "bound_symbols", ())}
    if bound and scope.strict:
        scope = Scope({**bound, **scope.symbols}, scope.functions, strict=True)
    args = [_from_sympy(arg, scope, make) for arg in source.args]
    if isinstance(source, AppliedUndef):
        name = checked_name(source.name)
        if scope.strict and name not in scope.functions:
            raise InputError(f"the function {name} has no formula. Write its formula in its place.")
        return scope.functions.get(name, source.func)(*args)
    return (make if isinstance(source, _OPERATIONS) else build)(source.func, *args)
