"""Enclosures of the inverse of a monotone function."""

from collections.abc import Callable, Sequence

import sympy
from flint import arb, ctx

from symgame.evaluation.balls.basics import NAN, ONE, hull, precision
from symgame.evaluation.balls.real import Real
from symgame.notation.substitution import applied
from symgame.runtime.effort import step

_EVALUATIONS = 25  # For a typical root.


class RealInverse:
    """Brackets the root by a change of sign, then narrows the bracket."""

    def __init__(self, node: sympy.Expr, symbols: Sequence[sympy.Symbol]) -> None:
        function, target, low, high = node.args
        t = sympy.Dummy(real=True)
        self._function = Real(applied(function, t), (t, *symbols))
        self._target = Real(target, symbols)
        self._low = Real(low, symbols)
        self._high = None if high == sympy.oo else Real(high, symbols)

    def __call__(self, *values: arb) -> arb:
        target, low = self._target(*values), self._low(*values)
        high = None if self._high is None else self._high(*values)
        if not (target.is_finite() and low.is_finite() and (high is None or high.is_finite())):
            return NAN
        levels = [target] if target.is_exact() else [target.lower(), target.upper()]
        step(_EVALUATIONS * len(levels) * self._function.cost)
        with precision(ctx.prec + 30):
            return hull(
                *(_root(lambda t, y=y: self._function(t, *values) - y, low, high) for y in levels)  # type: ignore[misc]
            )


def _root(f: Callable[[arb], arb], low: arb, high: arb | None) -> arb:
    for end in (low, high):
        if end is not None and f(end).is_zero():
            return end
    bracket = _bracket(f, low.upper(), None if high is None else high.lower())
    if bracket is None:
        return NAN
    a, b = bracket
    fa, fb = f(a), f(b)
    rising = fa < 0
    previous, latest = (a, fa), (b, fb)
    for turn in range(4 * ctx.prec):
        secant = latest[0] - latest[1].mid() * (latest[0] - previous[0]) / (
            latest[1].mid() - previous[1].mid()
        )
        x = secant.mid() if turn % 8 and a < secant < b else ((a + b) / 2).mid()
        fx = f(x)
        if not fx.is_finite():
            return NAN
        if fx.contains(0) or not a < x < b:
            return _around(f, x, a, b)
        a, b = (x, b) if (fx < 0) == rising else (a, x)
        previous, latest = latest, (x, fx)
    return hull(a, b)


def _bracket(f: Callable[[arb], arb], low: arb, high: arb | None) -> tuple[arb, arb] | None:
    """Two points of opposite sign, looking ever closer to each end, where f may be infinite."""
    seen: dict[bool, arb] = {}
    for turn in range(14):
        scale = ONE / 2 ** (2**turn)
        if high is None:
            points = [low, low + scale, low + 1 / scale]
        else:
            points = [low, high, low + (high - low) * scale, high - (high - low) * scale]
        for point in (x.mid() for x in points):
            value = f(point)
            if value.is_finite() and not value.contains(0):
                seen[bool(value > 0)] = point
            if len(seen) == 2:
                return min(seen.values()), max(seen.values())
    return None


def _around(f: Callable[[arb], arb], x: arb, a: arb, b: arb) -> arb:
    """The least bracket about ``x`` at whose ends the sign of f is still certain."""
    width = max(abs(x), (b - a).mid() / 2**ctx.prec) / 2**ctx.prec
    while True:
        width *= 16
        left, right = max(a, (x - width).mid()), min(b, (x + width).mid())
        if f(left) * f(right) < 0 or (left == a and right == b):
            return hull(left, right)
