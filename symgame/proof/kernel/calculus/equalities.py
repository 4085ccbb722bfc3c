"""Giving a term its value.

The other rules here prove goals `equals(term, value)`, and `evaluate` puts such a value in. Each
takes the term as it was typed, so what has no value cannot cancel.
"""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from symgame.notation.calculus_terms import TypedLimit
from symgame.proof.kernel.binding import exactly
from symgame.proof.kernel.conditions import (
    ANY,
    FALSE,
    INFINITIES,
    TRUE,
    Atom,
    Condition,
    Sign,
    Valued,
    every,
    has_sign,
    is_real_form,
    negate,
    rewrite,
    substituted,
    variables,
)
from symgame.proof.kernel.domains import domain, equals, evaluated, holds
from symgame.proof.kernel.facts import Facts
from symgame.proof.kernel.operators import AsTyped, Equals, is_operator
from symgame.proof.kernel.sequents import Sequent, require


def evaluate(facts: Facts, goal: Condition, term: sp.Expr, value: sp.Expr) -> list[Sequent]:
    """Put a term's value into the hypotheses and the goal."""
    require(is_operator(term), "that is no derivative, integral, limit or sum")
    given = with_value(facts.condition, term, value)
    rest = Sequent(given, negate(with_value(negate(goal), term, value)))
    return [Sequent(facts.condition, equals(term, value)), rest]


def with_value(condition: Condition, term: sp.Expr, value: sp.Expr) -> Condition:
    """What a condition says of a term's value. An atom that cannot take the value is kept."""
    forms = (exactly(term, {}), evaluated(term))

    def put(atom: Atom) -> Condition:
        if isinstance(atom, Sign):
            is_real = value not in INFINITIES and atom.expr.has(*forms)
            expr = substituted(atom.expr, dict.fromkeys(forms, value)) if is_real else None
            return atom if expr is None else has_sign(expr, atom.allowed)
        if atom.expr in (*forms, AsTyped(forms[0])):
            return TRUE if atom.wanted != (value in INFINITIES) else FALSE
        if isinstance(atom.expr, Equals) and atom.expr.args[0] == forms[0]:
            agree = same(value, atom.expr.args[1])
            return agree if atom.wanted else negate(agree)
        return atom

    return rewrite(condition, put)


def split(facts: Facts, goal: Condition, expr: sp.Expr, possible: tuple[int, ...]) -> list[Sequent]:
    """Go through the signs of an expression, whatever the goal."""
    require(possible and set(possible) <= ANY, "those are not signs")
    among = TRUE if set(possible) == ANY else has_sign(expr, frozenset(possible))
    cases = [every([facts.condition, has_sign(expr, frozenset({sign}))]) for sign in possible]
    return [*shown(facts, domain(expr), among), *(Sequent(case, goal) for case in cases)]


def claimed(goal: Valued, kind: Any) -> tuple[sp.Expr, sp.Expr]:
    """The term and the value in a goal `equals(term, value)`."""
    require(goal.wanted and isinstance(goal.expr, Equals), "the goal gives no term a value")
    term, value = goal.expr.args
    require(isinstance(term, kind), "it is for another kind of term")
    require(isinstance(term, TypedLimit) or value not in INFINITIES, "only a limit is infinite")
    return exactly(term, {}), value


def same(found: sp.Expr, value: sp.Expr) -> Condition:
    """Both have a value and it is the same, or they are the same infinity."""
    if not (is_real_form(found) and is_real_form(value)):
        return TRUE if found == value and value in INFINITIES else FALSE
    return related(found, "==", value)


def related(left: sp.Expr, relation: str, right: sp.Expr | int) -> Condition:
    """Both sides have values, or are infinite, and compare in this way."""
    return holds(sp.Rel(left, right, relation, evaluate=False))


def at(condition: Condition, values: Mapping[sp.Symbol, sp.Expr]) -> Condition:
    """A goal from which the condition follows at these values, its terms still as typed."""

    def put(atom: Atom) -> Condition:
        if isinstance(atom, Sign):
            expr = substituted(atom.expr, values)
            return FALSE if expr is None else has_sign(expr, atom.allowed)
        term = exactly(atom.expr.args[0] if isinstance(atom.expr, AsTyped) else atom.expr, values)
        return domain(term) if atom.wanted else FALSE

    return rewrite(condition, put)


def shown(facts: Facts, *goals: Condition) -> list[Sequent]:
    return [Sequent(facts.condition, goal) for goal in goals]


def require_new(t: sp.Symbol, facts: Facts, goal: Condition, *fixed: sp.Expr) -> None:
    """The name for a bound variable is not in use, nor in what must not vary with it."""
    taken = {*variables(facts.condition), *variables(goal), *sp.Tuple(*fixed).free_symbols}
    require(t not in taken, "a new variable is not new")
