"""The points where the hypotheses hold: bounds on each variable, and signs that follow at once."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property, reduce
from math import inf
from typing import NamedTuple

import sympy as sp

from symgame.evaluation.ranges import REALS, Range, range_of
from symgame.evaluation.workload import weight
from symgame.proof.kernel.conditions import (
    ANY,
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Atom,
    Condition,
    Sign,
    Signs,
    Valued,
    assume_at,
    atoms,
    conjuncts,
    every,
    has_sign,
    judged,
    times,
    variables,
)
from symgame.proof.kernel.oracles.factoring import Product, factored
from symgame.runtime.effort import step
from symgame.runtime.memory import recalled

# Each of these has the sign of its argument.
_ODD_INCREASING = (sp.sinh, sp.tanh, sp.asinh, sp.atanh, sp.atan, sp.asin, sp.erf)
_PASSES = 3
_MOST_FACTS = 80


class Bound(NamedTuple):
    value: sp.Expr
    strict: bool


class Region:
    """Hypotheses, with what they imply cheaply. Equal hypotheses make equal regions."""

    def __init__(self, hypotheses: Iterable[Condition]) -> None:
        self.condition = every(hypotheses)
        self.hypotheses = conjuncts(self.condition)
        self.variables = variables(self.condition)
        self.box: dict[sp.Symbol, Range] = {}
        self._facts: dict[sp.Expr, Signs] = {}
        self._bounds: dict[tuple[sp.Symbol, int], dict[sp.Expr, bool]] = {}
        self._known: dict[sp.Expr, Signs] = {}
        self._products: dict[tuple[sp.Expr, bool], Product] = {}
        self._derive()

    def __hash__(self) -> int:
        return hash(frozenset(self.hypotheses))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Region) and set(self.hypotheses) == set(other.hypotheses)

    def bounds(self, x: sp.Symbol, side: int) -> list[Bound]:
        """Lower (side -1) or upper (side 1) bounds on ``x`` in terms of the other variables."""
        return [Bound(*pair) for pair in self._bounds.get((x, side), {}).items()]

    def without(self, *dropped: sp.Symbol) -> list[Condition]:
        """Consequences of the hypotheses that do not mention these variables."""
        kept = [*self.hypotheses, *(Sign(expr, signs) for expr, signs in self._facts.items())]
        return [part for part in kept if not set(dropped) & set(variables(part))]

    def about(self, wanted: Iterable[sp.Symbol]) -> list[Condition]:
        """Consequences of the hypotheses that mention these variables only."""
        wanted = set(wanted)
        found = self.without(*(x for x in self.variables if x not in wanted))
        if not wanted >= set(self.variables):
            for x in sorted(wanted, key=str):
                low, high, *openness = self.box.get(x, REALS)
                for end, is_open, side in zip((low, high), openness, (1, -1), strict=True):
                    if isinstance(end, Fraction) and end.denominator < 10**6:
                        allowed = POSITIVE if is_open else NONNEGATIVE
                        found.append(Sign(side * (x - sp.Rational(end)), allowed))
        return found

    @cached_property
    def is_algebraic(self) -> bool:
        return all(is_algebraic(atom) for atom in atoms(self.condition))

    def judge(self, atom: Atom) -> bool | None:
        """The truth of an atom on the whole region, if the rules of signs settle it."""
        if isinstance(atom, Valued):
            return True if atom in self.hypotheses else None
        return judged(atom, self.signs(atom.expr))

    def signs(self, expr: sp.Expr) -> Signs:
        """The signs that ``expr`` may take, by ranges, the hypotheses and the rules of signs."""
        if expr not in self._known:
            step(1 + weight(expr) // 4)
            found = range_of(expr, self.box).signs
            self._known[expr] = found
            if len(found) > 1:
                self._known[expr] = found & self._stated(expr) & self._structural(expr) or found
        return self._known[expr]

    def product(self, expr: sp.Expr, thorough: bool = False) -> Product:
        if (expr, thorough) not in self._products:
            self._products[expr, thorough] = factored(expr, self.signs, thorough=thorough)
        return self._products[expr, thorough]

    def factored_signs(self, expr: sp.Expr) -> Signs:
        found = self.signs(expr)
        return found if len(found) == 1 else found & self.signs(self.product(expr).expr) or found

    def stripped(self, atom: Sign, thorough: bool = False) -> Condition:
        """An equivalent atom, without the factors whose sign is known."""
        product = self.product(atom.expr, thorough)
        if product.constant == 0:
            return has_sign(product.constant, atom.allowed)
        scale, kept = self.signs(product.constant), []
        for factor, power in product.factors:
            known = self.signs(factor) & (NONZERO if power < 0 else ANY)
            if 0 not in known and (power % 2 == 0 or atom.allowed in (ZERO, NONZERO)):
                continue
            if known in (POSITIVE, NEGATIVE):
                scale = times(scale, known)
            else:
                kept.append(factor if power % 2 else factor**2)
        return has_sign(sp.Mul(*kept), times(atom.allowed, scale))

    def logarithmic(self, atom: Sign) -> Condition | None:
        """An equivalent of a comparison of two products of powers, in their logarithms."""
        terms = sp.Add.make_args(atom.expr)
        if len(terms) != 2 or not any(map(has_power, terms)):
            return None
        sign = self.signs(terms[0])
        if {sign, self.signs(terms[1])} != {POSITIVE, NEGATIVE}:
            return None
        logarithms = sp.log(min(sign) * terms[0]) - sp.log(-min(sign) * terms[1])
        return self.stripped(Sign(logarithms, times(atom.allowed, sign)))

    def _stated(self, expr: sp.Expr) -> Signs:
        if expr.is_number:
            return ANY
        key, scale = _primitive(expr)
        return times(self._facts.get(key, ANY), scale)

    def _structural(self, expr: sp.Expr) -> Signs:
        if expr.is_Mul:
            return reduce(times, map(self.signs, expr.args))
        if expr.is_Add:
            terms = [self.signs(term) for term in expr.args]
            for sign in (1, -1):
                if all(-sign not in term for term in terms):
                    return frozenset({sign} if any(0 not in t for t in terms) else {sign, 0})
        elif expr.is_Pow:
            base = self.signs(expr.base) & (NONZERO if expr.exp.is_negative else ANY)
            if expr.exp.is_Integer:
                return base if expr.exp % 2 else frozenset(sign * sign for sign in base)
            if expr.exp.is_Rational or -1 not in base:
                return POSITIVE if 0 not in base else NONNEGATIVE
        elif isinstance(expr, sp.log):
            return self.factored_signs(expr.args[0] - 1)
        elif isinstance(expr, _ODD_INCREASING):
            return self.signs(expr.args[0])
        elif isinstance(expr, sp.sin | sp.cos):
            angle = expr.args[0] + (sp.pi / 2 if isinstance(expr, sp.cos) else 0)
            margins = self.signs(angle) | self.signs(sp.pi - angle)
            return margins | POSITIVE if -1 not in margins else ANY
        elif isinstance(expr, sp.Abs):
            return frozenset(abs(sign) for sign in self.signs(expr.args[0]))
        return ANY

    def _derive(self) -> None:
        stated = [atom for atom in self.hypotheses if isinstance(atom, Sign)]
        for atom in stated:
            self._learn(atom)
        unread = dict(self._facts)
        for index in range(_PASSES):
            for expr, allowed in unread.items():
                self._read_bounds(expr, allowed)
            self._narrow_box()
            before = dict(self._facts)
            for atom in [*stated, *self._comparisons()] if index < _PASSES - 1 else ():
                self._learn(atom if _is_linear(atom.expr) else self.stripped(atom))
                self._learn(self.logarithmic(atom) or atom)
            unread = {
                e: s for e, s in self._facts.items() if before.get(e) != s or not _is_linear(e)
            }
            self._known.clear()
            self._products.clear()
            if not unread:
                break

    def _learn(self, atom: Condition) -> None:
        if isinstance(atom, Sign) and atom.expr.free_symbols and len(self._facts) < _MOST_FACTS:
            key, scale = _primitive(atom.expr)
            allowed = times(atom.allowed, scale)
            self._facts[key] = self._facts.get(key, ANY) & allowed or allowed

    def _comparisons(self) -> list[Sign]:
        """Each lower bound of a variable is below each of its upper bounds."""
        return [
            Sign(high.value - low.value, POSITIVE if low.strict or high.strict else NONNEGATIVE)
            for x in self.variables
            for low in self.bounds(x, -1)
            for high in self.bounds(x, 1)
            if all(
                is_algebraic(Sign(b.value, ZERO)) or not b.value.free_symbols for b in (low, high)
            )
        ]

    def _read_bounds(self, expr: sp.Expr, allowed: Signs) -> None:
        for x in sorted(expr.free_symbols, key=str):
            step()
            if (line := linear_in(expr, x)) and self.signs(line[0]) in (POSITIVE, NEGATIVE):
                signs = times(allowed, self.signs(line[0]))
                for side in {-1, 1} - signs:
                    known = self._bounds.setdefault((x, side), {})
                    value = -line[1] / line[0]
                    known[value] = known.get(value, False) or 0 not in signs

    def _narrow_box(self) -> None:
        for _ in range(min(len(self.variables), 6)):
            for (x, side), bounds in self._bounds.items():
                for value, strict in bounds.items():
                    step(1 + weight(value) // 8)
                    low, high, low_open, high_open = range_of(value, self.box)
                    if side < 0:
                        allowed = Range(low, inf, low_open or strict)
                    else:
                        allowed = Range(-inf, high, True, high_open or strict)
                    self.box[x] = self.box.get(x, REALS).meet(allowed)
        self._known.clear()


def linear_in(expr: sp.Expr, term: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
    """``(a, b)`` with ``expr == a*term + b``, neither of which holds ``term``."""
    if expr == term:
        return sp.S.One, sp.S.Zero
    if not expr.has(term):
        return sp.S.Zero, expr
    if expr.is_Add:
        lines = [line for part in expr.args if (line := linear_in(part, term))]
        if len(lines) == len(expr.args):
            return sp.Add(*(a for a, _ in lines)), sp.Add(*(b for _, b in lines))
    elif expr.is_Mul:
        inside = [part for part in expr.args if part.has(term)]
        if len(inside) == 1 and (line := linear_in(inside[0], term)):
            scale = sp.Mul(*(part for part in expr.args if part is not inside[0]))
            return scale * line[0], scale * line[1]
    return None


def is_algebraic(atom: Atom) -> bool:
    """Whether Z3 sees the whole of an atom."""
    return isinstance(atom, Sign) and all(
        node.exp.is_Rational
        if node.is_Pow
        else isinstance(node, sp.Add | sp.Mul | sp.Rational | sp.Symbol | sp.Abs | sp.Min | sp.Max)
        for node in sp.preorder_traversal(atom.expr)
    )


def has_power(term: sp.Expr) -> bool:
    """Whether a factor of ``term`` has a variable in its exponent."""
    return any(factor.as_base_exp()[1].free_symbols for factor in sp.Mul.make_args(term))


def _is_linear(expr: sp.Expr) -> bool:
    terms = sp.Add.make_args(expr)
    return all(term.is_number or term.as_coeff_Mul()[1].is_Symbol for term in terms)


def _primitive(expr: sp.Expr) -> tuple[sp.Expr, Signs]:
    """One representative of all the rational multiples of ``expr``, and the multiple's sign."""
    key = expr.primitive()[1]
    return (-key, NEGATIVE) if key.could_extract_minus_sign() else (key, POSITIVE)


def region_at(region: Region, values: Mapping[sp.Expr, sp.Expr]) -> Region:
    """The region with values put in, and its hypotheses cleared of factors of known sign."""
    parts = conjuncts(assume_at(region.condition, values))
    tangled = [p for p in parts if isinstance(p, Sign) and not _is_linear(p.expr)]
    plain = region_of(part for part in parts if part not in tangled)
    return region_of([plain.condition, *map(plain.stripped, tangled)])


def region_of(hypotheses: Iterable[Condition]) -> Region:
    """A region, shared with those who had the same hypotheses for this claim."""
    return _shared_region(every(hypotheses))


@recalled
def _shared_region(condition: Condition) -> Region:
    return Region([condition])
