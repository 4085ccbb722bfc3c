"""The paper's proofs check, the errata are borne out, and the checks can fail."""

import json
import re
from dataclasses import replace
from pathlib import Path

import pytest
import sympy as sp

from symgame import InputError, Proof
from symgame.notation.statements import Bound, Chain, Conditional, Joined
from symgame.notation.text import typed_text
from symgame.paper.proofs.collection import check_paper
from symgame.paper.proofs.errata import Case, Review
from symgame.proof.arguments import deduction as search
from symgame.proof.arguments.checker import Checker
from symgame.proof.arguments.declarations import Declaration
from symgame.proof.arguments.ledger import Ledger
from symgame.proof.arguments.logic import canonical, conjuncts
from symgame.proof.arguments.records import Hypothesis
from symgame.proof.arguments.reuse import conclusions
from tests.paper.worked_equilibrium import FUNCTIONS, Evaluator, from_zero, middle_queue, one_queue

FLIPPED = {"<": ">", ">": "<", "<=": ">=", ">=": "<="}
FIRST_BEYOND = "Best times in one queue"


@pytest.fixture(scope="module")
def checked():
    """The paper, and each of its steps with what was known just before it."""
    steps, record = [], Ledger.record

    def spy(ledger, claim, formula):
        steps.append((ledger.reader, ledger.context, claim))
        record(ledger, claim, formula)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Ledger, "record", spy)
        return check_paper(), steps


def mutant(statement):
    """The statement with its last inequality reversed, or the sign of a side changed."""
    match statement:
        case Bound():
            return replace(statement, body=mutant(statement.body))
        case Conditional():
            return replace(statement, then=mutant(statement.then))
        case Joined():
            return replace(statement, parts=(*statement.parts[:-1], mutant(statement.parts[-1])))
    (*_, left, right), relation = statement.sides, statement.relations[-1]
    if relation in FLIPPED:
        return Chain((left, right), (FLIPPED[relation],))
    if 0 in statement.sides:
        return Chain((left, right), ("<",))
    return Chain((left, sp.Mul(-1, right, evaluate=False)), ("=",))


def compares(statement):
    """Whether it ends in a comparison, as "false" and "continuous(f(x))" do not."""
    match statement:
        case Bound():
            return compares(statement.body)
        case Conditional():
            return compares(statement.then)
        case Joined():
            return bool(statement.parts) and compares(statement.parts[-1])
    return isinstance(statement, Chain)


def test_every_result_is_proved_and_every_erratum_confirmed(checked):
    paper, _ = checked
    assert {title: p.status for title, p in paper.results.items() if not p} == {}
    assert [erratum.where for erratum in paper.errata if not erratum] == []
    wanted = {f"Lemma {k}" for k in range(1, 7)}
    wanted |= {f"{kind} {k}" for kind in ("Theorem", "Extension") for k in (1, 2, 3)}
    wanted |= {f"Theorem {k} gives an equilibrium" for k in (1, 3)}
    assert wanted <= paper.results.keys()
    assert json.loads(json.dumps(paper.to_dict()))["proved"] is True


def test_a_step_is_called_false_only_in_a_case_that_occurs():
    review = Review()
    p = review.start("Squares")
    p.let("a > 0")
    for span in "x >= 0", "x >= a":
        with p.for_any(span):
            review.erratum(
                "here",
                "",
                printed="x^2 > a^2" if "a" in span else "x^2 < 0",
                by="algebra",
                corrected="x^2 >= 0",
                false_if=Case("x = 0"),
            )
    review.show_cases(p)
    assert all(erratum.refutation for erratum in review.errata)
    assert [(e.kind, bool(e)) for e in review.errata] == [("false", True), ("not justified", False)]


def test_results_are_found_by_name(checked):
    paper, _ = checked
    assert "an equilibrium exists" in paper["theorem 3"].assumptions
    assert "g(t) is increasing, differentiable inside" in paper["Theorem 3"].assumptions
    assert "intermediate value theorem" in paper["Theorem 3"].assumptions
    with pytest.raises(InputError, match="Lemma"):
        paper["Lemma 7"]


