import json
import pickle

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import symgame as sg
from symgame.analysis import one_queue as module
from symgame.closed_forms.checks import Checked
from symgame.equilibrium.one_expression.ode import Arrivals
from symgame.equilibrium.one_expression.regret import measure_regret
from symgame.theory.one_expression import Order, Problem
from symgame.theory.one_expression_forms import Candidate

FIRST_PRICE = "-(v - t)*(1 - F)^(k - 1)"
v, k, r = sp.symbols("v k r", positive=True)


def assert_digits(value, truth, digits):
    with mpmath.workdps(digits + 20):
        assert abs(value / mpmath.mpf(sp.N(truth, digits + 20)) - 1) < mpmath.mpf(10) ** -digits


def in_order(problem):
    return Order(problem, problem.orders()[0])


def first_price(bidders, support=(0, 1), **types):
    return in_order(Problem(FIRST_PRICE, support, types, {"k": bidders}, None))


@pytest.mark.parametrize("bidders", [2, 3, 10])
def test_first_price_auction(bidders):
    auction = sg.one_queue(FIRST_PRICE, support=(0, 1), parameters={"k": bidders})
    values = np.linspace(0, 1, 7)
    assert auction.first == "high"
    assert auction.regret < 1e-14
    assert_digits(
        auction.arrival_time.mpmath(50)("0.4"), sp.Rational(2 * bidders - 2, 5 * bidders), 50
    )
    np.testing.assert_allclose(
        auction.arrival_time.numpy()(values), values * (1 - 1 / bidders), 1e-12
    )


@pytest.mark.parametrize(
    ("cost", "options", "bid"),
    [
        (FIRST_PRICE, {}, v * (k - 1) / k),
        (-(sp.Symbol("v") - sp.Symbol("t")) * (1 - sp.Symbol("F")) ** (k - 1), {}, v * (k - 1) / k),
        ("-(1 - v - t)*(1 - F)^(k - 1)", {}, (1 - v) * (k - 1) / k),
        ("-log(v - t) - (k - 1)*log(1 - F)", {}, v * (k - 1) / k),
        (FIRST_PRICE, {"support": (1, 2)}, v - (v - 1) / k),
        (FIRST_PRICE, {"cdf": "v^2"}, v * (2 * k - 2) / (2 * k - 1)),
        ("-(v - t)^r*(1 - F)^(k - 1)", {"symbols": ["k", "r"]}, v * (k - 1) / (k - 1 + r)),
        ("t - v*(1 - F)^(k - 1)", {}, v**k * (k - 1) / k),
    ],
    ids=["uniform", "sympy", "reversed", "log", "shifted", "power", "risk-averse", "all-pay"],
)
def test_published_bids_for_any_number_of_bidders(cost, options, bid):
    auction = sg.one_queue(cost, **{"support": (0, 1), "symbols": ["k"], **options})
    assert sp.simplify(auction.arrival_time.expr - bid) == 0
    assert (k > 1) in auction.arrival_time.conditions
    assert auction.regret is None


def test_normal_values_against_the_textbook_integral():
    auction = sg.one_queue(
        FIRST_PRICE, support=(0, 1), distribution="normal(0.5, 0.2)", parameters={"k": 4}
    )
    with mpmath.workdps(40):

        def win(x):
            return (mpmath.ncdf(5 * x - 2.5) - mpmath.ncdf(-2.5)) ** 3

        bid = 0.75 - mpmath.quad(win, [0, 0.75]) / win(mpmath.mpf(0.75))
    assert_digits(auction.arrival_time.mpmath(30)(0.75), sp.Float(bid, 40), 30)


@pytest.mark.parametrize(
    "model",
    [
        {"support": (0, 20), "time_weight": "v", "waiting": "t", "rank": "10*F"},
        {
            "support": (1, 10),
            "time_weight": "v",
            "waiting": "t^2",
            "rank": "180*F",
            "density": "exp(-(v - 4)^2/8)",
        },
        {"support": (0, 1), "time_weight": "1/(1 - v)", "waiting": "t", "rank": "log(F)"},
        {"support": (1, 2), "time_weight": "1/v", "waiting": "exp(t) - 1 - t", "rank": "F^2"},
    ],
    ids=["paper", "normal", "attrition", "implicit"],
)
def test_separable_costs_agree_with_derive(model):
    cost = "{rank} + ({time_weight})*({waiting})".format(**model)
    ours = sg.one_queue(cost, support=model["support"], density=model.get("density")).arrival_time
    theirs = sg.derive(sg.Game(customers=1, **model)).arrival_time
    types = np.linspace(*model["support"], 6)
    np.testing.assert_allclose(ours.numpy()(types), theirs.numpy()(types), 1e-12)
    assert str(ours.mpmath(40)(types[2])) == str(theirs.mpmath(40)(types[2]))


