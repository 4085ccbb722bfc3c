"""An expression rewritten so that plain floating point can follow it, as exported code must."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, pairwise, product

import sympy as sp

from symgame.errors import NoAnswerError, SymgameError
from symgame.evaluation.kinks import without_kinked_functions
from symgame.evaluation.limits import converges, limit
from symgame.evaluation.peaks import landmarks
from symgame.evaluation.preparation import prepare
from symgame.evaluation.to_mpmath import to_mpmath
from symgame.notation.inverse import Inverse
from symgame.notation.programs.languages import Language
from symgame.notation.programs.program_writer import Check, Quadrature, program
from symgame.notation.sizes import bits
from symgame.notation.substitution import put
from symgame.notation.text import text
from symgame.runtime.effort import GaveUp
from symgame.runtime.worker import isolated

Point = Mapping[sp.Symbol, sp.Expr]

_DIGITS = 17
_EXACT_BITS = 30
_CALLS = 3_000_000
_SHARES = (sp.Rational(2, 7), sp.Rational(9, 17), sp.Rational(10, 13))
_SAMPLES = 27
_NOT_FINITE = (sp.nan, sp.zoo, sp.oo, -sp.oo)


def nearest(number: sp.Expr) -> sp.Expr:
    """A constant as a short fraction, or else as the float that is nearest to it."""
    if number.is_infinite or (number.is_Rational and bits(number) <= _EXACT_BITS):
        return number
    value = to_mpmath(number, (), _DIGITS)()
    if abs(value) != float("inf") and value and not 1e-307 < abs(value) < 1e308:
        raise NoAnswerError(f"the constant {value} is beyond floating point. Use mpmath().")
    return sp.Float(str(value), _DIGITS) if abs(value) != float("inf") else sp.sympify(value)


def in_floats(expr: sp.Basic, rounded_roots: bool) -> sp.Basic:
    """With constants worked out, and integrals cut at their kinks and peaks.

    With ``rounded_roots``, a difference under a root is known to be negative only by rounding.
    """

    def visit(node: sp.Basic) -> sp.Basic:
        if node is sp.nan or node.is_Symbol:
            return node
        if isinstance(node, sp.Expr) and not node.free_symbols and not isinstance(node, sp.Lambda):
            return nearest(node)
        if isinstance(node, sp.Integral):
            *inner, (x, low, high) = node.limits
            body = sp.Integral(node.function, *inner) if inner else node.function
            marks = [mark for mark in landmarks(body, x).points if not mark.has(sp.I)]
            return Quadrature(sp.Lambda(x, visit(body)), *map(visit, (low, high, *marks)))
        if isinstance(node, Inverse):
            rule, level, low, high = node.args
            if high != sp.oo or not low.is_finite:
                raise NoAnswerError("this inverse cannot be exported. Use mpmath() or numpy().")
            return Inverse(sp.Lambda(rule.variables, visit(rule.expr)), visit(level), low, high)
        if isinstance(node, sp.Piecewise):
            rows = ((visit(value), visit(test)) for value, test in node.args)
            return sp.Piecewise(*rows, evaluate=False)
        if isinstance(node, sp.Rel):
            return node.func(*map(visit, node.args), evaluate=False)
        if node.is_Add or node.is_Mul:
            fixed, moving = sp.utilities.sift(node.args, lambda x: not x.free_symbols, binary=True)
            return node.func(nearest(node.func(*fixed)), *map(visit, moving))
        if (
            rounded_roots
            and node.is_Pow
            and not node.exp.is_integer
            and node.base.has(sp.Add, sp.log)
        ):
            return sp.Pow(sp.Abs(visit(node.base), evaluate=False), visit(node.exp), evaluate=False)
        return node.func(*map(visit, node.args)) if node.args else node

    return visit(expr)


@dataclass(frozen=True)
class Ends:
    """The ranges of a formula's arguments, and what the formula is at their ends."""

    args: Sequence[sp.Symbol]
    domain: Mapping[sp.Symbol, tuple[sp.Expr, sp.Expr]]
    ascending: Sequence[sp.Symbol]

    def spelled_out(self, expr: sp.Expr) -> sp.Expr:
        """``expr`` with a case for each end at which it reads 0/0, 0*oo or the like.

        The case is the limit there. It is nan if none is found that agrees with `to_mpmath`.
        """
        expr = without_kinked_functions(prepare(expr, self.args))
        return self._cases(expr, {}, to_mpmath(expr, self.args, _DIGITS, domain=self.domain))

    def _cases(self, expr: sp.Expr, fixed: Point, truth: Callable[..., object]) -> sp.Expr:
        cases = []
        for x in (x for x in self.args if x in self.domain and x not in fixed):
            for end, side in zip(self.domain[x], (1, -1), strict=True):
                # Only a threshold can be at infinity, and it takes along those beyond it.
                if end.is_infinite and x not in self.ascending:
                    continue
                moved = [y for y in self._dragged(x, side) if y not in fixed]
                there = {**fixed, **dict.fromkeys(moved, end)}
                singular = x in expr.free_symbols and _is_singular(expr, x, end)
                # Rounding would spoil a zero at an end; and where ends meet, limits may differ.
                doubtful = end.is_finite and (len(self.args) == 1 or end in fixed.values())
                if not (singular or doubtful) or not next(self._points(there), None):
                    continue
                value = expr
                for y in moved:
                    value = _toward(value, y, end, side)
                checked = self._checked(value, there, truth)
                if singular or checked != value or len(self.args) == 1:
                    test = sp.Eq(x, end, evaluate=False)
                    cases.append((self._cases(checked, there, truth), test))
        return sp.Piecewise(*cases, (expr, True), evaluate=False) if cases else expr

    def _dragged(self, x: sp.Symbol, side: int) -> list[sp.Symbol]:
        """The arguments that are at an end if x is, from the outermost to x."""
        inward = list(self.ascending)[::side]
        return inward[: inward.index(x) + 1] if x in inward else [x]

    def _points(self, fixed: Point) -> Iterator[dict[sp.Symbol, sp.Expr]]:
        """Points inside the domain, but for the arguments that are fixed."""

        def inside(x: sp.Symbol) -> list[sp.Expr]:
            low, high = self.domain.get(x, (sp.S.Zero, sp.S.One))
            return [low + share * (high - low if high.is_finite else 3) for share in _SHARES]

        for numbers in product(*([fixed[x]] if x in fixed else inside(x) for x in self.args)):
            point = dict(zip(self.args, numbers, strict=True))
            pairs = pairwise(self.ascending)
            if all(point[a] < point[b] or fixed.get(a, a) == fixed.get(b) for a, b in pairs):
                yield point

    def _checked(self, value: sp.Expr, fixed: Point, truth: Callable[..., object]) -> sp.Expr:
        found = []
        for point in islice(self._points(fixed), _SAMPLES):
            try:
                wanted = sp.sympify(truth(*point.values()))
            except SymgameError:
                return sp.nan
            found.append(_agrees(put(value, point), wanted))
            if len(fixed) == len(self.args) and not found[0]:
                return wanted if wanted.is_infinite else sp.Float(wanted, _DIGITS)
        return value if all(found) else sp.nan


