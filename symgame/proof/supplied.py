"""The hypotheses of a definition that is called on the variable of an operator of calculus.

They cannot be assumed of that variable. They become hypotheses on its ends, or they are proved.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import sympy as sp

from symgame.errors import InputError
from symgame.notation.text import text
from symgame.proof.claim_reading import as_shown, unsimplified
from symgame.proof.engine import decide
from symgame.proof.kernel.binding import replaced

_STEPS = 20_000


class Requirement(NamedTuple):
    """A comparison that ``source`` needs. At an edge it may also hold with equality."""

    source: str
    left: sp.Expr
    operator: str
    right: sp.Expr
    is_edge: bool = False

    @property
    def key(self) -> tuple[sp.Expr, str]:
        """The same as a comparison with zero, with no < in it."""
        gap = _simplified(self.left) - _simplified(self.right)
        return -gap if "<" in self.operator else gap, self.operator.replace("<", ">")

    @property
    def is_trivial(self) -> bool:
        gap, operator = self.key
        return bool(gap.is_Rational and sp.Rel(gap, 0, ">=" if self.is_edge else operator))

    def at(self, x: sp.Symbol, place: sp.Expr, *, strict: bool) -> "Requirement":
        left, right = (replaced(side, {x: place}, unsimplified) for side in (self.left, self.right))
        operator = "!=" if self.operator == "!=" else self.operator[0] + "=" * (not strict)
        return Requirement(self.source, left, operator, right, self.is_edge and strict)


def as_condition(need: Requirement) -> sp.Basic:
    return sp.Rel(need.left, need.right, need.operator, evaluate=False)


def outside(
    operator: sp.Expr, needs: Sequence[Requirement], standing: Sequence[sp.Basic]
) -> Iterator[Requirement]:
    """Enough for the ``needs`` to hold wherever the operator looks at its body."""
    is_ranged = isinstance(operator, sp.Integral | sp.Sum)
    x, *ends = operator.args[1] if is_ranged else operator.args[1:3]
    found, hard = [], []
    for need in needs:
        gap, comparison = need.key
        if not gap.has_free(x):
            found.append(need)
        elif comparison == "==":
            raise _refusal(need, operator, x, "so it says nothing of other values")
        elif not is_ranged and ends[0].is_finite is not False and not _meets(need, x, ends[0]):
            # What holds strictly at a point holds beside it.
            found.append(need.at(x, ends[0], strict=True)._replace(is_edge=False))
        elif comparison == "!=" or not (slope := gap.diff(x)).is_Rational:
            hard.append(need)
        elif not is_ranged:
            point, sides = ends[0], operator.args[3].name if operator.args[3:] else "+-"
            ways = [sp.sign(point)] if point.is_infinite else [int(f"{s}1") for s in sides]
            if any(slope * way < 0 for way in ways):
                side = "left" if slope < 0 else "right"
                fix = "" if point.is_infinite else f". Take a limit from the {side}"
                raise _refusal(need, operator, x, f"which fails beside {text(point)}{fix}")
        else:
            # A straight line is least at an end, which counts for nothing in an integral.
            strict = isinstance(operator, sp.Sum) and comparison == ">"
            if any(end.is_infinite and slope * sp.sign(end) < 0 for end in ends):
                raise _refusal(need, operator, x, "which fails far out")
            found += [need.at(x, end, strict=strict) for end in ends if not end.is_infinite]
    for need in hard:
        if not (
            is_ranged and _holds_between(need, x, ends, [*standing, *map(as_condition, found)])
        ):
            raise _refusal(need, operator, x, "which could not be shown")
    yield from found


def _meets(need: Requirement, x: sp.Symbol, point: sp.Expr) -> bool:
    return bool(need.at(x, point, strict=True).key[0] == 0)


def _holds_between(
    need: Requirement, x: sp.Symbol, ends: Sequence[sp.Expr], given: Sequence[sp.Basic]
) -> bool:
    inside = sp.Dummy("x", real=True)
    low, high = ends
    ranges = [[sp.Lt(low, inside), sp.Lt(inside, high)], [sp.Lt(high, inside), sp.Lt(inside, low)]]
    claim = as_condition(need.at(x, inside, strict=not need.is_edge and "=" not in need.operator))
    verdicts = (decide(claim, [*given, *within], steps=_STEPS) for within in ranges)
    return all(verdict.status in ("proved", "contradictory") for verdict in verdicts)


def _refusal(need: Requirement, operator: sp.Expr, x: sp.Symbol, why: str) -> InputError:
    point = operator.args[2] if len(operator.args) == 3 else x
    case = replaced(as_condition(need), {x: point if point.is_Symbol else x}, unsimplified)
    shown = as_shown(case, {y.name: y for y in case.free_symbols if not y.is_Dummy})
    return InputError(f"{need.source} holds only where {text(shown)}, {why}.")


def _simplified(expr: sp.Expr) -> sp.Expr:
    """With like terms collected, as SymPy does when it builds a sum."""
    return expr.func(*map(_simplified, expr.args)) if expr.is_Add or expr.is_Mul else expr
