"""Enclosures of the bounds of the stretches, by the interval Newton test on their equations."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import pairwise
from typing import TypeAlias

import sympy
from flint import arb

from symgame.assumptions.bounds import capped
from symgame.assumptions.brackets import bracket
from symgame.assumptions.enclosed_lineup import EnclosedLineup, Options
from symgame.assumptions.enclosed_terms import EnclosedTerms, enclosed_terms
from symgame.assumptions.sloped import Sloped, solve_sloped
from symgame.equilibrium.curves import LEAVE
from symgame.equilibrium.solution import Solution
from symgame.errors import NoAnswerError
from symgame.evaluation.to_ball import ball, precision, sign
from symgame.notation.digits import Digits
from symgame.theory.directions import directions

Build: TypeAlias = Callable[[Sequence[Sloped]], EnclosedLineup]
Enough: TypeAlias = Callable[[EnclosedLineup], bool]

_GUARD_BITS = 48
_ATTEMPTS = 12
_PATIENCE = 4
_FIRST_DEPTH = 30


class NotEnclosed(NoAnswerError):
    """The test did not succeed. That says nothing about whether there is a root."""


def enclose(solution: Solution, bits: int, enough: Enough, *, steps: int) -> EnclosedLineup:
    """Prove that the equations have a root near the solution, and narrow it until ``enough``."""
    terms, options = enclosed_terms(solution.game), solution.fine.layout.options
    options = tuple(tuple(map(int, shared)) for shared in options)
    prices = (sympy.S.Zero, *solution.prices)
    _require_square(terms, options, prices)
    with precision(bits + 4 * (solution.fine.curves.digits or 0)):
        types = solution.fine.curves.costs.types(solution.fine.bounds[0, 1:-1])
        points = [(terms.axis.sign * ball(Digits(v))).mid() for v in types]
    find = _bracketed if needs_brackets(terms, options) else _narrowed
    build = partial(EnclosedLineup, terms, options, prices)
    root = capped(lambda: find(build, points, bits, enough), steps)
    if root is None:
        raise NotEnclosed(f"the enclosures were not finished in {steps:,} steps")
    return root


def is_in_order(terms: EnclosedTerms, options: Options) -> bool:
    """Whether queues 0, 1, 2, ... hold one interval of types each, as in the paper."""
    return directions(terms.game).by_arrival(options) == tuple((l,) for l in range(len(options)))


def needs_brackets(terms: EnclosedTerms, options: Options) -> bool:
    """Whether slopes cannot be enclosed. Those of a wait to infinity need a linear rank cost."""
    known = terms.known
    endless = terms.axis.end == sympy.oo and not known.is_linear
    return len(options) > 1 and (endless or not known.has_smooth_rank)


def _require_square(terms: EnclosedTerms, options: Options, prices: Sequence[sympy.Expr]) -> None:
    """Refuse stretches whose costs one equation for each bound would not make equal."""
    if max(map(len, options)) > 1 and not terms.known.is_linear:
        raise NotEnclosed("types mix, and that is enclosed only for a linear rank cost")
    if needs_brackets(terms, options) and not is_in_order(terms, options):
        raise NotEnclosed("with this rank cost, only the paper's thresholds can be enclosed")
    pairs = [(set(before), set(after)) for before, after in pairwise(((), *options))]
    gives_way = options[-1] == (LEAVE,) and pairs[-1][0] and LEAVE not in pairs[-1][0]
    if gives_way and terms.vanishes("wait_per_price"):
        # Queues that end together have no wait, as parallel costs ask. So they count as one.
        pairs[-1] = {options[-2][0]}, {LEAVE}
    regular = all(len(a ^ b) == 1 or (len(a) == len(b) == 1 and a != b) for a, b in pairs)
    if not (
        _may_end(terms, options[-1], prices) and (regular or _tie_exactly(terms, pairs, prices))
    ):
        raise NotEnclosed(
            "several options open or close at one type, which enclosures cannot settle"
            if terms.game.can_leave
            else "a stretch is on the point of opening, which enclosures cannot settle"
        )


def _may_end(terms: EnclosedTerms, shared: Sequence[int], prices: Sequence[sympy.Expr]) -> bool:
    """Whether the last type, who does not wait, keeps these options' costs parallel."""
    if len(shared) == 1:
        return True
    bought = terms.exactly("wait_per_price", terms.axis.end)
    if LEAVE not in shared:
        return bought is not None and sign(bought) == 0
    wait = terms.exactly("leaving_wait", terms.axis.end)
    if bought is None or wait is None or not (bought.is_finite and wait.is_finite):
        return False
    return all(sign(wait + bought * prices[l]) == 0 for l in shared[1:])


