"""Bound variables, and variables named like constants, are never taken for something else."""

import pytest
import sympy as sp

from symgame import InputError, prove
from symgame.notation.inverse import Inverse
from symgame.proof.engine import decide
from symgame.proof.kernel.binding import replaced

a, b, s, t, y, z = sp.symbols("a b s t y z", real=True)
f = sp.Function("f")


def integral(u, body):
    return sp.Integral(body, (u, 0, 1))


# Each makes a claim and hypotheses in which the bound variable is u.
BINDING = [
    ("refuted", lambda u: (sp.log(a / b) < 20, [a > 0, b > 0, integral(u, u * a / b) > 0.4])),
    ("refuted", lambda u: (z < 1, [sp.Eq(z, integral(u, u * y)), sp.Eq(y, t)])),
    ("refuted", lambda u: (sp.Integral(u, (u, 0, t)) < 1, [sp.Eq(t, 2 * y)])),
    ("refuted", lambda u: (integral(u, abs(u - 1)) + abs(t - 1) < 0.1, [sp.Eq(t, 1)])),
    ("refuted", lambda u: (Inverse(sp.Lambda(u, u * y), 4, 0, 9) > 1, [sp.Eq(y, t), t > 1])),
    ("proved", lambda u: (integral(u, sp.sinh(u - y)) < 1, [integral(s, sp.sinh(s - y)) < 0])),
    ("proved", lambda u: (sp.Sum(f(u), (u, 1, t)) < 1, [sp.Sum(f(s), (s, 1, t)) < 0])),
    (
        "unknown",
        lambda u: (
            z < 1,
            [sp.Eq(z, sp.Sum(f(u, y), (u, 0, 3))), sp.Eq(y, t), sp.Sum(f(u, u), (u, 0, 3)) < 1],
        ),
    ),
    (
        "unknown",
        lambda u: (
            z < 1,
            [
                sp.Eq(z, sp.Subs(sp.Derivative(f(u, y), u), u, a)),
                sp.Eq(y, t),
                sp.Subs(sp.Derivative(f(u, u), u), u, a) < 1,
            ],
        ),
    ),
]


@pytest.mark.parametrize(("status", "problem"), BINDING)
def test_renaming_a_bound_variable_changes_no_verdict(status, problem):
    names = [s, t, sp.Dummy("y"), sp.Symbol("a", positive=True)]
    first, *others = (decide(*problem(u), steps=5_000) for u in names)
    assert first.status == status
    for verdict in others:
        assert (verdict.status, verdict.reason) == (first.status, first.reason)


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        (sp.Integral(t * y, (t, 0, t)), t**3 / 2),
        (sp.Integral(t * s * y, (s, 0, t), (t, 0, y)), t**5 / 8),
        (sp.Integral(y * sp.Integral(t * y, (t, 0, 1)) * t, (t, 0, 1)), t**2 / 4),
        (sp.Integral(t * y, t), t**3 / 2),
        (sp.Sum(t * y, (t, 1, 3)), 6 * t),
        (sp.Product(t + y, (t, 1, 2)), (t + 1) * (t + 2)),
        (sp.Derivative(t**2 * y, t), 2 * t**2),
        (sp.Derivative(t**2 * y**2, t, y), 4 * t**2),
        (sp.Subs(t * y, t, y + 1), t * (t + 1)),
    ],
    ids=str,
)
def test_substitution_keeps_the_value(term, expected):
    assert sp.expand(replaced(replaced(term, {}), {y: t}).doit().doit() - expected) == 0


def test_a_value_may_bind_a_variable_too():
    outer, value = (replaced(integral(t, body), {}) for body in (t * y, t * a))
    assert replaced(outer, {y: value}).doit() == a / 4


@pytest.mark.parametrize(
    ("hypothesis", "names"),
    [
        ("0 < pi < 1", "pi"),
        ("0 < π < x", "pi"),
        ("x > 0 and e^2 > 1/2", "e"),
        ("e < pi or x > 0", "e, pi"),
    ],
)
def test_a_hypothesis_on_constants_alone_has_two_readings(hypothesis, names):
    with pytest.raises(InputError, match=f'two readings.*variables="{names}".*--variables'):
        prove("x == x", hypothesis)
    assert prove("x == x", hypothesis, variables=names)


def test_a_verdict_says_what_e_and_pi_are():
    assert "e is Euler's number" in prove("log(x) > 1", "x > e").reason
    assert "pi is the constant" in prove("pi*(1 - pi) < 0").reason
    assert "Here" not in prove("exp(1) < 1e1").reason
    verdict = prove("pi*(1 - pi) < 0", variables=["pi"])
    assert verdict.counterexample == {"pi": 0} and "pi is a variable" in verdict.reason


def test_a_symbol_named_like_a_constant_is_a_variable_and_prints_apart():
    e, pi = sp.symbols("e pi")
    assert prove(e**2 > 7).status == "refuted"
    verdict = prove(sp.Ne(pi, sp.pi)).to_dict()
    assert verdict["claim"] == "pi != acos(-1)"
    assert verdict["counterexample"] == {"pi": "acos(-1)"}
    assert "pi = acos(-1)" in verdict["reason"]
    assert prove(sp.Ne(sp.Symbol("E"), sp.E)).to_dict()["counterexample"] == {"E": "exp(1)"}
