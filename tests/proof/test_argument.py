"""What a user can prove with Proof, and how it reports."""

import json
import shutil
import subprocess

import pytest
import sympy as sp

from symgame import InputError, Proof
from symgame.proof.kernel.oracles.z3_runner import Runner
from symgame.runtime.effort import remembered, timed_out


def test_a_wrong_step_is_explained_and_can_be_mended():
    p = Proof()
    p.goal("2*a*b <= a^2 + b^2")
    wrong = p.step("(a - b)^2 = a^2 - b^2", name="expand")
    assert (wrong.status, p.status) == ("rejected", "failed")
    assert "left minus right is 2*b^2 - 2*a*b" in wrong.reason
    assert p.step("(a - b)^2 = a^2 - 2*a*b + b^2", name="expand")
    assert (p.status, p.open_goals) == ("open", ("2*a*b <= a^2 + b^2",))
    assert "Still to show" in repr(p)
    p.step("2*a*b = a^2 + b^2 - (a - b)^2 <= a^2 + b^2")
    assert p.status == "proved"
    assert json.loads(json.dumps(p.to_dict()))["steps"][0]["name"] == "expand"


def test_cases_must_cover_everything():
    p = Proof()
    p.function("f(x)", "increasing")
    with p.suppose("x > y", name="above"):
        p.step("(f(x) - f(y))*(x - y) > 0")
    with p.suppose("x < y", name="below"):
        p.step("(f(x) - f(y))*(x - y) > 0")
    assert not p.attempt("(f(x) - f(y))*(x - y) > 0", by="above, below")
    assert p.attempt("if x != y then (f(x) - f(y))*(x - y) > 0", by="above, below")


@pytest.mark.parametrize(
    "claim",
    [
        "for all n in 0..: sum(k^2, k, 1, n) = n*(n + 1)*(2*n + 1)/6",
        "for all n in 0..: 2^n >= n + 1",
        "for all n in 4..: n! > 2^n",
        "for all n in 1..: Sum(1/(k*(k + 1)), (k, 1, n)) = n/(n + 1)",
        "for all x >= -1, n in 0..: (1 + x)^n >= 1 + n*x",
        "for all r, n in 0..: (1 - r)*sum(r^k, k, 0, n - 1) = 1 - r^n",
    ],
)
def test_induction(claim):
    assert Proof().step(claim, by="induction on n")


@pytest.mark.parametrize(
    "claim",
    [
        "integral(x^2, x, 0, b) = b^3/3",
        "diff(integral(f(t), t, 0, x^2), x) = 2*x*f(x^2)",
        "if a < b then f(a)*(b - a) < integral(f(t), t, a, b) < f(b)*(b - a)",
        "f(0) <= integral(f(t), t, 0, 1, G(t)) <= f(1)",
        "for all n in 0..: sum(P[k + 1] - P[k], k, 1, n) = P[n + 1] - P[1]",
        "sum(P[k], k, 1, 4) = P[1] + P[2] + P[3] + P[4]",
        "if x > 0 then f(log(x)) <= f(log(x) + 1)",
        "for all x > 0: log(x) <= x - 1",
        "log(f(x)) <= f(x) - 1",
        "exists z: z > x",
        "exists z: a < z < a + 1",
        "for all y >= 0: exists z: z^2 = y",
        "z^2 = 4 for some z > 0",
        "x^3 > 0 for x > 0",
        "for all a, b > a: f(a) < f(b)",
        "for all n in 0..: diff(x^(n + 1), x) = (n + 1)*x^n",
        "integral(1/h(t), t, 0, 1, G(t)) <= 1/h(0)",
    ],
)
def test_calculus_and_sums(claim):
    p = Proof()
    p.function("f(x)", "positive, increasing, continuous")
    p.function("G(x)", "cdf, continuous", on="[0, 1]")
    p.function("P[k]")
    p.function("h(x)", "positive, increasing", on="[0, 1]")
    step = p.step(claim)
    assert step, step.reason


