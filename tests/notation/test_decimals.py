import math
import pickle

import mpmath
import pytest
import sympy as sp
from scipy import stats
from scipy.integrate import quad

import symgame as sg
from symgame.evaluation.to_ball import sign
from symgame.notation.decimals import LongDecimal, formed, hide, reveal
from symgame.notation.parsing import parse
from symgame.notation.substitution import put
from symgame.notation.text import text

x, y, t, r = sp.symbols("x y t r", real=True)
LONG = sp.Rational("0.6666666666666666")
POWER = 24**0.6666666666666666


@pytest.mark.parametrize(
    "made",
    [
        lambda: parse("24^0.6666666666666666"),
        lambda: parse("x^0.6666666666666666").subs(x, 24),
        lambda: parse(x**LONG).subs(x, 24),
        lambda: parse("exp(0.6666666666666666*log(24))"),
        lambda: put(x**r, {x: 24, r: LONG}),
        lambda: put(x**LONG, {x: 24}),
        lambda: put(sp.exp(y), {y: LONG * sp.log(x)}).subs(x, 24),
    ],
)
def test_a_long_exponent_is_never_worked_out(made):
    assert float(made()) == pytest.approx(POWER, rel=1e-15)


def test_short_exponents_that_add_up_to_a_long_one():
    roots = "24^(60/97)*24^(1/89)*24^(1/83)*24^(1/79)*24^(1/73)*24^(1/71)"
    exponent = 60 / 97 + 1 / 89 + 1 / 83 + 1 / 79 + 1 / 73 + 1 / 71
    assert float(parse(roots)) == pytest.approx(24**exponent, rel=1e-14)
    nested = parse("(((x^0.887)^0.911)^0.929)^0.937", {"x": sp.Symbol("x", positive=True)})
    at = nested.subs(sp.Symbol("x", positive=True), 24)
    assert float(at) == pytest.approx(24 ** (0.887 * 0.911 * 0.929 * 0.937), rel=1e-14)


def test_users_can_work_with_the_expression():
    expr = parse("x^0.6666666666666666")
    assert str(expr) == text(expr) == "x**0.6666666666666666"
    assert sp.latex(expr) == "x^{0.6666666666666666}"
    assert "0.6666666666666666" in sp.pretty(expr)
    assert pickle.loads(pickle.dumps(expr)) == expr == parse(text(expr))
    for module in ("math", "numpy", "scipy", "mpmath"):
        assert sp.lambdify(x, expr, module)(24) == pytest.approx(POWER, rel=1e-15)
    with mpmath.workdps(60):
        exact = mpmath.mpf(24) ** mpmath.mpf("0.6666666666666666")
        assert abs(mpmath.mpf(expr.subs(x, 24).evalf(50)) - exact) < 1e-48


def test_a_fraction_prints_in_brackets():
    expr = formed(sp.Pow, x, sp.Rational(1234, 4567))
    assert text(expr) == "x**(1234/4567)"


def test_hidden_numbers_stay_exact():
    gap = hide(2 * LONG) - 2 * hide(LONG)
    assert gap.has(LongDecimal) and gap.is_positive is not True and gap.is_negative is not True
    assert reveal(gap) == 0 == sign(gap)
    assert hide(x**2 / 1000 + sp.sqrt(x)) == x**2 / 1000 + sp.sqrt(x)


def test_a_bound_variable_is_neither_replaced_nor_captured():
    area = sp.Integral(t * y, (t, 0, 1))
    assert put(area, {y: t}).doit() == t / 2
    assert put(area, {t: 5}) == area
    assert put(sp.Integral(t, (t, 0, t)), {t: 4}).doit() == 8
    assert put(sp.Integral(x * y * r, (x, 0, y), (y, 0, 1)), {r: x + y}).doit().expand() == (
        x / 8 + y / 8
    )
    assert put(sp.Sum(t * y, (t, 1, 3)), {y: t}).doit() == 6 * t
    assert put(sp.Lambda(t, t + y), {y: t, t: 7})(1) == t + 1


@pytest.mark.parametrize(
    ("model", "density", "weight", "closed"),
    [
        (
            {"time_weight": "v + exp(v)", "distribution": "normal(2.3137482, 0.4182731)"},
            stats.norm(2.3137482, 0.4182731).pdf,
            lambda v: v + math.exp(v),
            False,
        ),
        (
            {"time_weight": "v + v^0.3333333333333333"},
            lambda v: 1,
            lambda v: v + v**0.3333333333333333,
            True,
        ),
        (
            {"distribution": "weibull(2.3137482, 1.7182731)"},
            stats.weibull_min(1.7182731, scale=2.3137482).pdf,
            lambda v: v,
            True,
        ),
        (
            {"distribution": "gamma(2.3137482, 24)"},
            stats.gamma(2.3137482, scale=24).pdf,
            lambda v: v,
            True,
        ),
        (
            {"time_weight": "(6*v)^r", "parameters": {"r": 0.6666666666666666}},
            lambda v: 1,
            lambda v: (6 * v) ** 0.6666666666666666,
            True,
        ),
    ],
)
def test_fitted_parameters(model, density, weight, closed):
    base = {"customers": 10, "support": (1, 4), "time_weight": "v", "money_weight": "1/v^2"}
    game = sg.Game(**(base | model))

    def area(f, low):
        return quad(f, low, 4, epsabs=0, epsrel=1e-13)[0]

    wait = sg.derive(game).arrival_time
    truth = 10 * area(lambda v: density(v) / weight(v), 2) / area(density, 1)
    assert wait.expr.has(sp.Integral) != closed
    assert float(wait.mpmath(20)(2)) == pytest.approx(truth, rel=1e-11, abs=0)
    assert wait.numpy()(2) == pytest.approx(truth, rel=1e-11, abs=0)
    # At the threshold, being first in the dear queue costs what being last in the free one does.
    (edge,) = map(float, sg.solve(game, [45]).thresholds)
    waiting = 10 * area(lambda v: density(v) / weight(v), edge) / area(density, 1)
    assert 45 / edge**2 + weight(edge) * waiting == pytest.approx(10, rel=1e-9)
