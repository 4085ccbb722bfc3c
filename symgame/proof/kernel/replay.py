"""The only way to `proved`, `refuted` or `contradictory`. It searches for nothing."""

import inspect
from collections.abc import Callable, Sequence
from functools import cache
from types import UnionType
from typing import Any, Literal, NamedTuple, TypeAlias, get_args, get_origin, get_type_hints

import sympy as sp

from symgame.proof.kernel import box_rule, calculus_rules, covers, rules
from symgame.proof.kernel.calculus import (
    derivative_rules,
    equalities,
    integral_rules,
    limit_rules,
    sum_rules,
)
from symgame.proof.kernel.conditions import (
    FALSE,
    TRUE,
    Condition,
    Every,
    Sign,
    Some,
    Valued,
    atoms,
    conjuncts,
    every,
    variables,
)
from symgame.proof.kernel.domains import holds, is_stable
from symgame.proof.kernel.facts import INFERENCES, Facts
from symgame.proof.kernel.points import Point, holds_at, is_real_number
from symgame.proof.kernel.sequents import TRIVIAL, Record, Refused, Sequent, Step, require
from symgame.runtime.effort import step

Rule: TypeAlias = Callable[..., list[Sequent]]
Decision: TypeAlias = Literal["proved", "refuted", "contradictory"]

RULES: dict[str, Rule] = {
    rule.__name__: rule
    for rule in (
        rules.signs,
        rules.arithmetic,
        rules.both,
        rules.alternative,
        rules.deny,
        rules.either,
        rules.cases,
        rules.kink,
        rules.consequences,
        rules.tidy,
        rules.factor,
        rules.product,
        rules.isolate,
        rules.estimate,
        rules.logarithms,
        rules.exponentials,
        rules.equation,
        rules.change,
        rules.lambert,
        rules.period,
        calculus_rules.monotone,
        calculus_rules.concave,
        covers.cover,
        box_rule.boxes,
        equalities.evaluate,
        equalities.split,
        limit_rules.continuity,
        limit_rules.both_sides,
        limit_rules.squeeze,
        limit_rules.series,
        limit_rules.incomplete_gamma,
        limit_rules.parts,
        limit_rules.compose,
        limit_rules.lhopital,
        derivative_rules.differentiate,
        derivative_rules.difference_quotient,
        derivative_rules.leibniz,
        integral_rules.antiderivative,
        integral_rules.euler,
        integral_rules.no_width,
        integral_rules.adjoin,
        integral_rules.converges,
        integral_rules.compare,
        sum_rules.add_up,
        sum_rules.telescope,
        sum_rules.known_series,
        sum_rules.binomial_theorem,
    )
}


class Checked(NamedTuple):
    """A sequent, the step that proves it, and its subgoals in turn."""

    sequent: Sequent
    step: Step
    below: tuple["Checked", ...] = ()


class Judgement(NamedTuple):
    """What was established, and how. At ``point``, if there is one, the hypotheses hold."""

    status: Decision
    proof: Checked | None
    point: Point | None


def judge(
    claim: sp.Basic, given: Condition, status: Decision, proof: Step | None, point: Point | None
) -> Judgement:
    """Accept what is offered for a status, or raise `Refused`."""
    if point is not None:
        require(all(map(is_real_number, point.values())), "a value is not a real number")
    if status == "refuted" and point is not None and proof is not None:
        return Judgement(status, check(false_at(claim, given, point), proof), point)
    if point is not None:
        require(_is_true_at(given, point), "the hypotheses do not hold at the point")
    if status == "refuted":
        is_false = point is not None and _is_true_at(holds(claim, False), point)
        require(is_false, "the claim is not false at the point")
        return Judgement(status, None, point)
    if proof is None:
        raise Refused("there is no proof")
    goal = FALSE if status == "contradictory" else holds(claim)
    return Judgement(status, check(Sequent(given, goal), proof), point)


def false_at(claim: sp.Basic, given: Condition, point: Point) -> Sequent:
    """What makes a point a counterexample, where an enclosure is not enough to tell."""
    both = every([given, holds(claim, False)])
    require(set(variables(both)) <= point.keys(), "a variable has no value")
    return Sequent(TRUE, equalities.at(both, point))


def check(sequent: Sequent, proof: Step) -> Checked:
    """Follow a proof of a sequent to its last leaf, or raise `Refused`."""
    replayed: dict[Record, Facts] = {}

    def follow(sequent: Sequent, proof: Step) -> Checked:
        if sequent.is_trivial:
            return Checked(sequent, TRIVIAL)
        try:
            require(proof.rule in RULES, "a subgoal is left open")
            is_given = set(proof.record.hypotheses) <= set(conjuncts(sequent.given))
            require(is_given, "it uses a hypothesis that is not given")
            if proof.record not in replayed:
                replayed[proof.record] = _replay(proof.record)
            subgoals = _call(
                RULES[proof.rule], replayed[proof.record], sequent.goal, *proof.witness
            )
            require(len(subgoals) == len(proof.below), "its subgoals are not those that are proved")
        except Refused as refusal:
            raise Refused(f"in a step '{proof.rule}', {refusal}") from None
        return Checked(sequent, proof, tuple(map(follow, subgoals, proof.below)))

    return follow(sequent, proof)


def _is_true_at(condition: Condition, point: Point) -> bool:
    return set(variables(condition)) <= point.keys() and holds_at(condition, point) is True


def _replay(record: Record) -> Facts:
    facts = Facts(record.hypotheses)
    for name, *arguments in record.inferences:
        require(name in INFERENCES, "there is no such inference")
        _call(INFERENCES[name], facts, *arguments)
    return facts


def _call(function: Callable[..., Any], facts: Facts, *arguments: Any) -> Any:
    step()
    require(_fit(arguments, _kinds(function)), "it does not apply to such a goal or witness")
    return function(facts, *arguments)


@cache
def _kinds(function: Callable[..., Any]) -> list[Any]:
    hints = get_type_hints(function)
    return [hints[name] for name in list(inspect.signature(function).parameters)[1:]]


def _fit(values: Sequence[Any], kinds: Sequence[Any]) -> bool:
    return len(values) == len(kinds) and all(map(_fits, values, kinds))


def _fits(value: Any, kind: Any) -> bool:
    options = get_args(kind)
    if get_origin(kind) is Literal:
        return type(value) is int and value in options
    if get_origin(kind) is UnionType:
        return any(_fits(value, option) for option in options)
    if get_origin(kind) is tuple:
        if not isinstance(value, tuple):
            return False
        return _fit(value, options[:1] * len(value) if options[-1] is ... else options)
    if not isinstance(value, kind):
        return False
    if isinstance(value, Sign | Valued | Every | Some):
        return all(_fits(atom.expr, sp.Expr) for atom in atoms(value))
    return not isinstance(value, sp.Expr) or _is_plain(value)


def _is_plain(expr: sp.Expr) -> bool:
    """Whether a witness is written as claims are: exactly, with natural logarithms.

    A bound variable could be captured, and SymPy would believe what a symbol declares.
    """
    symbols = [x for x in expr.free_symbols if isinstance(x, sp.Symbol)]
    if expr.has(sp.Float) or any(len(term.args) > 1 for term in expr.atoms(sp.log)):
        return False
    return is_stable(expr) and all(x == sp.Symbol(x.name, real=True) for x in symbols)
