"""Nested sentences with mathematics in them. They are typeset only when somebody looks."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import sympy as sp

from symgame.notation.display import Bullets, Math
from symgame.notation.latex import latex
from symgame.notation.sizes import bits
from symgame.proof.condition_text import describe, sides
from symgame.proof.kernel.conditions import Condition, Every, Sign, Some, Valued
from symgame.proof.kernel.operators import Equals
from symgame.proof.wording import beside, readable, shown

Part: TypeAlias = str | sp.Basic | Condition

_LONGEST_TYPESET_BITS = 300


class Line(NamedTuple):
    depth: int
    parts: tuple[Part, ...]


@dataclass(frozen=True)
class Outline:
    """Lines, and the names of the variables, which no constant may print as."""

    lines: tuple[Line, ...]
    names: frozenset[str]

    def texts(self) -> tuple[str, ...]:
        """Plain text, indented by two spaces a level."""
        with beside(self.names):
            return tuple("  " * depth + "".join(map(_plain, parts)) for depth, parts in self.lines)

    def bullets(self) -> Bullets:
        with beside(self.names):
            items = [tuple(piece for p in parts for piece in _inline(p)) for _, parts in self.lines]
        return Bullets(items, [line.depth for line in self.lines])


def _plain(part: Part) -> str:
    if isinstance(part, Sign | Valued | Every | Some):
        return describe(part)
    return part if isinstance(part, str) else shown(part)


def _inline(part: Part) -> Iterator[str | Math]:
    if isinstance(part, Every | Some) and part.parts:
        for index, inner in enumerate(part.parts):
            yield "" if not index else " and " if isinstance(part, Every) else " or "
            yield from ("(", *_inline(inner), ")") if isinstance(inner, Some) else _inline(inner)
        return
    formula = part
    if isinstance(part, Sign):
        left, operator, right = sides(part)
        formula = sp.Rel(left, right, operator, evaluate=False)
    if isinstance(part, Valued) and isinstance(part.expr, Equals) and part.wanted:
        formula = sp.Eq(*part.expr.args, evaluate=False)
    is_typeset = isinstance(formula, sp.Basic) and bits(formula) <= _LONGEST_TYPESET_BITS
    yield Math(latex(readable(formula)), _plain(part)) if is_typeset else _plain(part)
