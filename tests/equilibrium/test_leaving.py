"""Leaving, rank weights, histograms and unbounded types: known values, closed forms and a crowd."""

import json
import pickle
from fractions import Fraction

import numpy as np
import pytest
from mpmath import mp, mpf

import symgame as sg
from tests.equilibrium.crowd import Crowd, random_game
from tests.equilibrium.test_stretches import close, game_with, options
from tests.known import CASES

WIDER = json.loads((CASES / "wider.json").read_text())
MIDDLE = sg.load(CASES / "balking-middle.toml")
PAID = sg.load(CASES / "balking-no-free-queue.toml")
WEIGHTED = game_with("1 + v", rank_weight="1 + v", time_weight="v*(1 + v)", service_value="7*v^2")


def assert_equilibrium(result, cells=1500):
    crowd, takers = Crowd(result, cells), np.array([*result.shares, result.balking], float)
    assert takers.sum() == pytest.approx(1, abs=1e-11)
    assert crowd.takers == pytest.approx(takers[: len(crowd.takers)], abs=2e-5)
    assert crowd.regret() < 2e-5
    some = slice(cells // 3, None, cells)
    costs = crowd.costs().min(axis=1)[some]
    assert result.cost(crowd.types[some]) == pytest.approx(costs, rel=1e-4, abs=1e-4)


@pytest.mark.parametrize("case", WIDER, ids=lambda case: case["model"])
def test_known_cases_agree_to_36_digits(case):
    result = sg.solve(sg.load(CASES / case["model"]), case["arguments"][2], digits=40)
    found, truth = json.loads(json.dumps(result.to_dict())), case["expected"]
    for ours, theirs in zip(found["stretches"], truth["stretches"], strict=True):
        assert ours["options"] == theirs["options"] and close(ours["from"], theirs["from"], 36)
    assert found["stretches"][-1]["to"] == truth["stretches"][-1]["to"]
    assert all(close(*pair, 36) for pair in zip(found["shares"], truth["shares"], strict=True))
    assert all(close(found[key], truth[key], 36) for key in ("balking", "revenue_per_customer"))
    assert not result.notes


def test_what_a_result_says_of_those_who_leave():
    result = sg.solve(PAID, [2, 5], digits=8)
    assert (result.interval, result.thresholds, result.class_costs) == (False, None, None)
    assert result.queue(2) == "leave" and result.queue([2, 3, 4]).tolist() == ["leave", 1, 2]
    assert result.probabilities(2) == (0, 0, 0, 1) and result.probabilities([3])[0, 1] == 1
    assert result.cost(2) == 12 and result.cost([2, 4], "leave").tolist() == [12, 14]
    assert result.cost(2, 1) > 12 and result.arrival_time(2, 1) > 0
    assert result.arrival_time(2) is None
    assert np.isnan(result.arrival_time([2, 3])).tolist() == [True, False]
    assert result.to_csv().splitlines()[-1] == "leave,,,0.54595867"
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
    with pytest.raises(sg.InputError, match='from 1 to 2 or "leave"'):
        result.cost(2, 0)


@pytest.mark.parametrize(
    ("value", "layout", "balking"),
    [(0, [("leave",)], 1), (4, [(0,), ("leave",)], "0.6"), (10, [(0,)], 0)],
)
def test_one_queue_fills_until_the_last_rank_costs_the_service_value(value, layout, balking):
    result = sg.solve(game_with(None, service_value=value))
    assert options(result) == layout and close(result.balking, balking)


def test_with_constant_weights_all_the_queues_end_together():
    result = sg.solve(game_with(2, service_value=6, rank="N*F^2"), [1, 1.5], digits=15)
    assert options(result)[-2:] == [(0, 1, 2), ("leave",)] and not result.notes
    with mp.workdps(30):
        rears = [mp.sqrt(mpf(6 - 2 * price) / 10) for price in (0, 1, 1.5)] + [0]
        assert all(close(x, rears[l] - rears[l + 1], 14) for l, x in enumerate(result.shares))


def test_those_who_mix_with_leaving_bear_the_service_value():
    # V = 5 sqrt(v) asks the rank sqrt(v)/4 and the wait 2.5/sqrt(v).
    result = sg.solve(game_with(None, service_value="5*sqrt(v)", support=(1, 3)))
    ((low, high, _),) = [part for part in result.stretches if part.options == (0, "leave")]
    v = str((low + high) / 2)
    with mp.workdps(40):
        assert close(result.probabilities(v)[0], 1 / (4 * mp.sqrt(mpf(v))))
        assert close(result.cost(v, 0), 5 * mp.sqrt(mpf(v)))
        assert close(result.arrival_time(v, 0), 2.5 / mp.sqrt(mpf(v)))


@pytest.mark.parametrize(
    ("value", "support", "layout", "balking"),
    [
        # The first type would wait for ever, and the service value asks a wait of only 1000.
        ("1000*v", (0, 1), [("leave",), (0,)], "3.720075976020835963e-44"),
        # A hair below the tangent to the cost at 3/2.
        ("5 + 10*v*log(4/3) - 10^-20", (1, 2), [(0,), ("leave",), (0,)], "1e-21"),
    ],
)
def test_very_few_may_leave(value, support, layout, balking):
    result = sg.solve(game_with(None, support, service_value=value), digits=12)
    assert options(result) == layout and close(result.balking, balking, 11)


def test_a_bound_may_sit_on_a_jump_of_the_service_value():
    game = game_with("4/v^2", service_value="Piecewise((20, v < 4/3), (2, True))")
    result = sg.solve(game, [1], digits=12)
    assert options(result) == [(0,), (1,), ("leave",), (1,)]
    assert str(result.stretches[2].low) == "1.33333333333" and result.queue("4/3") == "leave"
    assert result.sensitivity().derivatives[1] == (0,)
    assert_equilibrium(result)


SEEDS = {
    1: "two ranges leave",
    2: "a mixture hands over to leaving, in a tail",
    9: "the free queue ties with leaving between its spells",
    27: "two queues mix with leaving",
    28: "two queues pause together",
    34: "leaving takes the place of the free queue in a mixture",
    77: "a mixture with leaving fills a tail",
    96: "a bin is empty",
    470: "two queues hand over together",
}


@pytest.mark.parametrize("seed", SEEDS, ids=SEEDS.values())
def test_in_random_games_no_type_gains_by_deviating(seed):
    result = sg.solve(*random_game(seed), digits=12)
    assert not result.solution.tie
    assert_equilibrium(result)


def test_a_histogram_of_many_bins():
    bins = np.histogram(np.random.default_rng(1).gamma(3, 1, 500) + 1, 30)
    keys = {"time_weight": "v", "money_weight": "4/v", "service_value": "3 + v"}
    result = sg.solve(sg.Game(customers=10, histogram=bins, **keys), [2, 3], digits=12)
    assert options(result) == [("leave",), (0,), (2,), (1, 2), (2,)]
    assert_equilibrium(result, cells=60)


@pytest.mark.parametrize(
    ("game", "prices", "over", "value"),
    [
        (WEIGHTED, [2], "A", 1),
        (PAID, [2], "N", 20),
        (sg.load(CASES / "exponential-types.toml"), [12], "A", 1),
    ],
)
def test_derivatives_agree_with_central_differences(game, prices, over, value):
    step, result = Fraction(1, 10**7), sg.solve(game, prices, digits=10)

    def numbers(x):
        ends = x.thresholds or [part.low for part in x.stretches[1:]]
        return [*ends, *x.shares, x.balking, x.revenue, x.revenue_per_customer]

    def check(slopes, moved):
        rows = *slopes.derivatives, *slopes.shares, slopes.balking, slopes.revenue
        up, down = (numbers(sg.solve(*moved(sign * step), digits=18)) for sign in (1, -1))
        for row, high, low in zip((*rows, slopes.revenue_per_customer), up, down, strict=True):
            with mp.workdps(30):
                assert mp.almosteq(row[0], (high - low) * 10**7 / 2, 1e-9, 1e-11)

    check(result.sensitivity(), lambda x: (game, [prices[0] + x, *prices[1:]]))
    check(result.sensitivity(over), lambda x: (game.replace(**{over: value + x}), prices))


def test_a_sweep_agrees_with_solve():
    table = sg.sweep(MIDDLE, "P1", [18, 19, 20, 100])
    result = sg.solve(MIDDLE, [20], digits=12)
    assert set(table.kind) == {"balking"} and table.balking == pytest.approx(0.4, rel=1e-10)
    assert table.shares[2] == pytest.approx(np.array(result.shares, float), rel=1e-10)
    assert table.shares[3, 1] == 0 and "share_1,balking" in table.to_csv()
    assert table.mean_cost[2] == pytest.approx(means(Crowd(result))[[0, 1, 3]].sum(), rel=1e-6)


def means(crowd):
    """Of waiting, rank, money and leaving."""
    joining = crowd.mass[:, None] * crowd.chances
    parts = [(part * joining[:, : part.shape[1]]).sum() for part in crowd.parts()]
    lost = crowd.costs()[:, -1] @ joining[:, -1] if crowd.result.game.can_leave else 0
    return np.array([*parts, lost])


@pytest.mark.parametrize(("game", "prices"), [(WEIGHTED, [2]), (PAID, [2, 5])])
def test_welfare_agrees_with_a_crowd(game, prices):
    result = sg.welfare(game, prices, digits=7)
    single = sg.solve(game.replace(free_queue=True), [], digits=7)
    crowd = Crowd(result.equilibrium)
    for row, truth in (result.overall, means(crowd)), (result.single_queue, means(Crowd(single))):
        found = np.array([row.waiting, row.rank, row.money, row.leaving, row.total], float)
        assert found == pytest.approx([*truth, truth.sum()], rel=1e-6)
    saving = result.single_queue.total - result.overall.total
    assert float(result.overall.saving) == pytest.approx(float(saving), rel=1e-6)
    assert result.leavers.share == result.equilibrium.balking
    savings = single.cost(crowd.types[::7]) - result.equilibrium.cost(crowd.types[::7])
    gains = [any(low < v < high for low, high in result.gainers) for v in crowd.types[::7]]
    assert (gains == (savings > 0))[abs(savings) > 1e-9].all()

    # A planner who lets nobody wait, by the Frank-Wolfe method on a grid.
    v, mass = crowd.types[::-1], crowd.mass[::-1]
    w, lost = (crowd.curve(x)(v) for x in (game.rank_weight, game.service_value))
    customers, served = float(game.values[game.N]), np.zeros(len(v))
    for step in range(3000):
        taken = served * mass
        margin = w * (taken.cumsum() - taken) + (w * taken)[::-1].cumsum()[::-1]
        served += ((customers * margin < lost) - served) * 2 / (step + 2)
    taken = served * mass
    least = customers * (w * taken) @ (taken.cumsum() - taken / 2) + lost @ (mass - taken)
    assert float(result.least_cost) == pytest.approx(least, rel=1e-5)
    borne = means(crowd)[[0, 1, 3]].sum()
    assert float(result.price_of_anarchy) == pytest.approx(borne / least, rel=1e-5)


def test_a_heavy_tail_of_rank_weights_has_its_mean_or_says_that_it_is_infinite():
    keys = {"support": (1, "oo"), "rank_weight": "v", "time_weight": "v^2"}
    result = sg.welfare(game_with(None, density="v^-3", **keys), digits=5)
    # The means of 10 v G(v) and of 10 v (1 - G(v)).
    assert (str(result.overall.rank), str(result.least_cost)) == ("13.333", "6.6667")
    endless = game_with(4, density="v^-2", **keys)
    with pytest.raises(sg.NoAnswerError, match="infinite: rank_weight has no finite mean"):
        sg.welfare(endless)
