"""Putting values into an expression."""

from collections.abc import Callable, Mapping
from itertools import count
from typing import Any

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits

from symgame.notation.decimals import formed


def put(expr: Any, values: Mapping[Any, Any], make: Callable[..., Any] = formed) -> Any:
    """``expr`` with all the values put in at once. ``make`` builds each part that changes.

    Unlike SymPy's ``subs`` and ``xreplace``, this never hangs on a long decimal in an exponent,
    and neither replaces nor captures the variable of an integral, a sum or a function.

    >>> t, y = sp.symbols("t y")
    >>> put(sp.Integral(t * y, (t, 0, t)), {y: t, t: 1})
    Integral(t*t_1, (t_1, 0, 1))
    """
    values = {old: sp.sympify(new, strict=True) for old, new in values.items()}
    done = dict(values)

    def visit(node: Any) -> Any:
        if node not in done:
            args = arguments(node)
            done[node] = node if args == node.args else make(node.func, *args)
        return done[node]

    def arguments(node: Any) -> tuple[Any, ...]:
        if isinstance(node, ExprWithLimits) and len(node.limits[-1]) == 3:
            *inner, (x, low, high) = node.limits
            body = node.func(node.function, *inner) if inner else node.function
            (x,), body = _within((x,), body, values, make)
            return body, sp.Tuple(x, visit(low), visit(high))
        if isinstance(node, sp.Lambda):
            return _within(node.variables, node.expr, values, make)
        if isinstance(node, sp.Subs):
            variables, body = _within(node.variables, node.expr, values, make)
            return body, variables, visit(node.point)
        return tuple(map(visit, node.args))

    return visit(expr) if values else expr


def applied(function: sp.Lambda, *args: Any) -> Any:
    """``function(*args)``, by `put`."""
    return put(function.expr, dict(zip(function.variables, args, strict=True)))


def _within(
    bound: tuple[sp.Symbol, ...], body: Any, values: Mapping[Any, Any], make: Callable[..., Any]
) -> tuple[sp.Tuple, Any]:
    """The bound variables, renamed where a value has one free, and the body with the values in."""
    inside = {
        old: new
        for old, new in values.items()
        if old.free_symbols.isdisjoint(bound) and body.has(old)
    }
    arriving = {str(symbol) for new in inside.values() for symbol in new.free_symbols}
    taken = arriving | {str(symbol) for symbol in (*bound, *body.atoms(sp.Symbol))}
    for x in bound:
        if str(x) in arriving:
            name = next(name for k in count(1) if (name := f"{x.name}_{k}") not in taken)
            inside[x] = sp.Symbol(name, **x.assumptions0)
    return sp.Tuple(*(inside.get(x, x) for x in bound)), put(body, inside, make)
