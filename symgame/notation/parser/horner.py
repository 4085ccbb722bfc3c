"""Deep Horner forms, multiplied out. SymPy recurses over a tree, and cannot take a deep one."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import sympy as sp

from symgame.errors import InputError
from symgame.notation.input_limits import MAX_DEPTH, TOO_DEEP
from symgame.notation.parser.callable_functions import Maker
from symgame.notation.sizes import depth

_DEEP = MAX_DEPTH // 2


def shallow(expr: Any, make: Maker) -> Any:
    """``expr``, with its deepest products of sums multiplied out if it is deep.

    No factor is dropped, so a tree that is kept as typed has a value exactly where it had one.
    """
    if not isinstance(expr, sp.Expr) or depth(expr) <= _DEEP:
        return expr
    if expr.is_Add or expr.is_Mul:
        terms = [_product(powers, make) for powers in _monomials(expr)]
        expr = make(sp.Add, *terms)
    if depth(expr) > MAX_DEPTH:
        raise InputError(f"this is {TOO_DEEP}")
    return expr


def _monomials(expr: sp.Expr) -> Iterator[Counter[sp.Expr]]:
    """Each term, as the power to which it holds each factor."""
    if expr.is_Add:
        for term in expr.args:
            yield from _monomials(term)
    elif expr.is_Mul:
        *others, deepest = sorted(expr.args, key=depth)
        outside = sum(map(_powers, others), Counter[sp.Expr]())
        yield from (outside + inside for inside in _monomials(deepest))
    else:
        yield _powers(expr)


def _powers(factor: sp.Expr) -> Counter[sp.Expr]:
    whole = factor.is_Pow and factor.exp.is_Integer and factor.exp.p > 0
    return Counter({factor.base: factor.exp.p} if whole else [factor])


def _product(powers: Counter[sp.Expr], make: Maker) -> Any:
    factors = [u if k == 1 else make(sp.Pow, u, sp.Integer(k)) for u, k in powers.items()]
    number = make(sp.Mul, sp.S.One, *(u for u in factors if u.is_Rational))
    others = [u for u in factors if not u.is_Rational]
    return make(sp.Mul, *others) if number == 1 and others else make(sp.Mul, number, *others)
