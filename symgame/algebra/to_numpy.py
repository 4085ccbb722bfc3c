"""SymPy expressions as functions of float64 arrays."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from symgame.algebra.inverse import Inverse
from symgame.algebra.to_mpmath import raw_mpmath


def to_numpy(
    expr: sp.Expr,
    args: Sequence[sp.Symbol],
    *,
    domain: Mapping[sp.Symbol, tuple[Any, Any]] | None = None,
) -> Callable[..., Any]:
    expr = sp.sympify(expr)
    if expr.has(sp.Integral, Inverse):
        scalar = raw_mpmath([expr], args, mpmath.mp.clone())
        code = np.vectorize(lambda *x: float(scalar(*x)[0]), otypes=[float])
    else:
        code = sp.lambdify(
            args, expr, ["scipy", "numpy"] if expr.has(sp.erf, sp.erfc) else "numpy", dummify=True
        )

    def evaluate(*x: Any) -> Any:
        arrays = np.broadcast_arrays(*[np.asarray(a, dtype=float) for a in x])
        with np.errstate(all="ignore"):
            return np.asarray(code(*arrays) + np.zeros(arrays[0].shape if arrays else ()))

    return evaluate


def raw_numpy(exprs: Sequence[sp.Expr], args: Sequence[sp.Symbol]) -> Callable[..., list[Any]]:
    codes = [to_numpy(expr, args) for expr in exprs]
    return lambda *x: [code(*x) for code in codes]
