"""Certificates, against values that were computed without symgame."""

import random
from dataclasses import replace
from fractions import Fraction

import mpmath
import pytest
import sympy

import symgame as sg
from symgame.assumptions.certify import certify
from symgame.assumptions.enclosed_lineup import EnclosedLineup
from symgame.assumptions.enclosed_terms import enclosed_terms
from symgame.assumptions.sloped import Sloped
from symgame.assumptions.stability import is_equilibrium
from symgame.equilibrium.faults import find_faults
from symgame.equilibrium.solution import solve_thresholds
from symgame.evaluation.to_ball import ball, precision
from symgame.model.prices import read_prices
from tests.known import CASES, EXPECTED

INTERVALS = [
    case
    for case in EXPECTED
    if case["arguments"][0] == "solve" and case["expected"].get("thresholds")
]


def game(**keys):
    usual = {"customers": 10, "support": (1, 4), "time_weight": "v", "money_weight": "1/v"}
    return sg.Game(**usual | keys)


def assert_encloses(enclosure, truth, digits):
    low, high = (Fraction(str(end)) for end in enclosure)
    assert low <= Fraction(truth) <= high
    assert high - low <= abs(high) / 10**digits


@pytest.mark.parametrize("case", INTERVALS, ids=lambda c: f"{c['model']} {c['arguments'][2]}")
def test_known_values_are_enclosed(case):
    game, expected = sg.load(CASES / case["model"]), case["expected"]
    found = sg.solve(game, case["arguments"][2], digits=30, certify=True).certificate
    assert found and found.equilibrium
    for enclosure, truth in zip(found.thresholds, expected["thresholds"], strict=True):
        assert_encloses(enclosure, truth, 30)
    assert_encloses(found.revenue_per_customer, expected["revenue_per_customer"], 30)


def test_a_rough_solution_gives_1000_digits():
    # With m = 1/v on [1, 4] and P = 10, the relation is 3/v + v log(4/v) = 3.
    found = certify(sg.solve(game(), [10], digits=5).solution, 1000)
    with mpmath.workdps(1030):
        truth = mpmath.findroot(lambda v: 3 / v + v * mpmath.log(4 / v) - 3, 1.9)
        assert_encloses(found.thresholds[0], mpmath.nstr(truth, 1020), 1000)


def test_a_threshold_within_1e_40_of_the_end():
    game = sg.load(CASES / "uniform-5-15.toml")
    found = sg.solve(game, ["100 - 10^-40"], digits=15, certify=True).certificate
    # To first order B - v_1 = 1e-41, a share of 1e-42.
    assert_encloses(found.revenue_per_customer, "1e-40", 15)


def test_100_queues():
    game = sg.load(CASES / "uniform-0-20.toml").replace(delta="1e-6")
    result = sg.solve(game, [2 * l for l in range(1, 100)], digits=50, certify=True)
    assert result.certificate and result.certificate.equilibrium
    for (low, high), value in zip(result.certificate.thresholds, result.thresholds, strict=True):
        assert low <= value <= high and high - low < 1e-49


@pytest.mark.parametrize("rank", ["N*Max(F, 2*F - 1/2)", "N*sqrt(F)"])
def test_a_rank_cost_that_is_not_smooth(rank):
    result = sg.solve(game(money_weight="12/v^3", rank=rank), [7, 14], digits=15, certify=True)
    assert "Miranda" in result.certificate.reason and result.certificate.equilibrium
    for (low, high), value in zip(result.certificate.thresholds, result.thresholds, strict=True):
        assert low <= value <= high and high - low < 1e-14


@pytest.mark.parametrize("mirrored", [False, True])
def test_a_stretch_in_which_types_mix(mirrored):
    # Between a and b, type v joins the free queue with probability (1 - 0.4/v^2)/2.
    def free(a, b):
        return (b - a) / 2 - (1 / a - 1 / b) / 5

    def equations(a, b):
        return 10 * (1 - free(a, b)) - 10 * (a - 1) - 4 / a, 10 * mpmath.log(2 / b) - 2 / b**2

    keys = {"time_weight": "3 - v", "money_weight": "1/(3 - v)"} if mirrored else {}
    found = sg.solve(game(support=(1, 2), **keys), [2], digits=40, certify=True).certificate
    assert found and found.equilibrium and found.thresholds is None
    with mpmath.workdps(60):
        a, b = mpmath.findroot(equations, (1.5, 1.9))
        ends = (1, 3 - b, 3 - a, 2) if mirrored else (1, a, b, 2)
        truths = *ends, free(a, b), 1 - free(a, b), 20 * (1 - free(a, b))
        enclosures = *found.ends, *found.shares, found.revenue
        for enclosure, truth in zip(enclosures, truths, strict=True):
            assert_encloses(enclosure, str(truth), 40)
    assert len(found.to_dict()["ends"]) == 4 and "end 2" in str(found)


