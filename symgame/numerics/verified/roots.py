"""Enclosures of the thresholds, by the interval Newton test on the threshold relation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import pairwise
from typing import Any

import sympy
from flint import arb, ctx

from symgame.algebra.balls import ball, precision, sign, to_ball
from symgame.algebra.enclose.branches import jumps_with
from symgame.errors import NoAnswerError
from symgame.model.game import Game
from symgame.numerics.verified.bounds import bounds, in_time

_GUARD_BITS = 48
_ATTEMPTS = 12
_FIRST_DEPTH = 30


class NotEnclosed(NoAnswerError):
    """The test did not succeed. That says nothing about whether there is a root."""


@dataclass(frozen=True)
class Root:
    """The one solution within these balls, for the queues in use.

    ``edges`` runs from v_0 to v_L and has one entry more than ``used`` and ``shares``.
    """

    used: tuple[int, ...]
    edges: tuple[arb, ...]
    shares: tuple[arb, ...]
    bits: int


class Relation:
    """The derived formulas of a game, compiled for balls with v_0 and v_L put in exactly."""

    def __init__(self, game: Game) -> None:
        self._known = bounds(game)
        self.ends = self._known.first, self._known.last
        self.direction = -1 if game.money_direction > 0 else 1
        self._compiled: dict[tuple[Any, ...], Callable[..., arb]] = {}
        self.formula = cache(self._known.formula)

    def compiled(
        self, name: str, pinned: tuple[tuple[int, int], ...], by: int | None = None
    ) -> Callable[..., arb]:
        key = name, pinned, by
        if key not in self._compiled:
            expr, args = self.formula(name, pinned)
            if by is not None:
                if any(jumps_with(x.function, set(args)) for x in expr.atoms(sympy.Integral)):
                    raise NotEnclosed("a kink of the rank cost moves with the thresholds")
                expr = expr.diff(args[by])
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


def _pinned(low: int, high: int, edges: int) -> tuple[tuple[int, int], ...]:
    return ((0, 0),) * (low == 0) + ((high - low, -1),) * (high == edges - 1)


def enclose(
    game: Game,
    prices: Sequence[sympy.Expr],
    guess: Sequence[Any],
    bits: int,
    enough: Callable[[Root], bool] = lambda root: True,
    *,
    seconds: float,
) -> Root:
    """Prove a root near ``guess``, and narrow it until it is ``enough``.

    Queues between equal guesses are taken as empty. If the dearest are, it is proved that type
    v_L stays out of them.
    """
    root = in_time(seconds, lambda: _enclose(relation(game), prices, guess, bits, enough))
    if root is None:
        raise NotEnclosed(f"the enclosures were not finished within {seconds:.0f} s")
    return root


def _enclose(
    terms: Relation,
    prices: Sequence[sympy.Expr],
    guess: Sequence[Any],
    bits: int,
    enough: Callable[[Root], bool],
) -> Root:
    longest = max([53, *(getattr(x, "bc", 0) for x in guess)])
    with precision(longest + bits + _GUARD_BITS):
        start, end = map(ball, terms.ends)
        points = [start, *(_snapped(ball(x), (start, end), longest) for x in guess), end]
        used = [l for l, (a, b) in enumerate(pairwise(points)) if a is not b and a != b]
        inner = [points[l] for l in used[1:]]
    for _ in range(2):
        root = _narrowed(terms, prices, used, inner, bits, enough)
        if used[-1] == len(prices):
            return root
        out = terms.stays_out(root, prices)
        if out is None:
            root = _narrowed(terms, prices, used, inner, 4 * bits + longest, _is_sharp)
            out = terms.stays_out(root, prices)
        if out:
            return root
        if out is None:
            break
        # The guess had rounded a very narrow queue away.
        with precision(root.bits + longest):
            inner = [*inner, (end - (end - root.edges[-2]) / 2 ** (longest - 8)).mid()]
        used = [*used, used[-1] + 1]
    raise NotEnclosed(f"queue {used[-1] + 1} could be shown neither empty nor in use")


def _is_sharp(root: Root) -> bool:
    return all(x.rel_accuracy_bits() > root.bits // 2 for x in root.shares)


def _snapped(x: arb, ends: Sequence[arb], bits: int) -> arb:
    """An end that was rounded is the end again."""
    return next((end for end in ends if abs(x - end) <= abs(end) / 2 ** (bits - 2)), x.mid())


def _narrowed(
    terms: Relation,
    prices: Sequence[sympy.Expr],
    used: Sequence[int],
    points: Sequence[arb],
    bits: int,
    enough: Callable[[Root], bool],
) -> Root:
    """If the Newton image of a box lies inside the box, it holds the box's only root."""
    paid = [sympy.S.Zero, *prices]
    working, depth, best = bits + _GUARD_BITS, _FIRST_DEPTH, None
    for attempt in range(_ATTEMPTS):
        with precision(working + _crowding(terms, points)):
            start, end = map(ball, terms.ends)
            centres = [start, *points, end]
            room = [terms.direction * (b - a) for a, b in pairwise(centres)]
            if not all(x > 0 for x in room):
                break
            radii = [(min(a.lower(), b.lower()) / 2**depth).upper() for a, b in pairwise(room)]
            box = [x + arb(0, radius) for x, radius in zip(points, radii, strict=True)]
            costs = [ball(paid[l]) for l in used]
            image = _newton(terms, centres, [start, *box, end], costs)
            if all(x.contains_interior(y) for x, y in zip(box, image, strict=True)):
                edges = (start, *image, end)
                shares = tuple(terms.share(edges, l) for l in range(len(used)))
                best = Root(tuple(used), edges, shares, ctx.prec)
                if enough(best):
                    return best
                known = [(y.rad() / r).upper() for y, r in zip(image, radii, strict=True)]
                gain = -_log2(max(known, default=arb(0)), -working)
                depth = min(depth + max(gain - 8, 0), working - _GUARD_BITS // 2)
                if gain < 16 or depth >= working - _GUARD_BITS:
                    working += _GUARD_BITS << min(attempt, 5)
            else:
                # A poor guess, a wide Jacobian or lost digits: take a plain step, and ease all.
                image = _newton(terms, centres, centres, costs)
                working, depth = working + (_GUARD_BITS << min(attempt, 5)), depth + 4 * attempt
            if all(y.is_finite() for y in image):
                points = [y.mid() for y in image]
    if best is None:
        raise NotEnclosed("the interval Newton test did not succeed near these thresholds")
    return best


def _crowding(terms: Relation, points: Sequence[arb]) -> int:
    """The bits that are lost in telling neighbouring thresholds apart, twice for a double root."""
    with precision(max((x.bits() for x in points), default=0) + 64):
        edges = [ball(terms.ends[0]), *points, ball(terms.ends[1])]
        ratios = (abs(b - a).mid() / (abs(a) + abs(b)).mid() for a, b in pairwise(edges))
        return -2 * _log2(min(x.mid() for x in ratios), 0)


def _log2(x: arb, default: int) -> int:
    if not (x.is_finite() and x > 0):
        return default
    mantissa, exponent = x.mid().man_exp()
    return int(exponent + mantissa.bit_length())


def _newton(
    terms: Relation, centres: Sequence[arb], box: Sequence[arb], prices: Sequence[arb]
) -> list[arb]:
    """centre - J(box)^-1 f(centre), by elimination on the tridiagonal interval Jacobian."""
    count = len(box) - 2
    rows: list[tuple[arb, arb]] = []
    for l in range(1, count + 1):
        value, pivot = terms.residual(centres, prices, l), terms.residual(box, prices, l, 1)
        if rows:
            below = terms.residual(box, prices, l, 0)
            pivot, value = pivot - below * rows[-1][0], value - below * rows[-1][1]
        above = terms.residual(box, prices, l, 2) if l < count else arb(0)
        rows.append((above / pivot, value / pivot))
    step, image = arb(0), []
    for centre, (above, value) in zip(centres[-2:0:-1], reversed(rows), strict=True):
        step = value - above * step
        image.append(centre - step)
    return image[::-1]