def test_a_universal_hypothesis_reaches_the_prover():
    p = Proof()
    p.function("f(x)")
    p.assume("for all x: f(x) >= exp(x)")
    assert p.step("f(a) >= 1 + a")
    assert not p.attempt("f(a) > 1 + a")


def test_sympy_statements():
    x, t, f = sp.Symbol("x"), sp.Symbol("t"), sp.Function("f")
    p = Proof()
    p.function("f(x)", "differentiable")
    p.assume(f(x) > 0.5, name="large")
    assert p.step(sp.Eq(sp.Derivative(sp.Integral(f(t), (t, 0, x)), x), f(x)))
    assert p.step(2 * f(x) > 1, by="large")


def test_a_goal_that_a_step_has_shown_can_still_be_concluded():
    p = Proof()
    p.let("0 < a < b")
    p.goal("sqrt(a*b) <= (a + b)/2")
    chain = p.step("sqrt(a*b) = (a + b)/2 - (sqrt(a) - sqrt(b))^2/2 <= (a + b)/2")
    assert p.open_goals == ()
    assert p.conclude(by=chain) and p.status == "proved"


def test_a_case_is_cited_by_its_name_inside_and_after():
    p = Proof()
    p.goal("|a + b| <= |a| + |b|")
    for name, case, value in ("up", "a + b >= 0", "a + b"), ("down", "a + b < 0", "-a - b"):
        with p.suppose(case, name=name):
            assert p.step(f"|a + b| = {value} <= |a| + |b|", by=name)
    assert not p.attempt("a + b >= 0", by="up")
    assert p.conclude(by="up, down") and p


def test_a_proof_wholly_in_sympy():
    n, k = sp.symbols("n k", integer=True, positive=True)
    x, f, F = sp.Symbol("x", positive=True), sp.Function("f"), sp.Function("F")
    p = Proof()
    p.function(f(x), ["positive", "increasing"])
    p.define(sp.Eq(F(x), sp.E * sp.Integral(f(k), (k, 0, x))))
    assert p.step(F(x) <= sp.E * x * f(x), by="definition of F")
    p.goal(sp.Eq(sp.Sum(k, (k, 1, n)), n * (n + 1) / 2))
    assert p.conclude(by="induction on n") and p
    assert {"x > 0", "n in 1.."} <= p.assumptions.keys()
    assert Proof().use(p, where={n: 3, x: 1, f(x): sp.exp(x)})
    assert not Proof().use(p, where={n: 3, x: -1, f(x): sp.exp(x)})


def test_induction_says_when_the_first_case_fails():
    step = Proof().step("for all n in 3..: n! > 2^n", by="induction on n")
    assert "first case, n = 3" in step.reason and "left side is 6 and the right 8" in step.reason


