"""Zeros enclosed by a change of sign, and with them the inverse of a monotone function."""

from collections.abc import Callable, Iterator, Sequence

import sympy
from flint import arb, ctx

from symgame.evaluation.balls.basics import NAN, ONE, ZERO, exponent, hull, is_wide, precision, side
from symgame.evaluation.balls.places import Place
from symgame.evaluation.balls.real import Real
from symgame.notation.substitution import applied
from symgame.runtime.effort import step

Function = Callable[[arb], arb]

_EVALUATIONS = 25  # For a typical root.
_GUARD_BITS = 30
_SQUARINGS = 16  # A root is sought as near to an end as 2**-(2**this).


class RealInverse:
    """An Inverse as a function of the balls of its free symbols."""

    def __init__(self, node: sympy.Expr, symbols: Sequence[sympy.Symbol], outer: Real) -> None:
        function, *inputs = node.args
        t = sympy.Dummy(real=True)
        self._function = outer.like(applied(function, t), (t, *symbols))
        self._inputs = [Place(x, outer.like(x, symbols)) for x in inputs]

    def __call__(self, *values: arb) -> arb:
        target, low, high = (x(*values) for x in self._inputs)
        if not target.is_finite() or low.is_nan() or high.is_nan():
            return NAN

        def root(level: arb) -> arb:
            step(_EVALUATIONS * self._function.cost)
            return _monotone_root(lambda t: self._function(t, *values) - level, low, high)

        with precision(ctx.prec + _GUARD_BITS):
            if is_wide(target):
                return hull(root(target.lower()), root(target.upper()))
            return root(target)


def _monotone_root(f: Function, low: arb, high: arb) -> arb:
    for end in (low, high):
        if end.is_finite() and f(end).is_zero():
            return end
    seen: dict[int, arb] = {}
    for point in _towards_the_ends(low.upper(), high.lower()):
        seen[side(f(point))] = point
        if 1 in seen and -1 in seen:
            return root_between(f, *sorted((seen[1], seen[-1])))
    return NAN


def _towards_the_ends(low: arb, high: arb) -> Iterator[arb]:
    """Points ever closer to each end, since the end may be infinite, or the function there."""
    ends = [end for end in (low, high) if end.is_finite()]
    yield from ends
    width = high - low if len(ends) == 2 else ONE
    centre = ends[0] if ends else ZERO
    for turn in range(_SQUARINGS):
        near = arb((1, -(2**turn)))
        for end, inward in ((low, 1), (high, -1)):
            point = end + inward * width * near if end.is_finite() else centre - inward / near
            if low < point.mid() < high:
                yield point.mid()


def root_between(f: Function, low: arb, high: arb) -> arb:
    """A ball around a zero of f between two exact points where its signs differ."""
    a, b = low, high
    old, new = (a, f(a).mid()), (b, f(b).mid())
    rising = side(new[1])
    steps = [b - a, b - a]
    for _ in range(4 * ctx.prec):
        x = (new[0] - new[1] * (new[0] - old[0]) / (new[1] - old[1])).mid()
        # Secant steps must keep shrinking, and are no use across many orders of magnitude.
        if not (a <= x <= b and 2 * abs(x - new[0]) < steps[0]) or _spans_scales(a, b):
            x = _between(a, b)
        value = f(x)
        if not value.is_finite() or value.is_zero():
            return x if value.is_zero() else NAN
        moved = abs(x - new[0])
        if not side(value) or not moved > abs(x) * arb((1, 2 - ctx.prec)):
            return _around(f, x, a, b)
        a, b = (a, x) if side(value) == rising else (x, b)
        old, new, steps = new, (x, value.mid()), [steps[1], moved]
    return hull(a, b)


def _spans_scales(a: arb, b: arb) -> bool:
    return bool(a * b >= 0) and abs(exponent(a) - exponent(b)) > 2


def _between(a: arb, b: arb) -> arb:
    if a < 0 < b:
        return ZERO
    if b <= 0:
        return -_between(-b, -a)
    if a == 0:
        return (b.min(ONE) ** 2 / 2).mid()
    return ((a * b).sqrt() if _spans_scales(a, b) else (a + b) / 2).mid()


def _around(f: Function, x: arb, a: arb, b: arb) -> arb:
    """A small bracket about ``x``, within [a, b], at whose ends the sign of f is still certain."""
    size, bits = abs(x) if x != 0 else b - a, 3
    while True:
        width = size * arb((1, bits - ctx.prec))
        left, right = max(a, (x - width).mid()), min(b, (x + width).mid())
        if (left == a and right == b) or f(left) * f(right) < 0:
            return hull(left, right)
        bits += max(3, bits // 2)
