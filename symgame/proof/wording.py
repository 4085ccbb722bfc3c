"""Expressions and exact numbers in the sentences of a verdict."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import sympy as sp
from flint import fmpz
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from symgame.evaluation.workload import bits

_LONG_BITS = 1_000
_names: ContextVar[Collection[str]] = ContextVar("names", default=())


@contextmanager
def beside(names: Collection[str]) -> Iterator[None]:
    """Print no constant as one of these names of variables."""
    token = _names.set(names)
    try:
        yield
    finally:
        _names.reset(token)


def shown(expr: Any) -> str:
    """Plain text. Unlike ``str``, it takes numbers of any length.

    >>> shown(sp.E + 10**5000)
    'exp(1) + 10**5000'
    """
    return str(_Printer().doprint(expr))


def show_number(value: sp.Expr) -> str:
    """An exact number, with long runs of zeros written as powers of ten."""
    if not value.is_Rational:
        return shown(value)
    if bits(value) > 40:
        whole = sp.floor(value + sp.S.Half) if value.q > 1 else sp.S.Zero
        rest = value - whole
        tens = sp.multiplicity(10, abs(rest.p)) - sp.multiplicity(10, rest.q)
        if abs(tens) > 9:
            scale = abs(rest) / sp.Integer(10) ** tens
            power = f"10**{tens}" if scale == 1 else f"{_digits(scale)}*10**{tens}"
            sign = "-" if rest < 0 else "+"
            return f"{_digits(whole)} {sign} {power}" if whole else f"{sign.strip('+')}{power}"
    return _digits(value)


def _digits(value: sp.Rational) -> str:
    # Python refuses to print an integer of more than 4,300 digits.
    return f"{fmpz(value.p)}" if value.q == 1 else f"{fmpz(value.p)}/{fmpz(value.q)}"


class _Printer(StrPrinter):
    def _print_Rational(self, expr: sp.Rational) -> str:
        text = show_number(expr) if bits(expr) > _LONG_BITS else _digits(expr)
        return f"({text})" if " " in text else text

    _print_Integer = _print_Rational

    def parenthesize(self, item: Any, level: int, strict: bool = False) -> str:
        if level >= PRECEDENCE["Pow"] and item.is_Rational and bits(item) > _LONG_BITS:
            return f"({self._print(item)})"
        return str(super().parenthesize(item, level, strict))

    def _print_Exp1(self, expr: sp.Expr) -> str:
        return "exp(1)"

    def _print_Pi(self, expr: sp.Expr) -> str:
        return "acos(-1)" if "pi" in _names.get() else "pi"


class Counterexample(dict[str, sp.Expr]):
    """Exact values by name, which print however many digits they have."""

    def __repr__(self) -> str:
        with beside(self):
            items = [f"{name!r}: {shown(value)}" for name, value in self.items()]
        return "{" + ", ".join(items) + "}"
