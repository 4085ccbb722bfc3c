"""Derivatives, integrals, limits and sums as the kernel holds them: a body, and its ends."""

from collections.abc import Iterator
from itertools import chain, count

import sympy as sp
from sympy.core.function import Application

from symgame.notation.calculus_terms import (
    DerivativeAt,
    Typed,
    TypedDerivative,
    TypedIntegral,
    TypedLimit,
    TypedSum,
)
from symgame.proof.kernel.binding import exactly

_OPERATORS = (TypedIntegral, TypedSum, TypedLimit, DerivativeAt, TypedDerivative)


class Equals(Typed):
    """``Equals(term, value)`` has a value where both have one, and it is the same.

    Only a limit equals oo or -oo, and then it has no value itself.
    """


class AsTyped(Typed):
    """A term whose body would gain values if it were simplified, so Arb cannot vouch for it."""


def is_operator(expr: sp.Basic) -> bool:
    return isinstance(expr, _OPERATORS)


def operators_in(expr: sp.Basic) -> Iterator[sp.Expr]:
    """The outermost operators. Those inside them may hold a bound variable."""
    if is_operator(expr):
        yield expr
    elif not isinstance(expr, sp.Lambda | sp.Integral | sp.Sum | sp.Product | sp.Subs):
        for part in expr.args:
            yield from operators_in(part)


def has_operator(expr: sp.Basic) -> bool:
    return next(operators_in(expr), None) is not None


def ends_of(term: sp.Expr) -> tuple[sp.Expr, ...]:
    """The two ends of an integral or a sum, or the point of a limit or a derivative."""
    term = exactly(term, {})
    return tuple(term.args[1][1:] if isinstance(term, TypedIntegral | TypedSum) else term.args[2:3])


def opened(term: sp.Expr, value: sp.Expr) -> sp.Expr:
    """The body as typed, with a value for its variable."""
    term = exactly(term, {})
    x = term.args[1][0] if isinstance(term, TypedIntegral | TypedSum) else term.args[1]
    return exactly(term.args[0], {x: value})


def closed(like: sp.Expr, body: sp.Expr, x: sp.Symbol, *ends: sp.Expr) -> sp.Expr:
    """The same kind of operator on another body, and between other ends if they are given."""
    return exactly(rejoined(like, body, x, *(ends or ends_of(like))), {})


def rejoined(like: sp.Expr, body: sp.Expr, x: sp.Symbol, *ends: sp.Expr) -> sp.Expr:
    """As `closed`, but the variable keeps its name."""
    like = exactly(like, {})
    is_ranged = isinstance(like, TypedIntegral | TypedSum)
    rest = [sp.Tuple(x, *ends)] if is_ranged else [x, *ends, *like.args[3:]]
    return like.func(body, *rest)


def new_variable(name: str, *beside: sp.Basic) -> sp.Symbol:
    taken = {x.name for expr in beside for x in expr.free_symbols}
    names = chain([name], (f"{name}_{k}" for k in count(1)))
    return sp.Symbol(next(new for new in names if new not in taken), real=True)


def is_sequence(limit: sp.Expr) -> bool:
    """Whether a limit's variable runs through whole numbers, because it is an end of a sum."""
    body, x, point, _ = limit.args
    ends = (end for total in body.atoms(TypedSum) for end in total.args[1][1:] if end.has(x))
    return point is sp.oo and any(not any(f.has(x) for f in e.atoms(Application)) for e in ends)