def test_reuse_discharges_hypotheses_and_carries_what_is_trusted():
    root = Proof("Root")
    root.function("f(x)", "continuous", on="[0, 1]")
    root.assume("f(0) < 0 < f(1)", name="signs")
    root.trust(name="the axiom of choice")
    root.conclude(
        "exists z in (0, 1): f(z) = 0",
        by="signs, intermediate value theorem on f(x) for x in [0, 1]",
    )
    p = Proof("Cubic")
    assert p.use(root, where="f(x) = x^3 + x - 1")
    assert p.conclude("exists z: z^3 + z = 1")
    assert list(p.assumptions) == ["the axiom of choice", "intermediate value theorem"]
    later = Proof()
    later.use(p)
    assert later and later.assumptions == p.assumptions
    refused = Proof().use(root, where="f(x) = x + 1")
    assert not refused and "needs 'signs'" in refused.reason
    assert not Proof().use(root, where="f(x) = 1/(x - 1/2)")


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda p: p.step("x > 0", by="nothing"), "no hypothesis or step"),
        (lambda p: p.step("x +"), "the formula ends"),
        (lambda p: p.step("(x > 0"), "needs a matching"),
        (lambda p: p.step("x > "), "the formula ends"),
        (lambda p: p.step(True), "quotes"),
        (lambda p: p.step(3), "text"),
        (lambda p: p.step("for all x x > 0"), "form"),
        (lambda p: p.step("sum(k, k, 1, n) > 0"), "integer limits"),
        (lambda p: p.step("(x + y + z + w)^150 > 0"), "too large"),
        (lambda p: p.function("f(x)", "increasng"), "increasing"),
        (lambda p: p.use("Lemma 1"), "expected a Proof"),
        (lambda p: p.conclude(), "no open goal"),
        (lambda p: p.step("x > 0 iff x^3 > 0"), "if x > 1 then"),
        (lambda p: p.step("x^3 > 0 when x > 0"), "'when' has no meaning"),
        (lambda p: p.step("a^2 + b^2 >= 2ab"), r"a\*b"),
        (lambda p: p.step("f(x) > 0"), r"function\(\)"),
        (lambda p: p.step("exp(-x) < oo"), "infinity is not a number"),
        (lambda p: p.step("limit(x, x, 0, above) = 0"), "left or right"),
        (lambda p: p.step("integral(x, x, oo, oo) = 0"), "same infinity"),
        (lambda p: p.step("sum((1, 2), k, 1, (3, (4, 5))) = 1"), "written as"),
        (lambda p: p.step("x > 0", by=[p.assume("x > 1")]), "name="),
        (lambda p: p.step("x > 0", by="induction"), "induction on n"),
        (lambda p: p.let("n in N"), "natural numbers"),
    ],
)
def test_bad_input_names_its_cause(act, message):
    with pytest.raises(InputError, match=message):
        act(Proof())


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles_whatever_the_names(tmp_path):
    p = Proof(r"50% of \input{x} & more")
    p.function("f_1[k](x)", "differentiable")
    p.assume("x_1 > 0", name="a_b & c")
    p.step("f_1[0]'(x_1)^2 >= 0 or abs(x_1) < 1/2", name="$1 #2")
    p.step("x_1 < 0", by="a_b & c")
    page = r"\documentclass{article}\usepackage{amsmath,amssymb}\begin{document}%s\end{document}"
    (tmp_path / "p.tex").write_text(page % p.latex())
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "p.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0
    assert "$$" in p._repr_markdown_()


def test_a_citation_whose_range_is_empty_in_the_first_case_says_nothing_there():
    p = Proof()
    p.let("L in 1..")
    p.function("c[l](v)")
    p.assume("for all l in 0..L-1, v in [0, 1]: c[l + 1](v) >= c[l](v)", name="rises")
    claim = "for all k in 0..L: c[k](0) >= c[0](0)"
    assert p.step(claim, by="induction on k, rises(l = k - 1, v = 0)")


def test_a_search_for_a_contradiction_that_the_clock_cut_short_is_made_again(monkeypatch):
    p = Proof()
    p.assume("x > 1 and x < 0")
    with monkeypatch.context() as patch:
        patch.setattr(Runner, "check", lambda *_, **__: timed_out("cut short") and "unknown")
        assert p.status == "open"
    assert p.status == "contradictory"


def test_z3_stopped_by_the_clock_counts_as_a_time_out():
    names = "abcdefgh"
    script = "".join(f"(declare-const {x} Int) (assert (> {x} 1))" for x in names)
    script += "(assert (= (+ (* a a a) (* b b b) (* c d e f)) (+ (* g g g g g) (* h h h) 7777)))"
    script += "(assert (= (+ (* a a a) (* b b b)) (* c c c)))"
    asked = []

    @remembered(1)
    def ask():
        runner = Runner(2**31, 0.01)
        runner.solver.from_string(script)
        asked.append(runner.check())

    ask(), ask()
    assert asked == ["unknown", "unknown"]
