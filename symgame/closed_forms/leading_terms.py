"""How a formula with parameters behaves far out, and the conditions under which it does so.

`evaluation.limits` needs numbers. Here an exponent may be a symbol: each comparison is taken as it
falls at a sample point, and noted as a condition.
"""

from collections.abc import Callable
from typing import NamedTuple

import sympy as sp

from symgame.closed_forms.checks import Checked, Lemma, compare
from symgame.evaluation.kinks import as_cases
from symgame.notation.calculus_terms import TypedLimit
from symgame.notation.decimals import formed, reveal

_LEVELS_OFF = (sp.erf, sp.erfc, sp.atan, sp.tanh)


class Undecided(Exception):
    """The leading terms cancel, or are of a kind that is not known."""


class Leading(NamedTuple):
    """``factor * x**power * log(x)**logs``. With an infinite power, only signs count."""

    factor: sp.Expr
    power: sp.Expr = sp.S.Zero
    logs: sp.Expr = sp.S.Zero


class FarOut:
    """As ``x`` grows without bound. ``sign`` gives the sign of a constant at the sample point."""

    def __init__(self, x: sp.Symbol, sign: Callable[[sp.Expr], int]) -> None:
        self._x, self._sign = x, sign
        self.conditions: list[sp.Basic] = []

    def limit(self, expr: sp.Expr) -> sp.Expr:
        # Terms that each have a limit need no conditions on which of them leads.
        if expr.is_Add and (total := sp.Add(*map(self.limit, expr.args))) is not sp.nan:
            return next((end for end in (sp.oo, -sp.oo) if end in total.args), total)
        return self._limit(self.leading(expr))

    def converges(self, expr: sp.Expr) -> bool:
        """Whether its integral does."""
        _, power, logs = self.leading(expr)
        return self._growth(Leading(sp.S.One, power + 1, logs + 1)) < 0

    def leading(self, expr: sp.Expr) -> Leading:
        x = self._x
        if not expr.has_free(x):
            return Leading(expr)
        if expr == x:
            return Leading(sp.S.One, sp.S.One)
        if expr.is_Add:
            return self._sum([self.leading(term) for term in expr.args])
        if expr.is_Mul:
            factors, powers, logs = zip(*map(self.leading, expr.args), strict=True)
            if sp.oo in powers and -sp.oo in powers:
                raise Undecided
            endless = [power for power in powers if power.is_infinite]
            return Leading(sp.Mul(*factors), sp.Add(*(endless or powers)), sp.Add(*logs))
        if expr.is_Pow and not expr.exp.has_free(x):
            (factor, power, logs), by = self.leading(expr.base), reveal(expr.exp)
            power *= self._side(by) if power.is_infinite else by
            return Leading(formed(sp.Pow, factor, expr.exp), power, logs * by)
        if expr.is_Pow and not expr.base.has_free(x):
            return self._exponential(self.leading(expr.exp * sp.log(expr.base)))
        if isinstance(cases := as_cases(expr), sp.Piecewise):
            return self.leading(next(branch for branch, case in cases.args if self._holds(case)))
        return self._function(expr)

    def _function(self, expr: sp.Expr) -> Leading:
        if not isinstance(expr, sp.Function) or any(a.has_free(self._x) for a in expr.args[:-1]):
            raise Undecided
        inside = self.leading(expr.args[-1])
        if isinstance(expr, sp.exp):
            return self._exponential(inside)
        if isinstance(expr, sp.log) and inside.power.is_finite and self._side(inside.power):
            return Leading(inside.power, logs=sp.S.One)
        end = self._limit(inside)
        if end is sp.oo and isinstance(expr, sp.erfc):
            return self._exponential(self.leading(-(expr.args[0] ** 2)))
        if end is sp.oo and isinstance(expr, sp.uppergamma) and self._side(inside.power) > 0:
            return Leading(sp.S.One, -sp.oo)
        if end is -sp.oo and isinstance(expr, sp.Ei) and self._side(inside.power) > 0:
            return Leading(-sp.S.One, -sp.oo)
        if isinstance(expr, _LEVELS_OFF) or (isinstance(expr, sp.log) and end.is_positive):
            return self._nonzero(Leading(expr.func(end)))
        raise Undecided

    def _exponential(self, exponent: Leading) -> Leading:
        if self._growth(exponent) <= 0:
            return Leading(sp.exp(self._limit(exponent)))
        if self._growth(exponent._replace(logs=exponent.logs - 1)) <= 0:
            raise Undecided
        return Leading(sp.S.One, self._side(exponent.factor) * sp.oo)

    def _sum(self, terms: list[Leading]) -> Leading:
        best = terms[0]
        for term in terms[1:]:
            if term.power == best.power and term.power.is_infinite:
                if self._side(term.factor) != self._side(best.factor):
                    raise Undecided
                continue
            ahead = self._growth(Leading(sp.S.One, term.power - best.power, term.logs - best.logs))
            if ahead:
                best = term if ahead > 0 else best
            else:
                best = self._nonzero(best._replace(factor=best.factor + term.factor))
        return best

    def _nonzero(self, term: Leading) -> Leading:
        if not self._side(term.factor):
            raise Undecided
        return term

    def _holds(self, case: sp.Basic) -> bool:
        sides = {x: self._side(self.leading(x.lhs - x.rhs).factor) for x in case.atoms(sp.Rel)}
        return case.xreplace({x: x.func(side, 0) for x, side in sides.items()}) is sp.true

    def _limit(self, term: Leading) -> sp.Expr:
        growth = self._growth(term)
        if growth > 0:
            return self._side(term.factor) * sp.oo
        return term.factor if growth == 0 else sp.S.Zero

    def _growth(self, term: Leading) -> int:
        return self._side(term.power) or self._side(term.logs)

    def _side(self, constant: sp.Expr) -> int:
        """The sign of a constant, which becomes a condition unless it is the same for all."""
        if constant == 0:
            return 0
        if not (side := self._sign(constant)):
            raise Undecided
        if not (side * constant).is_extended_positive:
            self.conditions.append(compare(sp.Gt, side * constant))
        return side


def limit_far_out(expr: sp.Expr, x: sp.Symbol, sign: Callable[[sp.Expr], int]) -> Checked | None:
    """The limit as x grows, under conditions that hold at the sample point; None if unknown.

    >>> x, a = sp.symbols("x a", positive=True)
    >>> found = limit_far_out(2 + x ** (1 - a) * sp.log(x), x, lambda e: sp.sign(e.subs(a, 3)))
    >>> found.expr, found.conditions
    (2, (a > 1,))
    """
    far = FarOut(x, sign)
    try:
        found = far.limit(sp.expand_mul(expr, deep=False))
    except Undecided:
        return None
    lemma = Lemma(TypedLimit(expr, x, sp.oo, sp.Symbol("-")), found)
    checked = Checked(found, tuple(far.conditions), lemmas=(lemma,) * expr.has(x))
    return None if found.has(sp.nan, sp.zoo) else checked
