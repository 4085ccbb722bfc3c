"""Certain limits, and the convergence of integrals, for a function of one variable.

The variable comes to a point from the side of ``point + side``, or goes to an infinite point.
None means that the series did not settle the question.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

import sympy as sp
from flint import arb_series

from symgame.evaluation.asymptotics.expansion import Approach, Expander, established
from symgame.evaluation.asymptotics.series import Series
from symgame.evaluation.to_ball import ball, precision, to_series
from symgame.notation.decimals import reveal
from symgame.notation.substitution import put
from symgame.runtime.effort import OutOfSteps, in_steps, remembered

T = TypeVar("T")

_STEPS = 50_000


@remembered(1024)
def limit(expr: sp.Expr, x: sp.Symbol, point: sp.Expr, side: sp.Expr | int) -> sp.Expr | None:
    """The exact limit, which may be infinite.

    >>> v = sp.Symbol("v")
    >>> limit(sp.log(20 / v) / (20 / v - 1), v, sp.Integer(20), -1)
    1
    """
    if _is_smooth_at(expr, x, point):
        return reveal(put(expr, {x: point}))
    return _by_series(expr, _approach(x, point, side), Expander.limit)


def converges(expr: sp.Expr, x: sp.Symbol, point: sp.Expr, side: sp.Expr | int) -> bool | None:
    """Whether the integral converges beside the point.

    >>> v = sp.Symbol("v")
    >>> converges(1 / v / sp.log(v) ** 2, v, sp.S.Zero, 1), converges(1 / v, v, sp.oo, -1)
    (True, False)
    """
    approach = _approach(x, point, side)

    def read(expander: Expander, series: Series) -> bool:
        return expander.converges(expander.times(series, 1, approach.stride))

    return _is_smooth_at(expr, x, point) or _by_series(expr, approach, read)


def _approach(x: sp.Symbol, point: sp.Expr, side: sp.Expr | int) -> Approach:
    if point in (sp.oo, -sp.oo):
        return Approach(x, None, int(sp.sign(point)))
    return Approach(x, point, side)


def _is_smooth_at(expr: sp.Expr, x: sp.Symbol, point: sp.Expr) -> bool:
    with precision(96):
        return bool(to_series(expr, [x])(arb_series([ball(point), 1], prec=2))[1].is_finite())


def _by_series(
    expr: sp.Expr, approach: Approach, read: Callable[[Expander, Series], T]
) -> T | None:
    with suppress(OutOfSteps):
        return in_steps(_STEPS, lambda: established(expr, approach, read))
    return None
