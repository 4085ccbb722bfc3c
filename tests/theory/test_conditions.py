"""Wherever a formula's conditions hold it is the equilibrium, and every verb agrees if none is."""

import random

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad

import symgame as sg
from symgame.notation.substitution import put


def game(**changes):
    return sg.Game(**{"customers": 10, "support": (1, 4), "time_weight": "v"} | changes)


def holds(formula, model, **changes):
    values = model.values | {model.symbol(name): sp.S(x) for name, x in changes.items()}
    try:
        return all(bool(put(case, values)) for case in formula.conditions)
    except TypeError:  # A side is not real.
        return False


@pytest.mark.parametrize(
    ("changes", "field", "inside", "outside"),
    [
        ({"time_weight": "v^r", "parameters": {"r": 2}}, "waiting_cost", {"r": 3}, {"r": -1}),
        ({"time_weight": "v^r", "parameters": {"r": -2}}, "cost", {"r": -3}, {"r": 2}),
        ({"time_weight": "v^(r - 2)", "symbols": ["r"]}, "cost", {"r": 4}, {"r": 1}),
        ({"time_weight": "v - c", "parameters": {"c": -1}}, "cost", {"c": 0}, {"c": 2}),
        ({}, "waiting_cost", {"A": 2}, {"A": -1}),
        ({"waiting": "t^r", "parameters": {"r": 2}}, "waiting_cost", {"r": 1}, {"r": -1}),
        ({"waiting": "t + a*t^2", "parameters": {"a": 1}}, "cost", {"a": 2}, {"a": -1}),
        ({"waiting": "c*t/(1 + t)", "parameters": {"c": 9}}, "cost", {"c": 5}, {"c": 4}),
        ({"rank": "F - a*F^2", "parameters": {"a": 0.25}}, "cost", {"a": 0.5}, {"a": 0.6}),
        ({"rank": "exp(1/(c - F))", "parameters": {"c": 2}}, "ode", {"c": 3}, {"c": 1}),
        ({"money_weight": "c - v", "parameters": {"c": 9}}, "price_gap", {"c": 4}, {"c": 3}),
        ({"money_weight": "v^k", "parameters": {"k": -2}}, "y", {"k": -3}, {"k": 2}),
        ({"density": "1 + a*v", "parameters": {"a": -0.1}}, "cdf", {"a": -0.25}, {"a": -0.3}),
        ({"time_weight": "2 + sin(v/3)"}, "waiting_cost", {"B": 3}, {"B": 6}),
    ],
)
def test_conditions_end_where_the_theory_does(changes, field, inside, outside):
    model = game(**changes)
    formula = getattr(sg.derive(model), field)
    assert holds(formula, model, **inside)
    assert not holds(formula, model, **outside)


def test_wherever_the_conditions_hold_the_wait_is_that_of_quadrature():
    model = game(
        time_weight="v^r", density="1 + a*v", waiting="c*t/(1 + t)",
        parameters={"r": 3, "a": -0.1, "c": 9},
    )  # fmt: skip
    formula, draw, met = sg.derive(model).arrival_time, random.Random(1), 0
    for _ in range(150):
        r, a, c, A = (
            sp.Rational(draw.randint(*ends), 20)
            for ends in ((-30, 90), (-9, 3), (-9, 90), (-9, 40))
        )
        values = {"r": r, "a": a, "c": c, "A": A}
        if not holds(formula, model, v=3, **values):
            continue
        met += 1
        point = model.values | {model.symbol(name): x for name, x in (values | {"v": 3}).items()}
        r, a, c, A = map(float, (r, a, c, A))
        assert min(r, A, c) > 0
        assert 1 + 4 * a >= 0
        mass = quad(lambda x, a: 1 + a * x, A, 4, (a,))[0]
        first, own = (
            10 * quad(lambda x, a, r: (1 + a * x) / x**r, v, 4, (a, r))[0] / mass for v in (A, 3)
        )
        assert first <= c
        assert float(put(formula.expr, point)) == pytest.approx(own / (c - own))
    assert met >= 5


@pytest.mark.parametrize("waiting", ["t/(1 + t)", "sqrt(t)/(1 + sqrt(t))", "tanh(t)"])
def test_every_verb_finds_no_equilibrium_where_g_stays_too_low(waiting):
    model = game(money_weight="1/v^2", waiting=waiting)
    forms = sg.derive(model)
    assert not holds(forms.arrival_time, model, v=2)
    for call in (
        lambda: forms.arrival_time.mpmath()(2),
        lambda: forms.arrival_time.numpy()([3.9]),
        lambda: forms.cost.mpmath()(2),
        lambda: forms.queue_arrival_time.mpmath()(3.9, 1, 4),
        lambda: sg.solve(model, [40]),
        lambda: sg.one_queue(f"10*F + v*({waiting})", support=(1, 4)),
    ):
        with pytest.raises(sg.NoAnswerError, match="there is no equilibrium"):
            call()
    checked = sg.check(model, [40])
    assert not checked
    for clause in ("A3.occupied", "A3.gap"):
        assert checked[clause].status == "unknown"
        assert "there is no equilibrium" in checked[clause].reason
    assert "there is no equilibrium" in sg.check(model).notes[0]


def test_no_formula_where_being_last_is_infinitely_bad():
    with pytest.raises(sg.NoAnswerError, match="there is no equilibrium"):
        sg.derive(game(rank="tan(pi*F/2)")).arrival_time  # noqa: B018


def test_a_short_queue_has_times_where_a_long_one_has_none():
    forms = sg.derive(game(money_weight="1/v^2", waiting="t/(1 + t)"))
    level = 10 / 3 * np.log(4 / 3.7)
    assert forms.queue_arrival_time.numpy()(3.7, 3.5, 4) == pytest.approx(level / (1 - level))


def test_a3_is_open_while_the_bound_of_g_has_no_value():
    model = game(money_weight="1/v^2", waiting="c*t/(1 + t)", symbols=["c"])
    assert sg.check(model, [40])["A3.occupied"].status == "unknown"
    assert sg.check(model.replace(c=4), [40])["A3.occupied"].status == "proved"


def test_few_digits_do_not_hide_that_g_falls_short():
    # The first customer needs 10 log(4)/3 = 4.62098.
    with pytest.raises(sg.NoAnswerError, match="there is no equilibrium"):
        sg.solve(game(waiting="4.6209*t/(1 + t)"), digits=3)
    assert not sg.solve(game(waiting="4.621*t/(1 + t)"), digits=3).notes


def test_a_wait_may_be_longer_than_with_one_queue_and_y_still_bounds_it():
    model = game(money_weight="1/v", rank="N*F^2")
    wait = sg.solve(model, [25], digits=10).arrival_time(1)
    assert sg.solve(model, [], digits=10).arrival_time(1) < wait < 20 * np.log(4) / 3
    assert "with the rank cost at its steepest" in sg.derive(model).y.steps[-2].words
