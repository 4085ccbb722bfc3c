"""Expressions and exact numbers in the sentences of a verdict."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import sympy as sp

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
    return text(expr, _variables.get())


def show_number(value: sp.Expr) -> str:
    """An exact number, with long runs of zeros written as powers of ten."""
    return number_text(value) if value.is_Rational else shown(value)


class Counterexample(dict[str, sp.Expr]):
    """Exact values by name, which print however many digits they have."""

    def __repr__(self) -> str:
        with beside(self):
            items = [f"{name!r}: {shown(value)}" for name, value in self.items()]
        return "{" + ", ".join(items) + "}"
