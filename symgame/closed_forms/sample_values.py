"""Values of expressions at sample points, for checking closed forms.

Every part of an expression must be real and finite, and every function must be one that a closed
form may hold. A value is the midpoint of a ball: these checks find slips, and prove nothing.
"""

import threading
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import mpmath
import sympy as sp
from flint import arb

from symgame.evaluation.balls.basics import precision, side, to_mpf
from symgame.evaluation.balls.exact_constants import ball
from symgame.evaluation.balls.real import Real
from symgame.evaluation.nodes import free
from symgame.notation.substitution import put
from symgame.runtime.effort import step

Point: TypeAlias = Mapping[sp.Symbol, sp.Expr]

# Those that readers know, and that mpmath, SciPy and Arb all have.
_ELEMENTARY = "exp log sin cos tan asin acos atan sinh cosh tanh asinh Abs"
_SPECIAL = "erf erfc erfi gamma uppergamma lowergamma Ei Si Ci LambertW"
FUNCTIONS = frozenset(f"{_ELEMENTARY} {_SPECIAL}".split())
DIGITS = 60
_local = threading.local()


class NotReal(Exception):
    """Some part of an expression has no finite real value, or cannot be evaluated."""


@dataclass(frozen=True)
class Setting:
    """Where closed forms must hold.

    ``values`` are the exact values that some symbols have. Each of ``points`` gives every symbol
    a value; the first agrees with ``values``, and later ones vary them. A closed form may put
    conditions on constants, but none on ``variables``. A range with no upper end is sampled as
    far out as ``scale`` suggests.
    """

    values: Point
    points: tuple[Point, ...]
    variables: frozenset[sp.Symbol] = frozenset()
    scale: sp.Expr = sp.S.One

    def between(self, low: sp.Expr, high: sp.Expr, fraction: sp.Expr) -> sp.Expr:
        """The place that is a fraction of the way from one end to the other."""
        if low is sp.oo:
            return self.between(high, low, 1 - fraction)
        width = self.scale / (1 - fraction) if high is sp.oo else high - low
        return low + width * fraction

    def distinct(self, *exprs: sp.Basic) -> Iterator[Point]:
        """The points that differ in some symbol of these expressions."""
        symbols = list(set().union(*(expr.free_symbols for expr in exprs)))
        seen = set()
        for point in self.points:
            if (key := tuple(map(point.get, symbols))) not in seen:
                seen.add(key)
                yield point

    def fixing(self, fixed: Point) -> "Setting":
        points = tuple({**point, **fixed} for point in self.points)
        return replace(self, points=points)

    def sign(self, expr: sp.Expr) -> int:
        """The sign at the first point, or 0 where there is none."""
        if expr in (sp.oo, -sp.oo):
            return int(sp.sign(expr))
        try:
            return side(_enclosure(expr, None, self.points[0], DIGITS)())
        except NotReal:
            return 0


def scale_of(density: sp.Expr, x: sp.Symbol, low: sp.Expr, point: Point) -> sp.Expr:
    """Roughly how far beyond ``low`` the mass of a density lies: a power of 2."""
    height, start = function(density, x, point), value(low, point)

    def mass(power: int) -> Any:
        try:
            return height(start + 2.0**power) * 2.0**power
        except NotReal:
            return 0

    return sp.Integer(2) ** max(range(-40, 41), key=mass)


def context(digits: int = DIGITS) -> Any:
    """This thread's private mpmath context for so many digits."""
    contexts = _local.__dict__.setdefault("contexts", {})
    if digits not in contexts:
        contexts[digits] = mpmath.MPContext()
    # Ctrl-C may have stopped the last call while it had raised the precision.
    contexts[digits].dps = digits
    return contexts[digits]


def value(expr: sp.Expr, point: Point, digits: int = DIGITS) -> Any:
    return _middle(_enclosure(expr, None, point, digits)(), digits)


def function(
    expr: sp.Expr, x: sp.Symbol, point: Point, digits: int = DIGITS
) -> Callable[[Any], Any]:
    """The expression as a function of x, with the other symbols at the point."""
    enclose = _enclosure(expr, x, point, digits)
    return lambda at: _middle(enclose(ball(at)), digits)


def holds(condition: sp.Basic, point: Point) -> bool:
    """Whether a condition is true. Sides that cannot be told apart are equal."""
    try:
        truths = {
            case: case.func(side(_enclosure(case.lhs - case.rhs, None, point, DIGITS)()), 0)
            for case in condition.atoms(sp.Rel)
        }
    except NotReal:
        return False
    return condition.xreplace(truths) is sp.true


def at_point(symbol: sp.Symbol, point: Point) -> arb:
    """A symbol's value, which may be given in terms of the others."""
    if symbol not in point:
        raise NotReal(str(symbol))
    others = free(point[symbol])
    result: arb = Real(point[symbol], others)(*(at_point(other, point) for other in others))
    return result


def _enclosure(expr: sp.Expr, x: sp.Symbol | None, point: Point, digits: int) -> Callable[..., arb]:
    names = {node.func.__name__ for node in expr.atoms(sp.Function, sp.Integral)}
    if others := names - FUNCTIONS - {"Piecewise"}:
        raise NotReal(min(others))
    # Around a base that is exactly 0, a ball would reach below it.
    bases = {power.base for power in expr.atoms(sp.Pow) if not power.exp.is_Integer}
    zeros = [b for b in bases if b.is_Add and x not in b.free_symbols and put(b, point) == 0]
    symbols = [symbol for symbol in free(expr) if symbol != x]
    program = Real(expr, (*zeros, *symbols, *([] if x is None else [x])))
    bits = mpmath.libmp.dps_to_prec(digits)
    with precision(bits):
        fixed = [*(arb(0) for _ in zeros), *(at_point(symbol, point) for symbol in symbols)]

    def enclose(*at: arb) -> arb:
        with precision(bits):
            step(program.cost)
            result: arb = program(*fixed, *at)
        if not result.is_finite():
            raise NotReal("it has no real value")
        return result

    return enclose


def _middle(x: arb, digits: int) -> Any:
    ctx = context(digits)
    return ctx.make_mpf(to_mpf(x, ctx.prec))
