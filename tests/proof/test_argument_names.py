"""Names: of steps and goals that are renamed, repeated or retracted, and of variables."""

import pytest
import sympy as sp

from symgame import InputError, Proof


def test_a_goal_that_is_replaced_is_not_exported():
    p = Proof()
    p.step("x^2 > x", name="main")
    p.goal("x^2 > x", name="main")
    p.goal("x^2 >= 0", name="main")
    p.step("x^2 >= 0", name="easy")
    p.retract("main")
    assert p and p.to_dict()["conclusions"] == ["x^2 >= 0"]
    q = Proof()
    assert q.use(p) and not q.conclude("x^2 > x")


def test_a_goal_stays_open_whatever_takes_its_name():
    p = Proof()
    p.step("x^2 > x", name="main")
    p.goal("x^2 > x", name="main")
    assert p.step("x^2 >= 0", name="main")
    assert (p.status, p.to_dict()["conclusions"]) == ("open", [])
    assert not Proof().use(p) and not Proof(within=p).attempt("x^2 > x")


def test_a_goal_that_is_proved_cannot_be_replaced():
    p = Proof()
    p.goal("x^2 >= 0", name="main")
    p.conclude()
    with pytest.raises(InputError, match="taken"):
        p.goal("x^2 > x", name="main")


def test_a_contradiction_is_found_after_a_retraction():
    p = Proof()
    p.assume("x > 0")
    p.step("x > 1", name="wrong")
    assert p.status == "failed"
    p.retract("wrong")
    p.assume("x < 0")
    assert p.status == "contradictory"


@pytest.mark.parametrize("name", ["e", "pi"])
def test_a_symbol_named_as_a_constant_stays_a_variable(name):
    c, x, symbol = sp.symbols(["c", "x", name])
    p = Proof()
    p.define(sp.Eq(c, symbol**2))
    assert not p.attempt(c > 7) and p.attempt(c >= 0)
    constant = p.attempt(f"{name} > 2")
    assert constant and constant.statement != p.attempt(symbol > 2).statement
    lemma = Proof()
    lemma.assume("x > 2")
    lemma.conclude("x > 1")
    assert not Proof().use(lemma, where={x: symbol})
    p = Proof()
    p.let(name)
    assert p.use(lemma, where={x: sp.pi + sp.E - 3})


@pytest.mark.parametrize(
    "act",
    [
        lambda p: p.assume("0 < pi < 1"),
        lambda p: p.let("0 < pi < 1"),
        lambda p: p.suppose("pi in (0, 1)"),
        lambda p: p.for_any("x", where="0 < e < x"),
        lambda p: p.step("if 0 < pi < 1 then pi*(1 - pi) <= 1/4"),
    ],
)
def test_a_range_for_a_constant_has_two_readings(act):
    with pytest.raises(InputError, match=r"two readings.*let\("):
        act(Proof())


def test_a_constant_is_said_to_be_one_unless_it_is_declared():
    assert "Euler" in Proof().step("e > 2").reason
    p = Proof()
    p.let("pi")
    p.assume("0 < pi < 1")
    assert p.step("pi*(1 - pi) <= 1/4").reason == "" and p


@pytest.mark.parametrize("name", ["x", "t", "e"])
def test_the_name_of_a_bound_variable_does_not_matter(name):
    p = Proof()
    p.function("f(x)")
    p.assume(f"for all {name}: 0 < f({name}) < a + {name}^2")
    assert p.attempt("a + x^2 > 0")
    assert p.attempt(f"(for all {name} > 0: {name} > 0) and e > 2")
    assert p.attempt(f"for all {name}, b > {name}: b > {name}")


def test_an_integral_does_not_capture_a_symbol_of_the_same_name():
    t, bound = sp.Symbol("t"), sp.Dummy("t")
    area = sp.Integral(t * bound, (bound, 0, 1))
    assert Proof().step(sp.Eq(area, t / 2))
    assert not Proof().step(sp.Eq(area, sp.Rational(1, 3)))


def test_an_attempt_shows_what_its_symbols_assume_and_declares_nothing():
    x, p = sp.Symbol("x", positive=True), Proof()
    step = p.attempt(x + 1 > sp.cos(x))
    assert step and step.statement.startswith("for all x > 0")
    assert not p.assumptions and not p.attempt("x > 0")
