"""Orders of growth for large X: products of exp(c X^k L^j), X^a and L^b, for L = log X."""

from typing import TypeAlias

import sympy as sp
from flint import arb

from symgame.evaluation.constants import constant_sign
from symgame.evaluation.to_ball import ball, hull
from symgame.evaluation.workload import multiplied_out
from symgame.runtime.memory import recalled

# (k, j) stands for X^k L^j in the logarithm of a scale, except that (0, 0) stands for log L.
Level: TypeAlias = tuple[sp.Rational, sp.Rational]

POWER: Level = (sp.S.Zero, sp.S.One)
LOGARITHM: Level = (sp.S.Zero, sp.S.Zero)


class Unsupported(Exception):
    """The expression has no expansion of this kind."""


class TooFar(Exception):
    """The neighbourhood is too large for the leading term to dominate."""


class TooShort(Exception):
    """All the terms that were kept have cancelled."""


class Scale:
    """A positive function of X, held as the coefficients of its logarithm, greatest first."""

    __slots__ = ("_hash", "parts")

    def __init__(self, parts: dict[Level, sp.Expr]) -> None:
        kept = [(level, c) for level, c in parts.items() if not is_zero(c)]
        self.parts = tuple(sorted(kept, key=lambda part: part[0], reverse=True))
        self._hash = hash(self.parts)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Scale) and self.parts == other.parts)

    def __mul__(self, other: "Scale") -> "Scale":
        return _product(self, other)

    def __pow__(self, exponent: sp.Expr | int) -> "Scale":
        return Scale({level: multiplied_out(c * exponent) for level, c in self.parts})

    def __truediv__(self, other: "Scale") -> "Scale":
        return _quotient(self, other)

    def __lt__(self, other: "Scale") -> bool:
        return _trend(self / other) < 0

    def at(self, x: sp.Expr) -> sp.Expr:
        """The scale as an expression, with ``x`` in place of X."""
        special = {POWER: x, LOGARITHM: sp.log(x)}
        return sp.Mul(
            *(
                special[k, j] ** c if (k, j) in special else sp.exp(c * x**k * sp.log(x) ** j)
                for (k, j), c in self.parts
            )
        )

    def values(self, start: arb) -> arb:
        """All the values for L >= ``start`` > 0 of a scale that is 1 or falls from there on."""
        if not self.parts:
            return arb(1)
        if not self._falls_from(start):
            raise TooFar
        return hull(arb(0), self.value(start))

    def value(self, place: arb) -> arb:
        """The value at L = ``place``."""
        logarithm = arb(0)
        for (k, j), c in self.parts:
            logarithm += ball(c) * (place.log() if (k, j) == LOGARITHM else _level(k, j, place))
        return logarithm.exp()

    def rates(self) -> list[tuple["Scale", sp.Expr]]:
        """The terms of d(log scale)/dL, the greatest first."""
        return [(Scale({POWER: k, LOGARITHM: j}), c) for k, j, c in self._slope()]

    def _slope(self) -> list[tuple[sp.Expr, sp.Expr, sp.Expr]]:
        """(k, j, c) for each term c X^k L^j of d(log scale)/dL."""
        slope = []
        for (k, j), c in self.parts:
            slope += [(k, j, c * k), (k, j - 1, c if (k, j) == LOGARITHM else c * j)]
        return [term for term in slope if term[2] != 0]

    def _falls_from(self, start: arb) -> bool:
        """Whether the first term of d(log scale)/dL is negative and outweighs the others."""
        (top_k, top_j, top), *others = self._slope()
        total = ball(top)
        for k, j, c in others:
            if not ball(c) <= 0:
                # The ratio to the first term must itself be falling.
                if not (k <= top_k and ball(top_k - k) * start >= ball(j - top_j)):
                    return False
                total += abs(ball(c)) * _level(k - top_k, j - top_j, start)
        return bool(ball(top) < 0 and total < 0)


def is_zero(constant: sp.Expr) -> bool:
    return bool(constant == 0 or (not constant.is_Rational and constant_sign(constant) == 0))


ONE = Scale({})
X = Scale({POWER: sp.S.One})
L = Scale({LOGARITHM: sp.S.One})


def level_scale(level: Level) -> Scale:
    """The scale that equals the function for which a level stands."""
    if level == LOGARITHM:
        raise Unsupported
    return Scale({POWER: level[0], LOGARITHM: level[1]})


def scale_level(scale: Scale) -> Level:
    """The level that stands for a growing scale."""
    parts = dict(scale.parts)
    k, j = parts.pop(POWER, sp.S.Zero), parts.pop(LOGARITHM, sp.S.Zero)
    if parts or not (k.is_Rational and j.is_Rational):
        raise Unsupported
    return k, j


def _level(k: sp.Expr, j: sp.Expr, start: arb) -> arb:
    return (ball(k) * start).exp() * start ** ball(j)


@recalled
def _product(first: Scale, second: Scale) -> Scale:
    parts = dict(first.parts)
    for level, c in second.parts:
        parts[level] = parts.get(level, 0) + c
    return _shared(Scale(parts))


@recalled
def _quotient(first: Scale, second: Scale) -> Scale:
    return first * second**-1


@recalled
def _shared(scale: Scale) -> Scale:
    """One object for equal scales, which makes comparing them quick."""
    return scale


@recalled
def _trend(scale: Scale) -> int:
    sign = constant_sign(scale.parts[0][1]) if scale.parts else 0
    if sign is None:
        raise Unsupported
    return sign
