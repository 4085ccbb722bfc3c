"""The rules of calculus in a proof: natural steps are accepted, and near misses say what lacks."""

import re

import pytest

from symgame import InputError, Proof

SMOOTH = "continuously differentiable"


@pytest.fixture(scope="module")
def setting():
    p = Proof()
    p.let("a < b")
    p.function("f(x)", "continuous")
    p.function("d(x)", "differentiable")
    p.function("u(x)", SMOOTH)
    p.function("v(x)", SMOOTH)
    p.function("q(x)", "nondecreasing", on="[a, b]")
    p.function("G(x)", f"cdf, {SMOOTH}", on="[a, b]")
    p.function("H(x)", "cdf, continuous", on="[a, b]")
    p.function("k(x, y)", SMOOTH)
    p.function("w(x, y)")
    return p


def double(integrand, inner, outer):
    return f"integral(integral({integrand}, {inner}), {outer})"


@pytest.mark.parametrize(
    "claim",
    [
        "integral(u'(x), x, a, b) = u(b) - u(a)",
        "integral(u(x)*v'(x), x, a, b) = u(b)*v(b) - u(a)*v(a) - integral(u'(x)*v(x), x, a, b)",
        "integral(x, x, a, b, H(x)) = a + integral(1 - H(x), x, a, b)",
        "integral(f(u(x))*u'(x), x, a, b) = integral(f(y), y, u(a), u(b))",
        "integral(f(a + b - x), x, a, b) = integral(f(y), y, a, b)",
        "integral(f(sqrt(x))/sqrt(x), x, 1, 4) = 2*integral(f(y), y, 1, 2)",
        "integral(f(x), x, a, b, G(x)) = integral(f(x)*G'(x), x, a, b)",
        "integral(f(G(x)), x, a, b, G(x)) = integral(f(y), y, 0, 1)",
        double("k(x, y)", "y, 0, 1", "x, a, b") + " = " + double("k(x, y)", "x, a, b", "y, 0, 1"),
        double("k(x, y)", "y, a, x", "x, a, b") + " = " + double("k(x, y)", "x, y, b", "y, a, b"),
        "diff(integral(k(t, y), y, a, t), t) = k(t, t) + integral(k_x(t, y), y, a, t)",
        "limit((d(x + h) - d(x))/h, h, 0) = d'(x)",
        "limit(f(1/x), x, oo) = f(0) and limit(G(x), x, b, left) = 1",
        "integral(1/sqrt(x), x, 0, 1) = 2",
        "integral(x*exp(-x), x, 0, oo) = 1",
    ],
)
def test_a_natural_step_needs_no_name(setting, claim):
    step = setting.attempt(claim)
    assert step, step.reason


@pytest.mark.parametrize(
    ("claim", "reason"),
    [
        ("integral(d'(x), x, a, b) = d(b) - d(a)", "d'(x) is not integrable"),
        ("integral(u'(x), x, a, b) = u(b) + u(a)", "after the fundamental theorem"),
        ("integral(x*u'(x), x, 0, 1) = u(1) + integral(u(x), x, 0, 1)", "after integration by"),
        ("integral(f(u(x)), x, a, b) = integral(f(y), y, u(a), u(b))", "is f(u(x)) between"),
        ("integral(1, x, a, b, q(x)) = q(b) - q(a)", "q(x) is not continuous"),
        ("integral(sign(x)*v'(x), x, -1, 1) = v(1) + v(-1)", "could not derive"),
        ("integral(diff(abs(x), x), x, -1, 2) = 1", "x = 0"),
        ("integral(G'(x), x, a, b + 1) = G(b + 1)", "could not show that"),
        (double("w(x, y)", "y, 0, 1", "x, a, b") + " = 0", "w(x, y) is not continuous"),
        ("diff(integral(d(t*y), y, a, b), t) = 0", "d'(t*y) is not continuous"),
        ("diff(integral(k(t, y), y, a, t), t) = integral(k_x(t, y), y, a, t)", "is k(t, t)"),
        ("diff(k(x, y), x, y) = diff(k(x, y), y, x)", "k_x(x, y) is not differentiable in y"),
        ("limit(G(x), x, b) = 1", "from the right"),
        ("limit(abs(x)/x, x, 0) = 1", "both sides"),
        ("integral(x, x, -oo, oo) = 0", "converges"),
        ("integral(1/x, x, 0, 1) = integral(1/x, x, 0, 1)", "x = 0"),
        ("integral(1, x, 0, 1, x + indicator(x > 0)) = 1", "exists"),
    ],
)
def test_a_near_miss_is_refused_with_what_it_lacks(setting, claim, reason):
    step = setting.attempt(claim)
    assert not step and reason in step.reason
    assert not re.search(r"'\d|#|along-", step.reason)


