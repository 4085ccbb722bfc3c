"""The value of a formula at one exact point, to a stated accuracy or not at all."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import islice
from typing import Any

import sympy as sp
from flint import acb, arb
from sympy.core.relational import Relational

from symgame.errors import InputError, NoAnswerError
from symgame.evaluation.at_ends import with_limits_of_parts
from symgame.evaluation.estimates.constants import (
    Singular,
    accurate,
    attempts,
    branch,
    sign_of,
    substitute,
    value_of,
)
from symgame.evaluation.estimates.kernel import Kernel, Shared, constant
from symgame.evaluation.estimates.landmarks import exact_points
from symgame.evaluation.estimates.limits import limit_at
from symgame.evaluation.estimates.numbers import (
    Value,
    atom,
    binary_value,
    infinite,
    is_real,
    to_float,
)
from symgame.evaluation.estimates.roots import side
from symgame.evaluation.floats.python_code import OPAQUE
from symgame.evaluation.to_ball import precision
from symgame.notation.decimals import reveal
from symgame.notation.digits import Digits
from symgame.notation.exact import exact
from symgame.notation.substitution import put
from symgame.runtime.effort import remembered, remembered_property

Domain = Mapping[sp.Symbol, tuple[Any, Any]]

_GUARD_BITS = 32
_FLOAT_BITS = 52
_BELOW_FLOATS = arb((1, -1080))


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
        self._nodes = {node: node for node in expr.atoms(*OPAQUE)}
        outside = expr.xreplace({node: sp.Dummy() for node in self._nodes}) if self._nodes else expr
        self._cases = [r for r in outside.atoms(Relational) if r.free_symbols <= set(self.args)]
        self._conditions = Kernel(self._cases, self.args) if self._cases else None
        self._branches: dict[tuple[Any, ...], Kernel] = {
            (): Kernel([expr], self.args, self._shared)
        }
        # Where one of several arguments may stay at an end, and the side that it comes from.
        self._ends = {
            (arg, end): inward
            for arg in (self.args if len(self.args) > 1 else ())
            for end, inward in zip(
                self.domain.get(arg, (sp.S.Zero,) if arg.is_nonnegative else ()),
                (1, -1),
                strict=False,
            )
        }
        self._end_floats = {float_of(end): end for _, end in self._ends}
        self._most_float_bits = 400 if expr.has(*OPAQUE) else 3000
        self._settled: dict[tuple[float, ...], float] = {}

    @remembered_property
    def marks(self) -> dict[float, sp.Expr]:
        """The ends and kinks that are not floats, by the floats that stand for them."""
        ends = [end for pair in self.domain.values() for end in pair]
        marks = {float_of(point): point for point in (*exact_points(self.expr), *ends)}
        return {
            x: point for x, point in marks.items() if math.isfinite(x) and point != binary_value(x)
        }

    def _kernel(self, values: Sequence[Value], numbers: Sequence[sp.Expr | None]) -> Kernel:
        """The branches that apply here, since another may hold an integral with no value.

        Balls decide the conditions, except for ties between equal exact ``numbers``.
        """
        point = {arg: x for arg, x in zip(self.args, numbers, strict=True) if x is not None}
        ends = tuple((*place, self._ends[place]) for place in point.items() if place in self._ends)
        truths: list[Any] = []
        if self._conditions is not None:
            with precision(128):
                truths = self._conditions(*values)
        for i, case in enumerate(self._cases):
            if truths[i] is None and reveal(put(case.lhs - case.rhs, point)) == 0:
                truths[i] = bool(case.func(0, 0))
        if (pattern := (*truths, *ends)) not in self._branches:
            known = {r: sp.S(x) for r, x in zip(self._cases, truths, strict=True) if x is not None}
            expr = self.expr.xreplace({**self._nodes, **known}) if known else self.expr
            for end in ends:
                expr = with_limits_of_parts(expr, *end)
            self._branches[pattern] = Kernel([expr], self.args, self._shared)
        return self._branches[pattern]

    def bounds(self, symbol: sp.Symbol) -> tuple[float, float]:
        low, high = self.domain.get(symbol, (-sp.oo, sp.oo))
        return float_of(low), float_of(high)

    def check_floats(self, symbol: sp.Symbol, *values: float) -> None:
        low, high = self.bounds(symbol)
        for value in values:
            if not (math.isfinite(value) and low <= value <= high):
                self.check_domain(symbol, exact(value, str(symbol)))

    def nearest(self, point: Sequence[float]) -> float:
        """The value at a point of floats, right to the last place or so."""
        marks, numbers = self.marks, tuple(map(float, point))
        if numbers in self._settled:
            return self._settled[numbers]
        values: list[Value] = [constant(marks[x]) if x in marks else acb(x) for x in numbers]
        kernel = self._kernel(values, [marks.get(x, self._end_floats.get(x)) for x in numbers])
        bits = _FLOAT_BITS + _GUARD_BITS
        for z in attempts(lambda: kernel(*values)[0], bits, self._most_float_bits):
            if accurate(z, _FLOAT_BITS):
                return to_float(z)
            if is_real(z) and z.abs_upper() < _BELOW_FLOATS:
                return 0.0
        exactly = [marks[x] if x in marks else binary_value(x) for x in numbers]
        value = self._settled[numbers] = to_float(self(exactly, _FLOAT_BITS))
        return value

    def check_count(self, count: int) -> None:
        if count != len(self.args):
            names = ", ".join(map(str, self.args)) or "none"
            raise InputError(f"The formula takes {len(self.args)} values ({names}), not {count}.")

    def check_domain(self, symbol: sp.Symbol, value: sp.Expr) -> None:
        low, high = self.domain.get(symbol, (-sp.oo, sp.oo))
        if sign_of(value - low) < 0 or sign_of(high - value) < 0:
            raise InputError(
                f"{symbol} = {_brief(value)} is outside [{low}, {high}], where the formula holds."
            )

    def __call__(self, numbers: Sequence[sp.Expr], bits: int, *, quick: bool = False) -> acb:
        """A real ball with ``bits`` of relative accuracy, an exact 0, or an infinity."""
        values = [constant(number) for number in numbers]
        kernel = self._kernel(values, numbers)
        tries = attempts(lambda: kernel(*values)[0], bits + _GUARD_BITS)
        for value in islice(tries, 2):
            if accurate(value, bits) or (infinite(value) and isinstance(self.expr, sp.Integral)):
                return value
        point = dict(zip(self.args, numbers, strict=True))
        try:
            return self._by_algebra(point, bits, quick)
        except NoAnswerError as error:
            where = ", ".join(f"{symbol} = {_brief(value)}" for symbol, value in point.items())
            place = f" at {where}" if where else ""
            raise NoAnswerError(f"The formula has no value{place}: {error}.") from None

    def _by_algebra(self, point: dict[sp.Symbol, sp.Expr], bits: int, quick: bool) -> acb:
        expr = branch(self.expr, point)
        try:
            settled = substitute(expr, point)
            return atom(settled) if settled in (sp.oo, -sp.oo) else value_of(settled, bits)
        except Singular:
            if infinity := _divergence(expr, point):
                return atom(infinity)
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
    if number.is_Atom and not number.is_NumberSymbol:
        with precision(128):
            return to_float(atom(number))
    try:
        return to_float(Scalar(number, (), None)((), 64))
    except NoAnswerError:
        return math.nan


def _divergence(expr: sp.Expr, point: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    """The infinity that a divergent integral makes of the whole formula, or 0."""
    stand_ins = {}
    walk = sp.preorder_traversal(expr)
    for node in walk:
        if isinstance(node, OPAQUE):
            walk.skip()
            with precision(64):
                value = Kernel([node], list(point))(*map(constant, point.values()))[0]
            sign = infinite(value) or side(value)
            size = sp.oo if infinite(value) else sp.Dummy(positive=True)
            stand_ins[node] = sign * size if sign else sp.nan
    if not any(x in (sp.oo, -sp.oo) for x in stand_ins.values()):
        return sp.S.Zero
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
