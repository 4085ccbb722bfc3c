"""SymPy's functions on complex balls.

Balls are complex because a real closed form may pass through complex numbers on its way. A
condition is True, False, or None when the balls are too wide to tell.
"""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

import mpmath
from flint import acb, arb, ctx
from sympy.utilities.lambdify import MPMATH_TRANSLATIONS

from symgame.errors import InputError
from symgame.evaluation.estimates.numbers import NAN, from_mpf, infinite, is_real, to_mpf

Truth = bool | None


def _power(base: acb, power: acb) -> acb:
    value = base**power
    if not value.is_finite() and base.is_finite() and base.contains(0) and power.real > 0:
        return acb(arb(0, (base.abs_upper() ** power.real).abs_upper()))
    return value


def _comparison(holds: Callable[..., bool], fails: Callable[..., bool]) -> Callable[..., Truth]:
    def compare(a: acb, b: acb) -> Truth:
        if not all(is_real(z) or infinite(z) for z in (a, b)):
            return None
        return True if holds(a.real, b.real) else False if fails(a.real, b.real) else None

    return compare


def _piecewise(*parts: Any) -> acb:
    possible = []
    for value, holds in zip(parts[::2], parts[1::2], strict=True):
        if holds is not False:
            possible.append(value)
        if holds:
            return reduce(acb.union, possible)
    return NAN


def _on_reals(function: Callable[..., arb]) -> Callable[..., acb]:
    return lambda *z: acb(function(*(w.real for w in z))) if all(map(is_real, z)) else NAN


def _heaviside(z: acb, at_zero: acb) -> acb:
    return at_zero if z.is_zero() else (1 + _on_reals(arb.sgn)(z)) / 2


def _lambert(z: acb, branch: acb | None = None) -> acb:
    return z.lambertw(0 if branch is None else int(branch.real.unique_fmpz()))


def _erf_gap(a: acb, b: acb) -> acb:
    if a.real > 1 and b.real > 1:
        return b.erfc() - a.erfc()
    return _erf_gap(-b, -a) if a.real < -1 and b.real < -1 else a.erf() - b.erf()


def _beta(a: acb, b: acb) -> acb:
    return a.gamma() * b.gamma() * (a + b).rgamma()


def _last(method: str) -> Callable[..., acb]:
    """Arb takes the main argument first where SymPy takes it last."""
    return lambda *z: getattr(z[-1], method)(*z[:-1])


_SAME_NAME = (
    "exp log sqrt sin cos tan cot sec csc sinh cosh tanh coth sech csch asin acos atan asinh acosh "
    "atanh sinc erf erfc erfi gamma digamma li Ei Si Ci Shi Chi conjugate"
)

_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(acb, name.lower()) for name in _SAME_NAME.split()},
    "whole": operator.pow,
    "Pow": _power,
    "erf_gap": _erf_gap,
    "Abs": lambda z: acb(abs(z)),
    "re": lambda z: acb(z.real),
    "im": lambda z: acb(z.imag),
    "arg": lambda z: acb(z.arg()),
    "sign": _on_reals(arb.sgn),
    "floor": _on_reals(arb.floor),
    "ceiling": _on_reals(arb.ceil),
    "atan2": _on_reals(arb.atan2),
    "erfinv": _on_reals(arb.erfinv),
    "erfcinv": _on_reals(arb.erfcinv),
    "Min": _on_reals(lambda *x: reduce(arb.min, x)),
    "Max": _on_reals(lambda *x: reduce(arb.max, x)),
    "Heaviside": _heaviside,
    "DiracDelta": lambda z, *order: NAN if z.contains(0) else acb(0),
    "acot": lambda z: (1 / z).atan(),
    "acoth": lambda z: (1 / z).atanh(),
    "loggamma": acb.lgamma,
    "factorial": lambda z: (z + 1).gamma(),
    "binomial": lambda n, k: (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma(),
    "beta": _beta,
    "betainc": lambda a, b, x, y: y.beta_lower(a, b) - x.beta_lower(a, b),
    "betainc_regularized": lambda a, b, x, y: y.beta_lower(a, b, 1) - x.beta_lower(a, b, 1),
    "LambertW": _lambert,
    "lerchphi": acb.lerch_phi,
    "zeta": acb.zeta,
    "fresnels": acb.fresnel_s,
    "fresnelc": acb.fresnel_c,
    "uppergamma": _last("gamma_upper"),
    "lowergamma": _last("gamma_lower"),
    "expint": _last("expint"),
    "polylog": _last("polylog"),
    "polygamma": _last("polygamma"),
    "hyper": _last("hypgeom"),
    **{f"bessel{kind}": _last(f"bessel_{kind}") for kind in "ijky"},
    "Piecewise": _piecewise,
    "StrictLessThan": _comparison(operator.lt, operator.ge),
    "LessThan": _comparison(operator.le, operator.gt),
    "StrictGreaterThan": _comparison(operator.gt, operator.le),
    "GreaterThan": _comparison(operator.ge, operator.lt),
    "Equality": _comparison(operator.eq, operator.ne),
    "Unequality": _comparison(operator.ne, operator.eq),
    "And": lambda *c: False if False in c else None if None in c else True,
    "Or": lambda *c: True if True in c else None if None in c else False,
    "Not": lambda c: None if c is None else not c,
}


def ball_function(name: str) -> Callable[..., Any]:
    """The function of balls for the name of a SymPy class."""
    if name in _FUNCTIONS:
        return _FUNCTIONS[name]
    context = mpmath.mp.clone()
    function = getattr(context, MPMATH_TRANSLATIONS.get(name, name), None)
    if function is None:
        raise InputError(f"The formula holds {name}, which symgame cannot evaluate.")

    def call(args: Any, side: int) -> acb:
        def convert(z: Any) -> Any:
            if isinstance(z, list):
                return [convert(w) for w in z]
            return context.make_mpf(to_mpf(z + side * z.real.rad(), context.prec))

        # Each side gets its own precision, so that their spread shows rounding too.
        context.prec = ctx.prec + 30 + 10 * side
        try:
            value = context.mpc(function(*convert(list(args))))
        except (ArithmeticError, ValueError, mpmath.libmp.NoConvergence):
            return NAN
        return from_mpf(value.real._mpf_) + from_mpf(value.imag._mpf_) * acb(0, 1)

    return lambda *args: call(args, -1).union(call(args, 1))
