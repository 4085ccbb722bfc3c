"""What is known at every point where some hypotheses hold, and the signs that follow at once.

Facts start empty and grow one inference at a time. Which to make is the search's choice.
"""

from collections.abc import Callable, Iterable
from functools import reduce
from math import inf
from typing import Literal, NamedTuple, TypeAlias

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
    conjuncts,
    every,
    has_sign,
    is_real_form,
    judged,
    times,
    truth,
    variables,
)
from symgame.proof.kernel.domains import domain_beyond
from symgame.proof.kernel.oracles.factoring import Product, factored
from symgame.proof.kernel.sequents import Refused, require
from symgame.runtime.effort import step

Side: TypeAlias = Literal[-1, 1]

# Each of these has the sign of its argument.
_SIGN_KEEPING = (sp.sinh, sp.tanh, sp.asinh, sp.atanh, sp.atan, sp.asin, sp.erf, sp.LambertW)


class Bound(NamedTuple):
    value: sp.Expr
    strict: bool


class Facts:
    """Every expression in ``known`` and every bound has a value wherever the hypotheses hold."""

    def __init__(self, hypotheses: Iterable[Condition]) -> None:
        self.condition = every(hypotheses)
        self.hypotheses = conjuncts(self.condition)
        self.known: dict[sp.Expr, Signs] = {}
        self.box: dict[sp.Symbol, Range] = {}
        self._bounds: dict[tuple[sp.Symbol, int], dict[sp.Expr, bool]] = {}
        self._signs: dict[sp.Expr, Signs] = {}
        self._products: dict[tuple[sp.Expr, bool], Product] = {}

    # The inferences. Each says whether it added anything.

    def assume(self, atom: Sign) -> bool:
        require(atom in self.hypotheses, "it assumes what is not a hypothesis")
        return self._learn(atom)

    def cancel(self, atom: Sign) -> bool:
        require(self.has(atom), "it factors what is not known")
        return self._learn(self.stripped(atom))

    def take_logarithms(self, atom: Sign, left: sp.Expr, right: sp.Expr, sign: Side) -> bool:
        needs, result = self.logarithmic(atom, (left,), right, sign)
        require(self.has(atom) and truth(needs, self.judge), "a side is not known to be positive")
        return self._learn(result)

    def solve(self, atom: Sign, x: sp.Symbol) -> bool:
        """Read a bound on ``x`` from a fact that is linear in it."""
        slope, rest = as_linear(atom.expr, x)
        require(self.has(atom) and self.signs(slope) in (POSITIVE, NEGATIVE), "it is no bound")
        signs, value, is_new = times(atom.allowed, self.signs(slope)), -rest / slope, False
        for side in {-1, 1} - signs:
            bounds = self._bounds.setdefault((x, side), {})
            if value not in bounds or (0 not in signs and not bounds[value]):
                bounds[value], is_new = 0 not in signs, True
        return is_new

    def narrow(self, x: sp.Symbol, side: Side) -> bool:
        """Cut the range of ``x`` down to the ranges of its bounds on one side."""
        before = narrower = self.box.get(x, REALS)
        for value, strict in self.bounds(x, side):
            step(1 + weight(value) // 8)
            low, high, low_open, high_open = range_of(value, self.box)
            above = Range(low, inf, low_open or strict)
            below = Range(-inf, high, True, high_open or strict)
            narrower = narrower.meet(above if side < 0 else below)
        self.box[x] = narrower
        return narrower != before and self._changed()

    def compare(self, x: sp.Symbol, low: sp.Expr, high: sp.Expr) -> bool:
        """A lower bound of ``x`` is below an upper bound."""
        return self._learn(gap(self.bound(x, -1, low), self.bound(x, 1, high)))

    # What follows from the facts as they stand.

    def has(self, atom: Sign) -> bool:
        """Whether an atom has a value, and is true, because a hypothesis or a fact says so."""
        is_stated = _primitive(atom.expr)[0] in self.known
        return atom in self.hypotheses or (is_stated and self._stated(atom.expr) <= atom.allowed)

    def bounds(self, x: sp.Symbol, side: int) -> list[Bound]:
        """Lower (side -1) or upper (side 1) bounds on ``x`` in terms of the other variables."""
        return [Bound(*pair) for pair in self._bounds.get((x, side), {}).items()]

    def bound(self, x: sp.Symbol, side: int, value: sp.Expr) -> Bound:
        require(value in self._bounds.get((x, side), {}), "it uses a bound that is not known")
        return Bound(value, self._bounds[x, side][value])

    def without(self, *dropped: sp.Symbol) -> list[Condition]:
        """The hypotheses and facts that do not mention these variables."""
        kept = [*self.hypotheses, *(Sign(expr, signs) for expr, signs in self.known.items())]
        return [part for part in kept if not set(dropped) & set(variables(part))]

    def judge(self, atom: Atom) -> bool | None:
        """The truth of an atom wherever it has a value, if the rules of signs settle it."""
        if isinstance(atom, Valued):
            return True if atom in self.hypotheses else None
        return judged(atom, self.signs(atom.expr))

    def signs(self, expr: sp.Expr) -> Signs:
        """The signs that ``expr`` may take where it has a value. There is at least one."""
        if expr not in self._signs:
            step(1 + weight(expr) // 4)
            found = range_of(expr, self.box).signs
            if len(found) > 1:
                found = found & self._stated(expr) & self._structural(expr) or found
            self._signs[expr] = found
        return self._signs[expr]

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
        if product.expr == 0:
            return has_sign(sp.S.Zero, atom.allowed)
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

    def logarithmic(
        self, atom: Sign, left: tuple[sp.Expr, ...], right: sp.Expr, sign: Side
    ) -> tuple[Condition, Condition]:
        """What it takes to compare the logarithms in sign*(product of left - right); the result."""
        error = atom.expr - sign * sp.Mul(*left) + sign * right
        require(error == 0 or self.product(error).expr == 0, "those are not the two sides")
        needs = [domain_beyond(side, atom) for side in (*left, right)]
        needs += [has_sign(side, POSITIVE) for side in (*left, right)]
        difference = sp.Add(*map(sp.log, left)) - sp.log(right)
        require(is_real_form(difference), "a side is not positive")
        return every(needs), self.stripped(Sign(difference, times(atom.allowed, frozenset({sign}))))

    def _learn(self, atom: Condition) -> bool:
        if not isinstance(atom, Sign) or not atom.expr.free_symbols:
            return False
        key, scale = _primitive(atom.expr)
        before, allowed = self.known.get(key), times(atom.allowed, scale)
        self.known[key] = (before or ANY) & allowed or before or allowed
        return self.known[key] != before and self._changed()

    def _changed(self) -> bool:
        # So every answer depends on the inferences made, and not on what was asked before.
        self._signs.clear()
        self._products.clear()
        return True

    def _stated(self, expr: sp.Expr) -> Signs:
        if expr.is_number:
            return ANY
        key, scale = _primitive(expr)
        return times(self.known.get(key, ANY), scale)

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
        elif isinstance(expr, sp.log) and len(expr.args) == 1:
            return self.factored_signs(expr.args[0] - 1)
        elif isinstance(expr, _SIGN_KEEPING) and len(expr.args) == 1:
            return self.signs(expr.args[0])
        elif isinstance(expr, sp.sin | sp.cos):
            angle = expr.args[0] + (sp.pi / 2 if isinstance(expr, sp.cos) else 0)
            margins = self.signs(angle) | self.signs(sp.pi - angle)
            return margins | POSITIVE if -1 not in margins else ANY
        elif isinstance(expr, sp.Abs):
            return frozenset(abs(sign) for sign in self.signs(expr.args[0]))
        return ANY


INFERENCES: dict[str, Callable[..., bool]] = {
    inference.__name__: inference
    for inference in (
        Facts.assume,
        Facts.cancel,
        Facts.take_logarithms,
        Facts.solve,
        Facts.narrow,
        Facts.compare,
    )
}


def gap(low: Bound, high: Bound) -> Sign:
    return Sign(high.value - low.value, POSITIVE if low.strict or high.strict else NONNEGATIVE)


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


def as_linear(expr: sp.Expr, term: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    if line := linear_in(expr, term):
        return line
    raise Refused("an expression is not linear in that term")


def _primitive(expr: sp.Expr) -> tuple[sp.Expr, Signs]:
    """One representative of all the rational multiples of ``expr``, and the multiple's sign."""
    key = expr.primitive()[1]
    return (-key, NEGATIVE) if key.could_extract_minus_sign() else (key, POSITIVE)
