"""The bounded line of positions on which searches work, and the types that they stand for."""

from bisect import bisect_left
from typing import Any, TypeAlias

import numpy as np
import sympy

from symgame.evaluation.to_mpmath import to_mpmath
from symgame.model.game import Game
from symgame.notation.many_cases import integral
from symgame.runtime.effort import remembered

Array: TypeAlias = np.ndarray[Any, Any]

# The share of customers that lies within one span of the lowest type.
_BODY = 0.8
_POWERS = range(-200, 201)


class Positions:
    """A position is ``sign * v``; or, if types have no upper bound, ``sign * (c + d/(1 + d/s))``.

    There c is A, or 0 if A is negative; d is v - c; and s is the `span` of the game. So a type
    near c has all the digits of its position, and infinity lies at c + s.

    Attributes
    ----------
    start, end
        The least position and the greatest.
    endless
        Whether the types have no upper bound.
    """

    dtype: type
    eps: Any

    def __init__(self, sign: int, low: Any, high: Any, span: Any = None) -> None:
        self.sign, self.endless = sign, span is not None
        self._low, self._span, self._bottom, self._top = low, span, low, high
        if self.endless:
            self._centre = max(low, low * 0)
            self._top = self._centre + span
            self._bottom = self.positions(low)[()] * sign
        self.start, self.end = (x * sign for x in (self._bottom, self._top)[::sign])

    def types(self, positions: Any) -> Array:
        """The types at these positions."""
        x: Array = np.asarray(positions if self.sign > 0 else -positions, self.dtype)
        if not self.endless:
            return x
        types = self._centre + (x - self._centre) * self._stretch(x)
        if self._low < 0:
            types = np.where(x == self._bottom, self._low, np.maximum(types, self._low))
        return np.asarray(np.where(x >= self._top, self.eps * np.inf, types), self.dtype)

    def positions(self, types: Any) -> Array:
        """The positions of these types."""
        x: Array = np.asarray(types, self.dtype)
        if self.endless:
            gone, span = np.asarray(x - self._centre), self._span
            left = span / (span + gone)
            # Each form is exact at its own end.
            near = self._centre + np.minimum(gone, span) * left
            x = np.where(gone < span, near, self._top - span * left)
        return np.asarray(x if self.sign > 0 else -x, self.dtype)

    def stride(self, positions: Any) -> Any:
        """How fast the type changes with a position that is inside the range, whichever way."""
        return self._stretch(positions * self.sign) ** 2 if self.endless else 1

    def inside(self, positions: Array) -> Array:
        """The same positions, but just off the ends, where a weight may be zero or infinite."""
        least = (self.end - self.start) * self.eps**3
        first, last = (max(abs(x) * self.eps * 2, least) for x in (self.start, self.end))
        return np.asarray(np.minimum(np.maximum(positions, self.start + first), self.end - last))

    def _stretch(self, x: Array) -> Any:
        left = self._top - x
        return self._span / np.where(left > 0, left, self._span * self.eps)


@remembered(64)
def span(game: Game) -> sympy.Expr | None:
    """The distribution's own scale, as a power of 2; None if its support is bounded."""
    low, high = game.support
    if high != sympy.oo:
        return None
    density, end = game.substitute(game.density), sympy.Dummy(real=True)
    mass = to_mpmath(integral(density, (game.v, low, end)), [end], 3, domain={end: (low, high)})
    body, two = float(mass(high)) * _BODY, sympy.Integer(2)

    def is_enough(power: int) -> bool:
        return 2.0**power > -2 * float(low) and float(mass(low + two**power)) >= body

    return two ** _POWERS[bisect_left(_POWERS[:-1], True, key=is_enough)]
