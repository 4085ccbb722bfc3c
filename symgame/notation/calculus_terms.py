"""Derivatives, integrals, limits and sums, exactly as they were typed.

Each is SymPy's own to look at and to print. But SymPy neither rearranges it, nor guesses its sign
or its value in floating point, which would be wrong or endless for one that diverges.
"""

from collections.abc import Sequence
from typing import Any

import sympy as sp
from sympy.logic.boolalg import BooleanFunction

from symgame.notation.decimals import formed
from symgame.notation.substitution import put

_EVALUATING = (sp.Add, sp.Mul, sp.Pow, sp.Function, sp.Min, sp.Max, sp.Rel, BooleanFunction)
# SymPy's names for the side of a limit. Both sides are "+-".
SIDE_WORDS = {"right": "+", "left": "-"}


class Typed(sp.Expr):
    """Such a term is a real number wherever it has a value, and nothing more is assumed."""

    is_commutative = True
    is_real = True

    def __new__(cls, *args: Any) -> Any:
        return sp.Expr.__new__(cls, *map(sp.sympify, args))

    def _not_known(self, *_: Any) -> None:
        return None

    _eval_evalf = _eval_is_zero = _eval_is_positive = _eval_is_negative = _not_known

    def _unchanged(self, **_: Any) -> sp.Expr:
        return self

    _eval_expand_basic = _eval_factor = _eval_simplify = _unchanged


class TypedIntegral(Typed, sp.Integral):
    """``TypedIntegral(body, (x, low, high))``"""


class TypedSum(Typed, sp.Sum):
    """``TypedSum(body, (k, low, high))``"""


class TypedDerivative(Typed, sp.Derivative):
    """``TypedDerivative(body, (x, order))``"""


class TypedLimit(Typed, sp.Limit):
    """``TypedLimit(body, x, point, Symbol(side))``"""


class DerivativeAt(Typed):
    """``DerivativeAt(body, t, point)`` is the derivative in ``t``, taken where t is the point."""

    @property
    def free_symbols(self) -> set[sp.Basic]:
        body, t, point = self.args
        return set(body.free_symbols - {t} | point.free_symbols)

    def as_written(self) -> sp.Expr | None:
        """The same in the usual notation, which needs the point to be a variable of its own."""
        body, t, point = self.args
        if not point.is_Symbol or (point != t and body.has(point)):
            return None
        return TypedDerivative(put(body, {t: point}, kept), (point, 1))

    def doit(self, **hints: Any) -> sp.Expr:
        body, t, point = self.args
        return put(body.doit(**hints).diff(t), {t: point})

    def _latex(self, printer: Any) -> str:
        body, t, point = self.args
        if (usual := self.as_written()) is not None:
            return rf"\left({printer._print(usual)}\right)"
        slope, place = (
            printer._print(TypedDerivative(body, (t, 1))),
            map(printer._print, (t, point)),
        )
        return rf"\left.{slope}\right|_{{{' = '.join(place)}}}"


TYPED = {
    sp.Integral: TypedIntegral,
    sp.Sum: TypedSum,
    sp.Derivative: TypedDerivative,
    sp.Limit: TypedLimit,
}


def nested(make: Any, operation: type, body: sp.Expr, ranges: Sequence[Any]) -> Any:
    """One integral, sum or derivative for each range, from the innermost out."""
    for span in ranges:
        body = make(operation, body, sp.Tuple(*span))
    return body


def kept(operation: Any, *args: Any) -> Any:
    """``operation(*args)``, with nothing carried out or refused, so it keeps its domain."""
    if operation in (sp.And, sp.Or):
        # Even unevaluated, SymPy's constructor settles log(x) < 1 or log(x) >= 1.
        joined = sp.Basic.__new__(operation, *args)
        joined._argset = frozenset(args)
        return joined
    if issubclass(operation, _EVALUATING):
        return formed(operation, *args, evaluate=False)
    return operation(*args)
