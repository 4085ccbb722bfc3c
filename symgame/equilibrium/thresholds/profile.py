"""Each type's queue, arrival time and cost, when the queues are intervals."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.game_terms import ends, named, orientation, pinned, valued
from symgame.equilibrium.thresholds.precision import Attempt, Candidate, digit_limit, settled
from symgame.evaluation.to_mpmath import to_mpmath
from symgame.evaluation.to_numpy import to_numpy
from symgame.model.game import Game
from symgame.notation.digits import Digits
from symgame.notation.exact import exact
from symgame.notation.substitution import put
from symgame.runtime.effort import remembered

_FORMULAS = {
    "arrival_time": "queue_arrival_time",
    "waiting_cost": "queue_waiting_cost",
    "cost": "joining_cost",
}
# Nearer than this to the back of a queue, a rounded threshold spoils the arrival time.
_NEAR = 1e-6


@dataclass(frozen=True)
class IntervalProfile:
    candidate: Candidate

    def queue(self, v: sympy.Expr) -> int:
        below, _ = self._place(v)
        used = np.flatnonzero(self.candidate.fine.occupied)
        return int(np.clip(below - 1, used[0], used[-1]))

    def queues(self, v: Array) -> Array:
        fine = self.candidate.fine
        rounded = fine.bounds.astype(float)
        below = np.searchsorted(rounded[1:-1], v * fine.costs.sign)
        used = np.flatnonzero(fine.occupied)
        # The last type is in the last queue even if floats cannot tell that queue's ends apart.
        below = np.where(v * fine.costs.sign == rounded[-1], used[-1], below)
        return np.asarray(np.clip(below, used[0], used[-1]))

    def probability(self, v: sympy.Expr) -> tuple[Digits, ...]:
        own, count = self.queue(v), len(self.candidate.prices) + 1
        return tuple(Digits(int(l == own), self.candidate.digits) for l in range(count))

    def probabilities(self, v: Array) -> Array:
        every = np.arange(len(self.candidate.prices) + 1)
        return np.asarray(self.queues(v)[..., None] == every, float)

    def value(self, quantity: str, v: sympy.Expr, queue: int) -> Digits:
        _, bound = self._place(v)
        return self._value(quantity, queue, v if bound is None else None, bound or 0)

    def first_arrival(self, quantity: str, queue: int) -> Digits:
        """The value for the type that reaches ``queue`` before all others."""
        return self._value(quantity, queue, None, queue + (not self.candidate.fine.costs.aligned))

    def values(self, quantity: str, v: Array, queue: Array) -> Array:
        result = np.zeros(v.shape)
        for l in np.unique(queue).tolist():
            mine = queue == l
            result[mine] = self._floats(quantity, v[mine], l)
        return result

    def _floats(self, quantity: str, v: Array, queue: int) -> Array:
        fine = self.candidate.fine
        if quantity != "cost" and not fine.occupied[queue]:
            return np.zeros(v.shape)
        fixed, numbers = self._arguments(quantity, fine, queue)
        function = _compiled(self.candidate.game, _FORMULAS[quantity], fixed, None)
        result = np.array(function(v, *map(float, numbers)), float)
        if quantity != "cost" and self.candidate.prices:
            low, high = fine.bounds[queue : queue + 2].astype(float)
            back, forward = (high, -1) if fine.costs.aligned else (low, 1)
            ahead = (v * fine.costs.sign - back) * forward
            if high - low <= _NEAR * abs(back):
                result[ahead > high - low] = float(self.first_arrival(quantity, queue))
            near = (ahead >= 0) & (ahead <= min(high - low, _NEAR * abs(back)))
            points, index = np.unique(v[near], return_inverse=True)
            nearest = {float(end): end for end in ends(self.candidate.game)}
            exactly = [float(self.value(quantity, nearest.get(x, exact(x)), queue)) for x in points]
            result[near] = np.array(exactly)[index]
        return result

    def _value(self, quantity: str, queue: int, v: sympy.Expr | None, bound: int) -> Digits:
        """The value at the type ``v``, or with None at the threshold v_bound."""
        game, digits = self.candidate.game, self.candidate.digits
        if quantity != "cost" and not self.candidate.fine.occupied[queue]:
            return Digits(0, digits)

        def compute(attempt: Attempt) -> list[Any]:
            fixed, numbers = self._arguments(quantity, attempt, queue)
            # Digits that the thresholds lost to cancellation would be lost here as well.
            working = max(digits + 10, attempt.costs.digits - 20)
            function = _compiled(game, _FORMULAS[quantity], fixed, working)
            return [function(_bound(attempt, bound) if v is None else v, *numbers)]

        return settled(self.candidate, compute)[0]

    def _arguments(
        self, quantity: str, attempt: Attempt, queue: int
    ) -> tuple[tuple[Any, ...], list[Any]]:
        """A formula's arguments after v: those to write into it, and those to pass to it."""
        game = self.candidate.game
        values = [_bound(attempt, queue), _bound(attempt, queue + 1)]
        if quantity == "cost":
            values.append((sympy.S.Zero, *self.candidate.prices)[queue])
        special = (*ends(game), sympy.S.Zero)
        fixed = tuple(x if isinstance(x, sympy.Expr) and x in special else None for x in values)
        return fixed, [x for x, known in zip(values, fixed, strict=True) if known is None]

    def _place(self, v: sympy.Expr) -> tuple[int, int | None]:
        """How many of v_0..v_L lie before the type, and the first that equals it, if any."""
        candidate = self.candidate
        first, last = ends(candidate.game)
        if v in (first, last):
            bounds = candidate.fine.bounds
            index = 0 if v == first else int(np.argmax(bounds == bounds[-1]))
            return index, index
        while True:
            fine, coarse = candidate.fine, candidate.coarse
            (at,) = fine.costs.numbers([v]) * fine.costs.sign
            blur = abs(fine.bounds - coarse.bounds) + abs(fine.bounds) * coarse.costs.eps
            close = np.flatnonzero(abs(fine.bounds - at) <= blur)
            if not close.size:
                return int((fine.bounds < at).sum()), None
            index = int(close[0])
            returned = v == exact(Digits(self.candidate.types[index]))
            limit = digit_limit(candidate.game, [*candidate.prices, v], self.candidate.digits, 100)
            if returned or candidate.digits > limit:
                return index, index
            candidate = candidate.refined(2 * candidate.digits + 15)


