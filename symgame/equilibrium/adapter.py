"""From a game's formulas to numbers: arrays of floats, of mpmath numbers or of Arb balls.

All three have one interface, so each search is written once. A type v is handled as its
*position* (see `Positions`); by default, positions increase from the free queue to the dearest.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import compress
from typing import Any, TypeAlias

import mpmath
import numpy as np
import sympy

from symgame.equilibrium.game_terms import (
    Pin,
    Term,
    awkward_ends,
    named,
    orientation,
    pinned,
    slope,
    valued,
)
from symgame.equilibrium.positions import Array as Array
from symgame.equilibrium.positions import Positions, span
from symgame.evaluation.to_mpmath import raw_mpmath, to_mpmath
from symgame.evaluation.to_numpy import raw_numpy, to_numpy
from symgame.model.game import Game
from symgame.notation.digits import Digits
from symgame.runtime.effort import remembered, remembered_property
from symgame.theory.directions import directions

Numbers: TypeAlias = Sequence[Any] | Array
Compiled: TypeAlias = Callable[..., Any]
Domain: TypeAlias = tuple[tuple[sympy.Symbol, tuple[sympy.Expr, sympy.Expr]], ...]

# Floats that lose more than this of a share, or of the rank cost, cannot guide a search.
_MOST_NOISE = 1e-11


class Costs(Positions):
    """A game's terms in one arithmetic.

    Attributes
    ----------
    aligned
        Whether the time weight grows with the position, so that a queue's first position
        is also its first arrival.
    careful
        Whether to pay for the digits of tiny values, and for true limits at the ends.
    """

    nan: Any
    working_digits: int

    def __init__(self, game: Game, *, sign: int = 0, careful: bool = False) -> None:
        self.game, self.careful = game, careful
        self._support, reach = game.support, self._reach(game)
        ends = self.numbers(self._support if reach is None else (self._support[0], 0, reach))
        super().__init__(sign or orientation(game), *ends)
        self.aligned = self.sign == directions(game).arrival.sign
        self._outermost = (self.start, self.end)[:: self.sign * orientation(game)]
        self._compiled: dict[tuple[Term | str, tuple[Pin, ...]], Compiled] = {}
        self._awkward: dict[Term | str, tuple[Pin, ...]] = {}

    def _reach(self, game: Game) -> sympy.Expr | None:
        return span(game)

    def numbers(self, values: Numbers) -> Array:
        """Exact, float or mpmath numbers, as an array in this arithmetic."""
        raise NotImplementedError

    def _compile(self, term: Term, domain: Domain) -> Compiled:
        raise NotImplementedError

    @remembered_property
    def scale(self) -> Any:
        """The size of the rank cost, beside which a difference of costs is large or small."""
        # Taken inside, since a rank cost may be infinite at the front or the back.
        early, late = self.rank(self.numbers([0.125, 0.875]))
        return (late - early) * 4 / 3

    def residual(self, low: Any, at: Any, high: Any, cheap: Any, dear: Any) -> Array:
        """What the type ``at`` pays in the queue above it, less what it pays in the one below."""
        return self.evaluate("threshold_residual", (low, at, high), (cheap, dear))

    def share(self, low: Any, high: Any) -> Array:
        return np.where(low == high, 0, self.evaluate("share", (low, high)))

    def rank(self, ahead: Array) -> Array:
        return self.evaluate("rank", (), (ahead,))

    def evaluate(
        self, term: Term | str, positions: Sequence[Any], rest: Sequence[Any] = ()
    ) -> Array:
        """A term, or the formula of that name. Its arguments broadcast."""
        arrays = np.broadcast_arrays(*(np.asarray(x, self.dtype) for x in (*positions, *rest)))
        places, others = arrays[: len(positions)], arrays[len(positions) :]
        values = self._by_ends(term, places, others)
        if places and (lost := np.asarray(values != values)).any():
            # A formula can be 0 * inf at an end of the support: take the value beside it.
            values = values.copy()
            beside = [self.inside(x[lost]) for x in places]
            values[lost] = self._call(term, beside, [x[lost] for x in others])
        return values

    def partial(
        self, term: Term | str, index: int, positions: Sequence[Any], rest: Sequence[Any] = ()
    ) -> Array:
        """The derivative of a term by one of its arguments; for a type, by its position."""
        sign = self.sign * self.stride(positions[index]) if index < len(positions) else 1
        return np.asarray(self.evaluate(slope(self.term(term), index), positions, rest) * sign)

    def rows(self, index: Array) -> "Costs":
        """The costs in some of the problems that are being solved side by side."""
        return self

    def term(self, term: Term | str) -> Term:
        return named(self.game, term) if isinstance(term, str) else term

    def _by_ends(self, term: Term | str, places: Sequence[Array], others: Sequence[Array]) -> Array:
        """Evaluate each entry by the form of the term that suits the ends at which it stands."""
        if term not in self._awkward:
            self._awkward[term] = awkward_ends(self.game, self.term(term), len(places))
        if not (awkward := self._awkward[term]):
            return self._call(term, places, others)
        codes = sum(
            np.asarray(places[i] == self._outermost[end], int) << k
            for k, (i, end) in enumerate(awkward)
        )
        values: Array = np.empty(places[0].shape, self.dtype)
        for code in np.unique(codes).tolist():
            rows = codes == code
            pins = tuple(compress(awkward, (code >> k & 1 for k in range(len(awkward)))))
            given = [x[rows] for x in places], [x[rows] for x in others]
            values[rows] = self._call(term, *given, pins)
        return values

    def _call(
        self,
        term: Term | str,
        places: Sequence[Array],
        others: Sequence[Array],
        pins: tuple[Pin, ...] = (),
    ) -> Array:
        with np.errstate(all="ignore"):
            types = self._arguments(places, others)
            values: Array = np.asarray(
                self._function(term, pins, len(types))(*types, *others), self.dtype
            )
            if not (self.endless and types) or self.careful:
                return values
            # Far out, floats overflow, and a large time weight magnifies what a closed form loses.
            farthest = np.max([np.where(x < np.inf, x, self._low) for x in types], axis=0)
            again = (values != values) & (farthest > self._top) & (self.dtype is float)
            if self.term(term).cancels:
                again |= farthest > last_calm_type(self.game)
            if again.any():
                values, finer = values.copy(), self._finer._function(term, pins, len(types))
                values[again] = self.numbers(finer(*(x[again] for x in (*types, *others))))
            return values

    def _arguments(self, places: Sequence[Array], others: Sequence[Array]) -> list[Array]:
        return [Positions.types(self, x) for x in places]

    def _function(self, term: Term | str, pins: tuple[Pin, ...], types: int) -> Compiled:
        """The term as a function of so many types, and then of its other arguments."""
        if (term, pins) not in self._compiled:
            general = self.term(term)
            written = pinned(self.game, general, pins) if pins else None
            form = written or valued(self.game, general)
            domain = tuple((arg, self._support) for arg in form.args[:types])
            fractions = [(arg, (sympy.S.Zero, sympy.S.One)) for arg in {self.game.F} & {*form.args}]
            function = self._compile(form, (*domain, *fractions))
            if written and self.endless:
                function = self._without(function, {index for index, _ in pins})
            self._compiled[term, pins] = function
        return self._compiled[term, pins]

    def _without(self, function: Compiled, unused: set[int]) -> Compiled:
        """An infinity is no number to pass, even to an argument that is written in."""
        return lambda *arrays: function(
            *(np.full_like(x, self._low) if k in unused else x for k, x in enumerate(arrays))
        )

    @remembered_property
    def _finer(self) -> "PreciseCosts":
        return PreciseCosts(self.game, 4 * self.working_digits)


class PlainCosts(Costs):
    """Costs in float64 arithmetic, whatever cancellation does to them unless ``careful``."""

    dtype = float
    eps = 2.0**-52
    working_digits = 16
    nan = np.nan

    def numbers(self, values: Numbers) -> Array:
        return np.array([_float(x) for x in values], float)

    def _compile(self, term: Term, domain: Domain) -> Compiled:
        return for_floats(term, domain, self.careful)


class FloatCosts(PlainCosts):
    """Costs as floats. If this game's closed forms cancel badly, they are given more digits."""

    @remembered_property
    def noise(self) -> float:
        """The rounding error of a share, or of a cost as a fraction of ``scale``."""
        return self.eps if self._precise else plain_noise(self.game)

    @remembered_property
    def _precise(self) -> "PreciseCosts | None":
        return PreciseCosts(self.game, 17) if plain_noise(self.game) > _MOST_NOISE else None

    def _compile(self, term: Term, domain: Domain) -> Compiled:
        if self.careful or not term.cancels or not self._precise:
            return super()._compile(term, domain)
        return self._precise._compile(term, domain)


