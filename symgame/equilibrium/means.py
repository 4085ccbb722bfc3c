"""The mean costs of each option, and what the same customers would bear in one free queue."""

from bisect import bisect_left
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias, get_args

import numpy as np
import sympy

from symgame.equilibrium.adapter import Array
from symgame.equilibrium.averages import Cost, Part, parts, summed
from symgame.equilibrium.baseline import SingleQueue
from symgame.equilibrium.curves import Curves, product
from symgame.equilibrium.game_terms import Term, named, valued
from symgame.equilibrium.lineup import Lineup
from symgame.equilibrium.solution import GUARD, Solution, settled
from symgame.equilibrium.stretch_terms import has_closed_waits, stretch_term
from symgame.errors import NoAnswerError
from symgame.model.game import Game
from symgame.notation.digits import Digits
from symgame.notation.many_cases import integral
from symgame.runtime.effort import remembered
from symgame.theory.derivation import theory
from symgame.theory.insertion import slope

# Digits that a small share may take from the guard digits, and the most that are added for it.
_SPARE, _PATIENCE = 5, 400
# Up to so many working digits, quadrature is quicker than the search for a closed form.
_QUADRATURE_DIGITS = 100
# Share, waiting, rank, money, total, saving and leaving.
Row: TypeAlias = tuple[Digits, ...]


def resolved(solution: Solution) -> Solution:
    """The solution with digits enough to show what its smallest queue does to the others."""
    smallest = min(solution.takers[solution.takers > 0])
    lost = int(-smallest.context.log10(smallest))
    if lost > solution.limit(solution.digits, _PATIENCE):
        raise NoAnswerError(
            f"one option has only {Digits(smallest, 3)} of the customers, so savings would "
            f"have to be computed with over {lost} digits. solve gives the shares at these prices"
        )
    return solution.refined(solution.digits + lost) if lost > _SPARE else solution


def mean_costs(solution: Solution, single: SingleQueue | None, digits: int) -> list[Row | None]:
    """A row for each queue and for leaving, or None if unused; for all; and for the one queue.

    Without a ``single`` queue, the savings and the last row mean nothing.
    """
    game, used = solution.game, np.flatnonzero(solution.takers > 0)

    def table(lineup: Lineup) -> Array:
        if game.can_leave or game.rank_weight != 1 or lineup.curves.by_nodes or lineup.curves.bins:
            return _weighted_table(lineup, used, single, solution.digits)
        found = _table(lineup, used, solution.digits)
        return np.column_stack([found, lineup.curves.zeros(len(found))])

    numbers = settled(solution, lambda lineup: list(table(lineup).flat), digits)
    rows = [tuple(numbers[start : start + 7]) for start in range(0, len(numbers), 7)]
    by_option = dict(zip(used.tolist(), rows, strict=False))
    return [*map(by_option.get, range(len(solution.takers))), *rows[-2:]]


