"""The known functions: each as a term, with the condition under which it has a value."""

from collections.abc import Callable
from fractions import Fraction
from functools import reduce

from symgame.errors import InputError
from symgame.notation.input_limits import MAX_EXPONENT
from symgame.proof.arguments.logic import TRUE, Formula, both, either, sign
from symgame.proof.arguments.regularity import SMOOTH
from symgame.proof.arguments.terms import ONE, Term, builtin

_HALF = Fraction(1, 2)


def _quotient(top: Term, bottom: Term) -> tuple[Term, Formula]:
    return top * builtin("inverse", bottom), sign(bottom, "!=")


def _larger(a: Term, b: Term) -> Term:
    return (a + b + builtin("abs", a - b)).scaled(_HALF)


def _sinh(u: Term) -> Term:
    return (builtin("exp", u) - builtin("exp", -u)).scaled(_HALF)


def _cosh(u: Term) -> Term:
    return (builtin("exp", u) + builtin("exp", -u)).scaled(_HALF)


def _power(base: Term, exponent: Term) -> tuple[Term, Formula]:
    if not -MAX_EXPONENT <= (exponent.constant or 0) <= MAX_EXPONENT:
        raise InputError(f"an exponent is above {MAX_EXPONENT}, the limit")
    if_whole = either(sign(base, "!="), sign(exponent, ">="))
    if exponent.is_integer:
        condition = if_whole
    elif exponent.constant is not None:
        condition = sign(base, ">=" if exponent.constant > 0 else ">")
    else:
        # A real exponent may turn out to be whole, so a value does not show that the base is >= 0.
        whole = both(sign(builtin("fraction", exponent), "="), if_whole)
        condition = either(sign(base, ">"), both(sign(base, "="), sign(exponent, ">")), whole)
    return builtin("power", base, exponent), condition


def _factorial(k: Term) -> tuple[Term, Formula]:
    if not k.is_integer:
        raise InputError("a factorial needs an integer: give it a range, as let('n in 0..')")
    return builtin("factorial", k), sign(k, ">=")


def _everywhere(name: str) -> Callable[[Term], tuple[Term, Formula]]:
    return lambda u: (builtin(name, u), TRUE)


# Keyed by the name of the SymPy class.
KNOWN: dict[str, Callable[..., tuple[Term, Formula]]] = {
    **{name: _everywhere(name) for name in SMOOTH},
    "Abs": _everywhere("abs"),
    "Pow": _power,
    "log": lambda u: (builtin("log", u), sign(u, ">")),
    "tan": lambda u: _quotient(builtin("sin", u), builtin("cos", u)),
    "cot": lambda u: _quotient(builtin("cos", u), builtin("sin", u)),
    "sinh": lambda u: (_sinh(u), TRUE),
    "cosh": lambda u: (_cosh(u), TRUE),
    "tanh": lambda u: _quotient(_sinh(u), _cosh(u)),
    "erfc": lambda u: (ONE - builtin("erf", u), TRUE),
    "sign": lambda u: (builtin("positive", u) - builtin("positive", -u), TRUE),
    "Max": lambda *args: (reduce(_larger, args), TRUE),
    "Min": lambda *args: (-reduce(_larger, (-arg for arg in args)), TRUE),
    "factorial": _factorial,
}
