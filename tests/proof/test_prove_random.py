"""No verdict on a random claim may disagree with evaluation at 120 digits."""

from collections import Counter

import pytest
import sympy as sp

from symgame import InputError, Verdict, recheck
from symgame.proof.engine import decide
from tests.proof.random_claims import claim_and_hypotheses, objection, written


def test_verdicts_agree_with_high_precision_evaluation():
    statuses = Counter()
    for seed in range(70):
        names, claim, given = claim_and_hypotheses(seed)
        try:
            verdict = decide(written(claim), [written(h) for h in given], steps=10_000)
        except InputError:  # a constant such as log(-1)
            continue
        statuses[verdict.status] += 1
        assert objection(verdict, names, claim, given, seed) is None, (seed, verdict)
        assert "kernel refuses" not in verdict.reason, (seed, verdict)
        if verdict.status != "unknown":
            assert recheck(verdict.certificate).status == verdict.status, (seed, verdict)
    assert statuses["proved"] >= 5 and statuses["refuted"] >= 5


@pytest.mark.parametrize(
    ("verdict", "claim"),
    [
        (Verdict("proved"), (("exp", "x"), ">", ("+", "1", ("*", "2", "x")))),
        (Verdict("proved"), (("exp", "x"), ">", ("exp", "0"))),
        (Verdict("proved"), (("/", "x", "x"), ">", "0")),
        (Verdict("refuted", counterexample={"x": sp.S(2)}), (("log", "x"), "<", "x")),
        (Verdict("refuted", counterexample={"x": sp.S(0)}), (("log", "x"), "<", "x")),
        (Verdict("refuted", counterexample={"x": sp.S(-1)}), ("x", ">", "0")),
        (Verdict("contradictory"), ("x", "<", "1")),
    ],
)
def test_the_judge_objects_to_wrong_verdicts(verdict, claim):
    assert objection(verdict, ["x"], claim, [("x", ">=", "0")], 0)
