"""`solve` against published values, and at the limits of precision."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
from mpmath import mp, mpf

import symgame as sg
from tests.known import CASES, EXPECTED

SOLVED = [case for case in EXPECTED if case["arguments"][0] == "solve"]


def named(case):
    return f"{case['model']}-{case['arguments'][2]}"


def close(found, truth, digits):
    with mp.workdps(digits + 20):
        return abs(mpf(str(found)) - mpf(truth)) <= abs(mpf(truth)) * mpf(10) ** (1 - digits)


@pytest.fixture(scope="module")
def two_queues():
    return sg.load(CASES / "uniform-5-15.toml")


@pytest.fixture(scope="module")
def three_queues():
    return sg.load(CASES / "uniform-0-20.toml")


@pytest.mark.parametrize("case", [x for x in SOLVED if "thresholds" in x["expected"]], ids=named)
def test_known_equilibria_agree_to_36_digits(case):
    game = sg.load(CASES / case["model"])
    found = json.loads(json.dumps(sg.solve(game, case["arguments"][2], digits=40).to_dict()))
    assert found["interval"] is True
    assert float(found["regret"]) == 0
    for key, truth in case["expected"].items():
        pairs = zip(found[key], truth, strict=True) if key[-1] == "s" else [(found[key], truth)]
        assert all(close(x, y, 37) for x, y in pairs), key


@pytest.mark.parametrize("case", [x for x in SOLVED if "interval" in x["expected"]], ids=named)
def test_known_mixed_equilibria_name_a_deviating_type(case):
    result = sg.solve(sg.load(CASES / case["model"]), case["arguments"][2], digits=40)
    assert not result.interval and result.thresholds is None
    assert "would gain" in result.notes[0]
    shares = np.array(result.to_dict()["shares"], float)
    assert shares == pytest.approx(np.array(case["expected"]["shares"], float), abs=0.003)
    assert result.regret == 0


def test_the_deviating_type_is_the_one_that_gains_most(three_queues):
    note = sg.solve(three_queues, [0.2226, 9.0898, 11.7048]).notes[0]
    assert "type 13.69" in note and "gain 0.04" in note and "from queue 1 to queue 0" in note


def test_15_50_and_1000_digits_agree(three_queues):
    low, middle, high = (
        sg.solve(three_queues, digits=d, prices=[8.75, 11.45]) for d in (15, 50, 1000)
    )
    for result in (low, middle):
        for read in (
            lambda x: x.thresholds[1],
            lambda x: x.shares[1],
            lambda x: x.revenue,
            lambda x: x.arrival_time("17.9253334786918"),
            lambda x: x.cost(3, queue=2),
        ):
            assert str(read(result)) == mp.nstr(read(high), result.digits)
    with mp.workdps(1020):
        a, b = (mpf(str(v)) for v in high.thresholds)
        money = (20 * mp.log(20 / a) - (20 - a)) / 2 + mpf(1) / 2
        assert abs(money * 35 / 4 + a * mp.log(b / a) / 2 - b / 2) < mpf(10) ** -997


def two_queue_price(v, delta):
    """The price that puts the threshold of uniform-5-15 at v."""
    return (10 - v * mp.log(15 / v)) / (15 * mp.log(15 / v) - (15 - v) + 10 * delta)


@pytest.mark.parametrize("digits", [15, 50])
@pytest.mark.parametrize(("delta", "distance"), [("0.01", 31), ("0.01", 200), ("0", 31), ("0", 48)])
def test_a_threshold_beside_the_end_keeps_the_digits_of_its_share(
    two_queues, delta, distance, digits
):
    with mp.workdps(700):
        gap = mp.pi * mpf(10) ** -distance
        price = mp.nstr(two_queue_price(15 - gap, mpf(delta)), 320)
        share, wait = gap / 10, mp.log(15 / (15 - gap))
        revenue = share * mpf(price)
    result = sg.solve(two_queues.replace(delta=delta), [price], digits=digits)
    assert close(result.shares[1], share, digits)
    assert close(result.revenue_per_customer, revenue, digits)
    assert close(result.arrival_time(10, queue=1), wait, digits)
    assert result.arrival_time([10.0], queue=1)[0] == pytest.approx(float(wait), rel=1e-12, abs=0)
    assert (result.queue(15), result.queue("14.99999999999999999999")) == (1, 0)


@pytest.mark.parametrize("price", [100, 100 + Fraction(1, 10**60), "100 + pi/10**40", 10**30])
def test_at_and_above_the_boundary_price_the_queue_is_exactly_empty(two_queues, price):
    result = sg.solve(two_queues, [price])
    assert (result.thresholds, result.shares, result.revenue) == ((15,), (1, 0), 0)
    assert result.queue(15) == 0
    assert result.notes[0].startswith("Queue 1 is empty")
    assert not any("tie" in note for note in result.notes)


def test_a_tie_that_is_not_visible_as_written_is_reported(two_queues):
    result = sg.solve(two_queues, ["100*(log(6) - log(2))/log(3)"])
    assert result.shares == (1, 0)
    assert any("tie" in note for note in result.notes)


def test_when_money_is_nothing_to_the_last_type_a_cheap_queue_takes_everyone(two_queues):
    result = sg.solve(two_queues.replace(delta=0), [0.3])
    assert result.interval and (result.thresholds, result.shares) == ((5,), (0, 1))
    assert result.queue(5) == 1 and result.notes[0].startswith("Queue 0 is empty")


def test_a_middle_queue_can_be_empty_too(two_queues):
    game = two_queues.replace(delta=0)
    result, without = sg.solve(game, [20, 20.2]), sg.solve(game, [20.2])
    assert result.interval and result.shares[1] == 0
    assert list(map(str, result.thresholds)) == [str(without.thresholds[0])] * 2


def test_one_queue(three_queues):
    result = sg.solve(three_queues, [], digits=40)
    assert (result.thresholds, result.shares, result.revenue) == ((), (1,), 0)
    with mp.workdps(60):
        assert close(result.arrival_time(7), mp.log(mpf(20) / 7) / 2, 40)
    assert result.arrival_time(0) == mp.inf and result.arrival_time(20) == 0
    assert result.cost(0) == 0 and result.cost(20) == 10
    assert any("waits for ever" in note for note in result.notes)


def test_a_hundred_queues_satisfy_the_relation_of_the_paper(three_queues):
    result = sg.solve(three_queues.replace(delta="1e-6"), range(2, 200, 2), digits=50)
    with mp.workdps(70):
        v = [mpf(0), *(mpf(str(x)) for x in result.thresholds), mpf(20)]
        for low, at, high in zip(v, v[1:], v[2:], strict=False):
            money = (20 * mp.log(20 / at) - (20 - at)) / 2 + mpf("1e-5")
            assert low < at < high
            assert abs(2 * money + at * mp.log(high / at) / 2 - (high - low) / 2) < 1e-47


def test_many_queues_of_which_most_stay_empty(three_queues):
    game = three_queues.replace(delta="1e-3")
    result = sg.solve(game, range(2, 600, 2), digits=20)
    used = sum(share > 0 for share in result.shares)
    assert 5 < used < 100 and not any(result.shares[used:])
    fewer = sg.solve(game, range(2, 2 * used, 2), digits=20)
    assert list(map(str, fewer.shares)) == list(map(str, result.shares[:used]))
    # The last type pays 2 m(B) to pass the whole of the last queue, and declines.
    assert 10 * result.shares[used - 1] < 2 * 0.01


def test_types_at_and_beside_a_threshold(three_queues):
    result = sg.solve(three_queues, [8.75, 11.45], digits=15)
    first = result.thresholds[0]
    assert result.queue(first) == 0 and result.arrival_time(first) == 0
    assert str(result.cost(first, 0)) == str(result.cost(first, 1))
    below, above = (f"15.024532496709202795247478510682746126{end}" for end in (1, 2))
    assert (result.queue(below), result.queue(above)) == (0, 1)
    precise = sg.solve(three_queues, [8.75, 11.45], digits=80)
    with mp.workdps(90):
        assert close(result.arrival_time(below), mp.log(precise.thresholds[0] / mpf(below)) / 2, 15)


def test_arrays_agree_with_single_types(three_queues):
    result = sg.solve(three_queues, [8.75, 11.45])
    types = np.array([[0, 3.5, 15.0245324], [16, 19.99, 20]])
    assert result.queue(types).tolist() == [[0, 0, 0], [1, 2, 2]]
    assert result.probabilities(types).argmax(axis=-1).tolist() == [[0, 0, 0], [1, 2, 2]]
    assert result.probabilities(16) == (0, 1, 0)
    for read in (result.arrival_time, result.cost):
        for queue in (None, 0, 1, 2):
            singly = [[float(read(v, queue)) for v in row] for row in types]
            np.testing.assert_allclose(read(types, queue), singly, rtol=1e-10, atol=0)


def test_a_bounded_waiting_cost_may_leave_no_equilibrium(two_queues):
    bounded = two_queues.replace(waiting="t/(1 + t)")
    with pytest.raises(sg.NoAnswerError, match=r"there is no equilibrium.*1\.09861"):
        sg.solve(bounded, [])
    # With a second queue nobody needs to wait that long.
    result = sg.solve(bounded, [20])
    needed = np.log(float(result.thresholds[0]) / 5)
    assert float(result.arrival_time(5)) == pytest.approx(needed / (1 - needed), rel=1e-12)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: x.cost(21), "outside the support"),
        (lambda x: x.queue([1, -1]), "outside the support"),
        (lambda x: x.queue([1, np.nan]), "outside the support"),
        (lambda x: x.queue([[1, 2], [3]]), "same length"),
        (lambda x: x.arrival_time(1, queue=3), "from 0 to 2"),
        (lambda x: x.arrival_time(1, queue=1.0), "from 0 to 2"),
        (lambda x: sg.solve("three-queues"), "takes a Game"),
    ],
)
def test_bad_input_is_refused(three_queues, call, message):
    with pytest.raises(sg.InputError, match=message):
        call(sg.solve(three_queues, [8.75, 11.45]))


def test_threads_at_different_precisions_do_not_disturb_each_other(three_queues):
    def run(digits):
        return sg.solve(three_queues, [8.75, 11.45], digits=digits).to_dict()

    wanted = [10, 200, 30, 90] * 2
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(run, wanted)) == list(map(run, wanted))


def test_a_result_survives_pickling(three_queues):
    result = sg.solve(three_queues, [8.75, 11.45])
    copy = pickle.loads(pickle.dumps(result))
    assert copy.to_dict() == result.to_dict() and str(copy.cost(16)) == str(result.cost(16))


def test_a_threshold_that_is_exactly_zero():
    game = sg.Game(customers=10, support=(-1, 1), time_weight="2 + v", money_weight="1 - v")
    result = sg.solve(game, ["10 - 10*log(3/2)"])
    assert result.to_dict()["thresholds"] == ["0.0"] and result.queue(0) == 0


def test_with_a_constant_money_weight_a_queue_is_empty_or_types_mix():
    game = sg.Game(customers=10, support=(1, 4), time_weight="v", money_weight=2)
    assert sg.solve(game, [6]).shares == (1, 0)
    # The last type is indifferent when m P = N times the share of the free queue.
    mixed = sg.solve(game, [1])
    assert not mixed.interval and float(mixed.shares[0]) == 0.2
    # Indifference over a range of types needs equal waits, so those types split evenly.
    chances = mixed.probabilities([2, 3.5])[:, 1]
    assert chances == pytest.approx([1, 0.5], abs=1e-14)


def test_a_share_far_out_in_a_tail_keeps_its_digits():
    keys = {"time_weight": "v", "money_weight": "4000/v**2", "distribution": "normal(37, 0.5)"}
    result = sg.solve(sg.Game(customers=10, support=(1, 150), **keys), [22], digits=20)
    with mp.workdps(40):
        assert close(result.shares[1], mp.ncdf((37 - mp.sqrt(8800)) * 2), 20)


def test_a_support_that_floats_cannot_resolve_is_a_shift_of_one_that_they_can():
    def shares(start):
        shifted = f"(v - {start} + 1)"
        keys = {"time_weight": shifted, "money_weight": f"12/{shifted}**3"}
        game = sg.Game(customers=10, support=(start, start + 3), **keys)
        return sg.solve(game, [7, 11], digits=20).to_dict()["shares"]

    assert shares(10**20) == shares(1)


def test_several_queues_that_floats_cannot_tell_apart(two_queues):
    result = sg.solve(two_queues.replace(delta=0), ["1e60", "1e90", "2e90"], digits=15)
    # Beside B, m = (B - v)**2/30, and each threshold type pays N times the share below it.
    with mp.workdps(40):
        first = mp.sqrt(300 / mpf("1e60"))
        second = mp.sqrt(30 * first / mpf("1e90"))
        assert close(result.shares[1], first / 10, 15)
        assert close(result.shares[2], second / 10, 14) and 0 < result.shares[3] < second / 10**10
