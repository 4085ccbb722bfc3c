"""Equilibria in which types mix: against known values, closed forms and a simulated crowd."""

import json
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest
import sympy
from mpmath import mp, mpf

import symgame as sg
from symgame.equilibrium import finite_game, suggestion
from symgame.equilibrium.averages import mean_waiting
from symgame.equilibrium.curves import float_curves
from symgame.equilibrium.equations import responses
from symgame.equilibrium.hunt import estimate
from tests.known import CASES

MIXING = json.loads((CASES / "mixing.json").read_text())
TINY = Fraction(1, 10**20)


def game_with(money, support=(1, 2), **keys):
    keys = {"customers": 10, "support": support, "time_weight": "v"} | keys
    return sg.Game(money_weight=money, **keys)


def close(found, truth, digits=29):
    with mp.workdps(digits + 20):
        return abs(mpf(str(found)) - mpf(truth)) <= abs(mpf(truth)) * mpf(10) ** -digits


def options(result):
    return [stretch.options for stretch in result.stretches]


@pytest.mark.parametrize("case", MIXING, ids=lambda case: case["arguments"][2])
def test_known_stretches_agree_to_36_digits(case):
    result = sg.solve(sg.load(CASES / case["model"]), case["arguments"][2], digits=40)
    found, truth = json.loads(json.dumps(result.to_dict())), case["expected"]
    assert (result.interval, result.thresholds, result.digits) == (False, None, 40)
    for ours, theirs in zip(found["stretches"], truth["stretches"], strict=True):
        assert ours["options"] == theirs["options"]
        assert close(ours["from"], theirs["from"], 36) and close(ours["to"], theirs["to"], 36)
    assert all(close(*pair, 36) for pair in zip(found["shares"], truth["shares"], strict=True))
    assert close(found["revenue_per_customer"], truth["revenue_per_customer"], 36)


def test_probabilities_are_the_closed_form_of_indifference():
    game = game_with("1/v")
    result = sg.solve(game, [2])
    assert options(result) == [(1,), (0, 1), (1,)]
    formula = sg.derive(game).mixing_probability
    with mp.workdps(40):
        truth = (1 - mpf("0.4") / mpf("1.7") ** 2) / 2
    assert close(result.probabilities("1.7")[0], truth)
    assert close(formula.mpmath(30)("1.7", 0, 1, 2), truth)
    assert "q_{l}" in formula.latex() and "sum to 1" in str(formula.steps)
    v = np.linspace(1.66, 1.89, 7)
    assert result.probabilities(v)[:, 0] == pytest.approx((1 - 0.4 / v**2) / 2, rel=1e-13)
    assert str(result.cost("1.7", 0)) == str(result.cost("1.7", 1)) and result.queue("1.7") == 1
    copy = pickle.loads(pickle.dumps(result))
    assert copy.to_dict() == result.to_dict() and str(copy.cost(1.7)) == str(result.cost(1.7))


@pytest.mark.parametrize(
    ("rank", "ahead"),
    [
        ("N*F", lambda paid: 1 - paid),
        ("N*F^2", lambda paid: mp.sqrt(1 - paid)),
        ("N*log(F)", lambda paid: mp.exp(-paid)),
    ],
)
def test_with_a_constant_money_weight_the_last_type_is_indifferent(rank, ahead):
    result = sg.solve(game_with(2, density="v", rank=rank), [1, 1.5, 3.5], digits=20)
    assert result.stretches[-1].options == (0, 1, 2, 3)
    with mp.workdps(40):
        levels = [1, *(ahead(mpf(price) / 5) for price in (1, 1.5, 3.5)), 0]
        assert all(close(x, levels[l] - levels[l + 1], 19) for l, x in enumerate(result.shares))


def test_equal_gaps_and_a_constant_money_weight_make_one_stretch_of_everyone():
    result = sg.solve(game_with(2), [1.25, 2.5, 3.75])
    assert result.stretches == ((1, 2, (0, 1, 2, 3)),)
    assert list(map(str, result.probabilities(1.5))) == ["0.25"] * 4
    slopes = result.sensitivity().shares
    assert list(map(str, slopes[1])) == ["-0.2", "0.2", "0.0"]


@pytest.mark.parametrize(
    ("game", "prices", "layout", "widths"),
    [
        # The two costs are tangent at the threshold when P = 2.
        (game_with("5 - v", (1, 4)), [2 - TINY], [(0,), (0, 1), (1,)], {1: 3e-20}),
        (game_with(2), [5 - TINY], [(0,), (0, 1)], {1: 4e-21}),
        (game_with(2), [1, 2 + TINY], [(2,), (1, 2), (0, 1, 2)], {1: 4e-21}),
        (game_with("1/v"), [2, 2 + TINY], [(2,), (0, 2), (2,), (1, 2), (2,)], {3: 1e-21}),
    ],
)
def test_a_stretch_may_be_1e_minus_20_wide(game, prices, layout, widths):
    result = sg.solve(game, prices, digits=35)
    assert options(result) == layout
    for index, width in widths.items():
        low, high, used = result.stretches[index]
        with mp.workdps(50):
            assert float(high - low) == pytest.approx(width, rel=1e-9, abs=0)
            middle = str((low + high) / 2)
        assert len({str(result.cost(middle, queue)) for queue in used}) == 1


