"""Enclosures of a function, and of its integral, on a short stretch beside a singular end."""

import sympy as sp
from flint import arb

from symgame.evaluation.asymptotics.expansion import Approach, Expander, established
from symgame.evaluation.asymptotics.scales import ONE, TooFar
from symgame.evaluation.asymptotics.series import Series
from symgame.evaluation.balls.basics import NAN, ZERO
from symgame.evaluation.balls.real import add, constant, multiply


class Tail:
    """A function of the gap 1/X, for 0 < gap <= ``reach``. It serves every precision."""

    def __init__(self, series: Series, reach: int, limit: sp.Expr | None = None) -> None:
        self.reach, self.limit = arb((1, -reach)), limit
        self._series = series
        self._parts = [(scale, constant(c)) for scale, c in series.terms]
        if remainder := series.remainder:
            self._parts.append((remainder[0], lambda: remainder[1]))

    def at(self, gap: arb) -> arb:
        logarithm = -gap.log()
        return add(ZERO, *(multiply(c(), scale.value(logarithm)) for scale, c in self._parts))

    def error_at(self, gap: arb) -> arb:
        """A bound on what the terms leave out."""
        scale, size = self._series.remainder or (ONE, ZERO)
        return (size * scale.value(-gap.log())).abs_upper()

    def up_to(self, gap: arb, *, relative: bool = False) -> arb:
        """The values on (0, gap]; if ``relative``, divided by a positive function."""
        if not gap <= self.reach:
            return NAN
        unit, start = self._series.scale if relative else ONE, -gap.log()
        try:
            return add(ZERO, *(multiply(c(), (s / unit).values(start)) for s, c in self._parts))
        except TooFar:
            return NAN


def tail(expr: sp.Expr, approach: Approach) -> Tail | None:
    """The function, with its limit if it has one that can be established."""

    def with_limit(expander: Expander, series: Series) -> Tail:
        return Tail(series, expander.reach, expander.limit(series))

    return established(expr, approach, with_limit) or established(expr, approach, _plain)


def signed_tail(expr: sp.Expr, approach: Approach) -> Tail | None:
    """The function, expanded far enough to show its sign."""

    def read(expander: Expander, series: Series) -> Tail:
        expander.final_sign(series)
        return _plain(expander, series)

    return established(expr, approach, read)


def integral_tail(expr: sp.Expr, approach: Approach) -> Tail | None:
    """The integral over the gap. If it diverges, the result is no more than an infinite limit."""

    def read(expander: Expander, series: Series) -> Tail:
        along = expander.times(series, abs(approach.direction), approach.stride)
        if expander.converges(along):
            return Tail(expander.times(expander.integral(along), -1), expander.reach, sp.S.Zero)
        return Tail(Series(), expander.reach, expander.final_sign(along) * sp.oo)

    return established(expr, approach, read)


def _plain(expander: Expander, series: Series) -> Tail:
    return Tail(series, expander.reach)
