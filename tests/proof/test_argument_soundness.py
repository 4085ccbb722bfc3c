"""False steps, each of a kind that a careless checker accepts."""

import random
from fractions import Fraction

import pytest

from symgame import InputError, Proof


@pytest.mark.parametrize(
    "claim",
    [
        "x/x = 1",
        "0*(1/x) = 0",
        "sqrt(x)^2 = x",
        "exp(log(x)) = x",
        "sqrt(x^2) = x",
        "not (1/x = 0)",
        "exists x: 1/x = 0",
        "diff(abs(x), x)^2 = 1",
        "diff(f(x) - 2*f(x), x) = -f'(x)",
        "integral(1/x^2, x, -1, 1) >= 0",
        "integral(1/x, x, 0, 1) > 0",
        "integral(x^2, x, a, b) >= 0",
        "integral(f(x)^2, x, 0, 1) >= 0",
        "integral(x + 1, x, 0, 1/2, G(x)) > 0",
        "integral(1, x, 0, 2, G(x)) >= 0",
        "if a < b then g(a) < g(b)",
        "g(2) > 0",
        "for all n in ..: sum(k^2, k, 1, n) >= 0",
        "for all n in 0..: sum(1/k, k, 0, n) > -1",
        "for all n in 0..: sum(f(k), k, 0, n) = sum(f(k + 1), k, 0, n)",
        "for all n in 0..: sum(f(n - k), k, 1, n) = sum(f(k), k, 1, n)",
        "for all n in 1..: x^n >= 0",
        "for all x: exists y: y^2 = x",
        "exists y: for all x: y > x",
        # What is supposed has a value, but not always for the reason that the checker knows.
        "if y = Piecewise((log(x), x > 0), (0, True)) then x > 0",
        "if y = Piecewise((1/x, x != 0), (0, True)) and exp(x) <= 1 + x then 1 = 0",
        "if y^x > 0 then y > 0",
        "if diff(x*abs(x), x) = 0 then false",
        "if diff(integral(exp(x*t), t, 0, 1), x) > 0 then false",
        "if diff(x*f(x), x) = 0 then differentiable(f(x))",
        "for all n in ..: if sum(k, k, 1, n) = 0 then n >= 0",
        "for all n in 2..: if diff(x^n, x) = 0 then x > 0",
        "for all n in 0..: diff(x^(n - 1), x) = (n - 1)*x^(n - 2)",
        "if y^x = 1 and x = 0 then exp(y^2) > 1",
    ],
)
def test_false_or_meaningless_steps_are_not_proved(claim):
    p = Proof()
    p.function("f(x)")
    p.function("g(x)", "positive, increasing", on="[0, 1]")
    p.function("G(x)", "cdf, continuous", on="[0, 1]")
    assert not p.step(claim)
    assert p.status == "failed"


@pytest.mark.parametrize(
    ("hypothesis", "claim", "holds"),
    [
        ("f(x) = 0", "f'(x) = 0", False),
        ("f(x) >= 0 and f(x) = 0", "f'(x) = 0", False),
        ("for all x in [0, 0]: f(x) = 0", "f'(0) = 0", False),
        ("for all x in 0..: f(x) = 0", "f'(1) = 0", False),
        ("for all x in [0, 1]: f(x) >= f(0)", "f'(0) = 0", False),
        ("for all x in [-1, 1]: f(x) >= f(0)", "f'(0) = 0", True),
        ("for all x: f(x) <= x", "f'(0) <= 1", False),
        ("for all x > 0: f(x) = x^2", "f'(1) = 2", True),
    ],
)
def test_differentiating_needs_a_neighbourhood(hypothesis, claim, holds):
    p = Proof()
    p.function("f(x)", "differentiable")
    p.assume(hypothesis, name="h")
    assert bool(p.step(claim, by="d/dx h")) == holds


@pytest.mark.parametrize(
    ("hypothesis", "claim", "status"),
    [
        ("true", "sum(k, k, 1, 100) = 5050", "proved"),
        ("true", "x^202 >= 0", "proved"),
        ("true", "integral(1/x^2, x, 1, 2) = 1/2", "proved"),
        ("true", "integral(f(x), x, 1, 2) = 1/2", "unknown"),
        ("true", "20! = 2432902008176640000", "unknown"),
        ("true", "for all n in 0..: 2*sum(k, k, 1, n) = n*(n + 1)", "unknown"),
        ("y = sum(1/k^2, k, 1, 5000)", "y > 1", "unknown"),
        ("for all x: f(x) = x^2", "f'(1) = 2", "unknown"),
        ("x > 3 or x < -4", "log(x^2) > 2", "unknown"),
        ("true", "exists d > 0: for all x: if abs(x) < d then x < 1", "unknown"),
        ("true", "sum(k, k, 1, 5) = 16", "rejected"),
        ("true", "integral(x^2, x, 0, 1) = 1/2", "rejected"),
        ("y = sum(1/k^2, k, 1, 5000)", "x > 1", "rejected"),
    ],
)
def test_only_what_can_be_worked_out_is_rejected(hypothesis, claim, status):
    p = Proof()
    p.function("f(x)", "differentiable")
    p.assume(hypothesis)
    assert p.step(claim).status == status


