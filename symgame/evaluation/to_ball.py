"""Rigorous evaluation of SymPy expressions on Arb balls.

A result holds the true value for every point of the input balls. Where the expression is not
real and finite at all of them, or cannot be bounded, the result is not finite.
"""

from collections.abc import Callable, Sequence

import sympy
from flint import arb, arb_series, ctx

from symgame.evaluation.balls.basics import hull, precision, rational
from symgame.evaluation.balls.exact_constants import ball, sign
from symgame.evaluation.balls.real import Real
from symgame.evaluation.balls.taylor import Series

__all__ = ["ball", "hull", "precision", "rational", "sign", "to_ball", "to_series"]


def to_ball(expr: sympy.Expr, args: Sequence[sympy.Symbol]) -> Callable[..., arb]:
    """Compile ``expr`` to a function of balls, which works at the precision of each call.

    >>> x = sympy.Symbol("x")
    >>> with precision(64):
    ...     to_ball(sympy.Integral(sympy.sqrt(x), (x, 1, x)), [x])(arb(4)).str(12, radius=False)
    '4.66666666667'
    """
    return Real(expr, args)


def to_series(expr: sympy.Expr, args: Sequence[sympy.Symbol]) -> Callable[..., arb_series]:
    """Compile ``expr`` to a function of power series, as long as the shortest of them.

    Every coefficient is nan unless ``expr`` is smooth at each point of the constant terms.

    >>> x = sympy.Symbol("x")
    >>> float(to_series(sympy.log(x), [x])(arb_series([2, 1], prec=3))[2])
    -0.125
    """
    program = Series(expr, args)

    def evaluate(*inputs: arb_series) -> arb_series:
        terms = min((s.prec for s in inputs), default=ctx.cap)
        with precision(ctx.prec, terms):
            return program(*(arb_series(s.coeffs()[:terms]) for s in inputs))

    return evaluate
