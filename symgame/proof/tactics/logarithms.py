"""Taking logarithms of both sides, or removing them."""

from contextlib import suppress

import sympy as sp

from symgame.proof.kernel import rules
from symgame.proof.kernel.conditions import NEGATIVE, POSITIVE, Condition, Sign, atoms
from symgame.proof.kernel.facts import linear_in
from symgame.proof.kernel.sequents import Refused, Step
from symgame.proof.tactics.region import Region, has_power
from symgame.proof.tactics.rule_moves import move
from symgame.proof.tactics.search import Search
from symgame.proof.wording import shown

_LARGEST_MULTIPLE = 12


def by_powers(search: Search, region: Region, goal: Condition, depth: int) -> Step | None:
    """Compare two products of powers through their logarithms."""
    if not isinstance(goal, Sign) or len(goal.expr.free_symbols) < 2:
        return None
    if (sides := region.two_powers(goal)) is None:
        return None
    left, right, sign = sides
    return search.finish(move(region, goal, rules.logarithms, (left,), right, sign), depth)


def by_logarithms(search: Search, region: Region, goal: Condition, depth: int) -> Step | None:
    """Compare a power with the other terms through their logarithms."""
    if not isinstance(goal, Sign) or not goal.expr.is_Add:
        return None
    for power, weight, rest in _weighted_powers(goal.expr)[:2]:
        signs = search.sampled_signs(region, weight) or region.signs(weight)
        if signs not in (POSITIVE, NEGATIVE) or region.signs(power) != POSITIVE:
            continue
        (sign,) = signs
        with suppress(Refused):
            taken = move(region, goal, rules.logarithms, (power, sign * weight), -sign * rest, sign)
            # With a power left over, taking logarithms could go on for ever.
            terms = [t for atom in atoms(taken.result.goal) for t in sp.Add.make_args(atom.expr)]
            if (proof := search.finish(taken, depth - any(map(has_power, terms)))) is not None:
                return proof
    return None


def _weighted_powers(expr: sp.Expr) -> list[tuple[sp.Expr, sp.Expr, sp.Expr]]:
    """Each way to write ``expr`` as power*weight + rest, the largest power first."""
    factors = {f for term in expr.args for f in sp.Mul.make_args(term) if has_power(f)}
    ordered = sorted(factors, key=lambda f: (-sp.count_ops(f), shown(f)))
    return [(f, *line) for f in ordered if (line := linear_in(expr, f)) and line[1] != 0]


def by_exponentials(search: Search, region: Region, goal: Condition, depth: int) -> Step | None:
    """Turn a sum of rational multiples of logarithms into a comparison of products."""
    if not isinstance(goal, Sign) or not goal.expr.has(sp.log):
        return None
    content, whole = goal.expr.primitive()
    terms = [term.as_coeff_Mul() for term in sp.Add.make_args(whole)]
    if not all(isinstance(f, sp.log) and abs(k) <= _LARGEST_MULTIPLE for k, f in terms):
        return None
    left = sp.Add(*(k * f for k, f in terms if k > 0))
    return search.finish(move(region, goal, rules.exponentials, left, 1 / content), depth)
