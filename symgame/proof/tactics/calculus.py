"""Arguments from derivatives: moving away from a point where the goal holds, and concavity."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product

import sympy as sp

from symgame.proof.kernel import calculus_rules, rules
from symgame.proof.kernel.conditions import (
    FALSE,
    NEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Condition,
    Sign,
    variables,
)
from symgame.proof.kernel.facts import linear_in
from symgame.proof.kernel.sequents import Refused, Step
from symgame.proof.tactics.region import Region, region_of
from symgame.proof.tactics.rule_moves import Move, move
from symgame.proof.tactics.search import Search
from symgame.proof.tactics.special_points import zeros
from symgame.proof.wording import shown

_ISOLATED = (sp.log, sp.atan, sp.asin, sp.acos, sp.asinh, sp.atanh, sp.erf, sp.erfc)
_LARGEST = 250


def by_monotonicity(search: Search, region: Region, goal: Condition, depth: int) -> Step | None:
    """Show the goal at one value of a variable, and that moving away only helps it."""
    for x, form, before in _forms(region, goal):
        for anchor in _anchors(region, form.expr, x):
            for begun in _from_anchor(search, region, form, x, anchor):
                if (proof := search.through([*before, begun], depth - 1)) is not None:
                    return proof
    return None


def by_concavity(search: Search, region: Region, goal: Condition, depth: int) -> Step | None:
    """A concave function is least at an end."""
    for x, form, before in _forms(region, goal):
        for low, high in product(region.bounds(x, -1)[:2], region.bounds(x, 1)[:2]):
            ends = [
                (bound.value, _needs_series(search, region, form.expr, x, bound.value, inward))
                for bound, inward in ((low, 1), (high, -1))
            ]
            if all(way is not None for _, way in ends):
                begun = move(region, form, calculus_rules.concave, x, *ends)
                if (proof := search.through([*before, begun], depth - 1)) is not None:
                    return proof
    return None


def _forms(region: Region, goal: Condition) -> Iterator[tuple[sp.Symbol, Sign, list[Move]]]:
    """Forms to differentiate and the moves to them, first those where a logarithm stands alone."""
    if not isinstance(goal, Sign) or goal.allowed == NONZERO or sp.count_ops(goal.expr) > _LARGEST:
        return
    for x in sorted(variables(goal), key=goal.expr.count):
        if calculus_rules.smooth(goal.expr, x) == FALSE:
            continue
        for term in sorted(goal.expr.atoms(*_ISOLATED), key=shown):
            line = linear_in(goal.expr, term) if term.has(x) else None
            if line and line[0].has(x) and region.factored_signs(line[0]) in (POSITIVE, NEGATIVE):
                divided = move(region, goal, rules.isolate, term)
                if isinstance(divided.result.goal, Sign):
                    yield x, divided.result.goal, [divided]
        yield x, goal, []


def _anchors(region: Region, f: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    found = [*zeros(calculus_rules.derivative(f, x), x, region)]
    found += [bound.value for side in (-1, 1) for bound in region.bounds(x, side)]
    found += [*(y for y in sorted(f.free_symbols, key=str) if y != x), sp.S.Zero, sp.S.One]
    pairs = zip(region.bounds(x, -1), region.bounds(x, 1), strict=False)
    found += [(low.value + high.value) / 2 for low, high in pairs][:1]
    found += [side * sp.oo for side in (1, -1) if not region.bounds(x, side)]
    return [anchor for anchor in dict.fromkeys(found) if not anchor.has(x)]


def _from_anchor(
    search: Search, region: Region, goal: Sign, x: sp.Symbol, anchor: sp.Expr
) -> Iterator[Move]:
    with suppress(Refused):
        places = calculus_rules.places_beside(region, x, anchor)
        ways = {
            _needs_series(search, region, goal.expr, x, anchor, s) for s in sorted(places - ZERO)
        }
        if ways and None not in ways:
            yield move(region, goal, calculus_rules.monotone, x, anchor, any(ways), False)
            if 0 not in goal.allowed and 0 not in places:
                yield move(region, goal, calculus_rules.monotone, x, anchor, any(ways), True)


def _needs_series(
    search: Search, region: Region, f: sp.Expr, x: sp.Symbol, anchor: sp.Expr, side: int
) -> bool | None:
    """Whether the limit of ``f`` at an anchor must be taken by terms. None if it has none."""
    for by_terms in (True,) if anchor.is_infinite else (False, True):
        with suppress(Refused):
            needs, _ = calculus_rules.limit_at(f, x, anchor, side, by_terms)
            if needs != FALSE and search.show(region_of(region.without(x)), needs, 0) is not None:
                return by_terms
    return None
