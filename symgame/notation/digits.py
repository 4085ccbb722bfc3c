"""Numbers that know how many of their digits are right."""

from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import mpmath
from mpmath import libmp


class Digits(mpmath.mpf):
    """An ``mpmath.mpf`` that prints its correct digits whatever the global precision is.

    It holds guard digits beyond those. Arithmetic on it gives a plain ``mpf`` at the global
    precision, so compute inside ``mpmath.workdps``.

    >>> Digits(Fraction(1, 3), 20)
    0.33333333333333333333
    """

    digits: int

    def __new__(cls, value: Any, digits: int = 15) -> "Digits":
        self: Digits = object.__new__(cls)
        self._mpf_ = _raw(value, libmp.dps_to_prec(digits + 20))
        self.digits = digits
        return self

    def __str__(self) -> str:
        return str(libmp.to_str(self._mpf_, self.digits)).removeprefix("+")

    __repr__ = __str__

    def __format__(self, spec: str) -> str:
        return format(Decimal(str(self)), spec) if spec else str(self)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        """In a NumPy array it is a float, unless objects are asked for."""
        import numpy as np

        return np.array(mpmath.mp.make_mpf(self._mpf_), dtype or float)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        """Arithmetic with one of NumPy's numbers keeps the digits."""
        plain = (mpmath.mp.make_mpf(x._mpf_) if isinstance(x, Digits) else x for x in inputs)
        return getattr(ufunc, method)(*([float(self)] if ufunc.nin == 1 else plain), **options)

    def __reduce__(self) -> tuple[Any, ...]:
        return Digits, (mpmath.mp.make_mpf(self._mpf_), self.digits)


def _raw(value: Any, bits: int) -> Any:
    """The mantissa and exponent of an mpf, an Arb midpoint, a float or an exact rational."""
    if isinstance(value, float):
        return libmp.from_float(value)
    if hasattr(value, "denominator"):
        exact = Fraction(int(value.numerator), int(value.denominator))
        return libmp.from_rational(exact.numerator, exact.denominator, bits, "n")
    if hasattr(value, "mid"):
        mantissa, exponent = value.mid().man_exp()
        return libmp.from_man_exp(int(mantissa), int(exponent))
    return value._mpf_


class Exact(Fraction):
    """A ``Fraction`` that prints as one however long it is, and that mpmath and NumPy accept.

    >>> Exact(7, 48), float(Exact(3, 4))
    (7/48, 0.75)
    """

    __slots__ = ()

    def __new__(cls, top: Any, bottom: int = 1) -> "Exact":
        return super().__new__(cls, int(top.numerator), int(top.denominator) * bottom)

    def __str__(self) -> str:
        # Python itself refuses to print an integer of over 4,300 digits.
        top, bottom = (str(Decimal(part)) for part in (self.numerator, self.denominator))
        return top if bottom == "1" else f"{top}/{bottom}"

    __repr__ = __str__

    def __format__(self, spec: str) -> str:
        return format(Digits(self, 60), spec) if spec else str(self)

    def _mpmath_(self, prec: int, rounding: str) -> Any:
        return mpmath.mp.make_mpf(libmp.from_rational(*self.as_integer_ratio(), prec, rounding))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        import numpy as np

        return np.array(Fraction(self), dtype or float)


Number: TypeAlias = Digits | Exact
