"""SymPy's complaints about a user's input, told apart from faults of our own."""

import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import sympy

from symgame.errors import InputError
from symgame.notation.input_limits import TOO_DEEP
from symgame.notation.names import quoted

T = TypeVar("T")

# What SymPy raises when it dislikes an operation's arguments.
_COMPLAINTS = (
    ValueError,
    ArithmeticError,
    NotImplementedError,
    sympy.PoleError,
    sympy.BasePolynomialError,
)


@contextmanager
def refusing(subject: str) -> Iterator[None]:
    """Make an `InputError` of what SymPy cannot take. A slip in our own code is raised as it is."""
    try:
        yield
    except InputError:
        raise
    except RecursionError:
        raise InputError(f"{subject} is {TOO_DEEP}") from None
    except (*_COMPLAINTS, TypeError, AttributeError) as error:
        *_, (frame, _) = traceback.walk_tb(error.__traceback__)
        ours = frame.f_globals.get("__name__", "").startswith("symgame.")
        if ours and not isinstance(error, _COMPLAINTS):
            raise
        raise InputError(f"{subject} cannot be worked out: {quoted(error, 100)}") from error


def reading(subject: str, work: Callable[[], T]) -> T:
    """Do some work on a user's input, `refusing` what cannot be done."""
    try:
        with refusing(subject):
            return work()
    except InputError as error:
        # Our own frames would bury the message.
        raise error.with_traceback(None) from None
