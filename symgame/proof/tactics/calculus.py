"""Arguments from derivatives: moving away from a point where the goal holds, and concavity."""

from collections.abc import Iterator

import sympy as sp

from symgame.evaluation.asymptotics.expansion import Approach, limit
from symgame.evaluation.workload import multiplied_out, weight
from symgame.proof.kernel.conditions import (
    FALSE,
    NEGATIVE,
    NONZERO,
    POSITIVE,
    TRUE,
    ZERO,
    Condition,
    Sign,
    Signs,
    describe,
    every,
    goal_at,
    has_sign,
    substituted,
    times,
    variables,
)
from symgame.proof.kernel.domains import ENTIRE, RESTRICTED, domain
from symgame.proof.tactics.landmarks import zeros
from symgame.proof.tactics.region import Region, linear_in, region_of
from symgame.proof.tactics.search import Search, Steps, Task
from symgame.proof.wording import shown
from symgame.runtime.effort import step

_ISOLATED = (sp.log, sp.atan, sp.asin, sp.acos, sp.asinh, sp.atanh, sp.erf, sp.erfc)
_LARGEST = 250


def by_monotonicity(search: Search, region: Region, goal: Condition, depth: int) -> Steps | None:
    """Show the goal at one value of a variable, and that moving away only helps it."""
    for x, f, allowed in _functions(region, goal):
        step(3 * weight(f))
        slope = f.diff(x)
        for anchor in _anchors(region, f, slope, x):
            steps = _from_anchor(search, region, Sign(f, allowed), x, slope, anchor, depth - 1)
            if steps is not None:
                return _introduced(goal, Sign(f, allowed), steps)
    return None


def by_concavity(search: Search, region: Region, goal: Condition, depth: int) -> Steps | None:
    """A concave function is least at an end."""
    for x, f, allowed in _functions(region, goal):
        for low in region.bounds(x, -1)[:2]:
            for high in region.bounds(x, 1)[:2]:
                others = region_of(region.without(x))
                inside = [Sign(x - low.value, POSITIVE), Sign(high.value - x, POSITIVE)]
                between = region_of([*others.hypotheses, *inside])
                is_open = low.strict and high.strict
                at_ends, bend = (allowed | ZERO, allowed) if is_open else (allowed, allowed | ZERO)
                ends = [_start(search, others, f, x, low.value, 1)]
                ends.append(_start(search, others, f, x, high.value, -1))
                if any(end is None for end in ends):
                    continue
                tasks: list[Task] = [(others, has_sign(end, at_ends)) for end in ends]
                step(8 * weight(f))
                tasks += [(between, _smooth(f, x))]
                tasks += [(between, has_sign(f.diff(x, 2), times(bend, NEGATIVE)))]
                if (steps := search.show_all(tasks, depth - 1, region)) is not None:
                    shape = "convex" if -1 in allowed else "concave"
                    span = f"from {x} = {shown(low.value)} to {x} = {shown(high.value)}"
                    reason = f"{shown(f)} is {shape} {span}, so check the two ends."
                    return _introduced(goal, Sign(f, allowed), [reason, *steps])
    return None


def _functions(region: Region, goal: Condition) -> Iterator[tuple[sp.Symbol, sp.Expr, Signs]]:
    """Forms of the goal to differentiate, first those in which a logarithm stands alone."""
    if not isinstance(goal, Sign) or goal.allowed == NONZERO or sp.count_ops(goal.expr) > _LARGEST:
        return
    for x in sorted(variables(goal), key=goal.expr.count):
        if _smooth(goal.expr, x) == FALSE:
            continue
        for term in sorted(goal.expr.atoms(*_ISOLATED), key=shown):
            line = linear_in(goal.expr, term) if term.has(x) else None
            if line and line[0].has(x):
                sign = region.factored_signs(line[0])
                if sign in (POSITIVE, NEGATIVE):
                    yield x, term + line[1] / line[0], times(goal.allowed, sign)
        yield x, goal.expr, goal.allowed