def _bound(attempt: Attempt, index: int) -> Any:
    """The type v_index; exact if it is an end of the support."""
    costs, at = attempt.costs, attempt.bounds[index]
    first, last = ends(costs.game)
    return first if at == costs.start else last if at == costs.end else Digits(at * costs.sign)


@remembered(256)
def _compiled(
    game: Game, name: str, fixed: tuple[Any, ...], digits: int | None
) -> Callable[..., Any]:
    """A formula with its exact arguments written in, so that limits at the ends are in v alone."""
    term = valued(game, name)
    expr, (v, *rest) = term.expr, term.args
    known = {symbol: x for symbol, x in zip(rest, fixed, strict=True) if x is not None}
    free = [v, *(symbol for symbol in rest if symbol not in known)]
    domain = {v: ends(game)[:: orientation(game)]}
    pins = tuple((i, ends(game).index(x)) for i, x in enumerate(fixed[:2], 1) if x is not None)
    form = pinned(game, named(game, name), pins)
    special = form and form.expr
    written = put(expr if special is None else special, known)
    if written.has(sympy.nan, sympy.zoo):
        # The formula has only a limit at that end, so the evaluator has to take it.
        every = dict.fromkeys([v, *rest[:2]], domain[v])
        whole = _compile(expr, [v, *rest], digits, every)

        def with_ends(at: Any, *numbers: Any) -> Any:
            given = iter(numbers)
            convert: Callable[[Any], Any] = float if digits is None else exact
            return whole(at, *(next(given) if x is None else convert(x) for x in fixed))

        return with_ends
    return _compile(written, free, digits, domain)


def _compile(
    expr: sympy.Expr, args: list[Any], digits: int | None, domain: Any
) -> Callable[..., Any]:
    if digits is None:
        return to_numpy(expr, args, domain=domain)
    return to_mpmath(expr, args, digits, domain=domain)
