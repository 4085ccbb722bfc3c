"""Revenue-maximising prices."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Literal

import mpmath
import sympy as sp

from symgame.analysis.equilibrium import Equilibrium
from symgame.analysis.solve import interval_equilibrium
from symgame.assumptions.check import smallest_gap
from symgame.equilibrium.faults import Deviation, NotIntervals
from symgame.equilibrium.waiting_range import refuse_endless_waits
from symgame.errors import InputError, NoAnswerError
from symgame.model.game import Game, require_game
from symgame.notation.digits import Digits
from symgame.notation.exact import exact
from symgame.notation.input_limits import check_digits, check_queues
from symgame.pricing.ascent import Ascent, Summit
from symgame.pricing.constraints import Limits
from symgame.pricing.explanations import cannot_fill, cannot_wait, describe
from symgame.pricing.floats import Floats
from symgame.pricing.global_search import Search
from symgame.pricing.grid import EDGE
from symgame.pricing.last_type import (
    last_weight,
    refuse_runaway,
    refuse_too_fine,
    refuse_unbounded,
    strain,
)
from symgame.pricing.refinement import NotRefined, Optimum, refine
from symgame.pricing.terms import Terms
from symgame.runtime.progress import progress

MOST_QUEUES = 200
# Digits beyond those asked to which the optimum is found, tried in turn.
_GUARDS = (16, 50)


def optimize(
    game: Game, queues: int, *, digits: int = 30, within: Literal["a2", "equilibria"] = "a2"
) -> Equilibrium:
    """The equilibrium at the prices that earn the most from ``queues`` queues.

    The paper's dynamic program runs on a grid of thresholds. Each of its local maxima is
    climbed, and the highest is refined on the first-order conditions. That it is the global
    maximum therefore rests on a search and is not proved. If the waiting cost g is bounded, only
    prices at which an equilibrium exists are searched.

    Parameters
    ----------
    game
        A game with a money weight, and a value for every symbol.
    queues
        L, the free queue included.
    digits
        The significant digits wanted. Every one is right.
    within
        ``"a2"``: among prices that meet A2 and A3, where the equilibrium is unique.
        ``"equilibria"``: among all prices at which queues that are intervals of types form an
        equilibrium. That earns at least as much, but uniqueness is not guaranteed.

    Returns
    -------
    Equilibrium
        Its ``binding`` names the constraints that hold with equality.

    Raises
    ------
    NoAnswerError
        If revenue has no maximum, or no prices meet the constraints.

    Examples
    --------
    >>> import symgame as sg
    >>> best = sg.optimize(sg.example("uniform-0-20"), queues=3, digits=10)
    >>> best.prices, best.revenue_per_customer
    ((8.746573301, 11.44640564), 2.456847179)
    """
    queues, digits, within = check_request(game, queues, digits, within)
    if queues == 1:
        return interval_equilibrium(game, (), (), digits)
    refuse_endless_waits(game)
    if not game.money_direction:
        raise NoAnswerError(
            "The money weight is constant, so prices do not sort the types into intervals, and"
            " neither A2 nor the dynamic program applies. solve gives the equilibrium at any"
            " prices, and sweep shows how its revenue moves with them."
        )
    with progress(f"Best prices for {queues} queues"):
        terms = Terms(game)
        _refuse_endless_ends(terms)
        is_open = last_weight(terms) == 0
        if is_open:
            refuse_unbounded(terms)
        if within == "a2":
            return _within_assumptions(terms, queues, digits, is_open)
        return _within_equilibria(terms, queues, digits, is_open)


def check_request(game: Game, queues: Any, digits: Any, within: Any) -> tuple[int, int, Any]:
    require_game(game, "optimize or compare", numbers=False)
    queues, digits = check_queues(queues), check_digits(digits)
    if not isinstance(within, str) or within.lower() not in ("a2", "equilibria"):
        raise InputError(f'within must be "a2" or "equilibria", not {within!r}')
    if queues > MOST_QUEUES:
        raise InputError(f"best prices are found for at most {MOST_QUEUES} queues, not {queues}")
    if queues > 1 and game.money_weight is None:
        raise InputError("prices need a money weight: add money_weight = m(v) to the cost")
    game.require_numbers("the search for the best prices")
    return queues, digits, within.lower()


def _refuse_endless_ends(terms: Terms) -> None:
    """A wait that is infinite at an end of the support is so wherever the thresholds are."""
    middle = (terms.start + terms.end) / 2
    halves = (terms.start, middle), (middle, terms.end)
    if terms.ceiling is not None and any(mpmath.isinf(strain(terms, *x)) for x in halves):
        raise cannot_wait(terms, "a paid queue is used")


def _limits(terms: Terms, digits: int) -> Limits:
    return Limits(smallest_gap(terms.game, digits))


def _is_overfull(terms: Terms, queues: int, limits: Limits) -> bool:
    """A3 bounds each gap by the rank cost along one queue, and those costs have a fixed sum."""
    floats = Floats(terms)
    spread = float(floats("rank_spread", floats.start, floats.end))
    return (queues - 1) * float(limits.smallest_gap) * float(last_weight(terms)) >= spread


def _within_assumptions(terms: Terms, queues: int, digits: int, is_open: bool) -> Equilibrium:
    limits = _limits(terms, 15)
    if mpmath.isinf(limits.smallest_gap):
        raise NoAnswerError(
            "No prices meet A2: the smallest price gap that it allows is infinite, because y(v)"
            ' or the slope of the rank cost is unbounded. Try within="equilibria"'
            " (--within equilibria)."
        )
    if _is_overfull(terms, queues, limits):
        raise cannot_fill(queues, limits.smallest_gap)
    ascent, summit = Search(terms, queues).best(queues, limits)
    _look_past_the_grid(ascent, summit, is_open)
    if ascent.overstrains(summit.positions):
        raise cannot_wait(terms, f"{queues} queues are filled under A2 and A3")
    emptied = [queue for queue in ascent.vanished(summit.positions) if queue < queues - 1]
    if emptied or not summit.is_feasible:
        raise cannot_fill(queues, limits.smallest_gap, emptied if summit.is_feasible else ())
    return _verified(ascent, summit, digits, queues)


def _within_equilibria(terms: Terms, queues: int, digits: int, is_open: bool) -> Equilibrium:
    search = Search(terms, queues)
    seeds = list(_seeds(search, queues))
    is_overstrained = False
    # Where a queue adds nothing, the best prices leave it empty.
    for used in range(queues, 1, -1):
        ascent, summit = search.best(used, None, seeds if used == queues else ())
        is_overstrained |= ascent.overstrains(summit.positions)
        _look_past_the_grid(ascent, summit, is_open)
        if summit.is_feasible and not ascent.vanished(summit.positions):
            if used < queues and is_open:
                raise NoAnswerError(
                    f"No prices were found at which {queues} queues are intervals and earn more"
                    f" than {used} do, and no price leaves a top queue empty. Try {used} queues."
                )
            return _verified(ascent, summit, digits, queues)
    if is_overstrained:
        raise cannot_wait(terms, f"up to {queues} queues are intervals of types")
    raise NoAnswerError(
        "No prices were found at which a paid queue is used and queues are intervals of types:"
        f" wherever the top queue is wider than {EDGE:g} of the support, some type was found to"
        " gain by changing queue. solve gives the equilibrium at any prices, and sweep shows how"
        " its revenue moves with them."
    )


def _look_past_the_grid(ascent: Ascent, summit: Summit, is_open: bool) -> None:
    if summit.is_feasible:
        if is_open:
            refuse_runaway(ascent.floats.terms, summit.positions)
        refuse_too_fine(ascent.floats, summit.revenue)


def _seeds(search: Search, queues: int) -> Iterator[Summit]:
    """The best thresholds under A2 and A3, so that the wider search cannot earn less."""
    terms = search.floats.terms
    try:
        limits = _limits(terms, 15)
    except NoAnswerError:
        return
    if mpmath.isfinite(limits.smallest_gap) and not _is_overfull(terms, queues, limits):
        _, summit = search.best(queues, limits)
        if summit.is_feasible:
            yield summit


def _verified(ascent: Ascent, summit: Summit, digits: int, queues: int) -> Equilibrium:
    """Refine, then solve the game at the prices found: the thresholds must come back."""
    terms = ascent.floats.terms
    missed: list[Deviation] = []
    for guard in _GUARDS:
        limits = ascent.limits and _limits(terms, digits + guard + 10)
        # The least excess would tempt a type or outgrow g, so the prices stop short by this much.
        margin = mpmath.MPContext().mpf(10) ** -(digits + guard // 2)
        optimum = refine(ascent, summit, limits, digits + guard, margin, missed)
        if limits and "A2" in optimum.kinds:
            # The optimum is known no better than the supremum of y that holds it.
            digits = max(1, min(digits, limits.smallest_gap.digits - 5))
        prices = _printed_prices(ascent, optimum, queues, digits, guard)
        thresholds = [Digits(terms.sign * x, digits) for x in optimum.positions]
        unused = [terms.sign * terms.end] * (len(prices) - len(thresholds))
        try:
            found = interval_equilibrium(terms.game, prices, [*thresholds, *unused], digits)
        except NotIntervals as error:
            missed.append(error.deviation)
            continue
        if _agree(found, thresholds, digits):
            return describe(replace(found, prices=prices), ascent, optimum)
    raise NotRefined


def _printed_prices(
    ascent: Ascent, optimum: Optimum, queues: int, digits: int, guard: int
) -> tuple[Digits, ...]:
    """The prices, with as many digits as keep their printed form on the right side of a limit."""
    is_delicate = optimum.empties_top or optimum.kinds - {"A2"}
    if is_delicate:
        printed = [exact(str(Digits(price, digits + guard - 2))) for price in optimum.prices]
        printed[-1] *= 1 + int(optimum.empties_top) * sp.Rational(1, 10 ** (digits + guard // 2))
        prices = [Digits(price, digits + guard - 2) for price in printed]
    else:
        prices = [Digits(price, digits) for price in optimum.prices]
    if len(prices) < queues - 1:
        # This much more than the dearest queue in use outweighs any gain in rank.
        floats = ascent.floats
        spread = floats("rank_spread", floats.start, floats.end) / floats(
            "money_weight", floats.end
        )
        step = sp.Integer(10) ** math.ceil(math.log10(float(spread) + float(prices[-1])))
        prices += [Digits(step * extra, digits) for extra in range(2, queues - len(prices) + 1)]
    return tuple(prices)


def _agree(found: Equilibrium, thresholds: list[Digits], digits: int) -> bool:
    pairs = zip(found.thresholds or (), thresholds, strict=False)
    ctx = mpmath.MPContext()
    return all(abs(ctx.fsub(a, b)) <= ctx.fabs(b) * ctx.mpf(10) ** -(digits + 2) for a, b in pairs)