def _anchors(region: Region, f: sp.Expr, slope: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    found = [*zeros(slope, x, region), *(b.value for s in (-1, 1) for b in region.bounds(x, s))]
    found += [*(y for y in sorted(f.free_symbols, key=str) if y != x), sp.S.Zero, sp.S.One]
    pairs = zip(region.bounds(x, -1), region.bounds(x, 1), strict=False)
    found += [(low.value + high.value) / 2 for low, high in pairs][:1]
    found += [side * sp.oo for side in (1, -1) if not region.bounds(x, side)]
    return [anchor for anchor in dict.fromkeys(found) if not anchor.has(x)]


def _from_anchor(
    search: Search,
    region: Region,
    goal: Sign,
    x: sp.Symbol,
    slope: sp.Expr,
    anchor: sp.Expr,
    depth: int,
) -> Steps | None:
    f, weak = goal.expr, goal.allowed | ZERO
    others = region_of(region.without(x))
    if anchor.is_infinite:
        sides, is_reached = [-1 if anchor > 0 else 1], False
    else:
        possible = region.signs(x - anchor)
        sides, is_reached = sorted(possible - ZERO), 0 in possible
    starts = [_start(search, others, f, x, anchor, side) for side in sides]
    if not starts or any(start is None for start in starts):
        return None
    # Strictness comes from the value at the anchor, or else from the slope.
    plans = [(goal.allowed, weak)]
    if weak != goal.allowed and not is_reached:
        plans.append((weak, goal.allowed))
    for at_anchor, away in plans:
        tasks: list[Task] = [
            (others, has_sign(start, at_anchor)) for start in dict.fromkeys(starts)
        ]
        if not all(goal != FALSE and search.is_plausible(r, goal) for r, goal in tasks):
            continue
        slopes = []
        for side in sides:
            path = _path(region, others, x, anchor, side)
            slopes.append(has_sign(slope, times(away, frozenset({side}))))
            tasks += [(path, _smooth(f, x)), (path, slopes[-1])]
        if (steps := search.show_all(tasks, depth, region)) is not None:
            relations = {1: f"{x} > {shown(anchor)}", -1: f"{x} < {shown(anchor)}"}
            ways = " and ".join(
                f"{_SLOPES[times(weak, frozenset({side}))]} for {relations[side]}" for side in sides
            )
            limits = " from below and to ".join(map(shown, dict.fromkeys(starts)))
            start = f"As {x} -> {shown(anchor)}, {shown(f)} tends to {limits}"
            return [f"{start}; its derivative in {x}, {shown(slope)}, is {ways}.", *steps]
    return None


_SLOPES = {ZERO: "0", ZERO | POSITIVE: "at least 0", ZERO | NEGATIVE: "at most 0"}


def _path(region: Region, others: Region, x: sp.Symbol, anchor: sp.Expr, side: int) -> Region:
    """A region that holds the open segment from the anchor to each point on one side of it.

    The point itself may lie outside, since ``f`` is continuous where it has a value.
    """
    near = [] if anchor.is_infinite else [Sign(side * (x - anchor), POSITIVE)]
    far = [Sign(side * (bound.value - x), POSITIVE) for bound in region.bounds(x, side)]
    return region_of([*others.hypotheses, *near, *far])


def _start(
    search: Search, others: Region, f: sp.Expr, x: sp.Symbol, anchor: sp.Expr, side: int
) -> sp.Expr | None:
    """The limit of ``f`` as ``x`` comes to the anchor from one side."""
    if not anchor.is_infinite:
        if search.show(others, domain(anchor), 0) is None:
            return None
        value = substituted(f, {x: anchor})
        if value is not None and _is_continuous_at(search, others, f, x, anchor):
            return value
    if anchor.free_symbols:
        return None
    approach = Approach(x, None, -side) if anchor.is_infinite else Approach(x, anchor, side)
    moving: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(multiplied_out(f)) if f.free_symbols != {x} else [f]:
        fixed, part = term.as_independent(x, as_Add=False)
        moving[fixed] = moving.get(fixed, 0) + part
    total = sp.S.Zero
    for fixed, part in moving.items():
        if part.free_symbols <= {x}:
            value = limit(part, approach)
        elif anchor.is_infinite:
            inverted = substituted(part, {x: 1 / x})
            is_tame = inverted is not None and _is_continuous_at(
                search, others, inverted, x, sp.S.Zero
            )
            value = substituted(inverted, {x: sp.S.Zero}) if is_tame else None
        else:
            is_tame = _is_continuous_at(search, others, part, x, anchor)
            value = substituted(part, {x: anchor}) if is_tame else None
        if value is None:
            return None
        total += fixed * value
    return total


def _is_continuous_at(
    search: Search, others: Region, f: sp.Expr, x: sp.Symbol, point: sp.Expr
) -> bool:
    """The functions that `_smooth` admits are continuous wherever they have a value."""
    valued = goal_at(domain(f), {x: point})
    return valued != FALSE and search.show(others, valued, 0) is not None


def _smooth(expr: sp.Expr, x: sp.Symbol) -> Condition:
    """Where ``expr`` is analytic in ``x``, given that its parts without ``x`` have values."""
    if expr == x or not expr.has(x):
        return TRUE
    if expr.is_Add or expr.is_Mul or isinstance(expr, ENTIRE):
        own: Condition = TRUE
    elif expr.is_Pow and expr.exp.is_Integer:
        own = TRUE if expr.exp > 0 else has_sign(expr.base, NONZERO)
    elif expr.is_Pow or isinstance(expr, sp.gamma):
        own = has_sign(expr.args[0], POSITIVE)
    elif expr.func in RESTRICTED and len(expr.args) == 1:
        inner, allowed = RESTRICTED[expr.func]
        own = has_sign(inner(expr.args[0]), allowed - ZERO)
    else:
        return FALSE
    return every([*(_smooth(part, x) for part in expr.args), own])


def _introduced(goal: Condition, form: Sign, steps: Steps) -> Steps:
    if goal == form:
        return steps
    return [f"Dividing by a factor of known sign, {describe(goal)} is {describe(form)}.", *steps]