class PreciseCosts(Costs):
    """Costs at ``digits`` working digits, in an mpmath context of their own."""

    dtype = object

    def __init__(self, game: Game, digits: int, *, sign: int = 0, careful: bool = False) -> None:
        self.digits = self.working_digits = digits
        self.context = mpmath.MPContext()
        self.context.dps = digits
        self.eps, self.nan = +self.context.eps, self.context.nan
        super().__init__(game, sign=sign, careful=careful)

    def numbers(self, values: Numbers) -> Array:
        return np.array([self._number(x) for x in values], object)

    def _number(self, value: Any) -> Any:
        if isinstance(value, sympy.Rational):
            return self.context.mpf(value.p) / value.q
        if isinstance(value, sympy.Expr):
            value = float(value) if value.is_infinite else to_mpmath(value, (), self.digits + 5)()
        return +self.context.convert(value)

    def _compile(self, term: Term, domain: Domain) -> Compiled:
        if self.careful:
            exactly = dict(zip(self.numbers(self._support), self._support, strict=True))
            function = to_mpmath(term.expr, term.args, self.digits, domain=dict(domain))
            types = [dict(domain).get(arg) == self._support for arg in term.args]

            def scalar(*point: Any) -> Any:
                pairs = zip(point, types, strict=True)
                given = (
                    exactly[x] if is_type and x in exactly else Digits(x) for x, is_type in pairs
                )
                return self.context.convert(function(*given))
        else:
            raw = raw_mpmath([term.expr], term.args, self.context)

            def scalar(*point: Any) -> Any:
                return raw(*point)[0]

        # A search moves few thresholds at a time, so most points come again.
        compiled: Compiled = np.frompyfunc(lru_cache(maxsize=2048)(scalar), len(term.args), 1)
        return compiled


