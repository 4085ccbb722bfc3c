"""Taking logarithms of both sides, or removing them."""

import sympy as sp

from symgame.proof.conditions import (
    NEGATIVE,
    POSITIVE,
    Condition,
    Sign,
    describe,
    has_sign,
    times,
)
from symgame.proof.region import Region, has_power
from symgame.proof.search import Search, Steps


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
    powers = [term for term in goal.expr.args if has_power(term)]
    for term in sorted(powers, key=sp.count_ops, reverse=True)[:2]:
        sign = region.signs(term)
        if sign not in (POSITIVE, NEGATIVE):
            continue
        left, right = min(sign) * term, min(sign) * (term - goal.expr)
        if not search.is_plausible(region, has_sign(right, POSITIVE)):
            continue
        logarithms = region.product(sp.log(left) - sp.log(right)).expr
        compared = has_sign(logarithms, times(goal.allowed, sign))
        steps = search.show_all([(region, has_sign(right, POSITIVE)), (region, compared)], depth)
        if steps is not None:
            return [f"Taking logarithms, {describe(goal)} becomes {describe(compared)}.", *steps]
    return None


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
