"""Stretches to the digits asked: the working precision rises until two solutions agree."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy

from symgame.equilibrium.adapter import Array, Numbers
from symgame.equilibrium.curves import Curves, float_curves
from symgame.equilibrium.equations import kept_open
from symgame.equilibrium.lineup import Lineup
from symgame.equilibrium.newton import converge, rearranged
from symgame.equilibrium.spells import Layout
from symgame.equilibrium.suggestion import from_thresholds
from symgame.equilibrium.thresholds.precision import Attempt, Candidate, digit_limit, find
from symgame.errors import NoAnswerError
from symgame.model.game import Game
from symgame.notation.digits import Digits

GUARD = 15


class NotSettled(NoAnswerError):
    """The bounds of the stretches could not be found to the digits asked."""


@dataclass(frozen=True, eq=False)
class Solution:
    """Stretches that meet their equations, at two precisions that agree to ``digits``.

    ``tie`` is the number of digits to which a stretch is on the point of opening, when that
    could not be settled exactly; otherwise 0. ``candidate`` is what the threshold solver found,
    if it was that which found them.
    """

    game: Game
    prices: tuple[sympy.Expr, ...]
    digits: int
    coarse: Lineup
    fine: Lineup
    tie: int = 0
    candidate: Candidate | None = None

    @property
    def shares(self) -> Array:
        return self.fine.shares[0] if self.candidate is None else self.candidate.fine.shares

    @property
    def balking(self) -> Any:
        return self.fine.balking[0] if self.candidate is None else 0 * self.shares[0]

    @property
    def takers(self) -> Array:
        """The share of each queue, and then of leaving."""
        return np.append(self.shares, self.balking)

    @property
    def threshold_bounds(self) -> Array | None:
        return self.fine.threshold_bounds

    @property
    def ends(self) -> tuple[Digits, ...]:
        """The type at each bound."""
        types = self.fine.curves.types(self.fine.bounds[0])
        return tuple(Digits(v, self.digits) for v in types)

    @property
    def thresholds(self) -> tuple[Digits, ...] | None:
        index, ends = self.threshold_bounds, self.ends
        return None if index is None else tuple(ends[k] for k in index)

    def refined(self, digits: int) -> "Solution":
        if self.candidate is not None:
            return _of_candidate(self.candidate.refined(digits))
        layout, bounds = self.fine.layout, self.fine.bounds[0]
        start = rearranged(self.fine, layout.spells(bounds), self.fine)
        return settle(start, self.prices, digits)

    def limit(self, digits: int, patience: int) -> int:
        return _limit(self.fine.curves, self.prices, digits, patience)


def solve_thresholds(
    game: Game, prices: Sequence[sympy.Expr], digits: int, guess: Numbers | None = None
) -> Solution:
    """The solution of the threshold relation, whether or not a type would deviate."""
    return _of_candidate(find(game, prices, digits, guess))


def _of_candidate(found: Candidate) -> Solution:
    def lineup(attempt: Attempt) -> Lineup:
        types = attempt.types[None]
        curves = Curves(found.game, attempt.costs.digits)
        return from_thresholds(curves, attempt.prices[None], types, attempt.occupied)

    coarse, fine = lineup(found.coarse), lineup(found.fine)
    return Solution(found.game, found.prices, found.digits, coarse, fine, found.tie, found)


@np.errstate(all="ignore")
def settle(start: Lineup, prices: Sequence[sympy.Expr], digits: int) -> Solution:
    """Solve for the bounds from a rough lineup of one row, whether or not a type would deviate."""
    game, prices = start.curves.game, tuple(prices)
    limit = _limit(float_curves(game), prices, digits, patience=100)
    working, step = max(digits + GUARD, (start.curves.digits or 0) - GUARD), GUARD
    coarse, failures = None, 0
    while failures < 3:
        solved = converge(start.converted(Curves(game, working), np.array([[0, *prices]])))
        fine = None if solved is None else _without_slivers(solved)
        tied = fine is not solved
        if coarse is not None and fine is not None and _agree(coarse, fine, digits):
            if not tied:
                return Solution(game, prices, digits, coarse, fine)
            if working > limit:
                return Solution(game, prices, digits, coarse, fine, working - step - GUARD)
        if working > limit + 4 * GUARD and coarse is not None:
            break
        start, coarse = solved or start, fine
        failures += solved is None
        step = limit - working if tied and working < limit - GUARD else GUARD if tied else step
        working += step
        step *= 1 if tied else 2
    raise NotSettled(
        f"the ends of the stretches do not settle to {digits} digits, even when computed with "
        f"{working}"
    )


def _limit(curves: Curves, prices: Sequence[sympy.Expr], digits: int, patience: int) -> int:
    """The precision past which a difference that still looks like zero is taken for zero."""
    return digit_limit(curves.game, prices, digits, patience if curves.linear else patience // 4)


def _without_slivers(lineup: Lineup) -> Lineup:
    """The lineup without the stretches whose widths cannot be told from rounding."""
    curves, bounds = lineup.curves, lineup.bounds[0].copy()
    noise = np.maximum(abs(bounds[1:]), curves.width) * curves.eps * 2**24
    wide = np.asarray(np.diff(bounds) > noise)
    open_ones = kept_open(lineup)
    for index, end in open_ones:
        wide[index + (end == curves.end)] = True
    # A bound that is 0 has no significant digits to agree on: it only ever shrinks.
    types, (low, high) = curves.types(bounds[1:]), curves.game.support
    zero = (abs(types) < noise) & (types != 0) & bool(low < 0 < high)
    if wide.all() and not zero.any():
        return lineup
    bounds[1:][zero] = curves.positions(curves.zeros(zero.sum()))
    kept = [(lineup.layout.options[k], bounds[k]) for k in np.flatnonzero(wide)]
    kept = [x for k, x in enumerate(kept) if not k or x[0] != kept[k - 1][0]]
    options, starts = zip(*kept, strict=True)
    bounds = np.array([[curves.start, *starts[1:], curves.end]])
    return Lineup(curves, Layout(options), lineup.prices, bounds, lineup.assumed)


def _agree(coarse: Lineup, fine: Lineup, digits: int) -> bool:
    if coarse.layout != fine.layout:
        return False
    tolerance = fine.curves.numbers([10])[0] ** -(digits + 3)
    widths = np.diff(fine.bounds)
    rough, ends = (x.curves.types(x.bounds[:, 1:-1]) for x in (coarse, fine))
    return bool(
        (abs(ends - rough) <= abs(ends) * tolerance).all()
        and (abs(fine.takers - coarse.takers) <= fine.takers * tolerance).all()
        and (abs(widths - np.diff(coarse.bounds)) * 1000 < widths).all()
    )


@np.errstate(all="ignore")
def settled(
    solution: Solution, compute: Callable[[Lineup], Sequence[Any]], digits: int | None = None
) -> list[Digits]:
    """Numbers that depend on the stretches, which are refined until those numbers settle.

    They have the solution's digits, unless fewer ``digits`` are asked for.
    """
    digits, layout = digits or solution.digits, solution.fine.layout
    limit = solution.limit(solution.digits + digits, patience=300)
    while solution.fine.layout == layout:
        curves = solution.fine.curves
        rough, values = (curves.numbers(compute(x)) for x in (solution.coarse, solution.fine))
        tolerance = curves.numbers([10])[0] ** -(digits + 3)
        good = (values == rough) | (abs(values - rough) <= abs(values) * tolerance)
        if solution.digits > limit:
            # What is still as small as rounding, and has not even one steady digit, is zero.
            small = np.maximum(abs(values), abs(rough)) < solution.coarse.curves.eps**0.2
            zero = ~good & small & (abs(values - rough) * 2 > abs(values))
            values, good = np.where(zero, 0, values), good | zero
        if good.all():
            return [Digits(x, digits) for x in values]
        if solution.digits > limit or ((values != values) & (rough != rough)).any():
            break
        solution = solution.refined(2 * solution.digits + GUARD)
    raise NotSettled(
        f"the value does not settle to {digits} digits, even with the ends of the stretches "
        f"computed to {solution.digits}"
    )
