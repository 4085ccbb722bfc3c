"""Using a Formula: its numerical forms, its values and its displays."""

import json
import pickle
from dataclasses import replace
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp

import symgame as sg


@pytest.fixture(scope="module")
def forms():
    return sg.derive(sg.example("three-queues"))


@pytest.fixture(scope="module")
def symbolic():
    return sg.derive(sg.Game(customers=10, support=(1, 4), time_weight="v^r", symbols=["r"]))


@pytest.mark.parametrize("given", ["14.5", 14.5, Fraction(29, 2)])
def test_fifty_digits(forms, given):
    with mpmath.workdps(70):
        right = mpmath.log(mpmath.mpf(40) / 29) / 2
        assert abs(forms.arrival_time.mpmath(50)(given) - right) < 1e-51


def test_arrays_keep_their_shape(forms):
    types = np.array([[1.0, 2.0], [10.0, 20.0]])
    assert forms.arrival_time.numpy()(types) == pytest.approx(np.log(20 / types) / 2)
    assert forms.density.numpy()(types).shape == (2, 2)


def test_arguments_by_name(forms):
    share = forms.share.mpmath(15)
    assert share(5, 15) == share(5, v_next=15) == share(**{"v_{l+1}": 15, "v_l": 5})
    assert str(share(5, 15)) == "0.5"


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda forms: forms.share.mpmath(15)(5), "v_l, v_next"),
        (lambda forms: forms.share.mpmath(15)(5, 6, v_l=1), "v_l, v_next"),
        (lambda forms: forms.share.mpmath(15)(15, 5), "greater"),
        (lambda forms: forms.share.numpy()([1, 15], 5), "greater"),
        (lambda forms: forms.arrival_time.mpmath(15)(21), "21"),
        (lambda forms: forms.arrival_time.mpmath(0), "digits"),
        (lambda forms: forms.threshold_relation.numpy(), "equation"),
        (lambda forms: forms.grade.mpmath(15), "any function"),
        (lambda forms: forms.y.substitute(epsilom=2), "epsilon"),
        (lambda forms: sg.derive().y.numpy(), "any function"),
        (lambda forms: sg.derive().y.substitute(N=2), "no game"),
    ],
)
def test_misuse(forms, use, message):
    with pytest.raises(sg.InputError, match=message):
        use(forms)


def test_a_symbol_without_a_value(symbolic):
    with pytest.raises(sg.InputError, match="no value for r"):
        symbolic.arrival_time.mpmath(15)
    assert symbolic.arrival_time.numpy(r=2)(2) == pytest.approx(10 / 3 / 4)


def test_a_value_that_the_generic_form_excludes(symbolic):
    assert "Ne(r, 1)" in map(str, symbolic.arrival_time.conditions)
    assert float(symbolic.arrival_time.mpmath(15, r=1)(2)) == pytest.approx(10 / 3 * np.log(2))


def test_substitute(forms):
    (v,) = forms.arrival_time.args
    assert forms.substitute().arrival_time.expr == sp.log(20 / v) / 2
    assert forms.arrival_time.expr.free_symbols > {v}


def test_displays(forms):
    assert forms.y.latex() == r"y(v) = \frac{\epsilon \log(B/v)}{N (B/v - 1)}"
    assert forms.y.latex() in forms.y._repr_markdown_()
    assert forms.y.latex() in forms.latex()
    assert "boundary condition" in repr(forms.waiting_cost.steps)
    data = json.loads(json.dumps(forms.to_dict()))
    assert list(data) == list(forms.formulas())
    assert "A = 0" in data["grade_revenue"]["conditions"]


def test_pickling(forms):
    assert pickle.loads(pickle.dumps(forms.y)).latex() == forms.y.latex()


def test_numerical_forms_pickle(forms):
    exact, floats = (pickle.loads(pickle.dumps(f)) for f in (forms.y.mpmath(40), forms.y.numpy()))
    assert str(exact(v=5)) == str(forms.y.mpmath(40)(5))
    assert floats([5, 7]) == pytest.approx(forms.y.numpy()([5, 7]), rel=1e-15)


def test_pickling_decides_no_condition():
    r = sp.Symbol("r", positive=True)
    formula = sg.Formula(r, (), "Rate", conditions=(sp.Gt(r, 0, evaluate=False),))
    assert pickle.loads(pickle.dumps(formula)).conditions == formula.conditions


def test_a_number_outside_the_conditions_is_refused():
    y, k = sp.symbols("y k", positive=True)
    wait = sg.Formula(y / (k - y), (y,), "Wait", conditions=(y < k, k > 1), values={k: sp.S(2)})
    assert wait.mpmath(15)(1) == wait.numpy()(1) == 1
    for use in (lambda: wait.mpmath(15)(3), lambda: wait.numpy()([1, 3])):
        with pytest.raises(sg.NoAnswerError, match="only where y < 2"):
            use()
    half = replace(wait, values={k: sp.S.Half})
    for use in (
        lambda: half.mpmath(15)("0.1"),
        lambda: replace(wait, rederive=lambda k: half).substitute(k=0.5),
    ):
        with pytest.raises(sg.NoAnswerError, match="only where 1/2 > 1"):
            use()


def test_numbers_mix_with_numpy(forms):
    time = forms.arrival_time.mpmath(30)(10)
    np.testing.assert_allclose([np.log(2) / 2], (time,))
    np.testing.assert_allclose(time, np.log(2) / 2)
    with mpmath.workdps(30):
        assert abs(np.float64(2) * time - mpmath.log(2)) < 1e-29
        assert abs(2 * np.array([time], dtype=object)[0] - mpmath.log(2)) < 1e-29


@pytest.mark.parametrize("exponent", ["0.001", "0.0000001234567"])
def test_a_density_that_is_barely_integrable(exponent):
    game = sg.Game(
        customers=1, support=(0, 1), time_weight="1 + v", distribution=f"power({exponent})"
    )
    wait = sg.derive(game).arrival_time
    with mpmath.workdps(40):
        a = mpmath.mpf(exponent)
        truth = a * (mpmath.digamma((a + 1) / 2) - mpmath.digamma(a / 2)) / 2
        assert abs(wait.mpmath(30)(0) - truth) < 1e-30
    assert wait.numpy()(0) == pytest.approx(float(truth), rel=1e-12)