def test_a_separable_cost_has_the_first_order_condition_of_its_game():
    game = sg.Game(customers=1, support=(1, 2), time_weight="v", waiting="t^2", rank="F^3")
    ours = sg.one_queue("F^3 + v*t^2", support=(1, 2)).first_order_condition
    assert ours.expr == sg.derive(game).first_order_condition.expr


def test_a_cost_with_a_kink_in_the_wait():
    times = sg.one_queue("F^2 + (1 + v)*Max(t, 2*t - 1/10)", support=(0, 1)).arrival_time
    level = 2 * (1 - v) - 2 * sp.log(2 / (1 + v))
    truth = sp.Min(level, (level + sp.Rational(1, 10)) / 2)
    for value in (sp.Rational(1, 5), sp.Rational(19, 20)):
        assert_digits(times.mpmath(15)(value), truth.subs(v, value), 14)


def test_constant_absolute_risk_aversion():
    # exp(T) obeys a linear equation, which gives this.
    bid = sp.log(2 * (sp.exp(v) * (v - 1) + 1) / v**2)
    auction = sg.one_queue("-(1 - exp(t - v))*(1 - F)^2", support=(0, 1))
    f = auction.arrival_time.mpmath(40)
    for value in (sp.Rational(1, 10**12), sp.Rational(2, 5), 1):
        assert_digits(f(value), bid.subs(v, value), 40)
    assert f(0) == 0


def test_an_equation_with_no_closed_form_against_runge_kutta():
    result = sg.one_queue(
        "F + F*t^2 + v*t + sin(t)/3", support=(1, 2), distribution="triangular(1.3)"
    )

    def slope(x, t):
        below = x < 1.3
        density = 2 * (x - 1) / 0.3 if below else 2 * (2 - x) / 0.7
        ahead = (x - 1) ** 2 / 0.3 if below else 1 - (2 - x) ** 2 / 0.7
        return -(1 + t**2) * density / (2 * ahead * t + x + np.cos(t) / 3)

    types = np.linspace(2, 1, 201)
    truth = solve_ivp(
        slope, (2, 1), [0], "DOP853", types, rtol=1e-13, atol=1e-16, max_step=0.005
    ).y[0]
    assert (result.first, result.arrival_time.lhs) == ("low", None)
    np.testing.assert_allclose(result.arrival_time.numpy()(types), truth, 1e-9)
    assert json.loads(json.dumps(result.to_dict()))["first"] == "low"
    assert "solved numerically" in repr(result)
    assert "frac" in result._repr_markdown_()


@pytest.mark.parametrize(
    ("order", "value", "bid"),
    [
        (first_price(50), "0.4", sp.Rational(49, 125)),
        (first_price("1.2"), "0.6", sp.Rational(1, 10)),
        (first_price(3, (1, 2)), 1, 1),
        (first_price(3, (0, 10**9), density="v"), 5, 4),
    ],
    ids=["stiff", "slow", "start-above-zero", "wide"],
)
def test_the_solver_leaves_a_singular_start(order, value, bid):
    assert_digits(Arrivals(order, 25)(value), bid, 25)


def test_the_solver_sees_an_endless_wait():
    order = in_order(Problem("10*F + v*t^2", (0, 20), {}, None, None))
    arrivals = Arrivals(order, 15)
    assert (arrivals(0), arrivals(20)) == (mpmath.inf, 0)
    assert_digits(arrivals("1e-30"), sp.sqrt(sp.log(20 * sp.Integer(10) ** 30) / 2), 15)


def test_a_wrong_closed_form_is_not_shown(monkeypatch):
    wrong = Candidate(Checked(v * sp.Rational(2, 3) + v**2 / 10**9), "Guess")
    monkeypatch.setattr(module, "candidates", lambda order: iter([wrong]))
    bid = sg.one_queue(FIRST_PRICE, support=(0, 1), parameters={"k": 3}).arrival_time
    assert bid.lhs is None
    assert str(bid.mpmath(15)("0.3")) == "0.2"


def test_the_deviation_check_catches_a_slightly_wrong_bid():
    with pytest.raises(sg.NoAnswerError, match="gains"):
        measure_regret(first_price(3), lambda types: 0.667 * types)


def test_no_equilibrium_without_single_crossing():
    with pytest.raises(sg.NoAnswerError, match="no equilibrium: type"):
        sg.one_queue("F + t*(1 + (v - 1/2)^2)", support=(0, 1))


def test_values_given_later_are_checked():
    bid = sg.one_queue(FIRST_PRICE, support=(0, "B"), symbols=["k"]).arrival_time
    assert bid.numpy(k=4, B=8)([2, 8]).tolist() == [1.5, 6]
    with pytest.raises(sg.InputError, match="no value for"):
        bid.mpmath(20)
    with pytest.raises(sg.InputError, match="must rise with the fraction"):
        bid.mpmath(20, k=0.5, B=1)
    with pytest.raises(sg.InputError, match="no parameter 'q'"):
        bid.mpmath(20, q=2)


