"""What a user is told about e and pi, which are constants in text unless declared as variables."""

from collections.abc import Collection

from symgame.errors import InputError
from symgame.notation.names import quoted

# Each name: what it is, and a spelling that no variable can hide.
CONSTANTS = {
    "e": ("Euler's number e = 2.71828...", "exp(1)"),
    "pi": ("the constant pi = 3.14159...", "acos(-1)"),
}
_NOTES = {"e": "e is Euler's number, 2.71828...", "pi": "pi is the constant 3.14159..."}


def note(names: Collection[str]) -> str:
    """The sentence that ends a verdict on text that holds these constants.

    >>> note({"e"})
    "Here e is Euler's number, 2.71828..."
    """
    return f"Here {' and '.join(_NOTES[name] for name in sorted(names))}" if names else ""


def two_readings(hypothesis: str, names: Collection[str], how_to_declare: str) -> InputError:
    """The error for a hypothesis that compares only constants, these among them."""
    meanings, spellings = zip(*(CONSTANTS[name] for name in sorted(names)), strict=True)
    return InputError(
        f"{quoted(hypothesis)} has two readings: a statement about {' and '.join(meanings)}, or a "
        f"condition on a variable named {' or '.join(sorted(names))}. For the variable, "
        f"{how_to_declare}. For the constant, write {' and '.join(spellings)} in its place, or "
        "leave the comparison out."
    )
