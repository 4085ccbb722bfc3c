import threading
from fractions import Fraction

import flint
import mpmath
import pytest
import sympy as sp
from sympy import Integral, Rational, exp, log, oo, sqrt

from symgame.errors import InputError, NoAnswerError
from symgame.evaluation.exact_values import NotBounded, Undefined
from symgame.evaluation.integrals import estimated
from symgame.evaluation.to_mpmath import raw_mpmath, to_mpmath
from symgame.notation.inverse import Inverse

v, w, x, s, t = sp.symbols("v w x s t", positive=True)
half, tenth = Rational(1, 2), Rational(1, 10)
Y = log(20 / v) / (20 / v - 1)
M = 20 * log(20 / v) - (20 - v)
WAIT = Inverse(sp.Lambda(t, exp(t) - 1 - t), v, 0, oo)


def agrees(value, truth, digits):
    """The truth is a SymPy constant, which SymPy's own evalf computes."""
    truth = sp.sympify(truth).evalf(digits + 20, maxn=5000)
    return abs(sp.Float(mpmath.mp.make_mpf(value._mpf_), digits + 20) - truth) <= abs(
        truth
    ) * tenth ** (digits + 3)


@pytest.mark.parametrize("digits", [15, 50, 1000])
@pytest.mark.parametrize("gap", [sp.S.One, tenth**30, tenth**200])
@pytest.mark.parametrize("expr", [Y, M], ids=["y", "m"])
def test_cancellation_beside_the_end(expr, gap, digits):
    u = gap / 20
    terms = 1100 if gap == 1 else 45
    # log(20/v) = u + u**2/2 + ..., summed exactly.
    series = sum(Fraction(u.p, u.q) ** k / k for k in range(1, terms)) * sp.S.One
    truth = expr.subs(log(20 / v), series).subs(v, 20 - gap)
    assert agrees(to_mpmath(expr, [v], digits)(20 - gap), truth, digits)


@pytest.mark.parametrize("low", [10, 160, 5000])
def test_erf_difference_far_in_a_tail(low):
    value = to_mpmath(sp.erf(v + 1) - sp.erf(v), [v], 30)(low)
    assert agrees(value, sp.erfc(low) - sp.erfc(low + 1), 30)


@pytest.mark.parametrize("three", [3, 3.0, "3", Fraction(3), mpmath.mpf(3), sp.Integer(3)])
def test_inputs_and_constants_are_exact(three):
    assert agrees(to_mpmath(log(20 / v), [v], 50)(three), log(Rational(20, 3)), 50)
    assert str(to_mpmath(0.1 * v, [v], 50)(three)) == "0.3"


def test_a_float_is_the_decimal_it_prints_as():
    assert to_mpmath(10 * v - 1, [v], 50)(0.1) == 0


@pytest.mark.parametrize("name", ["log", "lambda", "f0", "c0", "x1", "line0", "a b); print(", "λ"])
def test_names_do_not_reach_the_code(name):
    symbol = sp.Symbol(name)
    assert agrees(to_mpmath(log(symbol) / 3 + v, [symbol, v], 20)(2, 5), log(2) / 3 + 5, 20)


ANTIDERIVATIVE = 2 * sqrt(1 - v) + log((1 - sqrt(1 - v)) / (1 + sqrt(1 - v)))
BELL = exp(-((x - 4) ** 2) / 8)


