"""What Arb calls each SymPy function, where it is analytic, and where it is monotone."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import Any

import sympy
from flint import acb, arb


@dataclass(frozen=True)
class Function:
    """``apply(x, *parameters)`` on real or complex balls.

    Apart from poles, it is analytic in ``x`` where the real part lies inside ``strip``, and the
    imaginary part is smaller than ``height``.
    """

    apply: Callable[..., Any]
    strip: tuple[float, float] = (-inf, inf)
    monotone: bool = False
    height: float = inf


def _method(name: str) -> Callable[..., Any]:
    return lambda x, *parameters: getattr(x, name)(*parameters)


def _ei(x: Any) -> Any:
    return -(-x).expint(1) if x.real < 0 else x.ei() if x.real > 0 else type(x)(arb.nan())


def _complex_only(name: str, real_up_to: float = inf) -> Callable[..., Any]:
    """A function that Arb has for complex balls alone."""

    def apply(x: Any, *parameters: Any) -> Any:
        value = getattr(acb(x), name)(*map(acb, parameters))
        return value if isinstance(x, acb) else value.real if x <= real_up_to else arb.nan()

    return apply


_POSITIVE = (0.0, inf)
_UNIT = (-1.0, 1.0)
ONE_ARGUMENT = {
    sympy.exp: Function(_method("exp"), monotone=True),
    sympy.log: Function(_method("log"), _POSITIVE, monotone=True),
    sympy.asin: Function(_method("asin"), _UNIT, monotone=True),
    sympy.acos: Function(_method("acos"), _UNIT, monotone=True),
    sympy.atanh: Function(_method("atanh"), _UNIT, monotone=True),
    sympy.acosh: Function(_method("acosh"), (1, inf), monotone=True),
    sympy.atan: Function(_method("atan"), monotone=True, height=1),
    sympy.asinh: Function(_method("asinh"), monotone=True, height=1),
    sympy.Ei: Function(_ei),
    sympy.li: Function(lambda x: _ei(x.log()), _POSITIVE),
    sympy.Ci: Function(_method("ci"), _POSITIVE),
    sympy.Chi: Function(_method("chi"), _POSITIVE, monotone=True),
    sympy.loggamma: Function(_method("lgamma"), _POSITIVE),
    sympy.factorial: Function(lambda x: (x + 1).gamma()),
    sympy.fresnels: Function(_method("fresnel_s")),
    sympy.fresnelc: Function(_method("fresnel_c")),
    sympy.airyai: Function(_method("airy_ai")),
    sympy.airybi: Function(_method("airy_bi")),
    sympy.elliptic_k: Function(_complex_only("elliptic_k", 1), (-inf, 1)),
    sympy.elliptic_e: Function(_complex_only("elliptic_e", 1), (-inf, 1)),
    # An empty strip: Arb has these for real balls only.
    sympy.erfinv: Function(_method("erfinv"), (0, 0), monotone=True),
    sympy.erfcinv: Function(_method("erfcinv"), (0, 0), monotone=True),
}
for _name in ("sinh", "tanh", "erf", "erfc", "erfi", "Shi"):
    ONE_ARGUMENT[getattr(sympy, _name)] = Function(_method(_name.lower()), monotone=True)
for _name in ("sin", "cos", "tan", "cot", "sec", "csc", "cosh", "coth", "sech", "csch"):
    ONE_ARGUMENT[getattr(sympy, _name)] = Function(_method(_name))
for _name in ("sinc", "gamma", "zeta", "Si"):
    ONE_ARGUMENT[getattr(sympy, _name)] = Function(_method(_name.lower()))

# SymPy writes the parameter first: expint(s, x).
_PARAMETER_FIRST = {
    sympy.expint: Function(_method("expint"), _POSITIVE),
    sympy.uppergamma: Function(_method("gamma_upper"), _POSITIVE),
    sympy.lowergamma: Function(_method("gamma_lower"), _POSITIVE),
    sympy.polylog: Function(_complex_only("polylog", 1), (-inf, 1)),
    sympy.besselj: Function(_method("bessel_j"), _POSITIVE),
    sympy.bessely: Function(_method("bessel_y"), _POSITIVE),
    sympy.besseli: Function(_method("bessel_i"), _POSITIVE),
    sympy.besselk: Function(_method("bessel_k"), _POSITIVE),
}
_INCOMPLETE_BETA = (sympy.betainc, sympy.betainc_regularized)


def look_up(node: sympy.Basic) -> tuple[Function, tuple[sympy.Expr, ...]] | None:
    """The function at the top of ``node``, with its argument and then its parameters."""
    if node.func in ONE_ARGUMENT and len(node.args) == 1:
        return ONE_ARGUMENT[node.func], node.args
    if node.func in _PARAMETER_FIRST:
        return _PARAMETER_FIRST[node.func], node.args[::-1]
    if isinstance(node, sympy.LambertW):
        branch = node.args[1] if len(node.args) == 2 else 0
        if branch in (0, -1):
            strip = (0, 0) if branch else (-0.3678, inf)
            return Function(lambda x: x.lambertw(int(branch)), strip, True), node.args[:1]
    if isinstance(node, sympy.polygamma) and node.args[0].is_Integer and node.args[0] >= 0:
        return Function(_complex_only("polygamma")), node.args[::-1]
    if isinstance(node, sympy.hyper):
        count = len(node.ap)

        def hyper(x: Any, *parameters: Any) -> Any:
            if count == 2 and len(parameters) == 3:
                return x.hypgeom_2f1(*parameters)
            return x.hypgeom(list(parameters[:count]), list(parameters[count:]))

        strip = (-inf, inf if count <= len(node.bq) else 1)
        return Function(hyper, strip), (node.argument, *node.ap, *node.bq)
    if isinstance(node, _INCOMPLETE_BETA) and node.args[2] == 0:
        regularized = int(isinstance(node, sympy.betainc_regularized))
        beta = Function(lambda x, a, b: x.beta_lower(a, b, regularized), (0, 1))
        return beta, (node.args[3], *node.args[:2])
    return None


def rewritten(node: sympy.Basic) -> sympy.Expr | None:
    """``node`` in terms of functions that `look_up` knows, where that is an identity."""
    args = node.args
    if isinstance(node, sympy.log) and len(args) == 2:
        return sympy.log(args[0], evaluate=False) / sympy.log(args[1], evaluate=False)
    if isinstance(node, sympy.beta):
        return sympy.gamma(args[0]) * sympy.gamma(args[-1]) / sympy.gamma(args[0] + args[-1])
    if isinstance(node, sympy.binomial):
        return node.rewrite(sympy.gamma)
    if isinstance(node, _INCOMPLETE_BETA) and args[2] != 0:
        return node.func(*args[:2], 0, args[3]) - node.func(*args[:2], 0, args[2])
    if isinstance(node, sympy.DiracDelta):
        return sympy.Piecewise((0, sympy.Ne(args[0], 0, evaluate=False)), evaluate=False)
    if isinstance(node, sympy.acot):
        return sympy.atan(1 / args[0])
    if isinstance(node, sympy.acoth):
        return sympy.atanh(1 / args[0])
    if isinstance(node, sympy.UnevaluatedExpr | sympy.re | sympy.conjugate):
        return args[0]
    return None