@remembered(64)
def plain_noise(game: Game) -> float:
    """The largest error of float64 in the closed forms, at a sample of types."""
    plain, precise = PlainCosts(game), PreciseCosts(game, 17)
    at = plain.start + (plain.end - plain.start) * np.linspace(0.003, 0.996, 13)

    def error(name: str, *places: Any) -> Array:
        if named(game, name).expr.has(sympy.Integral):
            return np.zeros(len(at))
        true = precise.evaluate(name, places).astype(float)
        found = abs(plain.evaluate(name, places) - true)
        return np.where(np.isfinite(true), np.nan_to_num(found, nan=np.inf), 0)

    with np.errstate(all="ignore"):
        weight = plain.evaluate("time_weight", (at,)) / plain.scale
        errors = error("share", at[0], at), error("queue_waiting_cost", at, at[0], at[-1]) * weight
    return float(np.fmax.reduce(np.concatenate([[plain.eps], *errors])))


@remembered(64)
def last_calm_type(game: Game) -> float:
    """The type beyond which rounding in the closed form of a wait shows in the cost."""
    plain, precise = PlainCosts(game), PreciseCosts(game, 64)
    name, at = "queue_waiting_cost", plain._low + plain._span * 4.0 ** np.arange(27)
    if named(game, name).expr.has(sympy.Integral):
        return np.inf
    with np.errstate(all="ignore"):
        queue = (at[:-1], *(at[:-1], at[1:])[:: orientation(game)])
        rough, true = (x._function(name, (), 3)(*queue).astype(float) for x in (plain, precise))
        weight = precise._function("time_weight", (), 1)(at[1:]).astype(float)
        noisy = abs(rough - true) * weight > np.maximum(abs(true) * weight, plain.scale) * 1e-13
    return float(at[noisy.argmax()]) if noisy.any() else np.inf


@remembered(512)
def for_floats(term: Term, domain: Domain, careful: bool) -> Compiled:
    if not careful:
        raw = raw_numpy([term.expr], term.args)
        return lambda *arrays: raw(*arrays)[0]
    function = to_numpy(term.expr, term.args, domain=dict(domain))

    def call(*arrays: Array) -> Array:
        # It is far quicker when it is told which arguments are single numbers.
        given = [x.flat[0] if x.size and (x == x.flat[0]).all() else x for x in arrays]
        return np.broadcast_to(function(*given), np.shape(arrays[0]))

    return call


def _float(value: Any) -> float:
    # Dividing the integers is far quicker than SymPy's own conversion, and rounds as well.
    if isinstance(value, sympy.Rational) and value.p.bit_length() < value.q.bit_length() + 1000:
        return float(value.p / value.q)
    return float(value)
