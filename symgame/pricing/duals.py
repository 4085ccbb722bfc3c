"""The search's terms at high precision, as numbers that carry their gradient."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from symgame.evaluation.to_mpmath import raw_mpmath
from symgame.pricing.floats import Array
from symgame.pricing.terms import Pins, Term, Terms


class Dual:
    """A value, and its derivative by each variable that it depends on."""

    __slots__ = ("gradient", "value")

    def __init__(self, value: Any, gradient: dict[int, Any] | None = None) -> None:
        self.value = value
        self.gradient = gradient or {}

    def __add__(self, other: Any) -> "Dual":
        other = _dual(other)
        gradient = dict(self.gradient)
        for index, slope in other.gradient.items():
            gradient[index] = gradient[index] + slope if index in gradient else slope
        return Dual(self.value + other.value, gradient)

    def __neg__(self) -> "Dual":
        return Dual(-self.value, {index: -slope for index, slope in self.gradient.items()})

    def __sub__(self, other: Any) -> "Dual":
        return self + -_dual(other)

    def __abs__(self) -> "Dual":
        return -self if self.value < 0 else self

    def __mul__(self, other: Any) -> "Dual":
        other = _dual(other)
        return _chain(self.value * other.value, [(other.value, self), (self.value, other)])

    def __truediv__(self, other: Any) -> "Dual":
        other = _dual(other)
        ratio = self.value / other.value
        return _chain(ratio, [(1 / other.value, self), (-ratio / other.value, other)])


def _dual(x: Any) -> Dual:
    return x if isinstance(x, Dual) else Dual(x)


def _chain(value: Any, parts: list[tuple[Any, Dual]]) -> Dual:
    gradient: dict[int, Any] = {}
    for partial, inner in parts:
        for index, slope in inner.gradient.items() if partial else ():
            change = partial * slope
            gradient[index] = gradient[index] + change if index in gradient else change
    return Dual(value, gradient)


class Duals:
    """Evaluates a term by name on arrays of `Dual`, at the precision of ``ctx``."""

    def __init__(self, terms: Terms, ctx: Any) -> None:
        self.terms, self.ctx = terms, ctx
        self._codes: dict[tuple[Term, tuple[int, ...]], Callable[..., list[Any]]] = {}
        self.set_digits(ctx.dps)

    def set_digits(self, digits: int) -> None:
        self.ctx.dps = digits
        self._known: dict[Any, list[Any]] = {}
        self.start, self.end = self.number(self.terms.start), self.number(self.terms.end)
        self.kinks = [self.number(kink) for kink in self.terms.kinks]

    def number(self, exact: sp.Expr) -> Any:
        return self.ctx.mpf(exact.n(self.ctx.dps + 10)._mpf_) if exact else self.ctx.zero

    def __call__(self, name: str, *args: Array) -> Array:
        values: Array = np.frompyfunc(lambda *x: self._one(name, x), len(args), 1)(*args)
        return values

    def _one(self, name: str, args: tuple[Dual, ...]) -> Dual:
        moving = tuple(index for index, arg in enumerate(args) if arg.gradient)
        point = tuple(arg.value for arg in args)
        # Most terms are unchanged when one threshold moves.
        key = name, moving, point
        if key not in self._known:
            values = self._partials(name, moving, list(point))
            if not all(map(self.ctx.isfinite, values)):
                values = self._partials(name, moving, self._just_inside(name, point))
            self._known[key] = values
        value, *partials = self._known[key]
        return _chain(value, [(p, args[index]) for p, index in zip(partials, moving, strict=True)])

    def _just_inside(self, name: str, point: tuple[Any, ...]) -> list[Any]:
        """A closed form may have only a limit at an end of the support."""
        count = len(point) - self.terms[name].priced
        inset = 16 * self.ctx.eps * max(abs(self.start), abs(self.end))
        inside = [min(max(x, self.start + inset), self.end - inset) for x in point[:count]]
        return [*inside, *point[count:]]

    def _partials(self, name: str, moving: tuple[int, ...], point: list[Any]) -> list[Any]:
        term = self.terms[name]
        count = len(point) - term.priced
        signs = [self.terms.sign if index < count else 1 for index in range(len(point))]
        types = [sign * x for sign, x in zip(signs, point, strict=True)]
        derived = tuple(index for index in moving if _is_differentiable(term, index))
        ends = self.start, self.end
        fixed = [i for i in range(count) if i not in moving and point[i] in ends]
        pins = tuple((i, ends.index(point[i])) for i in fixed)
        value, *slopes = self._code(name, derived, pins)(*types)
        partials = dict(zip(derived, slopes, strict=True))
        for index in set(moving) - set(derived):
            partials[index] = self._difference(self._code(name, (), pins), types, index)
        return [value, *(signs[index] * partials[index] for index in moving)]

    def _difference(self, code: Callable[..., Any], point: list[Any], i: int) -> Any:
        """A central difference, taken with the extra digits that it loses."""
        step = self.ctx.sqrt(self.ctx.eps) * (self.end - self.start)
        with self.ctx.extraprec(self.ctx.prec // 2):
            up, down = (code(*point[:i], point[i] + h, *point[i + 1 :])[0] for h in (step, -step))
        return (up - down) / (2 * step)

    def _code(self, name: str, moving: tuple[int, ...], pins: Pins) -> Callable[..., list[Any]]:
        term = self.terms.pinned(name, pins)
        if (term, moving) not in self._codes:
            exprs = [term.expr, *(_derivative(term, index) for index in moving)]
            self._codes[term, moving] = raw_mpmath(exprs, term.args, self.ctx)
        return self._codes[term, moving]


@lru_cache(maxsize=512)
def _derivative(term: Term, index: int) -> sp.Expr:
    slope = term.expr.diff(term.args[index])
    return slope.replace(sp.DiracDelta, lambda *_: sp.S.Zero)


@lru_cache(maxsize=512)
def _is_differentiable(term: Term, index: int) -> bool:
    """Differentiating under an integral sign goes wrong where h has a kink or a singular end."""
    integrals = term.expr.atoms(sp.Integral)
    return not any(
        term.args[index] in integral.function.free_symbols - set(integral.variables)
        for integral in integrals
    )
