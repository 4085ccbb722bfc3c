"""SymPy expressions as functions of high-precision numbers.

They are evaluated on Arb balls, whose radii say how many digits are right. Those are proved,
but for the integrals that `integrals.estimated` describes.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any
from weakref import WeakKeyDictionary

import sympy as sp
from flint import arb

from symgame.errors import NoAnswerError
from symgame.evaluation.balls.basics import NAN, infinite, precision, to_mpf
from symgame.evaluation.balls.exact_constants import ball
from symgame.evaluation.balls.places import Place, exact_value
from symgame.evaluation.balls.straight_line import Shared, remembered
from symgame.evaluation.integrals.estimated import Estimated
from symgame.evaluation.peaks import exact_points
from symgame.evaluation.preparation import prepare
from symgame.evaluation.scalar import Domain, Scalar
from symgame.notation.digits import Digits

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
    infinite the function gives its limit. It raises `Undefined` where there is no value, and
    `NotBounded` where the digits could not be found; both are a `NoAnswerError`.

    Parameters
    ----------
    domain
        ``{symbol: (low, high)}``. Values outside are refused, and limits at the ends are taken
        from inside. An end may be infinite, and so may a value that stands there.

    >>> v = sp.Symbol("v", positive=True)
    >>> y = to_mpmath(sp.log(20 / v) / (20 / v - 1), [v], 30)
    >>> y("14.5"), y(20)
    (0.84781137269967327221875693563, 1.0)
    """
    scalar = Scalar(prepare(expr, args), args, domain)
    bits = math.ceil((digits + _GUARD_DIGITS) * math.log2(10))

    def evaluate(*numbers: Any) -> Digits:
        scalar.check_count(len(numbers))
        point = [scalar.read(arg, number) for arg, number in zip(args, numbers, strict=True)]
        value = scalar(point, bits)
        return Digits(infinite(value) * math.inf if infinite(value) else value, digits)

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
    programs = [Estimated(expr, args, _SHARED.setdefault(ctx, {})) for expr in exprs]
    marks = [remembered(Place(point)) for point in exact_points(*exprs)]
    careful: dict[int, Scalar] = {}

    def read(number: Any) -> arb:
        """A number that rounding has moved off a kink or an end stands for that point."""
        value = ball(ctx.convert(number))
        if not (marks and value.is_finite()):
            return value
        blurred = value * arb(1, (1, 2 - ctx.prec))
        return next((mark() for mark in marks if blurred.overlaps(mark())), value)

    def mend(index: int, values: Sequence[arb]) -> arb:
        """More precision, or a limit, may give a value where the first ball does not."""
        if None in (point := [exact_value(x) for x in values]):
            return NAN
        if index not in careful:
            careful[index] = Scalar(exprs[index], args, None)
        try:
            return careful[index](point, ctx.prec, quick=True)
        except NoAnswerError:
            return NAN

    def evaluate(*numbers: Any) -> list[Any]:
        bits, results = ctx.prec, []
        with precision(bits + _GUARD_BITS):
            values = [read(number) for number in numbers]
            for index, program in enumerate(programs):
                value = program(*values)
                if not infinite(value) and value.rel_one_accuracy_bits() < bits - 8:
                    value = mend(index, values)
                # The midpoint of a ball around 0 is mere noise, which a caller might magnify.
                noise = value.is_finite() and value.contains(0)
                results.append(ctx.zero if noise else ctx.make_mpf(to_mpf(value, bits)))
        return results

    return evaluate
