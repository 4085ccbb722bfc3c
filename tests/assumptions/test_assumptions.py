"""Verdicts on A1 to A3, against values worked out by hand."""

import json
import pickle

import mpmath
import pytest

import symgame as sg
from symgame.assumptions.check import smallest_gap
from tests.known import CASES, EXPECTED

PAPER = "N/(epsilon*(B - A)) * (B*log(B/v) - (B - v)) + N*delta/epsilon"
SOLVED = [case for case in EXPECTED if case["arguments"][0] == "solve"]


def game(**keys):
    usual = {"customers": 10, "support": (1, 4), "time_weight": "v", "money_weight": "12/v^3"}
    return sg.Game(**usual | keys)


def statuses(result):
    return " ".join(verdict.status for verdict in result.assumptions.values())


def test_the_three_queue_example():
    result = sg.check(sg.example("three-queues"))
    assert statuses(result) == "proved refuted proved proved proved"
    assert not result
    found = json.loads(json.dumps(result.to_dict()))["assumptions"]
    assert found["A1.bounded"]["evidence"]["sup_y_exact"] == "1/10"
    assert found["A1.bounded"]["evidence"]["attained"] == "no"
    assert found["A2"]["evidence"]["margin"] == "1.7"
    # N (v_2 - v_1)/B / m_B, from the thresholds in tests/cases
    assert float(found["A3.gap"]["evidence"]["largest_gap"]) == pytest.approx(2.900800981982662)


@pytest.mark.parametrize("case", SOLVED, ids=lambda c: f"{c['model']} {c['arguments'][2]}")
def test_every_clause_is_decided_on_the_known_cases(case):
    result = sg.check(sg.load(CASES / case["model"]), case["arguments"][2])
    assert "unknown" not in statuses(result)
    assert bool(result["A3.occupied"]) == all(float(x) > 0 for x in case["expected"]["shares"])
    if case["expected"].get("interval") is False:
        assert result["A2"].status == "refuted"


@pytest.mark.parametrize(
    ("model", "prices", "status"),
    [
        ("uniform-0-20", "8,9", "refuted"),
        ("uniform-0-20", "8,9+10^-60", "proved"),
        ("uniform-5-15", "20/(15*log(3) - 9.9)", "refuted"),
        ("uniform-5-15", "20/(15*log(3) - 9.9) + 10^-40", "proved"),
    ],
)
def test_a2_is_strict(model, prices, status):
    assert sg.check(sg.load(CASES / f"{model}.toml"), prices)["A2"].status == status


def test_the_top_queue_empties_at_exactly_100():
    two = sg.load(CASES / "uniform-5-15.toml")
    assert statuses(sg.check(two, [100])) == "proved proved proved refuted refuted"
    assert sg.check(two, ["100 - 10^-30"])


@pytest.mark.parametrize(
    ("model", "prices"), [("uniform-5-15", "0.3"), ("uniform-0-20", "11.3,11.4")]
)
def test_when_the_highest_types_mix_the_last_is_indifferent(model, prices):
    two = sg.load(CASES / f"{model}.toml")
    assert statuses(sg.check(two, prices)).endswith("refuted proved refuted")
    shares, gap = sg.solve(two, prices).shares, {"0.3": 0.3 * 0.1, "11.3,11.4": 0.1 * 0.5}[prices]
    assert 10 * float(shares[-2]) == pytest.approx(gap, rel=0.02)


def test_an_empty_top_queue_above_queues_that_mix():
    paper, prices = sg.load(CASES / "uniform-0-20.toml"), [11.3, 11.4, 19.9]
    assert statuses(sg.check(paper, prices)).endswith("refuted refuted refuted")
    result = sg.solve(paper, prices)
    assert not result.interval and result.shares[-1] < 1e-6


def test_a3_has_margins_where_types_mix():
    mixing = game(support=(1, 2), money_weight="1/v")
    result, free = sg.check(mixing, [2]), float(sg.solve(mixing, [2]).shares[0])
    assert statuses(result).endswith("refuted proved proved")
    assert float(result["A3.gap"].evidence["largest_gap"]) == pytest.approx(10 * free / 0.5)


def test_an_empty_queue_below_one_in_use():
    model = game(support=(-1, 1), time_weight="2 + v", money_weight="(1 - v)^2")
    result = sg.check(model, [0.5, 1])
    assert statuses(result).endswith("refuted refuted")
    assert result["A3.occupied"].evidence["queue"] == "1"


def test_prices_alone_decide_some_of_a3_where_mixing_cannot_be_enclosed():
    convex = game(money_weight="2", rank="N*F^2")
    assert statuses(sg.check(convex, [1, 4.9])).endswith("proved refuted")
    assert statuses(sg.check(convex, [1, 5])).endswith("refuted refuted")


def test_an_interior_maximum_to_60_digits():
    # y = v^4 log(4/v)/108 peaks at log(4/v) = 1/4, and sup h' = 20.
    with mpmath.workdps(80):
        truth = 20 * 256 / mpmath.e / 4 / 108
        assert abs(smallest_gap(game(rank="N*F^2"), 60) - truth) < 1e-62


