"""The kernel against forged proofs, lying tactics and every misuse of a rule's side conditions."""

import ast
from pathlib import Path

import pytest
import sympy as sp

from symgame import prove
from symgame.proof import inquiry
from symgame.proof.claim_reading import read_problem
from symgame.proof.kernel import replay
from symgame.proof.kernel.conditions import FALSE, NONZERO, Sign, conjuncts
from symgame.proof.kernel.domains import holds
from symgame.proof.kernel.replay import check, judge
from symgame.proof.kernel.sequents import TRIVIAL, Record, Refused, Sequent, Step
from symgame.proof.tactics import strategy
from symgame.proof.tactics.region import region_of
from symgame.proof.tactics.strategy import new_search
from symgame.runtime.memory import fresh_memory

x, y, t = sp.symbols("x y t", real=True)
half = sp.S.Half


def condition(text):
    return conjuncts(holds(read_problem(text, []).claim))[-1]


def sequent(goal, *given):
    return Sequent(read_problem(goal, given).hypotheses(), condition(goal))


def is_accepted(problem, rule, *witness):
    """Whether a proof can start with this step, if the search does its best on what is left."""
    with fresh_memory():
        region = region_of([problem.given])
        try:
            left = replay.RULES[rule](region, problem.goal, *witness)
            below = new_search().show_all(left, 0)
            step = Step(rule, witness, region.record, tuple(below or ()))
            return bool(check(problem, step))
        except Refused:
            return False


# Each rule on a true sequent, and then on a false one that needs only a side condition to fail.
PAIRS = [
    (
        "boxes",
        (((0, x, half),),),
        ("x*y < 1", "0 < x < 1", "0 < y < 1"),
        ("x*y < 1", "0 < x < 2", "0 < y < 1"),
    ),
    (
        "boxes",
        ((),),
        ("x*y < 1", "0 < x < 1", "0 < y < 1"),
        ("x + floor(y) < 1", "0 < x < 1/2", "0 < y < 3/2"),
    ),
    (
        "signs",
        ((condition("x*y > 0"),), ()),
        ("x*y > 0", "x > 0", "y > 0"),
        ("x*y > 0", "x > 0", "y >= 0"),
    ),
    ("arithmetic", (1000,), ("x**2 >= x", "x >= 1"), ("x**2 >= x", "x >= 0")),
    ("alternative", (condition("x > 0"),), ("x <= 0 or x > 0",), ("x < -1 or x < -2", "x > 0")),
    ("deny", (condition("x < 0"),), ("x > 5", "x < 0", "x > 1"), ("x > 5", "x > 1")),
    ("either", (condition("x < -1 or x > 1"),), ("x**2 > 1", "x < -1 or x > 1"), ("x**2 > 1",)),
    ("cases", (sp.log(x),), ("x > -1", "x > 0"), ("x > 0", "x > -1")),
    ("kink", (sp.Max(sp.log(x), 1),), ("x > -1", "x > 0"), ("x > 0", "x > -1")),
    (
        "consequences",
        ((Sign(sp.sqrt(x) + 1, NONZERO),),),
        ("x >= 0", "sqrt(x) + 1 != 0"),
        ("x >= 0",),
    ),
    ("tidy", ((condition("x*y > 0"),),), ("y > -1", "x*y > 0", "y > 0"), ("x > 0", "y > 0")),
    ("factor", (False,), ("log(x**2) == 2*log(x)",), ("sqrt(x**2 - 2*x + 1) == x - 1",)),
    ("product", (x, (1,)), ("x*y > 0", "x > 0", "y > 0"), ("x*y > 0", "y > 0")),
    ("isolate", (x,), ("x*y > y", "x > 1", "y > 0"), ("x*y > y", "x > 1", "y >= 0")),
    ("estimate", ((x**2,),), ("x**2 + 1 > 0",), ("x**2 == 0",)),
    ("estimate", ((sp.sqrt(x),),), ("x + 2 > 0", "0 <= x <= 1"), ("x + 2 > 0", "x <= 1")),
    ("logarithms", ((x,), y, 1), ("x > y", "x > 2", "0 < y < 1"), ("x > y", "x < -2", "0 < y < 1")),
    (
        "logarithms",
        ((x,), y, 1),
        ("x > y", "x > 2", "0 < y < 1"),
        ("x > 9*y", "x > 2", "0 < y < 1"),
    ),
    (
        "exponentials",
        (sp.log(x), sp.S.One),
        ("y > 0", "x > 0", "y > 1"),
        ("y > 0", "y > -1", "x > 0"),
    ),
    (
        "equation",
        (condition("x*y == y"), x),
        ("x == 1", "x*y == y", "y > 0"),
        ("x == 1", "x*y == y"),
    ),
    ("change", (((x, t, x * y),),), ("x*y > 0", "x > 0", "y > 0"), ("y != 0",)),
    ("change", (((x, t, x - 1),),), ("x > 0", "x > 1"), ("x > t",)),
    ("lambert", (sp.LambertW(x), t), ("x > -1", "x > 0"), ("x > -1", "x > -2")),
    ("period", (x, 1), ("sin(x) < 2",), ("x < 4",)),
    ("monotone", (x, sp.S.Zero, False, True), ("exp(x) > 1", "x > 0"), ("exp(x) > 1", "x >= 0")),
    ("monotone", (x, sp.S.One, False, False), ("1/x >= 1", "0 < x < 1"), ("1/x >= 1", "x < 1")),
    (
        "monotone",
        (x, sp.S.Zero, False, False),
        ("exp(x) >= 1", "x > 0"),
        ("floor(x) <= 0", "x > 0"),
    ),
    (
        "concave",
        (x, (sp.S.Zero, False), (sp.S.One, False)),
        ("x > x**2", "0 < x < 1"),
        ("x > x**2", "0 < x <= 1"),
    ),
    (
        "concave",
        (x, (sp.S.Zero, False), (sp.S.One, False)),
        ("x >= x**2", "0 < x < 1"),
        ("x >= x**2", "0 < x < 2"),
    ),
    ("cover", (x, (sp.S.Zero,), ((), ())), ("x + 1 > 0", "x > 0"), ("x > 0", "x >= 0")),
    ("cover", (x, (), ((sp.S(-8), sp.S(8)),)), ("cos(x) < 2",), ("cos(x) < 2*cos(x - y) + 3",)),
    ("cover", (x, (), ((sp.S(-8), sp.S(8)),)), ("cos(x) < 2",), ("x**2 < 100 or x**2 > 200",)),
]


