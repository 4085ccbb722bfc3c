"""Types with no upper end, against plain quadrature and root finding."""

import numpy as np
import pytest
from mpmath import exp, inf, log, mp, mpf

import symgame as sg
from symgame.equilibrium.adapter import FloatCosts, PreciseCosts
from symgame.equilibrium.thresholds.threshold_search import locate
from symgame.equilibrium.varying import VaryingCosts

BASE = {"customers": 10, "support": (1, "oo"), "time_weight": "v", "money_weight": "1/v"}
FROM_0 = {"support": (0, "oo")}


def game(**changes):
    return sg.Game(**BASE | changes)


def threshold(price, low, density, near, n=lambda v: v, m=lambda v: 1 / v):
    """With two queues: the type that is first in one and last in the other, and the upper mass."""

    def beyond(f, v):
        size = density(near)
        return size * mp.quad(lambda x: f(x) / size, [v, 2 * near, 8 * near, 64 * near, inf])

    def below(f, v):
        return mp.quad(f, [low, v])

    total = below(density, near) + beyond(density, near)

    def excess(v):
        if n(near) < n(2 * near):
            return m(v) * price - 10 + 10 * n(v) * beyond(lambda x: density(x) / n(x), v) / total
        return m(v) * price - 10 + 10 * n(v) * below(lambda x: density(x) / n(x), v) / total

    root = mp.findroot(excess, (near, near * (1 + mpf(10) ** -7)), maxsteps=2)
    return root, beyond(density, root) / total


@pytest.mark.parametrize(
    ("changes", "price", "density", "weights"),
    [
        (
            {**FROM_0, "distribution": "gamma(5/2, 1/1000)"},
            "0.02",
            lambda v: v**1.5 * exp(-1000 * v),
            {},
        ),
        (
            {**FROM_0, "distribution": "lognormal(14, 1/2)"},
            "12000000",
            lambda v: exp(-2 * (log(v) - 14) ** 2) / v,
            {},
        ),
        ({"distribution": "normal(10, 2)"}, "70", lambda v: exp(-((v - 10) ** 2) / 8), {}),
        (
            {"density": "v^-3", "time_weight": "1 + v"},
            "12",
            lambda v: v**-3,
            {"n": lambda v: 1 + v},
        ),
        (
            {"density": "exp(-v/2)", "rank_weight": "v", "time_weight": "v^3", "money_weight": "1"},
            "30",
            lambda v: exp(-v / 2),
            {"n": lambda v: v**2},
        ),
        (
            {"density": "v^-2", "time_weight": "1/v", "money_weight": "v"},
            "2",
            lambda v: v**-2,
            {"n": lambda v: 1 / v, "m": lambda v: v},
        ),
    ],
    ids=["gamma", "lognormal", "normal", "pareto", "rank weight", "falling time weight"],
)
def test_two_queues_on_each_kind_of_tail(changes, price, density, weights):
    own = game(**changes)
    result = sg.solve(own, [price], digits=18)
    with mp.workdps(22):
        near = mpf(float(result.thresholds[0]))
        root, upper = threshold(mpf(price), int(own.support[0]), density, near, **weights)
        assert abs(result.thresholds[0] / root - 1) < 1e-17
        assert abs(result.shares[own.money_direction < 0] / upper - 1) < 1e-17


def test_a_share_far_out_in_the_tail_keeps_its_digits():
    result = sg.solve(game(density="exp(-v/2)"), [5000], digits=30)
    with mp.workdps(50):
        assert abs(result.shares[1] / exp(-mpf(499) / 2) - 1) < 1e-29


def test_a_queue_that_only_the_limit_of_the_money_weight_shows_to_be_used():
    result = sg.solve(game(density="v^-3", money_weight="1/log(1 + v)"), [1000], digits=20)
    with mp.workdps(30):
        assert abs(result.thresholds[0] / exp(100) - 1) < 1e-19


def test_a_price_that_only_the_limit_of_the_types_would_pay():
    assert sg.solve(game(density="exp(-v)", money_weight="1 + 1/v"), [10]).shares == (1, 0)


@pytest.mark.parametrize("low", [-3, 0, 10**6])
@pytest.mark.parametrize("sign", [1, -1])
def test_positions_and_types_are_inverse(low, sign):
    own = game(support=(low, "oo"), density="exp(A - v)", time_weight="v + 4", money_weight="1")
    for costs in FloatCosts(own, sign=sign), PreciseCosts(own, 30, sign=sign):
        types = costs.numbers([low, low + 0.25, low + 3, low + 1000, np.inf])
        positions = costs.positions(types)
        assert [*positions[[0, -1]]] == [costs.start, costs.end][::sign]
        assert costs.types(positions).astype(float) == pytest.approx(types.astype(float), rel=1e-9)
        step = np.diff(costs.types(positions[2] + costs.numbers([-1e-4, 1e-4])))[0] / 2e-4
        assert float(costs.stride(positions[2])) == pytest.approx(sign * float(step), rel=1e-5)


def test_a_wait_whose_closed_form_cancels_is_right_far_out():
    costs = FloatCosts(game(density="v^-3", time_weight="1 + v"))
    at = costs.positions(np.array([1e5, 1e9]))
    waits = costs.evaluate("queue_waiting_cost", (at, at, costs.end))
    assert waits == pytest.approx(20 / 3 * costs.types(at) ** -3, rel=1e-4, abs=0)


@pytest.mark.parametrize("name", ["A", "c"])
def test_rows_that_differ_in_a_constant_are_those_of_their_own_games(name):
    own, values = game(density="v^-3", money_weight="c/v", parameters={"c": 1}), np.array([1, 1.5])
    costs = VaryingCosts(own, {own.symbol(name): values})
    bounds, _ = locate(costs, np.array([[0, 30.0]] * 2))
    for value, found in zip(values, costs.types(bounds[:, 1]), strict=True):
        low, weight = (value, 1) if name == "A" else (1, value)
        # The threshold's equation is 30 c/v = 10 - (20/3) (A/v)^2.
        assert found == pytest.approx(np.roots([10, -30 * weight, -20 / 3 * low**2]).max(), 1e-10)
