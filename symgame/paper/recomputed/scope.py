"""Statements of the paper that hold only under a condition that it does not state."""

from collections.abc import Iterator
from itertools import pairwise

import sympy as sp

from symgame.analysis.solve import interval_equilibrium, solve
from symgame.assumptions.check import check, smallest_gap
from symgame.equilibrium.faults import NotIntervals
from symgame.model.game import Game
from symgame.notation.exact import exact
from symgame.notation.parsing import parse
from symgame.paper import printed_numbers as printed
from symgame.paper.catalog import example
from symgame.paper.recomputed.items import Item, listed, short
from symgame.paper.recomputed.tables import DIGITS, Optima
from symgame.pricing.global_search import unconstrained
from symgame.pricing.optimize import optimize
from symgame.pricing.queue_counts import grade_revenue
from symgame.theory.forms import derive

_QUEUES = 4


def scope_items(optima: Optima) -> Iterator[Item]:
    yield _unconstrained_program("U[0,20]")
    yield _cost_of_a2(optima, "U[0,150]")
    yield _stage_revenue()
    yield _top_grade()
    yield _grades_as_a_bound(optima, "U[0,20]")


def _unconstrained_program(population: str) -> Item:
    game = example(printed.POPULATIONS[population])
    peak = unconstrained(game, _QUEUES)
    thresholds, prices = peak.bounds[0, 1:-1].tolist(), peak.prices[0, 1:].tolist()
    try:
        interval_equilibrium(game, prices, thresholds, 6)
        failure = ""
    except NotIntervals as error:
        move = error.deviation
        failure = (
            f"Without constraints the sum of u peaks at v = {listed(thresholds, 4)}, with prices"
            f" {listed(prices, 4)} and value {short(peak.revenue[0])}. A2 asks for gaps above"
            f" {short(smallest_gap(game, 4))}. Type {short(move.type, 3)} gains {move.gain} by"
            f" moving from queue {move.queue} to queue {move.better}, so the program needs A2"
            " and A3, or the absence of deviations, as constraints."
        )
    return Item(
        "program",
        "Section 5",
        f"the dynamic program gives an equilibrium, {population}, L = {_QUEUES}",
        "yes",
        "no" if failure else "yes",
        not failure,
        failure,
    )


def _cost_of_a2(optima: Optima, population: str) -> Item:
    under = optima.fitted[population][_QUEUES]
    best = optimize(under.game, _QUEUES, digits=DIGITS, within="equilibria")
    agrees = bool(best.revenue < float(under.revenue) * (1 + 1e-9))
    why = (
        f"The prices {listed(best.prices)} have an interval equilibrium that earns"
        f" {short(best.revenue_per_customer)}, and A2 is"
        f" {check(under.game, best.prices)['A2'].status} there. The best under A2 and A3 is"
        f" {short(under.revenue_per_customer)}."
    )
    return Item(
        "outside-a2",
        "Section 5",
        f"the best prices meet A2, {population}, L = {_QUEUES}",
        "assumed",
        "yes" if agrees else "no",
        agrees,
        "" if agrees else why,
    )


def _stage_revenue() -> Item:
    game = example("three-queues")
    totals = {weight: _revenue_and_sum(game.replace(time_weight=weight)) for weight in ("v", "v^2")}
    valid = [weight for weight, (true, claimed) in totals.items() if abs(claimed / true - 1) < 1e-9]
    findings = "; ".join(
        f"with n(v) = {weight}, revenue is {short(true)} and the printed sum is {short(claimed)}"
        for weight, (true, claimed) in totals.items()
    )
    return Item(
        "stage-revenue",
        "Section 5",
        "the printed u sums to the revenue, for any n",
        "yes",
        f"for n(v) = {' and '.join(valid)}" if valid else "no",
        len(valid) == len(totals),
        f"At the prices of three-queues: {findings}. In general u has n(v_l) times the integral"
        " of dG/n where the paper has v_l times the integral of dG/x.",
    )


def _revenue_and_sum(game: Game) -> tuple[float, float]:
    """Revenue per customer at the game's prices, and the printed u summed over its thresholds."""
    found = solve(game, digits=DIGITS)
    assert game.money_weight is not None and found.thresholds is not None
    cdf, total = derive(game).cdf, sp.S.Zero
    for pair in pairwise([*map(exact, found.thresholds), game.B]):
        names = {symbol.name: symbol for symbol in game.values}
        for letter, at in zip("ab", pair, strict=True):
            names[letter] = at
            names[f"G_{letter}"] = cdf.expr.subs(cdf.args[0], at)
            names[f"m_{letter}"] = game.money_weight.subs(game.v, at)
        total += game.substitute(parse(printed.UNIFORM_STAGE_REVENUE, names))
    return float(found.revenue_per_customer), float(total.n(20))


def _top_grade() -> Item:
    away, at_zero = (
        derive(example(name)).grade_price_bound.mpmath(DIGITS)()
        for name in ("two-queues", "three-queues")
    )
    return Item(
        "top-grade",
        "Section 3.2",
        "the equilibrium over grades holds for any P_max",
        "yes",
        f"needs P_max >= {short(away)} on U[5,15]",
        bool(away <= 0),
        "The first type pays N times the integral of dG/n, so the top grade must cost at least"
        f" that. It is {short(away)} on U[5,15], and {short(at_zero)} on U[0,20].",
    )


def _grades_as_a_bound(optima: Optima, population: str) -> Item:
    two = optima.fitted[population][2]
    by_money = grade_revenue(two.game, DIGITS)
    by_time = derive(two.game).grade_revenue.mpmath(DIGITS)()
    agrees = bool(max(by_money, by_time) >= two.revenue_per_customer)
    return Item(
        "grades",
        "Section 3.2",
        f"a continuum of grades earns more than a few queues, {population}",
        "yes",
        f"{short(by_money)} against {short(two.revenue_per_customer)}",
        agrees,
        f"The continuum earns {short(by_money)} when m(v) weighs its prices, as it does the"
        f" queues', and {short(by_time)} when n(v) does. Two queues earn"
        f" {short(two.revenue_per_customer)}.",
    )
