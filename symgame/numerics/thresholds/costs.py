"""The derived formulas of a game, compiled for arrays of floats or of mpmath numbers.

Both kinds have one interface, so the searches are written once. A type v is handled as its
*position*, v or -v, so that positions always increase from the free queue to the dearest.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import Any, TypeAlias

import mpmath
import numpy as np
import sympy

from symgame.algebra.to_mpmath import raw_mpmath, to_mpmath
from symgame.algebra.to_numpy import raw_numpy
from symgame.model.game import Game
from symgame.theory.forms import derive

Array: TypeAlias = np.ndarray[Any, Any]
Numbers: TypeAlias = Sequence[Any] | Array

# After a formula's name: the same formula for the top queue, whose v_{l+1} is exactly v_L.
_AT_TOP = " at the top"


def orientation(game: Game) -> int:
    """+1 if dearer queues hold larger types, -1 if they hold smaller ones."""
    return -1 if game.money_direction > 0 else 1


@lru_cache(maxsize=512)
def valued(game: Game, name: str) -> tuple[sympy.Expr, tuple[sympy.Symbol, ...]]:
    """The expression and arguments of a formula, with the game's values put in."""
    if name in ("money_weight", "time_weight", "money_slope", "time_slope"):
        weight = game.money_weight if name.startswith("money") else game.time_weight
        expr = game.substitute(sympy.S.Zero if weight is None else weight)
        return (expr.diff(game.v) if name.endswith("slope") else expr), (game.v,)
    if name == "rank":
        return game.substitute(game.rank), (game.F,)
    if name == "mass":
        density, (v,) = valued(game, "density")
        low, high = sympy.Dummy("low", real=True), sympy.Dummy("high", real=True)
        return sympy.Integral(density, (v, low, high)), (low, high)
    # The public fields refuse a constant money weight, which can still be solved.
    formula = derive(game)._formula(name.removesuffix(_AT_TOP))
    expr, args = formula.substitute().expr, tuple(formula.args)
    if name.endswith(_AT_TOP):
        pinned = expr.xreplace({args[2]: ends(game)[1]})
        expr = expr if pinned.has(sympy.nan, sympy.zoo) else pinned
    return expr, args


@lru_cache(maxsize=64)
def _is_steep_at_front(game: Game) -> bool:
    """Whether h'(0) is infinite, so that a rank of 0 must not come out as rounding error."""
    slope = game.substitute(game.rank).diff(game.F)
    return bool(slope.xreplace({game.F: sympy.S.Zero}).has(sympy.nan, sympy.zoo, sympy.oo))


def ends(game: Game) -> tuple[sympy.Expr, sympy.Expr]:
    """The exact types v_0 and v_L."""
    low, high = game.values[game.A], game.values[game.B]
    return (low, high) if orientation(game) > 0 else (high, low)


