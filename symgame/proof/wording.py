"""Expressions and exact numbers in the sentences of a verdict."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import sympy as sp

from symgame.notation.calculus_terms import Typed, kept
from symgame.notation.names import unused
from symgame.notation.text import number_text, text

_variables: ContextVar[tuple[sp.Symbol, ...]] = ContextVar("variables", default=())


@contextmanager
def beside(names: Collection[str]) -> Iterator[None]:
    """Print no constant as one of these names of variables."""
    token = _variables.set(tuple(map(sp.Symbol, names)))
    try:
        yield
    finally:
        _variables.reset(token)


def shown(expr: Any) -> str:
    """Plain text, to be read `beside` the variables of the claim in hand."""
    return text(readable(expr), _variables.get())


def readable(expr: Any) -> Any:
    """``expr`` with a letter for each bound variable that the kernel has numbered."""
    if not isinstance(expr, sp.Basic) or not expr.has(Typed):
        return expr
    taken = {x.name for x in (*_variables.get(), *expr.free_symbols)}
    letters = [*(x for x in "tsuwz" if x not in taken), unused("t_1", taken)]
    bound = sorted(expr.atoms(sp.Dummy), key=str)
    names = {x: sp.Symbol(letter, real=True) for x, letter in zip(bound, letters, strict=False)}

    def walk(node: sp.Basic) -> sp.Basic:
        return kept(node.func, *map(walk, node.args)) if node.args else names.get(node, node)

    return walk(expr)


def show_number(value: sp.Expr) -> str:
    """An exact number, with long runs of zeros written as powers of ten."""
    return number_text(value) if value.is_Rational else shown(value)


class Counterexample(dict[str, sp.Expr]):
    """Exact values by name, which print however many digits they have."""

    def __repr__(self) -> str:
        with beside(self):
            items = [f"{name!r}: {shown(value)}" for name, value in self.items()]
        return "{" + ", ".join(items) + "}"
