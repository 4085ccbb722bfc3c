"""The verdicts that the kernel's judgements make."""

from collections.abc import Iterator

import sympy as sp
from flint import arb

from symgame.evaluation.to_ball import precision
from symgame.proof.condition_text import show_point
from symgame.proof.explanation import explained
from symgame.proof.kernel.binding import exactly
from symgame.proof.kernel.conditions import FALSE, TRUE
from symgame.proof.kernel.domains import domain, evaluated
from symgame.proof.kernel.operators import operators_in
from symgame.proof.kernel.points import Point, value_at
from symgame.proof.kernel.replay import Checked, Judgement
from symgame.proof.outline import Line, Outline
from symgame.proof.problem import Problem
from symgame.proof.verdict import Verdict
from symgame.proof.wording import Counterexample


def verdict_of(problem: Problem, judgement: Judgement, example: str = "") -> Verdict:
    """``example`` says where the hypotheses hold, if no exact point can."""
    status, proof, point = judgement
    if point is not None and status == "refuted":
        return _refuted(problem, point, proof)
    if status == "contradictory":
        outline = outline_of(problem, proof, "The rules of signs and of domains leave no point.")
        return Verdict(status, "", "The hypotheses cannot all hold.", outline)
    if point is not None:
        example = f"at {show_point(point)}" if point else "always"
    reason = "It has a value, and is true, wherever the hypotheses hold."
    evidence = {"the hypotheses hold": example or "nowhere that could be found"}
    if problem.hypotheses() == TRUE:
        reason, evidence = "It has a value, and is true, everywhere.", {}
    elif not example:
        reason += " Whether they ever do was not decided."
    return Verdict(status, "", reason, outline_of(problem, proof), None, evidence)


def outline_of(problem: Problem, proof: Checked | None, empty: str = "It is immediate.") -> Outline:
    lines = (proof and explained(proof)) or (Line(0, (empty,)),)
    return Outline(lines, frozenset(x.name for x in problem.symbols))


def _refuted(problem: Problem, point: Point, proof: Checked | None) -> Verdict:
    where = f" at {show_point(point)}" if point else ""
    verified = "" if problem.hypotheses() == TRUE else ", where every hypothesis holds"
    evidence, claim = {}, problem.claim
    if proof is not None:
        claim, values = exactly(claim, point), dict(_values_in(proof))
        known = {
            term: values.get(evaluated(term), term)
            for term in operators_in(claim)
            if domain(term) != FALSE
        }
        claim = exactly(claim, {term: values.get(term, value) for term, value in known.items()})
    for name, side in (
        zip(("left", "right"), claim.args, strict=True) if claim.is_Relational else ()
    ):
        if (value := value_at(side, point, 256)).is_finite():
            evidence[f"{name} side"] = _decimal(value)
    if len(evidence) == 2 and len(set(evidence.values())) == 1:
        difference = value_at(claim.lhs - claim.rhs, point, 512)
        if not difference.contains(0):
            evidence["difference"] = _decimal(difference)
    counterexample = Counterexample({x.name: point[x] for x in problem.symbols if x in point})
    steps = () if proof is None else outline_of(problem, proof)
    return Verdict("refuted", "", f"It is false{where}{verified}.", steps, counterexample, evidence)


def _values_in(proof: Checked) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """The terms that a proof works out, each with its value."""
    if proof.step.rule == "evaluate":
        yield proof.step.witness
        yield from _values_in(proof.below[-1])


def _decimal(value: arb) -> str:
    if value.contains(0):
        return "0" if value.is_zero() else "about 0"
    with precision(64):
        mantissa, e, exponent = str(value.str(12, radius=False)).partition("e")
    return (mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa) + e + exponent
