"""Taking logarithms of both sides, or removing them."""

import sympy as sp

from symgame.proof.kernel.conditions import (
    NEGATIVE,
    POSITIVE,
    Condition,
    Sign,
    describe,
    has_sign,
    is_real_form,
    times,
)
from symgame.proof.tactics.region import Region, has_power, linear_in
from symgame.proof.tactics.search import Search, Steps
from symgame.proof.wording import shown


def by_powers(search: Search, region: Region, goal: Condition, depth: int) -> Steps | None:
    """Compare two products of powers through their logarithms."""
    if not isinstance(goal, Sign) or len(goal.expr.free_symbols) < 2:
        return None
    compared = region.logarithmic(goal)
    steps = None if compared is None else search.show(region, compared, depth)
    if compared is None or steps is None:
        return None
    return [f"Taking logarithms, {describe(goal)} becomes {describe(compared)}.", *steps]


def by_logarithms(search: Search, region: Region, goal: Condition, depth: int) -> Steps | None:
    """Compare a power with the other terms through their logarithms."""
    if not isinstance(goal, Sign) or not goal.expr.is_Add:
        return None
    for power, weight, rest in _weighted_powers(goal.expr)[:2]:
        sign = search.sampled_signs(region, weight) or region.signs(weight)
        if sign not in (POSITIVE, NEGATIVE) or region.signs(power) != POSITIVE:
            continue
        weight, rest = min(sign) * weight, -min(sign) * rest
        logarithms = region.product(sp.log(power) + sp.log(weight) - sp.log(rest)).expr
        compared = has_sign(logarithms, times(goal.allowed, sign))
        if not is_real_form(logarithms):
            continue
        needs = [has_sign(weight, POSITIVE), has_sign(rest, POSITIVE), compared]
        # With a power left over, taking logarithms could go on for ever.
        steps = search.show_all([(region, need) for need in needs], depth - _has_powers(logarithms))
        if steps is not None:
            return [f"Taking logarithms, {describe(goal)} becomes {describe(compared)}.", *steps]
    return None


def _has_powers(expr: sp.Expr) -> bool:
    return any(map(has_power, sp.Add.make_args(expr)))


def _weighted_powers(expr: sp.Expr) -> list[tuple[sp.Expr, sp.Expr, sp.Expr]]:
    """Each way to write ``expr`` as power*weight + rest, the largest power first."""
    factors = {f for term in expr.args for f in sp.Mul.make_args(term) if has_power(f)}
    ordered = sorted(factors, key=lambda f: (-sp.count_ops(f), shown(f)))
    return [(f, *line) for f in ordered if (line := linear_in(expr, f)) and line[1] != 0]


def by_exponentials(search: Search, region: Region, goal: Condition, depth: int) -> Steps | None:
    """Turn a sum of rational multiples of logarithms into a comparison of products."""
    if not isinstance(goal, Sign) or not goal.expr.has(sp.log):
        return None
    sides = {True: sp.S.One, False: sp.S.One}
    for term in sp.Add.make_args(goal.expr.primitive()[1]):
        multiple, rest = term.as_coeff_Mul()
        if not (isinstance(rest, sp.log) and multiple.is_Integer and abs(multiple) <= 12):
            return None
        sides[bool(multiple > 0)] *= rest.args[0] ** abs(multiple)
    compared = has_sign(sides[True] - sides[False], goal.allowed)
    steps = search.show(region, compared, depth)
    if steps is None:
        return None
    return [f"Since log increases, {describe(goal)} becomes {describe(compared)}.", *steps]
