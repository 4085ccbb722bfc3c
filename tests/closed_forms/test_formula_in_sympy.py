"""A Formula called, differentiated, compared and given to SymPy."""

import pickle
from dataclasses import replace

import pytest
import sympy as sp

import symgame as sg


@pytest.fixture(scope="module")
def forms():
    return sg.derive(sg.example("three-queues"))


def test_every_spelling_of_a_symbol_is_the_same(forms):
    game, wait = forms.game, forms.arrival_time
    slope = -game.N / (game.v * (game.B - game.A))
    for v in ("v", sp.Symbol("v"), game.v):
        assert wait(v) == wait(v=v) == wait.expr == sp.sympify(wait)
        assert wait.diff(v) == sp.diff(wait, v) == slope
        assert wait.diff(v, 2) == -slope / game.v
        assert v * wait == wait * v == game.v * wait.expr
        assert v - wait == game.v - wait.expr
        assert (wait <= v) == (v >= wait) == (wait.expr <= game.v)
    assert wait - forms.waiting_cost == 0
    assert {wait: 1}[replace(wait)] == 1
    assert wait != forms.y


def test_a_call_is_exact_and_takes_limits_at_the_ends(forms):
    assert forms.arrival_time.substitute()(2.5) == sp.log(8) / 2
    assert forms.share.substitute()(5, v_next="B") == sp.Rational(3, 4)
    assert forms.y.substitute()(20) == sp.Rational(1, 10)
    assert str(forms.y("B")) == "epsilon/N"
    assert forms.arrival_time.substitute()(0) == sp.oo


def test_a_call_captures_no_variable_of_integration():
    wait = sg.derive(rank="linear").waiting_cost
    x = sp.Symbol("x")
    assert x in wait(x).free_symbols
    assert sg.derive().density(3).has(sp.Subs)


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda forms: forms.arrival_time(25), r"outside \[0, 20\]"),
        (lambda forms: forms.arrival_time("B + 1"), "outside"),
        (lambda forms: forms.share(9, 3), "greater"),
        (lambda forms: forms.ode(3), "equation"),
        (lambda forms: forms.y.diff("epsilom"), "Did you mean 'epsilon'"),
        (lambda forms: forms.y.substitute().diff("N"), "before substitute"),
        (lambda forms: forms.grade_revenue.diff("A"), "only where A = 0"),
        (lambda forms: replace(forms.y, conditions=(forms.game.v < 4,))(5), "only where v < 4"),
    ],
)
def test_no_false_value_is_given(forms, use, message):
    with pytest.raises(sg.SymgameError, match=message):
        use(forms)


@pytest.mark.parametrize(("proved", "status"), [(True, "proved"), (False, "checked numerically")])
def test_a_formula_says_how_sure_it_is_only_when_asked(forms, proved, status):
    asked = []
    formula = replace(forms.y, prover=lambda: asked.append(1) or proved)
    formula.latex(), formula(3)
    assert not asked
    assert formula.status == formula.to_dict()["status"] == status
    assert status in repr(formula)
    assert len(asked) == 1
    assert pickle.loads(pickle.dumps(forms.y))(3) == forms.y(3)
