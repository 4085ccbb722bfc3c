"""check, uniqueness and certify on games that have more than the paper's."""

import json
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
from mpmath import mp, mpf

import symgame as sg
from symgame.assumptions.certify import certify
from symgame.assumptions.uniqueness import class_uniqueness
from symgame.equilibrium.hunt import find_equilibrium

CASES = Path(__file__).parent.parent / "cases"
BASE = {"customers": 10, "support": (1, 4), "time_weight": "v", "money_weight": "1/v"}
TAIL = {"support": (1, "oo"), "density": "exp(-v/2)"}


def game(**changes):
    return sg.Game(**{key: x for key, x in (BASE | changes).items() if x is not None})


def statuses(result):
    return {clause: result[clause].status for clause in result.asked}


def assert_holds(enclosure, truth):
    low, high = enclosure
    with mp.workdps(50):
        truth = mpf(str(truth).replace("oo", "inf"))
        assert low <= truth <= high
        assert low == high or high - low < 1e-12 * max(1, abs(truth))


def test_a_rank_weight_divides_the_other_weights():
    weighted = sg.check(game(rank_weight="v", time_weight="v^2", money_weight="1"), [12])
    plain = sg.check(game(), [12])
    assert {x: weighted[x].evidence for x in weighted} == {x: plain[x].evidence for x in plain}
    assert "divided by the rank weight" in " ".join(weighted.notes)


@pytest.mark.parametrize(
    ("shape", "status", "evidence"),
    [("2", "proved", {"sup_y_exact": "2/3"}), ("1/2", "refuted", {"type": "inf"})],
)
def test_y_on_a_pareto_tail(shape, status, evidence):
    # y is a/(a + 1) v^(1 - a) for the shape a.
    result = sg.check(game(support=(1, "oo"), distribution=f"pareto(1, {shape})"))
    assert result["A1.bounded"].status == status
    assert evidence.items() <= result["A1.bounded"].evidence.items()
    assert "Theorem 2 does not follow" in " ".join(result.notes)


def test_a_heavy_tail_of_patient_types_makes_the_integral_diverge():
    patient = game(support=(1, "oo"), density="v^(-3/2)", time_weight="1/v", money_weight="v")
    assert sg.check(patient)["A1.integrable"].evidence == {"integral": "inf", "type": "inf"}


def test_sup_y_of_a_histogram_with_empty_bins():
    counts = np.array([5, 9, 0, 14, 30, 0, 0, 21, 40, 8, 33, 0, 2, 17] * 2)
    edges = 1 + np.arange(29) / 4
    found = sg.check(game(support=None, histogram=(counts, edges)))["A1.bounded"]
    v = np.linspace(1, 8, 28_001)
    tails = np.log(np.maximum(edges[1:], v[:, None]) / np.maximum(edges[:-1], v[:, None]))
    y = v**2 * (tails @ counts) * 4 / counts.sum()
    assert found.status == "proved"
    assert float(found.evidence["sup_y"]) == pytest.approx(y.max(), rel=1e-8)


def test_without_a_free_queue_the_gaps_are_those_between_paid_queues():
    paid = game(service_value="9", free_queue=False)
    assert sg.check(paid, [1, 31])["A2"].evidence["gap"] == "30.0"
    assert sg.check(paid, [1, 31])["A2"].status == "proved"
    assert statuses(sg.check(paid, [3])) == dict.fromkeys(
        ("A1.bounded", "A1.integrable", "A3.occupied"), "proved"
    )
    assert sg.check(paid, [40])["A3.occupied"].evidence == {"queue": "1"}
    assert sg.check(paid).asked == ("A1.bounded", "A1.integrable")


def classes(*weights, **changes):
    tables = [{"name": f"c{k}", "share": f"1/{len(weights)}", **x} for k, x in enumerate(weights)]
    return sg.Game(customers=10, classes=tables, **changes)


def test_no_clause_applies_to_classes():
    result = pickle.loads(pickle.dumps(sg.check(classes({"time_weight": 1}, {"time_weight": 2}))))
    assert result.asked == ()
    assert not result
    assert "do not apply to classes" in str(result)
    assert "no prices have a second equilibrium" in " ".join(result.notes)


