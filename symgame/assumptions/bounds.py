"""The constants of A1 and A2 for one game, each enclosed when it is first needed."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from itertools import pairwise
from typing import TypeVar

import sympy
from flint import arb, arb_series, ctx

from symgame.evaluation.balls.basics import attempts
from symgame.evaluation.enclosed_piece import smooth_parts
from symgame.evaluation.kinks import with_steps_summed
from symgame.evaluation.limits import converges, limit
from symgame.evaluation.supremum import Supremum, supremum
from symgame.evaluation.to_ball import ball, hull, precision, sign, to_ball, to_series
from symgame.model.game import Game
from symgame.notation.decimals import hide, reveal
from symgame.notation.substitution import put
from symgame.runtime.effort import GaveUp, OutOfSteps, in_steps, remembered, remembered_property
from symgame.runtime.memory import fresh_memory
from symgame.runtime.worker import attempt
from symgame.theory.clause_statements import Clauses, least_gap
from symgame.theory.directions import directions
from symgame.theory.insertion import slope
from symgame.theory.power_rule import by_power_rule
from symgame.theory.weights import weights

T = TypeVar("T")

BITS, MOST_BITS = 96, 768
_SEARCH_STEPS = 50_000


def capped(work: Callable[[], T], steps: int = _SEARCH_STEPS) -> T | None:
    """``work()``, or None if it takes too many steps."""
    with suppress(OutOfSteps):
        return in_steps(steps, work)
    return None


def simplified(expr: sympy.Expr) -> sympy.Expr:
    """What SymPy makes of it, if it finishes. A product of powers is left alone."""
    expr = sympy.factor_terms(expr)
    if expr.has(sympy.Add, sympy.Function):
        with suppress(GaveUp):
            found = attempt(partial(sympy.simplify, doit=False), hide(expr))
            return expr if found is None else sympy.factor_terms(reveal(found))
    return expr


def narrowest(prices: Sequence[sympy.Expr], cheapest: int = 0) -> tuple[int, sympy.Expr]:
    """The l at which P_l - P_{l-1} is least, and that gap. ``cheapest`` is the first queue."""
    gaps = [high - low for low, high in pairwise([sympy.S.Zero, *prices][cheapest:])]
    least = 0
    for index, gap in enumerate(gaps):
        if gap != gaps[least] and sign(gap - gaps[least]) == -1:
            least = index
    return cheapest + least + 1, gaps[least]


def first_queue(game: Game) -> int:
    return 0 if game.free_queue else 1


@remembered(64)
def has_linear_rank(game: Game) -> bool:
    """Whether h' is proved to be the same throughout, however h is written."""
    F = game.F
    steepness = game.substitute(slope(game.rank, F))
    if not steepness.has(F):
        return True
    early, late = (put(steepness, {F: sympy.Rational(k, 97)}) for k in (13, 83))
    with precision(BITS):
        if steepness.free_symbols != {F} or not ball(early).overlaps(ball(late)):
            return False
    parts = smooth_parts(steepness, F, [sympy.S.Zero, sympy.S.One])
    slopes = [simplified(part) for part, _, _ in parts]
    return all(x.is_number and sign(x - slopes[0]) == 0 for x in slopes)


def between(low: sympy.Expr, high: sympy.Expr, part: sympy.Rational) -> sympy.Expr:
    """A type between two others, of which the higher may be infinite."""
    return low + part * (abs(low) + 1 if high == sympy.oo else high - low)


@remembered(64)
def bounds(game: Game) -> "Bounds":
    return Bounds(game)