def test_the_mean_value_theorem_needs_its_conditions():
    p = Proof()
    assert not p.attempt("false", by="mean value theorem on abs(x) for x in [-1, 1]")
    assert not p.attempt("false", by="mean value theorem on 1/x for x in [-1, 1]")
    assert not p.attempt("false", by="intermediate value theorem on sign(x - 1/3) for x in [-1, 1]")


def test_a_constrained_variable_is_not_generalised():
    p = Proof()
    p.assume("x > 0")
    assert not p.attempt("for all x: x > 0")
    with p.for_any("x"):
        assert not p.attempt("x > 0")
    p.define("y = x^2")
    with pytest.raises(InputError, match="another x"):
        p.step("integral(y, x, 0, 1) = y")


def test_nothing_leaks_out_of_a_block():
    p = Proof()
    with p.suppose("x > 1", name="case"):
        assert p.step("x/x = 1")
        assert p.step("x > 0", name="inner")
        p.keep("inner")
        assert p.obtain("z", "z = x + 1", name="witness")
        assert p.status == "open"
    for claim in ("x > 0", "x/x = 1", "z = x + 1"):
        assert not p.attempt(claim)
    with p.for_any("a"):
        assert p.obtain("b", "b = a")
    assert not p.attempt("exists b: for all a: b = a")


def test_induction_needs_its_base_and_its_step():
    p = Proof()
    assert not p.attempt("for all n in 0..: sum(k, k, 1, n) = n*(n + 1)/2 + 1", by="induction on n")
    assert not p.attempt("for all n in 0..: n^2 <= n", by="induction on n")
    with pytest.raises(InputError, match="start"):
        p.attempt("for all n in ..: n < 0", by="induction on n")


@pytest.mark.parametrize("definition", ["y = y + 1", "f(x) = f(x) + 1", "x = -1", "a = b + 1"])
def test_a_definition_cannot_say_anything(definition):
    p = Proof()
    p.assume("x > 0")
    p.define("b = a")
    with pytest.raises(InputError):
        p.define(definition)


def test_a_failed_step_gives_nothing():
    p = Proof()
    bad = p.step("x > 0")
    assert "not proved" in p.step("x >= 0", by=bad).reason
    assert not p.attempt("x >= 0")
    assert not Proof().use(p)
    assert not Proof(within=p).attempt("x > 0")


def test_a_chosen_function_is_chosen_one_value_at_a_time():
    with pytest.raises(InputError, match="only as"):
        Proof().obtain("a[k]", "for all k in 0..: a[k] = a[k + 1] and a[k] = k")


@pytest.mark.parametrize(
    "hypotheses",
    [
        ["x > 0", "x < 0"],
        ["for all x: f(x) > 0", "for all x: f(x) < 0"],
        ["for all x: f(x) > x", "f(1) = 0"],
        ["x > 0", "log(x) > x"],
    ],
)
def test_contradictory_hypotheses_prove_nothing(hypotheses):
    p = Proof()
    p.function("f(x)")
    for hypothesis in hypotheses:
        p.assume(hypothesis)
    p.step("y = y")
    assert p.status == "contradictory" and not p


def test_the_search_for_a_contradiction_ends_on_a_quantified_product():
    p = Proof()
    p.let("n in 0..")
    p.assume("for all x >= 0: 0 <= indicator(x > 1/2) <= b + x^2")
    assert p.status == "open"


def test_a_trusted_fact_does_not_travel_to_other_values():
    lemma = Proof("Lemma")
    lemma.trust("a > 0", name="known")
    lemma.conclude("a >= 0")
    assert not Proof().use(lemma, where="a = -1")


def test_a_power_means_the_same_once_its_exponent_is_known():
    lemma = Proof("Lemma")
    lemma.assume("y^x > 0")
    assert not lemma.attempt("y > 0")
    lemma.conclude("y^x >= 0")
    p = Proof()
    assert p.use(lemma, where="x = 2, y = -1") and p.status == "proved"


def test_a_hypothesis_that_the_rules_cannot_read_is_no_contradiction():
    p = Proof()
    p.define("f(x) = x*sign(x)")
    p.assume("continuous(f(0)) and diff(x*f(x), x) = 0")
    assert not p.step("x != 0") and p.status == "failed"
    with pytest.raises(InputError, match="integer"):
        p.assume("factorial(x) = 1")


def test_sums_agree_with_adding_up():
    rng = random.Random(3)
    for _ in range(10):
        low, count, shift, sign = (
            rng.randint(-3, 3),
            rng.randint(0, 4),
            rng.randint(-2, 2),
            rng.choice([1, -1]),
        )
        p = Proof()
        p.function("a[k]")
        p.assume("for all k in ..: a[k] = k^3 + 1/2")
        terms = ((sign * k + shift) ** 3 + Fraction(1, 2) for k in range(low, low + count))
        left, value = f"sum(a[({sign})*k + ({shift})], k, {low}, {low + count - 1})", sum(terms)
        assert p.attempt(f"{left} = {value}")
        assert not p.attempt(f"{left} = {value + 1}")
