"""The derived formulas of a game, compiled for arrays of floats or of mpmath numbers.

Both kinds have one interface, so the searches are written once. A type v is handled as its
*position*, v or -v, so that positions always increase from the free queue to the dearest.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import compress, product
from typing import Any, TypeAlias

import mpmath
import numpy as np
import sympy

from symgame.evaluation.estimates.ends import at_ends
from symgame.evaluation.to_mpmath import raw_mpmath, to_mpmath
from symgame.evaluation.to_numpy import raw_numpy
from symgame.model.game import Game
from symgame.notation.substitution import put
from symgame.runtime.effort import remembered, remembered_property
from symgame.theory.forms import derive

Array: TypeAlias = np.ndarray[Any, Any]
Numbers: TypeAlias = Sequence[Any] | Array
# An argument's index, and the end at which it stands: 0 for v_0, 1 for v_L.
Pin: TypeAlias = tuple[int, int]

_OUTER_THRESHOLDS = {
    "threshold_residual": ((0, 0), (2, 1)),
    "joining_cost": ((1, 0), (2, 1)),
    "queue_waiting_cost": ((1, 0), (2, 1)),
    "share": ((0, 0), (1, 1)),
}
# Floats that lose more than this of a share, or of the rank cost, cannot guide a search.
_MOST_NOISE = 1e-11
# These come from the user and not from an antiderivative, whose terms may cancel.
_GIVEN = ("money_weight", "time_weight", "money_slope", "time_slope", "rank")


def orientation(game: Game) -> int:
    """+1 if dearer queues hold larger types, -1 if they hold smaller ones."""
    return -1 if game.money_direction > 0 else 1


@remembered(512)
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
    formula = derive(game)._formula(name)
    return formula.substitute().expr, tuple(formula.args)


def ends(game: Game) -> tuple[sympy.Expr, sympy.Expr]:
    """The exact types v_0 and v_L."""
    low, high = game.values[game.A], game.values[game.B]
    return (low, high) if orientation(game) > 0 else (high, low)


@remembered(512)
def pinned(game: Game, name: str, pins: tuple[Pin, ...]) -> sympy.Expr | None:
    """A formula with some thresholds written in as ends of the support, if it has such a form."""
    expr, args = valued(game, name)
    inward = orientation(game), -orientation(game)
    return at_ends(expr, {args[index]: (ends(game)[end], inward[end]) for index, end in pins})


@remembered(512)
def _awkward_ends(game: Game, name: str) -> tuple[Pin, ...]:
    """Where a formula reads 0 * inf, or h' is so steep that a rank of 0 must be exact."""
    expr, args = valued(game, name)
    steepness = put(game.substitute(game.rank).diff(game.F), {game.F: 0})

    def is_awkward(index: int, end: int) -> bool:
        plain = put(expr, {args[index]: ends(game)[end]})
        return any(x.has(sympy.nan, sympy.zoo) for x in [plain, *[steepness] * end])

    awkward = (pin for pin in _OUTER_THRESHOLDS.get(name, ()) if is_awkward(*pin))
    return tuple(pin for pin in awkward if pinned(game, name, (pin,)) is not None)


def _formula(game: Game, name: str, pins: tuple[Pin, ...]) -> tuple[list[sympy.Expr], Any]:
    expr, args = valued(game, name)
    special = pinned(game, name, pins) if pins else None
    return [expr if special is None else special], args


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
        self._awkward_ends = cache(partial(_awkward_ends, game))

    def numbers(self, values: Numbers) -> Array:
        """Exact, float or mpmath numbers, as an array in this arithmetic."""
        raise NotImplementedError

    def _call(self, name: str, *arrays: Array, pins: tuple[Pin, ...] = ()) -> Array:
        raise NotImplementedError

    @remembered_property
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
        values = self._by_ends(name, places, others)
        lost = values != values
        if lost.any():
            # A formula can be 0 * inf at an end of the support: take the value beside it.
            values = values.copy()
            inside = (self._types(self._inside(x[lost])) for x in places)
            values[lost] = self._call(name, *inside, *(x[lost] for x in others))
        return values

    def _by_ends(self, name: str, places: Sequence[Array], others: Sequence[Array]) -> Array:
        """Evaluate each entry by the form of the formula that suits its thresholds."""
        given = (*map(self._types, places), *others)
        if not (awkward := self._awkward_ends(name)):
            return self._call(name, *given)
        at_end = [np.asarray(places[i] == (self.start, self.end)[end]) for i, end in awkward]
        values: Array = np.empty(places[0].shape, self.dtype)
        for pattern in product((False, True), repeat=len(awkward)):
            rows = np.all([x == wanted for x, wanted in zip(at_end, pattern, strict=True)], axis=0)
            if rows.any():
                pins = tuple(compress(awkward, pattern))
                values[rows] = self._call(name, *(x[rows] for x in given), pins=pins)
        return values

    def _types(self, positions: Array) -> Array:
        return positions if self.sign > 0 else np.asarray(-positions)

    def _inside(self, positions: Array) -> Array:
        least = (self.end - self.start) * self.eps**3
        first, last = (max(abs(x) * self.eps * 2, least) for x in (self.start, self.end))
        return np.asarray(np.minimum(np.maximum(positions, self.start + first), self.end - last))


