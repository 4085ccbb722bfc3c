"""Checked integration and inversion, on the inputs where SymPy alone misleads."""

import mpmath
import pytest
import sympy as sp

from symgame.closed_forms import antiderivatives, integration
from symgame.closed_forms import sample_values as sampling
from symgame.closed_forms.checks import has_limit, is_antiderivative
from symgame.closed_forms.integration import Integrator
from symgame.closed_forms.inversion import invert
from symgame.closed_forms.sample_values import Setting
from symgame.evaluation.to_ball import ball, to_ball
from symgame.evaluation.to_mpmath import to_mpmath
from symgame.evaluation.to_numpy import to_numpy
from symgame.notation.inverse import Inverse

x, v, k, t, y = sp.symbols("x v k t y", positive=True)
R = sp.Rational


def integrate(integrand, high, low=0, **values):
    own = {k: sp.S(values["k"])} if values else {}
    inside = {v: sp.S(low + high) / 2}
    points = ({**own, **inside}, {**{s: n * R(11, 10) for s, n in own.items()}, **inside})
    result = Integrator(Setting(own, points, frozenset({v}))).definite(
        integrand, x, v, high, (low, high)
    )
    return result, result.expr.xreplace(own)


@pytest.mark.parametrize(
    ("integrand", "high", "at", "right"),
    [
        (1 / (x**2 + x + k), 2, 1, 0.2195381365),
        (-sp.sqrt(1 - x) * sp.log(1 - x), 1, R(1, 4), 0.4132451261),
        (1 / (3 - x), 2, 1, 0.6931471806),
        (sp.exp(-x) / x, 3, 1, 0.2063355533),
    ],
)
def test_where_sympy_is_wrong_or_complex(integrand, high, at, right):
    _, closed = integrate(integrand, high, k=1)
    assert not closed.has(sp.Integral, sp.I, sp.exp_polar)
    assert float(to_mpmath(closed, [v], 15)(at)) == pytest.approx(right, abs=1e-10)
    assert to_numpy(closed, [v])(float(at)) == pytest.approx(right, abs=1e-10)
    assert float(to_ball(closed, [v])(ball(sp.S(at)))) == pytest.approx(right, abs=1e-10)


def test_no_nan_at_the_end_point():
    _, closed = integrate(sp.sqrt(1 - x) / x, 1)
    assert to_mpmath(closed, [v], 15, domain={v: (0, 1)})(1) == 0


@pytest.mark.parametrize(
    "integrand",
    [
        x**2 * (1 - x / 4) ** 3 / (1 + x**2),
        (x + 1) ** 2 * sp.exp(-k * x),
        x**2 * sp.exp(-((x - 1) ** 2) / k),
        x * sp.exp(x**2 + x),
        sp.exp(-50 * (x + 1) ** 2),
        x ** (k - 1) * sp.exp(-x / 2),
        x ** (-k) * sp.exp(-x),
        sp.exp(-x) / (x + 1) ** 3,
        sp.exp(-((sp.log(x) - 1) ** 2)) / x**2,
        x * sp.log(4 / x) ** 2,
        sp.exp(-(x**k)),
        1 / sp.log(x + 2),
        2**x * x,
        x / sp.sqrt(3 - x),
        1 / ((x + 1) * (x + k)),
        sp.Abs(x - k) / (x + 1),
        sp.Piecewise((1, x < 1), (x, x < 2), (0, True)),
        sp.Max(x, 2 * x - 2),
    ],
    ids=str,
)
def test_closed_forms_agree_with_quadrature_under_every_evaluator(integrand):
    _, closed = integrate(integrand, 3, k=R(13, 10))
    assert not closed.has(sp.Integral)
    number = sp.lambdify(x, integrand.subs(k, R(13, 10)), "mpmath")
    with mpmath.workdps(30):
        scale = number(mpmath.mpf(0.25))
        edges = [0.25, 0.3, 0.5, 1, mpmath.mpf("1.3"), 2, 3]
        right = float(mpmath.quad(lambda s: number(s) / scale, edges) * scale)
    close = pytest.approx(right, rel=1e-10, abs=0)
    assert float(to_mpmath(closed, [v], 15)(R(1, 4))) == close
    assert to_numpy(closed, [v])(0.25) == close
    assert float(to_ball(closed, [v])(ball(R(1, 4)))) == close