def test_a_hint_names_the_condition_that_fails(setting):
    claim = "integral(f(x), x, 0, 1) = u(1) - u(0)"
    reason = setting.attempt(claim, by="fundamental theorem on u(x)").reason
    assert "could not show that the derivative of u(x) is f(x)" in reason


def test_revenue_equivalence_and_the_virtual_value():
    p = Proof()
    p.function("F(v)", f"cdf, {SMOOTH}", on="[0, 1]")
    p.function("f(v)", "positive, continuous", on="[0, 1]")
    p.function("q(v)", "nondecreasing", on="[0, 1]")
    p.assume("for all v in [0, 1]: F'(v) = f(v)", name="density")
    p.define("pay(v) = v*q(v) - integral(q(x), x, 0, v)")
    p.step("integral(integral(q(x), x, 0, v), v, 0, 1, F(v)) = integral(q(x)*(1 - F(x)), x, 0, 1)")
    mean = "integral(pay(v), v, 0, 1, F(v))"
    assert p.conclude(f"{mean} = integral((v - (1 - F(v))/f(v))*q(v), v, 0, 1, F(v))")
    assert not p.attempt(f"{mean} = integral((v - F(v)/f(v))*q(v), v, 0, 1, F(v))")
    assert p and "dG as G' dx" in p.assumptions


def test_the_allocation_fixes_the_payment():
    p = Proof()
    p.function("q(v)", "continuous", on="[0, 1]")
    p.function("pay(v)")
    p.function("U(v)", "differentiable inside", on="[0, 1]")
    p.assume("for all v in [0, 1]: U(v) = v*q(v) - pay(v)", name="utility")
    p.assume("for all v, w in [0, 1]: U(v) >= v*q(w) - pay(w)", name="truthful")
    p.step("for all v in (0, 1): U'(v) = q(v)", by="d/dv truthful, utility")
    p.step("for all v in [0, 1]: U(v) = U(0) + integral(q(x), x, 0, v)", by="1")
    p.conclude("for all v in [0, 1]: pay(v) = pay(0) + v*q(v) - integral(q(x), x, 0, v)")
    assert p


@pytest.mark.parametrize("choice", ["continuous", ""])
def test_comparative_statics_by_the_implicit_function_theorem(choice):
    p = Proof()
    p.function("f(x, t)", "twice continuously differentiable")
    p.function("X(t)", choice)
    p.assume("for all t: f_x(X(t), t) = 0", name="first order")
    p.assume("for all x, t: f_xx(x, t) < 0 < f_tx(x, t)", name="signs")
    claim = "X'(t) = -f_xt(X(t), t)/f_xx(X(t), t) > 0"
    assert "implicit function theorem on" in p.attempt(claim).reason
    assert bool(p.step(claim, by="implicit function theorem on first order, signs")) == bool(choice)
    wrong = p.attempt("f_xt(a, b) = f_tt(a, b)", by="algebra")
    assert "f_tt(a, b)" in wrong.reason and not re.search(r"'\d", wrong.reason)


def test_the_implicit_function_theorem_needs_a_slope():
    p = Proof()
    p.function("X(t)", "continuous")
    p.assume("for all t: X(t)^2 = t^2", name="h")
    assert p.attempt("X(1)*X'(1) = 1", by="implicit function theorem on h")
    assert not p.attempt("differentiable(X(0))", by="implicit function theorem on h")
    assert not p.attempt("X'(0) = X'(0)", by="implicit function theorem on h")


def test_the_name_of_a_partial_derivative_keeps_its_meaning():
    p = Proof()
    p.function("f(x, y)", "differentiable")
    p.define("f_y(x, y) = 7")
    assert p.step("f_x(a, b) = diff(f(a, b), a) and f_y(a, b) = 7")
    with pytest.raises(InputError, match="already in use"):
        p.function("f_x(x, y)")


