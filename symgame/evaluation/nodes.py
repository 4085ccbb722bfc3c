"""The parts of an expression that every evaluator treats apart."""

from functools import lru_cache
from itertools import combinations

import sympy as sp

from symgame.notation.inverse import Inverse
from symgame.notation.substitution import put

NOT_FINITE = (sp.nan, sp.zoo, sp.oo, -sp.oo)
# These bind a variable, and are evaluated by a search of their own.
OPAQUE = (sp.Integral, Inverse)


def kind_of(node: sp.Basic) -> type:
    """The class of a node, with every integral as an Integral."""
    return sp.Integral if isinstance(node, sp.Integral) else type(node)


def parts(integral: sp.Integral) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr]:
    """The integrand, variable and limits of the outermost integration; a missing limit is nan."""
    *inner, limits = integral.limits
    body = sp.Integral(integral.function, *inner) if inner else integral.function
    low, high = limits[1:] if len(limits) == 3 else (sp.nan, sp.nan)
    return body, limits[0], low, high


def without_empty_integrals(expr: sp.Expr) -> sp.Expr:
    """``expr`` with 0 for each integral whose limits are the same."""
    empty = (node for node in expr.atoms(sp.Integral) if parts(node)[2] == parts(node)[3])
    return put(expr, dict.fromkeys(empty, 0))


@lru_cache(maxsize=2**14)
def symbols_in(expr: sp.Basic) -> frozenset[sp.Symbol]:
    """The free symbols. SymPy walks the whole tree each time that it is asked."""
    if expr.args and type(expr).free_symbols is sp.Basic.free_symbols:
        return frozenset().union(*map(symbols_in, expr.args))
    return frozenset(expr.free_symbols)


def free(*exprs: sp.Basic) -> tuple[sp.Symbol, ...]:
    """The free symbols, in a fixed order."""
    return tuple(sorted(set().union(*map(symbols_in, exprs)), key=sp.default_sort_key))


def erf_pair(total: sp.Add) -> tuple[sp.Expr, sp.Expr, sp.Expr, list[sp.Expr]] | None:
    """``(c, a, b, others)`` if the sum is c (erf(a) - erf(b)) plus the other terms.

    Two error functions in the same tail cancel in every digit, unless taken together.
    """
    terms = [t for t in total.args if any(f.func is sp.erf for f in sp.Mul.make_args(t))]
    split = [(t, *t.as_independent(sp.erf, as_Add=False)) for t in terms]
    for (first, c, a), (second, d, b) in combinations([x for x in split if x[2].func is sp.erf], 2):
        if c in (d, -d):
            others = [t for t in total.args if t not in (first, second)]
            return c, a.args[0], b.args[0] if c == -d else -b.args[0], others
    return None
