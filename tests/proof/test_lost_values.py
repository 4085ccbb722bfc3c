"""A goal is true where it has no value, so no step may take a value away."""

import pytest
import sympy as sp

from symgame import prove, recheck
from symgame.proof.claim_text import read_statement
from symgame.proof.kernel.calculus_rules import smooth
from symgame.proof.kernel.conditions import (
    FALSE,
    NONNEGATIVE,
    POSITIVE,
    TRUE,
    Sign,
    atoms,
    substituted,
    truth,
)
from symgame.proof.kernel.domains import domain, holds
from symgame.proof.kernel.points import holds_at
from symgame.proof.kernel.replay import check
from symgame.proof.kernel.sequents import TRIVIAL, Record, Refused, Sequent, Step
from symgame.proof.problem import Statement

x, y, t = sp.symbols("x y t", real=True)
half = sp.S.Half


def read(text):
    return read_statement(Statement(text, ())).claim


@pytest.mark.parametrize(
    ("claim", "given"),
    [
        ("sqrt(x**2*y) + y >= 0", "x**2*y >= 0"),
        ("(abs(x)*y)**(1/3) + y >= 0", "abs(x)*y >= 0"),
    ],
)
def test_a_root_of_zero_times_a_negative_number_has_a_value(claim, given):
    point = prove(claim, given).counterexample
    assert point["x"] == 0 and point["y"] < 0
    assert prove(claim, "y >= 0")


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("sqrt(x**2*y) >= 0", (0, -1)),
        ("(x**2*y)**0.12345 >= 0", (0, -1)),
        ("(x**2*y)**(0.12345*log(2)) >= 0", (0, -1)),
        ("abs(exp(sqrt(x))) > 0", (0, 0)),
        ("cos(acot(x)) >= 0", (0, 0)),
        ("cosh(acoth(x)) > 0", (-2, 0)),
        ("besselj(1/2, -x) > 0", (-1, 0)),
        ("sign(x) + exp(Piecewise((1/sign(x), y > 0), (1, True))) > 0", (0, 0)),
    ],
)
def test_a_true_hypothesis_keeps_its_value(text, place):
    point = dict(zip((x, y), map(sp.S, place), strict=True))

    def is_valued_and_true(atom):
        return holds_at(domain(atom.expr), point) and holds_at(atom, point)

    assert truth(holds(read(text)), is_valued_and_true) is True


def test_substitution_keeps_every_value():
    assert substituted(sp.sqrt(t * y), {t: x**2}) == abs(x) * sp.sqrt(abs(y))
    moved = substituted(sp.besselj(half, x), {x: -t})
    assert (moved.func, moved.args) == (sp.besselj, (half, -t))


@pytest.mark.parametrize(
    "term",
    [
        sp.Pow(x**2 * y, half, evaluate=False),
        sp.Pow(sp.Mul(2, x**2 * y, evaluate=False), half, evaluate=False),
        sp.cos(sp.acot(x), evaluate=False),
    ],
    ids=str,
)
def test_a_witness_cannot_lose_values_later(term):
    with pytest.raises(Refused, match="does not apply"):
        check(Sequent(TRUE, Sign(x, NONNEGATIVE)), Step("estimate", ((term,),)))


def test_a_zeroth_power_leaves_no_case_out():
    given = Sign(x, POSITIVE)
    record = Record((given,), (("assume", given), ("solve", given, x), ("narrow", x, -1)))
    nothing = sp.Add(sp.Pow(x, 0, evaluate=False), -1, evaluate=False)
    (need,) = atoms(domain(nothing))
    valued = Step("signs", ((need,), ()), record, (TRIVIAL,))
    with pytest.raises(Refused):
        check(Sequent(given, Sign(-x, POSITIVE)), Step("cases", (nothing,), record, (valued,)))


def test_a_derivative_has_a_value_where_it_is_used():
    f, zero = sp.LambertW(x * y + t), {x: sp.S.One, y: sp.S.Zero, t: sp.S.Zero}
    assert holds_at(domain(f.diff(x)), zero) is False
    assert smooth(f, x) != FALSE and holds_at(smooth(f, x), zero) is False


@pytest.mark.parametrize(
    "claim", ["Mul(x, 1/x) == 1", "Equality(log(x), log(x))", "Mod(x, x) == 0"]
)
def test_a_certificate_s_claim_is_read_as_written(claim):
    assert recheck({**prove("1 == 1").certificate, "claim": claim}).status == "unknown"
