"""The value of a formula at one exact point, to a stated accuracy or not at all."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import islice
from typing import Any

import sympy as sp
from flint import arb

from symgame.errors import InputError, NoAnswerError
from symgame.evaluation.at_ends import at_ends, with_limits_of_parts
from symgame.evaluation.balls.basics import accurate, attempts, precision, to_float
from symgame.evaluation.balls.exact_constants import ball, sign
from symgame.evaluation.balls.places import Place
from symgame.evaluation.balls.straight_line import Shared
from symgame.evaluation.exact_values import (
    NotBounded,
    Singular,
    Undefined,
    branch,
    substitute,
    value_of,
)
from symgame.evaluation.integrals.estimated import Estimated, divergence
from symgame.evaluation.nodes import OPAQUE
from symgame.evaluation.peaks import exact_points
from symgame.evaluation.point_limits import limit_at
from symgame.notation.digits import Digits
from symgame.notation.exact import exact
from symgame.notation.substitution import put
from symgame.runtime.effort import remembered, remembered_property

Domain = Mapping[sp.Symbol, tuple[Any, Any]]

_GUARD_BITS = 32
_FLOAT_BITS = 52
_BELOW_FLOATS = arb((1, -1080))
# The reciprocal of an argument that grows without bound.
_NEARNESS = sp.Dummy("u", nonnegative=True)


class Scalar:
    """Evaluates in balls, and turns to algebra for exact zeros, ties and limits."""

    def __init__(self, expr: sp.Expr, args: Sequence[sp.Symbol], domain: Domain | None) -> None:
        self.expr, self.args = expr, tuple(args)
        self.domain = {
            symbol: tuple(x if x in (sp.oo, -sp.oo) else exact(x) for x in ends)
            for symbol, ends in (domain or {}).items()
            if symbol in self.args
        }
        self._shared: Shared = {}
        self._programs: dict[tuple[Any, ...], Estimated] = {}
        # Where one of several arguments may stay at an end, and the side that it comes from.
        self._ends = {
            (arg, end): inward
            for arg in (self.args if len(self.args) > 1 else ())
            for end, inward in zip(
                self.domain.get(arg, (sp.S.Zero,) if arg.is_nonnegative else ()),
                (1, -1),
                strict=False,
            )
            if not end.is_infinite
        }
        self._end_floats = {float_of(end): end for _, end in self._ends}
        # An integral is dear, and has guard bits of its own.
        self._float_bits = (68, 544) if expr.has(*OPAQUE) else (_FLOAT_BITS + _GUARD_BITS, 3000)
        self._limits: dict[tuple[Any, ...], Scalar] = {}
        self._settled: dict[tuple[float, ...], float] = {}

    @remembered_property
    def marks(self) -> dict[float, sp.Expr]:
        """The ends and kinks that are not floats, by the floats that stand for them."""
        ends = [end for pair in self.domain.values() for end in pair]
        marks = {float_of(point): point for point in (*exact_points(self.expr), *ends)}
        return {
            x: point for x, point in marks.items() if math.isfinite(x) and point != binary_value(x)
        }

    def _program(self, numbers: Sequence[sp.Expr | None]) -> Estimated:
        """The formula, in a form that has a value if one of these ``numbers`` is at an end."""
        point = zip(self.args, numbers, strict=True)
        ends = tuple((*place, self._ends[place]) for place in point if place in self._ends)
        if ends not in self._programs:
            expr = self.expr
            for end in ends:
                expr = with_limits_of_parts(expr, *end)
            self._programs[ends] = Estimated(expr, self.args, self._shared)
        return self._programs[ends]

    def bounds(self, symbol: sp.Symbol) -> tuple[float, float]:
        low, high = self.domain.get(symbol, (-sp.oo, sp.oo))
        return float_of(low), float_of(high)

    def read(self, symbol: sp.Symbol, number: Any) -> sp.Expr:
        """A number of the domain, exactly. It may be infinite only if an end of that is."""
        for end in self.domain.get(symbol, ()):
            if end.is_infinite and number in (end, float(end)):
                return end
        value = exact(number, str(symbol))
        self._check_domain(symbol, value)
        return value

    def check_floats(self, symbol: sp.Symbol, *values: float) -> None:
        low, high = self.bounds(symbol)
        for value in values:
            if not (math.isfinite(value) and low <= value <= high):
                self.read(symbol, value)

    def nearest(self, point: Sequence[float]) -> float:
        """The value at a point of floats, right to the last place or so."""
        marks, numbers = self.marks, tuple(map(float, point))
        if numbers in self._settled:
            return self._settled[numbers]
        program = self._program([marks.get(x, self._end_floats.get(x)) for x in numbers])

        def compute() -> arb:
            return program(*(Place(marks[x])() if x in marks else arb(x) for x in numbers))

        for z in attempts(compute, *self._float_bits) if all(map(math.isfinite, numbers)) else ():
            if accurate(z, _FLOAT_BITS):
                return to_float(z)
            if z.abs_upper() < _BELOW_FLOATS:
                return 0.0
        exactly = [marks[x] if x in marks else binary_value(x) for x in numbers]
        value = self._settled[numbers] = to_float(self(exactly, _FLOAT_BITS))
        return value

    def check_count(self, count: int) -> None:
        if count != len(self.args):
            names = ", ".join(map(str, self.args)) or "none"
            raise InputError(f"The formula takes {len(self.args)} values ({names}), not {count}.")

    def _check_domain(self, symbol: sp.Symbol, value: sp.Expr) -> None:
        low, high = self.domain.get(symbol, (-sp.oo, sp.oo))
        if -1 in (sign(value - low), sign(high - value)):
            raise InputError(
                f"{symbol} = {_brief(value)} is outside [{low}, {high}], where the formula holds."
            )

    def __call__(self, numbers: Sequence[sp.Expr], bits: int, *, quick: bool = False) -> arb:
        """A ball with ``bits`` of relative accuracy, an exact 0, or an infinity."""
        if any(number.is_infinite for number in numbers):
            return self._far_out(dict(zip(self.args, numbers, strict=True)), bits, quick)
        places, program = [Place(number) for number in numbers], self._program(numbers)
        tries = attempts(lambda: program(*(place() for place in places)), bits + _GUARD_BITS)
        for value in islice(tries, 2):
            if accurate(value, bits):
                return value
        point = dict(zip(self.args, numbers, strict=True))
        where = ", ".join(f"{symbol} = {_brief(value)}" for symbol, value in point.items())
        place = f" at {where}" if where else ""
        try:
            return self._by_algebra(point, bits, quick)
        except Undefined as error:
            raise Undefined(f"The formula has no value{place}: {error}.") from None
        except NotBounded as error:
            raise NotBounded(f"The formula could not be computed{place}: {error}.") from None

    def _far_out(self, point: dict[sp.Symbol, sp.Expr], bits: int, quick: bool) -> arb:
        """The limit as the infinite arguments grow together."""
        far = tuple((symbol, end) for symbol, end in point.items() if end.is_infinite)
        near = {symbol: value for symbol, value in point.items() if not value.is_infinite}
        if far not in self._limits:
            ends = {symbol: (end, -int(sp.sign(end))) for symbol, end in far}
            # A factor that goes to 0 would hide an integral that diverges.
            moves = any(node.free_symbols & ends.keys() for node in self.expr.atoms(*OPAQUE))
            form = None if moves else at_ends(self.expr, ends)
            if form is None:
                form = put(self.expr, {symbol: sp.sign(end) / _NEARNESS for symbol, end in far})
            self._limits[far] = Scalar(form, (_NEARNESS, *near), self.domain)
        if (limit := self._limits[far]).expr.is_infinite:
            return value_of(limit.expr, bits)
        try:
            return limit((sp.S.Zero, *near.values()), bits, quick=quick)
        except NoAnswerError:
            where = ", ".join(f"{symbol} goes to {end}" for symbol, end in far)
            raise NotBounded(f"The formula has no limit that could be found as {where}.") from None

    def _by_algebra(self, point: dict[sp.Symbol, sp.Expr], bits: int, quick: bool) -> arb:
        expr = branch(self.expr, point)
        try:
            return value_of(substitute(expr, point), bits)
        except Singular:
            if infinity := _infinity(expr, point):
                return value_of(infinity, bits)
            inward = {
                symbol: inside
                for symbol, ends in self.domain.items()
                for end, inside in zip(ends, (1, -1), strict=True)
                if point[symbol] == end
            }
            value = limit_at(expr, point, inward, bits, quick=quick)
            if value is not None:
                return value
            raise


@remembered(4096)
def float_of(number: sp.Expr) -> float:
    """The float nearest to a constant; nan if it has no real value."""
    if number.is_infinite:
        return float(number) if number.is_extended_real else math.nan
    if number.is_Rational:
        with precision(128):
            return to_float(ball(number))
    try:
        return to_float(Scalar(number, (), None)((), 64))
    except NoAnswerError:
        return math.nan


def binary_value(x: float) -> sp.Rational:
    """A float exactly. SymPy's own conversion rounds to mpmath's global precision."""
    return sp.Rational(*x.as_integer_ratio()) if math.isfinite(x) else sp.sympify(x)


def _infinity(expr: sp.Expr, point: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    """The infinity that a divergent integral makes of the whole formula, or 0."""
    nodes = {}
    walk = sp.preorder_traversal(expr)
    for node in walk:
        if isinstance(node, OPAQUE):
            walk.skip()
            nodes[node] = put(node, point)
    sides = {node: divergence(at) for node, at in nodes.items() if isinstance(at, sp.Integral)}
    if not any(sides.values()):
        return sp.S.Zero
    stand_ins = {node: side * sp.oo for node, side in sides.items() if side}
    for node in nodes.keys() - stand_ins.keys():
        stand_ins[node] = (sign(nodes[node], Estimated) or sp.nan) * sp.Dummy(positive=True)
    try:
        # All at once, so that 0 * inf is nan and not 0.
        result = put(expr, {**point, **stand_ins})
    except ValueError:
        return sp.S.Zero
    return result if result in (sp.oo, -sp.oo) else sp.S.Zero


def _brief(value: sp.Expr) -> str:
    if not value.is_Rational:
        return str(value)
    return str(Digits(Fraction(value.p, value.q), 25)).removesuffix(".0")
