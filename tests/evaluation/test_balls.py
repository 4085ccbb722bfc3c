"""The Arb evaluator, against known values and against mpmath."""

import random

import mpmath
import pytest
import sympy as sp
from flint import arb, arb_series, ctx

from symgame.evaluation.derivative import derivative
from symgame.evaluation.limits import limit
from symgame.evaluation.supremum import supremum
from symgame.evaluation.to_ball import ball, hull, precision, sign, to_ball, to_series
from symgame.notation.inverse import Inverse

x, y = sp.symbols("x y", real=True)
half, third = sp.Rational(1, 2), sp.Rational(1, 3)


@pytest.fixture(autouse=True)
def bits():
    before = ctx.prec, ctx.cap
    with precision(128):
        yield
    assert (ctx.prec, ctx.cap) == before


def holds(value, truth, bits=100):
    """A tight ball that has the value which mpmath gives to 60 digits."""
    with precision(256):
        return value.rel_accuracy_bits() > bits and value.overlaps(ball(sp.N(truth, 60)))


def test_a_third_is_not_a_float():
    assert holds(to_ball(x / 3, [x])(arb(1)), third)


def test_wide_balls_keep_their_sign():
    square = to_ball(x**2, [x])(arb(0, 1))
    assert square >= 0 and square < 1.001
    root = to_ball(sp.sqrt(x * y + x**2), [x, y])(hull(arb(0), arb(1)), hull(arb(0), arb(3)))
    assert root >= 0 and root.contains(2) and root < 2.001


@pytest.mark.parametrize(
    "expr",
    [
        sp.sqrt(x),
        sp.log(x + 1),
        1 / x,
        x**third,
        sp.tan(2 * x),
        sp.Ei(x),
        sp.asin(2 * x),
        sp.Pow(sp.sqrt(x), 0, evaluate=False),
        sp.Piecewise((1, x > 0)),
        sp.Function("f")(x),
    ],
)
def test_no_value_somewhere_is_not_finite(expr):
    assert not to_ball(expr, [x])(arb(0, 1)).is_finite()
    assert not to_series(expr, [x])(arb_series([arb(0, 1), 1], prec=3))[1].is_finite()


SMOOTH = [
    x**x * sp.cosh(x - 1),
    sp.erf(x) + sp.erfc(3 * x) * sp.erfi(x),
    sp.Ei(-x) + sp.Ei(x) + sp.expint(2, x),
    sp.uppergamma(third, x) * sp.lowergamma(half, x) * sp.gamma(x),
    sp.LambertW(x) + sp.LambertW(-x / 4, -1),
    sp.polylog(2, x) + sp.hyper([1, third], [3], x),
    sp.Si(x) + sp.Ci(x) + sp.atan(x) + sp.asin(x) + sp.tanh(x) + sp.sin(9 * x),
]


@pytest.mark.parametrize("expr", SMOOTH, ids=str)
def test_values_series_and_integrals_agree_with_mpmath(expr):
    assert holds(to_ball(expr, [x])(arb(0.5)), expr.subs(x, half))
    series = to_series(expr, [x])(arb_series([0.5, 1], prec=3))
    assert holds(series[2], expr.diff(x, 2).subs(x, half) / 2, 80)
    function, integral = sp.lambdify(x, expr, "mpmath"), sp.Integral(expr, (x, half, 5 * half / 4))
    if not expr.has(sp.LambertW):
        area = mpmath.quad(function, [0.5, 0.625])
        assert float(ball(integral)) == pytest.approx(float(area), rel=1e-12)


def test_a_wide_ball_holds_the_value_at_each_of_its_points():
    chance = random.Random(1)
    kinked = [sp.Abs(x - half) * sp.Max(x, 1 - x), sp.Piecewise((x, x < half), (-3, True))]
    for expr in SMOOTH + kinked:
        function = to_ball(expr, [x])
        for _ in range(10):
            low = chance.uniform(0.3, 0.7)
            high = low + 10 ** chance.uniform(-9, -1.5)
            whole = function(hull(arb(low), arb(high)))
            assert whole.is_finite()
            for point in (low, high, chance.uniform(low, high)):
                assert whole.overlaps(function(arb(point)))


@pytest.mark.parametrize(
    ("integrand", "low", "high", "truth"),
    [
        (sp.sqrt(x), 1, 4, 14 * third),
        (1 / sp.sqrt(x * (1 - x)), 0, 1, sp.pi),
        (sp.log(x) * sp.exp(x), 0, 1, sp.EulerGamma - sp.Ei(1)),
        ((third - x) ** sp.Rational(-9, 10), 0, third, 10 * third ** sp.Rational(1, 10)),
        (sp.Abs(x - third) ** -half, 0, 1, 2 * sp.sqrt(third) + 2 * sp.sqrt(2 * third)),
        (x ** sp.sqrt(2), 0, 1, sp.sqrt(2) - 1),
        (x**half * sp.exp(-x), 0, 10, sp.lowergamma(3 * half, 10)),
        (sp.Min(x, 1 - 2 * x), 0, half, sp.Rational(1, 12)),
        (sp.exp(-(x**2)), -sp.oo, sp.oo, sp.sqrt(sp.pi)),
        (sp.exp(-2 * (x - 37) ** 2), 1, 150, sp.sqrt(sp.pi / 2)),
        (sp.exp(-(x**2)), 20, 21, sp.sqrt(sp.pi) / 2 * (sp.erfc(20) - sp.erfc(21))),
        (sp.exp(x) * sp.Integral(sp.exp(y), (y, 0, x)), 0, 1, (sp.E - 1) ** 2 / 2),
    ],
    ids=str,
)
def test_integrals(integrand, low, high, truth):
    assert holds(ball(sp.Integral(integrand, (x, low, high))), truth)


