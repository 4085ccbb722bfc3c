"""What a display sets: an expression, and the named parts in which it may be written."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symgame.notation.sizes import size
from symgame.notation.substitution import applied, put

_SHORT = 6


@dataclass(frozen=True)
class Part:
    """``call = body``, where the call is a symbol, or a function at its own parameters."""

    call: sp.Expr
    body: sp.Expr

    @property
    def name(self) -> str:
        return str(self.call.name)

    def calls_in(self, expr: sp.Basic) -> list[sp.Expr]:
        found = expr.atoms(AppliedUndef if self.call.args else sp.Symbol)
        return [call for call in found if call.name == self.name]

    def written_out(self, expr: sp.Basic) -> sp.Basic:
        """``expr`` with the body in place of each call."""
        if not self.call.args:
            return put(expr, {self.call: self.body})
        return expr.replace(self.call.func, partial(applied, sp.Lambda(self.call.args, self.body)))


@dataclass(frozen=True)
class Shown:
    """Mathematics before a page has set it.

    Attributes
    ----------
    expr
        An expression or a relation, or a statement if it is ``typed``.
    parts
        What the names in it stand for. A part uses only those after it.
    alone
        A form with fewer names, for where no other formula shares them.
    derived
        Whether it is ours to rewrite. What a user stated is printed as it stands.
    ascending
        Symbols that are known to be in this order.
    tag
        The label of a statement's display.
    """

    expr: Any
    parts: tuple[Part, ...] = ()
    alone: sp.Basic | None = None
    derived: bool = False
    ascending: tuple[sp.Symbol, ...] = ()
    typed: bool = False
    tag: str = ""

    def needs(self, expr: sp.Basic) -> Iterator[Part]:
        """The parts that ``expr`` names, and those that they name."""
        users = [expr]
        for part in self.parts:
            if any(map(part.calls_in, users)):
                users.append(part.body)
                yield part

    def with_values(self, values: Mapping[sp.Symbol, sp.Expr], whole: sp.Basic) -> "Shown":
        """With values put in, which make it ``whole``. What has become short loses its name."""
        plainly = Shown(whole, derived=self.derived, ascending=self.ascending)
        parts = tuple(Part(part.call, put(part.body, values)) for part in self.parts)
        expr, alone = (
            x if x is None else _by_sides(x, partial(put, values=values))
            for x in (self.expr, self.alone)
        )
        valued = Shown(expr, parts, alone, self.derived, self.ascending)
        while short := [
            x for x in valued.parts if size(x.body) <= _SHORT and not x.body.has(sp.erf)
        ]:
            valued = valued.without(short[-1])
        needed = list(valued.needs(valued.expr))
        if not needed or any(
            x.has(sp.nan, sp.zoo) for x in (valued.expr, *(p.body for p in needed))
        ):
            return plainly
        return valued

    def without(self, part: Part) -> "Shown":
        """The same with one part written out."""
        parts = tuple(Part(x.call, part.written_out(x.body)) for x in self.parts if x != part)

        def written(side: sp.Basic) -> sp.Basic:
            # The left side of the part's own definition keeps its name.
            return (
                side
                if side == part.call and self.expr.args[:1] == (side,)
                else part.written_out(side)
            )

        expr, alone = (x if x is None else _by_sides(x, written) for x in (self.expr, self.alone))
        return Shown(expr, parts, alone, self.derived, self.ascending)


@dataclass(frozen=True)
class Naming:
    """Finds, when asked, the named form of one ``equation``. It can serve no other by mistake."""

    equation: sp.Basic
    find: Callable[[], Shown]

    def __reduce__(self) -> tuple[Any, ...]:
        # SymPy would try to decide the equation on the way back.
        if isinstance(self.equation, sp.Eq):
            return _naming_of_sides, (*self.equation.args, self.find)
        return Naming, (self.equation, self.find)


def _naming_of_sides(left: sp.Expr, right: sp.Expr, find: Callable[[], Shown]) -> Naming:
    return Naming(sp.Eq(left, right, evaluate=False), find)


def derived(
    equation: sp.Basic, naming: Naming | None, ascending: tuple[sp.Symbol, ...] = ()
) -> Shown:
    """A derived equation as a page takes it."""
    found = naming.find() if naming and naming.equation == equation else Shown(equation)
    if naming and equation.has(sp.Piecewise):
        ascending = ascending or naming.find().ascending
    return replace(found, derived=True, ascending=ascending or found.ascending)


def _by_sides(expr: sp.Basic, change: Any) -> sp.Basic:
    if isinstance(expr, sp.Rel):
        return expr.func(*map(change, expr.args), evaluate=False)
    return change(expr)
