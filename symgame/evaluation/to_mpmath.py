"""SymPy expressions as functions of high-precision numbers.

`lambdify` compiles them to Arb balls, whose radii say how many digits are right.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any
from weakref import WeakKeyDictionary

import sympy as sp
from flint import acb, arb

from symgame.errors import NoAnswerError
from symgame.evaluation.estimates.kernel import Kernel, Shared, constant
from symgame.evaluation.estimates.landmarks import exact_points
from symgame.evaluation.estimates.numbers import Value, from_mpf, infinite, is_real, now, to_mpf
from symgame.evaluation.estimates.scalar import Domain, Scalar
from symgame.evaluation.floats.python_code import prepare
from symgame.evaluation.to_ball import precision, rational
from symgame.notation.digits import Digits
from symgame.notation.exact import exact

# Digits beyond those printed, so that the last printed one is rounded the right way.
_GUARD_DIGITS = 12
_GUARD_BITS = 32
# Formulas compiled for one context share their integrals, for as long as it lives.
_SHARED: WeakKeyDictionary[Any, Shared] = WeakKeyDictionary()


def to_mpmath(
    expr: sp.Expr, args: Sequence[sp.Symbol], digits: int, *, domain: Domain | None = None
) -> Callable[..., Digits]:
    """Compile ``expr`` to a function of ``args`` whose printed digits are all right.

    The working precision rises by itself under cancellation. Where the formula is 0/0 or
    infinite the function gives its limit, and where it has no value it raises `NoAnswerError`.

    Parameters
    ----------
    domain
        ``{symbol: (low, high)}``. Values outside are refused, and limits at the ends are taken
        from inside.

    >>> v = sp.Symbol("v", positive=True)
    >>> y = to_mpmath(sp.log(20 / v) / (20 / v - 1), [v], 30)
    >>> y("14.5"), y(20)
    (0.84781137269967327221875693563, 1.0)
    """
    scalar = Scalar(prepare(expr, args), args, domain)
    bits = math.ceil((digits + _GUARD_DIGITS) * math.log2(10))

    def evaluate(*numbers: Any) -> Digits:
        scalar.check_count(len(numbers))
        point = [exact(number, str(arg)) for arg, number in zip(args, numbers, strict=True)]
        for arg, number in zip(args, point, strict=True):
            scalar.check_domain(arg, number)
        value = scalar(point, bits)
        return Digits(infinite(value) * math.inf if infinite(value) else value.real, digits)

    return evaluate


def raw_mpmath(
    exprs: Sequence[sp.Expr], args: Sequence[sp.Symbol], ctx: Any
) -> Callable[..., list[Any]]:
    """Compile ``exprs`` for an inner loop that works at the precision of the mpmath context.

    Errors are small beside 1 or beside the value, whichever is larger. The result is nan where
    there is no real value. Integrals start from those of earlier calls with nearby limits.

    >>> import mpmath
    >>> x = sp.Symbol("x")
    >>> raw_mpmath([x / 4, sp.Integral(x, (x, 0, x))], [x], mpmath.mp.clone())(3)
    [mpf('0.75'), mpf('4.5')]
    """
    exprs = [prepare(expr, args) for expr in exprs]
    kernel = Kernel(exprs, args, _SHARED.setdefault(ctx, {}))
    marks = {point: constant(point) for point in exact_points(*exprs)}
    careful: dict[int, Scalar] = {}

    def read(number: Any) -> Value:
        """A number that rounding has moved off a kink or an end stands for that point."""
        value = from_mpf(ctx.convert(number)._mpf_)
        blurred = value * arb(1, (1, 2 - ctx.prec)) if marks else value
        return next((mark for mark in marks.values() if blurred.overlaps(mark())), value)

    def mend(index: int, values: Sequence[Value]) -> acb:
        if index not in careful:
            careful[index] = Scalar(exprs[index], args, None)
        names = {id(mark): point for point, mark in marks.items()}
        point = [names.get(id(x)) or rational(now(x).real) for x in values]
        try:
            return careful[index](point, ctx.prec, quick=True)
        except NoAnswerError:
            return acb("nan")

    def evaluate(*numbers: Any) -> list[Any]:
        bits = ctx.prec
        with precision(bits + _GUARD_BITS):
            values = [read(number) for number in numbers]
            results = kernel(*values)
            if all(now(x).is_finite() for x in values):
                results = [mend(i, values) if _poor(z, bits) else z for i, z in enumerate(results)]
            return [ctx.make_mpf(to_mpf(z, bits)) for z in results]

    return evaluate


def _poor(z: acb, bits: int) -> bool:
    """Whether more precision or a limit might give a value that this ball does not."""
    if not z.is_finite():
        return not infinite(z)
    return z.real.rel_one_accuracy_bits() < bits - 8 and is_real(z)
