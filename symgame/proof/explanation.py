"""A checked proof in words: a sentence or two for each step, with its subgoals nested below."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import sympy as sp

from symgame.evaluation.asymptotics.expansion import Approach, behaviour
from symgame.proof.kernel import calculus_rules, covers, rules
from symgame.proof.kernel.conditions import (
    FALSE,
    NONZERO,
    POSITIVE,
    TRUE,
    Condition,
    Sign,
    atoms,
    conjuncts,
    every,
    judged,
    negate,
    some,
    variables,
)
from symgame.proof.kernel.facts import linear_in
from symgame.proof.kernel.points import holds_at
from symgame.proof.kernel.replay import Checked
from symgame.proof.operator_sentences import LIMITS, VALUING, operator_sentence
from symgame.proof.outline import Line, Part
from symgame.proof.wording import show_number

Sentence = tuple[Part, ...]

_BY_SIGNS = ", by the hypotheses and the rules of signs."
_SPLITS = ("cases", "split", "either", "kink", "product")
_BRANCHING = (*_SPLITS, "estimate", "monotone", "concave", "compare")


def explained(proof: Checked) -> tuple[Line, ...]:
    """The lines of a proof, without those that only repeat a plain sign."""
    lines = list(_lines(proof, 0))
    is_plain = [line.parts[-1] == _BY_SIGNS for line in lines]
    return tuple(
        line for k, line in enumerate(lines) if not (is_plain[k] and _is_in_force(line, lines[:k]))
    )


def _is_in_force(line: Line, before: Sequence[Line]) -> bool:
    """Whether the same was said in this branch, or on the way to it."""
    depth = line.depth
    for earlier in reversed(before):
        depth = min(depth, earlier.depth)
        if earlier.depth == depth and earlier.parts == line.parts:
            return True
    return False


def _lines(node: Checked, depth: int) -> Iterator[Line]:
    if node.sequent.is_trivial:
        return
    rule = node.step.rule
    yield from (Line(depth, sentence) for sentence in _sentences(node))
    if rule in (*VALUING, "converges"):
        yield from dict.fromkeys(_inner_values(node, depth + 1, rule in LIMITS))
        return
    for child in node.below:
        if rule in ("both", "signs", "evaluate") or (
            rule not in _BRANCHING and child is node.below[-1]
        ):
            yield from _lines(_after_change(node) if rule == "change" else child, depth)
            continue
        lines = list(_lines(child, depth + 2))
        setting = _setting(node, child)
        is_brief = len(lines) == 1 or all(line.parts[-1] == _BY_SIGNS for line in lines)
        if is_brief and not (setting and rule in _SPLITS):
            where = ("Where ", every(setting), ": ") if setting else ()
            yield from (Line(depth + 1, (*where, *line.parts)) for line in lines)
        elif lines:
            yield Line(depth + 1, _heading(node, child))
            yield from lines


def _inner_values(node: Checked, depth: int, in_limit: bool) -> Iterator[Line]:
    """The values on which another rests, but for plain limits and those within a limit."""
    for child in node.below:
        rule = child.step.rule
        is_hidden = rule in LIMITS and (rule == "continuity" or in_limit)
        is_told = rule in VALUING and not is_hidden
        yield from _lines(child, depth) if is_told else _inner_values(child, depth, in_limit)


def _after_change(node: Checked) -> Checked:
    """A change of variable is told together with the tidying and factoring that follow it."""
    node = node.below[-1]
    for rule in ("tidy", "factor"):
        node = node.below[0] if node.step.rule == rule and node.below else node
    return node


def _setting(node: Checked, child: Checked) -> list[Condition]:
    """The hypotheses that a subgoal's proof uses, and its parent did not have."""
    new = [h for h in conjuncts(child.sequent.given) if h not in node.step.record.hypotheses]
    if node.step.rule in ("monotone", "concave"):
        return [h for h in new if node.step.witness[0] in variables(h)]
    return [h for h in new if h in child.step.record.hypotheses]


