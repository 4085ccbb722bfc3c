"""Definite integrals in closed form, where one can be found and passes every check."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import sympy as sp

from symgame.closed_forms.antiderivatives import candidates
from symgame.closed_forms.checks import (
    Checked,
    Lemma,
    blamed,
    compare,
    has_limit,
    is_antiderivative,
    is_finite,
    may_jump,
    requirements,
)
from symgame.closed_forms.conditional_pieces import split
from symgame.closed_forms.leading_terms import limit_far_out
from symgame.closed_forms.real_forms import real_forms, with_exact_zeros
from symgame.closed_forms.sample_values import NotReal, Point, Setting, holds, value
from symgame.closed_forms.tidy import tidy
from symgame.evaluation.likely_limits import likely_limit
from symgame.evaluation.nodes import NOT_FINITE
from symgame.notation.calculus_terms import TypedIntegral, TypedLimit
from symgame.notation.decimals import reveal
from symgame.notation.many_cases import integral
from symgame.notation.sizes import size
from symgame.notation.substitution import put
from symgame.runtime.effort import OutOfSteps, in_steps, remembered

_CHECK_STEPS = 30_000
_LONGEST = 260
_MOST_INTEGRANDS = 256
_NOT_FOUND = "no closed form was found"
_TOO_SLOW = "the search for a closed form was cut short"
_REJECTED = "no closed form that was found passed its checks"
_UNTIDY = "its closed form is too long to be of use"


class _Kept(Exception):
    """The integral stays as it is, for the reason given."""


@dataclass(frozen=True)
class _Piece:
    """An antiderivative that is right between two edges."""

    form: sp.Expr
    low: sp.Expr
    high: sp.Expr
    conditions: tuple[sp.Basic, ...]


class Integrator:
    """Integrates in one setting, and checks each antiderivative once.

    >>> x, v = sp.symbols("x v", positive=True)
    >>> integrator = Integrator(Setting({}, ({v: sp.S.One},), frozenset({v})))
    >>> integrator.definite(1 / (3 - x), x, v, 2, span=(0, 2)).expr
    log(3 - v)
    """

    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        self._known = remembered(_MOST_INTEGRANDS)(self._pieces_or_reason)

    def definite(
        self,
        integrand: sp.Expr,
        x: sp.Symbol,
        low: sp.Expr,
        high: sp.Expr,
        span: tuple[sp.Expr, sp.Expr] | None = None,
    ) -> Checked:
        """The integral from low to high, which lie in ``span``; or the Integral, with a note."""
        low, high, *ends = map(sp.S, (low, high, *(span or (low, high))))
        if low == high or integrand == 0:
            return Checked(sp.S.Zero)
        constant, moving = integrand.as_independent(x, as_Add=False)
        if not moving.has_free(x):
            return Checked(integrand * (high - low))
        try:
            pieces, conditions = self._pieces(moving, x, *ends)
            conditions = [*conditions, *(case for piece in pieces for case in piece.conditions)]
            closed = self._difference(pieces, x, low, high, conditions)
        except _Kept as kept:
            reason = str(kept)
        except (NotReal, ArithmeticError, ValueError, NotImplementedError):
            # SymPy could not compare or rewrite some part. The Integral itself is always right.
            reason = _NOT_FOUND
        else:
            stated = (case for case in dict.fromkeys(conditions) if case is not sp.true)
            lemma = self._lemma(TypedIntegral(moving, (x, low, high)), closed, pieces)
            return Checked(constant * closed, tuple(stated), lemmas=(lemma,))
        note = f"An integral is left as it stands, and is evaluated numerically: {reason}."
        return Checked(constant * integral(moving, (x, low, high)), notes=(note,))

    def _lemma(self, whole: sp.Expr, closed: sp.Expr, pieces: list[_Piece]) -> Lemma:
        """An integral that diverges has no value, so it is its limit that is infinite."""
        body, (x, low, high) = whole.args
        if closed.is_infinite:
            end = sp.Dummy("end", real=True)
            at_low = low == pieces[0].low and self._at(pieces[0], x, low, []).is_infinite
            span, point, side = ((end, high), low, "+") if at_low else ((low, end), high, "-")
            whole = TypedLimit(TypedIntegral(body, (x, *span)), end, point, sp.Symbol(side))
        return Lemma(whole, closed, tuple(sp.Lambda(x, piece.form) for piece in pieces))

    def _pieces(
        self, integrand: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr
    ) -> tuple[list[_Piece], list[sp.Basic]]:
        known = self._known(integrand, x, low, high)
        if isinstance(known, str):
            raise _Kept(known)
        return known

    def _pieces_or_reason(self, *key: sp.Expr) -> tuple[list[_Piece], list[sp.Basic]] | str:
        try:
            return self._search(*key)
        except _Kept as reason:
            return str(reason)

    def _search(
        self, integrand: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr
    ) -> tuple[list[_Piece], list[sp.Basic]]:
        if integrand.has(sp.Integral) or size(integrand) > _LONGEST:
            raise _Kept(_NOT_FOUND)
        parts = split(integrand, x, low, high, self.setting)
        if parts is None or self._restricts_variables(parts.conditions):
            raise _Kept(_NOT_FOUND)
        pieces = [
            self._piece(formula, x, a, b, parts.conditions)
            for formula, (a, b) in zip(parts.formulas, pairwise(parts.edges), strict=True)
        ]
        return pieces, parts.conditions

    def _restricts_variables(self, conditions: Iterable[sp.Basic]) -> bool:
        return any(case.free_symbols & self.setting.variables for case in conditions)

    def _piece(
        self, integrand: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, given: list[sp.Basic]
    ) -> _Piece:
        reason = _NOT_FOUND
        for found in candidates(integrand, x, self.setting.sign):
            if found is None:
                reason = _TOO_SLOW
                continue
            for form in real_forms(found, x, low, high, self.setting):
                # x**(1 - r)/(1 - r) at r = 1: the value at hand needs a form of its own.
                if special := self._fixed(blamed(form, self.setting.values), integrand):
                    cases = [sp.Eq(*pair, evaluate=False) for pair in special.items()]
                    piece = self._piece(put(integrand, special), x, low, high, given + cases)
                    return _Piece(piece.form, low, high, (*cases, *piece.conditions))
                needs = [case for case in requirements(form) if not case.has_free(x)]
                if size(form) > _LONGEST // 2 + 2 * size(integrand):
                    reason = _UNTIDY
                elif (
                    not self._restricts_variables(needs)
                    and not may_jump(form, integrand, x)
                    and self._passes(form, integrand, x, (low, high), given + needs)
                ):
                    return _Piece(form, low, high, tuple(needs))
                else:
                    reason = _REJECTED
        raise _Kept(reason)

    def _fixed(self, symbols: set[sp.Symbol], expr: sp.Expr) -> Point:
        return {s: self.setting.values[s] for s in sorted(symbols & expr.free_symbols, key=str)}

    def _points(self, conditions: list[sp.Basic], *exprs: sp.Expr) -> Iterator[Point]:
        """The first point, and those others at which the conditions hold."""
        fixed = {case.lhs: case.rhs for case in conditions if isinstance(case, sp.Eq)}
        first, *others = self.setting.fixing(fixed).distinct(*exprs)
        yield first
        yield from (point for point in others if all(holds(case, point) for case in conditions))

    def _passes(
        self,
        form: sp.Expr,
        integrand: sp.Expr,
        x: sp.Symbol,
        ends: tuple[sp.Expr, sp.Expr],
        conditions: list[sp.Basic],
    ) -> bool:
        def meaningful(point: Point) -> bool:
            """Varying a constant may move a pole into the interval, or its ends past each other."""
            try:
                low, high = (put(end, point) for end in ends)
                places = (
                    self.setting.between(low, high, sp.Rational(k, 1000)) for k in (1, 499, 999)
                )
                signs = [
                    [holds(case, {**point, x: at}) for case in requirements(integrand)]
                    + [value(integrand, {**point, x: at}) is not None]
                    for at in places
                ]
                return all(map(all, signs)) and (
                    high is sp.oo or bool(value(high - low, point) > 0)
                )
            except NotReal:
                return False

        def check() -> bool:
            first, *others = self._points(conditions, form, integrand, *ends)
            points = [first, *filter(meaningful, others)]
            return all(
                is_antiderivative(form, integrand, x, ends, point, self.setting.scale)
                for point in points
            )

        try:
            return in_steps(_CHECK_STEPS, check)
        except OutOfSteps:
            return False

    def _difference(
        self,
        pieces: list[_Piece],
        x: sp.Symbol,
        low: sp.Expr,
        high: sp.Expr,
        conditions: list[sp.Basic],
    ) -> sp.Expr:
        """The antiderivative at high less that at low. What this assumes joins ``conditions``."""
        # Each piece starts where the last one ended, so that the whole is continuous.
        shifts = [sp.S.Zero]
        for before, after in pairwise(pieces):
            left, right = (self._at(piece, x, after.low, conditions) for piece in (before, after))
            shifts.append(shifts[-1] + left - right)

        def branches(place: sp.Expr) -> list[tuple[sp.Expr, sp.Basic]]:
            for index, edge in ((0, pieces[0].low), (-1, pieces[-1].high)):
                if place == edge:
                    return [
                        (self._at(pieces[index], x, place, conditions) + shifts[index], sp.true)
                    ]
            return [
                (
                    reveal(put(piece.form, {x: place})) + shift,
                    piece is pieces[-1] or place <= piece.high,
                )
                for piece, shift in zip(pieces, shifts, strict=True)
            ]

        upper, lower = branches(high), branches(low)
        if len(upper) > 1 and len(lower) > 1:
            whole = [tidy(sp.Piecewise(*side), self.setting) for side in (upper, lower)]
            return whole[0] - whole[1]
        cases = [(a - b, p if len(upper) > 1 else q) for a, p in upper for b, q in lower]
        closed = tidy(sp.Piecewise(*cases), self.setting)
        if closed.has(sp.nan, sp.zoo) or (closed.has(*NOT_FINITE) and len(cases) > 1):
            raise _Kept(_REJECTED)
        return next((limit for limit in (sp.oo, -sp.oo) if limit in closed.args), closed)

    def _at(self, piece: _Piece, x: sp.Symbol, end: sp.Expr, conditions: list[sp.Basic]) -> sp.Expr:
        """The antiderivative's limit at one of its own edges."""
        other = piece.high if end == piece.low else piece.low
        values, scale = self.setting.values, self.setting.scale

        def tends_to(limit: sp.Expr, cases: list[sp.Basic]) -> bool:
            points = self._points(conditions + cases, piece.form, end, other)
            return all(has_limit(piece.form, x, end, other, limit, at, scale) for at in points)

        if end is sp.oo:
            found = limit_far_out(piece.form, x, self.setting.sign)
            if found is not None and tends_to(found.expr, list(found.conditions)):
                conditions += found.conditions
                return found.expr
            # With a symbol in an exponent, the limit for typical values is not that for all.
            powers = (power.exp for power in piece.form.atoms(sp.Pow, sp.exp))
            plain, culprits = piece.form, values.keys() & sp.Tuple(*powers).free_symbols
        else:
            plain = with_exact_zeros(reveal(put(piece.form, {x: end})), self.setting.points[0])
            culprits = blamed(plain, values)
        if (
            end is not sp.oo
            and is_finite(plain, values)
            and has_limit(piece.form, x, end, other, plain, self.setting.points[0], scale)
        ):
            for case in requirements(plain):
                if not self._restricts_variables([case]):
                    exact = put(case.lhs, values) == put(case.rhs, values)
                    conditions.append(case.weak if exact else case)
            # 0**(k - 1) is zero for the k at hand.
            zeros = [z for z in plain.atoms(sp.Pow) if z.base == 0 and self.setting.sign(z.exp) > 0]
            conditions += [compare(sp.Gt, zero.exp) for zero in zeros]
            return plain.xreplace(dict.fromkeys(zeros, sp.S.Zero))
        # log(A) at A = 0: fix as few symbols as will give a limit.
        for symbols in (
            culprits,
            values.keys() & (plain.free_symbols | piece.form.free_symbols),
        ):
            fixed = {symbol: values[symbol] for symbol in sorted(symbols, key=str)}
            cases = [sp.Eq(*pair, evaluate=False) for pair in fixed.items()]
            side = 1 if end == piece.low else -1
            limit = likely_limit(put(piece.form, fixed), x, put(end, fixed), side)
            if limit is not None and tends_to(limit, cases):
                conditions += cases
                return limit
        raise _Kept(_REJECTED)
