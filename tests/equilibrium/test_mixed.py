import random

import numpy as np
import pytest
import sympy

import symgame as sg
from symgame.equilibrium.mixed.market import market
from symgame.equilibrium.mixed.solver import solve_mixed
from tests.known import CASES, EXPECTED

SOLVED = [case for case in EXPECTED if case["arguments"][0] == "solve"]
MIXING = [case for case in SOLVED if "interval" in case["expected"]]


def name(case):
    return f"{case['model']}-{case['arguments'][2]}"


@pytest.mark.parametrize("case", MIXING, ids=name)
def test_published_mixed_cases(case):
    game = sg.load(CASES / case["model"])
    result = sg.solve(game, case["arguments"][2], digits=40)
    assert (result.interval, result.thresholds) == (False, None)
    wanted = np.array(case["expected"]["shares"], float)
    assert np.array(result.shares, float) == pytest.approx(wanted, abs=0.003)
    assert result.regret < 1e-6 * float(game.values[game.N])
    assert result.digits < 10


@pytest.mark.parametrize("case", [c for c in SOLVED if c not in MIXING], ids=name)
def test_the_grid_finds_interval_equilibria_within_its_own_error_estimate(case):
    mixture = solve_mixed(sg.load(CASES / case["model"]), case["arguments"][2].split(","))
    wanted = np.array(case["expected"]["shares"], float)
    assert np.abs(mixture.shares - wanted).max() <= mixture.error < 1e-5


def test_mixing_probabilities_match_the_closed_form_of_indifference():
    # Where types mix, W_1 - W_0 = gap (-m')/n'. Its derivative gives q_1 - q_0 = gap B/v here.
    result = sg.solve(sg.load(CASES / "uniform-5-15.toml"), ["0.3"])
    v = np.linspace(14.93, 14.99, 5)
    assert result.probabilities(v)[:, 1] == pytest.approx((1 + 0.3 * 15 / v) / 2, abs=2e-3)


def test_the_grid_keeps_the_small_masses_of_a_distribution_that_cancels():
    game = sg.Game(
        customers=10, support=(0, 1), density="exp(-v)", time_weight="v", money_weight="2 - v"
    )
    v = np.geomspace(1e-14, 1, 50)
    assert market(game).cdf(v) == pytest.approx(np.expm1(-v) / np.expm1(-1), rel=1e-12, abs=0)


def test_too_many_queues_are_refused_with_the_limit():
    with pytest.raises(sg.NoAnswerError, match="up to 24 queues"):
        solve_mixed(sg.example("two-queues"), np.arange(1, 40) / 100)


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


def simulated_regret(game, result, count=200_000):
    """Line up a large crowd by its arrival times, and let each type try every place in it."""

    def curve(expr, symbol):
        compiled = sympy.lambdify(symbol, game.substitute(expr))
        return lambda x: compiled(x) + 0 * x

    edges = np.linspace(float(game.values[game.A]), float(game.values[game.B]), count + 1)
    v = (edges[:-1] + edges[1:]) / 2
    mass = curve(game.density, game.v)(v)
    joining = result.probabilities(v) * (mass / mass.sum())[:, None]
    n, m = (curve(weight, game.v)(v[::2000]) for weight in (game.time_weight, game.money_weight))
    g, h = curve(game.waiting, game.t), curve(game.rank, game.F)
    own, best = 0, np.inf
    for queue, price in enumerate([0, *map(float, result.prices)]):
        times = result.arrival_time(v, queue)
        order = np.argsort(-times, kind="stable")
        ahead = np.empty(count)
        ahead[order] = joining[:, queue + 1 :].sum() + np.cumsum(joining[order, queue])
        paid = m * price + h(ahead[::2000]) + n * g(times[::2000])
        own = own + result.probabilities(v[::2000])[:, queue] * paid
        tried = h(ahead[::20]) + n[:, None] * g(times[::20])
        best = np.minimum(best, m * price + tried.min(axis=1))
    return float(np.max(own - best))


@pytest.mark.parametrize("seed", range(16))
def test_random_games_are_equilibria_by_both_methods(seed):
    game, prices = random_game(seed)
    customers = float(game.values[game.N])
    result, mixture = sg.solve(game, prices, digits=15), solve_mixed(game, prices)
    assert mixture.regret < 1e-6 * customers
    assert mixture.shares.sum() == pytest.approx(1, abs=1e-12)
    assert np.array(result.shares, float) == pytest.approx(mixture.shares, abs=mixture.error)
    assert simulated_regret(game, result) < 1e-4 * customers

    # Lemma 2: those who mind waiting more come later. Lemma 3: nobody waits longer than alone.
    v = np.linspace(float(game.values[game.A]), float(game.values[game.B]), 301)
    single = sg.derive(game).arrival_time.numpy()(v)
    for queue in range(len(prices) + 1):
        times = result.arrival_time(v, queue)
        assert np.all(game.time_direction * np.diff(times) <= 1e-9 * times.max())
        if game.rank == game.N * game.F:
            assert np.all(times <= single * (1 + 1e-9) + 1e-12)
