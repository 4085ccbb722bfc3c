"""One line of LaTeX in the paper's notation."""

import re
from collections.abc import Container, Mapping, Sequence
from typing import Any, ClassVar

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter

from symgame.notation.inverse import Inverse
from symgame.notation.ordering import WEIGHTS, is_negative, product, terms
from symgame.notation.sizes import size
from symgame.notation.statement_printing import StatementPrinting
from symgame.notation.statements import Call, as_statement, walk
from symgame.notation.text import inverted, primed
from symgame.notation.typesetting.symbols import function_latex, grouped, name_latex

_OPERATORS = (sp.Integral, sp.Sum, sp.Product, sp.Limit)
# The size from which a numerator dwarfs a short denominator.
_LONG = 18
_TALL = ("\\frac", "\\int", "\\sum", "\\left", "\\begin", "\\sqrt", "^{")
# A bracketed sum that has brackets of its own.
_NESTED = re.compile(r"\([^()]*(?: [-+] [^()]*\(|\([^()]*\) [-+] )")
RELATIONS = {"==": "=", "!=": r"\neq", "<=": r"\leq", ">=": r"\geq", "<": "<", ">": ">"}
_NAMED = "log sin cos tan cot sec csc sinh cosh tanh coth"
_FUNCTIONS = {
    **{name: "\\" + name for name in _NAMED.split()},
    **{"a" + name: "\\arc" + name for name in ("sin", "cos", "tan")},
    "Max": r"\max",
    "Min": r"\min",
    "gamma": r"\Gamma",
    "uppergamma": r"\Gamma",
    "lowergamma": r"\gamma",
}


def bracket(body: str) -> str:
    if any(sign in body for sign in _TALL):
        return rf"\left({body}\right)"
    return rf"\bigl({body}\bigr)" if _NESTED.search(body) else f"({body})"


def _is_short(top: str, below: Sequence[sp.Expr]) -> bool:
    """Whether a fraction within a fraction or an exponent is better with a slash."""
    plain = not any(sign in top for sign in ("/", "\\frac", "\\int", "\\sum", "\\lim", "\\begin"))
    return plain and len(top) < 30 and len(below) == 1 and (below[0] ** 2).is_Integer


def _is_operator(expr: sp.Basic) -> bool:
    return isinstance(expr, Call) and expr.key in ("diff", "integral", "sum", "limit")


def _is_letter(expr: sp.Basic) -> bool:
    """Whether it is a symbol, with or without an index."""
    indexed = isinstance(expr, Call) and expr.key.endswith("[]") and len(expr.operands) == 1
    return indexed or isinstance(expr, sp.Symbol | sp.Indexed)


def _is_open_ended(expr: sp.Basic) -> bool:
    """Whether it would seem to reach over a factor that follows it."""
    if isinstance(expr, Call):
        return expr.key in ("diff", "sum", "limit")
    if expr.is_Mul:
        return any(map(_is_open_ended, expr.args))
    derivative = isinstance(expr, sp.Derivative) and not primed(expr)
    return derivative or isinstance(expr, sp.Sum | sp.Product | sp.Limit | sp.Piecewise)


