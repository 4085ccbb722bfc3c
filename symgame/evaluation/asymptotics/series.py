"""Sums of scales with exact coefficients, and a remainder that is enclosed for all large X."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import sympy as sp
from flint import arb

from symgame.evaluation.asymptotics.scales import ONE, Scale, TooFar, TooShort, Unsupported, is_zero
from symgame.evaluation.constants import constant_sign
from symgame.evaluation.to_ball import ball
from symgame.evaluation.workload import multiplied_out, weight
from symgame.runtime.effort import step

Remainder: TypeAlias = tuple[Scale, arb]


@dataclass(frozen=True)
class Series:
    """A function that differs from the sum of its terms by a scale times a number in a ball.

    The terms are in decreasing order. Without a remainder, the sum is exact.
    """

    terms: tuple[tuple[Scale, sp.Expr], ...] = ()
    remainder: Remainder | None = None

    @property
    def is_zero(self) -> bool:
        return not self.terms and self.remainder is None

    @property
    def is_led_by_a_term(self) -> bool:
        return bool(self.terms) and not (self.remainder and self.remainder[0] == self.scale)

    @property
    def scale(self) -> Scale:
        """The greatest scale in it."""
        if self.terms:
            return self.terms[0][0]
        return self.remainder[0] if self.remainder else ONE


class Arithmetic:
    """Operations on series that keep ``length`` terms and are valid for X >= 2**``reach``."""

    def __init__(self, reach: int, length: int) -> None:
        self.length = length
        self._start = arb(2).log() * reach
        self._values: dict[Scale, arb] = {}
        self._balls: dict[sp.Expr, arb] = {}

    def constant(self, value: sp.Expr | int, scale: Scale = ONE) -> Series:
        return self.collect([(scale, sp.S(value))])

    def collect(
        self, terms: Iterable[tuple[Scale, sp.Expr]], remainders: Sequence[Remainder] = ()
    ) -> Series:
        """The sum of these terms and remainders. The smallest terms join the remainder."""
        groups: dict[Scale, list[sp.Expr]] = {}
        for scale, c in terms:
            groups.setdefault(scale, []).append(c)
        step(1 + sum(weight(c) for group in groups.values() for c in group) // 3)
        floor = max((scale for scale, _ in remainders), default=None)
        kept: list[tuple[Scale, sp.Expr]] = []
        small = list(remainders)
        for scale in sorted(groups, reverse=True):
            is_small = len(kept) >= self.length or (floor is not None and scale < floor)
            total = sp.Add(*groups[scale])
            if is_small:
                small += [(scale, self.ball(total))] if total != 0 else []
            elif not is_zero(total := total if total.is_Rational else multiplied_out(total)):
                kept.append((scale, total))
        if not small:
            return Series(tuple(kept))
        top = max(scale for scale, _ in small)
        return Series(tuple(kept), (top, self._sum(small, top)))

    def add(self, *parts: Series) -> Series:
        remainders = [part.remainder for part in parts if part.remainder]
        return self.collect((term for part in parts for term in part.terms), remainders)

    def multiply(self, a: Series, b: Series) -> Series:
        if a.is_zero or b.is_zero:
            return Series()
        remainders = []
        if a.remainder:
            remainders.append((a.remainder[0] * b.scale, a.remainder[1] * self.over(b, b.scale)))
        if b.remainder and a.terms:
            size = self.over(Series(a.terms), a.scale)
            remainders.append((b.remainder[0] * a.scale, b.remainder[1] * size))
        return self.collect(((s * t, c * d) for s, c in a.terms for t, d in b.terms), remainders)

    def times(self, a: Series, value: sp.Expr | int, scale: Scale = ONE) -> Series:
        return self.multiply(a, self.constant(value, scale))

    def polynomial(self, coefficients: Sequence[sp.Expr], last: arb, a: Series) -> Series:
        """A polynomial in ``a``, with one more term whose coefficient lies in the ball ``last``."""
        if not last.is_finite():
            raise TooFar
        total = Series((), (ONE, last))
        for c in reversed(coefficients):
            total = self.add(self.multiply(total, a), self.constant(c))
        return total

    def over(self, a: Series, scale: Scale) -> arb:
        """All the values of ``a`` divided by a scale that is at least its own."""
        return self._sum(self._parts(a), scale)

    def at_edge(self, a: Series) -> arb:
        """The value of ``a`` at X = 2**reach."""
        return sum((size * scale.value(self._start) for scale, size in self._parts(a)), arb(0))

    def sign(self, a: Series) -> int:
        """The sign that ``a`` keeps."""
        if a.is_zero:
            return 0
        size = self.over(a, a.scale)
        if size > 0 or size < 0:
            return 1 if size > 0 else -1
        raise TooFar if a.is_led_by_a_term else TooShort

    def final_sign(self, a: Series) -> int:
        """The sign that ``a`` takes in the end, though perhaps far beyond the reach."""
        if not a.is_led_by_a_term:
            return self.sign(a)
        if (sign := constant_sign(a.terms[0][1])) is None:
            raise Unsupported
        return sign

    def limit(self, a: Series) -> sp.Expr:
        if a.scale > ONE:
            return self.final_sign(a) * sp.oo
        if a.remainder and a.remainder[0] == ONE:
            raise TooShort
        return dict(a.terms).get(ONE, sp.S.Zero)

    def split(self, a: Series) -> tuple[Series, sp.Expr, Series]:
        """The terms that grow, the constant term, and the rest, which is bounded."""
        if a.remainder and a.remainder[0] > ONE:
            raise TooShort
        large = Series(tuple(term for term in a.terms if term[0] > ONE))
        small = Series(tuple(term for term in a.terms if term[0] < ONE), a.remainder)
        return large, dict(a.terms).get(ONE, sp.S.Zero), small

    def _parts(self, a: Series) -> list[Remainder]:
        parts = [(scale, self.ball(c)) for scale, c in a.terms]
        return [*parts, a.remainder] if a.remainder else parts

    def _sum(self, parts: Iterable[Remainder], scale: Scale) -> arb:
        total = arb(0)
        for part, size in parts:
            ratio = part / scale
            if ratio not in self._values:
                self._values[ratio] = ratio.values(self._start)
            total += size * self._values[ratio]
        return total

    def ball(self, constant: sp.Expr) -> arb:
        if constant not in self._balls:
            self._balls[constant] = ball(constant)
        if not self._balls[constant].is_finite():
            raise Unsupported
        return self._balls[constant]
