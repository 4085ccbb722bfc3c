"""Changes of variable that leave fewer variables, such as t = B/v."""

from collections.abc import Iterator
from itertools import combinations, count

import sympy as sp

from symgame.proof.kernel.conditions import Condition, Sign, describe, goal_at, variables
from symgame.proof.kernel.domains import is_opaque
from symgame.proof.tactics.region import Region, linear_in, region_at
from symgame.proof.tactics.search import Search, Steps
from symgame.proof.wording import shown
from symgame.runtime.effort import step

# For each old variable that goes: the new one, its definition, and the old one in its terms.
Change = dict[sp.Symbol, tuple[sp.Symbol, sp.Expr, sp.Expr]]

# From this depth on, the goal is also tried in its old variables.
_PATIENT_DEPTH = 4


def by_substitution(search: Search, region: Region, goal: Condition, depth: int) -> Steps | None:
    if not isinstance(goal, Sign) or len(variables(goal)) < 2 or goal.expr.find(is_opaque):
        return None
    if (region, goal) in search.irreducible or variables(region.stripped(goal)) != variables(goal):
        return None
    search.irreducible.add((region, goal))
    for change in _changes(region, goal):
        step(5)
        values = {x: old for x, (_, _, old) in change.items()}
        changed = goal_at(goal, values)
        if not isinstance(changed, Sign):
            continue
        renamed = region_at(region, values)
        simpler = renamed.stripped(changed, thorough=changed.expr.has(sp.sinh, sp.cosh, sp.tanh))
        if len(variables(simpler)) >= len(variables(goal)):
            continue
        search.irreducible.discard((region, goal))
        steps = search.show(renamed, simpler, depth)
        if steps is not None:
            names = " and ".join(f"{new} = {shown(meaning)}" for new, meaning, _ in change.values())
            return [f"With {names}, {describe(goal)} becomes {describe(simpler)}.", *steps]
        if depth < _PATIENT_DEPTH:
            search.hand_on(region, goal, depth)
            break
    return None


def _changes(region: Region, goal: Sign) -> Iterator[Change]:
    symbols = variables(goal)
    taken = {x.name for x in (*symbols, *region.variables)}
    names = (name for k in count() for c in "tsuw" if (name := f"{c}{k or ''}") not in taken)
    fresh = [sp.Symbol(next(names), real=True) for _ in symbols]
    t = fresh[0]
    terms = goal.expr.atoms(sp.Function, sp.Pow)
    inner = {a for term in terms for a in term.args if len(a.free_symbols) > 1}
    guesses = []
    for x, y in combinations(symbols, 2) if len(symbols) <= 3 else ():
        guesses += [x / y if 0 not in region.signs(y) else y / x, x * y]
        guesses += [x - y] if goal.expr.has(sp.exp, sp.sinh, sp.cosh, sp.tanh) else []
    for u in dict.fromkeys([*sorted(inner, key=lambda u: (sp.count_ops(u), shown(u))), *guesses]):
        if not u.free_symbols <= set(symbols) or (u not in inner and not _has_value(u, region)):
            continue
        for x in sorted(u.free_symbols, key=str):
            if (line := linear_in(u, x)) and 0 not in region.signs(line[0]):
                yield {x: (t, u, (t - line[1]) / line[0])}
                break
    for y in symbols if len(symbols) > 2 else ():
        if 0 not in region.signs(y):
            scaled = [x for x in symbols if x != y]
            yield {x: (new, x / y, new * y) for x, new in zip(scaled, fresh, strict=False)}


def _has_value(u: sp.Expr, region: Region) -> bool:
    return 0 not in region.signs(sp.denom(u))
