"""Guesses at the exact places where an expression is zero or stationary.

They only say where to cut an interval or anchor an argument, so a wrong guess does no harm.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction

import sympy as sp
from flint import arb

from symgame.evaluation.constants import fraction, simplest_between
from symgame.evaluation.ranges import closed
from symgame.evaluation.to_ball import precision
from symgame.evaluation.workload import (
    TooLarge,
    check_logarithms,
    is_small_polynomial,
    power,
    weight,
)
from symgame.proof.kernel.conditions import is_real_form
from symgame.proof.kernel.facts import linear_in
from symgame.proof.tactics.region import Region
from symgame.runtime.effort import step

_INVERSES = {
    sp.exp: sp.log,
    sp.log: sp.exp,
    sp.sin: sp.asin,
    sp.cos: sp.acos,
    sp.tan: sp.atan,
    sp.atan: sp.tan,
    sp.asin: sp.sin,
    sp.sinh: sp.asinh,
    sp.cosh: sp.acosh,
    sp.tanh: sp.atanh,
}

# Each pair maps a number to one that may be a simple fraction, and maps the fraction back.
_SHAPES: tuple[tuple[Callable[[arb], arb], Callable[[sp.Expr], sp.Expr]], ...] = (
    (lambda x: x, lambda r: r),
    (lambda x: x / arb.pi(), lambda r: r * sp.pi),
    (lambda x: x * abs(x), lambda r: sp.sign(r) * sp.sqrt(abs(r))),
    (lambda x: x.log(), sp.exp),
    (lambda x: x.exp(), sp.log),
    (lambda x: x / arb(1).exp(), lambda r: r * sp.E),
    (lambda x: x * arb.pi(), lambda r: r / sp.pi),
    (lambda x: x.tan(), sp.atan),
    (lambda x: x * x * x, lambda r: sp.sign(r) * sp.cbrt(abs(r))),
)


def zeros(expr: sp.Expr, x: sp.Symbol, region: Region) -> Iterator[sp.Expr]:
    """Values of ``x`` at which a factor of ``expr`` may vanish."""
    if line := linear_in(expr, x):
        yield from _isolated(expr, x, sp.S.Zero) if line[0] != 0 else ()
        return
    yield from _isolated(expr, x, sp.S.Zero)
    for factor, _ in region.product(expr).factors:
        if factor.has(x):
            yield from _isolated(factor, x, sp.S.Zero)
            is_polynomial = factor.free_symbols == {x} and factor.is_polynomial(x)
            if is_polynomial and is_small_polynomial(factor) and sp.degree(factor, x) == 2:
                step(50)
                yield from (root for root in sp.roots(factor, x) if is_real_form(root))


def recognised(low: Fraction, high: Fraction) -> Iterator[sp.Expr]:
    """Simple constants in a very narrow interval."""
    for shape, back in _SHAPES:
        with precision(512):
            image = shape(closed(low, high).ball())
            if not (image.is_finite() and abs(image) < 10**9 and image.rad() > arb(2) ** -400):
                continue
            start, end = fraction(image.lower()), fraction(image.upper())
        guess = simplest_between(start, end)
        if guess.denominator**2 * (end - start) < Fraction(1, 1000):
            yield back(sp.Rational(guess))


def _isolated(expr: sp.Expr, x: sp.Symbol, value: sp.Expr) -> Iterator[sp.Expr]:
    """Solve ``expr == value`` by undoing one operation at a time."""
    step(weight(expr))
    with suppress(TooLarge):
        check_logarithms(expr - value)
        yield from _undone(expr, x, value) if is_real_form(value) else ()


def _undone(expr: sp.Expr, x: sp.Symbol, value: sp.Expr) -> Iterator[sp.Expr]:
    if expr == x:
        yield value
    elif expr.is_Add or expr.is_Mul:
        fixed, rest = expr.as_independent(x, as_Add=expr.is_Add)
        if fixed != expr.identity:
            yield from _isolated(rest, x, value - fixed if expr.is_Add else value / fixed)
        elif (line := linear_in(expr, x)) and line[0] != 0:
            yield (value - line[1]) / line[0]
        elif expr.is_Mul and len(merged := sp.Mul.make_args(sp.powsimp(expr))) == 1:
            yield from _isolated(merged[0], x, value)
        elif expr.is_Add and isinstance(merged := sp.logcombine(expr, force=True), sp.log):
            cleared = sp.numer(sp.together(merged.args[0] - sp.exp(value)))
            if linear_in(cleared, x):
                yield from _isolated(cleared, x, sp.S.Zero)
        elif expr.is_Add and value == 0 and len(expr.args) == 2:
            (a, first), (b, second) = (term.as_independent(x, as_Add=False) for term in expr.args)
            if a == -b and first.func == second.func and isinstance(first, sp.Function):
                yield from _isolated(first.args[0] - second.args[0], x, value)
            ratio = sp.powsimp(expr.args[0] / expr.args[1])
            if not ratio.is_Add:
                yield from _isolated(ratio, x, sp.S.NegativeOne)
    elif expr.is_Pow and not expr.exp.has(x):
        root = power(value, 1 / expr.exp)
        for signed in (root, -root) if expr.exp.is_even else (root,):
            yield from _isolated(expr.base, x, signed)
    elif expr.is_Pow and not expr.base.has(x):
        yield from _isolated(expr.exp, x, sp.log(value) / sp.log(expr.base))
    elif isinstance(expr, sp.Abs):
        yield from _isolated(expr.args[0], x, value)
        yield from _isolated(expr.args[0], x, -value)
    elif expr.func in _INVERSES:
        yield from _isolated(expr.args[0], x, _INVERSES[expr.func](value))
