"""Scoped precision, and the few operations on Arb balls that every enclosure needs."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import sympy
from flint import arb, ctx
from mpmath import libmp

from symgame.runtime.effort import counted

T = TypeVar("T")

NAN = arb.nan()
ZERO = arb(0)
ONE = arb(1)
MOST_BITS = 2**18
NARROW_BITS = 16
# Doubling the precision again would take several times as long as the last try did.
_LAST_TRY_STEPS = 20_000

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


def attempts(compute: Callable[[], T], bits: int, most: int = MOST_BITS) -> Iterator[T]:
    """``compute()`` at doubling precisions, for as long as the caller goes on and steps allow."""
    with precision(bits):
        value = compute()
    yield value
    while True:
        bits *= 2
        with precision(bits):
            value, steps = counted(compute)
        yield value
        if 2 * bits > most or steps > _LAST_TRY_STEPS:
            return


def accurate(x: arb, bits: int) -> bool:
    """Whether ``x`` is exactly 0, or known to ``bits`` of its size."""
    return bool(x.is_finite() and (x.is_zero() or x.rel_accuracy_bits() >= bits))


def infinite(x: arb) -> int:
    """The sign of an infinite value, or 0."""
    if x.is_finite() or not x.is_exact() or x.is_nan():
        return 0
    return 1 if x > 0 else -1


def side(x: arb) -> int:
    """The sign of a ball, or 0 if that is not certain."""
    return 1 if x > 0 else -1 if x < 0 else 0


def exponent(x: arb) -> int:
    """About log2 of the size of a finite ball."""
    mantissa, power = x.abs_upper().man_exp()
    return int(mantissa.bit_length() + power) if mantissa else -(2**62)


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
    return bool(x.rel_accuracy_bits() < NARROW_BITS)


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


def to_mpf(x: arb, bits: int) -> Any:
    """The midpoint as mpmath's raw tuple, or an infinity, or nan."""
    if not x.is_finite():
        return {1: libmp.finf, -1: libmp.fninf, 0: libmp.fnan}[infinite(x)]
    mantissa, power = x.mid().man_exp()
    return libmp.from_man_exp(int(mantissa), int(power), bits, "n")


def to_float(x: arb) -> float:
    """The float nearest to the midpoint, or an infinity, or nan."""
    return float(libmp.to_float(to_mpf(x, 53)))
