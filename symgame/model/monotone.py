"""Check that a formula, given as smooth pieces, is continuous and monotone."""

from itertools import pairwise

import sympy

from symgame.errors import InputError
from symgame.evaluation.likely_limits import likely_limit
from symgame.model.claims import Claims
from symgame.model.messages import shown
from symgame.model.smooth_pieces import Piece
from symgame.runtime.effort import remembered_property

_MOVES = {1: "increases", -1: "decreases"}


class Monotone:
    NO_JUMPS = "The theory needs it to be continuous."

    def __init__(self, pieces: list[Piece], subject: str, claims: Claims) -> None:
        self.pieces, self.subject, self.claims = pieces, subject, claims
        self._slopes = {piece: piece.expr.diff(piece.where.x) for piece in pieces}
        self._flat = {p for p in pieces if p.smooth and p.where.vanishes(self._slopes[p])}
        # The piece and the point that gave the direction, if it was not prescribed.
        self._witness: tuple[Piece, sympy.Expr] | None = None

    @remembered_property
    def start(self) -> sympy.Expr | None:
        """The limit at the lower end."""
        return _limit(self.pieces[0], 1)

    @remembered_property
    def end(self) -> sympy.Expr | None:
        """The limit at the upper end."""
        return _limit(self.pieces[-1], -1)

    def is_flat(self, piece: Piece) -> bool:
        return piece in self._flat

    def direction(self, usual: int) -> int:
        """The only way that the formula could be monotone: 1, -1, or 0 if it is constant."""
        moving = [piece for piece in self.pieces if not self.is_flat(piece)]
        for piece in moving:
            for point, found in piece.where.sample_signs(self._slopes[piece]):
                self._witness = piece, point
                return found
        if not moving:
            return 0
        slope, where = self._slopes[moving[0]], moving[0].where
        turns = (s for s in (usual, -usual) if self.claims.holds(s * slope, where, strict=False))
        return next(turns, usual)

    def check(self, direction: int, *, strict: bool) -> None:
        """Refuse a jump, a move against ``direction`` and, if ``strict``, a flat stretch."""
        self.check_continuous()
        for piece in self.pieces:
            if not self.is_flat(piece):
                self._check_slope(piece, direction)
            elif strict:
                must = f"it must {_MOVES[direction][:-1]} throughout"
                raise InputError(f"{self.subject} is constant for {piece.where}, but {must}")

    def check_continuous(self) -> None:
        for left, right in pairwise(self.pieces):
            place = left.where.at(left.where.high)
            jump = f"{self.subject} jumps from {{0}} to {{1}} at {place}. {self.NO_JUMPS}"
            need = f"{self.subject} is continuous at {place}"
            before, after = _limit(left, -1), _limit(right, 1)
            if any(value is not None and value.is_infinite for value in (before, after)):
                raise InputError(f"{self.subject} is infinite at {place}")
            self.check_equal(before, after, need, jump)

    def check_equal(
        self, first: sympy.Expr | None, second: sympy.Expr | None, need: str, fault: str
    ) -> None:
        """Refuse with ``fault``, which has a slot for each value, two values that differ."""
        if first is None or second is None:
            self.claims.assume(need, set())
        elif (found := self.claims.sign(first - second)) is None:
            self.claims.assume(need, (first - second).free_symbols)
        elif found:
            raise InputError(fault.format(shown(first), shown(second)))

    def _check_slope(self, piece: Piece, direction: int) -> None:
        where, slope = piece.where, self._slopes[piece]
        valueless = (piece.expr.free_symbols | where.symbols) - {where.x}
        need = f"{self.subject} {_MOVES[direction]}"
        if not piece.smooth:
            smoothly = f"{self.subject} has a value, no jump and no flat stretch for {where}"
            self.claims.assume(smoothly, valueless)
        # A smooth piece that is not constant has only isolated zeros of its slope.
        point = self.claims.failure(direction * slope, where, need, strict=False)
        if point is None:
            return
        fault = f"{_MOVES[-direction]} at {where.at(point)}"
        if self._witness is None:
            raise InputError(f"{self.subject} must {_MOVES[direction][:-1]}, but it {fault}")
        first, start = self._witness
        turn = ""
        if first is piece and not valueless:
            turn = f", and turns near {where.crossing(slope, start, point)}"
        raise InputError(
            f"{self.subject} must be monotone, but it {_MOVES[direction]} at {where.at(start)}, "
            f"{fault}{turn}"
        )


def _limit(piece: Piece, side: int) -> sympy.Expr | None:
    point = piece.where.low if side > 0 else piece.where.high
    return likely_limit(piece.expr, piece.where.x, point, side)
