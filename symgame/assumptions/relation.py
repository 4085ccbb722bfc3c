"""The threshold relation and the shares of one game, as functions of balls."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import sympy
from flint import arb, arb_series

from symgame.assumptions.bounds import bounds
from symgame.evaluation.derivative import derivative
from symgame.evaluation.kinks import without_kinked_functions
from symgame.evaluation.to_ball import ball, precision, sign, to_ball, to_series
from symgame.model.game import Game
from symgame.theory.directions import directions


@dataclass(frozen=True)
class Root:
    """A solution within these balls, for the queues in use.

    ``edges`` runs from v_0 to v_L and has one entry more than ``used`` and ``shares``.
    """

    used: tuple[int, ...]
    edges: tuple[arb, ...]
    shares: tuple[arb, ...]
    bits: int
    test: str = "the interval Newton test"


class Relation:
    """The derived formulas of a game, compiled for balls with v_0 and v_L put in exactly."""

    def __init__(self, game: Game) -> None:
        self._known = bounds(game)
        self.ends = self._known.first, self._known.last
        self.direction = directions(game).queues.sign
        self._compiled: dict[tuple[Any, ...], Callable[..., arb]] = {}
        self.is_smooth = _is_smooth(game)
        self.formula = cache(self._known.formula)

    def compiled(
        self, name: str, pinned: tuple[tuple[int, int], ...], by: int | None = None
    ) -> Callable[..., arb]:
        key = name, pinned, by
        if key not in self._compiled:
            expr, args = self.formula(name, pinned)
            if by is not None:
                expr = derivative(expr, args[by])
            self._compiled[key] = to_ball(expr, args)
        return self._compiled[key]

    def share(self, edges: Sequence[arb], queue: int) -> arb:
        pinned = _pinned(queue, queue + 1, len(edges))
        if len(pinned) == 2:
            return arb(1)
        return self.compiled("share", pinned)(*edges[queue : queue + 2])

    def residual(
        self, edges: Sequence[arb], prices: Sequence[arb], l: int, by: int | None = None
    ) -> arb:
        """c_l - c_{l-1} at edge l, or its derivative by the edge before, itself or the next."""
        function = self.compiled("threshold_residual", _pinned(l - 1, l + 1, len(edges)), by)
        return function(*edges[l - 1 : l + 2], *prices[l - 1 : l + 1])

    def stays_out(self, root: Root, prices: Sequence[sympy.Expr]) -> bool | None:
        """Whether type v_L gains nothing in the next dearer queue, which is empty."""
        pinned, top = ((1, -1), (2, -1)), root.used[-1]
        pair = [sympy.S.Zero, *prices][top : top + 2]
        if len(root.used) == 1:
            expr, args = self.formula("threshold_residual", ((0, 0), *pinned))
            side = sign(expr.xreplace(dict(zip(args[3:], pair, strict=True))))
            return None if side is None else side >= 0
        with precision(root.bits):
            margin = self.compiled("threshold_residual", pinned)(
                root.edges[-2], root.edges[-1], root.edges[-1], *map(ball, pair)
            )
        return None if margin.contains(0) else bool(margin > 0)


@lru_cache(maxsize=64)
def relation(game: Game) -> Relation:
    return Relation(game)


def _is_smooth(game: Game) -> bool:
    """Whether the rank cost has no kink, and a finite curvature at both ends."""
    rank = without_kinked_functions(game.substitute(game.rank))
    with precision(64):
        ends = (to_series(rank, [game.F])(arb_series([end, 1], prec=3))[2] for end in (0, 1))
        return not rank.has(sympy.Piecewise) and all(x.is_finite() for x in ends)


def _pinned(low: int, high: int, edges: int) -> tuple[tuple[int, int], ...]:
    return ((0, 0),) * (low == 0) + ((high - low, -1),) * (high == edges - 1)
