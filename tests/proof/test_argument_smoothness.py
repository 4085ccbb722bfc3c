"""What smoothness says, and does not say: in several variables, and at the end of a domain."""

import pytest

from symgame import InputError, Proof


@pytest.mark.parametrize(
    ("hypothesis", "claim", "holds"),
    [
        ("diff(f(x, y), y) = 0", "continuous(f(x, y))", False),
        ("f'(x, y) = 0", "diff(f(x, y), x) = diff(f(x, y), x)", False),
        ("diff(f(x, y), x) = diff(f(x, y), y)", "differentiable(f(x, y))", False),
        ("diff(f(x, y), x) = diff(f(x, y), y)", "continuous(c(x, y))", False),
        ("diff(f(x, y), x) = diff(f(x, y), y)", "diff(f(x, x), x) = 2*f'(x, x)", False),
        ("diff(f(x, y), y) = 0", "integral(f(t, y)^2, t, 0, 1) >= 0", False),
        ("integrable(first(x))", "continuous(first(x))", False),
        ("diff(f(x, y), y) = 0", "integral(f(x, t)^2, t, 0, 1) >= 0", True),
        ("diff(f(x, y), y) = 0", "diff(f(x, y^2), y) = 0", True),
        ("differentiable(f(x, y))", "continuous(c(x, y)) and continuous(first(x))", True),
        ("differentiable(f(x, y))", "diff(f(x, y)^2, y) = 2*f(x, y)*f'(x, y)", True),
    ],
)
def test_a_partial_derivative_speaks_of_one_direction(hypothesis, claim, holds):
    p = Proof()
    p.function("f(x, y)")
    p.define("c(x, y) = 2*f(x, y)")
    p.define("first(x) = f(x, 0)")
    p.assume(f"for all x, y: {hypothesis}")
    assert bool(p.step(f"for all x, y: {claim}")) == holds


def distribution(*hypotheses):
    p = Proof()
    p.function("F(x)", "cdf, differentiable", on="[0, 1]")
    p.function("g(t)", "differentiable", on="t >= 0")
    for hypothesis in hypotheses:
        p.assume(hypothesis, name="h")
    return p


PAST = "for all x > 1: differentiable(F(x)) and F(x) = 3"


@pytest.mark.parametrize(
    ("hypothesis", "claim", "by", "holds"),
    [
        ("for all x: F(x) <= 1", "F'(1) = 0", "d/dx h", False),
        ("for all x: F(x) >= 0", "F'(0) = 0", "d/dx h", False),
        ("for all x: F(x) = F(2 - x)", "F'(1) = 0", "d/dx h", False),
        ("for all x >= 1: F(x) = 1", "F'(1) = 0", "d/dx h", False),
        ("for all x: integral(F(t), t, 1, x) <= 0", "false", "d/dx h(x = 1)", False),
        (PAST, "false", "h, intermediate value theorem on F(x) - 2 for x in [1, 2]", False),
        (PAST, "F(2) = F(1)", "d/dx h, mean value theorem on F(x) for x in [1, 2]", False),
        ("for all x > 1: continuous(F(x))", "integral(F(x)^2, x, 0, 2) >= 0", None, False),
        (PAST, "if x = 0 then diff(F(1 + x^2), x) = 0", None, False),
        (PAST, "if x = 1 then diff(F(x) + F(2 - x), x) = 0", None, False),
        (PAST, "integral(F(x), x, 2, 3) = 3", None, True),
        (PAST, "F'(1) >= 0", None, True),
        (PAST, "for all x in [0, 1]: diff(F(x)^2, x) = 2*F(x)*F'(x)", None, True),
        (PAST, "for all x in [0, 1]: diff(g(F(x)), x) = g'(F(x))*F'(x)", None, True),
        (PAST, "for all x in [0, 1]: diff(integral(F(t), t, 0, x), x) = F(x)", None, True),
        ("for all x in [0, 1]: F(x) = x^2", "F'(1) = 2", "d/dx h", True),
        ("for all t >= 0: g(t) >= g(0)", "g'(0) >= 0", "d/dt h", True),
    ],
)
def test_a_function_is_smooth_at_an_end_only_from_inside(hypothesis, claim, by, holds):
    p = distribution(hypothesis)
    assert bool(p.step(claim, by=by)) == holds
    assert p.status != "contradictory"


def test_a_result_about_both_sides_is_not_used_at_an_end():
    fermat = Proof("Fermat")
    fermat.function("f(x)")
    fermat.assume("differentiable(f(a))")
    fermat.assume("for all x: f(x) <= f(a)", name="top")
    assert fermat.conclude("f'(a) = 0", by="d/dx top")
    for f in "f = F", "f(x) = 2*F(x)":
        assert not distribution("for all x: F(x) <= 1").use(fermat, where=f"{f}, a = 1")
        assert distribution("for all x: F(x) <= F(1/2)").use(fermat, where=f"{f}, a = 1/2")


