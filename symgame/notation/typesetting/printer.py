"""One line of LaTeX in the paper's notation."""

from collections.abc import Sequence
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter

from symgame.notation.inverse import Inverse
from symgame.notation.ordering import WEIGHTS, is_negative, product, terms
from symgame.notation.text import inverted, primed, symbol_names
from symgame.notation.typesetting.symbols import name_latex

_OPERATORS = (sp.Integral, sp.Sum, sp.Product, sp.Limit)
_TALL = ("\\frac", "\\int", "\\sum", "\\left", "\\begin", "\\sqrt", "^{")
RELATIONS = {"==": "=", "!=": r"\neq", "<=": r"\leq", ">=": r"\geq", "<": "<", ">": ">"}
_FUNCTIONS = {
    **{
        name: "\\" + name
        for name in [
            "log",
            "sin",
            "cos",
            "tan",
            "cot",
            "sec",
            "csc",
            "sinh",
            "cosh",
            "tanh",
            "coth",
        ]
    },
    **{"a" + name: "\\arc" + name for name in ("sin", "cos", "tan")},
    "Max": r"\max",
    "Min": r"\min",
    "gamma": r"\Gamma",
    "uppergamma": r"\Gamma",
    "lowergamma": r"\gamma",
}


def bracket(body: str) -> str:
    return rf"\left({body}\right)" if any(sign in body for sign in _TALL) else f"({body})"


