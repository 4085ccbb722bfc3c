"""The named distributions. To add one, write a function here and list it in `FAMILIES`.

A function's arguments after ``v`` are those that users write. It gives the density up to a
constant factor, what the arguments must satisfy, and the range outside which it has no mass.
"""

from collections.abc import Callable
from typing import NamedTuple

from sympy import Expr, Piecewise, S, exp, log, oo


class Shape(NamedTuple):
    density: Expr
    # Each quantity that must be positive, under the words for it.
    positive: dict[str, Expr]
    low: Expr = -oo
    high: Expr = oo


def uniform(v: Expr, low: Expr, high: Expr) -> Shape:
    return Shape(S.One, {"high - low": high - low}, low, high)


def triangular(v: Expr, low: Expr, mode: Expr, high: Expr) -> Shape:
    density = Piecewise(((v - low) / (mode - low), v < mode), ((high - v) / (high - mode), True))
    return Shape(density, {"mode - low": mode - low, "high - mode": high - mode}, low, high)


def beta(v: Expr, alpha: Expr, beta: Expr, low: Expr = S.Zero, high: Expr = S.One) -> Shape:
    density = (v - low) ** (alpha - 1) * (high - v) ** (beta - 1)
    return Shape(density, {"alpha": alpha, "beta": beta, "high - low": high - low}, low, high)


def normal(v: Expr, mean: Expr, sd: Expr) -> Shape:
    return Shape(exp(-((v - mean) ** 2) / (2 * sd**2)), {"sd": sd})


def lognormal(v: Expr, mu: Expr, sigma: Expr) -> Shape:
    return Shape(exp(-((log(v) - mu) ** 2) / (2 * sigma**2)) / v, {"sigma": sigma}, S.Zero)


def exponential(v: Expr, rate: Expr) -> Shape:
    return Shape(exp(-rate * v), {"rate": rate}, S.Zero)


def gamma(v: Expr, shape: Expr, scale: Expr = S.One) -> Shape:
    return Shape(v ** (shape - 1) * exp(-v / scale), {"shape": shape, "scale": scale}, S.Zero)


def weibull(v: Expr, scale: Expr, shape: Expr) -> Shape:
    density = v ** (shape - 1) * exp(-((v / scale) ** shape))
    return Shape(density, {"shape": shape, "scale": scale}, S.Zero)


def pareto(v: Expr, scale: Expr, shape: Expr) -> Shape:
    return Shape(v ** (-shape - 1), {"scale": scale, "shape": shape}, scale)


def power(v: Expr, exponent: Expr) -> Shape:
    return Shape(v ** (exponent - 1), {"exponent": exponent}, S.Zero)


FAMILIES: dict[str, Callable[..., Shape]] = {
    "uniform": uniform,
    "triangular": triangular,
    "beta": beta,
    "normal": normal,
    "lognormal": lognormal,
    "exponential": exponential,
    "gamma": gamma,
    "weibull": weibull,
    "pareto": pareto,
    "power": power,
}