class Costs:
    """The costs of a game whose queues are intervals, in one arithmetic.

    Attributes
    ----------
    start, end
        The positions of v_0 and v_L.
    aligned
        Whether the time weight grows with the position, so that a queue's first position
        is also its first arrival.
    scale
        The size of the rank cost, against which a difference of costs is large or small.
    """

    dtype: type
    eps: Any
    nan: Any

    def __init__(self, game: Game) -> None:
        self.game = game
        self.sign = orientation(game)
        self.aligned = self.sign == game.time_direction
        self.start, self.end = self.numbers(ends(game)) * self.sign

    def numbers(self, values: Numbers) -> Array:
        """Exact, float or mpmath numbers, as an array in this arithmetic."""
        raise NotImplementedError

    def _call(self, name: str, *arrays: Array) -> Array:
        raise NotImplementedError

    @cached_property
    def scale(self) -> Any:
        # Taken inside, since a rank cost may be infinite at the front or the back.
        early, late = self.rank(self.numbers([0.125, 0.875]))
        return (late - early) * 4 / 3

    def residual(self, low: Any, at: Any, high: Any, cheap: Any, dear: Any) -> Array:
        """What the type ``at`` pays in the queue above it, less what it pays in the one below."""
        return self.evaluate("threshold_residual", (low, at, high), (cheap, dear))

    def share(self, low: Any, high: Any) -> Array:
        return np.where(low == high, 0, self.evaluate("share", (low, high)))

    def cost(self, at: Any, low: Any, high: Any, price: Any) -> Array:
        return self.evaluate("joining_cost", (at, low, high), (price,))

    def waiting(self, at: Any, low: Any, high: Any) -> Array:
        return self.evaluate("queue_waiting_cost", (at, low, high))

    def rank(self, ahead: Array) -> Array:
        return self._call("rank", ahead)

    def weight_slopes(self, at: Any) -> tuple[Array, Array]:
        """The derivatives of the money and time weights with respect to the position."""
        money, time = (self.evaluate(name, (at,)) for name in ("money_slope", "time_slope"))
        return money * self.sign, time * self.sign

    def evaluate(self, name: str, positions: Sequence[Any], rest: Sequence[Any] = ()) -> Array:
        arrays = np.broadcast_arrays(*(np.asarray(x, self.dtype) for x in (*positions, *rest)))
        places, others = arrays[: len(positions)], arrays[len(positions) :]
        given = (*map(self._types, places), *others)
        if len(places) == 3 and _is_steep_at_front(self.game):
            values: Array = np.empty(places[0].shape, self.dtype)
            top = np.asarray(places[2] == self.end)
            for rows, which in ((top, name + _AT_TOP), (~top, name)):
                if rows.any():
                    values[rows] = self._call(which, *(x[rows] for x in given))
        else:
            values = self._call(name, *given)
        lost = values != values
        if lost.any():
            # A formula can be 0 * inf at an end of the support: take the value beside it.
            values = values.copy()
            inside = (self._types(self._inside(x[lost])) for x in places)
            values[lost] = self._call(name, *inside, *(x[lost] for x in others))
        return values

    def _types(self, positions: Array) -> Array:
        return positions if self.sign > 0 else np.asarray(-positions)

    def _inside(self, positions: Array) -> Array:
        least = (self.end - self.start) * self.eps**3
        first, last = (max(abs(x) * self.eps * 2, least) for x in (self.start, self.end))
        return np.asarray(np.minimum(np.maximum(positions, self.start + first), self.end - last))


class FloatCosts(Costs):
    dtype = float
    eps = 2.0**-52
    nan = np.nan

    def numbers(self, values: Numbers) -> Array:
        return np.array([_float(x) for x in values], float)

    def _call(self, name: str, *arrays: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray(_for_floats(self.game, name)(*arrays)[0], float)


class PreciseCosts(Costs):
    """Costs at ``digits`` working digits, in an mpmath context of their own."""

    dtype = object

    def __init__(self, game: Game, digits: int) -> None:
        self.digits = digits
        self.context = mpmath.MPContext()
        self.context.dps = digits
        self.eps, self.nan = +self.context.eps, self.context.nan
        self._compiled: dict[str, Callable[..., Any]] = {}
        super().__init__(game)

    def numbers(self, values: Numbers) -> Array:
        return np.array([self._number(x) for x in values], object)

    def _number(self, value: Any) -> Any:
        if isinstance(value, sympy.Rational):
            return self.context.mpf(value.p) / value.q
        if isinstance(value, sympy.Expr):
            value = to_mpmath(value, (), self.digits + 5)()
        return +self.context.convert(value)

    def _call(self, name: str, *arrays: Array) -> Array:
        if name not in self._compiled:
            expr, args = valued(self.game, name)
            self._compiled[name] = raw_mpmath([expr], args, self.context)
        function = self._compiled[name]
        values = [function(*point)[0] for point in zip(*(x.flat for x in arrays), strict=True)]
        return np.array(values, object).reshape(arrays[0].shape)


@lru_cache(maxsize=512)
def _for_floats(game: Game, name: str) -> Callable[..., Any]:
    expr, args = valued(game, name)
    return raw_numpy([expr], args)


def _float(value: Any) -> float:
    # Dividing the integers is far quicker than SymPy's own conversion, and rounds as well.
    if isinstance(value, sympy.Rational) and value.p.bit_length() < value.q.bit_length() + 1000:
        return float(value.p / value.q)
    return float(value)
