"""Balls that remember which number they stand for.

Beside a singular point, no fixed precision tells a limit of integration from that point.
"""

from collections.abc import Callable, Hashable, Sequence

import sympy
from flint import arb, ctx

from symgame.evaluation.balls.basics import exponent, precision, rational
from symgame.evaluation.balls.real import Real
from symgame.evaluation.balls.straight_line import remembered
from symgame.evaluation.nodes import free
from symgame.notation.substitution import put


class Known(arb):
    """A ball that can be had ``again`` at another precision: ``place`` at ``values``."""

    again: Callable[[], arb]
    place: "Place"
    values: Sequence[arb]


class Place:
    """A formula as a function of balls, whose results remember it."""

    def __init__(self, formula: sympy.Expr, program: Real | None = None) -> None:
        self.formula = formula
        self.symbols = program.args if program else ()
        self._program = program or Real(formula, ())
        self._used = [self.symbols.index(x) for x in free(formula) if x in self.symbols]

    def __call__(self, *values: arb) -> arb:
        if self.formula is sympy.oo or self.formula is sympy.S.NegativeInfinity:
            return arb(float(self.formula))
        value: arb = self._program(*values)
        if self.formula.is_Symbol or value.is_exact():
            return value
        known = Known(value)
        known.place, known.values = self, values
        known.again = remembered(lambda: self(*map(refined, values)))
        return known

    def key(self, values: Sequence[arb]) -> Hashable:
        return self.formula, *(key(values[i]) for i in self._used)

    def exactly(self, values: Sequence[arb]) -> sympy.Expr | None:
        numbers = {self.symbols[i]: exact_value(values[i]) for i in self._used}
        return None if None in numbers.values() else put(self.formula, numbers)


def refined(x: arb) -> arb:
    """``x`` at the present precision, if it is known that well."""
    return x.again() if isinstance(x, Known) else x


def shifted(start: Callable[[], arb], offset: arb) -> arb:
    """``start() + offset``, with bits enough that a tiny offset is not rounded away."""
    if (roughly := start()).is_zero():
        return offset
    depth = min(max(exponent(roughly) - exponent(offset), 0), 2**20)
    with precision(ctx.prec + (1 << depth.bit_length())):
        return start() + offset


def exact_value(x: arb) -> sympy.Expr | None:
    """The one number that ``x`` stands for, or None."""
    if isinstance(x, Known):
        return x.place.exactly(x.values)
    return rational(x) if x.is_exact() and x.is_finite() else None


def key(x: arb) -> Hashable:
    """Equal only where a result for one ball holds for the other."""
    if isinstance(x, Known):
        return x.place.key(x.values)
    return (x.mid().man_exp(), x.rad().man_exp()) if x.is_finite() else str(x)
