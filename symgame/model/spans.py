"""A stretch of one variable, and the signs that a formula takes at points of it."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import sympy

from symgame.evaluation.kinks import line_of
from symgame.evaluation.to_ball import ball, precision, sign, to_ball
from symgame.model.identities import is_zero
from symgame.model.messages import shown
from symgame.notation.bounded import substitute

_FRACTIONS = [sympy.Rational(k, 20) for k in (10, 5, 15, 2, 18, 7, 13)]
_STEPS = [sympy.Rational(k, 10) for k in (10, 5, 20, 1, 30)]


class Span(NamedTuple):
    """The open interval low < x < high. Only ``high`` may be infinite."""

    x: sympy.Symbol
    low: sympy.Expr
    high: sympy.Expr

    def __str__(self) -> str:
        if self.high.is_infinite:
            return f"{self.x} > {shown(self.low)}"
        return f"{shown(self.low)} < {self.x} < {shown(self.high)}"

    @property
    def symbols(self) -> set[sympy.Symbol]:
        return set(self.low.free_symbols | self.high.free_symbols)

    def samples(self) -> list[sympy.Expr]:
        if self.high.is_infinite:
            return [self.low + step for step in _STEPS]
        return [self.low + (self.high - self.low) * fraction for fraction in _FRACTIONS]

    def at(self, point: sympy.Expr) -> str:
        return f"{self.x} = {shown(point)}"

    def sample_signs(self, expr: sympy.Expr) -> Iterator[tuple[sympy.Expr, int]]:
        """The sample points at which ``expr`` is certainly not zero, each with the sign there."""
        signs: Iterator[int | None]
        if expr.free_symbols - {self.x} or self.symbols:
            signs = (sign(substitute(expr, {self.x: point})) for point in self.samples())
        else:
            signs = map(_sign_function(expr, self.x), self.samples())
        return ((point, s) for point, s in zip(self.samples(), signs, strict=True) if s)

    def vanishes(self, expr: sympy.Expr) -> bool:
        """Whether a smooth ``expr`` is zero throughout."""
        return bool(expr == 0) or (not any(self.sample_signs(expr)) and is_zero(expr))

    def is_positive_line(self, expr: sympy.Expr) -> bool:
        """Whether ``expr`` is linear and positive throughout, its zero lying outside."""
        if not (line := line_of(expr, self.x)):
            return False
        rising = sign(line.slope)
        gap = self.low - line.root if rising == 1 else line.root - self.high
        return bool(rising) and sign(gap) in (0, 1)

    def crossing(self, expr: sympy.Expr, first: sympy.Expr, second: sympy.Expr) -> str:
        """Words for the place between two points where the sign of ``expr`` changes."""
        sign_at = _sign_function(expr, self.x)
        start = sign_at(first)
        for _ in range(60):
            if not sign_at(second):
                break
            middle = (first + second) / 2
            first, second = (middle, second) if sign_at(middle) == start else (first, middle)
        close_to_zero = abs(second) < 1e-15 * min(self.high - self.low, 1)
        return f"{self.x} = {0 if close_to_zero else float(second):.6g}"


def _sign_function(expr: sympy.Expr, x: sympy.Symbol) -> Callable[[sympy.Expr], int]:
    """The sign of ``expr`` at a point; 0 also where Arb cannot tell."""
    enclose = to_ball(expr, [x])

    def sign_at(point: sympy.Expr) -> int:
        with precision(512):
            value = enclose(ball(point))
            return int(value > 0) - int(value < 0)

    return sign_at