def test_if_being_first_and_money_both_weigh_infinitely_the_first_types_mix():
    game = sg.load(CASES / "uniform-0-20.toml").replace(rank="N*log(F)")
    result = sg.solve(game, [5], digits=12)
    assert options(result) == [(0, 1), (1,)]
    # Equal costs and slopes: log(R_0/R_1) = P (m - n m'/n')/N, and R_0 + R_1 = S_1 + G.
    share = float(result.shares[1])

    def ahead(v):
        return (share + v / 20) / (1 + np.exp(5 * (np.log(20 / v) + 0.05)))

    slope = (ahead(4 + 1e-5) - ahead(4 - 1e-5)) / 2e-5
    assert float(result.probabilities(4)[1]) == pytest.approx(20 * slope, rel=1e-8)


def test_a_hundred_queues_that_mix_in_threes():
    game = game_with("1/sqrt(v)")
    result = sg.solve(game, [Fraction(9 * l, 100) for l in range(1, 100)], digits=20)
    assert max(map(len, options(result))) == 3 and all(result.shares)
    v = np.linspace(1.001, 1.999, 23)
    lineup = result.solution.fine.converted(float_curves(game))
    # The costs again, from nothing but the probabilities on a fine grid.
    edges = np.union1d(np.linspace(1, 2, 20_001), [*lineup.bounds[0], *v])
    x = (edges[1:] + edges[:-1]) / 2
    joining = result.probabilities(x) * np.diff(edges)[:, None]
    ahead = joining.sum(axis=0)[::-1].cumsum()[::-1] - joining.sum(axis=0)
    costs = np.outer(v**-0.5, np.arange(100) * 0.09) + 10 * ahead
    costs += 10 * np.minimum(1, v[:, None] / x) @ joining
    excess = costs - costs.min(axis=1, keepdims=True)
    assert excess[result.probabilities(v) > 0].max() < 1e-8


@pytest.mark.parametrize(
    ("game", "prices"),
    [
        (game_with("1/v"), [2, 5]),
        (game_with("k*(3 - v)", time_weight="4 - v^2/2", parameters={"k": 2}), [0.5, 1]),
        (game_with("2", rank="N*F^2"), [2]),
    ],
)
def test_derivatives_agree_with_central_differences(game, prices):
    step, digits = Fraction(1, 10**10), 12
    result, over = sg.solve(game, prices, digits=digits), "k" if len(game.values) > 3 else "B"

    def check(slopes, column, moved):
        up, down = (moved(sign * step) for sign in (1, -1))
        ends = [x.thresholds or [part.low for part in x.stretches[1:]] for x in (up, down)]
        for table, pair in ((slopes.derivatives, ends), (slopes.shares, (up.shares, down.shares))):
            for row, high, low in zip(table, *pair, strict=True):
                with mp.workdps(40):
                    assert mp.almosteq(row[column], (high - low) * 10**10 / 2, 1e-11, 1e-14)

    shifted = [Fraction(str(price)) for price in prices]
    check(
        result.sensitivity(), 0, lambda x: sg.solve(game, [shifted[0] + x, *shifted[1:]], digits=26)
    )
    check(
        result.sensitivity(over=over),
        0,
        lambda x: sg.solve(game.replace(**{over: 2 + x}), prices, digits=26),
    )


def test_floats_follow_the_prices_from_a_known_lineup():
    game, near = sg.load(CASES / "uniform-0-20.toml"), None
    for first in (0.4, 0.3, 0.2226, 0.1):
        near = estimate(game, [0, first, 9.0898, 11.7048], near)
    truth = sg.welfare(game, [0.1, 9.0898, 11.7048], digits=14)
    assert list(near.layout.options) == options(truth.equilibrium)
    assert near.shares[0] == pytest.approx(np.array(truth.equilibrium.shares, float), rel=1e-11)
    with np.errstate(all="ignore"):
        assert mean_waiting(near)[0] == pytest.approx(float(truth.overall.waiting), rel=1e-11)
        slopes = responses(near, lambda lineup: lineup.shares)
    assert slopes == pytest.approx(
        np.array(truth.equilibrium.sensitivity().shares, float), abs=1e-6
    )


