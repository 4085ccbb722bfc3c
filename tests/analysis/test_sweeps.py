"""`sweep` against a scalar root finder, `solve` and `check`."""

import csv
import io
import json
import pickle

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import beta

import symgame as sg
from symgame.equilibrium.varying import VaryingCosts
from tests.known import CASES
from tests.pricing.pricing_models import plain


@pytest.fixture(scope="module")
def game():
    return sg.load(CASES / "uniform-5-15.toml")


def threshold(price, delta=0.01):
    def residual(v):
        return (15 * np.log(15 / v) - 15 + v + 10 * delta) * price + v * np.log(15 / v) - 10

    return 15 if residual(15) >= 0 else brentq(residual, 5, 15, xtol=1e-14)


def test_a_price_sweep_agrees_with_a_root_finder_and_marks_the_assumptions(game):
    prices = np.random.default_rng(1).permutation(np.arange(4, 241) / 2)
    result = sg.sweep(game, "P1", prices)
    truth = np.array([threshold(price) for price in prices])
    assert result.interval.all()
    np.testing.assert_allclose(result.thresholds[:, 0], truth, rtol=1e-11)
    np.testing.assert_allclose(result.revenue, prices * (15 - truth), rtol=1e-10)
    least = 20 / (15 * np.log(3) - 9.9)
    assert ((result.assumptions["A2"] == "holds") == (prices > least)).all()
    assert ((result.assumptions["A3.occupied"] == "fails") == (prices >= 100)).all()
    marks = sg.sweep(game, "P_1", np.sort(prices)).marks
    assert [(x.clause, x.status, x.after, x.by, x.proved) for x in marks] == [
        ("A2", "holds", 3, 3.5, True),
        ("A3.occupied", "fails", 99.5, 100, False),
        ("A3.gap", "fails", 99.5, 100.5, False),
    ]


def test_a2_is_decided_exactly_at_its_boundary():
    game = sg.load(CASES / "uniform-0-20.toml")
    values = ["9.75", "9.75 + 10**-30", "9.8"]
    result = sg.sweep(game, "P2", values, prices=[8.75])
    assert result.assumptions["A2"].tolist() == ["fails", "holds", "holds"]


def test_tiny_shares_keep_their_digits(game):
    prices = ["99.999", "100 - 10**-12", "100 - 10**-40"]
    result = sg.sweep(game, "P1", prices)
    truth = [float(sg.solve(game, [price]).shares[1]) for price in prices]
    np.testing.assert_allclose(result.shares[:, 1], truth, rtol=1e-10)


def test_rows_where_types_mix_agree_with_solve_and_show_no_thresholds():
    game = sg.load(CASES / "uniform-0-20.toml")
    values = np.linspace(11.4, 12.6, 61)
    result = sg.sweep(game, "P2", values, prices=[11.3, 12])
    change = result.interval.argmax()
    assert change > 2 and result.interval[change:].all()
    assert not sg.solve(game, [11.3, values[change - 1]]).interval
    assert sg.solve(game, [11.3, values[change]]).interval
    assert np.isnan(result.thresholds[:change]).all()
    assert set(result.kind[:change]) == {"mixed"}
    assert result.shares[0] == pytest.approx([0.8023053744728, 0.005, 0.1926946255272], rel=1e-10)
    truth = sg.solve(game, [11.3, values[change - 2]]).shares
    np.testing.assert_allclose(result.shares[change - 2], truth, rtol=1e-10)

    rows = json.loads(json.dumps(result.to_dict(), allow_nan=False))["rows"]
    assert rows[0]["thresholds"] is None and rows[0]["shares"][0].startswith("0.80230537")
    lines = list(csv.DictReader(io.StringIO(result.to_csv())))
    assert lines[1]["v_1"] == "" and lines[0]["A2"] == "fails"
    assert float(lines[-1]["v_2"]) == pytest.approx(result.thresholds[-1, 1], rel=1e-8)
    assert "21 of 61 rows" in repr(result)


def test_a_parameter_sweep_agrees_with_a_root_finder_and_with_check(game):
    deltas = [0, 0.02, 0.06]
    result = sg.sweep(game, "delta", deltas, prices=[20])
    np.testing.assert_allclose(result.thresholds[:, 0], [threshold(20, x) for x in deltas], 1e-11)
    words = {"proved": "holds", "refuted": "fails"}
    for row, delta in enumerate(deltas):
        for clause, verdict in sg.check(game.replace(delta=delta), [20]).assumptions.items():
            assert result.assumptions[clause][row] == words[verdict.status]