def _agrees(value: sp.Expr, wanted: sp.Expr) -> bool:
    if wanted.is_infinite or value.has(sp.nan, sp.zoo):
        return bool(value == wanted)
    with suppress(SymgameError):
        return bool(abs(nearest(value) - wanted) <= 1e-13 * abs(wanted))
    return False


def _is_singular(expr: sp.Expr, x: sp.Symbol, end: sp.Expr) -> bool:
    if end.is_infinite:
        return True
    for node in expr.atoms(sp.Integral):
        t, *ends = node.limits[-1]
        if x in ends and _is_singular(node.function, t, end):
            return True
    plain = (
        y for y in expr.atoms(sp.Pow, sp.Function) if not y.has(sp.Piecewise, sp.Integral, Inverse)
    )
    return any(put(node, {x: end}).has(*_NOT_FINITE) for node in plain) or any(
        put(node.base, {x: end}) == 0 for node in expr.atoms(sp.Pow) if node.exp.is_negative
    )


def _toward(expr: sp.Basic, x: sp.Symbol, end: sp.Expr, side: int) -> sp.Basic:
    """The limit, taken part by part where that leaves nothing undecided; else nan."""
    if x not in expr.free_symbols or expr == x:
        return end if expr == x else expr
    if isinstance(expr, sp.Piecewise):
        rows = [(value, put(test, {x: end})) for value, test in expr.args]
        return sp.Piecewise(*((_toward(a, x, end, side), b) for a, b in rows if b is not sp.false))
    if isinstance(expr, sp.Integral):
        t, *ends = expr.limits[-1]
        known = x in ends and expr.function.free_symbols == {t} and end.is_finite
        diverges = known and converges(expr.function, t, end, side) is False
        return sp.oo if diverges else put(expr, {x: end})
    opaque = expr.has(sp.Piecewise, sp.Integral, Inverse)
    if expr.free_symbols == {x} and not opaque and (found := limit(expr, x, end, side)) is not None:
        return found
    parts = [_toward(arg, x, end, side) for arg in expr.args]
    if isinstance(expr, Inverse) and parts[1] == sp.oo:
        return parts[3]
    if expr.is_Mul and expr.has(sp.Integral) and 0 in parts:
        # A weight that vanishes usually beats the integral that diverges. The caller checks it.
        return sp.S.Zero
    if not any(part.has(sp.nan) for part in parts):
        whole = expr.func(*parts)
        endless = sum(_is_endless(part) for part in parts)
        undecided = (expr.is_Add and endless > 1) or (expr.is_Mul and endless and 0 in parts)
        if not undecided and not whole.has(sp.nan, sp.zoo, sp.AccumBounds):
            return whole
    if not opaque:
        with suppress(GaveUp, NotImplementedError):
            found = isolated(sp.limit, expr, x, end, "+" if side > 0 else "-", calls=_CALLS)
            return sp.nan if found.has(sp.Limit, sp.AccumBounds, sp.I) else found
    return sp.nan


