"""Find the equilibrium: try the paper's thresholds, and then mend each suggestion in turn."""

from collections.abc import Iterator, Sequence

import numpy as np
import sympy

from symgame.equilibrium.adapter import FloatCosts
from symgame.equilibrium.curves import Array, Curves, float_curves
from symgame.equilibrium.faults import Faults, NotIntervals, find_faults
from symgame.equilibrium.layout import Layout
from symgame.equilibrium.lineup import Lineup
from symgame.equilibrium.newton import rearranged
from symgame.equilibrium.repair import SLIGHT, mend, repaired
from symgame.equilibrium.solution import NotSettled, Solution, settle, solve_thresholds
from symgame.equilibrium.suggestion import from_grids, from_thresholds
from symgame.equilibrium.thresholds.precision import NoCandidate
from symgame.equilibrium.thresholds.threshold_search import locate
from symgame.errors import NoAnswerError
from symgame.model.game import Game

_MOST_REPAIRS = 6
_MOST_STARTS = 3


@np.errstate(all="ignore")
def find_equilibrium(
    game: Game, prices: Sequence[sympy.Expr], digits: int
) -> tuple[Solution, NoAnswerError | None]:
    """The equilibrium, and what ruled out the paper's thresholds if something did."""
    faults, failure, curves = None, None, float_curves(game)
    try:
        # If the first types must have the dearest queue, thresholds that end with it are no use.
        if not (prices and curves.steep_front and curves.directions.aligned):
            pure = solve_thresholds(game, prices, digits)
            faults = find_faults(pure)
            if faults is None:
                return pure, None
    except NoCandidate as error:
        failure = error
    reason = NotIntervals(faults.deviation) if faults else failure
    why = "no stretches were found from which no type deviates"
    for _, start in zip(range(_MOST_STARTS), _starts(game, prices, faults), strict=False):
        try:
            return polished(start, prices, digits), reason
        except NotSettled as error:
            why = str(error)
    raise NoAnswerError(f"no equilibrium was found: {f'{reason}; and ' if reason else ''}{why}")


@np.errstate(all="ignore")
def polished(start: Lineup, prices: Sequence[sympy.Expr], digits: int) -> Solution:
    """The equilibrium near a lineup of one row, with the stretches that floats cannot see."""
    for _ in range(_MOST_REPAIRS):
        solution = settle(start, prices, digits)
        faults = find_faults(solution)
        if faults is None:
            return solution
        start = repaired(faults.lineup, faults.margins)
    raise NotSettled("some type gains by deviating from each list of stretches that was tried")


def _starts(game: Game, prices: Sequence[sympy.Expr], faults: Faults | None) -> Iterator[Lineup]:
    curves = float_curves(game)
    slight = faults is not None and (faults.margins.value > -SLIGHT).all()
    if faults is not None and slight:
        yield repaired(faults.lineup, faults.margins)
    if curves.start < curves.end:
        menu = curves.numbers([0, *prices])
        first = _all_free(curves, menu) if faults is None else faults.lineup.converted(curves)
        # With a constant money weight all queues end in one mixture, which is far from thresholds.
        yield from _mended(game, menu, [first] if curves.directions.money_varies else [])
    if faults is not None and not slight:
        yield repaired(faults.lineup, faults.margins)


@np.errstate(all="ignore")
def estimate(game: Game, prices: Array, near: Lineup | None = None) -> Lineup | None:
    """The equilibrium in floats at P_0..P_{L-1}; None if none was found.

    ``near`` is the equilibrium at nearby prices. A stretch too thin for floats may be missing.
    """
    curves, prices = float_curves(game), np.asarray(prices, float)

    def starts() -> Iterator[Lineup]:
        if near is not None:
            yield near.converted(curves, prices[None])
        costs = FloatCosts(game)
        bounds, errors = locate(costs, prices[None])
        if errors[0] < np.inf:
            yield from_thresholds(curves, prices[None], bounds * costs.sign, np.diff(bounds[0]) > 0)

    return next(_mended(game, prices, starts()), None)


def _all_free(curves: Curves, prices: Array) -> Lineup:
    return Lineup(curves, Layout(((0,),)), prices[None], np.array([[curves.start, curves.end]]))


def _mended(game: Game, prices: Array, starts: Iterator[Lineup] | list[Lineup]) -> Iterator[Lineup]:
    for source in (starts, from_grids(float_curves(game), prices)):
        for start in source:
            tidy = rearranged(start, start.layout.spells(start.bounds[0]), start)
            if (found := mend(tidy)) is not None:
                yield found
