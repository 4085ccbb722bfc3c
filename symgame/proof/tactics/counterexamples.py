"""Looking for an exact point where the hypotheses hold and a goal does not.

These are only candidates: the caller verifies each against the claim as it was written.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from math import floor, log10

import sympy as sp

from symgame.evaluation.constants import rational_bounds, simplest_between
from symgame.evaluation.workload import weight
from symgame.proof.kernel.conditions import (
    FALSE,
    TRUE,
    Condition,
    Sign,
    assume_at,
    atoms,
    conjuncts,
    every,
    goal_at,
    negate,
    rewrite,
    substituted,
    variables,
)
from symgame.proof.kernel.points import Point
from symgame.proof.tactics.descent import descend
from symgame.proof.tactics.line import examine
from symgame.proof.tactics.region import Region, region_of
from symgame.proof.tactics.sampling import sample
from symgame.proof.tactics.simplify import solved_variable
from symgame.runtime.effort import OutOfSteps, in_steps, step

_STEPS_A_SLICE = 4_000
_STEPS_FOR_A_MODEL = 5_000
_CELLS_A_SLICE = 250
_LARGEST_EXPONENT = 300
_SIMPLE = (0, 1, -1, 2, -2, sp.S.Half)


def candidates(region: Region, goal: Condition, effort: int) -> Iterator[Point]:
    """Points that may break the goal. Each ``effort`` from 0 up looks somewhere new."""
    symbols = variables(every([region.condition, goal])) if goal != FALSE else region.variables
    if solved := solved_variable(region):
        values = {solved.x: solved.value}
        reduced = region_of([assume_at(region.condition, values)])
        signs = rewrite(goal, lambda atom: atom if isinstance(atom, Sign) else TRUE)
        for point in candidates(reduced, goal_at(signs, values), effort):
            point = {**dict.fromkeys(symbols, sp.S.One), **point}
            if (value := substituted(solved.value, point)) is not None:
                yield {**point, solved.x: value}
    elif effort == 0:
        yield from sample(region, symbols, 16)
    else:
        points = list(sample(region, symbols, 50 * effort))
        yield from points
        last = conjuncts(goal)[-1] if goal != TRUE else goal
        if isinstance(last, Sign) and len(symbols) > 1:
            yield from descend(region.condition, last, points[: 8 * effort**2])
        points = points or list(sample(region, symbols, 50 * effort, checked=False))
        first, end = (4 * max(effort - back, 0) ** 2 for back in (2, 1))
        for point in points[first:end] if len(symbols) > 1 else [{}]:
            for x in symbols:
                yield from _along(region, goal, x, point)
    if effort == 2:
        yield from _models(region, goal)


def completions(region: Region, goal: Condition, known: Point) -> Iterator[Point]:
    """Points of the region that agree with the values known for some of its variables."""
    symbols = {*region.variables, *variables(goal)}
    known = {x: value for x, value in known.items() if x in symbols}
    if len(known) == len(symbols):
        yield known
    elif known:
        rest = region_of([assume_at(region.condition, known)])
        yield from ({**known, **p} for p in sample(rest, list(symbols - known.keys()), 6))


def simplified(point: Point, still_fails: Callable[[Point], bool]) -> Point:
    """The point with each number made as simple as it can be while the goal still fails."""
    for x in sorted(point, key=str):
        for value in _simpler(point[x]):
            step(1 + weight(value))
            if value == point[x]:
                break
            if still_fails({**point, x: value}):
                point = {**point, x: value}
                break
    return point


def _simpler(value: sp.Expr) -> Iterator[sp.Expr]:
    yield from map(sp.S, _SIMPLE)
    bounds = (value, value) if value.is_Rational else rational_bounds(value)
    if bounds is None:
        return
    near = Fraction(bounds[0].p, bounds[0].q)
    if abs(near) > 10**20:
        yield sp.sign(bounds[0]) * sp.Integer(10) ** (floor(log10(abs(round(near)))) + 1)
    whole = round(near) if abs(near) < 1000 else 0
    if offset := near - whole:
        size = abs(offset.numerator).bit_length() - offset.denominator.bit_length()
        for tens in range(size * 3 // 10 - 1, size * 3 // 10 + 3) if abs(size) > 6 else ():
            yield whole + (1 if offset > 0 else -1) * sp.Integer(10) ** tens
    for digits in (0, 1, 2, 3, 4, 6, 8, 11, 15, 20):
        margin = abs(near) / 10**digits / 2
        yield sp.Rational(simplest_between(near - margin, near + margin))


def _along(region: Region, goal: Condition, x: sp.Symbol, point: Point) -> Iterator[Point]:
    """Search the whole line through a point on which only ``x`` varies."""
    fixed = {y: value for y, value in point.items() if y != x}
    exprs = [atom.expr for atom in atoms(every([region.condition, goal]))]
    powers = [power for expr in exprs for power in expr.atoms(sp.Pow)]
    exponents = [fixed[y] for power in powers for y in power.exp.free_symbols & fixed.keys()]
    # Exact powers of this size take long, and cannot be interrupted.
    if any(max(abs(r.p), r.q) > _LARGEST_EXPONENT for e in exponents for r in e.atoms(sp.Rational)):
        return

    def search() -> sp.Expr | None:
        line = region_of([assume_at(region.condition, fixed)])
        return examine(line, goal_at(goal, fixed), x, _CELLS_A_SLICE).failure

    try:
        failure = in_steps(_STEPS_A_SLICE, search)
    except OutOfSteps:
        return
    if failure is not None:
        yield {**fixed, x: failure}


def _models(region: Region, goal: Condition) -> Iterator[Point]:
    from symgame.proof.kernel.oracles.smt import satisfy

    model = satisfy([region.condition, negate(goal)], _STEPS_FOR_A_MODEL).model
    yield from completions(region, goal, {x: v for x, v in model.items() if x.is_Symbol})