def test_classes_that_weigh_time_alike_are_unique_only_in_total():
    one, alike, other = {"time_weight": 1}, {"time_weight": 3, "rank_weight": 3}, {"time_weight": 3}
    assert "only in total" in class_uniqueness(classes(one, alike), 3).reason
    assert class_uniqueness(classes(one, other), 3).claim == "the equilibrium is unique"
    assert class_uniqueness(classes(one, other, rank="N*F^2"), 3).status == "refuted"


@pytest.mark.parametrize(
    ("changes", "prices", "status"),
    [
        ({"service_value": "7"}, [], "proved"),
        ({"service_value": "7", "rank": "N*F^2"}, [], "refuted"),
        ({**TAIL, "rank": "N*F^2"}, [], "proved"),
        ({**TAIL, "rank": "N*F^2"}, [45], "refuted"),
    ],
)
def test_uniqueness_is_claimed_only_by_a_theorem_that_covers_the_game(changes, prices, status):
    assert sg.solve(game(**changes), prices, digits=8).uniqueness.status == status


@pytest.mark.parametrize(
    "case", json.loads((CASES / "wider.json").read_text()), ids=lambda x: x["model"]
)
def test_certificates_hold_the_known_answers(case):
    known, prices = case["expected"], case["arguments"][2]
    found = sg.solve(sg.load(CASES / case["model"]), prices, digits=14, certify=True).certificate
    assert found.equilibrium.status == "proved"
    pairs = [(found.balking, known["balking"]), *zip(found.shares, known["shares"], strict=True)]
    pairs += zip(found.ends[1:], (x["to"] for x in known["stretches"]), strict=True)
    for enclosure, truth in pairs:
        assert_holds(enclosure, truth)
    json.dumps(found.to_dict())


def test_a_certificate_where_all_queues_give_way_to_leaving():
    # Each queue's last customer pays V, so 7 - P_l is ten times the share in l and above.
    found = sg.solve(game(money_weight="1", service_value="7"), [1, 3], digits=14, certify=True)
    assert found.certificate.equilibrium.status == "proved"
    for enclosure, share in zip(found.certificate.shares, ("0.1", "0.2", "0.4"), strict=True):
        assert_holds(enclosure, share)


def test_a_certificate_where_types_mix_with_leaving():
    found = sg.solve(game(**TAIL, service_value="4 + sqrt(v)"), [], digits=14, certify=True)
    assert [x.options for x in found.stretches] == [(0,), (0, "leave"), (0,)]
    with mp.workdps(30):
        # Where types mix, the rank cost is V - v V', and the wait is V'.
        low = mp.findroot(lambda v: 10 * (1 - mp.exp((1 - v) / 2)) - 4 - mp.sqrt(v) / 2, 2)
        high = mp.findroot(lambda v: 5 * mp.exp(0.5) * mp.e1(v / 2) - 1 / (2 * mp.sqrt(v)), 5)
    for enclosure, truth in zip(found.certificate.ends[1:3], (low, high), strict=True):
        assert_holds(enclosure, truth)


@pytest.mark.parametrize(
    "value", ["8", "20 - 19*exp(-400*(v - 2)^2)", "Piecewise((1, v < 1.01), (30, True))"]
)
def test_thresholds_are_not_certified_where_some_would_rather_leave(value):
    leaving = game(service_value=value)
    thresholds, _ = find_equilibrium(game(), [sp.Integer(20)], 15)
    found = certify(replace(thresholds, game=leaving), 10)
    assert (found.status, found.shares) == ("unknown", None)
    assert "by leaving" in found.reason


def test_a_certificate_for_a_convex_rank_cost_on_a_tail():
    tail = game(support=(1, "oo"), density="v^-3", rank="N*F^2")
    found = sg.solve(tail, [22], digits=14, certify=True).certificate
    with mp.workdps(30):
        # Behind type v of queue 1, the rank at x is 1/v^2 - 1/x^2.
        root = mp.findroot(lambda v: 22 / v - 10 + 40 * (mpf(1) / 3 - mpf(1) / 5) / v**4, 2)
    assert_holds(found.thresholds[0], root)


def test_a_share_far_beyond_any_fraction_is_refused():
    found = sg.solve(game(**TAIL), [10**9], digits=8, certify=True).certificate
    assert "too small" in found.reason
