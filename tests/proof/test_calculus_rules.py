"""The kernel's rules of calculus against forged steps."""

import pytest
import sympy as sp

from symgame import prove, recheck
from symgame.notation.parsing import parse
from symgame.proof.claim_reading import read_problem
from symgame.proof.kernel import replay
from symgame.proof.kernel.calculus.sum_rules import KNOWN
from symgame.proof.kernel.conditions import FALSE, conjuncts
from symgame.proof.kernel.domains import domain, equals, evaluated, holds
from symgame.proof.kernel.sequents import Refused, Sequent
from symgame.proof.tactics.operators.valuing_strategy import new_valuing
from symgame.proof.tactics.region import region_of
from symgame.runtime.memory import fresh_memory

a, h, k, s, t, x = sp.symbols("a h k s t x", real=True)
ZERO, ONE, oo = sp.S.Zero, sp.S.One, sp.oo


def typed(text):
    return parse(text, evaluate=False)


def goal_of(text):
    """``term -> value``, ``term ->`` for its having one, or else the sign in a claim."""
    term, arrow, value = text.partition("->")
    if not arrow:
        return conjuncts(holds(read_problem(text, []).claim))[-1]
    return equals(typed(term), parse(value)) if value else domain(typed(term))


def is_accepted(problem, rule, witness):
    """Whether a proof can start with this step, if the search does its best on what is left."""
    goal, *given = problem.split(";")
    with fresh_memory():
        region = region_of([read_problem("1 > 0", given).hypotheses()])
        sequent = Sequent(region.condition, goal_of(goal))
        try:
            # The hint keeps the search from SymPy's slow integrators.
            search = new_valuing([sp.Lambda(t, t)])
            proof = search.apply(region, sequent.goal, replay.RULES[rule], *witness)
            return proof is not None and bool(replay.check(sequent, proof))
        except Refused:
            return False


AREA = evaluated(typed("integral(exp(t**2)/(2 + t), t, 0, x)"))
TOTAL = evaluated(typed("sum(1/k, k, 1, x)"))

