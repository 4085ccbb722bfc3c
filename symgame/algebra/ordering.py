"""The order in which a person writes terms and factors. Both printers follow it."""

from dataclasses import dataclass
from itertools import pairwise

import sympy as sp
from sympy.core.function import AppliedUndef


@dataclass(frozen=True)
class Product:
    """A product as a sign and a fraction. Nothing in it is multiplied out or cancelled."""

    negative: bool
    above: list[sp.Expr]
    below: list[sp.Expr]


def terms(total: sp.Add) -> list[sp.Expr]:
    """The terms of a sum, with a positive one first: B - v, not -v + B."""
    if _as_typed(total):
        return list(total.args)
    if len(total.free_symbols) == 1 and total.is_polynomial():
        ordered = total.as_ordered_terms()
        if is_negative(ordered[0]):
            ordered.reverse()
        if not is_negative(ordered[0]):
            return list(ordered)
    subtracts = any(map(is_negative, total.args))

    def place(term: sp.Expr) -> tuple[object, ...]:
        # Short terms come before long ones: 1 - G(v) + n(v) g(t), but v + 1 and exp(t) + 1.
        rest = term.as_coeff_Mul()[1]
        if term.is_Number:
            return (0 if subtracts else 5, is_negative(term), is_negative(term))
        if term.has(sp.Integral, sp.Sum, sp.Piecewise):
            length = 4
        elif rest.is_Atom or (rest.is_Pow and rest.base.is_Atom):
            length = 0
        else:
            length = 1 if rest.is_Function else 2
        return length, is_negative(term), 1, _name(term)

    ordered = sorted(total.args, key=place)
    lead = next((index for index, term in enumerate(ordered) if not is_negative(term)), 0)
    return [ordered.pop(lead), *ordered]


def product(expr: sp.Expr) -> Product:
    """Split any expression into its sign, numerator factors and denominator factors."""
    factors = list(sp.Mul.make_args(expr))
    if expr.is_Mul and not _as_typed(expr):
        factors.sort(key=lambda factor: (_kind(factor), _name(factor)))
    negative = False
    above: list[sp.Expr] = []
    below: list[sp.Expr] = []
    for index, factor in enumerate(factors):
        if index == 0 and factor.is_Number and factor.is_extended_negative:
            negative, factor = True, -factor
        if factor.is_Rational and factor.is_positive:
            above += [sp.Integer(factor.p)] * (factor.p != 1)
            below += [sp.Integer(factor.q)] * (factor.q != 1)
        elif factor.is_Pow and factor.exp.is_Rational and factor.exp.is_negative:
            power = -factor.exp
            below.append(factor.base if power == 1 else sp.Pow(factor.base, power, evaluate=False))
        else:
            above.append(factor)
    return Product(negative, above, below)


def is_negative(term: sp.Expr) -> bool:
    """Whether the term is written with a leading minus sign."""
    lead = term.args[0] if term.is_Mul else term
    return bool(lead.is_Number and lead.is_extended_negative)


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
        return 7
    if base.is_Atom or isinstance(base, sp.Indexed):
        return 1 if base.is_number else 2
    if isinstance(base, AppliedUndef):
        return 3
    if base.is_Add:
        return 6 if base.has(sp.Function) else 4
    return 5


def _name(expr: sp.Expr) -> tuple[object, ...]:
    """A key that ignores coefficients, so that like terms line up from formula to formula."""
    rest = expr.as_coeff_Mul()[1]
    if rest.is_Pow:
        rest = rest.base
    size = sum(1 for _ in sp.preorder_traversal(rest))
    return size > 1, sorted(map(str, rest.free_symbols)), size
