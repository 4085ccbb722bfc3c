"""The coordinate in which the ODE of a one-expression cost is solved."""

from bisect import bisect_left
from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp
from flint import arb

from symgame.errors import NoAnswerError
from symgame.evaluation.balls.basics import accurate, attempts, precision
from symgame.evaluation.balls.places import shifted
from symgame.evaluation.balls.real import constant
from symgame.evaluation.exact_values import value_of
from symgame.evaluation.integrals.estimated import Estimated
from symgame.evaluation.preparation import prepare
from symgame.notation.substitution import put
from symgame.runtime.effort import remembered, remembered_property
from symgame.theory.one_expression import Order

# Types are sampled until the share exp(-_SAMPLED) is left.
_SAMPLED = 10
_RESOLUTION = 2**16


class TypeLine:
    """s runs from minus infinity at the last type to infinity at the first.

    On a bounded support, it is the log of the ratio of the distances to the two. The *depth* of a
    place is how far it lies towards an end: its distance from s = 0.

    Attributes
    ----------
    shares
        The share of customers behind a type, and the share ahead, as functions of a ball.
    """

    def __init__(self, order: Order) -> None:
        p = order.problem
        self.first, self.last = order.trial.ends
        self.shares = [
            Estimated(prepare(put(share.expr, p.trial), [p.v]), [p.v])
            for share in (order.behind, order.ahead)
        ]

    @remembered_property
    def _constants(self) -> list[Callable[[], arb]]:
        return [constant(x) for x in (self.last, self.first, self.first - self.last)]

    def place(self, v: sp.Expr, bits: int) -> arb:
        """The s of an exact type."""
        return value_of((v - self.last) / (self.first - v), bits).log().mid()

    def type(self, s: arb) -> tuple[arb, arb]:
        """The type at s, measured from the nearer end, and how fast it moves."""
        late, near = bool(s > 0), 1 / (1 + abs(s).exp())
        offset = (self._constants[2]() * near * (-1 if late else 1)).mid()
        return shifted(self._constants[late], offset), abs(offset) * (1 - near)

    def deep(self, side: int, depth: float) -> arb:
        """The s at this depth towards the first type (1) or the last (-1)."""
        return arb(side * depth)

    def lateness(self, s: arb) -> float:
        """The depth of s towards the last type; negative towards the first."""
        return -float(s)

    def sample(self, part: sp.Rational) -> sp.Expr:
        """An exact type, at this part of the way from the last to the first."""
        return self.last + (self.first - self.last) * part

    def samples(self, parts: Any) -> Any:
        """The same in floats."""
        return float(self.last) + (float(self.first) - float(self.last)) * parts


class OpenLine(TypeLine):
    """With no upper end, s is plus or minus the log of the distance from the lowest type.

    Towards infinity, the depth is minus the log of the share that lies beyond.
    """

    def __init__(self, order: Order) -> None:
        super().__init__(order)
        self._way = -order.arrival.sign
        self._low = self.last if self._way > 0 else self.first
        self._lowest = constant(self._low)
        # The log of the unit of distance: that at which the depth is 1.
        self._unit = 0.0
        self._unit = self._way * float(self.deep(self._way, 1))
        self._reach = self._way * float(self.deep(self._way, _SAMPLED))

    def place(self, v: sp.Expr, bits: int) -> arb:
        return (self._way * (value_of(v - self._low, bits).log() - self._unit)).mid()

    def type(self, s: arb) -> tuple[arb, arb]:
        distance = (self._way * s + self._unit).exp().mid()
        return shifted(self._lowest, distance), distance

    def deep(self, side: int, depth: float) -> arb:
        if side != self._way:
            return arb(side * depth)

        def is_past(s: float) -> bool:
            return self._depth(arb(side * s), depth) >= depth

        # Small steps keep a light tail from being asked for absurdly small shares.
        way = -1 if is_past(0) else 1
        steps = [way * s for s in (*range(64), *(2**k for k in range(6, 24)))]
        turn = next((k for k, s in enumerate(steps) if is_past(s) == (way > 0)), None)
        if turn is None:
            raise NoAnswerError("the tail of the types is too heavy to be followed")
        low, high = sorted(steps[turn - 1 : turn + 1])
        width = (high - low) / _RESOLUTION
        found = bisect_left(range(_RESOLUTION), True, key=lambda k: is_past(low + k * width))
        return arb(side * (low + found * width))

    def lateness(self, s: arb) -> float:
        return self._depth(s, 2**14) if self._way < 0 and s < 0 else -float(s)

    def sample(self, part: sp.Rational) -> sp.Expr:
        return self._low + sp.Rational(f"{self._distance(float(part)):.6g}")

    def samples(self, parts: Any) -> Any:
        return float(self._low) + self._distance(parts)

    def _distance(self, parts: Any) -> Any:
        outward = parts if self._way > 0 else 1 - parts
        return np.exp(self._unit) * np.expm1(outward * np.logaddexp(0, self._reach))

    def _depth(self, s: arb, most: float) -> float:
        """Minus the log of the share beyond s, which need not be right past ``most``."""
        beyond = self.shares[self._way > 0]
        for share in attempts(lambda: beyond(self.type(s)[0]), 64, 256 + int(4 * most)):
            if accurate(share, 8):
                break
        with precision(64):
            return -float(share.abs_upper().log())


@remembered(8)
def type_line(order: Order) -> TypeLine:
    return OpenLine(order) if sp.oo in order.trial.ends else TypeLine(order)
