"""Keep SymPy from hanging on an exact power: no time budget can stop one long multiplication.

To tidy ``24**(p/q)`` SymPy forms ``2**(3*p % q) * 3**p``, which for the exponent 0.6666666666666666
has 10**15 digits. To simplify ``k*log(2)`` it forms ``2**k``, however large k is. Any substitution,
limit or integral may ask for such a power, so the guard has to sit in SymPy's own rules. It never
changes a value.
"""

from collections import defaultdict
from typing import Any

import sympy

from symgame.algebra.budget import give_up

_LARGEST_SAFE_DENOMINATOR = 10_000
_MOST_BITS = 3_000_000
_integer_rule = sympy.Integer._eval_power
_rational_rule = sympy.Rational._eval_power


def guard_powers() -> None:
    sympy.Integer._eval_power = _integer_power
    sympy.Rational._eval_power = _rational_power


def _check_size(base: sympy.Rational, exponent: Any) -> None:
    if getattr(exponent, "is_Rational", False):
        bits = max(abs(base.p), base.q).bit_length() - 1
        if abs(exponent.p) // exponent.q * bits > _MOST_BITS:
            give_up()


def _rational_power(base: sympy.Rational, exponent: Any) -> Any:
    _check_size(base, exponent)
    return _rational_rule(base, exponent)


def _integer_power(base: sympy.Integer, exponent: Any) -> Any:
    _check_size(base, exponent)
    if getattr(exponent, "is_Rational", False) and exponent.q > _LARGEST_SAFE_DENOMINATOR:
        # SymPy's rule is safe for primes that all divide the base equally often.
        groups: dict[int, int] = defaultdict(lambda: 1)
        for prime, count in abs(base).factors(limit=2**15).items():
            groups[count] *= prime
        if len(groups) > 1:
            roots = (sympy.Pow(product, count * exponent) for count, product in groups.items())
            return sympy.Mul(sympy.Pow(sympy.sign(base), exponent), *roots)
    return _integer_rule(base, exponent)