def test_a_result_about_an_interval_is_used_on_any_part_of_a_domain():
    mean = Proof("Mean")
    mean.let("a < b")
    mean.function("f(x)", "differentiable", on="[a, b]")
    assert mean.conclude(
        "exists z in (a, b): f'(z)*(b - a) = f(b) - f(a)",
        by="mean value theorem on f(x) for x in [a, b]",
    )
    for where in "a = 0, b = 1, f = F", "a = 1/2, b = 1, f = F", "a = -1, b = 0, f(x) = F(-x)":
        assert distribution(PAST).use(mean, where=where)
    assert not distribution(PAST).use(mean, where="a = 1, b = 2, f = F")


def test_what_holds_from_inside_is_not_exported_for_both_sides():
    lemma = Proof()
    lemma.function("f(x)", "increasing", on="[0, 1]")
    assert lemma.conclude("integrable(f(1))")
    p = Proof()
    p.function("f(x)")
    p.assume("for all x in [0, 1], y in (x, 1]: f(x) < f(y)")
    assert not p.use(lemma)


def test_nothing_is_differentiated_in_an_integer():
    lemma, p = Proof(), Proof()
    lemma.conclude("diff(x^2, x) = 2*x")
    p.let("x in 0..")
    with pytest.raises(InputError, match="integer"):
        p.use(lemma)


@pytest.mark.parametrize(
    "case",
    [
        "sum(diff(integral(exp(x*t), t, 0, 1), x), k, 1, 2) > 0",
        "x = 0 and sum(diff(x*sign(x)^2, x), k, 1, 1) = 1",
        "integral(1, x, 0, 1, indicator(x > 1/2)) = 1",
        "sum(sum(1, j, 3, k), k, 1, 1) = 0",
    ],
)
def test_a_case_that_the_rules_cannot_read_is_not_impossible(case):
    assert not Proof().step(f"if {case} then false")


def test_a_sign_at_the_integers_keeps_no_argument_inside_a_domain():
    p = distribution("for all t: g(t) >= g(0)")
    p.function("T(v)", "nonnegative", on="v in 0..")
    p.assume("T(2) = 0 and T'(2) = 1", name="crossing")
    assert p.step("for all v: g(T(v)) >= g(0)", by="h", name="least")
    assert not p.step("g'(0) = 0", by="d/dv least, crossing")


def test_a_fact_trusted_on_both_sides_is_not_carried_to_an_end():
    lemma, later, p = Proof(), Proof(), Proof()
    for proof in lemma, later:
        proof.function("f(x)")
    p.function("f(x)", "continuous", on="[0, 1]")
    lemma.trust("for all x >= 1: continuous(f(x))")
    for proof in lemma, later, p:
        proof.assume("for all x > 1: f(x) = 1")
    assert lemma.conclude("f(1) >= 0", by="intermediate value theorem on f(x) for x in [1, 2]")
    assert later.use(lemma) and later.conclude("f(1) + 1 > 0")
    with pytest.raises(InputError, match="trusts"):
        p.use(later)


@pytest.mark.parametrize(
    "term",
    [
        "sqrt(-x^2) - sqrt(-x^2)",
        "0*sqrt(x)",
        "exp(x^(3/2) - x^(3/2))",
        "Piecewise((0, x = 0))",
        "integral(0*sqrt(-t^2), t, 0, x)",
        "integral(0*sqrt(-x^2), t, 0, 1)",
        "integral(sqrt(-t^2), t, 0, x)",
        "h(x)",
        "k(sqrt(-x^2))",
        "f'(x) - f'(x)",
    ],
)
def test_a_derivative_needs_the_typed_term_to_have_a_value_nearby(term):
    p = Proof()
    p.function("f(x)")
    p.assume("differentiable(f(0))")
    p.define("h(x) = sqrt(-x^2) - sqrt(-x^2)")
    p.define("k(x) = 1")
    assert p.attempt(f"if x = 0 then {term} = {term}")
    assert not p.attempt(f"if x = 0 then diff({term}, x) = 0")


def test_a_term_that_cancels_may_have_a_derivative():
    p = Proof()
    p.define("h(x) = x + sqrt(x) - sqrt(x)")
    assert p.attempt("if x > 0 then h'(x) = 1 and h''(x) = 0 and diff(log(x) - log(x), x) = 0")
    assert p.attempt("diff(abs(x) - abs(x), x) = 0")
    assert not p.attempt("h'(0) = 1")
    assert not p.attempt("differentiable(h(0))")


@pytest.mark.parametrize("slope", ["F'(a)", "diff(F(x), x)"])
def test_a_domain_of_one_point_gives_no_derivative(slope):
    p = Proof()
    p.let("a, b >= a, x in [a, b]")
    p.function("F(x)", "continuously differentiable", on="[a, b]")
    assert "more than one point" in p.attempt(f"{slope} = {slope}").reason
    assert p.attempt(f"if a < b then {slope} = {slope}")
    assert not p.attempt("a < b")
