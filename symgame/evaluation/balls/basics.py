"""Scoped precision, and the few operations on Arb balls that every enclosure needs."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import sympy
from flint import arb, ctx

NAN = arb.nan()
ZERO = arb(0)
ONE = arb(1)

# Arb's precision and series length are process-wide, so one thread works at a time.
_lock = threading.RLock()


@contextmanager
def precision(bits: int, terms: int | None = None) -> Iterator[None]:
    """Work with ``bits`` bits, and series of up to ``terms`` terms, then restore both."""
    with _lock:
        before = ctx.prec, ctx.cap
        try:
            ctx.prec = max(int(bits), 2)
            if terms is not None:
                ctx.cap = terms
            yield
        finally:
            ctx.prec, ctx.cap = before


def operation_cost() -> float:
    """The steps that one operation on balls counts for, at the present precision."""
    return float(0.02 * (1 + (ctx.prec / 700) ** 1.6))


def hull(*balls: arb) -> arb:
    """A ball that holds all of ``balls``. Unlike Arb's union, it keeps their common sign."""
    if not all(x.is_finite() for x in balls):
        return NAN
    low, high = min(x.lower() for x in balls), max(x.upper() for x in balls)
    if low == high:
        return low
    if low < 0:
        return low.union(high) if high > 0 else -hull(-high, -low)
    # A radius has 30 bits: put its excess on the side away from zero.
    spread = arb(0, ((high - low) / 2).upper() * (1 + 2.0**-20))
    result = (low + spread.rad()).lower() + spread
    return result if result.contains(high) and result.contains(low) else low.union(high)


def is_wide(x: arb) -> bool:
    """Whether evaluating at the two ends would beat Arb's midpoint and radius."""
    return bool(x.rel_accuracy_bits() < 16)


def meet(first: arb, second: arb) -> arb:
    """The common part of two enclosures of one quantity; either may be non-finite."""
    if not (first.is_finite() and second.is_finite()):
        return first if first.is_finite() else second
    if first.contains(second):
        return second
    if second.contains(first):
        return first
    return hull(max(first.lower(), second.lower()), min(first.upper(), second.upper()))


def rational(x: arb) -> sympy.Rational:
    """The midpoint of a finite ball, exactly."""
    mantissa, exponent = x.mid().man_exp()
    return sympy.Integer(int(mantissa)) * sympy.Integer(2) ** int(exponent)