class Printer(LatexPrinter, StatementPrinting):
    """Prints each expression in ``names`` by its name, except the one that it is ``defining``.

    The terms and factors of what is ``typed`` stay in their order. ``respelled`` has other names
    for those that give way to the author's ``letters``. Weights in ``called`` have no subscript.
    """

    signs: ClassVar = {**RELATIONS, "=": "=", "in": r"\in", "not in": r"\notin", ",": r",\ "}

    def __init__(
        self,
        whole: Any,
        typed: bool = False,
        *,
        letters: Container[str] = (),
        respelled: Mapping[str, str] | None = None,
        called: Container[str] = (),
    ) -> None:
        super().__init__()
        self._symbols = {part.name for part in walk(whole) if isinstance(part, sp.Symbol)}
        self._typed, self._respelled, self._called = typed, respelled or {}, called
        self._d = r"\mathrm{d}" if "d" in self._symbols or "d" in letters else "d"
        self._has_e = "e" in self._symbols or "e" in letters
        self.names: dict[sp.Basic, str] = {}
        self.defining: sp.Basic | None = None
        self._depth = 0

    def words(self, text: str) -> str:
        return rf"\text{{{text}}}"

    def bracket(self, text: str) -> str:
        return bracket(text)

    def integers(self, low: str, high: str) -> str:
        listed = ", ".join(filter(None, [low, r"\dots", high]))
        return rf"\{{{listed}\}}" if low or high else r"\mathbb{Z}"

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
        return name_latex(self._respelled.get(expr.name, expr.name))

    _print_Dummy = _print_IndexedBase = _print_Idx = _print_Symbol

    def _print_Indexed(self, expr: sp.Indexed) -> str:
        return self._subscripted(self._print(expr.base), expr.indices)

    def _subscripted(self, base: str, indices: Sequence[sp.Basic]) -> str:
        below = ",".join(self._small(k).replace(" + ", "+").replace(" - ", "-") for k in indices)
        return f"{grouped(base)}_{{{below}}}" if "_" in base else f"{base}_{{{below}}}"

    def _print_Call(self, expr: Call) -> str:
        name, index, primes, args = expr.spelling
        if name == "indicator":
            return rf"\mathbf{{1}}_{{{self.show(as_statement(args[0]))}}}"
        if name == "diff":
            return (
                rf"\frac{{{self._d}}}{{{self._d}{self._print(args[1])}}} {self._operand(args[0])}"
            )
        if name == "limit":
            side = {"left": "-", "right": "+"}[str(args[3])] if len(args) > 3 else "+-"
            return self._limit(args[0], args[1], args[2], side)
        if name == "sum":
            return f"{self._sum_sign(*args[1:])} {self._factor(args[0])}"
        if name == "integral":
            body, x, low, high, *against = args
            shown = "" if body == 1 else rf"{self._factor(body)}\, "
            step = self._d + self._operand(*against or [x])
            return f"{self._integral_sign(low, high)} {shown}{step}"
        if not index and not name.endswith("_inv"):
            return self._apply(name, args, primes)
        head = name_latex(name.removesuffix("_inv"))
        head = f"{{{head}^{{-1}}}}" if name.endswith("_inv") else head
        head = self._subscripted(head, index) if index else head
        return head + primes + (self._arguments(args) if args else "")

    def _operand(self, expr: sp.Expr) -> str:
        """What a d applies to."""
        simple = isinstance(expr, sp.Function | sp.Symbol | Call) and not _is_operator(expr)
        return self._print(expr) if simple or self.is_named(expr) else bracket(self._print(expr))

    def _integral_sign(self, low: sp.Expr, high: sp.Expr) -> str:
        return rf"\int_{{{self._small(low)}}}^{{{self._small(high)}}}"

    def _sum_sign(self, index: sp.Expr, low: sp.Expr, high: sp.Expr) -> str:
        return rf"\sum_{{{self._print(index)}={self._small(low)}}}^{{{self._small(high)}}}"

    def _limit(self, body: sp.Expr, x: sp.Expr, point: sp.Expr, side: str) -> str:
        place = self._small(point)
        if side != "+-" and not point.is_infinite:
            place = f"{place if _is_letter(point) or place.isdigit() else bracket(place)}^{side}"
        return rf"\lim_{{{self._print(x)} \to {place}}} {self._factor(body)}"

    def _print_Limit(self, expr: sp.Limit) -> str:
        body, x, point, side = expr.args
        return self._limit(body, x, point, str(side))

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
        name, marks = name.rstrip("'"), "'" * name.count("'") + marks
        head = function_latex(self._respelled.get(name, name))
        if name in WEIGHTS and name not in self._called and len(args) == 1 and _is_letter(args[0]):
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
        return " ".join(self.summands(expr))

    def summands(self, expr: sp.Expr) -> list[str]:
        """The terms of a sum, each with the operator that goes before it."""
        if not expr.is_Add:
            return [self._print(expr)]
        ordered = expr.args if self._typed else terms(expr)
        return [self.signed_term(term, first=not k) for k, term in enumerate(ordered)]

    def _print_Mul(self, expr: sp.Expr) -> str:
        return "-" * is_negative(expr) + self._unsigned(expr)

    def _print_Rational(self, expr: sp.Rational) -> str:
        return str(expr.p) if expr.q == 1 else self._print_Mul(expr)

    def _unsigned(self, expr: sp.Expr) -> str:
        parts = product(expr, self._typed)
        return self.fraction(parts.above, parts.below)

    def fraction(self, above: Sequence[sp.Expr], below: Sequence[sp.Expr]) -> str:
        if not below:
            return self.factors(above)
        # Integrals, cases and bracketed fractions stand beside a fraction, not on top of it.
        beside = [factor for factor in above if self._stands_alone(factor, below)]
        fraction = self._fraction([factor for factor in above if factor not in beside], below)
        return f"{fraction} {self.factors(beside)}" if beside else fraction

    def _stands_alone(self, factor: sp.Expr, below: Sequence[sp.Expr]) -> bool:
        if self.is_named(factor) or self._depth:
            return False
        if factor.is_Add:
            if not self._typed and size(factor) > _LONG + 4 * sum(map(size, below)):
                return True
            return any(term.has(*_OPERATORS) or product(term).below for term in factor.args)
        return isinstance(factor, (*_OPERATORS, sp.Piecewise)) or _is_operator(factor)

    def _fraction(self, above: Sequence[sp.Expr], below: Sequence[sp.Expr], last: str = "") -> str:
        slash = self._depth > 0 and not last and all(f.is_Atom for f in (*above, *below))
        self._depth += 1
        top, bottom = (
            self._print(side[0]) if len(side) == 1 and not extra else self.factors(side)
            for side, extra in ((above, last), (below, ""))
        )
        self._depth -= 1
        if self._depth and not (last or slash or self._typed) and _is_short(top, below):
            return f"{self._small_factors(above)}/{bottom}"
        if last:
            top = rf"{top}\, {last}" if above else last
        if slash and len(below) == 1:
            return f"{top}/{bottom}"
        return rf"\frac{{{top}}}{{{bottom}}}"

    def _small_factors(self, factors: Sequence[sp.Expr]) -> str:
        self._depth += 1
        body = self.factors(factors)
        self._depth -= 1
        return body

    def factors(self, factors: Sequence[sp.Expr]) -> str:
        out = before = ""
        for index, factor in enumerate(factors):
            body = self._factor(factor)
            inner_slash = self._depth and product(factor).below and "/" in body
            loose = _is_open_ended(factor) or inner_slash
            if loose and not self.is_named(factor) and index < len(factors) - 1:
                body = bracket(body)
            if out and (body[0].isdigit() or body.startswith("\\frac")):
                out += r" \cdot "
            elif out:
                root = factors[index - 1].is_Pow and factors[index - 1].exp is sp.S.Half
                word = any(x.startswith("\\mathit") for x in (body, before))
                close = (root or out.endswith(")")) and not body.startswith("\\left")
                out += r"\, " if word or close else " "
            out, before = out + body, body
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
            or (isinstance(base, Call) and not _is_operator(base) and "'_" not in body)
        )
        return f"{body if bare else bracket(body)}^{{{self._small(power)}}}"

    def _print_ExpBase(self, expr: sp.Expr, exp: None = None) -> str:
        power = self._small(expr.args[0])
        if "\\frac" in power or "\\int" in power or len(power) > 40 or self._has_e:
            return r"\exp" + self._arguments(expr.args)
        return f"e^{{{power}}}"

    def _print_Integral(self, expr: sp.Integral) -> str:
        signs = "".join(
            f"{self._integral_sign(*limit[1:])} " if len(limit) == 3 else r"\int "
            for limit in reversed(expr.limits)
        )
        steps = [self._d + self._print(limit[0]) for limit in expr.limits]
        parts = product(expr.function)
        measure = sp.Derivative(sp.Function("G")(expr.variables[0]), expr.variables[0])
        if self.is_named(expr.function) or measure not in parts.above or len(steps) > 1:
            return signs + r"\, ".join([self._factor(expr.function), *steps])
        above = [factor for factor in parts.above if factor != measure]
        above += [measure] * (parts.above.count(measure) - 1)
        step = self._d + self._print(measure.expr)
        if parts.below and all(factor.is_Atom for factor in above):
            body = self._fraction(above, parts.below, step)
        elif parts.below:
            body = rf"{self._fraction(above, parts.below)}\, {step}"
        else:
            body = rf"{self.factors(above)}\, {step}" if above else step
        return signs + (bracket("-" + body) if parts.negative else body)

    def _print_Sum(self, expr: sp.Sum) -> str:
        signs = "".join(f"{self._sum_sign(*limit)} " for limit in reversed(expr.limits))
        return signs + self._factor(expr.function)

    def _print_Derivative(self, expr: sp.Derivative) -> str:
        if found := primed(expr):
            return self._apply(found[0], found[2:], "'" * found[1])
        sign = self._d if len(expr.expr.free_symbols) < 2 else r"\partial "
        count = sp.Add(*(order for _, order in expr.variable_count))
        below = r"\, ".join(
            sign + self._print(variable) + (f"^{{{self._small(order)}}}" if order != 1 else "")
            for variable, order in expr.variable_count
        )
        above = sign.strip() + (f"^{{{self._small(count)}}}" if count != 1 else "")
        return rf"\frac{{{above}}}{{{below}}} {self._operand(expr.expr)}"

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
        rows = [rf"\displaystyle {self._print(x)} & {self.case(test)}" for x, test in expr.args]
        tall = any(sign in row for row in rows for sign in ("\\frac", "\\int", "\\sum"))
        rows = rows if tall else [row.removeprefix(r"\displaystyle ") for row in rows]
        return (
            r"\begin{cases} " + (r" \\[2.5ex] " if tall else r" \\ ").join(rows) + r" \end{cases}"
        )

    def case(self, test: sp.Basic) -> str:
        if test is sp.true:
            return r"\text{otherwise}"
        return rf"\text{{if }} {self._print(test)}".replace(r"\leq ", r"\le ").replace(
            r"\geq ", r"\ge "
        )

    def _print_Relational(self, expr: sp.Rel) -> str:
        return f"{self._print(expr.lhs)} {RELATIONS[expr.rel_op]} {self._print(expr.rhs)}"

    def _print_And(self, expr: sp.And) -> str:
        if len(expr.args) == 2 and all(isinstance(arg, sp.Lt | sp.Le) for arg in expr.args):
            for low, high in (expr.args, expr.args[::-1]):
                if low.rhs == high.lhs:
                    return f"{self._print(low)} {RELATIONS[high.rel_op]} {self._print(high.rhs)}"
        return self._join(expr, "and")

    def _print_Or(self, expr: sp.Or) -> str:
        return self._join(expr, "or")

    def _join(self, expr: sp.Basic, word: str) -> str:
        return rf" \text{{ {word} }} ".join(
            bracket(self._print(arg)) if isinstance(arg, sp.And | sp.Or) else self._print(arg)
            for arg in expr.args
        )