@pytest.mark.parametrize(
    ("prices", "shares"),
    [
        ([1, 4], ["0.1", "0.3", "0.6"]),
        ([1, 2, 3], ["0.1", "0.1", "0.1", "0.7"]),
        ([2.5, 5, 7.5], ["0.25"] * 4),
        ([1, 10], ["0.1", "0.9", "0"]),
    ],
    ids=str,
)
def test_a_constant_money_weight_with_and_without_ties(prices, shares):
    # The last type is indifferent, so P_l + N S_l = N.
    found = sg.solve(game(money_weight="1"), prices, digits=20, certify=True).certificate
    assert found and found.equilibrium
    for enclosure, truth in zip(found.shares, shares, strict=True):
        assert_encloses(enclosure, truth, 20)


@pytest.mark.parametrize(("change", "stretches"), [("- 10^-20", 3), ("+ 10^-20", 2)])
def test_on_either_side_of_the_price_at_which_a_stretch_opens(change, stretches):
    # There the two costs are equal at the threshold v, and so are their slopes.
    def equations(v, price):
        wait = 10 * mpmath.log(2 / v)
        return price / v + v * wait - 10, wait - price / v**2

    with mpmath.workdps(40):
        price = f"{mpmath.findroot(equations, (1.4, 7))[1]} {change}"
    found = sg.solve(game(support=(1, 2)), price, digits=10, certify=True).certificate
    assert found.equilibrium and len(found.ends) == stretches + 1


def test_a_tie_that_is_not_exact_is_refused():
    tied = sg.solve(game(money_weight="1"), [1, 2, 3], digits=10).solution
    moved = replace(tied, prices=read_prices(tied.game, "1, 2 + 10^-80, 3"))
    assert "point of opening" in certify(moved, 10).reason


def test_thresholds_are_called_an_equilibrium_exactly_when_nobody_deviates():
    draw, outcomes = random.Random(5), set()
    for keys in ({}, {"time_weight": "5 - v"}, {"rank": "N*(F + F^2)/2"}):
        model = game(**keys)
        for _ in range(6):
            prices = sorted(x / 10 for x in draw.sample(range(5, 250), 2))
            solution = solve_thresholds(model, read_prices(model, prices), 15)
            stable = find_faults(solution) is None
            assert bool(certify(solution, 15).equilibrium) == stable, (keys, prices)
            outcomes.add(stable)
    assert outcomes == {True, False}


def test_a_root_that_is_no_equilibrium_is_not_called_one():
    paper = sg.load(CASES / "uniform-0-20.toml")
    found = certify(solve_thresholds(paper, read_prices(paper, "0.2226,9.0898,11.7048"), 20), 20)
    assert found and found.equilibrium.status == "unknown"


def test_a_negative_probability_is_seen():
    # At the price 6 that of the free queue is (1 - 1.2/v^2)/2, which is negative below 1.095.
    terms, options = enclosed_terms(game(support=(1, 2))), ((1,), (0, 1), (1,))
    with precision(100):
        inner = [Sloped(ball(sympy.Rational(x))) for x in ("1.09", "1.9")]
        lineup = EnclosedLineup(terms, options, sympy.sympify([0, 6]), inner)
    assert "probability of joining queue 0" in is_equilibrium(lineup).reason


def test_it_says_when_it_cannot():
    two = sg.load(CASES / "uniform-5-15.toml")
    used, empty = (sg.solve(two, [price], digits=10).solution for price in (90, 120))
    for solution, other in ((used, empty), (empty, used)):
        found = certify(replace(solution, prices=other.prices), 10)
        assert not found and found.to_dict()["thresholds"] is None
        assert str(found).startswith("Not certified.")
