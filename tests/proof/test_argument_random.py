"""Whatever a random proof calls proved must hold for every concrete function that fits it."""

from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from symgame.proof.arguments import domain_ends as ends
from symgame.proof.arguments import regularity as calculus
from symgame.proof.arguments import reuse
from symgame.proof.arguments.ledger import Ledger
from tests.proof.audit import Audit, Unsound
from tests.proof.proof_templates import TOPICS
from tests.proof.random_proofs import proofs, renamed
from tests.proof.worlds import Worlds

SEEDED = settings(
    derandomize=True,
    database=None,
    deadline=None,
    phases=[Phase.generate, Phase.shrink],
    report_multiple_bugs=False,
    suppress_health_check=[HealthCheck.too_slow],
)


def audit_random_proofs(topic, **options):
    tally = Counter()

    @settings(SEEDED, max_examples=topic.examples, **options)
    @given(proofs(topic))
    def audit(drafts):
        tally.update(Audit(drafts).tally)

    audit()
    return tally


@pytest.mark.parametrize("name", TOPICS)
def test_proved_steps_hold_for_concrete_functions(name):
    topic = TOPICS[name]
    tally = audit_random_proofs(topic)
    assert min(tally["proved"], tally["false"]) >= topic.examples / 2, tally
    assert tally["refused"] < (tally["proved"] + tally["false"]) / 3, tally
    if name == "bookkeeping":
        assert min(tally["used"], tally["retracted"]) >= 10, tally


@pytest.mark.parametrize("name", [name for name in TOPICS if TOPICS[name].examples in (8, 16)])
def test_renaming_a_bound_variable_changes_no_verdict(name):
    @settings(SEEDED, max_examples=2)
    @given(proofs(TOPICS[name]), st.permutations("abn"))
    def compare(drafts, free):
        assert Audit(renamed(drafts, [*free, "v"])).verdicts == Audit(drafts).verdicts

    compare()


def take_a_partial_derivative_for_joint_smoothness(patch):
    patch.setattr(calculus, "_has_along", lambda _, level, f: calculus.has(level, f.head, *f.args))


def export_a_goal_that_another_hides(patch):
    state_goal = Ledger.state_goal

    def keeping_earlier_lines(ledger, goal):
        lines = list(ledger.lines)
        state_goal(ledger, goal)
        ledger.lines = [*lines, goal]

    patch.setattr(Ledger, "state_goal", keeping_earlier_lines)


def continue_a_function_past_its_ends(patch):
    for module in (ends, reuse):
        patch.setattr(module, "margins", lambda *_: {})


@pytest.mark.parametrize(
    ("break_rule", "name"),
    [
        (take_a_partial_derivative_for_joint_smoothness, "two arguments"),
        (export_a_goal_that_another_hides, "bookkeeping"),
        (continue_a_function_past_its_ends, "extremes"),
    ],
)
def test_an_unsound_rule_is_caught(break_rule, name, monkeypatch):
    break_rule(monkeypatch)
    # Hypothesis's draws shift with its version and with our source, so leave room to go on.
    topic = replace(TOPICS[name], examples=4 * TOPICS[name].examples)
    with pytest.raises(Unsound):
        audit_random_proofs(topic, phases=[Phase.generate])


@pytest.mark.parametrize(
    ("formula", "true", "false"),
    [
        ("x^2", "f'(3) = 6 and integral(f(x), x, 1, 0) = -1/3", "exists x: f(x) < 0"),
        ("x^2", "sum(f(k), k, 1, 3) = 14", "for all x in 0..: f(x) <= x"),
        ("x", "for all x in (0, 1): 0 < f(x) < 1", "for all x in (0, 1]: f(x) < 1"),
        ("abs(x)", "continuous(f(0)) and diff(x*f(x), x) = 0", "f'(0) = f'(0)"),
        ("indicator(x > 1)", "integral(f(x), x, 0, 2) = 1", "continuous(f(1))"),
        ("Piecewise((1/x, x > 0), (0, True))", "integrable(f(1))", "integral(f(x), x, 0, 1) > 0"),
        (
            "indicator(x > 1)",
            "limit(f(x), x, 1, right) = 1",
            "limit(f(x), x, 1) > 0",
        ),
        ("indicator(x >= 1) + x", "integral(x, x, 0, 2, f(x)) = 3", "integral(f(x), x, 0, oo) > 0"),
        ("x + abs(y)", "differentiable(f(0, 1))", "differentiable(f(1, 0))"),
        ("indicator(x*y > 0)", "diff(f(x, 0), x) = 0 and f'(0, 0) = 0", "continuous(f(0, 0))"),
    ],
)
def test_the_evaluator_knows_true_from_false(formula, true, false):
    worlds = Worlds(({"f": formula},))
    assert worlds.where(f"for all x in [0, 0]: {true}")
    assert worlds.counterexample(false)


def test_a_declaration_says_nothing_past_its_ends():
    uniform = {"f": "max(0, min(1, x))"}
    assert uniform not in Worlds.declared("f(x)", "differentiable", "").choices
    worlds = Worlds.declared("f(x)", "differentiable, increasing", "[0, 1]")
    assert uniform in worlds.choices
    assert replace(worlds, choices=(uniform,)).where("f'(1) = 1")