def _heading(node: Checked, child: Checked) -> Sentence:
    setting, goal = _setting(node, child), child.sequent.goal
    if setting and node.step.rule in _SPLITS:
        return "Case ", every(setting), "."
    return ("Where ", every(setting), ", ", goal, ":") if setting else ("Show ", goal, ":")


def _sentences(node: Checked) -> Iterator[Sentence]:
    goal, given = node.sequent.goal, every(node.step.record.hypotheses)
    left = node.below[-1].sequent.goal if node.below else TRUE
    expr = goal.expr if isinstance(goal, Sign) else sp.S.Zero
    step: list[Any] = [node.step.rule, *node.step.witness]
    if (sentence := operator_sentence(node)) is not None:
        yield sentence
    match step:
        case "signs", true, _:
            for atom in (atom for atom in true if atom not in node.step.record.hypotheses):
                yield atom, _BY_SIGNS if atom.expr.free_symbols else ", by exact evaluation."
        case "arithmetic", steps:
            terms = _listed(rules.ask_z3(given, goal, steps).opaque[:6])
            lemmas = (", with the basic bounds and laws for ", *terms) if terms else ()
            fact = ("No point has ", given) if goal == FALSE else (goal,)
            yield *fact, ", by real polynomial arithmetic (Z3)", *lemmas, "."
        case "alternative", part:
            yield from (("Suppose ", negate(other), ".") for other in goal.parts if other != part)  # type: ignore[union-attr]
        case "deny", hypothesis:
            yield "The other hypotheses rule out ", hypothesis, "."
        case "either", hypothesis:
            yield "Go through the alternatives in ", hypothesis, "."
        case "cases" | "split", term, *_:
            yield "Go through the signs of ", term, "."
        case "kink", term:
            yield "Go through the branches of ", term, "."
        case "product", *_:
            yield "Take the factors of ", expr, " one at a time."
        case "factor", thorough:
            yield from _factored(node, thorough)
        case "isolate", _:
            yield "Dividing by a factor of known sign, ", goal, " is ", left, "."
        case "estimate", _:
            yield goal, " follows from ", node.below[0].sequent.goal, ", term by term."
        case "logarithms", *_:
            yield "Taking logarithms, ", *_becomes(goal, left)
        case "exponentials", *_:
            yield "Since log increases, ", *_becomes(goal, left)
        case "equation", atom, x:
            slope, rest = linear_in(atom.expr, x) or (0, 0)
            yield (
                ("Put ", x, " = ", -rest / slope, ".")
                if slope
                else ("Remove ", x, " by ", atom, ".")
            )
        case "change", changes:
            names = [p for _, t, u in changes for p in (" and ", t, " = ", u)][1:]
            yield "With ", *names, ", ", *_becomes(goal, _after_change(node).sequent.goal)
        case "lambert", term, t:
            yield "With ", t, " = ", term, ", ", *_becomes(goal, left)
        case "period", x, turns:
            yield "It has period ", 2 * turns * sp.pi, " in ", x, ", so one period is enough."
        case "monotone", x, anchor, by_terms, _:
            yield _moving_away(node, expr, x, anchor, by_terms)
        case "concave", x, (low, _), (high, _):
            shape = "convex" if isinstance(goal, Sign) and -1 in goal.allowed else "concave"
            span = " from ", x, " = ", low, " to ", x, " = ", high
            yield expr, f" is {shape}", *span, ", so check the two ends."
        case "boxes", splits:
            yield goal, f", by interval arithmetic on {len(splits) + 1} boxes."
        case "cover", x, cuts, pieces:
            yield (
                ("Consider ", goal, " as ", x, " varies.")
                if variables(goal)
                else ("Let ", x, " vary.")
            )
            yield from _covered(given, goal, x, cuts, pieces)


def _becomes(goal: Condition, left: Condition) -> Sentence:
    if left == TRUE:
        return goal, " follows from the signs of its factors."
    return goal, " becomes ", left, "."


