"""The keys of a model, which `Game` and the model file share, and lists as people give them."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence, Set
from itertools import islice
from typing import Any

import sympy

from symgame.errors import InputError
from symgame.notation.input_limits import MAX_FILE_BYTES, MAX_QUEUES
from symgame.notation.names import printable, quoted, suggestion

TYPES = ("density", "cdf", "distribution", "histogram")
# What depends on the type, or on the class.
WEIGHTS = ("time_weight", "money_weight", "rank_weight", "service_value")
# Each key, and the section of the file that holds it.
KEYS = {
    **dict.fromkeys(("title", "customers", "prices", "free_queue", "symbols"), ""),
    **dict.fromkeys(("parameters", "classes", "notation"), ""),
    **dict.fromkeys(("support", *TYPES), "types"),
    **dict.fromkeys((*WEIGHTS, "waiting", "rank"), "cost"),
}
# Format 1 lets a parameter have the name of one of these keys.
SHARED_NAMES = ("free_queue", "classes", "notation", "histogram", "rank_weight", "service_value")
REQUIRED = {"customers": "10", "support": "[0, 20]", "time_weight": '"v"'}
# The paper's letters, and other words that people try.
_MEANT = {"N": "customers", "n": "time_weight", "n_v": "time_weight", "m": "money_weight"}
_MEANT |= {"m_v": "money_weight", "g": "waiting", "h": "rank", "G": "cdf", "pdf": "density"}
_MEANT |= {"A": "support", "B": "support", "range": "support", "P": "prices", "name": "title"}
_MEANT |= {"w": "rank_weight", "V": "service_value", "balking": "service_value"}
_MAX_WORDS = 200


def unknown_key(key: str, known: Iterable[str]) -> InputError:
    known = list(known)
    near = suggestion(_MEANT.get(key, key), [*known, *KEYS])
    return InputError(f"unknown key {quoted(key)}.{near} The keys here are {', '.join(known)}.")


def bare(key: str) -> str:
    """A key without its letter case, spaces and dashes."""
    return re.sub(r"[\s_-]", "", key).lower()


def entries(table: Mapping[Any, Any], known: Sequence[str]) -> dict[str, Any]:
    """What a table gives, under the spelling of the ``known`` keys."""
    spelling = {bare(key): key for key in known}
    found: dict[str, Any] = {}
    for typed, value in table.items():
        if (key := spelling.get(bare(str(typed)))) is None:
            raise unknown_key(str(typed), known)
        if key in found:
            raise InputError(f"{key} is given twice")
        found[key] = value
    return {key: value for key, value in found.items() if value is not None}


def read_words(given: Any) -> str:
    """A title or a name, on one line."""
    if not isinstance(given, str) or len(given) > _MAX_WORDS:
        raise InputError(f"expected text of up to {_MAX_WORDS} characters: {quoted(given)}")
    return " ".join(printable(unicodedata.normalize("NFC", given)).split())


def listed(given: Any) -> list[Any]:
    """The items of a list, an array or a text such as ``"8.75, 11.45"``; one item stands alone.

    >>> listed("[0, max(1, 2)]"), listed(5), listed(None)
    (['0', 'max(1, 2)'], [5], [])
    """
    if given is None:
        return []
    if isinstance(given, str):
        return _split(given.strip())
    if isinstance(given, sympy.Interval):
        return [given.start, given.end]
    if isinstance(given, Mapping | Set | bytes):
        raise InputError(f"expected a list, not {quoted(given)}")
    if not isinstance(given, Iterable) or getattr(given, "shape", None) == ():
        return [given]
    items = list(islice(given, MAX_QUEUES + 1))
    if len(items) > MAX_QUEUES:
        raise InputError(f"a list has at most {MAX_QUEUES:,} entries")
    return items


def check_decimal_commas(text: str) -> None:
    """Refuse whole numbers whose commas are spaced like ``1,5, 7,25``."""
    whole_numbers = re.fullmatch(r"[-0-9,\s]*", text)
    if whole_numbers and re.search(r"\d,\d", text) and re.search(r"\d,\s+\d", text):
        raise decimal_comma_error(text)


def decimal_comma_error(text: str) -> InputError:
    decimals, apart = (quoted(re.sub(r"(?<=\d),(?=\d)", new, text.strip())) for new in (".", ", "))
    return InputError(f"{quoted(text.strip())} could be {decimals} or {apart}. Write one of those.")


def _split(text: str) -> list[str]:
    if len(text) > MAX_FILE_BYTES:
        raise InputError(f"the list is longer than {MAX_FILE_BYTES:,} characters, the limit")
    if re.fullmatch(r"\[[^\[\]]*\]|\([^()]*\)", text):
        text = text[1:-1]
    check_decimal_commas(text)
    # Semicolons come with decimal commas, which the parser then points out.
    separator = ";" if ";" in text else ","
    items, start, depth = [], 0, 0
    for index, character in enumerate(text):
        depth += (character in "([") - (character in ")]")
        if character == separator and depth <= 0:
            items.append(text[start:index].strip())
            start = index + 1
    last = text[start:].strip()
    return listed([*items, last] if last else items)