class _PlainCosts(Costs):
    """Costs in float64 arithmetic, whatever cancellation does to them."""

    dtype = float
    eps = 2.0**-52
    nan = np.nan

    def __init__(self, game: Game) -> None:
        super().__init__(game)
        self._compiled = cache(partial(_for_floats, game))

    def numbers(self, values: Numbers) -> Array:
        return np.array([_float(x) for x in values], float)

    def _call(self, name: str, *arrays: Array, pins: tuple[Pin, ...] = ()) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray(self._compiled(name, pins)(*arrays)[0], float)


class FloatCosts(_PlainCosts):
    """Costs as floats. Closed forms that cancel badly are worked out with more digits."""

    @remembered_property
    def noise(self) -> float:
        """The rounding error of a share, or of a cost as a fraction of ``scale``."""
        return self.eps if self._precise else _plain_noise(self.game)

    @remembered_property
    def _precise(self) -> "PreciseCosts | None":
        return PreciseCosts(self.game, 17) if _plain_noise(self.game) > _MOST_NOISE else None

    def _call(self, name: str, *arrays: Array, pins: tuple[Pin, ...] = ()) -> Array:
        if name in _GIVEN or not self._precise:
            return super()._call(name, *arrays, pins=pins)
        points = np.column_stack([x.ravel() for x in arrays])
        if name == "queue_waiting_cost":
            # Every type beyond one end of a queue waits as that end does.
            points[:, 0] = np.clip(points[:, 0], points[:, 1:].min(1), points[:, 1:].max(1))
        points, index = np.unique(points, axis=0, return_inverse=True)
        values = self._precise._call(name, *points.T, pins=pins).astype(float)
        return values[index].reshape(arrays[0].shape)


class PreciseCosts(Costs):
    """Costs at ``digits`` working digits, in an mpmath context of their own."""

    dtype = object

    def __init__(self, game: Game, digits: int) -> None:
        self.digits = digits
        self.context = mpmath.MPContext()
        self.context.dps = digits
        self.eps, self.nan = +self.context.eps, self.context.nan
        self._compiled: dict[tuple[str, tuple[Pin, ...]], Callable[..., Any]] = {}
        super().__init__(game)

    def numbers(self, values: Numbers) -> Array:
        return np.array([self._number(x) for x in values], object)

    def _number(self, value: Any) -> Any:
        if isinstance(value, sympy.Rational):
            return self.context.mpf(value.p) / value.q
        if isinstance(value, sympy.Expr):
            value = to_mpmath(value, (), self.digits + 5)()
        return +self.context.convert(value)

    def _call(self, name: str, *arrays: Array, pins: tuple[Pin, ...] = ()) -> Array:
        if (name, pins) not in self._compiled:
            self._compiled[name, pins] = raw_mpmath(*_formula(self.game, name, pins), self.context)
        function = self._compiled[name, pins]
        values = [function(*point)[0] for point in zip(*(x.flat for x in arrays), strict=True)]
        return np.array(values, object).reshape(arrays[0].shape)


@remembered(64)
def _plain_noise(game: Game) -> float:
    """The largest error of float64 in the closed forms, at a sample of types."""
    plain, precise = _PlainCosts(game), PreciseCosts(game, 17)
    at = plain.start + (plain.end - plain.start) * np.linspace(0.003, 0.996, 13)

    def error(name: str, *places: Any) -> Array:
        if valued(game, name)[0].has(sympy.Integral):
            return np.zeros(len(at))
        true = precise.evaluate(name, places).astype(float)
        found = abs(plain.evaluate(name, places) - true)
        return np.where(np.isfinite(true), np.nan_to_num(found, nan=np.inf), 0)

    with np.errstate(all="ignore"):
        weight = plain.evaluate("time_weight", (at,)) / plain.scale
        errors = error("share", at[0], at), error("queue_waiting_cost", at, at[0], at[-1]) * weight
    return float(np.fmax.reduce(np.concatenate([[plain.eps], *errors])))


@remembered(512)
def _for_floats(game: Game, name: str, pins: tuple[Pin, ...]) -> Callable[..., Any]:
    return raw_numpy(*_formula(game, name, pins))


def _float(value: Any) -> float:
    # Dividing the integers is far quicker than SymPy's own conversion, and rounds as well.
    if isinstance(value, sympy.Rational) and value.p.bit_length() < value.q.bit_length() + 1000:
        return float(value.p / value.q)
    return float(value)