def _weighted_table(lineup: Lineup, used: Array, single: SingleQueue | None, digits: int) -> Array:
    """By quadrature throughout: with leaving or a rank weight, no mean follows from the others."""

    # Half the guard digits are enough for two precisions to be compared.
    total_of = partial(summed, spare=min((lineup.curves.digits or 0) - digits, 3 * GUARD) // 2)

    def sums(own: Lineup, saved: Array) -> Array:
        waiting, rank, money, lost = (total_of(own, parts(own, x))[0] for x in get_args(Part))
        total = waiting + rank + money + lost
        return np.column_stack([own.takers[0], waiting, rank, money, total, saved, lost])

    def saving(_: Array, stretch: Array, __: Array, at: Array) -> Array:
        assert single is not None
        return np.asarray(single.saving(lineup, stretch, at) * lineup.curves.unit(at))

    if single is None:
        table = alone = sums(lineup, 0 * lineup.takers[0])[used]
    else:
        table = sums(lineup, total_of(lineup, saving, cuts=single.changes(lineup))[0])[used]
        alone = sums(single.like(lineup), lineup.curves.zeros(2))
    whole = np.array([table.sum(axis=0), alone.sum(axis=0)])
    whole[:, 0] = 1
    return np.vstack([np.hstack([table[:, :1], table[:, 1:] / table[:, :1]]), whole])


def saves_nothing(lineup: Lineup, stretch: int) -> bool:
    """Whether each type of a stretch bears exactly what it would in one queue.

    If m is proportional to n, all keep their ranks and a price replaces the waiting that it saves.
    """
    game = lineup.curves.game
    money, time = (valued(game, name).expr for name in ("money_weight", "time_weight"))
    if game.can_leave or lineup.layout.option.min() > 0:
        return False
    return _as_if_alone(lineup, stretch) or not sympy.factor_terms(money / time).has(game.v)


def _as_if_alone(lineup: Lineup, stretch: int) -> bool:
    """Whether these types have the very rank and wait that they would in one queue."""
    layout = lineup.layout
    return stretch == len(layout) - 1 and layout.options[-1] == (layout.option.min(),)


def _table(lineup: Lineup, used: Array, digits: int) -> Array:
    curves, layout, shares = lineup.curves, lineup.layout, lineup.shares[0]
    game, working = curves.game, curves.digits or 0
    if stretch_term(game, "wait").expr.has(sympy.Integral):
        # One integral inside another is too slow for all the digits that the stretches carry.
        working = (digits + working) // 2 - 2
    inner = curves if working == curves.digits else Curves(game, working)
    sums = curves.zeros(len(shares), 3)
    for stretch in range(len(layout)):
        implicit = layout.sizes[stretch] > 1 and not curves.linear
        found = _by_nodes(lineup, stretch) if implicit else _by_formulas(lineup, stretch, inner)
        sums[list(layout.options[stretch])] += found
    ahead = lineup.ahead[0, used]
    behind = np.append(curves.numbers([1]), ahead[:-1])
    ranks = curves.costs.evaluate(rank_sum(game), (), (ahead, behind))
    waited, paid, saving = sums[used].T
    table = np.column_stack([shares[used], waited, ranks, paid, waited + ranks + paid, saving])
    _, waiting, rank, money, total, saved = table.sum(axis=0)
    # Every rank is taken by somebody, so the mean rank cost is the same in any order.
    single = [1, waiting + money + saved, rank, 0, total + saved, 0]
    means = np.hstack([table[:, :1], table[:, 1:] / table[:, :1]])
    return np.vstack([means, [1, waiting, rank, money, total, saved], single])


def _saving(
    lineup: Lineup, stretch: int, waited: Array, paid: Array, alone: Callable[[], Array]
) -> Array:
    """The waiting, the payment and the saving of each option, summed over a stretch."""
    if saves_nothing(lineup, stretch):
        return np.column_stack([waited, paid, 0 * paid])
    if _as_if_alone(lineup, stretch):
        return np.column_stack([waited, paid, -paid])
    slots, curves = lineup.layout.slots(stretch), lineup.curves
    ranks = [np.clip(x[0, slots], 0, 1) for x in (lineup.fronts, lineup.backs)]
    ranked = curves.costs.evaluate(rank_sum(curves.game), (), ranks)
    return np.column_stack([waited, paid, alone() - waited - ranked - paid])


def _by_nodes(lineup: Lineup, stretch: int) -> Array:
    curves, options = lineup.curves, list(lineup.layout.options[stretch])

    def total(f: Cost) -> Array:
        return np.asarray(summed(lineup, f, [stretch])[0, options])

    waited, paid = total(parts(lineup, "waiting")), total(parts(lineup, "money"))
    return _saving(
        lineup,
        stretch,
        waited,
        paid,
        lambda: total(lambda *x: curves.costs.evaluate("cost", x[-1:])),
    )


def _by_formulas(lineup: Lineup, stretch: int, curves: Curves) -> Array:
    """Each option takes an even part of the types, shifted as its price is off the mean."""
    layout, game, slots = lineup.layout, curves.game, lineup.layout.slots(stretch)
    options, size = layout.option[slots], int(layout.sizes[stretch])
    prices = lineup.prices[0, options]
    premiums = prices - prices.sum() / size
    ends = lineup.converted(curves).bounds[0, stretch : stretch + 2]
    places, front = (*_bulk(lineup, stretch, ends), *ends), lineup.fronts[0, slots.start]

    def moment(name: str, shifted: bool) -> Any:
        closed = (lineup.curves.digits or 0) > _QUADRATURE_DIGITS
        term = _moment(game, name, shifted, closed)
        return lineup.curves.numbers(curves.costs.evaluate(term, places, [front])[None])[0]

    def total(name: str, factor: Any = 1) -> Array:
        """Of ``factor`` times a function, over those who take each option."""
        if not np.any(factor != 0):
            return lineup.curves.zeros(size)
        shift = premiums * moment(name, True) / curves.rank_slope(0) if size > 1 else 0 * premiums
        return product(factor, moment(name, False) / size - shift)

    last = lineup.waits(options)[1][0, slots]
    if size > 1:
        last = last - premiums * lineup.curves.wait_per_price(lineup.bounds[0, stretch + 1])
    waited = total("time", last) + total("waiting") / size + total("bought", premiums)
    return _saving(lineup, stretch, waited, total("money", prices), lambda: total("alone"))


def _bulk(lineup: Lineup, stretch: int, ends: Array) -> tuple[Any, Any]:
    """A stretch's ends, less any tail whose mass is below rounding.

    Waiting costs no more than rank does, so such a tail adds nothing; but it is slow to integrate.
    """
    curves, (low, high) = lineup.curves, lineup.bounds[0, stretch : stretch + 2]
    inner = curves.probes[(curves.probes > float(low)) & (curves.probes < float(high))]
    places = [ends[0], *curves.numbers(inner), ends[1]]
    least = curves.mass(low, high) * curves.eps / 1000
    first = bisect_left(places, True, 1, key=lambda x: bool(curves.mass(low, x) > least))
    last = bisect_left(places, True, first, key=lambda x: bool(curves.mass(x, high) <= least))
    return places[min(first, last) - 1], places[min(last, len(places) - 1)]


@remembered(512)
def _moment(game: Game, name: str, shifted: bool, closed: bool) -> Term:
    """The integral of a cost over a stretch, by the density or by the slope of `rank_per_price`.

    It takes the span to integrate over, the stretch's own ends, and the rank at its start.
    """
    known = theory(game)
    queue, v, time = known.stretch.queue, game.v, stretch_term(game, "time").expr
    costs: dict[str, Callable[[], sympy.Expr]] = {
        "money": lambda: stretch_term(game, "money").expr,
        "time": lambda: time,
        "waiting": lambda: time * stretch_term(game, "wait").expr,
        "bought": lambda: time * stretch_term(game, "wait_per_price").expr,
        "alone": lambda: named(game, "cost").expr,
    }
    weight = stretch_term(game, "density").expr
    if shifted:
        weight = queue.arrival.sign * slope(stretch_term(game, "rank_per_price").expr, v)
    ends, integrand = (queue.first, queue.last), costs[name]() * weight
    span = sympy.Dummy("start", real=True), sympy.Dummy("stop", real=True)
    args = (*span, *ends, known.letters.rank)
    if closed and has_closed_waits(game) and not integrand.has(sympy.Integral):
        found = known.closed(known.letters.integral(integrand, *queue.arrival.ordered(ends)))
        if not found.has(sympy.Integral):
            return Term(found, args, ((args.index(queue.entry), 0), (args.index(queue.exit), 1)))
    whole = integral(integrand, (v, *queue.arrival.ordered(span)))
    return Term(sympy.S.Zero if integrand == 0 else whole, args)


@remembered(64)
def rank_sum(game: Game) -> Term:
    """The rank cost, summed over those between two ranks."""
    ends = sympy.Dummy("front", real=True), sympy.Dummy("back", real=True)
    rank = valued(game, "rank").expr
    whole = sympy.Integral(rank, (game.F, *ends))
    if has_closed_waits(game):
        primitive = sympy.Poly(rank, game.F).integrate().as_expr()
        whole = primitive.subs(game.F, ends[1]) - primitive.subs(game.F, ends[0])
    return Term(whole, ends)
