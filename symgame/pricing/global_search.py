"""The global search in floats: starts are proposed, and the ascent decides.

Each ``within`` starts from the best of the narrower one too, so it cannot do worse.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from symgame.assumptions.check import smallest_gap
from symgame.equilibrium.adapter import Array, PlainCosts, plain_noise
from symgame.equilibrium.curves import Curves, float_curves
from symgame.equilibrium.lineup import Lineup
from symgame.errors import NoAnswerError
from symgame.model.game import Game
from symgame.pricing.ascent import Ascent, Summit, filled
from symgame.pricing.dynamic_program import Candidate, Program, is_new
from symgame.pricing.goal import Goal
from symgame.pricing.interval_queue import outermost, priced
from symgame.pricing.last_type import last_weight, pays_any_price
from symgame.pricing.price_ladder import nearby_prices, rungs, single_prices
from symgame.pricing.threshold_grid import is_jagged, make_grid
from symgame.runtime.effort import remembered_property
from symgame.theory.directions import directions

# A gentle penalty finds maxima whose feasible set slips between grid points; a harsh one
# finds those that a gentle one would trade for a breach.
_GENTLE, _HARSH = 0.1, 1000.0
# A candidate this far below the best maximum so far cannot make it up between grid points.
_HOPELESS = 0.02
# The search gives up when this many climbs all end this far from feasible.
_PATIENCE, _FAR = 4, 0.05
# More thresholds than this are placed by spreading out the best path for this many.
_PROGRAM_QUEUES = 40
# Up to this many queues, a new one is tried in each place among the best of one fewer.
_ONE_BY_ONE = 6


class _Rough(Curves):
    """Floats that put up with some cancellation, as the program's large tables can."""

    def __init__(self, game: Game) -> None:
        super().__init__(game)
        self.costs = PlainCosts(game, sign=self.direction)


