"""Keep SymPy from hanging on an integer raised to a long decimal.

To tidy ``24**(p/q)`` SymPy forms ``2**(3*p % q) * 3**p``. For the exponent 0.6666666666666666 that
has 10**15 digits, and no time budget can stop one long multiplication. Any substitution, limit or
integral may ask for such a power, so the guard has to sit in SymPy's own rule. It gives the same
value, and leaves every exponent with a small denominator to SymPy.
"""

from collections import defaultdict
from typing import Any

import sympy

_LARGEST_SAFE_DENOMINATOR = 10_000
_sympy_rule = sympy.Integer._eval_power


def guard_roots() -> None:
    sympy.Integer._eval_power = _power


def _power(base: sympy.Integer, exponent: Any) -> Any:
    if getattr(exponent, "is_Rational", False) and exponent.q > _LARGEST_SAFE_DENOMINATOR:
        # SymPy's rule is safe for primes that all divide the base equally often.
        groups: dict[int, int] = defaultdict(lambda: 1)
        for prime, count in abs(base).factors(limit=2**15).items():
            groups[count] *= prime
        if len(groups) > 1:
            roots = (sympy.Pow(product, count * exponent) for count, product in groups.items())
            return sympy.Mul(sympy.Pow(sympy.sign(base), exponent), *roots)
    return _sympy_rule(base, exponent)
