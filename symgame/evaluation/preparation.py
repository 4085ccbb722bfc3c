"""What is done to a formula before it is compiled for numbers."""

from collections.abc import Sequence
from typing import Any

import sympy as sp

from symgame.errors import InputError
from symgame.evaluation.balls.real import is_evaluable
from symgame.evaluation.nodes import symbols_in
from symgame.notation.substitution import put

_PENDING = (sp.Derivative, sp.Subs, sp.Sum)


def prepare(expr: Any, args: Sequence[sp.Symbol]) -> sp.Expr:
    """``expr`` with exact numbers and with derivatives and finite sums carried out."""
    expr = sp.sympify(expr, strict=True)
    unknown = sorted(map(str, symbols_in(expr) - set(args)))
    if unknown:
        raise InputError(f"The formula needs a value for {', '.join(unknown)}.")
    expr = put(expr, {x: sp.Rational(str(x)) for x in expr.atoms(sp.Float)})
    if expr.has(*_PENDING):
        expr = expr.replace(lambda e: isinstance(e, _PENDING), lambda e: e.doit(deep=False))
    for node in expr.atoms(sp.core.function.AppliedUndef):
        raise InputError(f"The formula has no numerical value: {node.func} is not specified.")
    for node in expr.atoms(sp.Function, *_PENDING):
        if not is_evaluable(node):
            name = node.func.__name__
            raise InputError(f"The formula holds {name}, which symgame cannot evaluate.")
    if any(len(limits) != 3 for node in expr.atoms(sp.Integral) for limits in node.limits):
        raise InputError("An integral needs both its limits to have a numerical value.")
    return expr
