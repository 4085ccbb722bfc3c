"""Enclosures of the thresholds, by the interval Newton test on the threshold relation."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import sympy
from flint import arb, ctx

from symgame.assumptions.bounds import capped
from symgame.assumptions.brackets import bracket
from symgame.assumptions.relation import Relation, Root, relation
from symgame.errors import NoAnswerError
from symgame.evaluation.to_ball import ball, precision
from symgame.model.game import Game

_GUARD_BITS = 48
_ATTEMPTS = 12
_PATIENCE = 4
_FIRST_DEPTH = 30


class NotEnclosed(NoAnswerError):
    """The test did not succeed. That says nothing about whether there is a root."""


def enclose(
    game: Game,
    prices: Sequence[sympy.Expr],
    guess: Sequence[Any],
    bits: int,
    enough: Callable[[Root], bool] = lambda root: True,
    *,
    steps: int,
) -> Root:
    """Prove a root near ``guess``, and narrow it until it is ``enough``.

    Queues between equal guesses are taken as empty. If the dearest are, it is proved that type
    v_L stays out of them.
    """
    root = capped(lambda: _enclose(relation(game), prices, guess, bits, enough), steps)
    if root is None:
        raise NotEnclosed(f"the enclosures were not finished in {steps:,} steps")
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
    find = _narrowed if terms.is_smooth or len(used) == 1 else _bracketed
    for _ in range(2):
        root = find(terms, prices, used, inner, bits, enough)
        if used[-1] == len(prices):
            return root
        out = terms.stays_out(root, prices)
        if out is None:
            root = find(terms, prices, used, inner, 4 * bits + longest, _is_sharp)
            out = terms.stays_out(root, prices)
        if out:
            return root
        if out is None:
            break
        # The guess had rounded a very narrow queue away.
        with precision(root.bits + longest):
            inner = [*inner, (end - (end - root.edges[-2]) / 2 ** (longest - 8)).mid()]
        used, find = [*used, used[-1] + 1], _narrowed if terms.is_smooth else _bracketed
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
                if attempt >= _PATIENCE and not all(y.is_finite() for y in image):
                    break
                working, depth = working + (_GUARD_BITS << min(attempt, 5)), depth + 4 * attempt
            if all(y.is_finite() for y in image):
                points = [y.mid() for y in image]
    if best is None:
        raise NotEnclosed("the interval Newton test did not succeed near these thresholds")
    return best


def _bracketed(
    terms: Relation,
    prices: Sequence[sympy.Expr],
    used: Sequence[int],
    points: Sequence[arb],
    bits: int,
    enough: Callable[[Root], bool],
) -> Root:
    """For a rank cost that is not smooth. The guess must already have the bits asked."""
    with precision(bits + _GUARD_BITS + _crowding(terms, points)):
        start, end = map(ball, terms.ends)
        edges, costs = [start, *points, end], [ball([0, *prices][l]) for l in used]
        room = [terms.direction * (b - a) for a, b in pairwise(edges)]
        reach = [
            terms.direction * min(a.mid(), b.mid()) / 2 ** (bits + 6) for a, b in pairwise(room)
        ]
        if all(x > 0 for x in room):
            box = bracket(lambda at, l: terms.residual(at, costs, l), edges, reach)
            if box is not None:
                edges = [start, *box, end]
                shares = tuple(terms.share(edges, l) for l in range(len(used)))
                return Root(
                    tuple(used), tuple(edges), shares, ctx.prec, "the Poincare-Miranda test"
                )
    raise NotEnclosed("the rank cost is not smooth, and no box was found where the signs change")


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
