"""SymPy terms as SMT-LIB text. Whatever is not algebraic becomes an unknown number."""

from contextlib import suppress
from itertools import permutations

import sympy as sp
from flint import fmpz
from sympy.core.function import AppliedUndef

from symgame.evaluation.workload import TooLarge
from symgame.notation.decimals import LongDecimal
from symgame.proof.kernel.conditions import (
    OPERATORS,
    RELATIONS,
    Condition,
    Every,
    Sign,
    Some,
    Valued,
)
from symgame.proof.kernel.domains import domain
from symgame.proof.kernel.oracles import lemmas
from symgame.runtime.effort import step

_LARGEST_POWER = 200
_LARGEST_ROOT = 12
_MOST_PAIRED = 12
_CONSTANTS = {"pi": sp.pi, "e": sp.E}
_SIGN_ASSUMPTIONS = {
    "positive": ">",
    "negative": "<",
    "nonnegative": ">=",
    "nonpositive": "<=",
    "nonzero": "distinct",
    "zero": "=",
}
_CONNECTIVES = {
    sp.And: "and",
    sp.Or: "or",
    sp.Not: "not",
    sp.Implies: "=>",
    sp.Equivalent: "=",
    sp.Xor: "xor",
    sp.ITE: "ite",
}


class Translation:
    """One problem for Z3. Every real solution of what is added is a solution of its script.

    A term without a value (1/0, the root of a negative) is left free, so it proves nothing.
    """

    def __init__(self) -> None:
        self.unknowns: dict[sp.Expr, str] = {}
        self.opaque: list[sp.Expr] = []
        self._declarations: list[str] = []
        self._facts: list[str] = []
        self._texts: dict[sp.Basic, str] = {}
        self._flags: dict[sp.Basic, str] = {}

    def add(self, condition: Condition | sp.Basic) -> None:
        self._facts.append(self._formula(condition))

    def script(self) -> str:
        # Pairing may add definitions of its own, so it comes first.
        facts = [*self._paired_facts(), *self._facts]
        return "\n".join([*self._declarations, *(f"(assert {fact})" for fact in facts)])

    def _formula(self, condition: Condition | sp.Basic) -> str:
        if isinstance(condition, Sign):
            return _relation(OPERATORS[condition.allowed], self._term(condition.expr), "0")
        if isinstance(condition, Valued):
            flag = self._flag(condition.expr)
            return flag if condition.wanted else f"(not {flag})"
        if isinstance(condition, Every | Some):
            start = "and true" if isinstance(condition, Every) else "or false"
            return f"({start} {' '.join(map(self._formula, condition.parts))})"
        if condition in (sp.true, sp.false):
            return str(bool(condition)).lower()
        if type(condition) in _CONNECTIVES:
            parts = " ".join(map(self._formula, condition.args))
            return f"({_CONNECTIVES[type(condition)]} {parts})"
        if getattr(condition, "rel_op", None) in RELATIONS:
            return _relation(condition.rel_op, *map(self._term, condition.args))
        return self._flag(condition)

    def _flag(self, key: sp.Basic) -> str:
        if key not in self._flags:
            self._flags[key] = self._declare("Bool")
            self.opaque.append(key)
        return self._flags[key]

    def _declare(self, sort: str = "Real") -> str:
        name = f"x{len(self._declarations)}"
        self._declarations.append(f"(declare-const {name} {sort})")
        return name

    def _term(self, expr: sp.Expr) -> str:
        if expr not in self._texts:
            step()
            self._texts[expr] = self._translate(expr)
        return self._texts[expr]

    def _translate(self, expr: sp.Expr) -> str:
        if expr.is_Rational or expr.is_Float:
            return _number(sp.Rational(expr))
        if isinstance(expr, LongDecimal):
            return _number(expr.value)
        if expr.is_Add or expr.is_Mul:
            return f"({'+' if expr.is_Add else '*'} {' '.join(map(self._term, expr.args))})"
        if expr.is_Pow and expr.exp.is_Rational:
            if abs(expr.exp.p) <= _LARGEST_POWER and expr.exp.q <= _LARGEST_ROOT:
                return self._rational_power(expr.base, expr.exp)
        elif isinstance(expr, sp.Abs):
            return f"(let ((a {self._term(expr.args[0])})) (ite (< a 0) (- a) a))"
        elif isinstance(expr, sp.sign):
            inner = self._term(expr.args[0])
            return f"(ite (< {inner} 0) (- 1.0) (ite (> {inner} 0) 1.0 0.0))"
        elif isinstance(expr, sp.Min | sp.Max):
            text, *others = map(self._term, expr.args)
            keeps = "<" if isinstance(expr, sp.Min) else ">"
            for other in others:
                text = f"(let ((a {text}) (b {other})) (ite ({keeps} a b) a b))"
            return text
        elif isinstance(expr, sp.Piecewise):
            text = self._declare()
            for value, case in reversed(expr.args):
                text = f"(ite {self._formula(case)} {self._term(value)} {text})"
            return text
        return self._unknown(expr)

    def _rational_power(self, base: sp.Expr, exponent: sp.Rational) -> str:
        if exponent < 0 and exponent != -1:
            return self._term(sp.Pow(sp.Pow(base, -exponent, evaluate=False), -1, evaluate=False))
        if exponent.p not in (1, -1):
            root = self._term(sp.Pow(base, sp.Rational(1, exponent.q), evaluate=False))
            return f"(let ((a {root})) (* 1.0{' a' * exponent.p}))"
        inner = self._term(base)
        if exponent == 1:
            return inner
        name = self._declare()
        if exponent == -1:
            self._facts.append(f"(or (= {inner} 0) (= (* {name} {inner}) 1))")
        else:
            power = " ".join([name] * exponent.q)
            self._facts.append(f"(or (< {inner} 0) (and (>= {name} 0) (= (* {power}) {inner})))")
        return name

    def _unknown(self, expr: sp.Expr) -> str:
        name = self._texts[expr] = self.unknowns[expr] = self._declare()
        if not expr.is_Symbol:
            self.opaque.append(expr)
        if isinstance(expr, sp.Symbol | AppliedUndef | sp.Indexed):
            for assumption, operator in _SIGN_ASSUMPTIONS.items():
                if getattr(expr, f"is_{assumption}"):
                    self._facts.append(f"({operator} {name} 0)")
            if expr.is_integer:
                self._facts.append(f"(is_int {name})")
            return name
        if expr.is_number:
            self._enclose(expr, name)
        for fact in lemmas.SINGLE.get(_kind(expr), ()):
            self._facts.append(self._instance(fact, w=name, **self._arguments(expr, "up")))
        links = []
        with suppress(TooLarge):
            links = list(lemmas.links(expr))
        for positives, other in links:
            # SymPy rewrites cosh(log(x)) as (x + 1/x)/2, which holds only where log(x) has a value.
            needs = [self._formula(domain(part)) for part in expr.args]
            needs += [f"(> {self._term(p)} 0)" for p in positives if p is not sp.E]
            guard = " ".join(needs)
            self._facts.append(f"(=> (and true {guard}) (= {name} {self._term(other)}))")
        return name

    def _instance(self, fact: str, **names: str) -> str:
        constants = {n: self._term(c) for n, c in _CONSTANTS.items() if f"{{{n}}}" in fact}
        return fact.format(**constants, **names)

    def _enclose(self, constant: sp.Expr, name: str) -> None:
        from symgame.evaluation.constants import rational_bounds

        if bounds := rational_bounds(constant):
            self._facts.append(f"(<= {_number(bounds[0])} {name} {_number(bounds[1])})")

    def _arguments(self, expr: sp.Expr, letters: str) -> dict[str, str]:
        arguments = (sp.S.One,) if expr is sp.E else expr.args
        return dict(zip(letters, map(self._term, arguments), strict=False))

    def _paired_facts(self) -> list[str]:
        groups: dict[object, list[sp.Expr]] = {}
        for term in self.unknowns:
            if term is sp.E or term.is_Pow or isinstance(term, sp.Function | sp.Indexed):
                key = term.base if isinstance(term, sp.Indexed) else _kind(term)
                groups.setdefault(key, []).append(term)
        facts = []
        for kind, terms in groups.items():
            for first, second in permutations(terms, 2):
                facts += self._pair(kind, first, second, few=len(terms) <= _MOST_PAIRED)
        for sine in groups.get(sp.sin, []):
            for cosine in groups.get(sp.cos, []):
                if sine.args == cosine.args:
                    s, c = self.unknowns[sine], self.unknowns[cosine]
                    facts.append(f"(= (+ (* {s} {s}) (* {c} {c})) 1)")
        return facts

    def _pair(self, kind: object, first: sp.Expr, second: sp.Expr, few: bool) -> list[str]:
        step()
        w, z = self.unknowns[first], self.unknowns[second]
        facts = []
        if few and isinstance(kind, type) and kind in lemmas.PAIRED:
            names = self._arguments(first, "up") | self._arguments(second, "vq")
            facts = [self._instance(fact, w=w, z=z, **names) for fact in lemmas.PAIRED[kind]]
        if w < z and len(first.args) == len(second.args):
            differing = [(a, b) for a, b in zip(first.args, second.args, strict=True) if a != b]
            if all(_is_scalar(a) and _is_scalar(b) for a, b in differing):
                same = " ".join(f"(= {self._term(a)} {self._term(b)})" for a, b in differing)
                facts.append(f"(=> (and true {same}) (= {w} {z}))")
        return facts


def _kind(expr: sp.Expr) -> type:
    kind: type = sp.exp if expr is sp.E else expr.func
    # The facts about LambertW are those of its principal branch.
    return sp.Function if kind is sp.LambertW and len(expr.args) > 1 else kind


def _is_scalar(expr: sp.Basic) -> bool:
    return isinstance(expr, sp.Expr) and not isinstance(expr, sp.Lambda) and not expr.is_infinite


def _relation(operator: str, left: str, right: str) -> str:
    return f"({ {'==': '=', '!=': 'distinct'}.get(operator, operator) } {left} {right})"


def _number(value: sp.Rational) -> str:
    text = f"(/ {fmpz(abs(value.p))}.0 {fmpz(value.q)}.0)"
    return f"(- {text})" if value < 0 else text