def _moving_away(
    node: Checked, f: sp.Expr, x: sp.Symbol, anchor: sp.Expr, by_terms: bool
) -> Sentence:
    used = {part for child in node.below for part in conjuncts(child.sequent.given)}
    sides = [side for side in (-1, 1) if Sign(side * (x - anchor), POSITIVE) in used]
    sides = [-1 if anchor > 0 else 1] if anchor.is_infinite else sides
    limits = dict.fromkeys(calculus_rules.limit_at(f, x, anchor, s, by_terms)[1] for s in sides)
    tends = [part for limit in limits for part in (" from below and to ", limit)][1:]
    start = ("As ", x, " tends to ", anchor, ", ", f, " tends to ", *tends, ". ") if tends else ()
    slope = calculus_rules.derivative(f, x)
    return (
        *start,
        "Moving away from ",
        anchor,
        " only helps, by the sign of the derivative, ",
        slope,
        ".",
    )


def _factored(node: Checked, thorough: bool) -> Iterator[Sentence]:
    goal, left = node.sequent.goal, node.below[0].sequent.goal
    laws = "the addition formulas" if thorough else "algebra"
    if left != TRUE:
        is_same = (
            isinstance(goal, Sign)
            and isinstance(left, Sign)
            and goal.expr in (left.expr, -left.expr)
        )
        if not is_same:
            start = "By the addition formulas, " if thorough else "After factoring, "
            yield start, goal, " comes down to ", left, "."
    elif isinstance(goal, Sign) and not goal.allowed & NONZERO:
        yield goal, f", by {laws} and the laws of exponents and logarithms."
    else:
        yield goal, f", by {laws} and the signs of its factors."


def _covered(
    given: Condition, goal: Condition, x: sp.Symbol, cuts: Sequence[sp.Expr], pieces: Sequence[Any]
) -> Iterator[Sentence]:
    whole, intervals = some([negate(given), goal]), 0
    for (low, high), knots in zip(pairwise([None, *cuts, None]), pieces, strict=True):
        condition = covers.on_piece(whole, x, low, high)
        for end, inward, knot in ((low, 1, knots[0]), (high, -1, knots[-1])) if knots else ():
            approach = covers.approach_from(x, end, inward)
            sentence = (
                None if covers.enclosed(condition, approach, knot) else _series(condition, approach)
            )
            intervals += sentence is None
            yield from [sentence] if sentence else []
        intervals += max(len(knots) - 1, 0)
    points = [cut for cut in cuts if holds_at(given, {x: cut}, valueless=False) is not False]
    if points:
        values = ", ".join(map(show_number, points))
        yield "It does not fail at ", x, f" = {values}, by exact evaluation."
    if intervals:
        count = f"{intervals} interval{'s' * (intervals > 1)}"
        yield (f"Everywhere else, enclosures on {count} confirm it.",)
    else:
        yield ("Everywhere else, the rules of signs settle it.",)


def _series(condition: Condition, approach: Approach) -> Sentence | None:
    """What the first series that bears the condition out says at one end of a piece."""
    for atom in (atom for atom in atoms(condition) if isinstance(atom, Sign)):
        found = behaviour(atom.expr, approach)
        if found and judged(atom, frozenset({found.sign})):
            if found.leading is None or not found.leading.free_symbols:
                return None
            x, is_up = approach.x, approach.direction > 0
            if approach.origin is None:
                place = "For ", x, f" {'>= ' if is_up else '<= -'}2**{found.reach}"
            else:
                side = f"Within 2**-{found.reach} {'above' if is_up else 'below'} "
                place = side, x, f" = {show_number(approach.origin)}"
            return (
                *place,
                ", ",
                atom.expr,
                " has the sign of its leading term, ",
                found.leading,
                ".",
            )
    return None


def _listed(parts: Iterable[Part]) -> Sentence:
    return tuple(piece for part in parts for piece in (", ", part))[1:]