@pytest.mark.parametrize(
    ("expr", "at", "truth"),
    [
        (Y, 20, 1),
        (Y, 0, 0),
        (M, 20, 0),
        (M, 0, oo),
        (M / (20 - v) ** 2, 20, Rational(1, 40)),
        (v * log(v), 0, 0),
        (v**v, 0, 1),
        (Integral(1 / x, (x, v, 20)) - v * Integral(x**-3, (x, v, 20)), 0, -oo),
        (log(v) / log(v**2 / 900) * Integral(x, (x, v, 2)), 0, 1),
        (1 / log(40 / v), 0, 0),
        (1 + 1 / log(40 / v), 0, 1),
        (1 + log(v) / 10**100, 0, -oo),
        (1 / (v - 20), 20, -oo),
        (sp.erf(log(v)), 0, -1),
        (ANTIDERIVATIVE, 1, 0),
        (2 * sp.acosh(1 / sqrt(v)) - 2 * sqrt(1 - v) * sqrt(1 / v - 1) / sqrt(1 / v - 1), 1, 0),
        (log(4 * v) - 2 * log(2), 1, 0),
        (sqrt(tenth - v), tenth, 0),
        ((tenth - v) ** Rational(111, 100), tenth, 0),
        (sp.Piecewise((1, v < tenth), (2, True)), tenth, 2),
        (sp.Piecewise((1, v <= tenth), (2, True)), tenth, 1),
        (Integral(BELL / x, (x, v, tenth)), tenth, 0),
        (1 - Integral(BELL, (x, 0, v)) / Integral(BELL, (x, 0, tenth)), tenth, 0),
        (v * Integral(1 / x**2, (x, v, 20)), 0, 1),
        (v * Integral(BELL / x, (x, v, 20)), 0, 0),
        (Integral(BELL / x, (x, v, 20)) / log(20 / v), 0, exp(-2)),
        (Integral(BELL / x, (x, v, 20)) / (20 - v), 20, exp(-32) / 20),
        (sqrt(Integral(BELL / x, (x, v, 20))), 0, oo),
        (log(1 + Integral(BELL / x, (x, v, 20)) / Integral(BELL, (x, 0, 20))), 0, oo),
        (WAIT.subs(v, log(20 / v)), 0, oo),
        (WAIT.subs(v, log(20 / v)), 20, 0),
    ],
    ids=str,
)
def test_zeros_limits_and_infinities(expr, at, truth):
    value = to_mpmath(expr, [v], 30, domain={v: (0, 20)})(at)
    if truth in (0, oo, -oo):
        assert value == float(truth)
    else:
        assert agrees(value, truth, 30)


@pytest.mark.parametrize(
    ("expr", "at"),
    [
        (1 / (v - 1), 1),
        (sqrt(1 - v), 2),
        (sp.asin(v), 2),
        (Integral(sqrt(1 - x), (x, 0, v)), 2),
        (log(1 - v) - log(-v), 2),
        (sp.sin(1 / v), 0),
        ((v - 1) / abs(v - 1), 1),
    ],
    ids=str,
)
def test_no_value_is_an_error(expr, at):
    with pytest.raises(Undefined, match="no value at v = "):
        to_mpmath(expr, [v], 20)(at)


def test_a_value_out_of_reach_is_not_called_undefined():
    with pytest.raises(NotBounded, match="could not be computed at v = 3"):
        to_mpmath(exp(exp(exp(exp(v)))), [v], 20)(3)


def test_bad_calls():
    f = to_mpmath(Y, [v], 20, domain={v: (0, 20)})
    with pytest.raises(InputError, match=r"outside \[0, 20\]"):
        f(20 + tenth**60)
    with pytest.raises(InputError, match="takes 1 value"):
        f(1, 2)
    with pytest.raises(InputError, match="needs a value for w"):
        to_mpmath(v * w, [v], 20)
    with pytest.raises(InputError, match="G is not specified"):
        to_mpmath(sp.Function("G")(v), [v], 20)
    with pytest.raises(InputError, match="holds mathieus"):
        to_mpmath(sp.mathieus(1, 2, v), [v], 20)


