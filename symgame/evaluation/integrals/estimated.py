"""ESTIMATES: the one way in which a ball's radius may be less than a proof.

`Estimated` is `Real`, except that an integral which it cannot soon bound is found by sampling.
It gives the digits of a formula, and serves searches. No verdict may rest on it.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from itertools import pairwise

import sympy
from flint import arb

from symgame.evaluation.balls.basics import NAN, infinite, precision, side
from symgame.evaluation.balls.places import Place, refined
from symgame.evaluation.balls.real import Real
from symgame.evaluation.balls.roots import RealInverse, root_between
from symgame.evaluation.balls.straight_line import remembered
from symgame.evaluation.integrals.adaptive_sampling import Point, estimate
from symgame.evaluation.integrals.definite import LOST_BITS, Goal, Integrator, RealIntegral, Sides
from symgame.evaluation.nodes import OPAQUE
from symgame.evaluation.peaks import landmarks
from symgame.notation.inverse import Inverse
from symgame.runtime.effort import OutOfSteps, in_steps

_JUMPS = (sympy.Piecewise, sympy.sign, sympy.Heaviside, sympy.floor, sympy.ceiling)
_SCAN_POINTS = 64
_SCAN_DEPTHS = (7, 8, 10, 12, 16, 20, 28, 36, 48, 64)
# What a proof may take: values of the integrand for each bit, and steps for an end's expansion.
_VALUES_A_BIT, _NESTED_FACTOR, _EXPANSION_STEPS = 12, 40, 2000
_MOST_MISSES = 3


class _SampledBranch:
    """One branch of an integrand, sampled between the places where it may have a peak or kink."""

    def __init__(self, body: sympy.Expr, x: sympy.Symbol, function: Real) -> None:
        marks = landmarks(body, x)
        self._function = function
        self._points = [Place(p, function.like(p, function.args[1:])) for p in marks.points]
        self._switches = [function.like(switch, function.args) for switch in marks.functions]
        self._jumps = body.has(*_JUMPS)
        self._costly = any(x in node.free_symbols for node in body.atoms(*OPAQUE))

    def __call__(self, low: arb, high: arb, values: Sequence[arb], goal: Goal) -> arb:
        fixed = remembered(lambda: [refined(x) for x in values])

        def at(program: Real) -> Callable[[arb], arb]:
            return lambda x: program(x, *fixed())

        marks: list[Point] = [partial(refined, place(*values)) for place in self._points]
        for switch in self._switches:
            marks += _sign_changes(at(switch), low, high, marks)
        points: list[Point] = [partial(refined, low)]
        for mark in sorted((p for p in marks if low < p() < high), key=lambda p: p().mid()):
            if mark() > points[-1]():
                points.append(mark)
        points.append(partial(refined, high))
        return estimate(at(self._function), points, *goal, jumps=self._jumps, costly=self._costly)


def _sign_changes(
    f: Callable[[arb], arb], low: arb, high: arb, marks: Sequence[Point]
) -> list[Point]:
    """The zeros of f that show on a grid, which is finer towards the ends."""
    width = high - low
    # Over a short step from a known integral, a switch is all but straight.
    short = width < (abs(low) + abs(high)) / 512
    count, depths = (4, ()) if short else (_SCAN_POINTS, _SCAN_DEPTHS)
    grid = [low + width * k / count for k in range(count + 1)]
    grid += [x for depth in depths for x in (low + width / 2**depth, high - width / 2**depth)]
    grid += [x for mark in marks if low < (x := mark()) < high]
    signs = [(x, sign) for x in sorted(map(arb.mid, grid)) if (sign := side(f(x)))]
    return [
        remembered(partial(root_between, f, a, b))
        for (a, before), (b, after) in pairwise(signs)
        if before != after
    ]


class _Estimator(Integrator):
    """Estimates a segment if it cannot be bounded in about the time of a few estimates."""

    def __init__(self, body: sympy.Expr, t: sympy.Symbol, outer: Real) -> None:
        super().__init__(body, t, outer)
        self._sampled: dict[Sides, _SampledBranch] = {}
        self._misses = 0
        self._is_nested = body.has(*OPAQUE)

    def _segment(self, a: arb, b: arb, sides: Sides, values: Sequence[arb], goal: Goal) -> arb:
        if self._misses < _MOST_MISSES:
            area = self._proved(a, b, sides, values, goal)
            allowed = (abs(area) + goal.beside) * arb((1, LOST_BITS - goal.bits))
            if infinite(area) or area.rad() <= allowed:
                return area
        if sides not in self._sampled:
            branch = self._branches.branch(sides)
            function = self._outer.like(branch, (self.x, *self.parameters))
            self._sampled[sides] = _SampledBranch(branch, self.x, function)
        return self._sampled[sides](a, b, values, goal)

    def _proved(self, a: arb, b: arb, sides: Sides, values: Sequence[arb], goal: Goal) -> arb:
        integrand = self._integrand(sides)
        steps = _VALUES_A_BIT * goal.bits * integrand.cost
        steps *= _NESTED_FACTOR if self._is_nested else 1
        # A singular end needs algebra, which is slow on these, and again for each parameter.
        awkward = self.parameters or self._is_nested
        if awkward and not all(integrand.is_regular(end, values) for end in (a, b)):
            return NAN
        prove = partial(super()._segment, a, b, sides, values, goal)
        with suppress(OutOfSteps):
            return in_steps(int(steps) + (100 if awkward else _EXPANSION_STEPS), prove)
        self._misses += 1
        return NAN


class Estimated(Real):
    """Like `Real`, but the error of an integral that cannot soon be bounded is an estimate."""

    nested = {sympy.Integral: partial(RealIntegral, method=_Estimator), Inverse: RealInverse}  # noqa: RUF012


def divergence(integral: sympy.Integral) -> int:
    """The sign of a constant integral that seems to diverge, or 0."""
    with precision(64):
        return infinite(Estimated.nested[sympy.Integral](integral, (), Estimated(0, ()))())
