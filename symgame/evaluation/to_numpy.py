"""SymPy expressions as functions of float64 arrays."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy as sp

from symgame.errors import InputError
from symgame.evaluation.floats.accurate_arrays import Floats
from symgame.evaluation.floats.array_functions import Array
from symgame.evaluation.floats.array_kernel import ArrayKernel
from symgame.evaluation.preparation import prepare
from symgame.evaluation.scalar import Domain, Scalar, float_of
from symgame.notation.exact import exact


def to_numpy(
    expr: sp.Expr, args: Sequence[sp.Symbol], *, domain: Domain | None = None
) -> Callable[..., Array]:
    """Compile ``expr`` to a function of arrays that is right to 1e-12 of each value.

    Arguments broadcast. A float stands for its exact binary value, unless it is the nearest
    float to an end of the ``domain`` or to a kink: then it is that point. Limits, infinities
    and errors are those of `to_mpmath`.

    >>> v = sp.Symbol("v", positive=True)
    >>> y = to_numpy(sp.log(20 / v) / (20 / v - 1), [v], domain={v: (0, 20)})
    >>> y([0, 10, 20 - 1e-12, 20])
    array([0.        , 0.69314718, 1.        , 1.        ])
    """
    scalar = Scalar(prepare(expr, args), args, domain)
    floats = Floats(scalar)

    def evaluate(*values: Any) -> Array:
        scalar.check_count(len(values))
        arrays = [read_array(value, str(arg)) for arg, value in zip(args, values, strict=True)]
        try:
            shape = np.broadcast_shapes(*(array.shape for array in arrays))
        except ValueError:
            shapes = " and ".join(str(array.shape) for array in arrays)
            raise InputError(f"Arrays of shapes {shapes} cannot be broadcast together.") from None
        size = math.prod(shape)
        if not size:
            return np.empty(shape)
        columns = [a.flat[0] if a.size == 1 else np.broadcast_to(a, shape).ravel() for a in arrays]
        # A lone array is checked as it is used, which saves a pass over it.
        lone = sum(array.size > 1 for array in arrays) == 1
        for arg, array in zip(args, arrays, strict=True):
            if array.size == 1 or not lone:
                scalar.check_floats(arg, array.min(), array.max())
        with np.errstate(all="ignore"):
            return floats(columns, size).reshape(shape)

    return evaluate


def read_array(value: Any, name: str) -> Array:
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError(f"The rows of {name} must all have the same length.") from None
    if array.dtype.kind in "fiu":
        return array.astype(np.float64, copy=False)
    return np.array([float_of(exact(x, name)) for x in array.ravel().tolist()]).reshape(array.shape)


def raw_numpy(exprs: Sequence[sp.Expr], args: Sequence[sp.Symbol]) -> Callable[..., list[Array]]:
    """Compile ``exprs`` to plain float64 arithmetic, for a search.

    Nothing is checked or mended: cancellation costs digits, and 0/0 is nan.

    >>> x = sp.Symbol("x")
    >>> raw_numpy([sp.Integral(2 * x, (x, 0, x)), 1], [x])([1, 3])
    [array([1., 9.]), array([1., 1.])]
    """
    kernel = ArrayKernel([prepare(expr, args) for expr in exprs], args)

    def evaluate(*values: Any) -> list[Array]:
        arrays = [np.asarray(value, dtype=np.float64) for value in values]
        shape = np.broadcast_shapes(*(array.shape for array in arrays))
        with np.errstate(all="ignore"):
            results = kernel(*arrays)
        # Each result is the caller's to change, so none may be an argument or another result.
        taken = list(map(id, arrays))
        for i, result in enumerate(results):
            if not isinstance(result, np.ndarray) or result.shape != shape or id(result) in taken:
                results[i] = np.full(shape, result)
            taken.append(id(result))
        return results

    return evaluate
