"""Formulas for leaving, rank weights, histograms and unbounded types, against plain quadrature."""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad

import symgame as sg


@dataclass
class Plain:
    """A game as functions on floats. The time weight rises and the money weight falls."""

    density: object
    high: float = math.inf
    kinks: tuple = ()
    n: object = lambda v: v
    m: object = lambda v: 0.5 + 20 / v**2
    w: object = lambda v: 1
    h: object = lambda F: 10 * F
    slope: object = lambda F: 10

    def integral(self, f, low, high):
        edges = [low, *(x for x in self.kinks if low < x < high), high]
        return sum(quad(f, a, b, epsabs=0, epsrel=1e-11)[0] for a, b in pairwise(edges))

    @cached_property
    def total(self):
        return self.integral(self.density, 1, self.high)

    def mass(self, low, high):
        return self.integral(self.density, low, high) / self.total

    def wait(self, v, entry, leaves, ahead):
        def rate(x):
            rank = self.slope(ahead + self.mass(entry, x)) if self.slope(0) != 10 else 10
            return rank * self.w(x) * self.density(x) / self.n(x)

        return self.integral(rate, v, leaves) / self.total

    def cost(self, v, entry, leaves, price, ahead):
        like = min(max(v, entry), leaves)
        rank = self.w(v) * self.h(ahead + self.mass(entry, like))
        return self.m(v) * price + rank + self.n(v) * self.wait(like, entry, leaves, ahead)

    def gap(self, before, here, after):
        dear = self.cost(here, here, after, 0, self.mass(after, self.high))
        return (self.cost(here, before, here, 0, self.mass(here, self.high)) - dear) / self.m(here)