class Search:
    """One game's grid and tables, and the summits that were found for each number of queues."""

    def __init__(self, game: Game, queues: int, goal: Goal) -> None:
        self.game, self.goal = game, goal
        size = 150 + 3 * min(queues, _PROGRAM_QUEUES)
        self.curves = float_curves(game)
        self.grid = make_grid(self.curves, size)
        if not self._floats_suffice():
            self.curves = float_curves(game, True)
            self.grid = make_grid(self.curves, size * 2 // 3)
        self._breaches: dict[Goal, dict[int, Array]] = {}
        self._best: dict[int, Summit | None] = {}

    @remembered_property
    def program(self) -> Program:
        is_rough = not self.curves.careful and plain_noise(self.game) < 1e-6
        curves = _Rough(self.game) if is_rough else self.curves
        program = Program(curves, self.grid, self.goal.objective)
        if not 0 < program.scale < np.inf:
            raise NoAnswerError("The costs of this model could not be evaluated in float64.")
        return program

    def _floats_suffice(self) -> bool:
        """Whether plain floats get the revenue of two queues right, near the ends too."""
        curves, sample = self.curves, self.grid[1:-1][:: -directions(self.game).queues.sign * 8]
        # A type's gain from moving is as small, beside its cost, as the support beside its ends.
        tolerance = 1e-6 * min(1, curves.width / max(-curves.start, curves.end))
        rough, right = (
            x.mass(sample, outermost(x)[1]) / x.money(sample)
            for x in (curves, float_curves(self.game, True))
        )
        # Far out in a tail, the mass and the money weight may both underflow.
        known = np.isfinite(right)
        return bool((abs(rough - right)[known] <= tolerance * abs(right[known]).max()).all())

    def best(self, queues: int) -> Summit | None:
        """The highest feasible summit, or else the one that is nearest to feasible.

        Among all prices, that may have fewer queues.
        """
        if queues not in self._best:
            if self.goal.mixes:
                self._best[queues] = self._among_all(queues)
            else:
                self._best[queues] = _highest(self._among_intervals(queues, self.goal))
        return self._best[queues]

    @property
    def has_payers(self) -> bool:
        """Whether any type of a game with leaving would pay something."""
        return bool(rungs(self.curves, self.grid).size)

    def is_overfull(self, queues: int, gap: float) -> bool:
        """A3 bounds each gap by the rank cost along one queue, and those have a fixed sum."""
        first, last = self.curves.rank(np.array([0.0, 1.0]))
        return not (queues - 1) * gap * float(last_weight(self.game)) < last - first

    @remembered_property
    def _under_a2(self) -> Goal | None:
        if self.game.can_leave or is_jagged(self.game):
            return None
        with suppress(NoAnswerError):
            return replace(self.goal, within="a2", smallest_gap=float(smallest_gap(self.game, 15)))
        return None

    def _among_intervals(self, queues: int, goal: Goal) -> list[Summit]:
        ascent = Ascent(self.grid, goal)
        for candidate in self._candidates(queues, goal):
            found = ascent.summits
            level = max((x.value for x in found if x.is_feasible), default=-np.inf)
            if candidate.value > level - _HOPELESS * abs(level):
                ascent.climb(self._spread(candidate, queues))
            if len(found) >= _PATIENCE and min(x.breach for x in found) > _FAR:
                break
        narrower = self._under_a2 if goal.within == "equilibria" else None
        if narrower and not self.is_overfull(queues, narrower.smallest_gap):
            seed, best = (_highest(x) for x in (self._among_intervals(queues, narrower), found))
            if seed and seed.is_feasible and not seed.vanished and (not best or seed.beats(best)):
                ascent.climb(seed.lineup)
        return ascent.summits

    def _among_all(self, queues: int) -> Summit | None:
        is_near = queues <= _ONE_BY_ONE or queues - 1 in self._best
        fewer = queues - 1 if is_near else (queues + 1) // 2
        before = self.best(fewer) if fewer > 1 else None
        ascent = Ascent(self.grid, self.goal)
        for start in self._starts(queues, before):
            ascent.climb(start)
        if is_jagged(self.game) and (top := _highest(ascent.summits)):
            for start in nearby_prices(top.lineup, self.goal):
                ascent.climb(start)
        # Where a queue empties, the others are better off on their own, unless it has run away.
        best = _highest(x for x in ascent.summits if not x.vanished or self._may_run_away(x))
        if not best or any(x.beats(best) for x in ascent.summits if x.vanished):
            before = self.best(queues - 1) if queues > 2 else None
        if best and before and best.is_feasible and before.is_feasible:
            return best if best.value > before.value + 1e-10 * abs(before.value) else before
        return _highest(filter(None, [best, before])) or _highest(ascent.summits)

    def _may_run_away(self, summit: Summit) -> bool:
        return summit.queues - 1 in summit.vanished and pays_any_price(self.game)

    def _starts(self, queues: int, before: Summit | None) -> Iterator[Lineup]:
        """Equilibria that use every queue, from which to climb among all prices."""
        if self.game.can_leave and queues == 2:
            yield from single_prices(self.curves, self.grid, self.goal)
        guesses = [self._even_prices(queues)]
        if directions(self.game).money_varies and self.game.free_queue:
            summits = self._among_intervals(queues, replace(self.goal, within="equilibria"))
            for summit in sorted(summits, key=lambda x: -x.value):
                if summit.is_feasible and not summit.vanished:
                    yield summit.lineup
                else:
                    guesses.append(summit.lineup.prices[0])
            free = self._candidates(queues, _rising_prices(self.goal))
            guesses += [self._spread(candidate, queues).prices[0] for candidate in free[:3]]
        if before is not None:
            known = before.lineup.prices[0]
            if self.game.can_leave:
                # The guesses so far take it that nobody leaves, and may be far too dear.
                guesses += [prices * (known[-1] / prices[-1]) for prices in guesses]
                guesses.append(_resampled(np.append(0.7 * known[1], known[1:]), queues - 1))
                guesses[-1] = np.append(0, guesses[-1])
            guesses += _with_more_queues(known, queues)
        distinct = dict.fromkeys(map(tuple, guesses))
        yield from filter(None, (filled(self.curves, np.array(prices)) for prices in distinct))

    def _even_prices(self, queues: int) -> Array:
        """Prices that would fill the queues evenly, if all weighed money as one type does."""
        curves, grid = self.curves, self.grid
        ranks = curves.rank(1 - np.arange(queues) / queues)
        middle = np.interp(0.5, curves.mass(grid[0], grid), grid)
        return np.asarray((ranks[0] - ranks) / curves.money(np.array([middle])))

    def _candidates(self, queues: int, goal: Goal) -> list[Candidate]:
        if goal not in self._breaches:
            self._breaches[goal] = self.program.breaches(goal)
        program, breaches, queues = self.program, self._breaches[goal], min(queues, _PROGRAM_QUEUES)
        found = program.candidates(queues, breaches, _GENTLE)
        path = found[0].path
        if any(
            breaches[b][a, c - b - 1] for a, b, c in zip(path, path[1:], path[2:], strict=False)
        ):
            safe = [c for c in program.candidates(queues, breaches, _HARSH) if is_new(c, found)]
            return [c for pair in zip_longest(found, safe) for c in pair if c is not None]
        return found

    def _spread(self, candidate: Candidate, queues: int) -> Lineup:
        positions = self.program.grid[list(candidate.path[1:])]
        return priced(self.curves, _resampled(positions, queues)[None, :-1])


@np.errstate(all="ignore")
def unconstrained(game: Game, queues: int) -> Lineup:
    """The peak of the program as the paper prints it, which need not be an equilibrium."""
    summit = Search(game, queues, _rising_prices(Goal("a2", "revenue"))).best(queues)
    assert summit is not None
    return summit.lineup


def _rising_prices(goal: Goal) -> Goal:
    return replace(goal, within="a2", smallest_gap=1e-30)


def _with_more_queues(prices: Array, queues: int) -> Iterator[Array]:
    """Lists of ``queues`` prices, like the best of fewer."""
    if len(prices) == queues - 1 and queues <= _ONE_BY_ONE:
        gaps = np.diff(prices)
        for index, gap in enumerate(gaps):
            yield np.insert(prices, index + 1, prices[index] + gap * (0.5 if index else 0.1))
        yield np.append(prices, prices[-1] + gaps[-1] / 10)
    else:
        yield _resampled(prices, queues)


def _resampled(values: Array, count: int) -> Array:
    return np.interp(np.linspace(0, len(values) - 1, count), np.arange(len(values)), values)


def _highest(summits: Iterable[Summit]) -> Summit | None:
    best = None
    for summit in summits:
        best = summit if best is None or summit.beats(best) else best
    return best
