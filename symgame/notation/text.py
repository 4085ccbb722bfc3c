"""Expressions as plain text that the parser reads back."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any, ClassVar

import sympy as sp
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from symgame.notation.calculus_terms import SIDE_WORDS, DerivativeAt, TypedDerivative
from symgame.notation.inverse import Inverse
from symgame.notation.ordering import is_negative, product, terms
from symgame.notation.sizes import bits
from symgame.notation.statement_printing import StatementPrinting
from symgame.notation.statements import OPPOSITE, Call, as_statement

_LONG_BITS = 1_000


def text(expr: Any, beside: Iterable[Any] = ()) -> str:
    """Plain text, in the order a person would write it.

    A constant or a function is spelled another way if a symbol has its name, either in ``expr``
    or among the symbols ``beside`` which it will be read.

    >>> B, v = sp.symbols("B v")
    >>> text(sp.log(B / v) / (-v + B)), text(sp.pi * sp.Symbol("pi"))
    ('log(B/v)/(B - v)', 'acos(-1)*pi')
    """
    return str(_Printer(symbol_names(expr, *beside)).doprint(expr))


def typed_text(item: Any) -> str:
    """A statement, its variables or one of its terms, in the order and the spelling of typing.

    >>> B, v = sp.symbols("B v")
    >>> typed_text(sp.Add(-abs(v), B**2, evaluate=False))
    '-abs(v) + B^2'
    """
    return _Printer(set(), typed=True).show(item)


def number_text(value: sp.Rational) -> str:
    """A rational of any length, with a long run of zeros written as a power of ten.

    >>> number_text(1 + sp.Rational(3, 10**5000))
    '1 + 3*10**-5000'
    """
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
    return f"{Decimal(value.p)}" if value.q == 1 else f"{Decimal(value.p)}/{Decimal(value.q)}"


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


class _Printer(StrPrinter, StatementPrinting):
    signs: ClassVar = {sign: sign for sign in (*OPPOSITE, "in", "not in")} | {",": ", "}

    def __init__(self, symbols: set[str], typed: bool = False) -> None:
        super().__init__()
        self._symbols = symbols
        self._typed = typed

    def words(self, text: str) -> str:
        return text

    def bracket(self, text: str) -> str:
        return f"({text})"

    def integers(self, low: str, high: str) -> str:
        return f"{low}..{high}"

    def parenthesize(self, item: Any, level: int, strict: bool = False) -> str:
        if getattr(item, "is_Integer", False) and bits(item) > _LONG_BITS:
            return f"({self._print(item)})"
        return str(super().parenthesize(item, level, strict))

    def _print_Rational(self, expr: sp.Rational) -> str:
        return number_text(expr) if bits(expr) > _LONG_BITS else _digits(expr)

    _print_Integer = _print_Rational

    def _print_Call(self, expr: Call) -> str:
        name, index, primes, others = expr.spelling
        if name == "indicator":
            return f"indicator({self.show(as_statement(others[0]))})"
        indexed = f"[{self._print(index[0])}]" if index else ""
        called = f"({', '.join(map(self._print, others))})" if others else ""
        return name + indexed + primes + called

    def _print_Symbol(self, expr: sp.Symbol) -> str:
        return str(expr.name)

    _print_Dummy = _print_Symbol

    def _print_Function(self, expr: sp.Expr) -> str:
        if isinstance(expr, Inverse) and (name := inverted(expr)):
            return f"{name}_inverse({self._print(expr.args[1])})"
        name = expr.func.__name__
        if self._typed and name in ("Abs", "Min", "Max"):
            name = name.lower()
        if name in self._symbols and not isinstance(expr, sp.core.function.AppliedUndef):
            name = name.title() if name.islower() else name.lower()
        return f"{name}({self.stringify(expr.args, ', ')})"

    def _print_MinMaxBase(self, expr: sp.Expr) -> str:
        return self._print_Function(expr) if self._typed else str(self._print_LatticeOp(expr))

    def _print_Pi(self, expr: sp.Expr) -> str:
        return "acos(-1)" if "pi" in self._symbols else "pi"

    def _print_Infinity(self, expr: sp.Expr) -> str:
        return "infinity" if "oo" in self._symbols else "oo"

    def _print_Exp1(self, expr: sp.Expr) -> str:
        return "e" if self._typed else "exp(1)"

    def _print_Add(self, expr: sp.Add, order: None = None) -> str:
        pieces = []
        for term in expr.args if self._typed else terms(expr):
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
        power = "^" if self._typed else "**"
        return power.join(self.parenthesize(part, PRECEDENCE["Pow"]) for part in expr.args)

    def _unsigned(self, expr: sp.Expr) -> str:
        if expr.is_zero and expr.is_Number:
            return "0"
        parts = product(expr, self._typed)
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
        if isinstance(expr, sp.Derivative) and not expr.has(sp.core.function.AppliedUndef):
            counts = [part for x, n in expr.variable_count for part in ((x,) if n == 1 else (x, n))]
            return self._operator("diff", expr.expr, *counts)
        args = [
            arg[0] if isinstance(arg, sp.Tuple) and arg[1:] == (1,) else arg for arg in expr.args
        ]
        return f"{type(expr).__name__}({self.stringify(args, ', ')})"

    _print_Subs = _print_Derivative

    def _print_DerivativeAt(self, expr: DerivativeAt) -> str:
        if (usual := expr.as_written()) is not None:
            return str(self._print(usual))
        body, t, point = expr.args
        return self._operator("Subs", TypedDerivative(body, (t, 1)), t, point)

    def _print_Integral(self, expr: sp.Integral | sp.Sum) -> str:
        name = "Sum" if isinstance(expr, sp.Sum) else "Integral"
        if any(len(span) != 3 for span in expr.limits):
            return self._operator(name, expr.function, *(s if s[1:] else s[0] for s in expr.limits))
        *inner, outer = expr.limits
        body = expr.func(expr.function, *inner) if inner else expr.function
        return self._operator(name.lower(), body, *outer)

    _print_Sum = _print_Integral

    def _print_Limit(self, expr: sp.Limit) -> str:
        body, x, point, side = expr.args
        words = [word for word in SIDE_WORDS if SIDE_WORDS[word] == side.name]
        return self._operator("limit", body, x, point, *([] if point.is_infinite else words))

    def _operator(self, name: str, *operands: Any) -> str:
        # Where a symbol has the name, the call is capitalised.
        spelled = {"diff": "Derivative"}.get(name, name.title()) if name in self._symbols else name
        return f"{spelled}({', '.join(map(self._print, operands))})"
