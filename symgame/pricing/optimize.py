"""The best prices."""

from dataclasses import replace
from typing import Any, get_args

import numpy as np
import sympy as sp

from symgame.analysis.equilibrium import Equilibrium
from symgame.analysis.solve import equilibrium_at
from symgame.assumptions.check import smallest_gap
from symgame.equilibrium.curves import float_curves
from symgame.equilibrium.waiting_range import ceiling
from symgame.errors import InputError, NoAnswerError
from symgame.model.game import Game, require_game
from symgame.notation.input_limits import check_digits, check_queues
from symgame.pricing.ascent import Summit, offered
from symgame.pricing.class_prices import ClassPricer
from symgame.pricing.confirmation import confirmed, evenly_filled
from symgame.pricing.explanations import (
    cannot_fill,
    cannot_wait,
    no_intervals,
    nobody_pays,
    too_narrow,
)
from symgame.pricing.global_search import Search
from symgame.pricing.goal import Goal, Objective, Within, rank_cost_varies
from symgame.pricing.interval_queue import IntervalQueue, outermost
from symgame.pricing.last_type import (
    last_weight,
    pays_any_price,
    refuse_runaway,
    refuse_too_fine,
    refuse_unbounded,
)
from symgame.pricing.refinement import NotRefined
from symgame.pricing.walls import slacks
from symgame.runtime.progress import progress
from symgame.theory.directions import directions
from symgame.theory.reach import refuse_endless_waits

MOST_QUEUES = 200


def optimize(
    game: Game,
    queues: int,
    *,
    digits: int = 30,
    within: Within = "all",
    objective: Objective = "revenue",
) -> Equilibrium:
    """The equilibrium at the best prices for ``queues`` queues.

    The search climbs from many starts, among them those of the paper's dynamic program, and
    refines the highest summit on the first-order conditions. That it is the global maximum is
    therefore not proved. If the waiting cost g is bounded, only prices at which an equilibrium
    exists are searched.

    Parameters
    ----------
    game
        A game with a money weight, and a value for every symbol.
    queues
        How many, the free queue included if there is one. If fewer do as well among all prices,
        the result has fewer.
    digits
        The significant digits wanted. Every one is right.
    within
        ``"all"``: among all prices, whether or not types mix.
        ``"equilibria"``: among prices at which the queues are intervals of types, and nobody
        leaves.
        ``"a2"``: among prices that meet the paper's A2 and A3, which allow no leaving.
    objective
        ``"revenue"`` earns the most. ``"welfare"`` minimises the mean cost of waiting, rank and
        leaving.

    Returns
    -------
    Equilibrium
        Its ``binding`` names the constraints that hold with equality, and its ``notes`` say
        whether A1 to A3 hold.

    Raises
    ------
    NoAnswerError
        If revenue has no maximum, or no prices meet the constraints.

    Examples
    --------
    >>> import symgame as sg
    >>> best = sg.optimize(sg.example("uniform-0-20"), queues=2, digits=5)
    >>> best.revenue_per_customer
    2.2605
    """
    queues, digits = check_request(game, queues, digits)
    within, objective = choice("within", within, Within), choice("objective", objective, Objective)
    length = queues + (not game.free_queue)
    return pricer(game, length, within, objective).best(length, digits)


def check_request(game: Game, queues: Any, digits: Any) -> tuple[int, int]:
    require_game(game, "optimize or compare", numbers=False, classes=True)
    queues, digits = check_queues(queues), check_digits(digits)
    if queues > MOST_QUEUES:
        raise InputError(f"best prices are found for at most {MOST_QUEUES} queues, not {queues}")
    if queues > 1 and not game.can_pay:
        raise InputError("prices need a money weight: add money_weight = m(v) to the cost")
    game.require_numbers("the search for the best prices")
    return queues, digits


def choice(name: str, given: Any, allowed: Any) -> Any:
    if not isinstance(given, str) or given.lower() not in get_args(allowed):
        *others, last = (f'"{word}"' for word in get_args(allowed))
        raise InputError(f"{name} must be {', '.join(others)} or {last}, not {given!r}")
    return given.lower()


def pricer(game: Game, most: int, within: Within, objective: Objective) -> "Pricer | ClassPricer":
    if game.classes:
        return ClassPricer(game, Goal(within, objective))
    return Pricer(game, most, within, objective)


