"""A claim and its hypotheses, read from what the user gave."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symgame.algebra.display import Inline, Math
from symgame.algebra.latex import math
from symgame.algebra.parsing import parse_condition
from symgame.errors import InputError
from symgame.proof.conditions import (
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Condition,
    Sign,
    every,
)
from symgame.proof.domains import holds, is_whole
from symgame.proof.points import Point

_SIGNS = {
    "is_zero": ZERO,
    "is_positive": POSITIVE,
    "is_negative": NEGATIVE,
    "is_nonnegative": NONNEGATIVE,
    "is_nonpositive": NONPOSITIVE,
    "is_nonzero": NONZERO,
}
_KINDS = ("is_integer", "is_even", "is_prime", "is_composite", "is_rational", "is_algebraic")


@dataclass(frozen=True)
class Problem:
    """Conditions on plain real symbols, and the user's own symbols that they stand for."""

    claim: sp.Basic
    given: tuple[sp.Basic, ...]
    declared: tuple[tuple[sp.Symbol, sp.Symbol], ...]

    @property
    def symbols(self) -> list[sp.Symbol]:
        found = {x for part in (self.claim, *self.given) for x in part.free_symbols}
        return sorted(found, key=str)

    @property
    def has_kinds(self) -> bool:
        """Whether a symbol is declared to be an integer, a rational number or the like."""
        return any(getattr(own, kind) is not None for _, own in self.declared for kind in _KINDS)

    def statement(self) -> Inline:
        parts: list[str | Math] = [math(self.claim)]
        for index, hypothesis in enumerate(self.given):
            parts += [" and " if index else ", given ", math(hypothesis)]
        return tuple(parts)

    def hypotheses(self) -> Condition:
        """What is given, with what the user's symbols declare about themselves."""
        parts = [holds(part) for part in self.given]
        for plain, own in self.declared:
            signs = [allowed for name, allowed in _SIGNS.items() if getattr(own, name)]
            parts += [Sign(plain, allowed) for allowed in signs[:1]]
            parts += [is_whole(plain)] if own.is_integer else []
        return every(parts)

    def admits(self, point: Point) -> bool:
        """Whether each value is the kind of number that its symbol was declared to be."""
        return all(
            getattr(own, kind) in (None, getattr(point[plain], kind))
            for plain, own in self.declared
            for kind in _KINDS
            if plain in point
        )


def read_problem(claim: Any, given: Any) -> Problem:
    if given is None:
        given = ()
    elif isinstance(given, str | sp.Basic) or not isinstance(given, Iterable):
        given = [given] if given != "" else []
    sources = [claim, *given]
    if any(isinstance(source, bool) for source in sources):
        raise InputError(
            "got True or False in place of a claim: Python's == and != compare SymPy expressions "
            'at once. Write sympy.Eq(a, b), sympy.Ne(a, b), or a string such as "a == b".'
        )
    own = {x for s in sources if isinstance(s, sp.Basic) for x in s.free_symbols if x.is_Symbol}
    declared = []
    for x in sorted(own, key=sp.default_sort_key):
        if x.is_real is False:
            raise InputError(f"{x} is declared not to be real, and claims are about real numbers.")
        is_private = isinstance(x, sp.Dummy)
        declared.append(
            (sp.Dummy(x.name, real=True) if is_private else sp.Symbol(x.name, real=True), x)
        )
    names = {x.name: plain for plain, x in declared if not isinstance(x, sp.Dummy)}
    private = {x: plain for plain, x in declared if isinstance(x, sp.Dummy)}
    parsed = [parse_condition(source, names, evaluate=False) for source in sources]
    parsed = [_renamed(part, private) for part in parsed]
    return Problem(parsed[0], tuple(parsed[1:]), tuple(declared))


def _renamed(tree: sp.Basic, symbols: dict[sp.Symbol, sp.Symbol]) -> sp.Basic:
    """The tree with other symbols in it, and nothing simplified."""
    if not tree.has(*symbols):
        return tree
    if tree in symbols:
        return symbols[tree]
    parts = [_renamed(part, symbols) for part in tree.args]
    keeps_form = isinstance(tree, sp.Add | sp.Mul | sp.Pow | sp.Function | sp.Rel)
    return tree.func(*parts, evaluate=False) if keeps_form else tree.func(*parts)