def test_many_values_of_a_parameter_make_only_a_few_games(game, monkeypatch):
    made, replace = [], sg.Game.replace
    monkeypatch.setattr(sg.Game, "replace", lambda *a, **k: made.append(k) or replace(*a, **k))
    deltas = np.linspace(-0.0003, 0.0603, 203)
    result = sg.sweep(game, "delta", deltas, prices=[20])
    assert len(made) < 10
    assert result.kind[0] == "no answer" and "positive" in result.reasons[0]
    truth = [threshold(20, delta) for delta in deltas[2:]]
    np.testing.assert_allclose(result.thresholds[2:, 0], truth, rtol=1e-10)
    assert ((result.assumptions["A3.occupied"] == "fails") == (deltas > 0.05)).all()


@pytest.mark.parametrize(
    ("name", "values"),
    [("A", (1, 6)), ("B", (17, 30)), ("N", (5, 50)), ("epsilon", (0.5, 1.2))],
)
def test_constants_that_follow_the_swept_one_move_with_it(name, values):
    game = sg.example("uniform-0-20").replace(A=2, delta="1/(B - A)")
    result = sg.sweep(game, name, np.linspace(*values, 30), prices=[6, 9])
    for row in (7, 22):
        truth = sg.welfare(game.replace(**{name: result.values[row]}), [6, 9], digits=13)
        np.testing.assert_allclose(result.thresholds[row], truth.equilibrium.thresholds, 1e-10)
        np.testing.assert_allclose(result.revenue[row], float(truth.equilibrium.revenue), 1e-10)
        cost = float(truth.overall.waiting + truth.overall.rank)
        assert result.mean_cost[row] == pytest.approx(cost, rel=1e-10)


def test_no_row_is_valid_if_a_condition_speaks_of_the_type():
    # The range of a bounded g is such a condition. The first row breaks k > 0 as well.
    game = plain(money_weight="k/v^2", waiting="40*t/(1 + t)", parameters={"k": 1})
    costs = VaryingCosts(game, {game.symbol("k"): np.array([-1.0, 1.0])})
    assert costs.is_valid().tolist() == [False, False]


def test_a_value_at_which_the_closed_form_changes_is_solved_by_its_own():
    game = plain(time_weight="v^r", money_weight="12/v^3", parameters={"r": 2})
    values = [0.5, 0.7, 0.9, 1 - 1e-11, 1, 1.1, 1.3, 1.5, 2]
    result = sg.sweep(game, "r", values, prices=[7])
    for row in (1, 3, 4):
        truth = sg.solve(game.replace(r=values[row]), [7]).shares
        np.testing.assert_allclose(result.shares[row], truth, rtol=1e-10)


@pytest.mark.parametrize("model", ["uniform-5-15", "convex-rank"])
def test_the_mean_cost_is_that_of_welfare(model):
    game, prices = sg.load(CASES / f"{model}.toml"), [0.3, 0.31, 0.32, 15, 1000]
    result = pickle.loads(pickle.dumps(sg.sweep(game, "P1", prices, prices=[])))
    for row in (2, 3, 4):
        truth = sg.welfare(game, [prices[row]], digits=12).overall
        assert result.mean_cost[row] == pytest.approx(float(truth.waiting + truth.rank), rel=1e-10)


def test_the_swept_symbol_needs_no_value_and_n_scales_the_revenue():
    keys = {"support": (1, 4), "time_weight": "v", "money_weight": "N*k/v**3", "customers": 10}
    game = sg.Game(**keys, symbols=["k"], prices=[7])
    shares = sg.sweep(game, "k", [1.2]).shares[0]
    result = sg.sweep(game.replace(k=1.2), "N", [10, 30])
    np.testing.assert_allclose(result.revenue, [70 * shares[1], 210 * shares[1]], 1e-10)


def test_a_sweep_without_closed_forms_or_with_reversed_weights_agrees_with_solve():
    reversed_weights = sg.Game(
        customers=10, support=(1, 4), time_weight="v", money_weight="12/(5 - v)**3", prices=[3]
    )
    for game in (sg.load(CASES / "truncated-normal.toml").replace(prices=[15]), reversed_weights):
        result = sg.sweep(game, "P2", np.linspace(24, 60, 70))
        for row in (0, 17, 69):
            truth = sg.solve(game, result.prices[row], digits=15)
            np.testing.assert_allclose(result.shares[row], np.array(truth.shares, float), 1e-10)
            np.testing.assert_allclose(result.thresholds[row], np.array(truth.thresholds, float))


def test_a_parameter_is_never_named_like_a_price_or_a_threshold():
    game = plain(money_weight="P1*v_1/v^2", parameters={"P1": 1, "v_1": 1}, prices=[30])
    price, parameter, other = (sg.sweep(game, over, [2]) for over in ("P_1", "P1", "v_1"))
    assert price.over != parameter.over and (price.swept_price, parameter.swept_price) == (1, None)
    header = other.to_csv().splitlines()[0].split(",")
    assert len(set(header)) == len(header)


