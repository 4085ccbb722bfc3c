from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy import special
from sympy import Integral, Rational, exp, log, oo, sqrt

from symgame.errors import InputError, NoAnswerError
from symgame.evaluation.to_numpy import raw_numpy, to_numpy
from symgame.notation.inverse import Inverse

pytestmark = pytest.mark.filterwarnings("error")

v, w, x, s, t = sp.symbols("v w x s t", positive=True)
third, tenth = Rational(1, 3), Rational(1, 10)
Y = log(20 / v) / (20 / v - 1)
M = 20 * log(20 / v) - (20 - v)
WAIT = Inverse(sp.Lambda(t, exp(t) - 1 - t), v, 0, oo)


def truth(expr, points, digits=80):
    """SymPy's own route to mpmath, with digits to spare."""
    f = sp.lambdify(v, expr, "mpmath")
    with mpmath.workdps(digits):
        return np.array([float(mpmath.re(f(mpmath.mpf(float(p))))) for p in points])


def assert_close(values, expected, tolerance=1e-12):
    np.testing.assert_allclose(values, expected, rtol=tolerance, atol=0)


def beside(point, side):
    return point + side * np.geomspace(1e-13, 0.5, 40)


@pytest.mark.parametrize("crowd", [0, 3000, 140_000])
@pytest.mark.parametrize(
    "expr",
    [
        Y,
        M,
        log(20 / v),
        sqrt(M) / 3,
        v**3 - 21 * v**2 + 147 * v - 343,
        exp(v) - 1 - v,
        sp.erf(21) - sp.erf(v),
        exp(-3 * v**2 / 2) / 7,
        sp.Piecewise((log(7 / v), v < 7), (sp.cos(v - 7) - 1, True)),
        abs(v**2 - 49) ** third + sp.Min(v, 3) - 3,
    ],
    ids=str,
)
def test_cancellation_is_mended_in_arrays_of_any_size(expr, crowd):
    random = np.random.default_rng(1)
    hard = np.concatenate([beside(20, -1), beside(0, 1), beside(7, 1), beside(7, -1)])
    points = np.concatenate([hard, random.uniform(0, 20, 100), random.uniform(0, 20, crowd)])
    # Large arrays are taken in blocks, so the hard points go first and last.
    values = to_numpy(expr, [v], domain={v: (0, 20)})(np.append(points, hard))
    expected = truth(expr.rewrite(sp.erfc), points[:260])
    assert_close(values[:260], expected)
    assert_close(values[-len(hard) :], expected[: len(hard)])


@pytest.mark.parametrize(
    "expr",
    [
        sp.Ei(-v),
        sp.expint(third, v),
        sp.uppergamma(-third, v),
        sp.lowergamma(third, v),
        sp.LambertW(v),
        sp.LambertW(-v / 3, -1),
        sp.hyper([1, third], [2], -v),
        sp.polylog(2, v),
        sp.Si(v) + sp.Ci(v) + 9,
        sp.erfi(v) + sp.erfinv(v) + sp.gamma(v),
        sp.besseli(1, v),
        sp.airyai(v),
        sp.elliptic_k(v),
    ],
    ids=str,
)
def test_special_functions(expr):
    points = np.random.default_rng(2).uniform(0.01, 0.95, 300)
    expected = truth(expr, points[:15], 30)
    assert_close(to_numpy(expr, [v])(points)[:15], expected)
    assert_close(raw_numpy([expr], [v])(points[:15])[0], expected, 1e-11)


@pytest.mark.parametrize("expr", [sp.Integer(3), v, Y, Integral(1 / x, (x, v, 20))], ids=str)
@pytest.mark.parametrize("value", [2, 2.5, [], [[]], [4], [[1, 2], [3, 4]], np.float32(2), "1/3"])
def test_shape_in_is_shape_out(expr, value):
    result = to_numpy(expr, [v])(value)
    assert isinstance(result, np.ndarray)
    assert (result.shape, result.dtype) == (np.shape(value), np.float64)
    assert_close(
        result.ravel(), [float(expr.doit().subs(v, Rational(str(p)))) for p in np.ravel(value)]
    )


def test_arguments_broadcast():
    a, b = np.array([[1.0], [2.0]]), 1 + np.geomspace(1e-12, 1, 50)
    for expr in (log(w / v), Integral(1 / x, (x, v, w))):
        assert_close(to_numpy(expr, [v, w])(a, b), np.log1p((b - a) / a))


def test_ends_have_their_limits():
    ends = {v: (0, 20)}
    assert to_numpy(Y, [v], domain=ends)([0, 20]).tolist() == [0, 1]
    assert to_numpy(M, [v], domain=ends)([0, 20]).tolist() == [np.inf, 0]
    tail = Integral(exp(-(x**2)) / x, (x, v, 20))
    assert to_numpy(tail, [v], domain=ends)([0, 20]).tolist() == [np.inf, 0]


def test_the_float_nearest_an_end_or_a_kink_is_that_point():
    assert Fraction(0.1) > Fraction(1, 10)
    assert to_numpy(sqrt(tenth - v), [v], domain={v: (0, tenth)})([0.1, 0.1]).tolist() == [0, 0]
    assert to_numpy(sp.Piecewise((1, v <= tenth), (2, True)), [v])(0.1) == 1


