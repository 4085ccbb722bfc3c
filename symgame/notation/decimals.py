"""Long decimals as constants that SymPy does not look into.

SymPy reads ``x**(p/q)`` and ``exp(p*x/q)`` as polynomials of degree p, and to tidy ``24**(p/q)``
it forms ``3**p``. For 0.6666666666666666 that takes all the memory there is, in one call that
nothing can stop. So in an exponent such a number is a `LongDecimal`, which is as exact as before.
"""

import math
from collections.abc import Callable
from decimal import Context, Decimal
from typing import Any

import sympy as sp
from mpmath import libmp

from symgame.notation.many_cases import MANY

_ORDERS = (sp.Lt, sp.Le, sp.Gt, sp.Ge)
_LARGEST_DENOMINATOR = 1_000
_LARGEST = 10_000
# The first argument of each is an exponent in its derivative.
_POWERS_INSIDE = (sp.uppergamma, sp.lowergamma, sp.expint)


class LongDecimal(sp.NumberSymbol):
    """A positive rational ``value``, which SymPy treats as it does pi.

    >>> 24 ** LongDecimal(6666666666666666, 10**16)
    24**0.6666666666666666
    """

    __slots__ = ("value",)
    value: sp.Rational
    is_positive = True

    def __new__(cls, numerator: int, denominator: int) -> "LongDecimal":
        self: LongDecimal = sp.AtomicExpr.__new__(cls)
        self.value = sp.Rational(numerator, denominator)
        return self

    def __getnewargs__(self) -> tuple[int, int]:
        return self.value.p, self.value.q

    _hashable_content = __getnewargs__

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LongDecimal) and self.value == other.value

    def __hash__(self) -> int:
        return hash(("LongDecimal", self.value))

    def __int__(self) -> int:
        return int(self.value)

    def _eval_is_integer(self) -> bool:
        return bool(self.value.is_integer)

    def _eval_is_even(self) -> bool:
        return bool(self.value.is_even)

    def _as_mpf_val(self, prec: int) -> Any:
        return libmp.from_rational(self.value.p, self.value.q, prec, "n")

    def _sympystr(self, printer: Any) -> str:
        return self._digits() or f"({self.value})"

    def _latex(self, printer: Any) -> str:
        return self._digits() or str(printer._print(self.value))

    def _pretty(self, printer: Any) -> Any:
        return printer._print(sp.Symbol(str(self)))

    def _sympyrepr(self, printer: Any) -> str:
        return str(printer._print(self.value))

    def _pythoncode(self, printer: Any) -> str:
        return f"({printer._print(self.value)})"

    _lambdacode = _mpmathcode = _numpycode = _numexprcode = _pythoncode
    _ccode = _cxxcode = _fcode = _rcode = _julia = _octave = _mcode = _javascript = _pythoncode

    def _digits(self) -> str | None:
        """The number as a decimal, if that ends."""
        p, q = self.value.p, self.value.q
        if pow(10, q.bit_length(), q):
            return None
        exactly = Context(prec=p.bit_length() + q.bit_length())
        return format(exactly.divide(Decimal(p), Decimal(q)), "f")


def hide(expr: Any, also: Callable[[sp.Rational], bool] = lambda _: False) -> Any:
    """``expr`` with a `LongDecimal` for each long rational, ready for SymPy's algebra.

    SymPy then misses that one of them is twice another, so only `reveal` can show what is not 0.
    ``also`` picks shorter rationals to hide as well.
    """
    numbers = expr.atoms(sp.Rational)
    return expr.xreplace({r: _opaque(r) for r in numbers if _is_long(r) or also(r)})


def reveal(expr: Any) -> Any:
    """``expr`` with its arithmetic on long decimals done. Those in exponents are hidden again.

    >>> x, third = sp.Symbol("x"), hide(sp.Rational("0.33333"))
    >>> reveal(third * x ** (third + 1))
    33333*x**1.33333/100000
    """
    if isinstance(expr, LongDecimal):
        return expr.value
    if not expr.has(LongDecimal):
        return expr
    return formed(expr.func, *map(reveal, expr.args))


def formed(operation: Any, *args: Any, **options: Any) -> Any:
    """``operation(*args, **options)``, with no long rational in an exponent.

    >>> formed(sp.Pow, sp.S(24), sp.Rational("0.6666666666666666"))
    24**0.6666666666666666
    """
    if operation is sp.Piecewise and len(args) > MANY:
        # SymPy compares each case with all before it, only to drop those that cannot apply.
        return operation(*args, evaluate=False)
    if operation in _ORDERS and args[0].is_Symbol and args[1].is_Rational and args[1].p > 0:
        # SymPy takes milliseconds to find that it cannot tell.
        return operation(*args, evaluate=False)
    if operation in _POWERS_INSIDE:
        return operation(hide(args[0]), *args[1:], **options)
    if operation in (sp.Pow, sp.exp):
        args = (*args[:-1], hide(args[-1]))
    elif operation is sp.Mul:
        # SymPy adds the exponents of one base, and so multiplies their denominators.
        roots = [f for arg in args for f in sp.Mul.make_args(arg) if _is_root(f) and f.is_number]
        if math.lcm(*(root.exp.q for root in roots)) > _LARGEST_DENOMINATOR:
            args = tuple(_hide_roots(arg, roots) for arg in args)
    else:
        return operation(*args, **options)
    result = operation(*args, **options)
    if options:
        return result
    if result.is_Pow and result.exp.has(LongDecimal) and reveal(result.exp).is_Rational:
        # As SymPy does for a rational exponent.
        result = sp.expand_power_base(result, deep=False)
    return _hide_roots(
        result, [f for f in sp.Mul.make_args(result) if _is_root(f) and _is_long(f.exp)]
    )


def _hide_roots(expr: sp.Expr, roots: list[sp.Pow]) -> sp.Expr:
    return expr.xreplace({root: root.base ** _opaque(root.exp) for root in roots})


def _is_root(expr: sp.Expr) -> bool:
    return bool(expr.is_Pow and expr.exp.is_Rational and not expr.exp.is_Integer)


def _is_long(number: sp.Rational) -> bool:
    return bool(number.q > _LARGEST_DENOMINATOR or abs(number.p) > _LARGEST * number.q)


def _opaque(number: sp.Rational) -> sp.Expr:
    size = LongDecimal(abs(number.p), number.q)
    return size if number.p > 0 else -size
