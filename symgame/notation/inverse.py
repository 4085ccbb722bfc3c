"""The inverse of a monotone function that has no closed form."""

from collections.abc import Callable
from typing import Any, ClassVar

import sympy as sp

from symgame.notation.substitution import applied


class Inverse(sp.Function):
    """``Inverse(Lambda(t, g), y, low, high)`` is the t in [low, high] with g(t) = y.

    The function g must be monotone there; ``low`` and ``high`` may be infinite.

    >>> t, y = sp.symbols("t y", positive=True)
    >>> wait = Inverse(sp.Lambda(t, sp.exp(t) - 1 - t), y, 0, sp.oo)
    >>> wait.subs(y, 0)
    0
    >>> wait.diff(y) == 1 / (sp.exp(wait) - 1)
    True
    """

    nargs = 4
    is_commutative = True
    # Finds the root to so many bits. The package that evaluates formulas supplies it.
    as_float: ClassVar[Callable[[sp.Expr, int], Any] | None] = None

    @classmethod
    def eval(cls, function: sp.Lambda, y: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
        for end in (low, high):
            if end.is_finite and not function.has(sp.Integral) and applied(function, end) == y:
                return end
        return None

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def _eval_is_extended_real(self) -> bool:
        return True

    def _eval_is_extended_nonnegative(self) -> bool | None:
        return True if self.args[2].is_extended_nonnegative else None

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        function, y = self.args[:2]
        t = sp.Dummy("t", real=True)
        g = applied(function, t)
        return ((y.diff(symbol) - g.diff(symbol)) / g.diff(t)).subs(t, self)

    # SymPy's printers go by class name, and would take this for the inverse of a matrix.
    def _sympystr(self, printer: Any) -> Any:
        return printer._print_Function(self)

    _pretty = _sympystr

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        function, y = map(printer._print, self.args[:2])
        text = rf"{function}^{{-1}}\left({y}\right)"
        return rf"\left({text}\right)^{{{exp}}}" if exp else text

    def _eval_evalf(self, prec: int) -> Any:
        return None if self.free_symbols or not Inverse.as_float else Inverse.as_float(self, prec)
