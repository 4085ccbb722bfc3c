"""The form in which the prover holds a claim: signs of expressions, joined by and/or.

Where its expression has no value, a `Sign` counts as false in a hypothesis and as true in a
goal. That a claim has a value is a goal of its own, which `symgame.proof.kernel.domains` adds.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import sympy as sp

from symgame.evaluation.workload import weight
from symgame.proof.kernel.binding import replaced
from symgame.proof.kernel.failures import attempt
from symgame.runtime.effort import step

Signs: TypeAlias = frozenset[int]

NEGATIVE: Signs = frozenset({-1})
ZERO: Signs = frozenset({0})
POSITIVE: Signs = frozenset({1})
NONNEGATIVE = ZERO | POSITIVE
NONPOSITIVE = ZERO | NEGATIVE
NONZERO = NEGATIVE | POSITIVE
ANY = NONZERO | ZERO

INFINITIES = (sp.oo, -sp.oo)

RELATIONS = {
    "<": NEGATIVE,
    "<=": NONPOSITIVE,
    "==": ZERO,
    "!=": NONZERO,
    ">=": NONNEGATIVE,
    ">": POSITIVE,
}
OPERATORS = {signs: operator for operator, signs in RELATIONS.items()}


@dataclass(frozen=True)
class Sign:
    """The sign of ``expr`` is among ``allowed``."""

    expr: sp.Expr
    allowed: Signs


@dataclass(frozen=True)
class Valued:
    """``expr``, whose domain we have no rule for, has a real value (or has none)."""

    expr: sp.Expr
    wanted: bool = True


@dataclass(frozen=True)
class Every:
    parts: tuple["Condition", ...]


@dataclass(frozen=True)
class Some:
    parts: tuple["Condition", ...]


Atom: TypeAlias = Sign | Valued
Condition: TypeAlias = Sign | Valued | Every | Some

TRUE = Every(())
FALSE = Some(())


def times(first: Signs, second: Signs) -> Signs:
    """The signs that a product can have."""
    return frozenset(a * b for a in first for b in second)


def has_sign(expr: sp.Expr, allowed: Signs) -> Condition:
    """A `Sign`, decided at once when ``expr`` is a rational number."""
    if expr.is_Rational:
        return TRUE if (expr.p > 0) - (expr.p < 0) in allowed else FALSE
    return Sign(expr, allowed)


def every(parts: Iterable[Condition]) -> Condition:
    return _join(Every, FALSE, parts)


def some(parts: Iterable[Condition]) -> Condition:
    return _join(Some, TRUE, parts)


def _join(kind: type[Every | Some], absorbing: Condition, parts: Iterable[Condition]) -> Condition:
    flat: dict[Condition, None] = {}
    for part in parts:
        if part == absorbing:
            return absorbing
        flat.update(dict.fromkeys(part.parts if isinstance(part, kind) else [part]))
    return next(iter(flat)) if len(flat) == 1 else kind(tuple(flat))


def conjuncts(condition: Condition) -> tuple[Condition, ...]:
    return condition.parts if isinstance(condition, Every) else (condition,)


def negate(condition: Condition) -> Condition:
    if isinstance(condition, Sign):
        return Sign(condition.expr, ANY - condition.allowed)
    if isinstance(condition, Valued):
        return Valued(condition.expr, not condition.wanted)
    return (some if isinstance(condition, Every) else every)(map(negate, condition.parts))


def atoms(condition: Condition) -> Iterator[Atom]:
    if isinstance(condition, Sign | Valued):
        yield condition
    else:
        for part in condition.parts:
            yield from atoms(part)


def variables(condition: Condition) -> list[sp.Symbol]:
    return sorted({x for atom in atoms(condition) for x in atom.expr.free_symbols}, key=str)


def rewrite(condition: Condition, change: Callable[[Atom], Condition]) -> Condition:
    if isinstance(condition, Sign | Valued):
        return change(condition)
    join = every if isinstance(condition, Every) else some
    return join(rewrite(part, change) for part in condition.parts)


def is_real_form(expr: sp.Expr) -> bool:
    """Whether SymPy left no infinite or imaginary number in ``expr``."""
    if not expr.has(sp.I, sp.zoo, sp.nan, *INFINITIES, sp.AccumBounds):
        return True
    # An end of an integral, a sum or a limit may be infinite.
    has_ends = isinstance(expr, sp.Tuple | sp.Limit)
    parts = [
        part for k, part in enumerate(expr.args) if not (has_ends and k and part in INFINITIES)
    ]
    is_compound = bool(expr.args) and not isinstance(expr, sp.AccumBounds)
    return is_compound and all(map(is_real_form, parts))


def assume_at(hypothesis: Condition, values: Mapping[sp.Expr, sp.Expr]) -> Condition:
    """What a hypothesis says once values are put in. Parts that stop being real are dropped."""

    def put(atom: Atom) -> Condition:
        expr = substituted(atom.expr, values)
        return TRUE if expr is None or isinstance(atom, Valued) else has_sign(expr, atom.allowed)

    return rewrite(hypothesis, put)


def goal_at(goal: Condition, values: Mapping[sp.Expr, sp.Expr]) -> Condition:
    """What must be shown once values are put in. Parts that stop being real cannot be shown."""
    return negate(assume_at(negate(goal), values))


def substituted(expr: sp.Expr, values: Mapping[sp.Expr, sp.Expr]) -> sp.Expr | None:
    """``expr`` with values put in, or None if the result is huge or not written in reals."""
    step(weight(expr) // 4)
    with attempt():
        result = replaced(expr, values)
        return result if is_real_form(result) else None
    return None


def truth(condition: Condition, judge: Callable[[Atom], bool | None]) -> bool | None:
    """Three-valued evaluation, given the truth of each atom (None when it is not known)."""
    if isinstance(condition, Sign | Valued):
        return judge(condition)
    decisive = isinstance(condition, Some)
    result: bool | None = not decisive
    for part in condition.parts:
        value = truth(part, judge)
        if value is decisive:
            return decisive
        if value is None:
            result = None
    return result


def judged(atom: Atom, signs: Signs | None) -> bool | None:
    """The truth of an atom whose expression has a value, with its sign among ``signs``."""
    if signs is None:
        return None
    if isinstance(atom, Valued):
        return atom.wanted
    return True if signs <= atom.allowed else None if signs & atom.allowed else False
