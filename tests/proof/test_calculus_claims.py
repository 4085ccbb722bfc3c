"""Claims with derivatives, integrals, limits and sums, from text to a rechecked certificate."""

import json

import pytest
import sympy as sp

from symgame import prove, recheck
from symgame.proof.engine import decide
from tests.known import CASES
from tests.proof.textbook import outcome

KNOWN = json.loads((CASES / "calculus-claims.json").read_text())
PLAIN = [(c["claim"], c["given"], c["status"]) for c in KNOWN if "\\" not in c["claim"]]
MORE = [
    ("diff(x*abs(x), x) == 2*abs(x)", [], "proved"),
    ("diff(x - y, x) == 0", ["x == y"], "refuted"),
    ("diff(integral(exp(-t**3), t, x, oo), x) == -exp(-x**3)", ["x > 0"], "proved"),
    ("diff(log(integral(exp(t**2)/(1 + t), t, 0, x)), x) > 0", ["x > 0"], "proved"),
    ("integral(diff(atan(1/x), x), x, -1, 1) == pi/2", [], "refuted"),
    ("integral(abs(x - m), x, 0, 1) == m**2 - m + 1/2", ["0 <= m <= 1"], "proved"),
    ("integral(x**a*exp(-x), x, 0, oo) == a*gamma(a)", ["a > 0"], "proved"),
    ("c == 3", ["integral(c*x**2, x, 0, 1) == 1"], "proved"),
    ("x > 5", ["integral(t, t, 0, x) < 0"], "contradictory"),
    ("limit((c**(1 - g) - 1)/(1 - g), g, 1) == log(c)", ["c > 0"], "proved"),
    ("limit(1/x, x, 0, right) == oo", [], "proved"),
    ("limit(sum(k, k, 1, n)/n**2, n, oo) == 1/2", [], "proved"),
    ("sum(1/k**2, k, 1, oo) == pi**2/6", [], "proved"),
    ("sum(1/k**2, k, 1, n) <= 2 - 1/n", ["n >= 1"], "proved"),
    ("sum(k, k, 1, n - 1) == binomial(n, 2)", ["n >= 1"], "proved"),
    ("sum(k*binomial(n, k), k, 0, n) == n*2**(n - 1)", ["n >= 1"], "proved"),
]
x, v = sp.symbols("x v", real=True)


@pytest.mark.parametrize(("claim", "given", "status"), PLAIN + MORE)
def test_a_claim_gets_its_status_and_a_certificate(claim, given, status):
    verdict = prove(claim, given)
    assert outcome(verdict) == status
    if status != "no value":
        assert recheck(json.loads(json.dumps(verdict.certificate))).status == status
        assert "t0" not in str(verdict) + verdict.latex().replace("\\right0", "")


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        ("0*integral(1/x, x, 0, 1) == 0", "integral(1/t, t, 0, 1) diverges beside 0"),
        ("integral(sqrt(x)**2, x, -1, 1) == 0", "its integrand has no values"),
        ("limit(sin(1/x), x, 0, right) == 0", "does not exist: the function keeps oscillating"),
        ("limit(x*log(x), x, 0) == 0", "on the left, the function has no values"),
        ("diff(abs(x), x) <= 1", "at t = 0 does not exist: there is a kink"),
        ("sum(1/k, k, 1, oo) == oo", "diverges"),
        ("sum(1/((k - 20)*(k - 19)), k, 1, oo) < 0", "a term without a value"),
    ],
)
def test_the_verdict_says_why_there_is_no_value(claim, words):
    verdict = prove(claim)
    assert verdict.status == "unknown"
    assert words in verdict.reason


def test_the_limit_of_a_sum_is_said_to_be_whole():
    assert "n is whole" in prove("sum(1, k, 1, n) == n", "n >= 0").to_dict()["claim"]


@pytest.mark.parametrize(
    "claim",
    [
        sp.Eq(2 * sp.Limit(sp.sin(x) / x, x, 0), 2, evaluate=False),
        sp.Gt(sp.Subs(sp.Derivative(x**3, x), x, 2), 11, evaluate=False),
        sp.Eq(sp.Sum(2**-x, (x, 0, sp.oo)), 2, evaluate=False),
    ],
    ids=str,
)
def test_sympys_own_operators_are_decided(claim):
    assert recheck(prove(claim).certificate).status == "proved"


def test_an_antiderivative_may_be_offered_and_is_checked():
    claim = sp.Eq(sp.Integral(x * sp.cos(x), (x, 0, v)), v * sp.sin(v) + sp.cos(v) - 1)
    assert decide(claim, v > 0, antiderivatives=[sp.Lambda(x, x * sp.sin(x) + sp.cos(x))])
    wrong = sp.Eq(claim.lhs, v * sp.sin(v))
    assert not decide(wrong, v > 0, antiderivatives=[sp.Lambda(x, x * sp.sin(x))], steps=5_000)
