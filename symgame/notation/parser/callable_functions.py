"""The fixed list of functions that a formula may call, and how each becomes SymPy."""

from collections.abc import Callable
from typing import Any, NamedTuple

import sympy
from sympy import Add, Mul, Pow, S

from symgame.errors import InputError
from symgame.notation.bounded import build
from symgame.notation.calculus_terms import TYPED, kept
from symgame.notation.decimals import formed
from symgame.notation.statements import LEVELS, OPERATORS, Call, Property, call

Maker = Callable[..., Any]
ANY_NUMBER = 1_000


class Function(NamedTuple):
    """``write(make, *arguments)`` builds the call from the operations of ``make``."""

    write: Callable[..., Any]
    fewest: int = 1
    most: int = 1
    takes: str = "numbers"


def evaluated(operation: Any, *args: Any) -> Any:
    """Make an operation the way SymPy does, and refuse a constant that is not a real number."""
    if operation in TYPED and not (term := as_typed(operation, *args)).free_symbols:
        # SymPy would work such a constant out in floating point.
        return term
    result = build(operation, *args)
    if isinstance(result, sympy.Expr) and operation is not sympy.Piecewise:
        if result.has(S.ComplexInfinity, S.NaN, sympy.AccumBounds):
            cause = "divides by zero" if operation is Pow else "has no value"
            raise InputError(f"this {cause}")
        if result.has(S.ImaginaryUnit) or (result.is_number and result.is_extended_real is False):
            raise InputError("this has no real value")
    return result


def as_typed(operation: Any, *args: Any) -> Any:
    """Make an operation without simplifying it. Only arithmetic on rationals is carried out."""
    if operation in TYPED:
        return TYPED[operation](*args)
    if operation is Pow and args[0] is sympy.E:
        return formed(sympy.exp, args[1], evaluate=False)
    if operation in (Add, Mul, Pow) and all(arg.is_Rational for arg in args):
        result = evaluated(operation, *args)
        if result.is_Rational and not (operation is Pow and args == (0, 0)):
            return result
    return kept(operation, *args)


def _direct(operation: Any, fewest: int = 1, most: int = 1, takes: str = "numbers") -> Function:
    return Function(lambda make, *args: make(operation, *args), fewest, most, takes)


def _divide(make: Maker, top: Any, bottom: Any) -> Any:
    return make(Mul, top, make(Pow, bottom, S.NegativeOne))


def _log(make: Maker, x: Any, base: Any = sympy.E) -> Any:
    natural = make(sympy.log, x)
    return natural if base is sympy.E else _divide(make, natural, make(sympy.log, base))


def _cube_root(make: Maker, x: Any) -> Any:
    # SymPy's own cbrt is complex below zero.
    if x.is_nonnegative:
        return make(Pow, x, S.One / 3)
    return make(Mul, make(sympy.sign, x), make(Pow, make(sympy.Abs, x), S.One / 3))


def _beta(make: Maker, a: Any, b: Any) -> Any:
    top = make(Mul, make(sympy.gamma, a), make(sympy.gamma, b))
    return _divide(make, top, make(sympy.gamma, make(Add, a, b)))


def _operator(key: str) -> Function:
    """Limits may be bracketed, as in ``sum(a[k], (k, 1, n))``."""

    def write(_: Maker, *args: Any) -> Call:
        return call(key, *(x for arg in args for x in (arg if isinstance(arg, tuple) else [arg])))

    return Function(write, 1, ANY_NUMBER, "anything")


def _property(level: str) -> Function:
    def write(_: Maker, at: Any) -> Property:
        if not isinstance(at, Call) or at.key in OPERATORS:
            raise InputError(f"{level}(...) takes a function at a point: {level}(f(x))")
        return Property(level, at)

    return Function(write)


_TRIGONOMETRIC = ("sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth", "sech")
_INVERTED = ("sin", "cos", "tan", "sinh", "cosh", "tanh")
_OTHERS = "exp Abs sign Heaviside floor ceiling erf erfc erfi gamma loggamma factorial LambertW Ei"

# Keys are in lower case: Abs, abs and ABS are one function.
FUNCTIONS: dict[str, Function] = {
    **{name.lower(): _direct(getattr(sympy, name)) for name in (*_TRIGONOMETRIC, *_OTHERS.split())},
    **{a + name: _direct(getattr(sympy, "a" + name)) for name in _INVERTED for a in ("a", "arc")},
    "ceil": _direct(sympy.ceiling),
    "log": Function(_log, 1, 2),
    "ln": Function(_log),
    "log2": Function(lambda make, x: _log(make, x, S(2))),
    "log10": Function(lambda make, x: _log(make, x, S(10))),
    "log1p": Function(lambda make, x: _log(make, make(Add, S.One, x))),
    "expm1": Function(lambda make, x: make(Add, make(sympy.exp, x), S.NegativeOne)),
    "sqrt": Function(lambda make, x: make(Pow, x, S.Half)),
    "cbrt": Function(_cube_root),
    "pow": _direct(Pow, 2, 2),
    "rational": Function(_divide, 2, 2),
    "min": _direct(sympy.Min, 2, ANY_NUMBER),
    "max": _direct(sympy.Max, 2, ANY_NUMBER),
    "beta": Function(_beta, 2, 2),
    "binomial": _direct(sympy.binomial, 2, 2),
    "lowergamma": _direct(sympy.lowergamma, 2, 2),
    "uppergamma": _direct(sympy.uppergamma, 2, 2),
    "piecewise": _direct(sympy.Piecewise, 1, ANY_NUMBER, "pairs"),
    "eq": _direct(sympy.Eq, 2, 2),
    "ne": _direct(sympy.Ne, 2, 2),
    "and": _direct(sympy.And, 2, ANY_NUMBER, "conditions"),
    "or": _direct(sympy.Or, 2, ANY_NUMBER, "conditions"),
    "not": _direct(sympy.Not, 1, 1, "conditions"),
    "implies": _direct(sympy.Implies, 2, 2, "conditions"),
}

_SYMPY_NAMES = {
    "Sum": "sum",
    "Integral": "integral",
    "integrate": "integral",
    "Derivative": "diff",
    "Limit": "limit",
}
# What a statement may call as well.
STATEMENT_FUNCTIONS = {
    **{key: _operator(key) for key in (*OPERATORS, "limit")},
    **{name: _operator(key) for name, key in _SYMPY_NAMES.items()},
    **{level: _property(level) for level in LEVELS},
}

# Each constant in a spelling that no variable can hide.
RESPELLED = {"e": sympy.exp(1, evaluate=False), "pi": sympy.acos(-1, evaluate=False)}
# A name that the user defines hides the constant.
CONSTANTS = {
    "e": sympy.E,
    "pi": sympy.pi,
    **dict.fromkeys(("oo", "inf", "Inf", "infinity", "Infinity"), sympy.oo),
    **dict.fromkeys(("True", "true", "otherwise"), sympy.true),
    **dict.fromkeys(("False", "false"), sympy.false),
}
