"""Changes of variable: to leave fewer of them, as t = B/v does, or to undo LambertW."""

from collections.abc import Iterator
from itertools import combinations, count

import sympy as sp

from symgame.proof.kernel import rules
from symgame.proof.kernel.conditions import (
    Condition,
    Sign,
    variables,
)
from symgame.proof.kernel.domains import is_opaque
from symgame.proof.kernel.facts import linear_in
from symgame.proof.kernel.sequents import Step
from symgame.proof.tactics.region import Region
from symgame.proof.tactics.rule_moves import move, tidied
from symgame.proof.tactics.search import Search
from symgame.proof.wording import shown
from symgame.runtime.effort import step

# For each old variable that goes: itself, the new one, and what that stands for.
Change = tuple[tuple[sp.Symbol, sp.Symbol, sp.Expr], ...]

# From this depth on, the goal is also tried in its old variables.
_PATIENT_DEPTH = 4


def by_substitution(search: Search, region: Region, goal: Condition, depth: int) -> Step | None:
    if not isinstance(goal, Sign) or len(variables(goal)) < 2 or goal.expr.find(is_opaque):
        return None
    if (region, goal) in search.irreducible or variables(region.stripped(goal)) != variables(goal):
        return None
    search.irreducible.add((region, goal))
    for change in _changes(region, goal):
        step(5)
        changed = move(region, goal, rules.change, change)
        if not isinstance(changed.result.goal, Sign):
            continue
        renamed = tidied(changed.result)
        is_hyperbolic = changed.result.goal.expr.has(sp.sinh, sp.cosh, sp.tanh)
        factored = renamed.then(rules.factor, is_hyperbolic)
        if len(variables(factored.result.goal)) >= len(variables(goal)):
            continue
        search.irreducible.discard((region, goal))
        if (proof := search.through([changed, renamed, factored], depth)) is not None:
            return proof
        if depth < _PATIENT_DEPTH:
            search.hand_on(region, goal, depth)
            break
    return None


def by_lambert(search: Search, region: Region, goal: Condition, depth: int) -> Step | None:
    """Take LambertW(u) for the variable, in which u is elementary."""
    if not isinstance(goal, Sign) or goal.expr.find(is_opaque):
        return None
    terms = [w for w in sp.ordered(goal.expr.atoms(sp.LambertW)) if w.free_symbols]
    if not terms:
        return None
    return search.finish(
        move(region, goal, rules.lambert, terms[0], next(_new(region, goal))), depth
    )


def _new(region: Region, goal: Sign) -> Iterator[sp.Symbol]:
    taken = {x.name for x in (*variables(goal), *region.variables)}
    names = (name for k in count() for c in "tsuw" if (name := f"{c}{k or ''}") not in taken)
    return (sp.Symbol(name, real=True) for name in names)


def _changes(region: Region, goal: Sign) -> Iterator[Change]:
    symbols = variables(goal)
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
                yield ((x, next(_new(region, goal)), u),)
                break
    for y in symbols if len(symbols) > 2 else ():
        if 0 not in region.signs(y):
            scaled = [x for x in symbols if x != y]
            yield tuple((x, t, x / y) for x, t in zip(scaled, _new(region, goal), strict=False))


def _has_value(u: sp.Expr, region: Region) -> bool:
    return 0 not in region.signs(sp.denom(u))
