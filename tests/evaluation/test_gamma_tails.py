"""Series of the incomplete gamma functions toward infinity."""

import mpmath
import pytest
import sympy as sp

from symgame.evaluation.asymptotics.expansion import Approach, behaviour
from symgame.evaluation.limits import converges, limit

u = sp.Symbol("u", real=True)
third = sp.Rational(1, 3)


@pytest.mark.parametrize(
    "expr",
    [
        sp.uppergamma(third, u) * sp.exp(u) * u ** (2 * third),
        sp.uppergamma(40 * third, 2 * u) * sp.exp(2 * u) / u ** (37 * third),
        sp.lowergamma(7 * third, u),
        (sp.Ei(-2 / u) + sp.log(u / 2) - sp.EulerGamma + 2 / u) * u**2,
        (sp.expint(4 * third, u) * sp.exp(u) * u - 1) * u,
        (sp.Ei(-u) * sp.exp(u) * u + 1) * u,
    ],
    ids=str,
)
def test_a_limit_is_where_mpmath_is_heading(expr):
    with mpmath.workdps(60):
        far = sp.lambdify(u, expr, "mpmath")(mpmath.mpf(10) ** 12)
    assert float(limit(expr, u, sp.oo, -1)) == pytest.approx(float(far), rel=1e-9)


def test_the_tail_has_its_sign_and_its_area():
    assert behaviour(-sp.Ei(-u) - sp.exp(-u) / (u + 1), Approach(u, None, 1)).sign == 1
    assert converges(sp.uppergamma(third, u), u, sp.oo, -1)
    assert limit(sp.Ei(u), u, sp.oo, -1) is None