class Printer(LatexPrinter):
    """Prints each expression in ``names`` by its name, except the one that it is ``defining``."""

    def __init__(self, whole: Any) -> None:
        super().__init__()
        self._symbols = symbol_names(whole)
        self.names: dict[sp.Basic, str] = {}
        self.defining: sp.Basic | None = None
        self._depth = 0

    def is_named(self, expr: Any) -> bool:
        return isinstance(expr, sp.Basic) and expr in self.names and expr != self.defining

    def _print(self, expr: Any, **settings: Any) -> str:
        if self.is_named(expr):
            return self.names[expr]
        if isinstance(expr, AppliedUndef):
            # SymPy would choose a method by the name that the user gave the function.
            return self._apply(expr.name, expr.args)
        if isinstance(expr, Inverse):
            return self._inverse(expr)
        if isinstance(expr, sp.Function) and expr.func.__name__ in _FUNCTIONS:
            return _FUNCTIONS[expr.func.__name__] + self._arguments(expr.args)
        return str(super()._print(expr, **settings))

    def _print_Symbol(self, expr: sp.Symbol, style: str = "plain") -> str:
        return name_latex(expr.name)

    _print_Dummy = _print_IndexedBase = _print_Idx = _print_Symbol

    def _print_Indexed(self, expr: sp.Indexed) -> str:
        base = self._print(expr.base)
        indices = ",".join(
            self._small(index).replace(" + ", "+").replace(" - ", "-") for index in expr.indices
        )
        return f"{{{base}}}_{{{indices}}}" if "_" in base else f"{base}_{{{indices}}}"

    def _print_Function(self, expr: sp.Expr, exp: None = None) -> str:
        name = "".join(filter(str.isalnum, expr.func.__name__))
        return rf"\operatorname{{{name}}}{self._arguments(expr.args)}"

    def _print_LambertW(self, expr: sp.Expr, exp: None = None) -> str:
        branch = self._print(expr.args[1]) if len(expr.args) > 1 else "0"
        return rf"\operatorname{{W}}_{{{branch}}}{self._arguments(expr.args[:1])}"

    def _arguments(self, args: Sequence[sp.Basic]) -> str:
        body = bracket(", ".join(map(self._print, args)))
        return rf"\!{body}" if body.startswith("\\left") else body

    def _apply(self, name: str, args: Sequence[sp.Basic], marks: str = "") -> str:
        head = r"\mathcal{G}" if name == "G" else name_latex(name)
        if name in WEIGHTS and len(args) == 1 and isinstance(args[0], sp.Symbol | sp.Indexed):
            index = self._print(args[0])
            if f"{name}_{args[0]}" not in self._symbols:
                return f"{head}{marks}_{index if len(index) == 1 else '{' + index + '}'}"
        return head + marks + self._arguments(args)

    def signed_term(self, term: sp.Expr, *, first: bool) -> str:
        """A term of a sum, with the operator that goes before it."""
        negative = is_negative(term) and not self.is_named(term)
        plain = self.is_named(term) or not (term.is_Mul or negative)
        body = self._factor(term) if plain else self._unsigned(term)
        return ("-" * negative if first else "- " if negative else "+ ") + body

    def _print_Add(self, expr: sp.Add, order: None = None) -> str:
        return " ".join(self.signed_term(term, first=not k) for k, term in enumerate(terms(expr)))

    def _print_Mul(self, expr: sp.Expr) -> str:
        return "-" * is_negative(expr) + self._unsigned(expr)

    def _print_Rational(self, expr: sp.Rational) -> str:
        return str(expr.p) if expr.q == 1 else self._print_Mul(expr)

    def _unsigned(self, expr: sp.Expr) -> str:
        parts = product(expr)
        above, below = parts.above, parts.below
        if not below:
            return self._factors(above)
        # Integrals, cases and bracketed fractions stand beside a fraction, not on top of it.
        beside = [factor for factor in above if self._stands_alone(factor)]
        fraction = self._fraction([factor for factor in above if factor not in beside], below)
        return f"{fraction} {self._factors(beside)}" if beside else fraction

    def _stands_alone(self, factor: sp.Expr) -> bool:
        if self.is_named(factor) or self._depth:
            return False
        if factor.is_Add:
            return any(term.has(*_OPERATORS) or product(term).below for term in factor.args)
        return isinstance(factor, (*_OPERATORS, sp.Piecewise))

    def _fraction(self, above: Sequence[sp.Expr], below: Sequence[sp.Expr], last: str = "") -> str:
        slash = self._depth > 0 and not last and all(f.is_Atom for f in (*above, *below))
        self._depth += 1
        top, bottom = (
            self._print(side[0]) if len(side) == 1 and not extra else self._factors(side)
            for side, extra in ((above, last), (below, ""))
        )
        self._depth -= 1
        if last:
            top = rf"{top}\, {last}" if above else last
        if slash and len(below) == 1:
            return f"{top}/{bottom}"
        return rf"\frac{{{top}}}{{{bottom}}}"

    def _factors(self, factors: Sequence[sp.Expr]) -> str:
        out = ""
        for index, factor in enumerate(factors):
            body = self._factor(factor)
            open_ended = isinstance(factor, (sp.Sum, sp.Product, sp.Limit, sp.Piecewise)) or (
                isinstance(factor, sp.Derivative) and not primed(factor)
            )
            inner_slash = self._depth and product(factor).below and "/" in body
            if (
                not self.is_named(factor)
                and (open_ended or inner_slash)
                and index < len(factors) - 1
            ):
                body = bracket(body)
            if out and (body[0].isdigit() or body.startswith("\\frac")):
                out += r" \cdot "
            elif out:
                out += r"\, " if "\\mathit" in body[:8] or out.endswith(")") else " "
            out += body
        return out or "1"

    def _factor(self, factor: sp.Expr) -> str:
        body = self._print(factor)
        loose = factor.is_Add or factor.is_Relational or is_negative(factor)
        return bracket(body) if loose and not self.is_named(factor) else body

    def _small(self, expr: sp.Basic) -> str:
        self._depth += 1
        body = self._print(expr)
        self._depth -= 1
        return body

    def _print_Pow(self, expr: sp.Pow) -> str:
        base, power = expr.args
        if power.is_Rational and power.is_negative:
            return self._unsigned(expr)
        body = self._print(base)
        if power is sp.S.Half:
            return rf"\sqrt{{{body}}}"
        bare = (
            self.is_named(base)
            or isinstance(base, sp.Symbol | sp.Indexed | sp.NumberSymbol | AppliedUndef | sp.Abs)
            or (base.is_Integer and base >= 0)
        )
        return f"{body if bare else bracket(body)}^{{{self._small(power)}}}"

    def _print_ExpBase(self, expr: sp.Expr, exp: None = None) -> str:
        power = self._small(expr.args[0])
        if "\\frac" in power or "\\int" in power or len(power) > 40 or "e" in self._symbols:
            return r"\exp" + self._arguments(expr.args)
        return f"e^{{{power}}}"

    def _print_Integral(self, expr: sp.Integral) -> str:
        signs = "".join(
            rf"\int_{{{self._small(limit[1])}}}^{{{self._small(limit[2])}}} "
            if len(limit) == 3
            else r"\int "
            for limit in reversed(expr.limits)
        )
        steps = [f"d{self._print(limit[0])}" for limit in expr.limits]
        parts = product(expr.function)
        measure = sp.Derivative(sp.Function("G")(expr.variables[0]), expr.variables[0])
        if self.is_named(expr.function) or measure not in parts.above or len(steps) > 1:
            return signs + r"\, ".join([self._factor(expr.function), *steps])
        above = [factor for factor in parts.above if factor != measure]
        above += [measure] * (parts.above.count(measure) - 1)
        step = f"d{self._print(measure.expr)}"
        if parts.below and all(factor.is_Atom for factor in above):
            body = self._fraction(above, parts.below, step)
        elif parts.below:
            body = rf"{self._fraction(above, parts.below)}\, {step}"
        else:
            body = rf"{self._factors(above)}\, {step}" if above else step
        return signs + (bracket("-" + body) if parts.negative else body)

    def _print_Sum(self, expr: sp.Sum) -> str:
        signs = "".join(
            rf"\sum_{{{self._print(index)}={self._small(low)}}}^{{{self._small(high)}}} "
            for index, low, high in reversed(expr.limits)
        )
        return signs + self._factor(expr.function)

    def _print_Derivative(self, expr: sp.Derivative) -> str:
        if found := primed(expr):
            return self._apply(found[0], found[2:], "'" * found[1])
        sign = "d" if len(expr.expr.free_symbols) < 2 else r"\partial "
        count = sp.Add(*(order for _, order in expr.variable_count))
        below = r"\, ".join(
            sign + self._print(variable) + (f"^{{{self._small(order)}}}" if order != 1 else "")
            for variable, order in expr.variable_count
        )
        above = sign.strip() + (f"^{{{self._small(count)}}}" if count != 1 else "")
        body = self._print(expr.expr)
        simple = isinstance(expr.expr, sp.Function | sp.Symbol) or self.is_named(expr.expr)
        return rf"\frac{{{above}}}{{{below}}} {body if simple else bracket(body)}"

    def _print_Subs(self, expr: sp.Subs) -> str:
        if found := primed(expr):
            return self._apply(found[0], found[2:], "'" * found[1])
        pairs = zip(expr.variables, expr.point, strict=True)
        places = ", ".join(f"{self._print(old)}={self._small(new)}" for old, new in pairs)
        return rf"\left. {self._factor(expr.expr)} \right|_{{{places}}}"

    def _inverse(self, expr: sp.Expr) -> str:
        rule, value, low, high = expr.args
        if name := inverted(expr):
            return f"{name_latex(name)}^{{-1}}{self._arguments([value])}"
        mapping = rf"{self._print(rule.variables[0])} \mapsto {self._print(rule.expr)}"
        if (low, high) != (0, sp.oo):
            mapping += rf" \text{{ on }} [{self._print(low)}, {self._print(high)}]"
        return f"{bracket(mapping)}^{{-1}}{self._arguments([value])}"

    def _print_Piecewise(self, expr: sp.Piecewise) -> str:
        rows = [
            rf"\displaystyle {self._print(value)} & "
            + (r"\text{otherwise}" if case is sp.true else rf"\text{{if }} {self._print(case)}")
            for value, case in expr.args
        ]
        return r"\begin{cases} " + r" \\[2.5ex] ".join(rows) + r" \end{cases}"

    def _print_Relational(self, expr: sp.Rel) -> str:
        return f"{self._print(expr.lhs)} {RELATIONS[expr.rel_op]} {self._print(expr.rhs)}"

    def _print_And(self, expr: sp.And) -> str:
        return self._join(expr, "and")

    def _print_Or(self, expr: sp.Or) -> str:
        return self._join(expr, "or")

    def _join(self, expr: sp.Basic, word: str) -> str:
        return rf" \text{{ {word} }} ".join(
            bracket(self._print(arg)) if isinstance(arg, sp.And | sp.Or) else self._print(arg)
            for arg in expr.args
        )
