"""Formulas with hundreds of cases, such as histograms, kept from SymPy's quadratic tidying."""

from typing import Any

import sympy as sp

MANY = 10


class IntegralOfCases(sp.Integral):
    """A definite integral, whose integrand is left as it is given.

    SymPy's own rebuilds every case whenever it is made, or asked for its symbols.
    """

    def __new__(cls, function: sp.Expr, *limits: Any) -> Any:
        is_definite = all(isinstance(x, tuple | sp.Tuple) and len(x) == 3 for x in limits)
        if not (is_definite and _has_many_cases(function)):
            return sp.Integral(function, *limits)
        node = sp.Expr.__new__(cls, function, *(sp.Tuple(*x) for x in limits))
        node.is_commutative = True
        return node

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        found = set(self.function.free_symbols)
        for x, low, high in self.limits:
            found = (found - {x}) | low.free_symbols | high.free_symbols
        return found


def integral(function: sp.Expr, *limits: Any) -> sp.Expr:
    """``Integral(function, *limits)``, in time that is linear in the number of cases."""
    return IntegralOfCases(function, *limits)


def _has_many_cases(expr: sp.Expr) -> bool:
    return any(len(node.args) > MANY for node in sp.S(expr).atoms(sp.Piecewise))