@pytest.mark.parametrize(("rule", "witness", "true", "false"), PAIRS, ids=[p[0] for p in PAIRS])
def test_a_rule_checks_its_side_conditions(rule, witness, true, false):
    assert is_accepted(sequent(*true), rule, *witness)
    assert not is_accepted(sequent(*false), rule, *witness)


def test_every_rule_has_such_a_pair():
    # Those of calculus have theirs in test_calculus_rules.py.
    rules = {name for name, rule in replay.RULES.items() if ".calculus." not in rule.__module__}
    assert {pair[0] for pair in PAIRS} == rules - {"both"}


@pytest.mark.parametrize(
    "inferences",
    [
        [("assume", condition("x > 1"))],
        [("cancel", condition("x**3 > 1"))],
        [("take_logarithms", condition("x > 1"), x, sp.S.One, 1)],
        [("solve", condition("x > 1"), x), ("narrow", x, -1)],
        [("compare", y, sp.S.One, x)],
        [("_learn", condition("x > 1"))],
    ],
    ids=lambda inferences: inferences[0][0],
)
def test_an_inference_needs_its_premise(inferences):
    problem = sequent("x > 1", "x > 0")
    record = Record((problem.given,), (("assume", problem.given), *inferences))
    with pytest.raises(Refused):
        check(problem, Step("signs", ((problem.goal,), ()), record, (TRIVIAL,)))


@pytest.mark.parametrize(
    "witness",
    [
        sp.Symbol("x", positive=True),
        sp.Dummy("t", real=True),
        sp.Float(0.5),
        sp.log(x, 2, evaluate=False),
        "x",
        1,
    ],
)
def test_a_witness_is_an_exact_term_in_plain_variables(witness):
    with pytest.raises(Refused, match="does not apply"):
        check(sequent("x**2 >= 0"), Step("cases", (witness,)))


@pytest.mark.parametrize(
    ("claim", "given", "point"),
    [
        ("x**2 >= 0", [], {x: sp.I}),
        ("x**2 >= 0", [], {x: sp.sqrt(sp.log(half))}),
        ("x > 1", ["x > 2"], {x: sp.S.Zero}),
        ("x > y", ["x > y"], {x: sp.S.Zero}),
        ("x/x == 1", [], {x: sp.S.Zero}),
        ("x > 1", [], None),
    ],
)
def test_a_counterexample_is_real_allowed_and_false(claim, given, point):
    problem = read_problem(claim, given)
    with pytest.raises(Refused):
        judge(problem.claim, problem.hypotheses(), "refuted", None, point)


LIES = {
    "nothing": lambda region, goal: TRIVIAL,
    "signs": lambda region, goal: Step("signs", ((goal,), ()), region.record, (TRIVIAL,)),
    "Z3": lambda region, goal: Step("arithmetic", (1000,), region.record),
    "an open subgoal": lambda region, goal: Step("factor", (False,), region.record, (TRIVIAL,)),
    "no subgoal": lambda region, goal: Step("factor", (False,), region.record),
    "the goal itself": lambda region, goal: Step("arithmetic", (1000,), Record((goal,))),
    "a contradiction": lambda region, goal: Step("arithmetic", (1000,), Record((FALSE,))),
}


@pytest.mark.parametrize("lie", LIES)
def test_a_lying_tactic_proves_nothing(monkeypatch, lie):
    monkeypatch.setattr(
        strategy, "DIRECT", (lambda _, region, goal, depth: LIES[lie](region, goal),)
    )
    verdict = prove("exp(x) < 1000 + x**2", "x > 0")
    assert (verdict.status, verdict.certificate) == ("unknown", None)
    assert "kernel refuses" in verdict.reason


def test_a_lying_search_refutes_nothing(monkeypatch):
    monkeypatch.setattr(inquiry, "simplified", lambda point, still_fails: {x: sp.S(5)})
    assert "kernel refuses" in prove("x > 1").reason


def test_the_kernel_imports_nothing_from_the_rest_of_the_prover():
    imported = {
        node.module
        for path in Path(replay.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("symgame.proof")
    }
    assert imported and all(name.startswith("symgame.proof.kernel") for name in imported)