TRIANGLE = sp.Piecewise((x, x < Rational(1, 3)), ((1 - x) / 2, True))
NANO = tenth**9
INTEGRALS = [
    (TRIANGLE, 0, 1, Rational(1, 6)),
    (sp.Min(x, (1 - x) / 2), 0, 1, Rational(1, 6)),
    (abs(x**2 - 2), 0, 2, (8 * sqrt(2) - 4) / 3),
    (sp.Max(exp(x), 2), 0, 1, 2 * log(2) + sp.E - 2),
    (sp.Piecewise((1 / NANO, abs(x - 3) < NANO), (1, True)), 0, 10, 12 - 2 * NANO),
    (1 + exp(-(((x - 37) / NANO) ** 2)) / NANO, 1, 150, 149 + sqrt(sp.pi)),
    (1 + exp(-((log(x / 37) * 10**4) ** 2)) / x, 1, 150, 149 + sqrt(sp.pi) / 10**4),
    (NANO / (NANO**2 + (x - 1) ** 2), 0, 3, sp.atan(1 / NANO) + sp.atan(2 / NANO)),
    (1 + exp(-x / NANO) / NANO, 0, 1, 2),
    (x**500 * (1 - x) ** 300, 0, 1, sp.factorial(500) * sp.factorial(300) / sp.factorial(801)),
    (1 / sqrt(x), 0, 4, 4),
    ((1 - x) ** -Rational(9, 10), 0, 1, 10),
    ((tenth - x) ** -Rational(9, 10), 0, tenth, 10 * tenth**tenth),
    (1 / sqrt(abs(x - tenth)), 0, 1, 2 * sqrt(tenth) + 2 * sqrt(1 - tenth)),
    (log(x) * log(1 - x), 0, 1, 2 - sp.pi**2 / 6),
    (log(x) / (x - 1), 0, 1, sp.pi**2 / 6),
    (1 / x, tenth**200, 20, log(20) + 200 * log(10)),
    (1 / x, NANO, 2 * NANO, log(2)),
    (1 / x, 1, 1 / NANO, 9 * log(10)),
    (1 / x, 3, 1, -log(3)),
    (exp(-x), 0, oo, 1),
    (1 / (1 + x**2), -oo, oo, sp.pi),
    (exp(-x) / x, 1, 3, sp.Ei(-3) - sp.Ei(-1)),
    (Integral(exp(-(s**2)), (s, 0, x)) * exp(-(x**2)), 0, 2, sp.pi * sp.erf(2) ** 2 / 8),
    (TRIANGLE * Integral(TRIANGLE.subs(x, s), (s, 0, x)), 0, 1, Rational(1, 72)),
    (Inverse(sp.Lambda(t, t**3 + t), x, 0, oo), 0, 2, Rational(5, 4)),
]


@pytest.mark.parametrize(("body", "low", "high", "truth"), INTEGRALS, ids=str)
def test_integrals(body, low, high, truth):
    real = sp.Symbol("x", real=True)
    integral = Integral(body.subs(x, real), (real, low, high))
    assert agrees(to_mpmath(integral, [], 40)(), truth, 40)


@pytest.mark.parametrize(
    ("body", "low", "truth"),
    [
        (exp(-x) / x, tenth, sp.Ei(-1) - sp.Ei(-tenth)),
        (x ** -Rational(999, 1000) * (1 + x), 0, 1000 + Rational(1000, 1001)),
        (1 / x, tenth**200, 200 * log(10)),
        (TRIANGLE, 0, Rational(1, 6)),
        (exp(-x) * Integral(exp(-s), (s, 0, x)), 0, (1 - exp(-1)) ** 2 / 2),
    ],
    ids=str,
)
def test_the_usual_integrals_are_not_estimated(body, low, truth, monkeypatch):
    monkeypatch.delattr(estimated, "estimate")
    assert agrees(to_mpmath(Integral(body, (x, v, 1)), [v], 30)(low), truth, 30)


def test_limits_that_round_alike_are_not_confused():
    f = to_mpmath(Integral((tenth - x) ** -Rational(9, 10), (x, 0, v)), [v], 15)
    for gap in (0, tenth**100, tenth**120):
        assert agrees(f(tenth - gap), 10 * (tenth**tenth - gap**tenth), 15)


def test_narrow_normal_over_x():
    density = exp(-2 * (x - 37) ** 2) * sqrt(2 / sp.pi)
    assert str(to_mpmath(Integral(density / x, (x, v, 150)), [v], 9)(1)) == "0.0270319653"


def test_an_integral_to_1000_digits():
    value = to_mpmath(Integral(exp(-(x**2)), (x, v, 2)), [v], 1000)(1)
    assert agrees(value, sqrt(sp.pi) * (sp.erf(2) - sp.erf(1)) / 2, 1000)