class Bounds:
    """For a game whose symbols all have values. None always means undecided."""

    def __init__(self, game: Game) -> None:
        self.game, self.clauses, self._terms = game, Clauses(game), weights(game)
        self.stops = [game.substitute(x) for x in (game.A, *game.breakpoints, game.B)]
        self.first, self.last = (game.substitute(end) for end in self.clauses.ends)

    def at_end(self, expr: sympy.Expr, end: sympy.Expr) -> sympy.Expr | None:
        """The limit of a function of the type at A, at B, or from below at a kink."""
        return limit(expr, self.game.v, end, self._inward(end))

    def _inward(self, end: sympy.Expr) -> sympy.Expr:
        low, high = self.stops[0], self.stops[-1]
        return between(low, high, sympy.S.One) - low if end == low else low - end

    @remembered_property
    def weights(self) -> tuple[sympy.Expr | None, sympy.Expr | None]:
        """m(v_0) and m(v_L)."""
        weight = self.game.substitute(self._terms.money)
        return self.at_end(weight, self.first), self.at_end(weight, self.last)

    @remembered_property
    def ranks(self) -> tuple[sympy.Expr | None, sympy.Expr | None]:
        """h(0) and h(1)."""
        rank, zero, one = self.game.substitute(self._terms.rank), sympy.S.Zero, sympy.S.One
        return limit(rank, self.game.F, zero, one), limit(rank, self.game.F, one, -one)

    @property
    def is_linear(self) -> bool:
        return has_linear_rank(self.game)

    @remembered_property
    def has_smooth_rank(self) -> bool:
        """Whether h has no kink, and a finite curvature at both ends."""
        if self.is_linear:
            return True
        steepness = self.game.substitute(self.clauses.rank_slope)
        with precision(64):
            series = to_series(steepness, [self.game.F])
            ends = (series(arb_series([end, 1], prec=2))[1] for end in (0, 1))
            return not steepness.has(sympy.Piecewise) and all(x.is_finite() for x in ends)

    @remembered_property
    def rank_slope(self) -> Supremum:
        """sup h'."""
        steepness = self.game.substitute(self.clauses.rank_slope)
        return supremum(steepness, self.game.F, [sympy.S.Zero, sympy.S.One])

    @remembered_property
    def y(self) -> sympy.Expr:
        return with_steps_summed(self.game.substitute(self.clauses.y))

    @remembered_property
    def integrand(self) -> sympy.Expr:
        """dG/n, per unit of v."""
        return with_steps_summed(self.game.substitute(self.clauses.integrand))

    @remembered_property
    def integrable(self) -> bool | None:
        """Whether dG/n has a finite integral. Only beside the first to arrive is n near zero."""
        game, first = self.game, self.game.substitute(self.clauses.arrivals[0])
        weight = self.at_end(game.substitute(self._terms.time), first)
        if weight is not None and sign(weight) == 1:
            return True
        return converges(self.integrand, game.v, first, self._inward(first))

    @remembered_property
    def sup_y(self) -> Supremum:
        # The constant integrals of all the pieces are then found together.
        with fresh_memory():
            return capped(self._sup_y, 4 * _SEARCH_STEPS) or Supremum(arb(0), arb.pos_inf())

    def _sup_y(self) -> Supremum:
        game = self.game
        if not directions(game).money_varies:
            return Supremum.of(sympy.oo)
        money = game.substitute(slope(self._terms.money, game.v))
        for part, low, high in smooth_parts(money, game.v, self.stops):
            if part == 0:
                return self._beside_flat_weight(low, high)
        if (level := self._constant_y()) is not None:
            return Supremum.of(level)
        found = supremum(self.y, game.v, self.stops)
        if found.exact is None and not found.high.is_finite():
            stops = self._with_zeros_of(money)
            found = found if stops == self.stops else supremum(self.y, game.v, stops)
        return found

    def _constant_y(self) -> sympy.Expr | None:
        """Subdivision never settles a constant, so try algebra where two values agree."""
        game, low, high = self.game, self.stops[0], self.stops[-1]
        with precision(40):
            y = to_ball(self.y, [game.v])
            first, second = (
                y(ball(between(low, high, sympy.Rational(k, 7))).mid()) for k in (2, 5)
            )
            if not (first.is_finite() and second.is_finite() and first.overlaps(second)):
                return None
        last = game.substitute(self.clauses.arrivals[1])
        if self.at_end(game.substitute(self.clauses.ratio), last) == sympy.oo:
            local = game.substitute(self.clauses.local_y)
            level = simplified(local)
            if level.is_number and not local.has(sympy.Piecewise):
                return level
        return None

    def _beside_flat_weight(self, low: sympy.Expr, high: sympy.Expr) -> Supremum:
        """Where m' = 0 throughout, y is infinite unless its other factors vanish too."""
        game, middle = self.game, between(low, high, sympy.S.Half)
        rest = self.y.atoms(sympy.Integral) | {game.substitute(slope(self._terms.time, game.v))}
        if all(sign(put(factor, {game.v: middle})) for factor in rest):
            return Supremum.of(sympy.oo, middle)
        return Supremum(arb(0), arb.pos_inf())

    def _with_zeros_of(self, expr: sympy.Expr) -> list[sympy.Expr]:
        """The stops and any roots that SymPy finds. A wrong root costs time and nothing else."""
        v, stops = self.game.v, [self.stops[0]]
        for part, low, high in smooth_parts(expr, v, self.stops):
            roots = []
            with suppress(GaveUp):
                roots = [reveal(x) for x in attempt(sympy.solve, hide(part), v) or ()]
            inside = [x for x in roots if sign(x - low) == 1 and sign(high - x) == 1]
            stops += [*sorted(inside, key=lambda x: ball(x).mid()), high]
        return stops if all(sign(b - a) == 1 for a, b in pairwise(stops)) else self.stops

    @remembered_property
    def exact_y(self) -> sympy.Expr | None:
        """sup y as a formula, if it has one."""
        return None if self.sup_y.exact is None else by_power_rule(self.sup_y.exact)

    @remembered_property
    def is_impossible(self) -> bool:
        """Whether the right side of A2 is infinite."""
        return sympy.oo in (self.rank_slope.exact, self.sup_y.exact)

    def exact_terms(self) -> list[sympy.Expr | None]:
        """The two terms of A2, where they have formulas."""
        parts = (self.rank_slope.exact, self.exact_y, self.weights[0])
        unknown = sympy.Dummy(positive=True)
        terms = least_gap(*(unknown if part is None else part for part in parts))
        return [None if term.has(unknown) else term for term in terms]

    def terms(self, bits: int) -> list[arb]:
        """The two terms of A2."""
        steepest, top = self.rank_slope.enclosure(bits), self.sup_y.enclosure(bits)
        with precision(bits + 32):
            weight = sympy.nan if self.weights[0] is None else self.weights[0]
            return [steepest * top, steepest * ball(least_gap(sympy.S.One, sympy.S.One, weight)[1])]

    def least_gap(self, bits: int) -> arb:
        first, second = self.terms(bits)
        with precision(bits + 32):
            if not (first.is_finite() and second.is_finite()):
                return arb.nan()
            return hull(max(first.lower(), second.lower()), max(first.upper(), second.upper()))

    def sorts(self, gap: sympy.Expr) -> bool | None:
        """Whether gap > sup h' sup y, so that two queues' costs cross once at most."""
        if self.is_impossible:
            return False
        steepest, top = self.rank_slope, self.sup_y
        if steepest.exact is None:
            with precision(BITS):
                if ball(gap) <= steepest.low * top.low:
                    return False
            return self._exceeds(gap, 0)
        reached = top.reaches(gap / steepest.exact)
        if reached is None and self.exact_y is not None:
            reached = Supremum.of(self.exact_y).reaches(gap / steepest.exact)
        return None if reached is None else not reached

    def repels(self, gap: sympy.Expr) -> bool | None:
        """Whether gap > 2 sup h' / m(v_0), so that type v_0 takes the cheaper queue."""
        steepest, weight = self.rank_slope.exact, self.weights[0]
        if steepest == sympy.oo:
            return False
        if steepest is None or weight is None:
            return self._exceeds(gap, 1)
        side = sign(gap - least_gap(steepest, sympy.S.One, weight)[1])
        return None if side is None else side > 0

    def _exceeds(self, gap: sympy.Expr, term: int) -> bool | None:
        for margin in attempts(lambda: ball(gap) - self.terms(ctx.prec)[term], BITS, MOST_BITS):
            if not margin.contains(0):
                return bool(margin > 0)
        return None