def _tie_exactly(
    terms: EnclosedTerms, pairs: Sequence[tuple[set[int], set[int]]], prices: Sequence[sympy.Expr]
) -> bool:
    """Whether money weighs the same for all, and queues that open together have equal shares.

    The equations are then linear in G, and the shares at which the last type is indifferent
    solve those of every queue. So the one root of the others solves the equations left out.
    """
    used = pairs[-1][1]
    if directions(terms.game).money_varies or terms.game.can_leave or used != set(range(len(used))):
        return False
    (best, worst), weight = terms.known.ranks, terms.known.weights[1]
    if best is None or worst is None or weight is None:
        return False
    if not all(before < after for before, after in pairs):
        return False
    backs = [*(worst - weight * price for price in prices[: len(used)]), best]
    spans = [[backs[l] - backs[l + 1] for l in after - before] for before, after in pairs]
    return all(sign(span - group[0]) == 0 for group in spans for span in group)


def _narrowed(build: Build, points: Sequence[arb], bits: int, enough: Enough) -> EnclosedLineup:
    """If the Newton image of a box lies inside the box, it holds the box's only root."""
    working, depth, best = bits + _GUARD_BITS, _FIRST_DEPTH, None
    for attempt in range(_ATTEMPTS):
        with precision(working + _crowding(build, points)):
            centre = build([*map(Sloped, points)])
            if (room := _room(centre)) is None:
                break
            radii = [(x / 2**depth).upper() for x in room]
            box = [x + arb(0, radius) for x, radius in zip(points, radii, strict=True)]
            values = centre.residuals()
            image = _newton(build, points, values, box)
            if all(x.contains_interior(y) for x, y in zip(box, image, strict=True)):
                best = build([*map(Sloped, image)])
                if enough(best):
                    return best
                known = [(y.rad() / r).upper() for y, r in zip(image, radii, strict=True)]
                gain = -_log2(max(known, default=arb(0)), -working)
                depth = min(depth + max(gain - 8, 0), working - _GUARD_BITS // 2)
                if gain < 16 or depth >= working - _GUARD_BITS:
                    working += _GUARD_BITS << min(attempt, 5)
            else:
                # A poor guess, a wide Jacobian or lost digits: take a plain step, and ease all.
                image = _newton(build, points, values, points)
                if attempt >= _PATIENCE and not all(y.is_finite() for y in image):
                    break
                working, depth = working + (_GUARD_BITS << min(attempt, 5)), depth + 4 * attempt
            if all(y.is_finite() for y in image):
                points = [y.mid() for y in image]
    if best is None:
        raise NotEnclosed("the interval Newton test did not succeed near these stretches")
    return best


def _newton(
    build: Build, points: Sequence[arb], values: Iterable[Sloped], box: Sequence[arb]
) -> list[arb]:
    """points - J(box)^-1 values."""
    over = build([Sloped(x, {k: arb(1)}) for k, x in enumerate(box)])
    for shared, (low, high) in zip(over.options, pairwise(over.bounds), strict=True):
        if len(shared) > 1 and over.terms.may_kink(shared, low.value, high.value):
            raise NotEnclosed("types mix at a kink of the weights")
        ends = [x.value for x in (low, high) if x.exact is None and LEAVE in shared]
        if any(over.terms.may_jump("leaving", x, x) for x in ends):
            raise NotEnclosed("a stretch ends at a jump in the cost of leaving")
    rows = [Sloped(x.value, row.slopes) for x, row in zip(values, over.residuals(), strict=True)]
    return [x - move for x, move in zip(points, solve_sloped(rows), strict=True)]


def _bracketed(build: Build, points: Sequence[arb], bits: int, enough: Enough) -> EnclosedLineup:
    """Without slopes. The points must already have the bits asked."""

    def residuals(at: Sequence[arb]) -> list[arb]:
        return [x.value for x in build([*map(Sloped, at)]).residuals()]

    with precision(bits + _GUARD_BITS + _crowding(build, points)):
        room = _room(build([*map(Sloped, points)]))
        box = room and bracket(residuals, points, [x / 2 ** (bits + 6) for x in room])
        if box:
            root = build([*map(Sloped, box)])
            root.take_as_root()
            return root
    raise NotEnclosed("no box was found where the signs of the threshold relation change")


def _room(lineup: EnclosedLineup) -> list[arb] | None:
    """How far each inner bound is from its nearer neighbour; None if they are out of order."""
    widths = [(high.value - low.value).lower() for low, high in pairwise(lineup.bounds)]
    return [min(pair) for pair in pairwise(widths)] if all(x > 0 for x in widths) else None


def _crowding(build: Build, points: Sequence[arb]) -> int:
    """The bits that are lost in telling neighbouring bounds apart, twice for a double root."""
    with precision(max((x.bits() for x in points), default=0) + 64):
        edges = [x.value for x in build([*map(Sloped, points)]).bounds]
        ratios = (abs(b - a).mid() / (abs(a) + abs(b)).mid() for a, b in pairwise(edges))
        return -2 * _log2(min((x.mid() for x in ratios if x.is_finite()), default=arb(1)), 0)


def _log2(x: arb, default: int) -> int:
    if not (x.is_finite() and x > 0):
        return default
    mantissa, exponent = x.mid().man_exp()
    return int(exponent + mantissa.bit_length())
