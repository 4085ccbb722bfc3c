"""From a summit to the result: refine it, and solve the game afresh at the prices found."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
import sympy as sp

from symgame.analysis.equilibrium import Equilibrium
from symgame.analysis.solve import equilibrium_at, interval_equilibrium
from symgame.assumptions.check import smallest_gap
from symgame.equilibrium.curves import LEAVE
from symgame.equilibrium.faults import NotIntervals
from symgame.equilibrium.hunt import polished
from symgame.equilibrium.lineup import Lineup
from symgame.equilibrium.margins import margins
from symgame.model.game import Game
from symgame.notation.digits import Digits
from symgame.notation.exact import exact
from symgame.notation.substitution import put
from symgame.pricing.ascent import Summit
from symgame.pricing.explanations import AMONG, describe, standing
from symgame.pricing.goal import Goal
from symgame.pricing.interval_queue import from_gaps, outermost
from symgame.pricing.refinement import NotRefined, Optimum, refine
from symgame.pricing.walls import Wall, from_margins, widths
from symgame.theory.weights import weights

# Digits beyond those asked to which the optimum is found, tried in turn.
_GUARDS = (8, 8, 25)


def confirmed(summit: Summit, queues: int, digits: int) -> Equilibrium:
    """The equilibrium at the optimum near a summit. Its shares must be those of the refinement."""
    if not summit.is_sure:
        raise NotRefined
    goal, start, game = summit.model.goal, summit.lineup, summit.lineup.curves.game
    binding = [wall for wall in summit.binding if wall.kind != "share"]
    binding += [x for x in widths(start) if start.layout.options[x.stretch] == summit.vanished]
    if goal.objective == "welfare" and not (game.free_queue or start.layout.leaves.any()):
        start = _with_a_round_first_price(start)
        binding = [*(wall for wall in binding if wall.option != LEAVE), Wall("level")]
    for guard in _GUARDS:
        if goal.within == "a2":
            goal = replace(goal, smallest_gap=smallest_gap(game, digits + 2 * guard + 10))
            binding = [
                replace(x, limit=goal.smallest_gap) if x.kind == "A2" else x for x in binding
            ]
        optimum = refine(start, binding, summit.model.chart, goal, digits + guard)
        value = goal.value(optimum.lineup.converted(summit.lineup.curves))[0]
        if not -1e-5 < (value - summit.value) / abs(summit.value) < 1e-2:
            break
        if "A2" in optimum.kinds:
            # The optimum is known no better than the supremum of y that holds it.
            digits = max(1, min(digits, goal.smallest_gap.digits - 5))
        prices = _printed_prices(optimum, digits, guard)
        prices += () if goal.mixes else _prohibitive(summit, queues, digits)
        found = _solved(optimum, prices, goal, digits)
        if found and _agree(found, optimum):
            return describe(replace(found, prices=prices), goal, optimum, queues)
        # Floats missed a stretch, or a type that is tempted.
        if goal.mixes:
            start = polished(optimum.lineup, list(map(exact, prices)), digits + guard).fine
            binding = [
                wall for wall in optimum.binding if wall.limit is not None or wall.kind == "level"
            ]
        else:
            start, binding = optimum.lineup, _with_the_tempted(optimum)
    raise NotRefined


def evenly_filled(game: Game, queues: int, goal: Goal, digits: int) -> Equilibrium:
    """The best prices for a constant money weight and a linear rank cost: equal shares.

    The last type waits for nobody and is indifferent between the queues, so each price is the
    rank cost that it saves. Revenue is then concave and symmetric in the shares. The mean and the
    longest wait are convex and symmetric in the probabilities, so these prices are best for
    welfare too, and for a bounded g. All queues open at once there, so no search could be exact.
    """
    known = weights(game)
    last = [put(known.rank, {game.F: sp.Rational(queues - l, queues)}) for l in range(queues)]
    prices = [game.substitute((last[0] - rank) / known.money) for rank in last[1:]]
    found = equilibrium_at(game, prices, None, digits)
    best = (
        f"These are the best prices {AMONG['all']}: with a constant money weight and a linear"
        " rank cost, it is best to fill the queues equally."
    )
    return replace(found, notes=(best, *standing(found, goal), *found.notes))


def _with_a_round_first_price(lineup: Lineup) -> Lineup:
    """Where all pay, only the gaps matter. Lower prices tempt nobody to leave."""
    gaps = np.diff(lineup.prices)
    gaps[0, 0] = 2.0 ** math.floor(math.log2(gaps[0, 0]) - 1)
    return replace(lineup, prices=from_gaps(gaps))


def _solved(
    optimum: Optimum, prices: tuple[Digits, ...], goal: Goal, digits: int
) -> Equilibrium | None:
    curves = optimum.lineup.curves
    if goal.mixes:
        return equilibrium_at(curves.game, prices, optimum.lineup, digits)
    _, *inner, last = curves.directions.by_arrival(curves.types(optimum.lineup.bounds[0]))
    thresholds = [Digits(x, digits) for x in inner + [last] * (len(prices) - len(inner))]
    with suppress(NotIntervals):
        return interval_equilibrium(curves.game, prices, thresholds, digits)
    return None


def _with_the_tempted(optimum: Optimum) -> list[Wall]:
    found = margins(optimum.lineup)
    if not len(found) or not found.value.min() < 0:
        return list(optimum.binding)
    (worst,) = from_margins(optimum.lineup, found.take([found.value.argmin()]))
    # A binding type close by was this one, misplaced.
    kept = [x for x in optimum.binding if x.key != worst.key or abs(x.place - worst.place) > 1e-2]
    return [*kept, worst]


def _printed_prices(optimum: Optimum, digits: int, guard: int) -> tuple[Digits, ...]:
    """The prices, with as many digits as keep their printed form on the near side of a wall."""
    prices = optimum.lineup.prices[0, 1:]
    if not optimum.kinds - {"A2", "kink", "level"}:
        return tuple(Digits(price, digits) for price in prices)
    shown = digits + 2 * guard - 2
    printed = [exact(str(Digits(price, shown))) for price in prices]
    printed[-1] *= 1 + int("share" in optimum.kinds) * sp.Rational(1, 10 ** (digits + guard))
    return tuple(Digits(price, shown) for price in printed)


def _prohibitive(summit: Summit, queues: int, digits: int) -> tuple[Digits, ...]:
    """Prices for the queues that are to stay empty: each outweighs any gain in rank."""
    if summit.queues == queues:
        return ()
    curves = summit.lineup.curves
    first, last = curves.rank(np.array([0.0, 1.0]))
    most = (last - first) / curves.money(np.array(outermost(curves)))[1]
    step = sp.Integer(10) ** math.ceil(math.log10(most + summit.lineup.prices[0, -1]))
    return tuple(Digits(step * extra, digits) for extra in range(2, queues - summit.queues + 2))


def _agree(found: Equilibrium, optimum: Optimum) -> bool:
    wanted, curves = optimum.lineup.shares[0], optimum.lineup.curves
    errors = abs(curves.numbers(found.shares[: len(wanted)]) - wanted)
    return bool((errors <= wanted * curves.numbers([10])[0] ** -(found.digits + 2)).all())
