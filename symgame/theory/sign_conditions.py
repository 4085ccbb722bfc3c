"""Conditions on constants under which a formula keeps one sign on an interval.

The conditions suffice, and need not be necessary: each part of the formula is asked to keep the
sign that it has at one point. What the symbols' own signs settle is not repeated.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import sympy as sp

from symgame.closed_forms.checks import compare
from symgame.closed_forms.leading_terms import FarOut, Undecided, limit_far_out
from symgame.closed_forms.sample_values import Point, Setting
from symgame.evaluation.nodes import NOT_FINITE
from symgame.evaluation.to_ball import sign
from symgame.notation.substitution import put

_MOST_DERIVATIVES = 3
_ENTIRE = (sp.exp, sp.sin, sp.cos, sp.atan, sp.sinh, sp.cosh, sp.tanh, sp.asinh, sp.erf, sp.erfc)


class NoRule(Exception):
    """No conditions were found that the given values meet."""


@dataclass(frozen=True)
class Signs:
    """For low < x < high. ``point`` gives every symbol a value, and agrees with ``values``."""

    x: sp.Symbol
    low: sp.Expr
    high: sp.Expr
    values: Point
    point: Point

    def signed(self, expr: sp.Expr, want: int, depth: int = 0) -> list[sp.Basic]:
        """Conditions under which ``want * expr`` is positive throughout."""
        if (want * expr).is_positive or (isinstance(expr, sp.exp) and want > 0):
            return []
        expr = sp.factor_terms(expr)
        if expr.is_Mul:
            return self._product(expr, want, depth)
        if expr.is_Pow and expr.exp.is_odd:
            return self.signed(expr.base, want, depth)
        if expr.is_Pow and want > 0:
            return (
                self._nonzero(expr.base) if expr.exp.is_even else self.signed(expr.base, 1, depth)
            )
        if not expr.has(self.x):
            return self.constant(sp.Gt, want * expr)
        if isinstance(expr, sp.log):
            return self.signed(expr.args[0] - 1, want, depth)
        # For a straight line, the condition at its nearer end is also necessary.
        if expr.is_Add and expr.diff(self.x).has(self.x):
            with suppress(NoRule):
                if all(self._usual(term) == want for term in expr.args):
                    return [case for term in expr.args for case in self.signed(term, want, depth)]
            with suppress(NoRule):
                if (fraction := sp.together(expr)).is_Mul:
                    return self._product(fraction, want, depth + 1)
        return self._monotone(expr, want, depth)

    def _product(self, expr: sp.Mul, want: int, depth: int) -> list[sp.Basic]:
        if depth > _MOST_DERIVATIVES:
            raise NoRule
        *others, last = sorted(expr.args, key=lambda part: (sign(part) is None, part.has(self.x)))
        cases = []
        for part in others:
            cases += self.signed(part, side := self._usual(part), depth)
            want *= side
        return cases + self.signed(last, want, depth)

    def _monotone(self, expr: sp.Expr, want: int, depth: int) -> list[sp.Basic]:
        """It is strictly monotone, and not past zero at the end where it is nearest."""
        if depth >= _MOST_DERIVATIVES:
            raise NoRule
        slope = expr.diff(self.x)
        rise = self._usual(slope)
        least, cases = self.at(want * expr, self.low if rise == want else self.high)
        return [*self.signed(slope, rise, depth + 1), *cases, *self.constant(sp.Ge, least)]

    def _sign(self, expr: sp.Expr) -> int:
        return Setting(self.values, (self.point,)).sign(expr)

    def _usual(self, expr: sp.Expr) -> int:
        if side := self._sign(expr):
            return side
        raise NoRule

    def _nonzero(self, expr: sp.Expr) -> list[sp.Basic]:
        if expr.has(self.x):
            return self.signed(expr, self._usual(expr))
        return self.constant(sp.Ne, expr)

    def constant(self, relation: type[sp.Rel], expr: sp.Expr) -> list[sp.Basic]:
        """The comparison of a constant with zero, unless it is known."""
        allowed = {sp.Gt: {1}, sp.Ge: {0, 1}, sp.Ne: {-1, 1}, sp.Eq: {0}}[relation]
        if sign(expr) in allowed or (relation is sp.Ge and expr.is_nonnegative):
            return []
        given = put(expr, self.values)
        found = sign(given)
        if given.has(*NOT_FINITE) or not (
            found in allowed or (found is None and given.free_symbols)
        ):
            raise NoRule
        parts = sp.Mul.make_args(sp.factor_terms(expr))
        return [compare(relation, sp.Mul(*(part for part in parts if not part.is_positive)))]

    def at(self, expr: sp.Expr, end: sp.Expr) -> tuple[sp.Expr, list[sp.Basic]]:
        """The finite value at an end, and the conditions under which it is that."""
        if end is sp.oo and (far := limit_far_out(expr, self.x, self._sign)) and far.expr.is_finite:
            return far.expr, list(far.conditions)
        value = put(expr, {self.x: end})
        zeros = sorted((p for p in value.atoms(sp.Pow) if p.base == 0), key=sp.default_sort_key)
        value = value.xreplace(dict.fromkeys(zeros, sp.S.Zero))
        if value.has(*NOT_FINITE, sp.AccumBounds):
            raise NoRule
        return value, [case for power in zeros for case in self.signed(power.exp, 1)]

    def smooth(self, expr: sp.Expr) -> Iterator[sp.Basic]:
        """Conditions under which it is real and smooth throughout."""
        for node in sp.postorder_traversal(expr):
            if isinstance(node, sp.log) or (node.is_Pow and not node.exp.is_Integer):
                yield from self.signed(node.args[0], 1)
            elif node.is_Pow:
                yield from self._nonzero(node.base) if node.exp < 0 else ()
            elif not (node.is_Atom or node.is_Add or node.is_Mul or isinstance(node, _ENTIRE)):
                real = isinstance(node, sp.Expr) and node.is_real
                if node.has(self.x) or not real:
                    raise NoRule

    def finite(self, expr: sp.Expr, end: sp.Expr) -> Iterator[sp.Basic]:
        """Conditions under which a smooth formula stays finite at an end."""
        for node in sp.postorder_traversal(expr):
            pole = isinstance(node, sp.log) or (node.is_Pow and not node.exp.is_nonnegative)
            if pole and (base := node.args[0]).has(self.x):
                value, cases = self.at(self._usual(base) * base, end)
                vanishes = node.is_Pow and put(value, self.values) == 0
                yield from (*cases, *self.signed(node.exp if vanishes else value, 1))

    def integrable(self, expr: sp.Expr) -> Iterator[sp.Basic]:
        """Conditions under which a smooth formula has a finite integral."""
        if self.high is sp.oo:
            yield from self._with_thin_tail(expr)
        for factor in sp.Mul.make_args(sp.powsimp(expr)):
            base, power = factor.as_base_exp()
            straight = not sp.Tuple(base.diff(self.x), power).has(self.x)
            for end in (end for end in (self.low, self.high) if end is not sp.oo):
                if straight and put(put(base, {self.x: end}), self.values) == 0:
                    yield from self.signed(power + 1, 1)
                else:
                    yield from self.finite(factor, end)

    def _with_thin_tail(self, expr: sp.Expr) -> list[sp.Basic]:
        far = FarOut(self.x, self._sign)
        with suppress(Undecided):
            if far.converges(expr):
                return far.conditions
        raise NoRule
