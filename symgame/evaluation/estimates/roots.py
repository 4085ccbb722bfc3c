"""Zeros of functions of balls, kept inside a bracket."""

from collections.abc import Callable

from flint import acb, arb, ctx

from symgame.evaluation.estimates.numbers import NAN, exponent, infinite, is_real

Function = Callable[[acb], acb]


def side(z: acb) -> int:
    """The sign of a real ball, or 0 if it is not certain."""
    if not is_real(z):
        return 0
    return 1 if z.real > 0 else -1 if z.real < 0 else 0


def monotone_root(f: Function, low: acb, high: acb) -> acb:
    """The zero of a monotone f on [low, high]; nan if it has none. An end may be infinite."""
    for end in (low, high):
        if end.is_finite() and f(end).is_zero():
            return end
    first, second = (_inside(low, high, k) for k in (1, 2))
    here = f(acb(first))
    if not side(here):
        return _enclose(f, first, low.real, high.real)
    rising = side(f(acb(second)) - here)
    # If the slope is lost in rounding, try both ways.
    ends = (low, high) if not rising else (low,) if rising == side(here) else (high,)
    for end in ends:
        x = first
        for step in range(24):
            scale = arb((1, 2**step))
            far = infinite(end)
            ahead = first + far * (1 + abs(first)) * scale if far else end + (first - end) / scale
            ahead = ahead.real.mid()
            value = f(acb(ahead))
            if side(value) == -side(here):
                return bracketed_root(f, *sorted((x, ahead)))
            if not side(value):
                root = _enclose(f, ahead, low.real, high.real)
                if root.is_finite():
                    return root
            if not is_real(value) or ahead == x:
                break
            x = ahead
    return NAN


def _inside(low: acb, high: acb, k: int) -> arb:
    if low.is_finite() and high.is_finite():
        return (low + (high - low) * k / 4).real.mid()
    if low.is_finite() or high.is_finite():
        end, step = (low, k) if low.is_finite() else (high, k - 3)
        return (end + (1 + abs(end)) * step).real.mid()
    return arb(k)


def bracketed_root(f: Function, low: arb, high: arb) -> acb:
    """A ball around a zero of f between two exact points where its signs differ."""
    a, b = low, high
    old, new = (a, f(acb(a)).real.mid()), (b, f(acb(b)).real.mid())
    rising = 1 if new[1] > 0 else -1
    steps = [b - a, b - a]
    x = a
    for _ in range(2 * ctx.prec + 200):
        x = (new[0] - new[1] * (new[0] - old[0]) / (new[1] - old[1])).mid()
        # Secant steps must keep shrinking, and are no use across many orders of magnitude.
        if not (a <= x <= b and 2 * abs(x - new[0]) < steps[0]) or _spans_scales(a, b):
            x = _between(a, b)
        value = f(acb(x))
        step = abs(x - new[0])
        if not side(value) or not step > abs(x) * arb((1, 2 - ctx.prec)):
            break
        a, b = (a, x) if side(value) == rising else (x, b)
        old, new, steps = new, (x, value.real.mid()), [steps[1], step]
    return _enclose(f, x, low, high)


def _spans_scales(a: arb, b: arb) -> bool:
    return bool(a * b > 0) and abs(exponent(a) - exponent(b)) > 2


def _between(a: arb, b: arb) -> arb:
    if a < 0 < b:
        return arb(0)
    return ((a * b).sqrt() * a.sgn() if _spans_scales(a, b) else (a + b) / 2).mid()


def _enclose(f: Function, x: arb, low: arb, high: arb) -> acb:
    """Widen x until f has opposite signs at its ends, or it meets an end of the bracket."""
    if f(acb(x)).is_zero():
        return acb(x)
    size, bits = (x.abs_upper() if x != 0 else arb(1)), 3
    while bits < 3 * ctx.prec:
        radius = size * arb((1, bits - ctx.prec))
        a, b = (x - radius).mid().max(low), (x + radius).mid().min(high)
        left, right = f(acb(a)), f(acb(b))
        at_an_end = (not a > low and left.contains(0)) or (not b < high and right.contains(0))
        if side(left) * side(right) < 0 or (at_an_end and is_real(left) and is_real(right)):
            return acb(a.union(b))
        bits += max(3, bits // 2)
    return NAN
