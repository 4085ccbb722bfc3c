"""The arrival time of a one-expression cost, from its ODE alone, to any number of digits.

Both ends of the support are often singular, so they are sent to infinity: the variable is the s
of a `TypeLine`, and the unknown is U = log T. A power law at the last type is
then a straight line that attracts other solutions, so a rough start far enough out is forgotten.
Digits are those on which two runs, from different starts and of different orders, agree.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp
from flint import arb, ctx

from symgame.equilibrium.one_expression.collocation import Trajectory
from symgame.equilibrium.one_expression.type_line import type_line
from symgame.errors import InputError, NoAnswerError
from symgame.evaluation.balls.basics import attempts, exponent
from symgame.evaluation.balls.places import shifted
from symgame.evaluation.floats.patches import Patches
from symgame.evaluation.integrals.estimated import Estimated
from symgame.evaluation.peaks import landmarks
from symgame.evaluation.preparation import prepare
from symgame.evaluation.scalar import Scalar, binary_value
from symgame.evaluation.to_ball import precision, sign
from symgame.evaluation.to_numpy import read_array
from symgame.notation.digits import Digits
from symgame.notation.substitution import put
from symgame.runtime.progress import progress
from symgame.theory.one_expression import Order

MOST_DIGITS = 200
_GUARD_DIGITS = 5
_RESTARTS = 5


class Arrivals:
    """T(v) at the problem's trial values. Call it with an exact type."""

    def __init__(self, order: Order, digits: int) -> None:
        if digits > MOST_DIGITS:
            raise InputError(f"With no closed form, ask for at most {MOST_DIGITS} digits.")
        p = order.problem
        self._digits, self._bits = digits, math.ceil((digits + _GUARD_DIGITS) * math.log2(10))
        self._first, self._last = order.trial.ends
        self._line = type_line(order)
        self._types = Scalar(p.v, [p.v], {p.v: order.arrival.ordered(order.trial.ends)})
        density = prepare(put(p.density.expr, p.trial), [p.v])
        self._density = Estimated(density, [p.v])
        args = [p.Q, p.t, p.v]
        growth = prepare(put(p.rate, p.trial), args) / p.t
        self._growth = [Estimated(x, args) for x in (growth, growth.diff(p.t) * p.t)]
        marks = [put(x, p.trial) for x in p.breakpoints]
        marks += [x for e in (density, growth) for x in landmarks(e, p.v).points if x.is_number]
        low, high = order.arrival.ordered(order.trial.ends)
        self._breaks = [x for x in marks if sign(x - low) == sign(high - x) == 1]
        self._runs: dict[int, Trajectory] = {}

    def __call__(self, number: Any) -> Digits:
        v = self._types.read(self._types.args[0], number)
        with progress("Solving the equation for the arrival time"):
            return Digits(self._at(v), self._digits)

    def numpy(self) -> Callable[[Any], Any]:
        types, symbol = self._types, self._types.args[0]

        def one(x: float) -> float:
            return float(self._at(types.marks[x] if x in types.marks else binary_value(x)))

        stops = (self._last, self._first, *self._breaks)
        patches = Patches(one, [float(x) for x in stops if x != sp.oo])

        def evaluate(values: Any) -> Any:
            array = read_array(values, symbol.name)
            if array.size:
                types.check_floats(symbol, array.min(), array.max())
            times, far = np.empty(array.shape), np.isinf(array)
            with np.errstate(all="ignore"):
                times[~far], times[far] = (
                    patches(array[~far], 20),
                    one(math.inf) if far.any() else 0,
                )
            return times

        return evaluate

    def _at(self, v: sp.Expr) -> Any:
        try:
            with precision(self._bits + 40):
                if v in (self._last, self._first):
                    return self._at_end(-1 if v == self._last else 1)
                return self._log_time(self._place(v)).exp()
        except NoAnswerError as error:
            raise NoAnswerError(
                f"The arrival time at v = {float(v):g} is not known: {error}."
            ) from None

    def _place(self, v: sp.Expr) -> arb:
        return self._line.place(v, self._bits + 40)

    def _at_end(self, side: int) -> Any:
        """The limit of T, if it settles, or changes steadily enough to be 0 or infinite."""
        for depth in (self._bits * 3 // 4, 3 * self._bits, 9 * self._bits):
            a, b, c = (self._log_time(self._line.deep(side, depth * k)) for k in (1, 1.5, 2.25))
            if abs(c - b) < arb((1, 8 - self._bits)):
                return c.exp()
            if side * (b - a) > 0 and (c - b) / (b - a) > 0.9 and depth > self._bits:
                return 0.0 if side < 0 else math.inf
        raise NoAnswerError("it approaches its limit too slowly")

    def _depth(self, level: int) -> int:
        return int((0.8 * self._bits + 25) * 1.5**level)

    def _log_time(self, s: arb) -> arb:
        needed = self._line.lateness(s) + 0.75 * self._bits
        first = next(k for k in range(99) if self._depth(k) > needed)
        for level in range(first, first + _RESTARTS):
            one, other = self._run(level)(s), self._run(level + 1)(s)
            if abs(one - other) < arb((1, 6 - self._bits)):
                return other
        raise NoAnswerError("it depends on how the last type's arrival is approached")

    def _run(self, level: int) -> Trajectory:
        if level not in self._runs:
            start = self._line.deep(-1, self._depth(level))
            degree = 12 + self._bits // 4 + 3 * (level % 2)
            breaks = [self._place(x) for x in self._breaks]
            self._runs[level] = Trajectory(
                self._field, start, self._guess(start), self._bits, degree, breaks
            )
        return self._runs[level]

    def _guess(self, s: arb) -> arb:
        """One implicit Euler step from T = 0 at the last type: the U at which U' = 1."""
        field = self._field(s)
        tries = [-(4.0**k) for k in range(3, 14)]
        low = next((u for u in tries if field(arb(u))[0] > 1), None)
        if low is None:
            if not any(field(arb(u))[0].is_finite() for u in tries):
                raise NoAnswerError("its equation could not be evaluated beside the last type")
            raise NoAnswerError("the last types to arrive will not wait for a better rank")
        # The first crossing: U' may rise past 1 again where a long wait costs little more.
        ladder = [*(-(2.0**k) for k in range(25, -1, -1)), *(2.0**k for k in range(10))]
        high = next((u for u in ladder if u > low and not field(arb(u))[0] > 1), 700.0)
        for _ in range(60):
            middle = (low + high) / 2
            low, high = (middle, high) if field(arb(middle))[0] > 1 else (low, middle)
        return arb(low)

    def _field(self, s: arb) -> Callable[[arb], tuple[arb, float]]:
        """U' and its derivative in U, at one place. Each is measured from the nearer end."""
        late, bits = bool(s > 0), ctx.prec
        v, speed = self._line.type(s)
        for mass, density in attempts(
            lambda: (self._line.shares[late](v), self._density(v)), bits + 24, 64 * bits
        ):
            if (mass * density).rel_accuracy_bits() > bits - 12:
                break
        mass, density = mass.mid(), density.mid()
        behind = shifted(lambda: arb(1), -mass).mid() if late else mass
        flow = density * speed
        needed, most = bits, int(16 * (bits + max(abs(float(s)), min(-exponent(mass), 2**14))))

        def rate(u: arb) -> tuple[arb, float]:
            nonlocal needed
            time = u.exp().mid()
            tries = attempts(
                lambda: [ctx.prec, *(f(behind, time, v) for f in self._growth)], needed, most
            )
            for used, value, derivative in tries:
                if (value * flow).rel_one_accuracy_bits() > bits - 16:
                    needed = used
                    return (value * flow).mid(), float(derivative * flow)
            return arb.nan(), math.nan

        return rate