def test_the_mean_is_the_integral_of_the_tail():
    p = Proof()
    p.function("F(x)", "cdf, continuous", on="x >= 0")
    p.assume("integral(x, x, 0, oo, F(x)) = mu", name="mean")
    claim = "integral(1 - F(x), x, 0, oo) = mu"
    assert "converges" in p.attempt(claim).reason
    tails = "integral(t, x, t, oo, F(x)) <= integral(x, x, t, oo, F(x))"
    p.step(f"for all t >= 0: 0 <= t*(1 - F(t)) = {tails}")
    p.step("limit(t*(1 - F(t)), t, oo) = 0", name="thin")
    assert p.step(claim, by="mean, thin") and not p.attempt(f"{claim} + 1")


def test_the_bid_in_a_first_price_auction():
    p = Proof()
    p.let("n in 2..")
    p.function("F(v)", f"cdf, increasing, {SMOOTH}", on="[0, 1]")
    p.function("b(v)", SMOOTH, on="[0, 1]")
    p.define("H(v) = F(v)^(n - 1)")
    p.assume("for all v, w in [0, 1]: H(w)*(v - b(w)) <= H(v)*(v - b(v))", name="equilibrium")
    p.step("for all v in (0, 1): diff(H(v)*b(v), v) = v*H'(v)", by="d/dw equilibrium")
    paid = "H(v)*b(v) = integral(x*H'(x), x, 0, v) = v*H(v) - integral(H(x), x, 0, v)"
    assert p.conclude(f"for all v in [0, 1]: {paid}", by="1") and p


def test_an_integral_converges_if_it_is_within_one_that_does():
    p = Proof()
    p.function("f(x)", "continuous")
    p.function("g(x)", "continuous")
    p.assume("integral(g(x), x, 0, oo) = 1 and for all x >= 0: f(x) <= g(x)")
    claim = "integral(f(x), x, 0, oo) <= integral(g(x), x, 0, oo)"
    assert "converges" in p.attempt(claim).reason
    p.assume("for all x >= 0: f(x) >= 0")
    assert p.step(claim)


@pytest.mark.parametrize(
    "claim",
    [
        "integral(F'(x), x, 0, 2) = F(2) - F(0)",
        "limit(F(1 + 1/x), x, oo) = 1",
        "if t = 1/2 then diff(integral(F(t + x), x, 0, 1), t) = integral(F'(t + x), x, 0, 1)",
    ],
)
def test_no_rule_crosses_the_end_of_a_domain(claim):
    p = Proof()
    p.function("F(x)", f"cdf, {SMOOTH}", on="[0, 1]")
    p.assume("for all x > 1: F(x) = 3 and F'(x) = 0 and continuous(F'(x))")
    assert not p.attempt(claim)


def test_a_chosen_function_is_not_taken_for_a_constant():
    with pytest.raises(InputError, match="only as"):
        Proof().obtain("z(x)", "for all x: diff(z(x)*y, y, x) = 0 and z(x) = x")


def test_jensen_for_two_points():
    p = Proof()
    p.function("f(x)", "convex")
    p.function("g(x)", "twice differentiable")
    p.assume("for all x: g''(x) >= 0")
    jensen = "for all t in [0, 1]: f(t*a + (1 - t)*b) <= t*f(a) + (1 - t)*f(b)"
    assert p.attempt(jensen) and not p.attempt(jensen.replace("<=", "<"))
    assert p.attempt(jensen.replace("f(", "g("), by="convexity of g(x) for x")
    assert "second derivative" in p.attempt("false", by="concavity of g(x) for x").reason
    lemma = Proof()
    lemma.function("f(x)", "strictly concave", on="x > 0")
    assert lemma.conclude("f(1) + f(3) < 2*f(2)")
    assert Proof().use(lemma, where="f(x) = log(x)") and not Proof().use(lemma, where="f(x) = x")


def test_a_false_link_of_a_chain_is_named():
    step = Proof().step(r"\begin{align*} (a+b)^2 &= a^2+2ab+b^2 \\ &\le a^2+b^2 \end{align*}")
    assert "link 2 of 2" in step.reason
