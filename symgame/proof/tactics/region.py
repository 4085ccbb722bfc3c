"""The points where some hypotheses hold: the kernel's facts, with the inferences worth making."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from copy import copy
from fractions import Fraction
from functools import cached_property
from typing import Any

import sympy as sp

from symgame.evaluation.ranges import REALS
from symgame.proof.kernel.conditions import (
    NEGATIVE,
    NONNEGATIVE,
    POSITIVE,
    ZERO,
    Atom,
    Condition,
    Sign,
    atoms,
    conjuncts,
    every,
    variables,
)
from symgame.proof.kernel.facts import Facts, gap
from symgame.proof.kernel.sequents import Record, Refused
from symgame.runtime.effort import step
from symgame.runtime.memory import recalled

_PASSES = 3
_MOST_FACTS = 80


class Region(Facts):
    """Facts that keep a record of their inferences. Equal hypotheses make equal regions."""

    def __init__(self, hypotheses: Iterable[Condition]) -> None:
        super().__init__(hypotheses)
        self.variables = variables(self.condition)
        self._inferences: list[tuple[Any, ...]] = []
        self._derive()

    def __hash__(self) -> int:
        return hash(frozenset(self.hypotheses))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Region) and set(self.hypotheses) == set(other.hypotheses)

    @property
    def record(self) -> Record:
        return Record(self.hypotheses, tuple(self._inferences))

    @cached_property
    def is_algebraic(self) -> bool:
        return all(is_algebraic(atom) for atom in atoms(self.condition))

    def beside(self, unread: Iterable[Condition]) -> "Region":
        """The same facts, with more hypotheses from which nothing is inferred."""
        wider = copy(self)
        wider.condition = every([self.condition, *unread])
        wider.hypotheses = conjuncts(wider.condition)
        return wider

    def about(self, x: sp.Symbol) -> list[Condition]:
        """Consequences of the hypotheses that mention one variable only."""
        found = self.without(*(y for y in self.variables if y != x))
        low, high, *openness = self.box.get(x, REALS)
        for end, is_open, side in zip((low, high), openness, (1, -1), strict=True):
            if isinstance(end, Fraction) and end.denominator < 10**6:
                found.append(
                    Sign(side * (x - sp.Rational(end)), POSITIVE if is_open else NONNEGATIVE)
                )
        return found

    def two_powers(self, atom: Sign) -> tuple[sp.Expr, sp.Expr, int] | None:
        """Positive products of powers and a sign, with ``atom.expr == sign*(left - right)``."""
        terms = sp.Add.make_args(atom.expr)
        if len(terms) != 2 or not any(map(has_power, terms)):
            return None
        if {self.signs(term) for term in terms} != {POSITIVE, NEGATIVE}:
            return None
        sign = min(self.signs(terms[0]))
        return sign * terms[0], -sign * terms[1], sign

    def _infer(self, inference: Callable[..., bool], *arguments: Any) -> bool:
        with suppress(Refused):
            if inference(self, *arguments):
                self._inferences.append((inference.__name__, *arguments))
                return True
        return False

    def _derive(self) -> None:
        stated = [atom for atom in self.hypotheses if isinstance(atom, Sign)][:_MOST_FACTS]
        for atom in stated:
            self._infer(Facts.assume, atom)
        unread = dict(self.known)
        for index in range(_PASSES):
            self._read_bounds(Sign(*fact) for fact in unread.items())
            if index == _PASSES - 1:
                break
            before = dict(self.known)
            for atom in [*stated, *self._comparisons()]:
                if not is_linear(atom.expr) and len(self.known) < _MOST_FACTS:
                    self._infer(Facts.cancel, atom)
                    if sides := self.two_powers(atom):
                        self._infer(Facts.take_logarithms, atom, *sides)
            unread = {e: s for e, s in self.known.items() if before.get(e) != s or not is_linear(e)}
            if not unread:
                break

    def _read_bounds(self, facts: Iterable[Sign]) -> None:
        for fact in facts:
            for x in variables(fact):
                step()
                self._infer(Facts.solve, fact, x)
        sides = [(x, side) for x in self.variables for side in (-1, 1) if self.bounds(x, side)]
        for _ in range(min(len(self.variables), 6)):
            if not sum(self._infer(Facts.narrow, *side) for side in sides):
                break

    def _comparisons(self) -> list[Sign]:
        found = []
        for x in self.variables:
            for low in self.bounds(x, -1):
                for high in self.bounds(x, 1):
                    ends = [b.value for b in (low, high) if b.value.free_symbols]
                    is_plain = all(is_algebraic(Sign(end, ZERO)) for end in ends)
                    if ends and is_plain and len(self.known) < _MOST_FACTS:
                        self._infer(Facts.compare, x, low.value, high.value)
                        found.append(gap(low, high))
        return found


def is_algebraic(atom: Atom) -> bool:
    """Whether Z3 sees the whole of an atom."""
    return isinstance(atom, Sign) and all(
        node.exp.is_Rational
        if node.is_Pow
        else isinstance(node, sp.Add | sp.Mul | sp.Rational | sp.Symbol | sp.Abs | sp.Min | sp.Max)
        for node in sp.preorder_traversal(atom.expr)
    )


def has_power(term: sp.Expr) -> bool:
    """Whether a factor of ``term`` has a variable in its exponent."""
    return any(factor.as_base_exp()[1].free_symbols for factor in sp.Mul.make_args(term))


def is_linear(expr: sp.Expr) -> bool:
    terms = sp.Add.make_args(expr)
    return all(term.is_number or term.as_coeff_Mul()[1].is_Symbol for term in terms)


def region_of(hypotheses: Iterable[Condition]) -> Region:
    """A region, shared with those who had the same hypotheses for this claim."""
    return _shared_region(every(hypotheses))


@recalled
def _shared_region(condition: Condition) -> Region:
    return Region([condition])