# A rule and its witness, a true goal, and false ones that only a side condition keeps out.
CASES = [
    (
        "evaluate",
        (typed("diff(x**2, x)"), 2 * x),
        "diff(x**2, x) >= 0; x > 0",
        "diff(x**2, x) >= 0",
    ),
    (
        "evaluate",
        (typed("diff(abs(x), x)"), ONE),
        "diff(abs(x), x) ->; x > 0",
        "diff(abs(x), x) ->; x >= 0",
    ),
    ("split", (x, (0, 1)), "x**3 >= 0; x >= 0", "x**3 >= 0"),
    (
        "continuity",
        (t,),
        "limit(sqrt(x), x, 1) -> 1",
        "limit(sqrt(x), x, 0) -> 0",
        "limit(floor(x), x, 1) -> 1",
        "limit(sqrt(x)**2, x, 0) -> 0",
    ),
    ("both_sides", (), "limit(abs(x), x, 0) -> 0", "limit(abs(x)/x, x, 0) -> 1"),
    (
        "squeeze",
        (h, -h, h, ()),
        "limit(x*sin(1/x), x, 0, right) -> 0",
        "limit(sin(1/x), x, 0, right) -> 0",
        "limit(0*sqrt(x), x, 0, left) -> 0",
    ),
    (
        "squeeze",
        (h, ONE, ONE, ((a - h, a, 1),)),
        "limit(sign(a - x), x, 0, right) -> 1; a > 0",
        "limit(sign(a - x), x, 0, right) -> 1; a >= 0",
    ),
    (
        "series",
        (h,),
        "limit(x*log(x), x, 0, right) -> 0",
        "limit(x*log(x), x, 2, right) -> 0",
        "limit(sqrt(-x)**2, x, 0, right) -> 0",
    ),
    (
        "incomplete_gamma",
        (h,),
        "limit(lowergamma(a, x), x, 0, right) -> 0; a > 0",
        "limit(lowergamma(a, x), x, 0, right) -> 0",
    ),
    (
        "parts",
        (h, (0,), a, oo),
        "limit(a*exp(1/x), x, 0, right) -> oo; a > 0",
        "limit(a*exp(1/x), x, 0, right) -> oo; a >= 0",
    ),
    ("parts", (h, (0,), oo, -oo), None, "limit(1/x + log(x), x, 0, right) -> oo"),
    (
        "compose",
        (h, ZERO, 1, ()),
        "limit(log(a*x), x, 0, right) -> -oo; a > 0",
        "limit(log(a*x), x, 0, right) -> -oo; a >= 0",
    ),
    (
        "compose",
        (h, ZERO, 0, ()),
        "limit(abs(0*x), x, 0, right) -> 0",
        "limit(floor(-x**2), x, 0, right) -> 0",
    ),
    (
        "lhopital",
        (h, sp.sin(h) + a, h, ZERO, ()),
        "limit((sin(x) + a)/x, x, 0, right) -> 1; a == 0",
        "limit((sin(x) + a)/x, x, 0, right) -> 1; a >= 0",
    ),
    ("differentiate", (t, t, (t,)), "diff(abs(x), x) -> 1; x > 0", "diff(abs(x), x) -> 1; x >= 0"),
    ("differentiate", (t, t, (sp.floor(t) + 1,)), None, "diff(abs(x), x) -> 1; x >= 0"),
    ("differentiate", (t, t, ()), "diff(x, x) -> 1", "diff(sqrt(x)**2, x) -> 1; x >= 0"),
    ("differentiate", (x, x, ()), None, "diff(a*x, x) -> 1; a == 1/x; x > 0"),
    ("difference_quotient", (h,), "diff(x*abs(x), x) -> 0; x == 0", "diff(abs(x), x) -> 1; x == 0"),
    (
        "leibniz",
        (t, s, 1),
        "diff(integral(1/s, s, 1, x), x) -> 1/x; x > 1",
        "diff(integral(1/s, s, -1, x), x) -> 1/x; x > 1",
        "diff(integral(sqrt(s), s, 1, x), x) -> sqrt(x); x == 0",
    ),
    (
        "leibniz",
        (t, s, 1),
        "diff(integral(x*s, s, 0, 1), x) -> 1/2",
        "diff(integral(x/(x**2 + s**2), s, 0, 1), x) -> 0; x == 0",
    ),
    (
        "antiderivative",
        (t, -1 / t, 1),
        "integral(1/x**2, x, 1, 2) -> 1/2",
        "integral(1/x**2, x, -1, 1) -> -2",
        "integral(1/x**3, x, 1, 2) -> 1/2",
    ),
    (
        "antiderivative",
        (t, -sp.atan(1 / t), 1),
        "integral(1/(1 + x**2), x, 0, 1) -> pi/4",
        "integral(1/(1 + x**2), x, -1, 1) -> -pi/2",
        "integral(1/(1 + x**2), x, 0, 0) -> pi",
    ),
    (
        "antiderivative",
        (t, sp.log(1 + t**2), 1),
        "integral(2*x/(1 + x**2), x, -1, 1) -> 0",
        "integral(2*x/(1 + x**2), x, -oo, oo) -> 0",
    ),
    (
        "euler",
        (t, ONE, (a, ONE, ONE)),
        "integral(x**(a - 1)*exp(-x), x, 0, oo) -> gamma(a); a > 0",
        "integral(x**(a - 1)*exp(-x), x, 0, oo) -> gamma(a); -1 < a < 0",
    ),
    ("no_width", (), "integral(x, x, a, a) -> 0", "integral(x, x, 0, a) -> 0"),
    ("adjoin", (t, ZERO), "integral(abs(x), x, -1, 1) -> 1", "integral(1/x, x, -1, 1) -> 0"),
    (
        "converges",
        (t, 1 / t, 1, (ZERO, ZERO)),
        "integral(1/x, x, 1, 2) ->",
        "integral(1/x, x, -1, 2) ->",
        "integral(1/x, x, 0, 2) ->",
        "integral(1/x, x, 1, oo) ->",
    ),
    (
        "converges",
        (t, 1 / t, 1, (ONE, ONE)),
        None,
        "integral(1/x, x, 0, oo) ->",
        "sum(1/k, k, 1, oo) ->",
    ),
    (
        "converges",
        (t, sp.Piecewise((1 / t, t > 0), (0, True)), 1, (ZERO, ZERO)),
        None,
        "integral(Piecewise((1/x, x > 0), (0, True)), x, -1, 1) ->",
    ),
    (
        "compare",
        (t, (AREA,), ZERO, 1, True),
        "integral(exp(t**2)/(2 + t), t, 0, x) > 0; x > 0",
        "integral(exp(t**2)/(2 + t), t, 0, x) > 0; x >= 0",
    ),
    (
        "compare",
        (t, (TOTAL,), ZERO, 1, True),
        "sum(1/k, k, 1, x) > 0; x >= 1; x == floor(x)",
        "sum(1/k, k, 1, x) > 0; x >= 0; x == floor(x)",
    ),
    (
        "add_up",
        (k,),
        "sum(k/k, k, 1, 2) -> 2",
        "sum(k/k, k, 0, 1) -> 2",
        "sum(1, k, 1/2, 3/2) -> 2",
        "sum(1, k, 3, 1) -> 0",
    ),
    (
        "telescope",
        (k, a**k / (a - 1), False),
        "sum(a**k, k, 0, oo) -> 1/(1 - a); 0 < a < 1",
        "sum(a**k, k, 0, oo) -> 1/(1 - a); a > 1",
    ),
    (
        "telescope",
        (k, a**k / (a - 1), True),
        "sum(a**k, k, 0, oo) -> 1/(1 - a); -1 < a < 0",
        "sum(a**k, k, 0, oo) -> 1/(1 - a); a == -1",
    ),
    (
        "telescope",
        (k, -1 / k, False),
        "sum(1/(k*(k + 1)), k, 1, oo) -> 1",
        "sum(1/(k*(k + 1)), k, -2, oo) -> -1/2",
    ),
    (
        "known_series",
        (k, 2, ONE, a, 0),
        "sum(a**k/k, k, 1, oo) -> -log(1 - a); 0 < a < 1",
        "sum(a**k/k, k, 1, oo) -> -log(1 - a); a < -1",
    ),
    ("known_series", (k, 1, ONE, ZERO, 0), None, "sum(1, k, 1, oo) -> -1/2"),
    (
        "binomial_theorem",
        (k, ONE, ONE, (ONE,)),
        "sum(binomial(x, k), k, 0, x) -> 2**x; x >= 0; x == floor(x)",
        "sum(binomial(x, k), k, 0, x) -> 2**x; x >= -1; x == floor(x)",
        "sum(binomial(x, k), k, 1, x) -> 2**x; x >= 1; x == floor(x)",
    ),
]


