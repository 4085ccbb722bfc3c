"""Certificates, against values that were computed without symgame."""

from fractions import Fraction

import mpmath
import pytest

import symgame as sg
from symgame.assumptions.certify import certify
from symgame.model.prices import read_prices
from tests.known import CASES, EXPECTED

INTERVALS = [
    case
    for case in EXPECTED
    if case["arguments"][0] == "solve" and case["expected"].get("thresholds")
]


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


def test_a_float_guess_gives_1000_digits():
    # With m = 1/v on [1, 4] and P = 10, the relation is 3/v + v log(4/v) = 3.
    game = sg.Game(customers=10, support=(1, 4), time_weight="v", money_weight="1/v")
    found = certify(game, read_prices(game, [10]), [1.9], 1000)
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


def test_a_rank_cost_with_a_kink():
    game = sg.Game(
        customers=10,
        support=(1, 4),
        time_weight="v",
        money_weight="12/v^3",
        rank="N*Max(F, 2*F - 1/2)",
    )
    result = sg.solve(game, [7, 14], digits=15, certify=True)
    assert "Miranda" in result.certificate.reason
    for (low, high), value in zip(result.certificate.thresholds, result.thresholds, strict=True):
        assert low <= value <= high and high - low < 1e-14


def test_a_root_that_is_no_equilibrium_is_not_called_one():
    game = sg.load(CASES / "uniform-0-20.toml")
    found = certify(game, read_prices(game, "0.2226,9.0898,11.7048"), [0.35, 15.17, 17.97], 20)
    assert found and found.equilibrium.status == "unknown"


def test_it_says_when_it_cannot():
    game = sg.load(CASES / "uniform-5-15.toml")
    for prices, guess in (([120], [14.0]), ([0.3], None)):
        found = certify(game, read_prices(game, prices), guess, 20)
        assert not found and found.to_dict()["thresholds"] is None
        assert str(found).startswith("Not certified.")
