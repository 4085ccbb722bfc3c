"""Arb balls, and numbers that can be had again at a higher precision."""

from collections.abc import Callable, Hashable
from typing import Any, TypeAlias

import sympy as sp
from flint import acb, arb, ctx, fmpq
from mpmath import libmp

from symgame.evaluation.to_ball import precision
from symgame.notation.decimals import reveal

NAN = acb(arb.nan(), arb.nan())

_ATOMS: dict[sp.Expr, Callable[[], Any]] = {
    sp.pi: arb.pi,
    sp.E: arb.const_e,
    sp.EulerGamma: arb.const_euler,
    sp.Catalan: arb.const_catalan,
    sp.GoldenRatio: lambda: (1 + arb(5).sqrt()) / 2,
    sp.I: lambda: acb(0, 1),
    sp.oo: arb.pos_inf,
    -sp.oo: arb.neg_inf,
}


class Lazy:
    """A number that is computed at the precision in force when it is called."""

    __slots__ = ("_compute", "_known", "name")

    def __init__(self, compute: Callable[[], acb], name: Hashable = None) -> None:
        self._compute = compute
        self.name = object() if name is None else name
        self._known: dict[int, acb] = {}

    def __call__(self) -> acb:
        bits = ctx.prec
        if bits not in self._known:
            self._known[bits] = self._compute()
        return self._known[bits]


Value: TypeAlias = acb | Lazy


def now(value: Value) -> acb:
    return value() if type(value) is Lazy else value


def atom(number: sp.Expr) -> acb:
    number = reveal(number)
    if number.is_Rational:
        return acb(number.p) if number.q == 1 else acb(fmpq(number.p, number.q))
    return acb(_ATOMS[number]()) if number in _ATOMS else NAN


def binary_value(x: float) -> sp.Rational:
    """A float exactly. SymPy's own conversion rounds to mpmath's global precision."""
    return sp.Rational(*x.as_integer_ratio())


def key(*values: Value) -> Hashable:
    """Equal only for the same numbers. Equal balls will not do: a lazy number can be refined."""
    return tuple(
        value.name if isinstance(value, Lazy) else _ball_key(value.real) for value in values
    )


def _ball_key(x: arb) -> Hashable:
    return (x.mid().man_exp(), x.rad().man_exp()) if x.is_finite() else str(x)


def infinite(z: acb) -> int:
    """The sign of an infinite value, or 0."""
    x = z.real
    if x.is_finite() or not x.is_exact() or x.is_nan():
        return 0
    return 1 if x > 0 else -1


def is_real(z: acb) -> bool:
    """Finite, and with no imaginary part that shows."""
    return bool(z.is_finite() and z.imag.contains(0))


def exponent(x: arb) -> int:
    """About log2 of the size of a finite ball."""
    mantissa, power = x.abs_upper().man_exp()
    return int(mantissa.bit_length() + power) if mantissa else -(2**62)


def shifted(start: Value, offset: arb) -> acb:
    """``start + offset``, with bits enough that a tiny offset is not rounded away."""
    depth = min(max(exponent(now(start).real) - exponent(offset), 0), 2**20)
    with precision(ctx.prec + (1 << depth.bit_length())):
        return now(start) + offset


def from_mpf(raw: tuple[int, int, int, int]) -> acb:
    negative, mantissa, power, _ = raw
    if power and not mantissa:
        return acb(libmp.to_float(raw))
    return acb(arb((-int(mantissa) if negative else int(mantissa), int(power))))


def to_float(z: acb) -> float:
    """The nearest float to the midpoint; nan unless it is real."""
    return float(libmp.to_float(to_mpf(z, 53)))


def to_mpf(z: acb, bits: int) -> Any:
    """The midpoint as mpmath's raw tuple; nan unless it is real."""
    if not is_real(z):
        return {1: libmp.finf, -1: libmp.fninf, 0: libmp.fnan}[infinite(z)]
    mantissa, power = z.real.mid().man_exp()
    return libmp.from_man_exp(int(mantissa), int(power), bits, "n")
