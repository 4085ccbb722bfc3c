"""Best prices with leaving, tails, rank weights and histograms, against costs derived here."""

import mpmath
import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import symgame as sg
from tests.pricing.pricing_models import plain

PARETO = {"support": (1, "oo"), "distribution": "pareto(2)"}
PRICED = {"money_weight": 1, "free_queue": False}


def peak(revenue, start):
    with mpmath.workdps(30):
        return float(revenue(mpmath.findroot(lambda x: mpmath.diff(revenue, x), start)))


def test_the_threshold_type_pays_what_leaving_would_cost_it():
    def revenue(x):
        money = 15 * mpmath.log(15 / x) - (15 - x) + mpmath.mpf("0.1")
        return (15 - x) / 10 * (6 - x * mpmath.log(15 / x)) / money

    best = sg.optimize(sg.example("balking"), 2, digits=15)
    assert float(best.revenue_per_customer) == pytest.approx(peak(revenue, 13.6), rel=1e-14)


def test_an_exponential_tail():
    def revenue(x):
        wait = x * mpmath.exp(0.5) * mpmath.e1(x / 2) / 2
        return mpmath.exp((1 - x) / 2) * 50 * (1 - wait) / (0.5 + 20 / x**2)

    game = plain(customers=50, support=(1, "oo"), density="exp(-v/2)", money_weight="1/2 + 20/v^2")
    best = sg.optimize(game, 2, digits=15)
    assert float(best.revenue_per_customer) == pytest.approx(peak(revenue, 3.7), rel=1e-14)


def test_a_histogram_has_its_highest_peak_found():
    counts, edges = np.histogram(1 + np.random.default_rng(0).gamma(3, size=600), 30)
    types = np.linspace(edges[0], edges[-1], 30 * 2000 + 1)
    masses = np.repeat(counts, 2000) / 600 / 2000
    above, waits = (x[::-1].cumsum()[::-1] for x in (masses, 2 * masses / (types[1:] + types[:-1])))
    revenue = above * 10 * (1 - types[:-1] * waits) / (0.5 + 20 / types[:-1] ** 2)
    game = plain(support=None, histogram=(counts, edges), money_weight="1/2 + 20/v^2")
    best = sg.optimize(game, 2, digits=9)
    assert float(best.revenue_per_customer) == pytest.approx(revenue.max(), rel=1e-7)


def test_without_a_free_queue_every_queue_counted_has_a_price():
    # The last served pays 6 = P_l + 10 F_l in each of k queues: shares of 0.6/(k + 1) earn most.
    table = sg.compare(plain(service_value=6, **PRICED), 2, digits=8)
    assert [(row.queues, len(row.equilibrium.prices)) for row in table.rows] == [(1, 1), (2, 2)]
    assert [float(row.gain) for row in table.rows] == pytest.approx([0.9, 0.3])
    assert table.grades is None


def test_welfare_counts_what_leavers_lose_and_weighs_rank_by_type():
    # Types below x pay, and the others leave. The last served does not wait.
    def cost(x):
        v = np.linspace(1, x, 4001)
        served = 10 * (v - 1) / 3 * v + v**2 * 10 / 3 * np.log(x / v)
        return (np.trapezoid(served, v) + 6 * (16 - x**2) / 2) / 3

    weights = {"rank_weight": "v", "time_weight": "v^2", "money_weight": "v"}
    best = sg.optimize(
        plain(service_value="6*v", free_queue=False, **weights), 1, digits=6, objective="welfare"
    )
    last = minimize_scalar(cost, bounds=(1, 2.8), options={"xatol": 1e-8}).x
    assert float(best.prices[0]) == pytest.approx(6 - 10 * (last - 1) / 3, rel=1e-5)


def test_a_first_price_that_turns_nobody_away_is_said_to_make_no_difference():
    best = sg.optimize(plain(service_value=50, **PRICED), 1, digits=6, objective="welfare")
    assert best.balking == 0
    assert any("only the gaps" in note for note in best.notes)


@pytest.mark.parametrize(
    ("keys", "queues", "words"),
    [
        ({"money_weight": "v^-2.01"}, 2, "without bound"),
        ({"money_weight": "v^-3", "service_value": 5}, 2, "without bound"),
        ({"service_value": "v^3", **PRICED}, 1, "without bound"),
        ({"service_value": "v^2", **PRICED}, 1, "about 1.0, is only approached"),
    ],
)
def test_a_heavy_tail_without_a_maximum_says_so(keys, queues, words):
    with pytest.raises(sg.NoAnswerError, match=f"no maximum.*{words}"):
        sg.optimize(plain(**PARETO, **keys), queues)


def test_an_infinite_mean_cost_is_not_minimised():
    game = plain(**PARETO, rank_weight="v^2", time_weight="v^3", money_weight="v")
    with pytest.raises(sg.NoAnswerError, match="mean cost is infinite"):
        sg.optimize(game, 2, objective="welfare")


@pytest.mark.parametrize(
    ("keys", "within", "words"),
    [
        ({"service_value": 6}, "a2", "nobody can leave"),
        ({"service_value": 6, "free_queue": False}, "equilibria", "has none"),
        ({"service_value": -1}, "all", "would rather leave"),
    ],
)
def test_a_search_that_has_no_meaning_says_so(keys, within, words):
    with pytest.raises(sg.NoAnswerError, match=words):
        sg.optimize(plain(money_weight="1/v", **keys), 2, within=within)
