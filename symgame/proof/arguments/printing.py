"""Statements as plain text and as LaTeX, in the order in which they were typed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symgame.notation.typesetting.symbols import name_latex
from symgame.proof.arguments.foreign import condition
from symgame.proof.arguments.statements import (
    Binder,
    Bound,
    Call,
    Chain,
    Conditional,
    Joined,
    Member,
    Negated,
    Property,
    Range,
    Statement,
)

TEX_RELATIONS = {"<=": r"\leq", ">=": r"\geq", "!=": r"\neq", "=": "=", "<": "<", ">": ">"}
_TALL = ("\\frac", "\\int", "\\sum")
_NAMED = ("log", "sin", "cos", "tan", "cot", "sinh", "cosh", "tanh", "exp", "min", "max")


@dataclass(frozen=True)
class Printer:
    tex: bool

    def words(self, text: str) -> str:
        return f"\\text{{{text}}}" if self.tex else text

    def name(self, name: str) -> str:
        return name_latex(name.rstrip("'")) + "'" * name.count("'") if self.tex else name

    def relation(self, relation: str) -> str:
        return TEX_RELATIONS[relation] if self.tex else relation

    def statement(self, statement: Statement) -> str:
        match statement:
            case Chain(sides, relations):
                rest = zip(relations, sides[1:], strict=True)
                links = (f" {self.relation(r)} {self.term(side)}" for r, side in rest)
                return self.term(sides[0]) + "".join(links)
            case Joined(every, ()):
                return self.words("true" if every else "false")
            case Joined(True, (Chain((a, x), (first,)), Chain((y, b), (second,)))) if x == y:
                return self.statement(Chain((a, x, b), (first, second)))
            case Joined(every, parts):
                return self.words(" and " if every else " or ").join(map(self.part, parts))
            case Negated(Member(element, collection)):
                sign = r"\notin" if self.tex else "not in"
                return f"{self.term(element)} {sign} {self.name(collection)}"
            case Negated(inner):
                return self.words("not ") + self.bracket(self.statement(inner))
            case Conditional(guard, then):
                supposed = self.part(guard) if isinstance(guard, Bound) else self.statement(guard)
                return f"{self.words('if ')}{supposed}{self.words(' then ')}{self.statement(then)}"
            case Bound(every, binders, body):
                opening = self.words("for all " if every else "exists ")
                return f"{opening}{self.binders(binders)}{self.words(': ')}{self.statement(body)}"
            case Property(level, at):
                return self.words(level) + self.bracket(self.term(at))
            case Member(element, collection):
                return f"{self.term(element)} {self._in} {self.name(collection)}"
        raise AssertionError(statement)

    def part(self, statement: Statement) -> str:
        text = self.statement(statement)
        return self.bracket(text) if isinstance(statement, Joined | Conditional | Bound) else text

    def binders(self, binders: Sequence[Binder]) -> str:
        pieces = []
        for binder, after in zip(binders, [*binders[1:], None], strict=True):
            shared = after is not None and after.range == binder.range
            pieces.append(self.name(binder.name) + ("" if shared else self.range(binder.range)))
        return (",\\ " if self.tex else ", ").join(pieces)

    def range(self, span: Range) -> str:
        low, high = ("" if end is None else self.term(end) for end in (span.low, span.high))
        if span.integer and self.tex:
            listed = ", ".join(filter(None, [low, r"\dots", high]))
            return f" \\in \\{{{listed}\\}}" if low or high else r" \in \mathbb{Z}"
        if span.integer:
            return f" in {low}..{high}"
        if low and high:
            return f" {self._in} {'[('[span.low_open]}{low}, {high}{'])'[span.high_open]}"
        if low:
            return f" {self.relation('>' if span.low_open else '>=')} {low}"
        return f" {self.relation('<' if span.high_open else '<=')} {high}" if high else ""

    @property
    def _in(self) -> str:
        return r"\in" if self.tex else "in"

    def bracket(self, text: str) -> str:
        tall = self.tex and any(mark in text for mark in _TALL)
        return f"\\left({text}\\right)" if tall else f"({text})"

    def summands(self, source: Any) -> list[str]:
        """The terms of a sum, each after the first with its sign before it."""
        pieces: list[str] = []
        for arg in source.args if isinstance(source, sp.Add) else [source]:
            text = self.bracket(self.term(arg)) if isinstance(arg, sp.Add) else self.term(arg)
            signed = f"- {text[1:]}" if text.startswith("-") else f"+ {text}"
            pieces.append(signed if pieces else text)
        return pieces

    def term(self, source: Any) -> str:
        if isinstance(source, sp.Symbol):
            return self.name(source.name)
        if isinstance(source, Call):
            return self._call(source)
        if isinstance(source, sp.Add):
            return " ".join(self.summands(source))
        if isinstance(source, sp.Mul) or _is_reciprocal(source):
            return self._product(list(source.args) if source.is_Mul else [source])
        if isinstance(source, sp.Pow):
            if source.exp == sp.S.Half:
                return ("\\sqrt{{{}}}" if self.tex else "sqrt({})").format(self.term(source.base))
            exponent = f"{{{self.term(source.exp)}}}" if self.tex else self._tight(source.exp)
            return f"{self._tight(source.base)}^{exponent}"
        if isinstance(source, sp.Piecewise):
            pairs = (f"({self.term(x)}, {self.statement(condition(c))})" for x, c in source.args)
            return self.words("Piecewise") + self.bracket(", ".join(pairs))
        if not source.args:
            return str(sp.latex(source) if self.tex else "e" if source is sp.E else source)
        name, inside = type(source).__name__.lower(), ", ".join(map(self.term, source.args))
        if self.tex and name in ("abs", "factorial"):
            return (
                f"\\left|{inside}\\right|" if name == "abs" else self._tight(source.args[0]) + "!"
            )
        if self.tex:
            name = f"\\{name}" if name in _NAMED else f"\\operatorname{{{name}}}"
        return name + self.bracket(inside)

    def _tight(self, source: Any) -> str:
        loose = isinstance(source, sp.Add | sp.Mul | sp.Pow) or _is_operator(source, self.tex)
        signed = source.is_Rational and (source < 0 or source.q > 1)
        primed = self.tex and isinstance(source, sp.Symbol | Call) and "^" in self.term(source)
        return self.bracket(self.term(source)) if loose or signed or primed else self.term(source)

    def _product(self, factors: list[Any]) -> str:
        minus = ""
        if factors[0].is_Rational and factors[0] < 0:
            minus, factors = "-", [-factors[0], *factors[1:]][factors[0] == -1 :]
        top: list[str] = []
        for i, factor in enumerate(factors):
            below = factor.base if _is_reciprocal(factor) else None
            if factor.is_Rational and factor.p == 1 and factor.q > 1 and top:
                below = sp.Integer(factor.q)
            if below is not None and self.tex:
                alone = i == 1 and isinstance(factors[0], sp.Add | sp.Mul)
                above = self.term(factors[0]) if alone else self._beside(top) or "1"
                top = [f"\\frac{{{above}}}{{{self.term(below)}}}"]
            elif below is not None:
                top = [f"{self._beside(top) or 1}/{self._tight(below)}"]
            else:
                text = self.term(factor)
                # A sum reaches to the right over whatever follows it.
                runs_on = self.tex and text.startswith("\\sum") and i + 1 < len(factors)
                loose = isinstance(factor, sp.Add | sp.Mul) or text.startswith("-") or runs_on
                top.append(self.bracket(text) if loose else text)
        return minus + self._beside(top)

    def _beside(self, factors: list[str]) -> str:
        if not self.tex:
            return "*".join(factors)
        joined = (("\\cdot " if f[0].isdigit() else "\\, ") + f for f in factors[1:])
        return " ".join([*factors[:1], *joined])

    def _call(self, source: Call) -> str:
        key, args = source.key, source.operands
        if key == "indicator":
            inside = self.statement(condition(args[0]))
            return f"\\mathbf{{1}}_{{{inside}}}" if self.tex else f"indicator({inside})"
        shown = list(map(self.term, args))
        if self.tex and key in ("diff", "integral", "sum"):
            body = self.bracket(shown[0]) if isinstance(args[0], sp.Add) else shown[0]
            if key == "diff":
                return f"\\frac{{d}}{{d{shown[1]}}} {self._tight(args[0])}"
            if key == "sum":
                return f"\\sum_{{{shown[1]} = {shown[2]}}}^{{{shown[3]}}} {body}"
            against = self._tight(args[4]) if args[4:] else shown[1]
            return (
                f"\\int_{{{shown[2]}}}^{{{shown[3]}}} {'' if body == '1' else body} \\, d{against}"
            )
        return self.application(key, shown)

    def application(self, key: str, args: Sequence[str]) -> str:
        name, bracket, _ = key.rstrip("'").partition("[")
        primes = "'" * (len(key) - len(key.rstrip("'")))
        count = len(bracket)
        index, others = ", ".join(args[:count]), ", ".join(args[count:])
        called = self.bracket(others) if others else ""
        if not self.tex:
            return name + f"[{index}]" * bool(index) + primes + called
        # The paper's notation: n_v, m_v and a calligraphic G.
        if name in ("n", "m") and not index and len(args) == 1:
            index, called = others, ""
        head = (
            r"\mathcal{G}" if name == "G" and not index else name_latex(name.removesuffix("_inv"))
        )
        head = f"{{{head}}}" if index and "_" in head else head
        head = f"{{{head}^{{-1}}}}" if name.endswith("_inv") else head
        return head + f"_{{{index}}}" * bool(index) + primes + called


PLAIN, TEX = Printer(tex=False), Printer(tex=True)


def _is_reciprocal(source: Any) -> bool:
    return isinstance(source, sp.Pow) and source.exp == -1


def _is_operator(source: Any, tex: bool) -> bool:
    return tex and isinstance(source, Call) and source.key in ("diff", "integral", "sum")