@pytest.mark.parametrize(
    ("money", "prices"),
    [("1/v", [2, 5, 6]), ("2", [1, 1.5]), ("3 - v^2/2", [0.3, 1]), ("v^2", [1])],
)
def test_from_random_starts_the_grid_reaches_the_same_shares(money, prices):
    game, rng = game_with(money), np.random.default_rng(3)
    curves = float_curves(game)
    edges = suggestion.first_edges(curves, 200)
    finite = suggestion.finite_game(curves, np.array([0, *prices]), edges)
    starts = rng.dirichlet(np.full(len(prices) + 1, 0.3), (4, len(edges) - 1)) + 1e-6
    shares = np.array([finite.mass @ finite_game.equilibrium(finite, start) for start in starts])
    assert np.ptp(shares, axis=0).max() < 1e-7
    assert shares[0] == pytest.approx(np.array(sg.solve(game, prices).shares, float), abs=2e-3)


def random_game(seed):
    pick = random.Random(seed)
    game = sg.Game(
        customers=pick.choice([10, 180]),
        support=pick.choice([(1, 4), (0.5, 20), (5, 15)]),
        density=pick.choice(["1", "(v - A)*(B - v)**2", "Min(v - A, 2*(B - v))", "exp(-5*v/B)"]),
        time_weight=pick.choice(["v", "1 + v**2", "sqrt(v)", "1/(1 + v)"]),
        money_weight=pick.choice(["N*log(2*B/v)", "N*exp(-3*v/B)", "N/v", "N", "N*(1 + v)/B"]),
        waiting=pick.choice(["t", "t**2", "exp(t) - 1"]),
        rank=pick.choice(["N*F", "N*F", "N*F**2", "N*(exp(F) - 1)"]),
    )
    size = 10 ** pick.uniform(-1, 0.5)
    gaps = [size * pick.uniform(0.05, 1) for _ in range(pick.randint(1, 3))]
    return game, np.cumsum(gaps).round(4)


def simulated_regret(game, result, count=40_000):
    """Line up a large crowd by its arrival times, and let each type try every place in it."""

    def curve(expr, symbol):
        compiled = sympy.lambdify(symbol, game.substitute(expr))
        return lambda x: compiled(x) + 0 * x

    edges = np.linspace(float(game.values[game.A]), float(game.values[game.B]), count + 1)
    v = (edges[:-1] + edges[1:]) / 2
    mass = curve(game.density, game.v)(v)
    joining = result.probabilities(v) * (mass / mass.sum())[:, None]
    n, m = (curve(weight, game.v)(v[::400]) for weight in (game.time_weight, game.money_weight))
    g, h = curve(game.waiting, game.t), curve(game.rank, game.F)
    own, best = 0, np.inf
    for queue, price in enumerate([0, *map(float, result.prices)]):
        times = result.arrival_time(v, queue)
        order = np.argsort(-times, kind="stable")
        ahead = np.empty(count)
        ahead[order] = joining[:, queue + 1 :].sum() + np.cumsum(joining[order, queue])
        paid = m * price + h(ahead[::400]) + n * g(times[::400])
        own = own + result.probabilities(v[::400])[:, queue] * paid
        tried = h(ahead[::4]) + n[:, None] * g(times[::4])
        best = np.minimum(best, m * price + tried.min(axis=1))
    return float(np.max(own - best))


@pytest.mark.parametrize(
    ("game", "prices", "layout"),
    [
        (game_with("1/v", rank="N*Max(F, 2*F - 0.9)"), [2], [(1,), (0, 1), (1,)]),
        (game_with("Max(9 - 4*v, 2 - v/2)", (1, 4)), [0.4, 0.9], None),
        (game_with("1/v", rank="N*log(1 + F)"), [1, 2], None),
    ],
)
def test_kinks_and_infinite_ends_hold_for_a_simulated_crowd(game, prices, layout):
    result = sg.solve(game, prices, digits=10)
    assert not result.interval and layout in (None, options(result))
    assert simulated_regret(game, result) < 1e-3


@pytest.mark.parametrize("seed", range(16))
def test_random_games_are_equilibria_for_a_simulated_crowd(seed):
    game, prices = random_game(seed)
    customers = float(game.values[game.N])
    result = sg.solve(game, prices, digits=15)
    assert float(sum(result.shares)) == pytest.approx(1, abs=1e-14)
    assert simulated_regret(game, result) < 1e-4 * customers

    # Lemma 2: those who mind waiting more come later. Lemma 3: nobody waits longer than alone.
    v = np.linspace(float(game.values[game.A]), float(game.values[game.B]), 301)
    single = sg.derive(game).arrival_time.numpy()(v)
    for queue in range(len(prices) + 1):
        times = result.arrival_time(v, queue)
        assert np.all(game.time_direction * np.diff(times) <= 1e-9 * times.max())
        if game.rank == game.N * game.F:
            assert np.all(times <= single * (1 + 1e-9) + 1e-12)
