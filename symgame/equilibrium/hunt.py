"""Find the equilibrium: try the paper's thresholds, and then mend each suggestion in turn."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

import numpy as np
import sympy

from symgame.equilibrium.adapter import Array, FloatCosts
from symgame.equilibrium.curves import LEAVE, Curves, float_curves
from symgame.equilibrium.faults import Faults, NotIntervals, find_faults
from symgame.equilibrium.lineup import Lineup
from symgame.equilibrium.newton import rearranged
from symgame.equilibrium.repair import FLOAT_DOUBT, SLIGHT, mend, repaired
from symgame.equilibrium.solution import GUARD, NotSettled, Solution, settle, solve_thresholds
from symgame.equilibrium.spells import Layout
from symgame.equilibrium.suggestion import from_grids, from_thresholds
from symgame.equilibrium.thresholds.precision import NoCandidate
from symgame.equilibrium.thresholds.threshold_search import locate
from symgame.errors import NoAnswerError
from symgame.model.game import Game

_MOST_REPAIRS = 6
_MOST_STARTS = 4
_FIRST_GRIDS, _FEW_QUEUES = 3, 12


@np.errstate(all="ignore")
def find_equilibrium(
    game: Game, prices: Sequence[sympy.Expr], digits: int
) -> tuple[Solution, NoAnswerError | None]:
    """The equilibrium, and what ruled out the paper's thresholds if something did."""
    faults, failure, curves = None, None, float_curves(game)
    try:
        if _suits_thresholds(curves, prices):
            pure = solve_thresholds(game, prices, digits)
            faults = find_faults(pure)
            if faults is None:
                return pure, None
    except NoCandidate as error:
        failure = error
    reason = NotIntervals(faults.deviation) if faults else failure
    why = "no stretches were found from which no type deviates"
    for start in islice(_starts(game, prices, faults), _MOST_STARTS):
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
        start = _repaired(faults)
    raise NotSettled("some type gains by deviating from each list of stretches that was tried")


def _repaired(faults: Faults) -> Lineup:
    """Far out in a tail few are left to mend even a slight fault, so that takes more digits."""
    start, curves = repaired(faults.lineup, faults.margins), faults.lineup.curves
    worst = -faults.margins.value.min()
    if not curves.costs.endless or worst > FLOAT_DOUBT:
        return start
    return start.converted(Curves(curves.game, (curves.digits or 0) + 2 * GUARD))


def _suits_thresholds(curves: Curves, prices: Sequence[sympy.Expr]) -> bool:
    # If the first types must have the dearest queue, thresholds that end with it are no use.
    if prices and curves.steep_front and curves.directions.aligned:
        return False
    # The threshold relation would integrate a histogram anew at every step.
    return curves.game.free_queue and not (prices and curves.bins)


def _starts(game: Game, prices: Sequence[sympy.Expr], faults: Faults | None) -> Iterator[Lineup]:
    """Lineups to polish, the likeliest first."""
    curves = float_curves(game)
    menu, grids = curves.numbers([0, *prices]), iter(list[Lineup]())
    if curves.bins:
        yield from _mended(_guesses(curves, menu))
        return
    first = _all_alike(curves, menu) if faults is None else faults.lineup.converted(curves)
    unmended = first if faults is None else _repaired(faults)
    slight = faults is not None and (faults.margins.value > -SLIGHT).all()
    if slight:
        yield unmended
    if curves.start < curves.end:
        grids = from_grids(curves, menu)
        # With a constant money weight all queues end in one mixture, which is far from thresholds.
        near = curves.directions.money_varies or len(prices) < 2 - game.free_queue
        yield from _mended([first] if near else [])
        yield from _mended(islice(grids, _FIRST_GRIDS))
    # Floats may have failed for want of digits. With many queues, that is too slow a guess.
    if not slight and len(prices) < _FEW_QUEUES:
        yield unmended
    yield from _mended(grids)


@np.errstate(all="ignore")
def estimate(game: Game, prices: Array, near: Lineup | None = None) -> Lineup | None:
    """The equilibrium in floats at P_0..P_{L-1}; None if none was found.

    ``near`` is the equilibrium at nearby prices. A stretch too thin for floats may be missing.
    """
    curves, prices = float_curves(game), np.asarray(prices, float)
    known = [] if near is None else [near.converted(curves, prices[None])]
    return next(_mended(chain(known, _guesses(curves, prices))), None)


def _guesses(curves: Curves, prices: Array) -> Iterator[Lineup]:
    """From floats alone, the cheapest first."""
    if len(prices) == 1 or not curves.game.free_queue:
        yield _all_alike(curves, prices)
    elif curves.linear or not curves.bins:
        costs = FloatCosts(curves.game)
        bounds, errors = locate(costs, prices[None])
        if errors[0] < np.inf:
            yield from_thresholds(curves, prices[None], costs.types(bounds), np.diff(bounds[0]) > 0)
    yield from from_grids(curves, prices)


def _all_alike(curves: Curves, prices: Array) -> Lineup:
    """Everyone takes the free queue, or leaves if there is none."""
    layout = Layout(((0 if curves.game.free_queue else LEAVE,),))
    return Lineup(curves, layout, prices[None], np.array([[curves.start, curves.end]]))


def _mended(starts: Iterable[Lineup]) -> Iterator[Lineup]:
    for start in starts:
        tidy = rearranged(start, start.layout.spells(start.bounds[0]), start)
        if (found := mend(tidy)) is not None:
            yield found