@pytest.mark.parametrize("case", CASES, ids=[case[0] for case in CASES])
def test_a_rule_checks_its_side_conditions(case):
    rule, witness, true, *false = case
    assert true is None or is_accepted(true, rule, witness)
    assert [problem for problem in false if is_accepted(problem, rule, witness)] == []


def test_every_rule_of_calculus_has_a_case():
    rules = {name for name, rule in replay.RULES.items() if ".calculus." in rule.__module__}
    assert {case[0] for case in CASES if case[2]} == rules


@pytest.mark.parametrize(
    ("claim", "point"),
    [
        ("integral(a*sqrt(x), x, -1, 0) > 1", {"a": "0"}),
        ("integral(a/x, x, 0, 1) > 1", {"a": "0"}),
        ("integral(sqrt(x)**2, x, -1, 1) > 1", {}),
        ("integral(x/(1 + x**2), x, -oo, oo) > 1", {}),
    ],
)
def test_a_point_without_a_value_is_no_counterexample(claim, point):
    forged = {**prove("x > 0").certificate, "claim": claim, "point": point}
    assert recheck(forged).status == "unknown"


def test_a_refutation_holds_only_for_its_claim_and_its_hypotheses():
    certificate = prove("integral(x, x, 0, b) == b", "b > 0").certificate
    assert certificate["proof"] is not None
    for change in ({"claim": "integral(x, x, 0, b) == b**2/2"}, {"given": ["b > 7"]}):
        assert recheck({**certificate, **change}).status == "unknown"


@pytest.mark.parametrize("series", KNOWN)
def test_a_known_series_adds_up_to_its_total(series):
    is_power = series.allowed(sp.S.Half) == FALSE
    z = sp.Integer(8) if is_power else sp.Rational(-2, 5)
    total = sum(float(series.term(sp.Integer(j), z)) for j in range(series.start, 60))
    assert total == pytest.approx(float(series.total(z)), rel=1e-11)