class Pricer:
    """The best prices of one game, for any number of queues up to ``most``.

    Here and in the search, the number of queues counts queue 0 even where there is none.
    """

    def __init__(self, game: Game, most: int, within: Within, objective: Objective) -> None:
        self.game, self.most, self.goal = game, most, Goal(within, objective)
        self._search: Search | None = None

    @np.errstate(all="ignore")
    def best(self, queues: int, digits: int) -> Equilibrium:
        game = self.game
        if queues == 1:
            return equilibrium_at(game, (), None, digits)
        refuse_endless_waits(game)
        if game.can_leave:
            self._refuse_the_papers_terms()
        if not directions(game).money_varies:
            if not self.goal.mixes:
                raise NoAnswerError(
                    "The money weight is constant, so prices do not sort the types into intervals,"
                    ' and A2 does not apply. Use within="all" (--within all), the default.'
                )
            is_symmetric = self.goal.objective == "revenue" or not rank_cost_varies(game)
            if float_curves(game).linear and is_symmetric and not game.can_leave:
                return evenly_filled(game, queues, self.goal, digits)
        with progress(f"Best prices for {offered(game, queues)} queues"):
            self._search = search = self._search or Search(game, self.most, self._checked_goal())
            find = {"a2": self._under_a2, "equilibria": self._intervals, "all": self._any}
            return confirmed(find[self.goal.within](search, queues), queues, digits)

    def _refuse_the_papers_terms(self) -> None:
        advice = 'Use within="all" (--within all), the default.'
        if self.goal.within == "a2":
            raise NoAnswerError(
                f"A2 and A3 are conditions on games in which nobody can leave. {advice}"
            )
        if self.goal.within == "equilibria" and not self.game.free_queue:
            raise NoAnswerError(
                "The paper's intervals of types begin with a free queue, and this game has none."
                f" {advice}"
            )

    def _checked_goal(self) -> Goal:
        """The goal with this game's limits, unless no prices can meet it."""
        game, most = self.game, ceiling(self.game)
        self.goal = replace(self.goal, ceiling=None if most == sp.oo else most)
        # A wait that is infinite at an end of the support is so wherever the thresholds are.
        is_bounded = self.goal.ceiling is not None and not game.can_leave
        if is_bounded and self._longest_wait(halved=True) == np.inf:
            raise cannot_wait(self.goal, "a paid queue is used")
        if self._may_near_the_end() and pays_any_price(game):
            refuse_unbounded(game)
        if self.goal.within == "a2":
            self.goal = replace(self.goal, smallest_gap=smallest_gap(game, 15))
            if self.goal.smallest_gap == np.inf:
                raise NoAnswerError(
                    "No prices meet A2: the smallest price gap that it allows is infinite, because"
                    ' y(v) or the slope of the rank cost is unbounded. Try within="all" or'
                    ' "equilibria" (--within).'
                )
        return self.goal

    def _longest_wait(self, halved: bool) -> float:
        """That of a single queue, or the longer of two that halve the support."""
        curves = float_curves(self.game, True)
        first, last = outermost(curves)
        edges = np.linspace(first, last, 2 + halved)
        queue = IntervalQueue(curves, edges[:-1], edges[1:])
        return float(queue.wait(queue.lineup.bounds[:, 1]).max())

    def _may_near_the_end(self) -> bool:
        """A threshold near v_L leaves all but a single queue, which a bounded g may not sustain."""
        most = self.goal.ceiling
        is_alike = self.game.free_queue and not directions(self.game).money_varies
        if self.goal.objective != "revenue" or is_alike:
            return False
        return most is None or self.game.can_leave or self._longest_wait(halved=False) < float(most)

    def _surveyed(self, search: Search, queues: int) -> Summit:
        """The best summit, unless revenue is higher beyond the reach of the grid."""
        summit = search.best(queues)
        if summit is None:
            raise nobody_pays() if self.game.can_leave and not search.has_payers else NotRefined
        if summit.is_feasible and self.goal.objective == "revenue":
            if pays_any_price(self.game):
                refuse_runaway(summit.lineup)
            if self._may_near_the_end():
                refuse_too_fine(self.game, summit.value)
        return summit

    def _overstrains(self, summit: Summit) -> bool:
        waits = [wall for wall in self.goal.limits(summit.lineup) if wall.kind == "existence"]
        return not summit.is_feasible and bool((slacks(summit.lineup, waits) < -1e-7).any())

    def _any(self, search: Search, queues: int) -> Summit:
        summit = self._surveyed(search, queues)
        if self._overstrains(summit):
            raise cannot_wait(self.goal, f"up to {offered(self.game, queues)} queues are used")
        is_dearest = self.goal.objective == "revenue" and summit.queues - 1 in summit.vanished
        if is_dearest and pays_any_price(self.game):
            raise too_narrow()
        if summit.vanished or not summit.is_feasible:
            raise NotRefined
        return summit

    def _under_a2(self, search: Search, queues: int) -> Summit:
        gap = self.goal.smallest_gap
        if search.is_overfull(queues, float(gap)):
            raise cannot_fill(queues, gap)
        summit = self._surveyed(search, queues)
        if self._overstrains(summit):
            raise cannot_wait(self.goal, f"{queues} queues are filled under A2 and A3")
        emptied = [queue for queue in summit.vanished if queue < queues - 1]
        if emptied or not summit.is_feasible:
            raise cannot_fill(queues, gap, emptied if summit.is_feasible else ())
        return summit

    def _intervals(self, search: Search, queues: int) -> Summit:
        is_overstrained = False
        # Where a queue adds nothing, the best prices leave it empty.
        for used in range(queues, 1, -1):
            summit = self._surveyed(search, used)
            is_overstrained |= self._overstrains(summit)
            if summit.is_feasible and not summit.vanished:
                if used < queues and last_weight(self.game) == 0:
                    raise NoAnswerError(
                        f"No prices were found at which {queues} queues are intervals and do better"
                        f" than {used}, and no price leaves a top queue empty. Try {used} queues."
                    )
                return summit
        if is_overstrained:
            raise cannot_wait(self.goal, f"up to {queues} queues are intervals of types")
        raise no_intervals()
