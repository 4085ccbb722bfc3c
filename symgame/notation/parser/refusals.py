"""SymPy's complaints about a user's input, told apart from faults of our own."""

import traceback
from collections.abc import Callable
from typing import TypeVar

from symgame.errors import InputError
from symgame.notation.bounded import REJECTIONS
from symgame.notation.input_limits import MAX_NESTING
from symgame.notation.names import quoted

T = TypeVar("T")


def is_ours(error: Exception) -> bool:
    """Whether this is a slip in symgame's code, which must not be blamed on the input."""
    *_, (frame, _) = traceback.walk_tb(error.__traceback__)
    here = frame.f_globals.get("__name__", "").startswith("symgame.")
    return here and isinstance(error, TypeError | AttributeError)


def reading(subject: str, work: Callable[[], T]) -> T:
    """Do some work on a user's input, so that what SymPy cannot take is an `InputError`."""
    try:
        return work()
    except RecursionError:
        fault = f"{subject} is nested too deeply: the limit is {MAX_NESTING} levels"
        raise InputError(fault) from None
    except InputError as error:
        # Our own frames would bury the message.
        raise error.with_traceback(None) from None
    except REJECTIONS as error:
        if is_ours(error):
            raise
        raise InputError(f"{subject} cannot be worked out: {quoted(error, 100)}") from error