def test_no_conclusion_is_among_the_assumptions(checked):
    for proof in checked[0].results.values():
        ledger = proof._ledger
        assumed = [line.formula for line in ledger.setting if isinstance(line, Hypothesis)]
        parts = {canonical(part) for formula in assumed for part in conjuncts(formula)}
        assert conclusions(ledger)
        for conclusion in conclusions(ledger):
            formula = ledger.reader.formula(conclusion, ledger.words)
            assert canonical(conjuncts(formula)[-1]) not in parts


def test_a_real_equilibrium_meets_the_hypotheses_and_the_conclusions(checked):
    """So the results are not true only for want of a game that they apply to."""
    titles = list(checked[0].results)
    games = dict.fromkeys(titles[titles.index("Lemma 2") :], FUNCTIONS)
    games |= dict.fromkeys(
        ["Lemma 1", "Theorem 1", "Extension 1", "Revenue invariance"], one_queue()
    )
    games |= {title: one_queue() for title in titles if re.match("(Theorem 1|Lemma 3) [gw]", title)}
    games |= {title: from_zero() for title in titles if title.endswith("from 0")}
    games[FIRST_BEYOND] = middle_queue()
    games["Extension 3"] = one_queue(rising=False)
    for title, functions in games.items():
        proof = checked[0][title]
        ledger = proof._ledger
        game = Evaluator(ledger.setting, functions)
        stated = [line.statement for line in ledger.setting if isinstance(line, Hypothesis)]
        stated += [line.statement() for line in ledger.setting if isinstance(line, Declaration)]
        for statement in filter(None, [*stated, *conclusions(ledger)]):
            assert game.holds(statement), f"{proof.title}: {typed_text(statement)}"
        assert not game.holds(mutant(conclusions(ledger)[-1]))


def test_the_list_of_errata_names_each_one(checked):
    page = (Path(__file__).parents[2] / "docs" / "errata.md").read_text()
    for number, erratum in enumerate(checked[0].errata, 1):
        row = next(line for line in page.splitlines() if line.startswith(f"| {number} |"))
        assert erratum.result in row and f"| {erratum.kind} |" in row


def test_a_step_is_rejected_once_a_sign_or_an_inequality_is_flipped(checked, monkeypatch):
    """tests/benchmarks/exhaustive.py flips every step."""
    assert accepted_when_flipped(checked[1][::8], monkeypatch) == []


def accepted_when_flipped(steps, monkeypatch):
    # Rounds after the second add little but time, when the answer is no.
    rounds = search.Search._rounds
    monkeypatch.setattr(
        search.Search,
        "_rounds",
        lambda *args: (r for _, r in zip((1, 2), rounds(*args), strict=False)),
    )
    accepted = []
    for reader, context, claim in steps:
        # A reused result is stated in its own names, and its steps are mutated there.
        if claim.kind == "use" or not compares(claim.statement):
            continue
        changed = mutant(claim.statement)
        if Checker(reader, context, claim.by).statement(changed):
            accepted.append(typed_text(changed))
    return accepted


@pytest.mark.parametrize(
    ("hypotheses", "status"),
    [
        (["A = 0 and for all v in [A, B]: n(v) = v"], "contradictory"),
        (["for all v in [A, B]: n(v) = v", "A = 0"], "contradictory"),
        (["for all v in [A, B]: m(v) = v"], "contradictory"),
        (["for all v in [A, B]: T[0](v) = v - A"], "contradictory"),
        (["for all t >= 0: g(t) = t + 1"], "contradictory"),
        (["A = 1 and for all v in [A, B]: n(v) = v"], "proved"),
    ],
)
def test_a_hypothesis_that_clashes_with_the_setting_is_noticed(checked, hypotheses, status):
    p = Proof(within=checked[0]["Theorem 3"])
    for hypothesis in hypotheses:
        assert p.step("B > A")
        p.assume(hypothesis)
    assert p.status == status
    assert not p.attempt("n(A) < 0")