@pytest.mark.parametrize("size", [3, 50_000])
@pytest.mark.parametrize("bad", [20.000000001, -1, np.nan, np.inf])
def test_values_outside_the_domain_are_refused(bad, size):
    f, points = to_numpy(Y, [v], domain={v: (0, 20)}), np.linspace(1, 19, size)
    f(points)
    points[1] = bad
    with pytest.raises(InputError):
        f(points)


def test_other_errors():
    with pytest.raises(NoAnswerError, match="not a real number"):
        to_numpy(sqrt(1 - v), [v])([0, 2])
    with pytest.raises(InputError, match="broadcast"):
        to_numpy(v * w, [v, w])([1, 2], [1, 2, 3])
    with pytest.raises(InputError):
        to_numpy(v, [v])([1j, 2])


@pytest.mark.parametrize(
    ("body", "closed"),
    [
        (exp(-(x**2) / 2), sqrt(sp.pi / 2) * (sp.erf(10 / sqrt(2)) - sp.erf(v / sqrt(2)))),
        (exp(-x) / x, sp.expint(1, v) - sp.expint(1, 10)),
        (1 / sqrt(10 - x), 2 * sqrt(10 - v)),
        (abs(x - third), ((10 - third) ** 2 - (v - third) * abs(v - third)) / 2),
    ],
    ids=str,
)
def test_integrals_for_many_types(body, closed):
    points = np.concatenate(
        [beside(10, -1)[::4], beside(0, 1)[::4], np.random.default_rng(3).uniform(0, 10, 5000)]
    )
    values = to_numpy(Integral(body, (x, v, 10)), [v], domain={v: (0, 10)})(points)
    assert_close(values[:80], truth(closed, points[:80]))


def test_inverse_for_many_values():
    roots = np.concatenate([np.geomspace(1e-60, 1e30, 20), np.linspace(1, 3, 500)])
    inverse = Inverse(sp.Lambda(t, t + t**3), v, 0, oo)
    assert_close(to_numpy(inverse, [v])(roots + roots**3), roots)
    assert_close(raw_numpy([inverse], [v])(roots + roots**3)[0], roots)


def test_raw_inverse_at_the_ends_of_its_range():
    (values,) = raw_numpy([WAIT], [v])([0, 1, np.inf, -1, np.nan])
    assert_close(values, [0, 1.1461932206205826, np.inf, np.nan, np.nan])


NANO = tenth**9
ANTIDERIVATIVES = [
    (exp(-8 * x**2) * 9, lambda u: -9 * np.sqrt(np.pi / 32) * special.erfc(np.sqrt(8) * u), 1e-12),
    (1 / sqrt(x), lambda u: 2 * np.sqrt(u), 1e-12),
    (1 / x, np.log, 1e-12),
    (x ** -Rational(9, 10), lambda u: 10 * u**0.1, 1e-12),
    ((4 - x) ** -Rational(9, 10), lambda u: -10 * (4 - u) ** 0.1, 1e-7),
    (log(x / 9), lambda u: special.xlogy(u, u / 9) - u, 1e-12),
    (abs(x - third), lambda u: (u - 1 / 3) * abs(u - 1 / 3) / 2, 1e-12),
    (sp.Max(x**2, 2), lambda u: np.where(u * u < 2, 2 * u, (u**3 + 4 * 2**0.5) / 3), 1e-12),
    (
        1 + exp(-(((x - 1) * 10**4) ** 2)),
        lambda u: u + special.erf((u - 1) * 1e4) * np.pi**0.5 / 2e4,
        1e-11,
    ),
]


@pytest.mark.parametrize("inside", [False, True], ids=["shared", "limit-in-integrand"])
@pytest.mark.parametrize(("body", "antiderivative", "tolerance"), ANTIDERIVATIVES, ids=range(9))
def test_raw_integrals_on_a_grid_of_limits(body, antiderivative, tolerance, inside):
    low, high = np.meshgrid(np.linspace(0, 4, 15), np.linspace(0, 4, 12), sparse=True)
    weight = 1 + w if inside else 1
    (values,) = raw_numpy([Integral(weight * body, (x, v, w))], [v, w])(low, high)
    with np.errstate(all="ignore"):
        expected = np.where(low == high, 0, antiderivative(high) - antiderivative(low))
    assert_close(values, expected * (1 + high * inside), tolerance)


def test_raw_nested_and_infinite_integrals():
    rank = Integral(exp(-s), (s, 0, x)) - Integral(exp(-s), (s, 0, v))
    exprs = [Integral(rank**2 * exp(-x), (x, v, w)), Integral(exp(-x), (x, v, oo))]
    low, high = np.linspace(0, 1, 30), np.linspace(2, 9, 30)
    nested, infinite = raw_numpy(exprs, [v, w])(low, high)
    assert_close(nested, (np.exp(-low) - np.exp(-high)) ** 3 / 3)
    assert_close(infinite, np.exp(-low))


def test_raw_results_are_separate_arrays():
    points = np.ones(3)
    results = raw_numpy([v, 2 * v, 2 * v, 5], [v])(points)
    results[0][:] = results[1][:] = 0
    assert (points.tolist(), results[2].tolist(), results[3].tolist()) == (
        [1] * 3,
        [2] * 3,
        [5] * 3,
    )
