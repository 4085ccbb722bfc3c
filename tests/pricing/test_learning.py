import csv
import io
import json

import numpy as np
import pytest
from matplotlib.figure import Figure

import symgame as sg
from symgame import learn, simulate


def shares(prices, scale):
    """Each gap is paid by a share that falls linearly with it. The best gaps are 5 and 2."""
    gaps = np.diff(prices, prepend=0) / scale
    payers = np.minimum.accumulate(np.maximum([0.8, 0.4] * (1 - gaps / [10, 4]), 0))
    return -np.diff([1, *payers, 0])


def noisy(scale, seed):
    random = np.random.default_rng(seed)
    return lambda prices: random.multinomial(180, shares(prices, scale))


@pytest.fixture(scope="module")
def run():
    return learn(noisy(1, 0), start=[2, 3], rounds=25, seed=0)


@pytest.mark.parametrize(
    ("name", "prices", "expected"),
    [
        ("three-queues", [8.75, 11.45], [0.751227, 0.145040, 0.103733]),
        ("balking", [20], [0.4210, 0.1789, 0.4]),
        ("business-leisure", [100], [5 / 6, 1 / 6]),
        ("one-queue", None, [1]),
    ],
)
def test_a_large_flight_shows_the_equilibrium_shares(name, prices, expected):
    game = sg.example(name)
    weight = None if game.classes or not game.can_pay else game.substitute(game.money_weight)
    large = game.replace(customers=10**9, rank=game.substitute(game.rank), money_weight=weight)
    counts = simulate(large, seed=1)(prices)
    assert sum(counts) == 10**9
    assert np.divide(counts, 10**9) == pytest.approx(expected, abs=2e-4)


def test_flights_vary_as_independent_customers_do_and_follow_their_seed():
    market, again, other = (simulate(sg.example("business-leisure"), seed=s) for s in (1, 1, 2))
    paid = [market([40])[1] for _ in range(2000)]
    assert (np.mean(paid), np.var(paid)) == pytest.approx((45, 180 * 3 / 16), rel=0.1)
    assert [again([40])[1] for _ in range(9)] == paid[:9] != [other([40])[1] for _ in range(9)]


def test_a_market_refuses_what_is_no_flight():
    game = sg.example("two-queues")
    with pytest.raises(sg.InputError, match="whole number of customers"):
        simulate(game.replace(customers=2.5))
    with pytest.raises(sg.InputError, match="seed must be a whole number"):
        simulate(game, seed=-1)
    with pytest.raises(sg.InputError, match="above the one before"):
        simulate(game)([5, 3])
    with pytest.raises(sg.NoAnswerError, match="wait"):
        simulate(game.replace(waiting="t/(1 + 100*t)"))([20])


@pytest.mark.parametrize(("scale", "factor"), [(1e-4, 3), (1e6, 1 / 3), (1, 1000)])
def test_the_best_revenue_is_learnt_at_any_scale_and_from_where_nobody_buys(scale, factor):
    prices = learn(noisy(scale, 1), np.array([5, 7]) * scale * factor, seed=1).prices
    assert shares(prices, scale)[1:] @ prices > 0.98 * 2.4 * scale


def test_the_price_of_two_classes_is_learnt_at_its_kink():
    game = sg.example("business-leisure")
    found = learn(simulate(game, seed=1), start=[270], seed=1)
    assert sg.solve(game, found.prices).revenue_per_customer > 0.96 * 22.5


def test_the_history_has_each_call_of_the_market():
    calls = []

    def market(prices):
        calls.append((tuple(prices), (7, len(calls) % 5, 2, 1)))
        return calls[-1][1]

    found = learn(market, start="2, 3", rounds=103, seed=4)
    assert [(x.prices, x.counts) for x in found.history] == calls
    assert [x.round for x in found.history] == list(range(1, 104))
    assert (calls[0][0], found.history[1].revenue) == ((2, 3), 8)
    assert all(0 < low < high for (low, high), _ in calls)
    assert found.to_csv().splitlines()[0].endswith("queue_2,left")


def test_a_run_follows_its_seed_and_is_written_out(run):
    assert learn(noisy(1, 0), start=[2, 3], rounds=25, seed=0) == run
    last = list(csv.DictReader(io.StringIO(run.to_csv())))[-1]
    assert (float(last["estimate_P2"]), int(last["queue_1"])) == (
        run.prices[1],
        run.history[-1].counts[1],
    )
    assert json.loads(json.dumps(run.to_dict()))["prices"] == list(run.prices)
    assert f"{run.prices[0]:.4g}" in repr(run)


def test_the_figure_sets_the_path_against_the_best_prices(run):
    ax = sg.plot.learning_path(run, Figure().add_subplot(), best=[5, 7])
    assert [line.get_ydata()[-1] for line in ax.lines] == [*run.prices, 5, 7]


@pytest.mark.parametrize(
    "returned",
    [None, 3, "12", [1], [1, 2, 3, 4], [1, -1], [1, np.nan], [[1, 2], [3]], {0: 1, 1: 2}, ["a", 1]],
    ids=str,
)
def test_counts_that_make_no_sense_are_refused(returned):
    with pytest.raises(sg.InputError, match=r"in round 1 the market returned .* list of 2 counts"):
        learn(lambda prices: returned, start=[1])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"market": sg.example("two-queues")}, "simulate"),
        ({"start": [3, 2]}, "increasing prices above 0"),
        ({"start": []}, "increasing prices above 0"),
        ({"rounds": 0}, "rounds must be a whole number"),
    ],
)
def test_a_bad_request_names_its_cause(keys, words):
    with pytest.raises(sg.InputError, match=words):
        learn(**{"market": noisy(1, 0), "start": [2, 3], **keys})


def test_nothing_is_learnt_if_nobody_ever_pays():
    with pytest.raises(sg.NoAnswerError, match="Nobody paid"):
        learn(lambda prices: [9, 0], start=[1])
