"""SymPy's functions on float64 arrays, plain or with a running bound on rounding error."""

from collections.abc import Callable, Sequence
from functools import cache, reduce
from importlib import import_module
from typing import Any, TypeAlias

import numpy as np
import sympy as sp
from flint import arb
from numpy.typing import NDArray

from symgame.evaluation.balls.basics import precision, to_float
from symgame.evaluation.integrals.estimated import Estimated

Array: TypeAlias = NDArray[np.float64]

ROUNDING = 2.0**-53
# What underflow may lose in one operation.
_TINY = 2.0**-1022
_ORDER_AND_END = sp.symbols("a x", cls=sp.Dummy)


def _whole(x: Any, power: int) -> Any:
    if power > 4:
        return x**power
    square = x * x
    return square if power == 2 else square * (x if power == 3 else square)


def _piecewise(*parts: Any) -> Any:
    result: Any = np.float64("nan")
    for value, holds in reversed(list(zip(parts[::2], parts[1::2], strict=True))):
        result = value if holds is True else np.where(holds, value, result)
    return result


def _steps(x: Any, *table: Any) -> Any:
    edges, heights = np.split(np.array(table), [len(table) // 2])
    return np.where(np.isnan(x), np.nan, heights[np.searchsorted(edges, x, "right")])


def _special(name: str) -> Callable[..., Any]:
    return lambda *x: getattr(import_module("scipy.special"), name)(*x)


def _tail(a: Any, b: Any) -> Any:
    """The side of 0 on which erf(a) - erf(b) may cancel; a scalar if it can be."""
    return np.copysign(1.0, a if np.ndim(b) else b)


def _erf_gap(a: Any, b: Any) -> Any:
    side, erfc = _tail(a, b), _special("erfc")
    return side * (erfc(side * b) - erfc(side * a))


def _lambert(x: Any, branch: Any = 0) -> Any:
    w = _special("lambertw")(x, int(branch))
    return np.where(w.imag == 0, w.real, np.nan)


def _incomplete_gamma(name: str, regularized: str) -> Callable[..., Any]:
    def function(a: Any, x: Any) -> Any:
        if np.all((a > 0) & (a < 170)):
            return _special(regularized)(a, x) * _special("gamma")(a)
        return one_by_one(getattr(sp, name)(*_ORDER_AND_END), _ORDER_AND_END)(a, x)

    return function


_COMPARISONS: dict[str, Callable[..., Any]] = {
    "StrictLessThan": np.less,
    "LessThan": np.less_equal,
    "StrictGreaterThan": np.greater,
    "GreaterThan": np.greater_equal,
    "Equality": np.equal,
    "Unequality": np.not_equal,
}
_LOGIC: dict[str, Callable[..., Any]] = {
    "And": lambda *c: reduce(np.logical_and, c),
    "Or": lambda *c: reduce(np.logical_or, c),
    "Not": np.logical_not,
}
# These round nothing.
_EXACT: dict[str, Callable[..., Any]] = {
    "Abs": np.abs,
    "sign": np.sign,
    "floor": np.floor,
    "ceiling": np.ceil,
    "Heaviside": np.heaviside,
    "Min": lambda *x: reduce(np.minimum, x),
    "Max": lambda *x: reduce(np.maximum, x),
}
# These are right to the last place or two.
_ELEMENTARY: dict[str, Callable[..., Any]] = {
    **{
        name: getattr(np, name)
        for name in ["exp", "log", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh"]
    },
    **{
        f"a{name}": getattr(np, f"arc{name}")
        for name in ["sin", "cos", "tan", "sinh", "cosh", "tanh"]
    },
    "whole": _whole,
    "Pow": np.power,
}
# These are too, for an argument that is off by as much.
_STABLE: dict[str, Callable[..., Any]] = {name: _special(name) for name in ("erf", "erfc")}
# These are good enough for a search, but their error is not known.
_OTHERS: dict[str, Callable[..., Any]] = {
    **{name: _special(name) for name in ("gamma", "erfi", "erfinv", "erfcinv", "beta")},
    **{f"bessel{kind}": _special(f"{kind}v") for kind in "ijky"},
    "Ei": _special("expi"),
    "Si": lambda x: _special("sici")(x)[0],
    "Ci": lambda x: _special("sici")(x)[1],
    "LambertW": _lambert,
    "uppergamma": _incomplete_gamma("uppergamma", "gammaincc"),
    "lowergamma": _incomplete_gamma("lowergamma", "gammainc"),
    "DiracDelta": lambda x, *order: np.where(x == 0, np.nan, 0.0),
}
_SPECIAL_FORMS: dict[str, Callable[..., Any]] = {
    "Piecewise": _piecewise,
    "erf_gap": _erf_gap,
    "steps": _steps,
}
_BOUNDED: dict[str, Callable[..., Any]] = {
    **_COMPARISONS,
    **_LOGIC,
    **_EXACT,
    **_ELEMENTARY,
    **_STABLE,
    **_SPECIAL_FORMS,
}


def is_bounded(name: str) -> bool:
    """Whether `rounded_function` knows this function."""
    return name in _BOUNDED


def array_function(name: str) -> Callable[..., Any] | None:
    return _BOUNDED.get(name) or _OTHERS.get(name)


def one_by_one(node: sp.Expr, symbols: Sequence[sp.Symbol]) -> Callable[..., Any]:
    """A function that SciPy lacks, from Arb, once for each distinct argument."""
    used = [i for i, symbol in enumerate(symbols) if symbol in node.free_symbols]
    program = Estimated(node, [symbols[i] for i in used])

    def call(*arrays: Any) -> Any:
        one = cache(lambda *numbers: to_float(program(*map(arb, numbers))))
        with precision(96):
            return np.vectorize(one, otypes=[float])(*(arrays[i] for i in used))

    return call


class Rounded:
    """A computed array and a first-order bound on its error. A nan bound means no bound."""

    __slots__ = ("error", "value")

    def __init__(self, value: Any, error: Any = 0.0) -> None:
        self.value, self.error = value, error

    def __add__(self, other: "Rounded") -> "Rounded":
        value = self.value + other.value
        return Rounded(value, self.error + other.error + ROUNDING * abs(value))

    def __sub__(self, other: "Rounded") -> "Rounded":
        return self + Rounded(-other.value, other.error)

    def __mul__(self, other: "Rounded") -> "Rounded":
        value = self.value * other.value
        error = self.error * (abs(other.value) + other.error) + other.error * abs(self.value)
        return Rounded(value, error + _rounding(value))

    def __truediv__(self, other: "Rounded") -> "Rounded":
        value = self.value / other.value
        least = np.maximum(abs(other.value) - other.error, 0)
        return Rounded(value, (self.error + abs(value) * other.error) / least + _rounding(value))


def _rounding(value: Any, places: int = 1) -> Any:
    size = abs(value)
    return places * ROUNDING * size + np.where(size < _TINY, 2.0**-1073, 0.0)


def rounded_function(name: str) -> Callable[..., Rounded]:
    """The function of `Rounded` arrays. A condition's error is positive where it is in doubt."""
    function = _BOUNDED[name]

    def comparison(a: Rounded, b: Rounded) -> Rounded:
        sure = abs(a.value - b.value) >= 2 * (a.error + b.error)
        return Rounded(function(a.value, b.value), np.where(sure, 0.0, 1.0))

    def logic(*parts: Rounded) -> Rounded:
        return Rounded(function(*(p.value for p in parts)), sum(p.error for p in parts))

    def piecewise(*parts: Any) -> Rounded:
        result = Rounded(np.nan, np.nan)
        for piece, holds in reversed(list(zip(parts[::2], parts[1::2], strict=True))):
            holds = holds if isinstance(holds, Rounded) else Rounded(holds)
            error = np.where(holds.value, piece.error, result.error)
            value = np.where(holds.value, piece.value, result.value)
            result = Rounded(value, np.where(holds.error > 0, np.nan, error))
        return result

    def smooth(*args: Any) -> Rounded:
        values = [a.value if isinstance(a, Rounded) else a for a in args]
        value = function(*values)
        error = 0.0 if name in _EXACT else _rounding(value, 3)
        for i, arg in enumerate(args):
            if not isinstance(arg, Rounded):
                continue
            # A step of many errors, so that the difference is not itself rounding.
            step = 16 * (arg.error + (_rounding(arg.value, 2) if name in _STABLE else 0.0))
            if np.any(step):
                up, down = (
                    function(*values[:i], arg.value + d, *values[i + 1 :]) for d in (step, -step)
                )
                error = error + np.maximum(abs(up - value), abs(down - value)) / 16
        return Rounded(value, error)

    def erf_gap(a: Rounded, b: Rounded) -> Rounded:
        side, erfc = Rounded(_tail(a.value, b.value)), rounded_function("erfc")
        return side * (erfc(side * b) - erfc(side * a))

    def steps(x: Rounded, *table: Rounded) -> Rounded:
        blur, numbers = 2 * (x.error + _rounding(x.value, 2)), [entry.value for entry in table]
        below, value, above = (function(x.value + k * blur, *numbers) for k in (-1, 0, 1))
        return Rounded(
            value, np.where((below == value) & (above == value), _rounding(value), np.nan)
        )

    if name in _SPECIAL_FORMS:
        forms: dict[str, Callable[..., Rounded]] = {"erf_gap": erf_gap, "steps": steps}
        return forms.get(name, piecewise)
    return comparison if name in _COMPARISONS else logic if name in _LOGIC else smooth
