"""How large an expression is, and how large SymPy's algebra on it can get."""

import math
from functools import lru_cache

import sympy as sp

# Multiplying out or factoring this many terms takes SymPy a fraction of a second.
_FEW_TERMS = 3_000
_MANY = 10**9


def size(expr: sp.Basic) -> int:
    """Roughly how many symbols it takes to write the expression."""
    if expr.is_Rational:
        return 0 if abs(expr) == 1 else 1 + (expr.p.bit_length() + expr.q.bit_length()) // 12
    if expr.is_Atom:
        return 1
    signs = len(expr.args) - 1 if expr.is_Add else 2 * int(expr.is_Function)
    return signs + sum(map(size, expr.args))


@lru_cache(maxsize=8192)
def operations(expr: sp.Basic) -> int:
    """How many operations and operands the expression has, counting repeats."""
    return 1 + sum(map(operations, expr.args))


@lru_cache(maxsize=8192)
def depth(expr: sp.Basic) -> int:
    """How many operations lie on the longest way down to an operand."""
    return 1 + max(map(depth, expr.args), default=-1)


def bits(expr: sp.Expr) -> int:
    """The length of the longest numerator or denominator in the expression."""
    numbers = [expr] if expr.is_Rational else expr.atoms(sp.Rational)
    return max((max(abs(r.p), r.q).bit_length() for r in numbers), default=1)


def stays_small(expr: sp.Basic) -> bool:
    """Whether the expression, multiplied out, has few terms. If not, that is work for the worker.

    >>> x, y, z = sp.symbols("x y z")
    >>> stays_small((x + y + z) ** 5), stays_small(sp.log((x + y + z) ** 500))
    (True, False)
    """
    return _terms(expr) <= _FEW_TERMS


def _terms(expr: sp.Basic) -> int:
    inner = [_terms(arg) for arg in expr.args]
    if expr.is_Add or expr.is_Mul:
        return min(sum(inner) if expr.is_Add else math.prod(inner), _MANY)
    if max(inner, default=0) > _FEW_TERMS:
        return _MANY
    if expr.is_Pow and expr.exp.is_Rational:
        power = min(int(abs(expr.exp)), _FEW_TERMS)
        return min(math.comb(inner[0] + power - 1, power), _MANY)
    return 1
