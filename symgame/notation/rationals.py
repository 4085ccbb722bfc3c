"""The exact rational that a Python, NumPy or mpmath number stands for."""

import numbers
from decimal import Decimal, InvalidOperation
from typing import Any

import sympy

from symgame.errors import InputError
from symgame.notation.input_limits import MAX_NUMBER_DIGITS
from symgame.notation.names import quoted

TOO_MANY_DIGITS = f"a number here would have more than {MAX_NUMBER_DIGITS:,} digits, the limit"
MAX_BITS = (10**MAX_NUMBER_DIGITS).bit_length()


def rational(number: Any) -> sympy.Rational:
    """A float is the decimal it prints as; an mpf keeps all its bits.

    >>> rational(0.05)
    1/20
    """
    if getattr(number, "shape", None) == () and hasattr(number, "dtype"):
        number = number[()]
    if isinstance(number, bool):
        raise InputError(f"expected a number, not {number}")
    if isinstance(number, sympy.Float):
        return _from_float(number)
    if isinstance(number, numbers.Rational):
        top, bottom = int(number.numerator), int(number.denominator)
        if max(top.bit_length(), bottom.bit_length()) > MAX_BITS:
            raise InputError(TOO_MANY_DIGITS)
        return sympy.Rational(top, bottom)
    if hasattr(number, "_mpf_"):
        return _from_bits(number)
    if isinstance(number, numbers.Real | Decimal):
        return from_decimal(str(number))
    raise InputError(f"expected a number or a formula, not {quoted(number)}")


def from_decimal(text: str) -> sympy.Rational:
    """The exact value of a decimal such as ``1.5e-3``."""
    try:
        decimal = Decimal(text)
    except InvalidOperation:
        raise InputError(TOO_MANY_DIGITS) from None
    _, digits, exponent = decimal.as_tuple()
    if not isinstance(exponent, int):
        raise InputError(f"expected a finite number, not {quoted(decimal)}")
    if max(len(digits), len(digits) + exponent, -exponent) > MAX_NUMBER_DIGITS:
        raise InputError(TOO_MANY_DIGITS)
    return sympy.Rational(*decimal.as_integer_ratio())


def _from_float(number: sympy.Float) -> sympy.Rational:
    # SymPy prints 15 digits of a Python float, which may need 17.
    if number._prec == 53 and 1e-300 < abs(number) < 1e300:
        return from_decimal(repr(float(number)))
    return from_decimal(str(number))


def _from_bits(number: Any) -> sympy.Rational:
    negative, mantissa, exponent, bits = number._mpf_
    if not mantissa and exponent:
        raise InputError(f"expected a finite number, not {number}")
    if max(bits, bits + exponent, -exponent) > MAX_BITS:
        raise InputError(TOO_MANY_DIGITS)
    return sympy.Integer(-int(mantissa) if negative else int(mantissa)) * sympy.S(2) ** exponent