def histogram(bins):
    edges = np.linspace(1, 7, bins + 1).round(6)
    counts = np.random.default_rng(bins).integers(1, 30, bins)
    counts[bins // 2] = 0
    keys = {"support": None, "histogram": (counts, edges)}
    return keys, Plain(lambda v: counts[np.searchsorted(edges, v) - 1], 7, tuple(edges))


def lognormal(v):
    return math.exp(-2 * (math.log(v) - 1) ** 2) / v


WEIGHTED = {"rank_weight": "1 + v", "time_weight": "v^2", "service_value": "10 + 3*v"}
WEIGHTS = {"w": lambda v: 1 + v, "n": lambda v: v**2}
GAMES = {
    "exponential": ({"distribution": "exponential(1/2)"}, Plain(lambda v: math.exp(-v / 2))),
    "lognormal": ({"distribution": "lognormal(1, 1/2)"}, Plain(lognormal)),
    "gamma": ({"distribution": "gamma(2.5, 2)"}, Plain(lambda v: v**1.5 * math.exp(-v / 2))),
    "pareto": ({"distribution": "pareto(1, a)", "parameters": {"a": 3}}, Plain(lambda v: v**-4)),
    "24 bins": histogram(24),
    "200 bins": histogram(200),
    "weight, leaving and a tail": (
        {"density": "v^-4", **WEIGHTED},
        Plain(lambda v: v**-4, **WEIGHTS),
    ),
    "weight, leaving and a convex rank": (
        {"support": (1, 7), "rank": "N*F^2", "free_queue": False, **WEIGHTED},
        Plain(lambda v: 1, 7, h=lambda F: 10 * F**2, slope=lambda F: 20 * F, **WEIGHTS),
    ),
}


@cache
def game(name, **changes):
    keys = {"customers": 10, "support": (1, "oo"), "time_weight": "v"}
    return sg.Game(**keys | {"money_weight": "1/2 + 20/v^2"} | GAMES[name][0] | changes)


def assert_value(formula, args, wanted):
    assert float(formula.mpmath(15)(*args)) == pytest.approx(wanted, rel=1e-8)
    assert formula.numpy()(*args) == pytest.approx(wanted, rel=1e-8)


def test_a_histogram_of_200_bins():
    forms, plain = sg.derive(game("200 bins")), GAMES["200 bins"][1]
    assert_value(forms.cdf, [2.5], plain.mass(1, 2.5))
    assert_value(forms.arrival_time, [2.5], plain.wait(2.5, 1, 7, 0))


@pytest.mark.parametrize("power", [1, -1])
def test_the_distribution_of_a_histogram_inside_an_integral(power):
    plain = GAMES["24 bins"][1]

    def paid(v):
        ahead = plain.mass(1, v) if power > 0 else plain.mass(v, 7)
        return 10 * ahead * plain.density(v) / plain.total / v**power

    revenue = sg.derive(game("24 bins", time_weight=f"v^({power})")).grade_revenue
    assert float(revenue.mpmath(15)()) == pytest.approx(plain.integral(paid, 1, 7), rel=1e-9)


def test_an_empty_bin_leaves_the_other_types_their_probabilities():
    chance, plain = sg.derive(game("24 bins")).mixing_probability, GAMES["24 bins"][1]
    density = plain.density(2.1) / plain.total
    assert_value(chance, [2.1, 2.1, 2, 2], 0.5 + 0.1 * 2.1 * 120 / 2.1**4 / (10 * density))


@pytest.mark.parametrize("name", [name for name in GAMES if name != "200 bins"])
def test_formulas_agree_with_quadrature(name):
    forms, plain = sg.derive(game(name)), GAMES[name][1]
    top = plain.high
    assert_value(forms.cdf, [2.5], plain.mass(1, 2.5))
    assert_value(forms.arrival_time, [2.5], plain.wait(2.5, 1, top, 0))
    assert_value(forms.cost, [2.5], plain.cost(2.5, 1, top, 0, 0))
    assert_value(forms.price_gap, [1.5, 3, top], plain.gap(1.5, 3, top))
    wanted = [plain.cost(v, 2, 5, 3, plain.mass(5, top)) for v in (1.5, 2.5, 6)]
    assert forms.joining_cost.numpy()([1.5, 2.5, 6], 2, 5, 3) == pytest.approx(wanted, rel=1e-8)
    wanted = plain.m(3) * (2 - plain.gap(1.5, 3, 5))
    assert_value(forms.threshold_residual, [1.5, 3, 5, 1, 3], wanted)
    if top == math.inf:
        symbols = set().union(*(f.expr.free_symbols for f in forms.formulas().values()))
        assert "B" not in map(str, symbols)


@pytest.mark.parametrize("name", [name for name in GAMES if "leaving" in name])
def test_the_cost_of_joining_against_that_of_leaving(name):
    forms, plain = sg.derive(game(name)), GAMES[name][1]
    for v in (1.5, 2.5, 6):
        wanted = plain.cost(v, 2, 5, 3, 0.125) - (10 + 3 * v)
        assert_value(forms.balking_residual, [v, 2, 5, 3, 0.125], wanted)
    relation = forms.balking_relation.substitute()
    point = dict(zip(relation.args, (2, 2, 5, 3, sp.Rational(1, 8)), strict=True))
    sides = [float(side.subs(point)) for side in relation.expr.args]
    assert sides == pytest.approx([plain.cost(2, 2, 5, 3, 0.125), 16], rel=1e-9)


def test_types_that_mix_with_leaving_pay_what_leaving_costs():
    # Joining with these probabilities, the cost changes from type to type exactly as V does.
    keys = {"time_weight": "v^2", "rank_weight": "v", "money_weight": "1/v", "support": (1, 2)}
    model = sg.Game(customers=10, service_value="v*(9*v - v^2)", **keys)
    chance = sg.derive(model).joining_probability.numpy()
    price, wait_at_top = 0.25, 9 - 4 + 0.25 * 2 / 8

    def excess(v):
        rank = 10 * quad(chance, 1, v, args=(price,))[0]
        wait = wait_at_top + 10 * quad(lambda x: chance(x, price) / x, v, 2)[0]
        return price / v**2 + rank + v * wait - (9 * v - v**2)

    assert all(0 < chance(v, price) < 1 for v in (1, 1.5, 2))
    assert [excess(1.2), excess(1.7)] == pytest.approx([excess(2)] * 2, rel=1e-9)


def test_each_formula_says_whom_it_takes_to_join():
    forms = sg.derive(game("weight, leaving and a tail"))
    silent = {
        name
        for name, formula in forms.formulas().items()
        if not any("leave" in note for note in formula.notes)
    }
    assert silent == {"density", "cdf", "first_order_condition"}
    assert "none of them leaves" in forms.joining_cost.notes[0]
    assert "Others may leave" in forms.price_gap.notes[0]
    convex = sg.derive(game("weight, leaving and a convex rank"))
    assert "none of them leaves" in convex.price_gap.notes[0]
    with pytest.raises(sg.InputError, match="needs a free queue"):
        convex.u  # noqa: B018
    with pytest.raises(sg.InputError, match="needs a service_value"):
        sg.derive(game("pareto")).balking_relation  # noqa: B018


def test_the_stage_revenue_of_a_top_queue_with_no_end():
    forms, plain = sg.derive(game("exponential")), GAMES["exponential"][1]
    assert_value(forms.u, [3, math.inf], plain.mass(3, math.inf) * plain.gap(1, 3, math.inf))
    # Here the term that is zero in the top queue tends to minus infinity.
    steep = sg.derive(game("exponential", money_weight="exp(-v)")).u
    for function in (steep.mpmath(9), steep.numpy()):
        with pytest.raises(sg.InputError, match="finite"):
            function(3, math.inf)


def test_a_tail_that_is_a_symbol_has_its_convergence_conditions():
    keys = {"customers": 10, "support": (1, "oo"), "density": "v^-a", "parameters": {"a": 4}}
    model = sg.Game(**keys, time_weight="1/v")
    forms, a = sg.derive(model), model.symbol("a")
    assert sp.Gt(a, 1) in forms.cdf.conditions
    revenue = forms.grade_revenue

    def holds(value):
        return all(case.subs({a: value, model.A: 1}) for case in revenue.conditions)

    # The integral of v G' (1 - G) is (a - 1)/(2 a - 3).
    assert holds(sp.Rational(16, 10)) and not holds(sp.Rational(14, 10))
    assert revenue.mpmath(10, a="1.6")() == 30
    assert revenue.substitute(a="1.4").expr == sp.oo


@pytest.mark.parametrize(
    ("model", "prices"),
    [
        (lambda: sg.example("three-queues"), None),
        (lambda: game("exponential", customers=50), [12, 22]),
        (lambda: game("gamma", customers=50), [12]),
        (lambda: game("weight, leaving and a tail", service_value=None), [1.5]),
    ],
)
def test_revenue_in_the_thresholds_is_that_of_solve(model, prices):
    result = sg.solve(model(), prices, digits=20)
    revenue = sg.derive(result.game).revenue(len(result.shares))
    found = revenue.mpmath(20)(*map(str, result.thresholds))
    assert "v_{1}" in revenue.latex()
    assert float(found) == pytest.approx(float(result.revenue_per_customer), rel=1e-14)


def test_revenue_without_a_free_queue_is_that_of_solve():
    keys = {"time_weight": "v", "money_weight": "12/v^2", "service_value": "10 + v"}
    model = sg.Game(customers=20, support=(1, 5), density="6 - v", free_queue=False, **keys)
    result = sg.solve(model, [2, 5], digits=20)
    starts = [stretch["from"] for stretch in result.to_dict()["stretches"][1:]]
    found = sg.derive(model).revenue(2).mpmath(20)(*starts)
    assert float(found) == pytest.approx(float(result.revenue_per_customer), rel=1e-14)


def test_a_derivative_by_price_is_derived_afresh_for_other_values():
    slopes = sg.solve(game("exponential", customers=50), [12, 22], digits=15)
    formula, point = slopes.sensitivity().formula(2, 1), (*map(str, slopes.thresholds), 12, 22)
    wanted = float(slopes.sensitivity().derivatives[1][0])
    assert float(formula.mpmath(15)(*point)) == pytest.approx(wanted, rel=1e-10)
    doubled = formula.mpmath(15, N=100)(*point[:2], 24, 44)
    assert float(doubled) == pytest.approx(wanted / 2, rel=1e-10)
