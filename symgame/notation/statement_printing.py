"""How a statement is put together, which is the same in plain text and in LaTeX."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import sympy as sp

from symgame.notation.statements import (
    Binder,
    Bound,
    Chain,
    Conditional,
    Joined,
    Member,
    Negated,
    Property,
    Range,
    Statement,
)


class StatementPrinting(ABC):
    """The part of a printer that knows statements. The printer spells their words and terms."""

    # Each relation, "in", "not in", and the comma between variables.
    signs: ClassVar[Mapping[str, str]]

    @abstractmethod
    def doprint(self, expr: Any) -> str: ...

    @abstractmethod
    def words(self, text: str) -> str: ...

    @abstractmethod
    def bracket(self, text: str) -> str: ...

    @abstractmethod
    def integers(self, low: str, high: str) -> str:
        """The integers between two ends. An infinite end is empty."""

    def show(self, item: Statement | Sequence[Binder] | sp.Expr) -> str:
        """A statement, the variables of a quantifier, or a term."""
        match item:
            case Chain(sides, relations):
                rest = zip(relations, sides[1:], strict=True)
                links = (f" {self.signs[r]} {self.doprint(side)}" for r, side in rest)
                return self.doprint(sides[0]) + "".join(links)
            case Joined(every, ()):
                return self.words("true" if every else "false")
            case Joined(True, (Chain((a, x), (first,)), Chain((y, b), (second,)))) if x == y:
                return self.show(Chain((a, x, b), (first, second)))
            case Joined(every, parts):
                return self.words(" and " if every else " or ").join(map(self.part, parts))
            case Member(element, collection):
                return f"{self.doprint(element)} {self.signs['in']} {self._name(collection)}"
            case Negated(Member(element, collection)):
                return f"{self.doprint(element)} {self.signs['not in']} {self._name(collection)}"
            case Negated(inner):
                return self.words("not ") + self.bracket(self.show(inner))
            case Conditional(guard, then):
                supposed = self.part(guard) if isinstance(guard, Bound) else self.show(guard)
                return f"{self.words('if ')}{supposed}{self.words(' then ')}{self.show(then)}"
            case Bound(every, binders, body):
                opening = self.words("for all " if every else "exists ")
                return f"{opening}{self.show(binders)}{self.words(': ')}{self.show(body)}"
            case Property(level, at):
                return self.words(level) + self.bracket(self.doprint(at))
        return self._binders(item) if isinstance(item, Sequence) else self.doprint(item)

    def part(self, statement: Statement) -> str:
        """A statement as one of several that are joined."""
        text = self.show(statement)
        return self.bracket(text) if isinstance(statement, Joined | Conditional | Bound) else text

    def _name(self, name: str) -> str:
        return self.doprint(sp.Symbol(name))

    def _binders(self, binders: Sequence[Binder]) -> str:
        pieces = []
        for binder, after in zip(binders, [*binders[1:], None], strict=True):
            shared = after is not None and after.range == binder.range
            pieces.append(self._name(binder.name) + ("" if shared else self._range(binder.range)))
        return self.signs[","].join(pieces)

    def _range(self, span: Range) -> str:
        low, high = ("" if end is None else self.doprint(end) for end in (span.low, span.high))
        if span.integer:
            return f" {self.signs['in']} {self.integers(low, high)}"
        if low and high:
            return f" {self.signs['in']} {'[('[span.low_open]}{low}, {high}{'])'[span.high_open]}"
        if low:
            return f" {self.signs['>' if span.low_open else '>=']} {low}"
        return f" {self.signs['<' if span.high_open else '<=']} {high}" if high else ""
