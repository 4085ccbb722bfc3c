"""`solve` on awkward models, against costs computed by plain quadrature."""

import pytest
from mpmath import mp, mpf

import symgame as sg
from tests.equilibrium.by_quadrature import Model


def case(name, prices, truth, **keys):
    keys = {"customers": 10, "support": truth.support, "time_weight": "v"} | keys
    return pytest.param(keys, prices, truth, id=name)


def same(v):
    return v


def cubic(v):
    return 12 / v**3


CASES = [
    case(
        "kinked density",
        [7, 11],
        Model((1, 4), same, cubic, lambda v: min(2 * (v - 1), 4 - v), splits=[2]),
        density="Piecewise((2*(v - 1), v < 2), (4 - v, True))",
        money_weight="12/v**3",
    ),
    case(
        "kinked weights",
        [6, 14],
        Model(
            (1, 4), lambda v: max(v, 2 * v - 3), lambda v: max(9 - 4 * v, 2 - v / 2), splits=[2, 3]
        ),
        time_weight="Max(v, 2*v - 3)",
        money_weight="Max(9 - 4*v, 2 - v/2)",
    ),
    case(
        "narrow peak",
        [3, 5],
        Model(
            (1, 150),
            same,
            lambda v: 4000 / v**2,
            lambda v: mp.exp(-2 * (v - 37) ** 2),
            splits=[25, 32, 35, 37, 39, 42, 49, 51],
        ),
        distribution="normal(37, 0.5)",
        money_weight="4000/v**2",
    ),
    case(
        "density infinite at the first type",
        [8, 16],
        Model((0, 1), lambda v: 1 + v, lambda v: 4 * mp.exp(-4 * v), lambda v: v**-0.5),
        density="1/sqrt(v)",
        time_weight="1 + v",
        money_weight="4*exp(-4*v)",
    ),
    case(
        "density infinite at the last type",
        [8, 16],
        Model((-1, 0), lambda v: 2 + v, lambda v: mp.exp(-4 * v) / 8, lambda v: (-v) ** -0.5),
        density="1/sqrt(-v)",
        time_weight="2 + v",
        money_weight="exp(-4*v)/8",
    ),
    case(
        "tiny support",
        [7, 11],
        Model(("1e-9", "4e-9"), same, lambda v: cubic(v * 10**9)),
        money_weight="12/(10**9*v)**3",
    ),
    case(
        "huge support",
        [7, 11],
        Model((10**9, 4 * 10**9), same, lambda v: cubic(v / 10**9)),
        money_weight="12/(v/10**9)**3",
    ),
    case(
        "narrow support far from zero",
        [7, 11],
        Model((10**9, 10**9 + 3), same, lambda v: cubic(v - 10**9 + 1)),
        money_weight="12/(v - 10**9 + 1)**3",
    ),
    case(
        "weights infinite at the ends",
        [30, 70],
        Model((0, 1), lambda v: 1 / (1 - v), lambda v: (1 - v) / v),
        time_weight="1/(1 - v)",
        money_weight="(1 - v)/v",
    ),
    case(
        "no closed form",
        [7, 12],
        Model((1, 4), lambda v: v + mp.log(v), cubic, lambda v: mp.exp(mp.sin(v))),
        density="exp(sin(v))",
        time_weight="v + log(v)",
        money_weight="12/v**3",
    ),
    case(
        "decreasing time weight",
        [3, 9],
        Model((1, 4), lambda v: 5 - v, cubic),
        time_weight="5 - v",
        money_weight="12/v**3",
    ),
    case(
        "increasing money weight",
        [3, 9],
        Model((1, 4), same, lambda v: cubic(5 - v), lambda v: v),
        density="v",
        money_weight="12/(5 - v)**3",
    ),
    case(
        "both weights reversed",
        [7, 12],
        Model((1, 4), lambda v: 5 - v, lambda v: cubic(5 - v), lambda v: v),
        density="v",
        time_weight="5 - v",
        money_weight="12/(5 - v)**3",
    ),
    case(
        "exponential rank cost",
        [7, 12],
        Model((1, 4), same, cubic, same, lambda F: 5 * mp.expm1(F), cdf=lambda v: (v**2 - 1) / 15),
        density="v",
        rank="5*(exp(F) - 1)",
        money_weight="12/v**3",
    ),
    case(
        "lognormal from zero, convex rank cost",
        [1, 2],
        Model(
            (0, 1),
            same,
            lambda v: 40 * (mpf(11) / 10 - v) ** 2,
            lambda v: mp.npdf(mp.log(v)) / v if v else 0,
            lambda F: 10 * F**2,
            cdf=lambda v: 2 * mp.ncdf(mp.log(v)) if v else 0,
        ),
        distribution="lognormal(0, 1)",
        rank="N*F^2",
        money_weight="40*(1.1 - v)^2",
    ),
    case(
        "concave rank cost, reversed",
        [2, 7],
        Model(
            (1, 4), same, lambda v: cubic(5 - v), h=lambda F: 10 * mp.log1p(F), cdf=lambda v: v / 3
        ),
        rank="N*log(1 + F)",
        money_weight="12/(5 - v)**3",
    ),
]


@pytest.mark.parametrize(("keys", "prices", "truth"), CASES)
def test_the_equilibrium_holds_by_quadrature(keys, prices, truth):
    result = sg.solve(sg.Game(**keys), prices, digits=20)
    assert result.interval and all(result.shares)
    with mp.workdps(44 if "sqrt" in keys.get("density", "") else 24 if truth.splits else 32):
        bounds = truth.bounds(result.thresholds)

        def cost(v, queue):
            return truth.cost(v, queue, prices, result.thresholds)

        for queue, v in enumerate(result.thresholds, 1):
            assert mp.almosteq(cost(v, queue), cost(v, queue - 1), 1e-19)
        for queue, share in enumerate(result.shares):
            assert mp.almosteq(share, truth.mass(*bounds[queue : queue + 2]), 1e-19, 0)
            v = (2 * bounds[queue] + bounds[queue + 1]) / mpf(3)
            costs = [cost(v, other) for other in range(len(prices) + 1)]
            assert result.queue(v) == queue == costs.index(min(costs))
            assert all(mp.almosteq(result.cost(v, l), x, 1e-19, 0) for l, x in enumerate(costs))
            wait = truth.rank_and_wait(v, queue, result.thresholds)[1]
            assert mp.almosteq(result.arrival_time(v), wait, 1e-19, 0)


def test_a_rank_cost_that_is_infinitely_steep_at_the_front():
    game = sg.Game(
        customers=10, support=(1, 4), time_weight="v", money_weight="12/v^3", rank="N*sqrt(F)"
    )

    def price(v):
        """Type v is last of all for nothing, or first of all after this wait."""
        wait = 10 * mp.atan(mp.sqrt(4 / v - 1)) / mp.sqrt(3 * v)
        return (10 - v * wait) / cubic(v)

    with mp.workdps(50):
        assert mp.almosteq(price(mpf(sg.solve(game, [20], digits=40).thresholds[0])), 20, 1e-38)
    prices = [*range(5, 53, 3), 53.2, 53.3]
    swept = sg.sweep(game, "P1", prices).thresholds[:, 0]
    assert [float(price(mpf(v))) for v in swept] == pytest.approx(prices, rel=1e-10)
