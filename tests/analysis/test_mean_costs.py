"""`welfare` against plain quadrature and identities."""

import json
from dataclasses import replace

import numpy as np
import pytest
from mpmath import mp, mpf

import symgame as sg
from tests.equilibrium.by_quadrature import Model
from tests.known import CASES


def cubic(v):
    return 12 / v**3


MODELS = {
    "paper": ({}, Model((1, 4), lambda v: v, cubic, cdf=lambda v: v / 3), [7, 11]),
    "convex rank": (
        {"rank": "N*F**2"},
        Model((1, 4), lambda v: v, cubic, h=lambda F: 10 * F**2, cdf=lambda v: v / 3),
        [7, 9],
    ),
    "increasing money weight": (
        {"money_weight": "12/(5 - v)**3"},
        Model((1, 4), lambda v: v, lambda v: cubic(5 - v), cdf=lambda v: v / 3),
        [3, 9],
    ),
}


def game_with(**keys):
    base = {"customers": 10, "support": (1, 4), "time_weight": "v", "money_weight": "12/v**3"}
    return sg.Game(**base | keys)


def gauss(f, a, b):
    nodes, weights = np.polynomial.legendre.leggauss(14)
    return sum(w * f((a + b + (b - a) * x) / 2) for x, w in zip(nodes, weights, strict=True)) / 2


@pytest.mark.parametrize("name", MODELS)
def test_means_and_gainers_agree_with_quadrature(name):
    keys, truth, prices = MODELS[name]
    result = sg.welfare(game_with(**keys), prices, digits=12)
    thresholds = result.equilibrium.thresholds
    bounds = truth.bounds(thresholds)

    def parts(v, queue):
        rank, wait = truth.rank_and_wait(v, queue, thresholds)
        costs = [truth.n(v) * wait, truth.h(rank), truth.m(v) * [0, *prices][queue]]
        return np.array([*costs, sum(costs), truth.cost(v, 0, [], []) - sum(costs)], float)

    overall = 0
    for queue, means in enumerate(result.queues):
        expected = gauss(lambda v, queue=queue: parts(v, queue), *bounds[queue : queue + 2])
        found = [means.waiting, means.rank, means.money, means.total, means.saving]
        assert list(map(float, found)) == pytest.approx(
            expected.astype(float), rel=1e-10, abs=1e-13
        )
        overall += expected * float(means.share)
    assert float(result.overall.total) == pytest.approx(float(overall[3]), rel=1e-10)
    assert float(result.single_queue.total) == pytest.approx(float(sum(overall[3:])), rel=1e-10)
    assert str(result.single_queue.rank) == str(result.overall.rank)

    for v in np.linspace(1.01, 3.99, 23):
        saving = parts(mpf(v), result.equilibrium.queue(v))[4]
        assert any(low < v < high for low, high in result.gainers) == (saving > 1e-12)
        assert any(low < v < high for low, high in result.losers) == (saving < -1e-12)
    for low, high in result.gainers:
        for v in {low, high} - {1, 4}:
            assert abs(parts(mpf(v), result.equilibrium.queue(v))[4]) < 1e-11
    assert mp.almosteq(result.share_gaining, sum(b - a for a, b in result.gainers) / 3, 1e-11)


def test_the_single_queue_of_the_paper_wastes_a_quarter_of_n():
    result = sg.welfare(sg.load(CASES / "uniform-0-20.toml"), [8.75, 40], digits=25)
    assert (str(result.single_queue.waiting), str(result.overall.rank)) == ("2.5", "5.0")
    assert result.queues[2] is None
    assert json.loads(json.dumps(result.to_dict()))["queues"][2] is None
    assert result.to_csv().splitlines()[3] == "queue 2,0.0,,,,,"


@pytest.mark.parametrize("prices", [[], [120]])
def test_nobody_gains_or_loses_when_everyone_stays_in_the_free_queue(prices):
    result = sg.welfare(sg.load(CASES / "uniform-5-15.toml"), prices)
    assert result.gainers == result.losers == () and result.overall.saving == 0
    assert result.overall == result.single_queue


@pytest.mark.parametrize("weight", ["v", "((v + 1)^2 - v^2 - 1)/2"])
def test_nobody_saves_anything_when_the_weights_are_proportional(weight):
    result = sg.welfare(game_with(money_weight=weight), [1, 2.5])
    assert [costs.saving for costs in (*result.queues, result.overall)] == [0] * 4
    assert result.gainers == result.losers == ()
    assert str(result.overall.total) == str(result.single_queue.total)


def test_types_that_save_exactly_nothing_are_not_gainers():
    result = sg.welfare(game_with(money_weight="Piecewise((v, v > 2), (v^2/2, True))"), [1, 2.6])
    assert result.equilibrium.thresholds[1] < 2 < result.equilibrium.thresholds[0]
    assert (result.gainers, result.losers) == (((1, 2),), ())


def test_a_tiny_paid_queue_costs_everyone_else_a_little():
    game = game_with(support=(0, 1), distribution="beta(2, 8)", money_weight="2 - v")
    result = sg.welfare(game, [9.9999])
    # By hand: each loses the rank 10 s, and is spared the wait 10 s/v_1. The mean type is 1/5.
    v, share = (float(x) for x in (result.equilibrium.thresholds[0], result.queues[1].share))
    assert share < 1e-38
    assert float(result.queues[0].saving) / share == pytest.approx(2 / v - 10, rel=1e-5)
    assert float(result.share_losing) == 1


def test_nothing_is_compared_with_a_single_queue_that_has_no_equilibrium():
    game = game_with(money_weight="1/v^2")
    result, unbounded = (sg.welfare(game.replace(waiting=g), [35]) for g in ("3*tanh(t)", "t"))
    assert result.overall == replace(unbounded.overall, saving=None)
    assert result.single_queue is result.gainers is result.share_losing is None
    assert "no equilibrium" in result.notes[0] and "better off" not in repr(result)
    assert result.to_dict()["gainers"] is None and "single queue" not in result.to_csv()


def test_mixed_means_agree_with_the_costs_of_each_type():
    result = sg.welfare(sg.load(CASES / "uniform-0-20.toml"), [11.3, 11.4])
    types = (np.arange(4000) + 0.5) / 200
    costs = result.equilibrium.cost(types)
    saving = types / 2 * (1 + np.log(20 / types)) - costs
    assert not result.equilibrium.interval and result.overall.total.digits == 10
    assert (str(result.overall.rank), str(result.single_queue.waiting)) == ("5.0", "2.5")
    assert float(result.overall.total) == pytest.approx(costs.mean(), abs=1e-4)
    assert float(result.share_gaining) == pytest.approx((saving > 0).mean(), abs=1e-3)
    ((low, high),) = result.gainers
    assert (float(low), high) == (pytest.approx(types[saving > 0][0], abs=0.01), 20)