@pytest.mark.parametrize("name", sorted(sampling.FUNCTIONS))
def test_every_function_that_a_closed_form_may_hold_can_be_evaluated(name):
    form = getattr(sp, name)(*{"uppergamma": [R(-1, 3)], "lowergamma": [R(1, 3)]}.get(name, []), v)
    close = pytest.approx(float(form.subs(v, R(1, 4))), rel=1e-12)
    assert float(sampling.value(form, {v: R(1, 4)})) == close
    assert float(to_mpmath(form, [v], 15)(R(1, 4))) == close
    assert to_numpy(form, [v])(0.25) == close
    assert float(to_ball(form, [v])(ball(R(1, 4)))) == close


def test_a_generic_form_states_its_condition():
    result, closed = integrate(x**-k, 2, k=2)
    assert result.conditions == (sp.Ne(k, 1),)
    assert closed.subs(v, 1) == R(1, 2)


def test_a_special_value_gets_its_own_form():
    result, closed = integrate(x**-k, 2, k=1)
    assert result.conditions == (sp.Eq(k, 1),)
    assert closed.subs(v, 1) == sp.log(2)


def test_no_closed_form():
    result, closed = integrate(sp.exp(-((x - 4) ** 2) / 8) / x**2, 10, 1)
    assert isinstance(closed, sp.Integral)
    assert "no closed form" in result.notes[0]


def test_a_search_that_is_cut_short(monkeypatch):
    monkeypatch.setattr(antiderivatives, "_CALLS", 100)
    result, closed = integrate((x + 17) ** x, 2)
    assert isinstance(closed, sp.Integral)
    assert "cut short" in result.notes[0]


@pytest.mark.parametrize(
    "wrong",
    [
        sp.S.Zero,
        sp.log(x + 1) * (1 + R(1, 10**20)),
        sp.log(x + 1) + sp.atan(x - R(7, 5)) + sp.atan(1 / (x - R(7, 5))),
        sp.log(x + 1) + (x - 1) / sp.Abs(x - 1) / 10**6,
        sp.log(x + 1) + sp.sqrt(x - 5) ** 2 / (x - 6) * sp.I,
        sp.log(x + 1) + (k - 1) * x,
    ],
    ids=["zero", "near miss", "branch cut", "small jump", "complex", "right at k = 1 only"],
)
def test_wrong_candidates_are_refused(wrong, monkeypatch):
    monkeypatch.setattr(integration, "candidates", lambda *args: iter([wrong]))
    result, closed = integrate(1 / (x + 1), 2, k=1)
    assert closed.has(sp.Integral)
    assert "checks" in result.notes[0]


def test_quadrature_finds_a_jump_that_the_derivative_hides():
    form = 2 * sp.atan(sp.tan(x / 2) / sp.sqrt(3)) / sp.sqrt(3)
    integrand = 1 / (2 + sp.cos(x))
    assert is_antiderivative(form, integrand, x, (R(0), R(3)), {})
    assert not is_antiderivative(form, integrand, x, (R(0), R(4)), {})


@pytest.mark.parametrize(
    ("form", "limit", "right"),
    [
        (x * sp.log(x), 0, True),
        (x * sp.log(x), R(1, 10**9), False),
        (x ** R(1, 20), 0, True),
        (sp.log(x), -sp.oo, True),
        (sp.log(x), sp.oo, False),
        (1 / sp.log(x / 2), sp.oo, False),
    ],
)
def test_boundary_values(form, limit, right):
    assert has_limit(form, x, R(0), R(1), sp.S(limit), {}) is right


@pytest.mark.parametrize(
    ("rule", "closed", "right"),
    [
        (3 * t ** R(111, 100), True, (1 / 3) ** (1 / 1.11)),
        (sp.exp(t) - 1 - t, False, 1.1461932206),
        (t + t**2, True, 0.6180339887),
        (t * sp.exp(t), True, 0.5671432904),
        (t + t**3, False, 0.6823278038),
        (t + t ** R(111, 100), False, 0.5181),
        (sp.log(1 + 2 * t), True, 0.8591409142),
    ],
    ids=str,
)
def test_inverses(rule, closed, right):
    result = invert(rule, t, y, Setting({}, ({},)))
    assert result.expr.has(Inverse) is not closed
    assert bool(result.notes) is not closed
    time = float(to_mpmath(result.expr, [y], 15)(1))
    assert time == pytest.approx(right, abs=1e-4)
    assert float(rule.subs(t, time)) == pytest.approx(1, rel=1e-13)
