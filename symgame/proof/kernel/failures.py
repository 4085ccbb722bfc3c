"""The errors after which another method may still succeed."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager

import sympy as sp

from symgame.errors import InputError
from symgame.runtime.effort import OutOfSteps

_GIVING_UP = (
    OutOfSteps,
    ArithmeticError,
    ValueError,
    NotImplementedError,
    RecursionError,
    sp.BasePolynomialError,
)


@contextmanager
def attempt() -> Iterator[None]:
    """Leave the block if an expression proves too hard for it. Our own mistakes still raise."""
    try:
        yield
    except InputError:
        raise
    except _GIVING_UP:
        pass
    except TypeError as error:
        # SymPy raises this when it cannot order two numbers.
        *_, (frame, _) = traceback.walk_tb(error.__traceback__)
        if not frame.f_globals["__name__"].startswith(("sympy.", "mpmath.")):
            raise
