"""Integrals of sums of powers, worked out by a rule that needs no checking."""

import sympy as sp

from symgame.notation.sizes import stays_small

_LARGEST_POWER = 12


def by_power_rule(expr: sp.Expr) -> sp.Expr:
    """``expr`` with each integral of a sum of powers worked out."""
    return expr.replace(lambda node: isinstance(node, sp.Integral), _integrated)


def _integrated(node: sp.Integral) -> sp.Expr:
    x, low, high = node.limits[0]
    moving = [power for power in node.function.atoms(sp.Pow) if power.base.has(x)]
    functions = node.function.atoms(sp.Function, sp.Integral)
    if len(node.limits) > 1 or low.is_infinite or any(f.has(x) for f in functions):
        return node
    if any(p.base != x and not (p.exp.is_Integer and 0 < p.exp <= _LARGEST_POWER) for p in moving):
        return node
    # Whatever does not move stays whole, so that expanding multiplies out powers of x only.
    names: dict[sp.Expr, sp.Symbol] = {}

    def hidden(part: sp.Expr) -> sp.Expr:
        if not part.has(x):
            return part if part.is_Atom else names.setdefault(part, sp.Dummy())
        if part.is_Add or part.is_Mul:
            fixed, rest = part.as_independent(x, as_Add=part.is_Add)
            return part.func(hidden(fixed), *map(hidden, part.func.make_args(rest)))
        return hidden(part.base) ** part.exp if part.is_Pow else part

    total, integrand = [], hidden(node.function)
    if not stays_small(integrand):
        return node
    for term in sp.Add.make_args(sp.expand(integrand)):
        factor, rest = term.as_independent(x, as_Add=False)
        base, power = (x, sp.S.Zero) if rest == 1 else sp.powsimp(rest).as_base_exp()
        if base != x or power.has(x) or not (x.is_positive or power.is_nonnegative):
            return node
        if high is sp.oo and not (power + 1).is_negative:
            return node
        if power == -1:
            total.append(factor * sp.log(high / low))
        elif (power + 1).is_nonzero:
            total.append(factor * (high ** (power + 1) - low ** (power + 1)) / (power + 1))
        else:
            return node
    return sp.Add(*total).xreplace({name: part for part, name in names.items()})