def test_parameters_inside_a_nested_integrand():
    rank = Integral(exp(-s), (s, w, x))
    f = to_mpmath(Integral(exp(-x) / sqrt(rank), (x, w, v)), [v, w], 20)
    assert agrees(f(2, tenth), 2 * sqrt(exp(-tenth) - exp(-2)), 20)


@pytest.mark.parametrize(
    "body", [1 / x, 1 / x**2, exp(-2 * (x - 37) ** 2) / x, 1 / (20 - x), 1 / (x - 3) ** 2], ids=str
)
def test_divergent_integrals_are_infinite(body):
    assert to_mpmath(Integral(body, (x, 0, 20)), [], 20)() == mpmath.inf
    assert to_mpmath(1 - 2 * Integral(body, (x, 0, v)), [v], 20)(20) == -mpmath.inf


def test_other_divergent_integrals():
    slowly = Integral(tenth**99 / (x * log(40 / x)), (x, 0, 20))
    assert to_mpmath(slowly, [], 20)() == mpmath.inf
    with pytest.raises(NoAnswerError):
        to_mpmath(Integral(1 / (x - 10), (x, 0, 20)), [], 20)()


def test_inverse_takes_the_right_branch():
    assert str(to_mpmath(WAIT, [v], 11)(1)) == "1.1461932206"
    assert agrees(to_mpmath(WAIT, [v], 1000)(1), -2 - sp.LambertW(-exp(-2), -1), 1000)


@pytest.mark.parametrize("root", [tenth**300, tenth**2, 1, 7, 10**40])
@pytest.mark.parametrize("g", [t**10, t + t**3, log(1 + t), 1 / (1 + t), sqrt(t) + t], ids=str)
def test_inverse_at_every_scale(g, root):
    f = to_mpmath(Inverse(sp.Lambda(t, g), v, 0, oo), [v], 30)
    assert agrees(f(g.subs(t, root)), root, 30)


def test_inverse_outside_the_range():
    f = to_mpmath(Inverse(sp.Lambda(t, t / (1 + t)), v, 0, oo), [v], 20)
    assert f(1) == mpmath.inf
    with pytest.raises(NoAnswerError, match=r"does not reach 2\.0* on \[0, oo\]"):
        f(2)


def test_inverse_has_a_derivative_in_its_parameters():
    root = Inverse(sp.Lambda(t, w * t**2), v, 0, oo)
    for symbol in (v, w):
        truth = sqrt(v / w).diff(symbol).subs({v: 2, w: 3})
        assert agrees(to_mpmath(root.diff(symbol), [v, w], 30)(2, 3), truth, 30)


def test_raw_follows_the_context_and_nearby_limits():
    ctx = mpmath.mp.clone()
    f = raw_mpmath([Integral(exp(-(x**2)), (x, v, w)), v / 3], [v, w], ctx)
    for ctx.dps in (15, 60):
        for low, high in [(1, 30), (1.125, 30), (1.25, 29), (9, 29), (9 + 2**-30, 29)]:
            truth = ctx.sqrt(ctx.pi) / 2 * (ctx.erfc(low) - ctx.erfc(high))
            integral, third = f(low, high)
            assert abs(integral / truth - 1) < 100 * ctx.eps
            assert third == ctx.mpf(low) / 3


def test_raw_at_ends_and_beyond():
    ctx = mpmath.mp.clone()
    ctx.dps = 30
    f = raw_mpmath([v * log(v), Integral(1 / sqrt(tenth - x), (x, v, w)), sqrt(v - w)], [v, w], ctx)
    product, integral, root = f(0, ctx.mpf(1) / 10)
    assert product == 0
    assert abs(integral**2 * 10 - 4) < 100 * ctx.eps
    assert ctx.isnan(root)


def test_threads_keep_their_own_precision():
    before, results = flint.ctx.prec, {}

    def work(digits):
        f = to_mpmath(Integral(1 / x, (x, 1, v)), [v], digits)
        results[digits] = [f(k) for k in range(2, 6)]

    threads = [threading.Thread(target=work, args=(digits,)) for digits in (15, 40, 90)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert all(agrees(results[d][k - 2], log(k), d) for d in (15, 40, 90) for k in range(2, 6))
    assert flint.ctx.prec == before