@pytest.mark.parametrize(
    ("cost", "message"),
    [
        ("(v - t)*(1 - F)", "minus sign"),
        ("F + t", "has no v"),
        ("v*(F + t)", "same rate"),
        ("F + w*t", "w"),
        ("F + v*sqrt(-1 - t)", "no real value"),
    ],
)
def test_bad_costs_are_refused(cost, message):
    with pytest.raises(sg.InputError, match=message):
        sg.one_queue(cost, support=(1, 2))


@pytest.mark.parametrize(
    ("cost", "support"),
    [
        ("F + v*(1 - exp(-t))", (0, 10)),
        ("F + v*t/(1 + t)", (0, 1000)),
        ("F + F^2 + v*(1 + F)*(1 - exp(-t))", (0, 40)),
        ("v*t - log(1 - F)", (1, 2)),
    ],
)
def test_no_equilibrium_however_few_types_lack_a_time(cost, support):
    with pytest.raises(sg.NoAnswerError, match="no equilibrium"):
        sg.one_queue(cost, support=support)


def test_a_bounded_cost_that_reaches_far_enough():
    times = sg.one_queue("F + F^2 + v*(1 + F)*(1 - exp(-t))", support=(4, 10)).arrival_time

    def slope(v, level):
        ahead = (v - 4) / 6
        return -(1 + 2 * ahead + v * level) / (6 * v * (1 + ahead))

    level = solve_ivp(slope, (10, 5), [0], rtol=1e-11, atol=1e-13).y[0, -1]
    assert times.numpy()(5) == pytest.approx(-np.log1p(-level), 1e-9)


def test_conditions_hold_the_order_of_arrival_and_the_reach_of_the_cost():
    formula = sg.one_queue(
        "F + k*v^r*t/(1 + t)", support=(1, 2), parameters={"k": 1, "r": 2}
    ).arrival_time
    met = [
        all(case.subs({k: scale, r: power}) for case in formula.conditions)
        for scale, power in ((0.6, 2), (0.4, 2), (9, -1))
    ]
    assert met == [True, False, False]


def test_mpmaths_global_precision_changes_no_number():
    with mpmath.workdps(10):
        result = sg.one_queue("k*F + v*t + t^2", support=(1, 4), parameters={"k": 10})
        assert result.arrival_time.numpy()(2.1) == pytest.approx(
            1.4098579276272738, rel=1e-14, abs=0
        )


def test_nearly_all_types_at_one_end():
    result = sg.one_queue("t - v*(1 - F)^2", support=(0, 1), distribution="power(0.001)")
    assert result.arrival_time.numpy()(0.5) == pytest.approx(0.002 / 1.002 * 0.5**1.002)


@pytest.mark.parametrize("cost", ["k*F + v*t", "k*F + v*t + t^2"])
def test_a_result_and_its_functions_can_be_pickled(cost):
    result = sg.one_queue(cost, support=(1, 4), parameters={"k": 10})
    copy, times = pickle.loads(pickle.dumps(result)), result.arrival_time
    assert copy.to_dict() == result.to_dict()
    assert copy.arrival_time.mpmath(10, k=3)(2) == times.mpmath(10, k=3)(2)
    for function in (times.mpmath(10), times.numpy()):
        assert pickle.loads(pickle.dumps(function))(2) == function(2)


def test_an_auction_whose_values_have_no_upper_end():
    auction = sg.one_queue("-(v - t)*(1 - F)^2", support=(1, "oo"), distribution="pareto(1, 2)")
    # The mean of the best rival value, given that it is lower.
    assert auction.arrival_time.numpy()([3, np.inf]) == pytest.approx([7 / 4, 8 / 3], rel=1e-12)
    assert auction.regret < 1e-12


@pytest.mark.parametrize(
    ("cost", "types", "truth", "at_infinity"),
    [
        (
            "-(1 - exp(t - v))*(1 - F)^2",
            {"density": "exp(-v)"},
            sp.log(2 * (v - 1 + sp.exp(-v)) / (1 - sp.exp(-v)) ** 2),
            np.inf,
        ),
        ("F + exp(v)*t", {"density": "exp(-v)"}, sp.exp(-2 * v) / 2, 0),
    ],
)
def test_the_ode_on_types_with_no_upper_end(cost, types, truth, at_infinity):
    solver = Arrivals(in_order(Problem(cost, (0, "oo"), types, None, None)), 15)
    for place in (3, 60):
        assert_digits(solver(place), truth.subs(v, place), 14)
    assert solver(np.inf) == at_infinity