@pytest.mark.parametrize(
    ("keys", "sup_y", "attained"),
    [
        ({"support": (0, "1e-9"), "money_weight": "1/v"}, 1e-9 / 2 / mpmath.e, "yes"),
        ({"support": (0, "1e9"), "money_weight": "1/v"}, 1e9 / 2 / mpmath.e, "yes"),
        ({"support": (0, 1), "density": "v*(1-v)^2", "money_weight": "1/v"}, 0.13824, "yes"),
        # y = (2/pi) v^2 sqrt(1/v - 1), at v = 3/4
        (
            {"support": (0, 1), "density": "1/sqrt(v*(1-v))", "money_weight": "1/v"},
            9 / 8 / mpmath.pi / mpmath.sqrt(3),
            "yes",
        ),
        ({"time_weight": "1/v", "money_weight": "v^3/12"}, 1 / 6, "yes"),
        ({"support": (0, 1), "time_weight": "1/(1-v)", "money_weight": "1/v"}, 0.5, "no"),
        ({"support": (0, 1), "time_weight": "exp(v)", "money_weight": "exp(v-1)-v+1"}, 1, "yes"),
    ],
    ids=str,
)
def test_sup_y(keys, sup_y, attained):
    evidence = sg.check(game(**keys))["A1.bounded"].evidence
    assert float(evidence["sup_y"]) == pytest.approx(float(sup_y), rel=1e-13, abs=0)
    assert evidence["attained"] == attained


@pytest.mark.parametrize(
    ("keys", "place"),
    [
        ({"support": (0, 4), "money_weight": "5 - v"}, "0.0"),
        ({"money_weight": "9 - (v - 2)^3"}, "2.0"),
        ({"money_weight": "(4 - v)^3"}, "4.0"),
        ({"money_weight": "2"}, None),
    ],
    ids=str,
)
def test_unbounded_y(keys, place):
    result = sg.check(game(**keys))
    assert result["A1.bounded"].status == result["A2"].status == "refuted"
    assert result["A1.bounded"].evidence.get("type") == place
    assert mpmath.isinf(smallest_gap(game(**keys), 15))


@pytest.mark.parametrize(("weight", "status"), [("v^0.999", "proved"), ("sin(v)", "refuted")])
def test_integrability_turns_on_the_order_of_n(weight, status):
    one = game(support=(0, 1), time_weight=weight, money_weight=None)
    result = sg.check(one)
    assert result.asked == ("A1.integrable",)
    assert result["A1.integrable"].status == status
    assert bool(result) == (status == "proved")


def test_without_prices_only_a1_is_asked():
    result = sg.check(game())
    assert result and result.asked == ("A1.bounded", "A1.integrable")
    assert result["A2"].status == "unknown" and "2.18002631805299" in result["A2"].reason


def test_a_constant_money_weight():
    assert statuses(sg.check(game(money_weight="2"), [1, 4.9])).endswith("proved refuted")
    assert statuses(sg.check(game(money_weight="2"), [1, 5])).endswith("refuted refuted")


def test_the_papers_condition_on_symbols():
    paper = game(
        customers="N", support=("A", "B"), money_weight=PAPER, symbols=["epsilon", "delta"]
    )
    result = sg.check(paper)
    assert result["A1.bounded"].evidence["sup_y"] == "epsilon/N"
    assert result["A2"].evidence["condition"] == "P_{l+1} - P_l > max(epsilon, 2*N/m_A)"
    result = sg.check(paper.replace(A=0, B=20, N=10), [3, 7])
    assert result["A1.integrable"].status == "refuted"
    assert (result["A2"].status, result["A2"].evidence["condition"]) == ("unknown", "3 > epsilon")


def test_symbols_in_an_exponent_or_only_in_the_waiting_cost():
    power = game(support=(0, 1), time_weight="v^k", money_weight=None, symbols=["k"])
    assert sg.check(power)["A1.integrable"].evidence["condition"] == "k < 1"
    assert sg.check(game(waiting="t^r", symbols=["r"]), [7, 14])


def test_bad_input():
    with pytest.raises(sg.InputError, match="takes a Game"):
        sg.check("three-queues")
    with pytest.raises(sg.InputError, match=r"A3\.gap"):
        sg.check(game())["A3"]


def test_nothing_is_claimed_of_an_equilibrium_that_does_not_exist():
    game = sg.Game(
        customers=10, support=(1, 4), time_weight="v", money_weight="12/v^3", rank="-log(1 - F)"
    )
    with pytest.raises(sg.NoAnswerError, match=r"h\(1\) is infinite"):
        sg.solve(game, [20])
    verdict = sg.check(game, [20])["A3.occupied"]
    assert verdict.status == "unknown" and "no equilibrium" in verdict.reason


def test_verdicts_can_be_sent_to_another_process():
    result = sg.check(sg.example("three-queues"))
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
