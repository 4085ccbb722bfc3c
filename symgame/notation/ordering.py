"""The order in which a person writes terms and factors. Both printers follow it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from operator import itemgetter

import sympy as sp
from sympy.core.function import AppliedUndef

# The functions that the paper writes with a subscript, before what they weigh: n_v g(t).
WEIGHTS = ("n", "m", "n_tilde", "m_tilde")
# The names of a game's recurring integrals, which stand last, as the integrals would.
INTEGRALS = ("I", "J", "K")


@dataclass(frozen=True)
class Product:
    """A product as a sign and a fraction. Nothing in it is multiplied out or cancelled."""

    negative: bool
    above: Sequence[sp.Expr]
    below: Sequence[sp.Expr]


@lru_cache(maxsize=4096)
def terms(total: sp.Add) -> Sequence[sp.Expr]:
    """The terms of a sum, with a positive one first: B - v, not -v + B."""
    if _as_typed(total):
        return list(total.args)
    if len(total.free_symbols) == 1 and total.is_polynomial():
        ordered = total.as_ordered_terms()
        if is_negative(ordered[0]):
            ordered.reverse()
        if not is_negative(ordered[0]):
            return list(ordered)
    if powers := _by_symbol(total):
        return powers
    if paired := _beside_logarithm(total):
        return paired
    subtracts = any(map(is_negative, total.args))

    def place(term: sp.Expr) -> tuple[object, ...]:
        # Short terms come before long ones: 1 - G(v) + n(v) g(t), but v + 1 and exp(t) + 1.
        rest = term.as_coeff_Mul()[1]
        if term.is_Number:
            return (0 if subtracts else 5, is_negative(term), is_negative(term))
        if term.has(sp.Integral, sp.Sum, sp.Piecewise):
            length = 4
        elif rest.is_Atom or (rest.is_Pow and rest.base.is_Atom) or any(map(_is_price, rest.args)):
            length = 0
        else:
            length = 1 if rest.is_Function else 2
        return length, is_negative(term), 1, _name(term)

    ordered = sorted(total.args, key=place)
    lead = next((index for index, term in enumerate(ordered) if not is_negative(term)), 0)
    return [ordered.pop(lead), *ordered]


@lru_cache(maxsize=4096)
def product(expr: sp.Expr, typed: bool = False) -> Product:
    """Split any expression into its sign, numerator factors and denominator factors.

    The factors of a ``typed`` one stay in their order.
    """
    factors = list(sp.Mul.make_args(expr))
    if expr.is_Mul and not (typed or _as_typed(expr)):
        factors.sort(key=lambda factor: (_kind(factor), _name(factor)))
    negative = False
    above: list[sp.Expr] = []
    below: list[sp.Expr] = []
    for index, factor in enumerate(factors):
        if index == 0 and factor.is_Number and factor.is_extended_negative:
            negative, factor = True, -factor
        inverted = factor.is_Pow and factor.exp.is_Rational and factor.exp.is_negative
        if typed and below and not inverted and not (factor.is_Rational and factor.p == 1):
            # In a/b*c, the fraction a/b stays one factor.
            reciprocals = (sp.Pow(u, -1, evaluate=False) for u in below)
            above, below = [sp.Mul(*above, *reciprocals, evaluate=False)], []
        if factor.is_Rational and factor.is_positive:
            above += [sp.Integer(factor.p)] * (factor.p != 1)
            below += [sp.Integer(factor.q)] * (factor.q != 1)
        elif inverted:
            power = -factor.exp
            below.append(factor.base if power == 1 else sp.Pow(factor.base, power, evaluate=False))
        else:
            above.append(factor)
    return Product(negative, above, below)


def is_negative(term: sp.Expr) -> bool:
    """Whether the term is written with a leading minus sign."""
    lead = term.args[0] if term.is_Mul else term
    return bool(lead.is_Number and lead.is_extended_negative)


def _by_symbol(total: sp.Add) -> list[sp.Expr]:
    """A difference of polynomials, one symbol after another: B**3 - B**2 - A**3 + A**2."""
    groups: dict[sp.Expr, list[tuple[sp.Expr, sp.Expr]]] = {}
    for term in total.args:
        base, power = term.as_coeff_Mul()[1].as_base_exp()
        if not (base.is_Atom and power.is_Integer and power > 0):
            return []
        groups.setdefault(base, []).append((-power, term))
    rows = [[term for _, term in sorted(group, key=itemgetter(0))] for group in groups.values()]
    rows.sort(key=lambda row: (row[0].is_Number, is_negative(row[0]), _name(row[0])))
    if len(rows) == len(total.args) or is_negative(rows[0][0]):
        return []
    return [term for row in rows for term in row]


def _beside_logarithm(total: sp.Add) -> list[sp.Expr]:
    """A difference faces the same way as the ratio beside it: B log(B/v) - (B - v)."""
    for term in total.args:
        for factor in sp.Mul.make_args(term):
            if isinstance(factor, sp.log) and not is_negative(term):
                above, below = factor.args[0].as_numer_denom()
                if below.is_Symbol and set(total.args) == {term, below, -above}:
                    return [term, sp.Mul(-1, above - below, evaluate=False)]
    return []


def _is_price(expr: sp.Expr) -> bool:
    return isinstance(expr, sp.Symbol) and expr.name.startswith("P_")


def _as_typed(expr: sp.Expr) -> bool:
    """Whether a sum or product was built unevaluated, so that its order is the author's."""
    rest = list(expr.args[1:] if expr.args[0].is_Number else expr.args)
    if any(arg.is_Number or arg.func is expr.func for arg in rest):
        return True
    return any(a.compare(b) > 0 for a, b in pairwise(rest))


def _kind(factor: sp.Expr) -> int:
    base = factor.base if factor.is_Pow else factor
    if factor.is_Number:
        return 0
    if isinstance(base, sp.Integral | sp.Sum | sp.Piecewise):
        return 9
    if factor.is_Pow and base.is_Mul and all(x.is_Atom and x.is_number for x in base.args):
        return 1
    if base.is_Atom or isinstance(base, sp.Indexed):
        # What a cost is paid on follows its weight: N F, like m_v P_l.
        return 1 if base.is_number else 4 if _is_price(base) or str(base) == "F" else 2
    if isinstance(base, AppliedUndef):
        return 3 if base.name in WEIGHTS else 9 if base.name in INTEGRALS else 5
    if base.is_Add:
        return 8 if base.has(sp.Function) else 6
    return 7


@lru_cache(maxsize=4096)
def _name(expr: sp.Expr) -> tuple[object, ...]:
    """A key that ignores coefficients, so that like terms line up from formula to formula."""
    rest = expr.as_coeff_Mul()[1]
    if rest.is_Pow:
        rest = rest.base
    size = sum(1 for _ in sp.preorder_traversal(rest))
    return size > 1, sorted(map(str, rest.free_symbols)), size