@pytest.mark.parametrize("integrand", [1 / x, x**-2, 1 / (x - 3), sp.sqrt(x - 1)])
def test_an_integral_without_a_value_is_not_finite(integrand):
    with precision(40):
        assert not ball(sp.Integral(integrand, (x, 0, 20))).is_finite()


def test_limits_and_parameters_may_be_balls():
    value = to_ball(sp.Integral(y * x**2, (x, y, 3)), [y])(arb(1, 0.01))
    for point in (0.99, 1.01):
        assert value.contains(point * (27 - point**3) / 3)
    assert value.rad() < 0.2


def test_integrals_continued_from_earlier_ones_hold_the_truth():
    chance, a, b = random.Random(2), *sp.symbols("a b", real=True)
    integral = to_ball(sp.Integral(sp.Abs(x - third) + 1 / x, (x, a, b)), [a, b])
    form = (x - third) * sp.Abs(x - third) / 2 + sp.log(x)
    closed = to_ball(form.subs(x, b) - form.subs(x, a), [a, b])
    for _ in range(150):
        ends = [
            chance.choice([1e-30, 0.3, 1 / 3, 2.0]) * chance.choice([1, 1.01, 1.2]) for _ in "ab"
        ]
        blur = [end * chance.choice([0, 0, 1e-25, 1e-3]) for end in ends]
        value = integral(*map(arb, ends, blur))
        assert (
            value.rad()
            < 4 * sum(r * (3 + 1 / end) for r, end in zip(blur, ends, strict=True)) + 1e-30
        )
        with precision(400):
            corner = [
                arb(end) + chance.choice([-1, 1]) * arb(r)
                for end, r in zip(ends, blur, strict=True)
            ]
            assert value.overlaps(closed(*corner))


def test_infinite_limits_go_either_way():
    tail = to_ball(sp.Integral(sp.exp(-sp.Abs(x - 5)), (x, sp.oo, y)), [y])
    assert holds(tail(arb(1)), sp.exp(-4) - 2)
    assert holds(tail(arb.neg_inf()), -2)


def test_the_quick_derivative_is_sympys():
    for expr in [*SMOOTH, x * sp.Integral(sp.sqrt(x + y) * sp.log(y), (y, x**2, 1 + x))]:
        ours, theirs = (to_ball(e, [x])(arb(0.5)) for e in (derivative(expr, x), expr.diff(x)))
        assert ours.overlaps(theirs) and ours.rel_accuracy_bits() > 80


def test_inverse():
    inverse = Inverse(sp.Lambda(y, sp.exp(y) - 1 - y), x, 0, sp.oo)
    truth = -2 - sp.LambertW(-sp.exp(-2), -1)
    assert holds(to_ball(inverse, [x])(arb(1)), truth)
    assert holds(to_series(inverse, [x])(arb_series([1, 1], prec=2))[1], 1 / (truth + 1))
    assert not to_ball(inverse, [x])(arb(-1)).is_finite()


def test_sign():
    assert sign(sp.exp(sp.pi * sp.sqrt(163)) - 262537412640768744) == -1
    assert sign(sp.log(1 + sp.Rational(1, 10**200))) == 1
    assert sign(sp.sqrt(3 + 2 * sp.sqrt(2)) ** 2 - (1 + sp.sqrt(2)) ** 2) == 0
    assert sign(sp.sqrt(-2)) is None


@pytest.mark.parametrize(
    ("expr", "point", "step", "truth"),
    [
        (sp.log(20 / x) / (20 / x - 1), 0, 1, 0),
        (x**x, 0, 1, 1),
        ((x - sp.sin(x)) / x**3, 0, -1, sp.Rational(1, 6)),
        (sp.exp(-1 / x) / x**3, 0, 1, 0),
        (sp.Abs(x) / x + sp.atan(1 / x), 0, -1, -1 - sp.pi / 2),
        (sp.Integral(sp.exp(y) / y, (y, x, 3)) / sp.log(x), 0, 1, -1),
        (sp.log(1 - x), 1, -1, -sp.oo),
        (sp.sin(1 / x), 0, 1, None),
    ],
    ids=str,
)
def test_one_sided_limits(expr, point, step, truth):
    assert limit(expr, x, sp.Integer(point), sp.Integer(step)) == truth


def test_supremum_finds_a_peak_that_samples_would_miss():
    found = supremum(x + 2 * sp.exp(-(10**12) * (x - third) ** 2), x, [sp.S.Zero, sp.S.One])
    assert float(found.enclosure(64)) == pytest.approx(7 / 3, abs=1e-12)
    assert float(found.inside) == pytest.approx(1 / 3, abs=1e-12)
