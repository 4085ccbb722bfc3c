"""A claim and its hypotheses, as the prover holds them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from symgame.notation.calculus_terms import TypedSum
from symgame.notation.display import Inline, Math
from symgame.notation.latex import math
from symgame.proof.kernel.conditions import ANY, OPERATORS, Condition, Sign, Signs, every
from symgame.proof.kernel.domains import holds, is_whole
from symgame.proof.kernel.operators import operators_in
from symgame.proof.kernel.points import Point
from symgame.runtime.memory import recalled

_KINDS = ("is_integer", "is_even", "is_prime", "is_composite", "is_rational", "is_algebraic")


class Statement(NamedTuple):
    """A problem as text, with the names that are variables and what its functions declare."""

    claim: str
    given: tuple[str, ...]
    variables: tuple[str, ...] = ()
    functions: tuple[tuple[str, tuple[str, ...]], ...] = ()


@dataclass(frozen=True)
class Problem:
    """Conditions on plain real symbols, and the user's own symbols that they stand for.

    ``written`` is the claim and the hypotheses as they are shown. ``remarks`` end every verdict.
    ``typed`` is the text, if all of it was text.
    """

    claim: sp.Basic
    given: tuple[sp.Basic, ...]
    declared: tuple[tuple[sp.Symbol, sp.Symbol], ...]
    written: tuple[sp.Basic, ...]
    remarks: tuple[str, ...]
    typed: Statement | None

    @property
    def symbols(self) -> list[sp.Symbol]:
        found = {x for part in (self.claim, *self.given) for x in part.free_symbols}
        return sorted(found | {plain for plain, _ in self.declared}, key=str)

    @property
    def has_kinds(self) -> bool:
        """Whether a symbol is declared to be an integer, a rational number or the like."""
        return any(getattr(own, kind) is not None for _, own in self.declared for kind in _KINDS)

    def heading(self) -> Inline:
        claim, *given = self.written
        hypotheses = [(math(part),) for part in given if part is not sp.true]
        parts: list[str | Math] = [math(claim)]
        for index, hypothesis in enumerate(dict.fromkeys([*hypotheses, *self._declarations()])):
            parts += [" and " if index else ", given ", *hypothesis]
        return tuple(parts)

    @recalled
    def hypotheses(self) -> Condition:
        """What is given, with what the user's symbols declare about themselves."""
        parts = [holds(part) for part in self.given]
        for plain, own in self.declared:
            parts += [Sign(plain, declared_signs(own))] if declared_signs(own) != ANY else []
            parts += [is_whole(plain)] if own.is_integer else []
        return every([*parts, *map(is_whole, self.counters)])

    @property
    def counters(self) -> list[sp.Symbol]:
        """The variables that are whole because a sum runs from them or up to them."""
        found = {
            x
            for part in (self.claim, *self.given)
            for term in operators_in(part)
            for total in term.atoms(TypedSum)
            for end in total.args[1][1:]
            if _is_count(end)
            for x in end.free_symbols & term.free_symbols
        }
        return sorted(found, key=str)

    def admits(self, point: Point) -> bool:
        """Whether each value is the kind of number that its symbol was declared to be."""
        return all(
            getattr(own, kind) is None or getattr(own, kind) == getattr(point[plain], kind)
            for plain, own in self.declared
            for kind in _KINDS
            if plain in point
        )

    def _declarations(self) -> Iterator[tuple[str | Math, ...]]:
        """What the user's symbols and functions declare, as far as a proof may use it."""
        calls = {term for part in self.written for term in part.atoms(AppliedUndef, sp.Indexed)}
        for term, own in [*self.declared, *((f, f) for f in sorted(calls, key=str))]:
            if declared_signs(own) != ANY:
                yield (math(sp.Rel(term, 0, OPERATORS[declared_signs(own)], evaluate=False)),)
            if own.is_integer:
                yield (math(term), " is whole")
        yield from ((math(x), " is whole") for x in self.counters)


def declared_signs(own: sp.Expr) -> Signs:
    possible = {-1: own.is_negative, 0: own.is_zero, 1: own.is_positive}
    return frozenset(sign for sign, declared in possible.items() if declared is not False)


def _is_count(end: sp.Expr) -> bool:
    """Whether an end is made of variables and whole numbers by sums and products alone."""
    parts = sp.preorder_traversal(end)
    return all(part.is_Add or part.is_Mul or part.is_Symbol or part.is_Integer for part in parts)
