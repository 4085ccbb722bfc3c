"""The limits on input. Each is far above real use, and keeps a refusal quick."""

import operator
from typing import Any

from symgame.errors import InputError
from symgame.notation.names import quoted

MAX_FILE_BYTES = 1_000_000
MAX_FORMULA_LENGTH = 10_000
MAX_LATEX_STEPS = 30_000
# The rows, wide spaces, relations and words of a display that stand outside all brackets.
MAX_LATEX_JOINTS = 500
MAX_NESTING = 40
# The operations on the longest way down a formula: a level of nesting is about two.
MAX_DEPTH = 2 * MAX_NESTING + 10
# A sum of products is multiplied out as it is read, so its brackets may go deeper.
MAX_HORNER_NESTING = 500
TOO_DEEP = (
    f"nested too deeply: the limit is {MAX_NESTING} levels, or {MAX_HORNER_NESTING} for a "
    "polynomial in Horner form"
)
# Operations in a formula once its parameters are put in.
MAX_OPERATIONS = 20_000
MAX_VALUE_OPERATIONS = 500
MAX_EXPONENT = 10_000
# Python refuses to print an integer of more than 4,300 digits.
MAX_NUMBER_DIGITS = 4_000
# The numbers of a model lie within 1e-100 and 1e100, so that their products fit a float.
MAX_MAGNITUDE = 100
MAX_PARAMETERS = 200
MAX_PIECES = 200
MAX_DIGITS = 3_000
MAX_QUEUES = 10_000


def check_digits(digits: Any) -> int:
    """Return ``digits`` as an int, or raise `InputError` if it is no usable precision.

    >>> check_digits(50)
    50
    """
    return _count(digits, "digits", MAX_DIGITS)


def check_queues(queues: Any) -> int:
    """Return ``queues`` as an int, or raise `InputError` if it is no usable number of queues."""
    return _count(queues, "queues", MAX_QUEUES)


def _count(given: Any, what: str, most: int) -> int:
    try:
        count = int(given) if isinstance(given, str | float) else operator.index(given)
    except (TypeError, ValueError, OverflowError):
        count = 0
    fractional = isinstance(given, float) and count != given
    if isinstance(given, bool) or fractional or not 1 <= count <= most:
        raise InputError(f"{what} must be a whole number from 1 to {most:,}, not {quoted(given)}")
    return count
