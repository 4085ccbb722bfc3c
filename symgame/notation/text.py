"""Expressions as plain text that the parser reads back."""

from collections.abc import Iterable
from typing import Any

import sympy as sp
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from symgame.notation.inverse import Inverse
from symgame.notation.ordering import is_negative, product, terms


def text(expr: Any, beside: Iterable[Any] = ()) -> str:
    """Plain text, in the order a person would write it.

    A constant or a function is spelled another way if a symbol has its name, either in ``expr``
    or among the symbols ``beside`` which it will be read.

    >>> B, v = sp.symbols("B v")
    >>> text(sp.log(B / v) / (-v + B)), text(sp.pi * sp.Symbol("pi"))
    ('log(B/v)/(B - v)', 'acos(-1)*pi')
    """
    return str(_Printer(symbol_names(expr, *beside)).doprint(expr))


def symbol_names(*exprs: Any) -> set[str]:
    return {s.name for expr in exprs if isinstance(expr, sp.Basic) for s in expr.atoms(sp.Symbol)}


def primed(expr: sp.Expr) -> tuple[str, int, sp.Expr] | None:
    """The name, order and argument of a derivative of a function of one variable."""
    inner = expr.expr if isinstance(expr, sp.Subs) else expr
    if not isinstance(inner, sp.Derivative) or not isinstance(
        inner.expr, sp.core.function.AppliedUndef
    ):
        return None
    (variable, order), *others = inner.variable_count
    if others or inner.expr.args != (variable,) or order not in (1, 2, 3):
        return None
    if isinstance(expr, sp.Subs):
        if tuple(expr.variables) != (variable,):
            return None
        variable = expr.point[0]
    return inner.expr.name, int(order), variable


def inverted(expr: sp.Expr) -> str | None:
    """The name of the function that an ``Inverse`` inverts, if it is an arbitrary one."""
    rule = expr.args[0]
    named = isinstance(rule.expr, sp.core.function.AppliedUndef)
    return rule.expr.name if named and rule.expr.args == tuple(rule.variables) else None


class _Printer(StrPrinter):
    def __init__(self, symbols: set[str]) -> None:
        super().__init__()
        self._symbols = symbols

    def _print_Symbol(self, expr: sp.Symbol) -> str:
        return str(expr.name)

    _print_Dummy = _print_Symbol

    def _print_Function(self, expr: sp.Expr) -> str:
        if isinstance(expr, Inverse) and (name := inverted(expr)):
            return f"{name}_inverse({self._print(expr.args[1])})"
        name = expr.func.__name__
        if name in self._symbols and not isinstance(expr, sp.core.function.AppliedUndef):
            name = name.title() if name.islower() else name.lower()
        return f"{name}({self.stringify(expr.args, ', ')})"

    def _print_Pi(self, expr: sp.Expr) -> str:
        return "acos(-1)" if "pi" in self._symbols else "pi"

    def _print_Infinity(self, expr: sp.Expr) -> str:
        return "infinity" if "oo" in self._symbols else "oo"

    def _print_Exp1(self, expr: sp.Expr) -> str:
        return "exp(1)"

    def _print_Add(self, expr: sp.Add, order: None = None) -> str:
        pieces = []
        for term in terms(expr):
            body = self._unsigned(term) if term.is_Mul or term.is_Number else self._factor(term)
            pieces += ["-" if is_negative(term) else "+", body]
        return ("-" if pieces[0] == "-" else "") + " ".join(pieces[1:])

    def _print_Mul(self, expr: sp.Expr) -> str:
        return "-" * is_negative(expr) + self._unsigned(expr)

    def _print_Pow(self, expr: sp.Pow, rational: bool = False) -> str:
        if expr.exp.is_Rational and expr.exp.is_negative:
            return self._unsigned(expr)
        if expr.exp is sp.S.Half:
            return f"sqrt({self._print(expr.base)})"
        return "**".join(self.parenthesize(part, PRECEDENCE["Pow"]) for part in expr.args)

    def _unsigned(self, expr: sp.Expr) -> str:
        if expr.is_zero and expr.is_Number:
            return "0"
        parts = product(expr)
        above = "*".join(map(self._factor, parts.above)) or "1"
        below = [self.parenthesize(factor, PRECEDENCE["Mul"]) for factor in parts.below]
        below = [
            f"({piece})" if factor.is_Pow and piece.startswith("1/") else piece
            for factor, piece in zip(parts.below, below, strict=True)
        ]
        if not below:
            return above
        return f"{above}/{below[0]}" if len(below) == 1 else f"{above}/({'*'.join(below)})"

    def _factor(self, factor: sp.Expr) -> str:
        body = str(self._print(factor))
        return f"({body})" if factor.is_Add or is_negative(factor) else body

    def _print_Relational(self, expr: sp.Rel) -> str:
        sign = "=" if expr.rel_op == "==" else expr.rel_op
        return f"{self._print(expr.lhs)} {sign} {self._print(expr.rhs)}"

    def _print_And(self, expr: sp.And) -> str:
        return " and ".join(map(self._clause, expr.args))

    def _print_Or(self, expr: sp.Or) -> str:
        return " or ".join(map(self._clause, expr.args))

    def _print_Not(self, expr: sp.Not) -> str:
        return f"not ({self._print(expr.args[0])})"

    def _clause(self, clause: sp.Basic) -> str:
        body = str(self._print(clause))
        return f"({body})" if isinstance(clause, sp.And | sp.Or) else body

    def _print_Derivative(self, expr: sp.Expr) -> str:
        if found := primed(expr):
            name, order, argument = found
            return name + "'" * order + f"({self._print(argument)})"
        args = [
            arg[0] if isinstance(arg, sp.Tuple) and arg[1:] == (1,) else arg for arg in expr.args
        ]
        return f"{type(expr).__name__}({self.stringify(args, ', ')})"

    _print_Subs = _print_Derivative