def _is_endless(expr: sp.Basic) -> bool:
    args = () if isinstance(expr, sp.Integral | Inverse) else expr.args
    return expr in (sp.oo, -sp.oo) or any(map(_is_endless, args))


def exported(
    language: Language,
    name: str,
    expr: sp.Expr,
    ends: Ends,
    conditions: Sequence[sp.Basic],
    comments: Sequence[str],
) -> str:
    """A function of ``ends.args`` that refuses what is outside the domain or the conditions."""
    derived = bool(ends.domain)
    checks = []
    for x in (x for x in ends.args if x in ends.domain):
        low, high = ends.domain[x]
        closed = bool(high.is_finite or x in ends.ascending)
        above = (sp.Le if low.is_finite else sp.Lt)(nearest(low), x, evaluate=False)
        below = (sp.Le if closed else sp.Lt)(x, nearest(high), evaluate=False)
        span = f"{'[' if low.is_finite else '('}{text(low)}, {text(high)}{']' if closed else ')'}"
        checks.append(Check((above, below), f"{x} must be in {span}"))
    for a, b in pairwise(ends.ascending):
        checks.append(Check((sp.Le(a, b, evaluate=False),), f"{a} must not be greater than {b}"))
    for case in conditions:
        # As in `guard`, the edge of an inequality is let through.
        if isinstance(case, sp.Rel) and case.free_symbols and not isinstance(case, sp.Ne):
            gap = in_floats(ends.spelled_out(case.lhs - case.rhs), derived)
            test = {">": sp.Ge, "<": sp.Le, "=": sp.Eq}[case.rel_op[0]](gap, 0, evaluate=False)
            checks.append(Check((test,), f"the formula holds only where {text(case)}"))
    body = in_floats(ends.spelled_out(expr), derived)
    return program(language, name, ends.args, body, checks, comments)
