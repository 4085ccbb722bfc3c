"""Using a Formula: its numerical forms, its values and its displays."""

import json
import pickle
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
