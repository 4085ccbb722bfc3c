"""Names: how they may be spelled, and how a user's words appear in messages."""

import re
import unicodedata
from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from symgame.errors import InputError

MAX_NAME_LENGTH = 64

_LETTERS = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "sigma sigma tau upsilon phi chi psi omega"
)
GREEK = {chr(ord("α") + index): name for index, name in enumerate(_LETTERS.split())}
GREEK |= {letter.upper(): name.title() for letter, name in GREEK.items()}
GREEK["ɛ"] = "epsilon"

SUBSCRIPTS = dict(zip("₀₁₂₃₄₅₆₇₈₉ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ", "0123456789aehijklmnoprstuvx", strict=True))

# The theory's names for what belongs to the queues on either side of queue l.
NEIGHBOURS = {f"{stem}_{{l+1}}": f"{stem}_next" for stem in ("v", "dv")}
NEIGHBOURS |= {f"{stem}_{{l-1}}": f"{stem}_prev" for stem in ("v", "dv", "P", "dP", "c", "F", "T")}

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_BRACED = re.compile(r"_\{([A-Za-z0-9]+(?:[+-][A-Za-z0-9]+)?)\}$")
_SUBSCRIPT_RUN = re.compile(f"_?([{''.join(SUBSCRIPTS)}]+)")


def spelled(name: str) -> str:
    r"""The one spelling of a name, as an ASCII identifier.

    >>> spelled("ε"), spelled(r"\varepsilon"), spelled("v₁"), spelled("v_{1}")
    ('epsilon', 'epsilon', 'v_1', 'v_1')
    >>> spelled("v_{l+1}"), spelled("x_{i+2}")
    ('v_next', 'x_i_plus_2')
    """
    name = _SUBSCRIPT_RUN.sub(lambda run: "_" + "".join(SUBSCRIPTS[c] for c in run[1]), name)
    name = "".join(GREEK.get(c, c) for c in unicodedata.normalize("NFKC", name).strip())
    command = re.match(r"\\(?:var)?([A-Za-z]+)", name)
    if command and command[1] in GREEK.values():
        name = command[1] + name[command.end() :]
    return _BRACED.sub(
        lambda index: "_" + index[1].replace("+", "_plus_").replace("-", "_minus_"),
        NEIGHBOURS.get(name, name),
    )


def unused(name: str, taken: Container[str]) -> str:
    """A name for a symbol of ours that is none of the user's.

    >>> unused("v_1", {"k"}), unused("v_1", {"k", "v_1"})
    ('v_1', 'v_1_')
    """
    while name in taken:
        name += "_"
    return name


def checked_name(name: Any) -> str:
    """Return the spelling of ``name``, or refuse one that could act as code or markup."""
    if isinstance(name, str) and len(name) <= MAX_NAME_LENGTH and _NAME.fullmatch(spelled(name)):
        return spelled(name)
    raise InputError(
        f"{quoted(name)} cannot be a name: use a Latin or Greek letter followed by letters, "
        f"digits and underscores, at most {MAX_NAME_LENGTH} in all"
    )


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest of the ``known`` names, or nothing.

    >>> suggestion("epsilom", ["delta", "epsilon"])
    " Did you mean 'epsilon'?"
    """
    from difflib import get_close_matches

    by_lower = {candidate.lower(): candidate for candidate in known}
    close = get_close_matches(name[:MAX_NAME_LENGTH].lower(), by_lower, n=1)
    return f" Did you mean '{by_lower[close[0]]}'?" if close else ""


def printable(text: str) -> str:
    """``text`` with one harmless character in place of each that a terminal would act on."""
    # Some scripts need the two zero-width joiners.
    return "".join(
        c if c.isprintable() or c in "\u200c\u200d" else " " if c.isspace() else "?" for c in text
    )


def quoted(thing: Any, width: int = 60) -> str:
    """A short and harmless rendering of whatever a user gave, for a message."""
    try:
        text = str(thing)
    except (ValueError, RecursionError):
        return "a value too large to print"
    text = printable(text if len(text) <= width else text[: width - 3] + "...")
    return f"'{text}'" if isinstance(thing, str) else text


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Begin the message of any `InputError` raised inside with the key or file it concerns."""
    try:
        yield
    except InputError as error:
        error.args = (f"{subject}: {error}",)
        raise
