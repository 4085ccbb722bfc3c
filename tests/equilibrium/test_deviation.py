"""The search for a type that gains, against exact boundaries and against brute force."""

from fractions import Fraction

import numpy as np
import pytest
from mpmath import mp, mpf

import symgame as sg
from symgame.analysis.solve import interval_equilibrium
from symgame.equilibrium.curves import float_curves
from symgame.equilibrium.faults import NotIntervals, float_check
from symgame.equilibrium.solution import solve_thresholds
from symgame.notation.exact import exact
from tests.known import CASES

TINY = Fraction(1, 10**25)


def deviation(game, prices):
    try:
        interval_equilibrium(game, prices, None, 15)
    except NotIntervals as error:
        return error.deviation
    return None


def uniform(money, time="v"):
    return sg.Game(customers=10, support=(1, 4), time_weight=time, money_weight=money)


def test_a_gain_of_1e_minus_50_beside_a_threshold_is_found():
    # With m = 5 - v the two costs are tangent at the threshold when P = N/5.
    game = uniform("5 - v")
    assert deviation(game, [2 + TINY]) is None
    assert deviation(game, [2]) is None
    found = deviation(game, [2 - TINY])
    assert 1e-52 < found.gain < 1e-48
    assert float(found.type) == pytest.approx(4 * np.exp(-0.6))


def test_a_gain_of_1e_minus_25_at_the_last_type_is_found():
    def money(v):
        return 15 * mp.log(15 / v) - (15 - v) + mpf(1) / 10

    with mp.workdps(60):
        # Type B is indifferent when m(B) P = N G(v_1).
        v = mp.findroot(lambda v: money(v) * 10 * (v - 5) + v * mp.log(15 / v) - 10, 5.07)
        boundary = Fraction(str(10 * (v - 5)))
    game = sg.load(CASES / "uniform-5-15.toml")
    assert deviation(game, [boundary + TINY]) is None
    found = deviation(game, [boundary - TINY])
    assert (str(found.type), found.queue, found.better) == ("15.0", 1, 0) and found.gain < 1e-23


def brute_force(n, m, prices, thresholds, support=(1, 4)):
    """Each type's gain from each queue, on a fine grid of uniform types with h = 10 F."""
    edges = np.linspace(*support, 30001)
    v = (edges[1:] + edges[:-1]) / 2
    rising = m(v[0]) < m(v[-1])
    bounds = [support[rising * 1], *thresholds, support[1 - rising]]
    share = np.abs(np.diff(bounds)) / np.ptp(support)
    integral = np.append(0, np.cumsum(10 / n(v))) / len(v)
    costs, own = [], np.zeros(len(v), int)
    for queue, price in enumerate([0, *prices]):
        low, high = sorted(bounds[queue : queue + 2])
        front, back = (low, high) if n(v[0]) < n(v[-1]) else (high, low)
        place = np.clip(v, low, high)
        wait = abs(np.interp(back, edges, integral) - np.interp(place, edges, integral))
        rank = share[queue + 1 :].sum() + abs(place - front) / np.ptp(support)
        costs.append(m(v) * price + 10 * rank + n(v) * wait)
        own[place == v] = queue
    costs = np.array(costs)
    return costs[own, np.arange(len(v))] - costs, own


WEIGHTS = {
    "v": lambda v: v,
    "5 - v": lambda v: 5 - v,
    "v**4": lambda v: v**4,
    "1/v**4": lambda v: v**-4,
    "12/v**3": lambda v: 12 / v**3,
    "4.2 - v": lambda v: 4.2 - v,
    "(v - 0.9)**2": lambda v: (v - 0.9) ** 2,
    "20 - v**2": lambda v: 20 - v**2,
}


@pytest.mark.parametrize(
    ("time", "money"),
    [
        ("v", "12/v**3"),
        ("v**4", "4.2 - v"),
        ("5 - v", "20 - v**2"),
        ("1/v**4", "(v - 0.9)**2"),
        ("v", "20 - v**2"),
    ],
)
def test_verdicts_agree_with_brute_force_over_all_pairs_of_queues(time, money):
    game, rng, verdicts = uniform(money, time), np.random.default_rng(5), set()
    for _ in range(12):
        gaps = np.exp(rng.uniform(-2, 2.5) + rng.normal(0, 0.7, rng.integers(1, 6)))
        prices = np.cumsum(gaps).round(3).tolist()
        pure = solve_thresholds(game, list(map(exact, prices)), 15)
        thresholds = np.array(pure.thresholds, float)
        most = brute_force(WEIGHTS[time], WEIGHTS[money], prices, thresholds)[0].max()
        found = deviation(game, prices)
        assert (found is not None) == (most > 1e-7), prices
        assert (float_check(pure.fine.converted(float_curves(game)))[0][0] > 0) == (most > 1e-7)
        assert found is None or found.gain < most + 1e-2
        verdicts.add(found is None)
    assert verdicts == {True, False}


def test_a_sliver_of_types_that_gains_only_by_skipping_a_queue_is_found():
    # The first millionth of the support hardly minds waiting, and wants the front of queue 2.
    game = uniform("20 - v", "Min(10**6*(v - 1) + 0.01, 1 + v/10**5)")
    found = deviation(game, [0.166, 0.222])
    assert (found.queue, found.better, str(found.type)) == (0, 2, "1.0")
    assert deviation(uniform("20 - v", "1 + v/10**5"), [0.166, 0.222]) is None
