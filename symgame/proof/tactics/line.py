"""Deciding a condition in one variable, along the whole real line.

The line is cut at exact points: the bounds in the hypotheses, and any place where the claim is
sharp. Each cut is checked by itself. Beside each cut, and toward infinity, a series with a
rigorous remainder gives the signs. What is left is compact, and is subdivided.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import floor

import sympy as sp
from sympy.core.function import AppliedUndef

from symgame.evaluation.asymptotics.expansion import Approach, behaviour
from symgame.evaluation.constants import constant_sign, enclose, is_less, simplest_between
from symgame.proof.kernel.conditions import (
    TRUE,
    Atom,
    Condition,
    Sign,
    atoms,
    judged,
    negate,
    some,
    truth,
)
from symgame.proof.kernel.covers import approach_from, at_cut, enclosed, on_piece
from symgame.proof.kernel.facts import linear_in
from symgame.proof.kernel.oracles.cells import on_cell
from symgame.proof.kernel.points import holds_at, seems_at, value_at
from symgame.proof.tactics.knots import approximation, halfway, middle_of
from symgame.proof.tactics.region import Region
from symgame.proof.tactics.special_points import recognised, zeros
from symgame.proof.wording import show_number, shown
from symgame.runtime.effort import step

_MOST_CUTS = 40
# A cell counts as this many if it takes a quadrature or a root.
_SLOW_CELL = 5
# Relative widths, as powers of 1/2, at which a stubborn cell is searched for an exact zero.
_LOOK_AT = (36, 90)
_GIVE_UP_AT = 260
_CELLS_AT_AN_END = (2, 10)
_FAR_OUT = (4, 6, 10, 20, 50, 100, 300, 1000)


@dataclass
class Finding:
    """What `cover` needs, unless there is a point of failure or a place that stays open."""

    cuts: tuple[sp.Expr, ...] = ()
    pieces: tuple[tuple[sp.Rational, ...], ...] = ()
    failure: sp.Expr | None = None
    open_at: str = ""

    @property
    def is_proof(self) -> bool:
        return self.failure is None and not self.open_at


class _Fails(Exception):
    """The goal is false at ``args[0]``."""


class _Sharp(Exception):
    """The interval must be cut at ``args[0]``."""


def examine(region: Region, goal: Condition, x: sp.Symbol, most_cells: int = 3000) -> Finding:
    """Check ``goal`` at every point of a region whose only variable is ``x``."""
    if any(atom.expr.has(AppliedUndef) for atom in atoms(some([negate(region.condition), goal]))):
        return Finding(open_at="for want of a formula")
    line = _Line(region, goal, x, most_cells)
    try:
        line.run()
    except _Fails as failure:
        return Finding(failure=failure.args[0])
    return line.finding


def _is_slow(condition: Condition) -> bool:
    return any(atom.expr.has(sp.Integral, sp.Lambda) for atom in atoms(condition))


def _knot(approach: Approach, reach: int) -> Fraction:
    """A rational point within a reach of the end of a piece."""
    if approach.origin is None:
        return Fraction(approach.direction * 2**reach)
    origin = approximation(approach.origin, reach + 8)
    return origin + approach.direction * Fraction(3, 2 ** (reach + 2))


class _Line:
    def __init__(self, region: Region, goal: Condition, x: sp.Symbol, most_cells: int) -> None:
        self.finding = Finding()
        self._x = x
        self._region = region
        self._goal = goal
        self._whole = some([negate(region.condition), goal])
        self._cells_left = most_cells
        self._cost = _SLOW_CELL if _is_slow(self._whole) else 1
        self._cuts: list[sp.Expr] = [sp.S.Zero]

    def run(self) -> None:
        for point in self._first_cuts():
            self._cut(point)
        for point in self._cuts:
            self._check_point(point)
        pieces = deque(pairwise([None, *self._cuts, None]))
        knots = []
        while pieces:
            low, high = pieces.popleft()
            try:
                knots.append(tuple(map(sp.Rational, self._check_piece(low, high))))
            except _Sharp as sharp:
                point = sharp.args[0]
                self._check_point(point)
                pieces.extendleft([(point, high), (low, point)])
        self.finding.cuts, self.finding.pieces = tuple(self._cuts), tuple(knots)

    def _first_cuts(self) -> Iterator[sp.Expr]:
        x = self._x
        for atom in atoms(self._whole):
            is_hypothesis = atom not in set(atoms(self._goal))
            if is_hypothesis or linear_in(atom.expr, x) or atom.expr.count(x) == 1:
                yield from zeros(atom.expr, x, self._region)
            for kink in sp.ordered(atom.expr.atoms(sp.Abs)):
                yield from zeros(kink.args[0], x, self._region)

    def _cut(self, point: sp.Expr) -> bool:
        """Add a cut in its place, unless it is not known to be real and new."""
        if point.free_symbols or len(self._cuts) >= _MOST_CUTS or not abs(enclose(point)) < 2**2000:
            return False
        signs = [constant_sign(point - other) for other in self._cuts]
        if None in signs or 0 in signs:
            return False
        self._cuts.insert(signs.count(1), point)
        return True

    def _check_point(self, point: sp.Expr) -> None:
        answer = at_cut(self._whole, self._x, point)
        if answer is False:
            raise _Fails(point)
        if answer is None:
            self.finding.open_at = f"at {self._x} = {shown(point)}"

    def _check_piece(self, low: sp.Expr | None, high: sp.Expr | None) -> list[Fraction]:
        """The knots for the open interval between two cuts. None stands for an infinite end."""
        condition = on_piece(self._whole, self._x, low, high)
        if condition == TRUE:
            return []
        middle = middle_of(low, high)
        self._probe(condition, middle)
        spans = []
        for end, inward in ((low, 1), (high, -1)):
            approach = approach_from(self._x, end, inward)
            reach = self._check_end(condition, approach, middle)
            origin = Fraction(0) if end is None else approximation(end, reach + 8)
            spans.append((origin, middle, _knot(approach, reach)))
        return sorted({k for span in spans for k in self._subdivide(condition, low, high, *span)})

    def _check_end(self, condition: Condition, approach: Approach, middle: Fraction) -> int:
        """Check one end of a piece, and return the reach of what was checked."""
        reach = 1
        if approach.origin is None:
            reach = max(reach, abs(floor(middle)).bit_length() + 1)
        else:
            while not is_less(sp.Rational(1, 2**reach), abs(approach.origin - sp.Rational(middle))):
                reach += 1 + reach // 8
            # Where the goal holds with room to spare, a cell is cheaper than a series.
            for near in (reach + more for more in _CELLS_AT_AN_END):
                if enclosed(condition, approach, sp.Rational(_knot(approach, near))):
                    return near

        def judge(atom: Atom) -> bool | None:
            nonlocal reach
            if not isinstance(atom, Sign):
                if approach.origin is None:
                    return None
                reach, centre = max(reach, 8), approximation(approach.origin, 16)
                return on_cell(atom, self._x, centre - Fraction(1, 128), centre + Fraction(1, 128))
            found = behaviour(atom.expr, approach)
            if found is None:
                return None
            reach = max(reach, found.reach)
            return judged(atom, frozenset({found.sign}))

        answer = truth(condition, judge)
        if answer is False:
            for digits in sorted({1, 2, 3, 6, 12, reach * 31 // 100 + 1}):
                point = approach.at(sp.Integer(10) ** digits)
                if digits * 3.33 > reach or holds_at(self._whole, {self._x: point}) is False:
                    raise _Fails(point)
        if approach.origin is None:
            place = f"for {self._x} {'>= ' if approach.direction > 0 else '<= -'}2**{reach}"
        else:
            side = "above" if approach.direction > 0 else "below"
            place = f"within 2**-{reach} {side} {self._x} = {show_number(approach.origin)}"
        if answer is None:
            self.finding.open_at = place
            for digits in _FAR_OUT[: 2 if _is_slow(condition) else None]:
                point = approach.at(sp.Integer(10) ** digits)
                if seems_at(self._whole, {self._x: point}) is False:
                    raise _Fails(point)
            return max(reach, 12)
        return reach

    def _subdivide(
        self,
        condition: Condition,
        low: sp.Expr | None,
        high: sp.Expr | None,
        origin: Fraction,
        *ends: Fraction,
    ) -> list[Fraction]:
        """The knots for a closed interval, halving it on a logarithmic scale about ``origin``."""
        stack, knots = [(min(ends), max(ends), 0)], [min(ends)]
        while stack:
            start, end, depth = stack.pop()
            step(2)
            self._cells_left -= self._cost
            if on_cell(condition, self._x, start, end):
                knots.append(end)
                continue
            self._probe(condition, simplest_between(start, end))
            middle, is_even = halfway(start, end, origin)
            self._probe(condition, middle)
            if depth in _LOOK_AT:
                self._look_for_zero(condition, low, high, start, end)
            if depth > _GIVE_UP_AT or self._cells_left < 0:
                near = sp.Float(sp.Rational(middle), 8)
                self.finding.open_at = self.finding.open_at or f"near {self._x} = {near}"
                # Step over this place, since a counterexample may lie beyond it.
                stack = [cell for cell in stack if cell[2] < 20 and self._cells_left > 0]
                continue
            stack += [(middle, end, depth + is_even), (start, middle, depth + is_even)]
        return knots

    def _probe(self, condition: Condition, point: Fraction) -> None:
        if seems_at(condition, {self._x: sp.Rational(point)}) is False:
            raise _Fails(sp.Rational(point))

    def _look_for_zero(
        self,
        condition: Condition,
        low: sp.Expr | None,
        high: sp.Expr | None,
        start: Fraction,
        end: Fraction,
    ) -> None:
        """Raise `_Sharp` if some atom vanishes at a nameable point in or near a tiny cell."""
        margin = 64 * (end - start)
        exprs = [atom.expr for atom in atoms(condition) if isinstance(atom, Sign)]

        def guesses() -> Iterator[sp.Expr]:
            yield from recognised(start - margin, end + margin)
            for expr in exprs:
                yield from zeros(expr, self._x, self._region)
                yield from zeros(expr.diff(self._x), self._x, self._region)

        for point in guesses():
            if (
                any(value_at(expr, {self._x: point}, 256).contains(0) for expr in exprs)
                and (low is None or is_less(low, point))
                and (high is None or is_less(point, high))
                and self._cut(point)
            ):
                raise _Sharp(point)
