"""A game's derived formulas as functions of the position, in floats or at a precision.

A type's *position* is v or -v, so that the time weight rises with it: positions are in the
order in which types reach any queue. Every function takes arrays, which broadcast.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy

from symgame.closed_forms.formula import Formula
from symgame.closed_forms.integration import Integrator
from symgame.equilibrium.adapter import Array, Costs, FloatCosts, Numbers, PreciseCosts
from symgame.equilibrium.thresholds.probes import probes
from symgame.errors import NoAnswerError
from symgame.evaluation.to_mpmath import raw_mpmath, to_mpmath
from symgame.evaluation.to_numpy import raw_numpy, to_numpy
from symgame.model.game import Game
from symgame.notation.digits import Digits
from symgame.theory.forms import derive
from symgame.theory.mixing import Stretch, rank_symbol
from symgame.theory.specialise import Specialiser


class Curves:
    """The curves in one arithmetic: ``digits`` is the working precision, or None for floats.

    ``careful`` functions are slower, keep the digits of tiny values, and take limits at the ends.
    """

    def __init__(self, costs: Costs, careful: bool = False) -> None:
        self._costs, self.careful = costs, careful
        self.game = game = costs.game
        self.digits: int | None = getattr(costs, "digits", None)
        self.direction = game.time_direction
        self.dtype, self.eps, self.nan = self._costs.dtype, self._costs.eps, self._costs.nan
        self._support = game.values[game.A], game.values[game.B]
        self.start, self.end = self.numbers(self._support[:: self.direction]) * self.direction
        self.width = self.end - self.start
        self._compiled: dict[str, Callable[..., Array]] = {}

    def numbers(self, values: Numbers) -> Array:
        """Exact, float or mpmath numbers, as an array in this arithmetic."""
        return self._costs.numbers(np.ravel(np.asarray(values, object))).reshape(np.shape(values))

    @cached_property
    def plain(self) -> "Curves":
        return Curves(self._costs) if self.careful else self

    def with_care(self) -> "Curves":
        return Curves(self._costs, careful=True)

    def zeros(self, *shape: int) -> Array:
        return np.full(shape, self.eps * 0, self.dtype)

    @cached_property
    def scale(self) -> Any:
        """The size of the rank cost, beside which a difference of costs is large or small."""
        early, late = self.rank(self.numbers([0.125, 0.875]))
        return (late - early) * 4 / 3

    @cached_property
    def kinks(self) -> Array:
        return np.sort(self.numbers(self.game.breakpoints) * self.direction)

    @cached_property
    def probes(self) -> Array:
        """Float positions between which the weights and the distribution are nearly straight."""
        return np.sort(probes(self.game) * self._costs.sign * self.direction)

    @cached_property
    def linear(self) -> bool:
        """Whether the rank cost has one slope throughout."""
        return not _formula(self.game, "rank_slope")[0].free_symbols

    @cached_property
    def level_end(self) -> bool:
        """Whether price buys no wait at the last type. Only then can a mixture reach it."""
        return _limit(self.game, "wait_per_price", self._support[self.direction > 0]) == 0

    @cached_property
    def steep_front(self) -> bool:
        """Whether being first of all is worth any price."""
        return _limit(self.game, "rank", sympy.S.Zero) == -np.inf

    @cached_property
    def level_start(self) -> bool:
        """Whether price buys an infinite rank cost at the first type, so that it can mix."""
        first = self._support[self.direction < 0]
        return self.steep_front and _limit(self.game, "rank_per_price", first) == np.inf

    def keepers(self, queues: int) -> tuple[int | None, int | None]:
        """The queue that the first types must join at any prices, and that of the last, if any."""
        first, last = (_limit(self.game, "money", end) for end in self._support[:: self.direction])
        ahead = queues - 1 if self.steep_front else 0 if first == np.inf else None
        return None if self.level_start else ahead, {0: queues - 1, np.inf: 0}.get(float(last))

    def money(self, at: Any) -> Array:
        return self._evaluate("money", [at])

    def time(self, at: Any) -> Array:
        return self._evaluate("time", [at])

    def time_slope(self, at: Any) -> Array:
        return self._evaluate("time_slope", [at])

    def density(self, at: Any) -> Array:
        return self._evaluate("density", [at])

    def rank(self, ahead: Any) -> Array:
        # Rounding may put the last customer just beyond 1.
        return self._evaluate("rank", [], [np.minimum(ahead, 1) if self.careful else ahead])

    def rank_slope(self, ahead: Any) -> Array:
        return self._evaluate("rank_slope", [], [ahead])

    def arrival_time(self, wait: Any) -> Array:
        return self._evaluate("arrival_time", [], [wait])

    def wait_per_price(self, at: Any) -> Array:
        values = self._evaluate("wait_per_price", [at])
        return np.where(at == self.end, self.eps * 0, values) if self.level_end else values

    def rank_per_price(self, at: Any) -> Array:
        return self._evaluate("rank_per_price", [at])

    def probability(self, at: Any, price: Any, mean: Any, count: Any, rank: Any) -> Array:
        return self._evaluate("mixing_probability", [at], [price, mean, count, rank])

    def mass(self, low: Any, high: Any) -> Array:
        """The share of customers between two positions; negative if these are out of order."""
        low, high = self._arrays(low, high)
        first, last, sign = np.minimum(low, high), np.maximum(low, high), _order(low, high)
        masses = self._where(sign != 0, "mass", [first, last])
        # Far out in a tail, the difference of two values of G is all rounding.
        lost = (sign != 0) & ~(masses > self.eps * 2**20)
        if lost.any() and not self.careful:
            masses[lost] = self._evaluate("summed_mass", [first[lost], last[lost]])
        return np.asarray(masses * sign)

    def wait(self, at: Any, first: Any, last: Any, ahead: Any) -> Array:
        """How much longer ``at`` waits than ``last``, in a queue that all from ``first`` on join.

        ``ahead`` is the rank of ``first``.
        """
        at, first, last, ahead = self._arrays(at, first, last, 0 if self.linear else ahead)
        sign = _order(at, last)
        places = [np.minimum(at, last), np.minimum(first, last), np.maximum(at, last)]
        endless = self.steep_front & (sign > 0) & (at == first) & (ahead == 0)
        name = "wait" if self.careful or _is_polynomial(self.game) else "wait_by_parts"
        if name == "wait_by_parts":
            ahead = ahead + self.mass(places.pop(1), places[0])
        waits = self._where((sign != 0) & ~endless, name, places, [ahead]) * sign
        return np.where(endless, self.eps * np.inf, waits)

    def inside(self, at: Array) -> Array:
        """The same positions, but just off the ends, where a weight may be zero or infinite."""
        first, last = (
            max(abs(x) * self.eps * 2, self.width * self.eps**3) for x in (self.start, self.end)
        )
        return np.asarray(np.minimum(np.maximum(at, self.start + first), self.end - last))

    def _arrays(self, *values: Any) -> Sequence[Array]:
        return np.broadcast_arrays(*(np.asarray(x, self.dtype) for x in values))

    def _where(
        self, wanted: Array, name: str, places: Sequence[Array], rest: Sequence[Array] = ()
    ) -> Array:
        values = self.zeros(*wanted.shape)
        if wanted.any():
            given = [x[wanted] for x in places], [x[wanted] for x in rest]
            values[wanted] = self._evaluate(name, *given)
        return values

    def _evaluate(self, name: str, places: Sequence[Any], rest: Sequence[Any] = ()) -> Array:
        if name not in self._compiled:
            self._compiled[name] = self._compile(name)
        function, arrays = self._compiled[name], self._arrays(*places, *rest)
        places, rest = arrays[: len(places)], arrays[len(places) :]
        values = np.array(function(*(np.asarray(x * self.direction) for x in places), *rest))
        lost = np.asarray(values != values)
        if places and lost.any():
            # A formula can be 0 * inf at an end of the support: take the value beside it.
            beside = (self.inside(x[lost]) * self.direction for x in places)
            values[lost] = function(*beside, *(x[lost] for x in rest))
        return values

    def _compile(self, name: str) -> Callable[..., Array]:
        if not isinstance(self._costs, PreciseCosts):
            return _for_floats(self.game, name, self.careful)
        (expr, args), context = _formula(self.game, name), self._costs.context
        if self.careful:
            exactly = dict(zip(self.numbers(self._support), self._support, strict=True))
            domain, digits = _domain(self.game, name), self._costs.digits
            careful = to_mpmath(expr, args, digits, domain=domain)

            def scalar(*point: Any) -> Any:
                given = [
                    exactly.get(x, Digits(x)) if domain.get(arg) == self._support else Digits(x)
                    for arg, x in zip(args, point, strict=True)
                ]
                return context.convert(careful(*given))
        else:
            raw = raw_mpmath([expr], args, context)

            def scalar(*point: Any) -> Any:
                return raw(*point)[0]

        return np.frompyfunc(lru_cache(maxsize=2048)(scalar), len(args), 1)


@lru_cache(maxsize=32)
def float_curves(game: Game, careful: bool = False) -> Curves:
    return Curves(FloatCosts(game), careful)


def precise_curves(game: Game, digits: int) -> Curves:
    return Curves(PreciseCosts(game, digits))


def product(factor: Any, other: Any) -> Array:
    """A product in which an exact zero outweighs an infinity, as it does in every cost."""
    return np.where((factor == 0) | (other == 0), 0, factor * other)


def quotient(top: Any, bottom: Any) -> Array:
    """A quotient that is nan, and no error, where the bottom is zero."""
    return np.asarray(top / np.where(bottom == 0, np.nan, bottom))


def is_finite(values: Any) -> Array:
    return np.asarray(abs(values) < np.inf)


def _order(low: Array, high: Array) -> Array:
    return np.asarray(low < high, int) - np.asarray(low > high, int)


@lru_cache(maxsize=512)
def _for_floats(game: Game, name: str, careful: bool) -> Callable[..., Array]:
    expr, args = _formula(game, name)
    if careful:
        exact = to_numpy(expr, args, domain=_domain(game, name))

        def call(*arrays: Array) -> Array:
            # It is far quicker when it is told which arguments are single numbers.
            given = [x.flat[0] if x.size and (x == x.flat[0]).all() else x for x in arrays]
            return np.broadcast_to(exact(*given), arrays[0].shape)

        return call
    raw = raw_numpy([expr], args)
    return lambda *arrays: raw(*arrays)[0]


def _domain(game: Game, name: str) -> dict[sympy.Symbol, tuple[sympy.Expr, sympy.Expr]]:
    letters, args = derive(game)._letters, _formula(game, name)[1]
    types = [arg for arg in args if arg in (letters.v, *letters.thresholds)]
    domain = dict.fromkeys(types, (game.values[game.A], game.values[game.B]))
    if name in ("rank", "rank_slope"):
        domain[args[0]] = (sympy.S.Zero, sympy.S.One)
    return domain


@lru_cache(maxsize=512)
def _limit(game: Game, name: str, at: sympy.Expr) -> Any:
    """The value at an end, from inside; nan if it cannot be found."""
    expr, args = _formula(game, name)
    try:
        return to_mpmath(expr, args, 5, domain=_domain(game, name))(at)
    except NoAnswerError:
        return np.nan


@lru_cache(maxsize=64)
def _is_polynomial(game: Game) -> bool:
    return bool(game.substitute(game.rank).is_polynomial(game.F))


@lru_cache(maxsize=64)
def _theory(game: Game) -> tuple[Stretch, Specialiser]:
    letters = derive(game)._letters
    specialiser, rank = Specialiser(game, letters), rank_symbol(letters)
    old = specialiser.setting
    points = tuple({**point, rank: sympy.Rational(1, 211)} for point in old.points)
    specialiser.setting = replace(old, points=points, variables=old.variables | {rank})
    specialiser._integrator = Integrator(specialiser.setting)
    return Stretch(letters), specialiser


@lru_cache(maxsize=512)
def _formula(game: Game, name: str) -> tuple[sympy.Expr, tuple[sympy.Symbol, ...]]:
    stretch, specialiser = _theory(game)
    if name == "summed_mass":
        (density, (v,)), (_, args) = _formula(game, "density"), _formula(game, "mass")
        return sympy.Integral(density, (v, *args[:: game.time_direction])), args
    if name == "mixing_probability":
        formula = stretch.mixing_probability()
        general = formula.expr, (*formula.args[:4], stretch.rank)
    else:
        general = stretch.ingredients()[name]
    expr = general[0]
    if name in ("wait", "wait_by_parts") and not _is_polynomial(game):
        # A closed form for one rank need not hold for another.
        (integral,) = expr.atoms(sympy.Integral)
        name_, inside = sympy.Dummy(), specialiser._put(integral.function).expr
        expr = specialiser._put(expr.xreplace({integral: name_})).expr
        expr = game.substitute(expr.xreplace({name_: sympy.Integral(inside, *integral.limits)}))
        return expr, general[1]
    expr = specialiser.formula(Formula(*general, name)).substitute().expr
    return expr.replace(sympy.Derivative, sympy.diff), general[1]
