"""Integrals, values and suprema on ranges that have no upper end."""

import mpmath
import numpy as np
import pytest
import sympy as sp
from flint import arb

from symgame.errors import InputError, NoAnswerError
from symgame.evaluation.supremum import supremum
from symgame.evaluation.to_ball import ball, precision, to_ball
from symgame.evaluation.to_mpmath import to_mpmath
from symgame.evaluation.to_numpy import raw_numpy, to_numpy

x, v = sp.symbols("x v", positive=True)
R, exp, log, oo = sp.Rational, sp.exp, sp.log, sp.oo
RAY = {v: (1, oo)}

TAILS = [
    (exp(-x / 10**6) / x, 1, sp.expint(1, R(1, 10**6))),
    (x * exp(-1000 * x), 0, R(1, 10**6)),
    (exp(-x), 300, exp(-300)),
    (x ** R(-101, 100), 10**6, 100 * sp.Integer(10) ** R(-6, 100)),
    (exp(-8 * (log(x) - 14) ** 2) / x, 0, sp.sqrt(sp.pi / 8)),
    (exp(-((x - 1000) ** 2) / 2), 1000, sp.sqrt(sp.pi / 2)),
    (exp(-x) / sp.sqrt(x), 0, sp.sqrt(sp.pi)),
    (x**40 * exp(-x), 0, sp.factorial(40)),
    (exp(-x) * sp.Max(x, 3), 0, 3 + exp(-3)),
]


@pytest.mark.parametrize(("body", "start", "value"), TAILS)
def test_an_integral_to_infinity_in_each_arithmetic(body, start, value):
    integral = sp.Integral(body, (x, v, oo))
    with precision(100):
        found = to_ball(integral, [v])(arb(start))
        assert found.overlaps(ball(value))
        assert found.rel_accuracy_bits() > 64
    assert str(to_mpmath(integral, [v], 25)(start)) == str(to_mpmath(value, [], 25)())
    assert raw_numpy([integral], [v])(start)[0] == pytest.approx(float(value), rel=1e-11, abs=0)


@pytest.mark.parametrize("end", [1e3, 1e18])
def test_floats_find_the_mass_at_the_start_of_a_long_range(end):
    integral = sp.Integral(x * exp(-((1000 * x) ** 2)), (x, 0, v))
    assert raw_numpy([integral], [v])(end)[0] == pytest.approx(5e-7, rel=1e-11)


def test_divergence_is_told_from_failure():
    assert to_mpmath(sp.Integral(1 / (x * log(x)), (x, 2, oo)), [], 15)() == mpmath.inf
    assert raw_numpy([sp.Integral(-1 / x, (x, v, oo))], [v])(2)[0] == -np.inf
    with pytest.raises(NoAnswerError, match="could not be computed"):
        to_mpmath(sp.Integral(sp.sin(x) / x, (x, 1, oo)), [], 15)()


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        (1 / log(1 + v), 0),
        (v**2 * exp(-v) + 3, 3),
        ((1 + 1 / v) ** v, np.e),
        (v - log(v), np.inf),
        (sp.Integral(x**-2, (x, 1, v)), 1),
        (sp.Integral(2 + exp(-x), (x, 1, v)) / v, 2),
    ],
)
def test_the_value_at_an_infinite_end_is_the_limit(formula, value):
    assert float(to_mpmath(formula, [v], 20, domain=RAY)(oo)) == pytest.approx(value, rel=1e-15)
    found = to_numpy(formula, [v], domain=RAY)([2, np.inf])
    assert found == pytest.approx([float(formula.subs(v, 2)), value], rel=1e-12)


def test_infinity_needs_a_limit_and_a_domain_that_reaches_it():
    with pytest.raises(NoAnswerError, match="no limit"):
        to_mpmath(sp.sin(v), [v], 15, domain=RAY)(oo)
    with pytest.raises(InputError):
        to_numpy(1 / v, [v], domain={v: (1, 5)})([2, np.inf])


@pytest.mark.parametrize(
    ("formula", "start", "value"),
    [
        (v * exp(-v / 10**6), 0, 10**6 / sp.E),
        (v * exp(-1000 * v), 0, 1 / (1000 * sp.E)),
        (log(v) / v, 1, 1 / sp.E),
        (v / (4 + v**2), 1, R(1, 4)),
        (sp.Min(v, 1 / v + 1, 1) * exp(-v), 2, exp(-2)),
    ],
)
def test_a_supremum_on_a_ray(formula, start, value):
    found = supremum(formula, v, [sp.S(start), oo]).enclosure(60)
    with precision(100):
        assert found.overlaps(ball(value))
    assert found.rel_accuracy_bits() > 40


@pytest.mark.parametrize(("formula", "value"), [(v / (1 + v), 1), (log(v), oo), (-exp(-v), 0)])
def test_a_supremum_that_is_approached_at_infinity(formula, value):
    found = supremum(formula, v, [sp.S.One, oo])
    assert (found.exact, found.place) == (value, oo)
