import mpmath
import pytest
import sympy as sp
from flint import arb
from sympy import Integral, Rational, exp, log, oo, sqrt

from symgame.evaluation.asymptotics.expansion import Approach
from symgame.evaluation.asymptotics.tails import integral_tail, tail
from symgame.evaluation.likely_limits import likely_converges, likely_limit
from symgame.evaluation.limits import converges, limit
from symgame.evaluation.to_ball import ball, precision
from symgame.evaluation.to_mpmath import to_mpmath
from symgame.notation.inverse import Inverse
from symgame.runtime import worker

x, t, k = sp.symbols("x t k", positive=True)
ZERO = sp.S.Zero


@pytest.fixture
def without_sympy(monkeypatch):
    monkeypatch.setattr(worker, "isolated", lambda *args, **_: pytest.fail(f"asked {args}"))


@pytest.mark.parametrize(
    ("expr", "point", "truth"),
    [
        (sp.Piecewise((1, x <= 1), (x**2, x < 2), (0, True)) + sp.sign(x - 1), 1, 2),
        (x ** (1 / log(x)), 0, sp.E),
        (x ** sqrt(2) * log(x), 0, 0),
        (1 + log(x) / 10**100, 0, -oo),
        (exp(x - exp(x)), oo, 0),
        ((sp.besselj(0, 1 + x) - sp.besselj(0, 1)) / x, 0, -sp.besselj(1, 1)),
        (Integral(sp.sin(t) / t, (t, x, 3 * x)) / x, 0, 2),
        (Integral(exp(-(t**2)), (t, x, oo)) * x * exp(x**2), oo, sp.S.Half),
        (Integral(exp(t) / t, (t, 1, x)) * x * exp(-x), oo, 1),
        (Integral(1 / log(t), (t, 2, x)) * log(x) / x, oo, 1),
        (x * Integral(1 / t, (t, 0, 1)), 0, None),
        (x * sp.sin(sqrt(-x)), 0, None),
    ],
    ids=str,
)
def test_certain_limits(expr, point, truth, without_sympy):
    found = limit(expr, x, sp.S(point), 1)
    assert found == truth or sp.simplify(found - truth) == 0


@pytest.mark.parametrize(
    ("expr", "point", "truth"),
    [
        (x ** -Rational(999, 1000), 0, True),
        (1 / (x * log(x)), 0, False),
        (1 / (x * (-log(x)) ** Rational(11, 10)), 0, True),
        (x ** (-sqrt(2)), 0, False),
        (x ** (-sqrt(2)), oo, True),
        ((2 + sp.sin(1 / x)) / x, 0, False),
        (sp.sin(1 / x) / x, 0, None),
        (exp(-1 / x) / x**50, 0, True),
    ],
    ids=str,
)
def test_convergence(expr, point, truth, without_sympy):
    assert converges(expr, x, sp.S(point), 1) is truth


def test_parameters_need_no_search(without_sympy):
    assert likely_limit(2 + x**-k, x, ZERO, 1) == oo
    assert likely_limit(k * x * log(x / k) + 1 / (k + x), x, ZERO, 1) == 1 / k
    assert likely_converges(x ** (k - 1) * exp(-x), x, ZERO, 1) is True
    assert likely_converges(x ** (-k - 1), x, ZERO, 1) is False


@pytest.mark.parametrize(
    ("expr", "primitive"),
    [
        (log(x) ** 2 / sqrt(x), 2 * sqrt(x) * (log(x) ** 2 - 4 * log(x) + 8)),
        (1 / log(x), sp.li(x)),
        (1 / (x * (1 - log(x)) ** 2), 1 / (1 - log(x))),
        (exp(-1 / x), x * exp(-1 / x) + sp.Ei(-1 / x)),
        (exp(-x) * x ** -Rational(2, 3), sp.lowergamma(Rational(1, 3), x)),
    ],
    ids=str,
)
def test_tails_hold_a_function_and_its_integral_throughout_their_reach(expr, primitive):
    approach = Approach(x, ZERO, 1)
    values, areas = tail(expr, approach), integral_tail(expr, approach)
    for found, truth in ((values, expr), (areas, primitive)):
        for depth in (0, 1, 5, 30):
            with precision(400):
                gap = found.reach * arb((1, -depth))
                exact = ball(truth.subs(x, Rational(*map(int, (gap.fmpq().p, gap.fmpq().q)))))
                assert exact.is_finite()
                assert found.at(gap).overlaps(exact)
                assert depth < 30 or found.at(gap).rel_accuracy_bits() > 3


def test_convergence_that_hangs_on_a_logarithm():
    assert likely_converges(1 / (x * log(4 / x) ** (1 + k)), x, ZERO, 1) is True
    assert likely_converges(log(4 / x) ** (k - 1) / x, x, ZERO, 1) is False


def test_limits_that_have_no_series():
    wait = Inverse(sp.Lambda(t, t**3 + t), log(2 / x), 0, oo)
    assert to_mpmath(wait / log(2 / x), [x], 15, domain={x: (0, 1)})(0) == 0
    moving = Integral(exp(x * t**2), (t, 0, x)) / x
    assert mpmath.almosteq(to_mpmath(moving, [x], 15, domain={x: (0, 1)})(0), 1)
