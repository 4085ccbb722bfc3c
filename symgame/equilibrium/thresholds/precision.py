"""Raise the working precision until two successive solutions agree to the digits asked."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy

from symgame.equilibrium.adapter import Array, Costs, FloatCosts, Numbers, PreciseCosts
from symgame.equilibrium.game_terms import named, pinned, valued
from symgame.equilibrium.thresholds.threshold_search import entry_margins, locate
from symgame.errors import NoAnswerError
from symgame.model.game import Game
from symgame.notation.digits import Digits
from symgame.notation.substitution import put

_GUARD = 15
_FIRST_RUNG = 100
_ROOMY = 1e-4
_NOT_FOUND = "the threshold relation has no solution that could be found"


class NoCandidate(NoAnswerError):
    """The threshold relation has no solution that could be found."""


class Unsettled(NoCandidate):
    """The solution needs more working digits than are affordable."""


@dataclass(frozen=True)
class Attempt:
    """A solution of the threshold relation at one working precision."""

    costs: PreciseCosts
    prices: Array
    bounds: Array
    error: Any
    shares: Array
    margins: Array

    @property
    def types(self) -> Array:
        return self.costs.types(self.bounds)

    @property
    def occupied(self) -> Array:
        return np.asarray(self.bounds[1:] > self.bounds[:-1])


@dataclass(frozen=True)
class Candidate:
    """Thresholds that solve the threshold relation, at two precisions that agree.

    ``tie`` is the number of digits to which an empty queue is on the point of being used,
    when that could not be settled exactly; otherwise 0.
    """

    game: Game
    prices: tuple[sympy.Expr, ...]
    digits: int
    coarse: Attempt
    fine: Attempt
    tie: int = 0

    @property
    def types(self) -> Array:
        """v_0..v_L at the finer precision."""
        return self.fine.types

    @property
    def thresholds(self) -> tuple[Digits, ...]:
        return tuple(Digits(v, self.digits) for v in self.types[1:-1])

    def __reduce__(self) -> tuple[Any, ...]:
        # Compiled formulas cannot be pickled, so a copy solves again.
        return find, (self.game, self.prices, self.digits, self.thresholds)

    def refined(self, digits: int) -> "Candidate":
        return find(self.game, self.prices, digits, self.types[1:-1])


@np.errstate(all="ignore")
def find(
    game: Game, prices: Sequence[sympy.Expr], digits: int, guess: Numbers | None = None
) -> Candidate:
    """Solve the threshold relation, so that thresholds and shares have ``digits`` right digits."""
    prices = tuple(prices)
    seed = _float_start(game, prices) if guess is None else guess
    limit = digit_limit(game, prices, digits, patience=1000)
    limit_for_zero = digit_limit(game, prices, digits, patience=100)
    working = digits + _GUARD
    rungs = [working >> k for k in range(working.bit_length(), 0, -1) if working >> k > _FIRST_RUNG]
    coarse, failures, step = None, 0, _GUARD
    cheapest: tuple[Attempt, Attempt] | None = None
    while True:
        ramp = bool(rungs)
        fine = _attempt(game, prices, rungs.pop(0) if ramp else working, seed)
        if fine is not None:
            seed = fine.types[1:-1]
        if ramp:
            continue
        if fine is not None and working > limit_for_zero:
            _snap_to_zero(fine)
        if fine is None:
            failures += 1
        elif coarse is not None and _agree(coarse, fine, digits):
            unsure = _unsure_margins(coarse, fine)
            if not unsure.any() or _is_exact_tie(game, prices, fine):
                return Candidate(game, prices, digits, coarse, fine)
            if cheapest is None or (cheapest[1].occupied != fine.occupied).any():
                cheapest = coarse, fine
            if working > limit and _is_tie(coarse, fine, unsure):
                return Candidate(game, prices, digits, *cheapest, coarse.costs.digits - _GUARD)
        if fine is None and (working > limit or failures > 8):
            raise NoCandidate(_NOT_FOUND)
        if coarse is not None and coarse.costs.digits > limit:
            raise Unsettled(
                f"the thresholds do not settle to {digits} digits even when computed with "
                f"{working}; a queue may be narrower than that"
            )
        coarse, working, step = fine, working + step, 2 * step


def digit_limit(game: Game, prices: Sequence[sympy.Expr], digits: int, patience: int) -> int:
    """The precision past which a difference that still looks like zero is taken for zero.

    It allows for the longest number in the input, and for ``patience`` digits more, or a tenth
    of that where each evaluation is a quadrature.
    """
    residual = valued(game, "threshold_residual").expr if prices else sympy.S.Zero
    numbers = sympy.Tuple(*prices, residual, *game.values.values()).atoms(sympy.Rational)
    written = max(max(x.p.bit_length(), x.q.bit_length()) for x in numbers) // 3
    return int(
        digits + 2 * written + (patience // 10 if residual.has(sympy.Integral) else patience)
    )


def _float_start(game: Game, prices: Sequence[sympy.Expr]) -> Array | None:
    costs = FloatCosts(game)
    if not prices or not costs.start < costs.end:
        return None
    bounds, _ = locate(costs, price_row(costs, prices))
    return costs.types(bounds[0, 1:-1]) if np.isfinite(bounds).all() else None


def price_row(costs: Costs, prices: Sequence[Any]) -> Array:
    return costs.numbers([0, *prices])[None]


def _attempt(
    game: Game, prices: Sequence[sympy.Expr], digits: int, seed: Numbers | None
) -> Attempt | None:
    costs = PreciseCosts(game, digits)
    row = price_row(costs, prices)
    if not costs.start < costs.end:
        return None
    found, errors = locate(costs, row, None if seed is None else _seed_row(costs, seed))
    bounds = found[0]
    if not errors[0] < np.inf:
        widths = bounds[1:] - bounds[:-1]
        reach = max(abs(costs.start), abs(costs.end))
        roomy = (widths == 0) | (widths > reach * _ROOMY)
        if costs.endless:
            # A queue may be wanted only by types beyond those that these digits tell from infinity.
            roomy &= (costs.types(bounds[:-1]) < np.inf) | (
                entry_margins(costs, row, found)[0] >= 0
            )
        if roomy.all() and digits > 2 * _GUARD:
            # No queue is narrow enough for rounding to be the cause, so more digits cannot help.
            raise NoCandidate(_NOT_FOUND)
        return None
    margins = entry_margins(costs, row, found)[0]
    return Attempt(costs, row[0], bounds, errors[0], _shares(costs, bounds), margins)


def _seed_row(costs: PreciseCosts, seed: Numbers) -> Array:
    """Positions from types. An end that was rounded to fewer digits is the end again."""
    positions = costs.positions(costs.numbers(seed))
    for index, value in enumerate(seed):
        bits = 53 if isinstance(value, float) else getattr(value, "context", costs.context).prec
        bits = max(bits, value.bc) if hasattr(value, "bc") else bits
        # No type is a rounded infinity.
        for end in (x for x in (costs.start, costs.end) if costs.types(x) < np.inf):
            if abs(positions[index] - end) <= costs.context.ldexp(abs(end), 1 - bits):
                positions[index] = end
    return np.array([[costs.start, *positions, costs.end]], object)


def _shares(costs: PreciseCosts, bounds: Array) -> Array:
    low, high = bounds[:-1], bounds[1:]
    if (high > low).sum() == 1:
        return costs.numbers([int(x) for x in high > low])
    shares = costs.numbers(costs.share(low, high))
    # Far out in a tail the difference of two values of G is all rounding: integrate there.
    lost = (high > low) & ~(shares > costs.eps * 2**20)
    if lost.any():
        limits = (low[lost], high[lost])
        shares[lost] = costs.evaluate("mass", limits[:: costs.sign])
    return shares


def _snap_to_zero(attempt: Attempt) -> None:
    """A threshold that is 0 has no significant digits to agree on: it only ever shrinks."""
    costs, inner = attempt.costs, attempt.bounds[1:-1]
    if costs.start < 0 < costs.end:
        inner[abs(inner) < (costs.end - costs.start) * costs.eps * 2**30] = costs.context.zero


def _agree(coarse: Attempt, fine: Attempt, digits: int) -> bool:
    tolerance = fine.costs.context.mpf(10) ** -(digits + 3)
    types, rough = fine.types, coarse.types
    return bool(
        (coarse.occupied == fine.occupied).all()
        and fine.error <= tolerance
        and ((types == rough) | (abs(types - rough) < abs(types) * tolerance)).all()
        and (abs(fine.shares - coarse.shares) <= fine.shares * tolerance).all()
    )


def _unsure_margins(coarse: Attempt, fine: Attempt) -> Array:
    """The empty queues that are not clearly too dear."""
    pairs = zip(fine.margins, coarse.margins, strict=True)
    return np.array([not (x == np.inf or abs(x - rough) * 8 < x) for x, rough in pairs])


def _is_exact_tie(game: Game, prices: Sequence[sympy.Expr], fine: Attempt) -> bool:
    """With only the free queue in use, the margin is a constant that may vanish as written."""
    if fine.occupied[1:].any():
        return False
    term = pinned(game, named(game, "threshold_residual"), ((0, 0), (1, 1), (2, 1)))
    paid = sympy.S.Zero, prices[0]
    return bool(term and put(term.expr, dict(zip(term.args[3:], paid, strict=True))) == 0)


def _is_tie(coarse: Attempt, fine: Attempt, unsure: Array) -> bool:
    """Whether the margins shrink with the rounding error, as only a zero does."""
    costs = fine.costs
    # A type to whom money is nothing always takes a better rank, however slightly better.
    pays = costs.evaluate("money_weight", (fine.bounds[:-1][unsure],)) > coarse.costs.eps
    small = abs(fine.margins[unsure]) <= costs.scale * coarse.costs.eps
    return bool((pays & small).all())