def test_rows_with_no_equilibrium_say_why(game):
    result = sg.sweep(game.replace(waiting="t/(1 + t)"), "P1", [20, 90])
    assert result.kind.tolist() == ["intervals", "no answer"]
    assert "g(t) stays below 1" in result.notes[0] and np.isnan(result.revenue[1])


def test_every_row_agrees_with_solve_on_existence():
    game = plain(money_weight="1/v^2", waiting="3*(1 - exp(-t))")
    # By hand: queue 0's first customer needs 10/3 log(v_1), which is 3 at this price.
    v = np.exp(0.9)
    last = v**2 * (10 - 10 / 3 * v * np.log(4 / v))
    result = sg.sweep(game, "P1", [35, last * (1 - 1e-9), last * (1 + 1e-9), 50, 200])
    assert result.kind.tolist() == ["intervals"] * 2 + ["no answer"] * 3
    assert [bool(why) for why in result.reasons] == [False] * 2 + [True] * 3
    assert all("no equilibrium" in why for why in result.reasons[2:])


@pytest.mark.parametrize(
    ("a", "b", "keys", "threshold"),
    [
        (15, 20, {"money_weight": "2 - v"}, lambda price: 2 - 10 / price),
        (15, 20, {"money_weight": "1 + v", "time_weight": "2 - v"}, lambda price: 10 / price - 1),
        (7, 9, {"money_weight": "2 - v"}, lambda price: 2 - 10 / price),
    ],
)
def test_shares_in_a_thin_tail_are_those_of_the_distribution(a, b, keys, threshold):
    # With hardly anyone ahead, a threshold type's m(v) P is the whole range of the rank cost.
    prices = np.array([9.9, 9.99, 10.5])
    result = sg.sweep(plain(support=(0, 1), distribution=f"beta({a}, {b})", **keys), "P1", prices)
    v = threshold(prices[:2])
    np.testing.assert_allclose(result.thresholds[:2, 0], v, rtol=1e-10)
    tails = np.minimum(beta.sf(v, a, b), beta.cdf(v, a, b))
    np.testing.assert_allclose(result.shares[:, 1], [*tails, 0], rtol=1e-9)
    for clause in ("A3.occupied", "A3.gap"):
        assert result.assumptions[clause].tolist() == ["holds", "holds", "fails"]


def test_a_share_too_small_for_a_float_still_fills_its_queue():
    result = sg.sweep(plain(distribution="normal(2, 0.03)", money_weight="1/v^2"), "P1", [144, 161])
    np.testing.assert_allclose(result.thresholds[:, 0], [np.sqrt(14.4), 4], rtol=1e-10)
    assert result.assumptions["A3.occupied"].tolist() == ["holds", "fails"]
    assert "below 1e-308" in result.notes[0]


@pytest.mark.parametrize(
    ("over", "values", "prices", "reason"),
    [
        ("delta", [0.01, -1, 0.01], [20], "must be positive"),
        ("B", [15, 2, 15], [20], "lower end"),
        ("delta", [0.01, 0, 0.01], ["2000*delta", 200], "price is 0"),
        ("P1", [20, 0, 20], None, "above the one before"),
        ("P1", [20, 200, 20], [5, 200], "above the one before"),
        ("P1", [20, 1e200, 20], None, "out of range"),
    ],
)
def test_an_invalid_value_costs_only_its_own_row(game, over, values, prices, reason):
    result = sg.sweep(game, over, values, prices=prices)
    assert result.kind.tolist() == ["intervals", "no answer", "intervals"]
    np.testing.assert_allclose(result.thresholds[:, 0], [threshold(20), np.nan, threshold(20)])
    assert reason in result.reasons[1] and reason in result.notes[0]
    rows = json.loads(json.dumps(result.to_dict(), allow_nan=False))["rows"]
    assert rows[1]["shares"] is None and rows[1]["assumptions"]["A2"] == "unknown"
    lines = csv.DictReader(io.StringIO(result.to_csv()))
    assert tuple(line["reason"] for line in lines) == result.reasons


@pytest.mark.parametrize(
    ("over", "values", "prices", "message"),
    [
        ("detla", [1], [5], "Did you mean 'delta'"),
        ("P0", [1], [5], "cannot sweep"),
        ("P3", [9], [5], "the 2 prices before it"),
        ("P1", [9, 10], [5, 8], "at P1 = 9"),
        ("P1", [0], None, "at P1 = 0"),
        ("P1", [], None, "at least one"),
        ("P1", np.array([1, np.inf]), None, "finite"),
        ("B", [2, 3], [5], "at B = 2"),
        ("delta", [1], None, "give prices"),
    ],
)
def test_bad_input_is_refused(game, over, values, prices, message):
    with pytest.raises(sg.InputError, match=message):
        sg.sweep(game, over, values, prices=prices)
