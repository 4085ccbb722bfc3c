"""Values at points where a formula is 0/0, 0 * inf or infinite: its limits from inside."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import pairwise

import sympy as sp
from flint import arb

from symgame.errors import NoAnswerError
from symgame.evaluation.balls.basics import NAN, ZERO, accurate, attempts, infinite
from symgame.evaluation.balls.places import Place
from symgame.evaluation.exact_values import (
    Point,
    value_of,
)
from symgame.evaluation.integrals.estimated import Estimated
from symgame.evaluation.limits import limit
from symgame.evaluation.limits_by_parts import H, limit_by_parts
from symgame.evaluation.nodes import free
from symgame.evaluation.to_ball import precision
from symgame.notation.substitution import put
from symgame.runtime.effort import OutOfSteps, in_steps, remembered_property

_STEPS = 80_000


def limit_at(
    expr: sp.Expr, point: Point, inward: Mapping[sp.Symbol, int], bits: int, *, quick: bool = False
) -> arb | None:
    """The limit at the point, or None if no approach gives one.

    ``inward`` is the side from which a symbol at an end of its domain must approach. Both sides
    of any other symbol must agree, where both are real. ``quick`` tries numbers before algebra.
    """
    for approaches in _approaches(expr, point, inward):
        paths = [_Path(expr, point, steps) for steps in approaches]
        paths = [path for path in paths if path.at(64, 8).is_finite()]
        if not paths:
            continue
        values = [path.limit(bits, quick) for path in paths]
        first, last = values[0], values[-1]
        if first is None or last is None or infinite(first) != infinite(last):
            return None
        return first if infinite(first) or first.overlaps(last) else None
    return None


def _approaches(
    expr: sp.Expr, point: Point, inward: Mapping[sp.Symbol, int]
) -> Iterator[list[dict[sp.Symbol, int]]]:
    """Each symbol alone, those at an end first; then all that share a value, together."""
    symbols = sorted((s for s in point if s in expr.free_symbols), key=lambda s: s not in inward)
    groups = [[s for s in symbols if point[s] == value] for value in set(point.values())]
    for group in [[s] for s in symbols] + [group for group in groups if len(group) > 1]:
        sides = {inward[s] for s in group if s in inward}
        if point[group[0]] == 0 and any(s.is_nonnegative for s in group):
            sides = {1}
        yield [dict.fromkeys(group, side) for side in sides or (1, -1)]


class _Path:
    """The formula along a line that reaches the point as h falls to 0."""

    def __init__(self, expr: sp.Expr, point: Point, steps: Mapping[sp.Symbol, int]) -> None:
        symbols = free(expr)
        self._line = {s: point[s] + steps.get(s, 0) * (abs(point[s]) or 1) * H for s in symbols}
        self._expr = expr
        self._kernel = Estimated(expr, symbols)

    def at(self, depth: int, bits: int) -> arb:
        """The value at h = 2**-depth."""
        values = [Place(put(x, {H: sp.Rational(1, 2**depth)})) for x in self._line.values()]
        start = bits + depth + 48
        value = NAN
        for value in attempts(lambda: self._kernel(*(x() for x in values)), start, 8 * start):
            if accurate(value, bits):
                break
        return value

    def limit(self, bits: int, quick: bool) -> arb | None:
        exact = (self._by_series, self._by_parts)
        for method in (self._by_numbers, *exact) if quick else (*exact, self._by_numbers):
            if (value := method(bits)) is not None:
                return value
        return None

    @remembered_property
    def _along(self) -> sp.Expr:
        """The formula in h, with its integrals named so that equal ones cancel."""
        return put(self._expr, self._line).as_dummy()

    def _by_series(self, bits: int) -> arb | None:
        with suppress(NoAnswerError):
            exact = limit(self._along, H, sp.S.Zero, 1)
            return None if exact is None else value_of(exact, bits)
        return None

    def _by_parts(self, bits: int) -> arb | None:
        try:
            exact = in_steps(_STEPS, lambda: limit_by_parts(self._along))
            value = value_of(exact, bits)
        except (OutOfSteps, NoAnswerError):
            return None
        # SymPy's limits are sometimes wrong: the values must be heading for this one.
        near, nearer = self.at(48, 40), self.at(192, 40)
        with precision(128):
            if sign := infinite(value):
                return None if sign * nearer < sign * near else value
            gap, last_gap = abs(near - value), abs(nearer - value)
            return None if last_gap > 0.99 * gap + abs(value) * 1e-10 else value

    def _by_numbers(self, bits: int) -> arb | None:
        """The limit, if the values settle or follow a power of h. Logarithms are too slow."""
        values = [self.at(bits + 16, bits + 8)]
        for times in (2, 3, 6):
            values.append(self.at(times * (bits + 16), bits + 8))
            if not values[-1].is_finite():
                return None
            with precision(bits + 32):
                if accurate(value := values[-1].union(values[-2]), bits):
                    return value
                if len(values) < 3:
                    continue
                first, second = (abs(b / a).log() for a, b in pairwise(values[:3]))
                if abs(first) > 2 and abs(second / first - 1) < 1e-3:
                    sign = 1 if values[-1] > 0 else -1
                    return ZERO if first < 0 else sign * arb.pos_inf()
        return None
