"""Read a model file. It is data: nothing in it is ever run."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from symgame.errors import InputError
from symgame.model.decoding import read_table
from symgame.model.game import Game
from symgame.model.keys import KEYS, SHARED_NAMES, bare, decimal_comma_error, entries
from symgame.model.quantities import VARIABLES
from symgame.notation.file_text import decode
from symgame.notation.input_limits import MAX_FILE_BYTES
from symgame.notation.latex_input.swallowed import restored
from symgame.notation.names import about, printable, quoted, spelled, suggestion
from symgame.notation.parser.callable_functions import CONSTANTS
from symgame.notation.parser.name_scope import is_reserved
from symgame.notation.parsing import names_in

FORMAT = 1
_SECTIONS = ("types", "cost")
# A character that a wrong code page could have changed, outside comments and the title.
_BEYOND_ASCII = re.compile(r"(?:^|\r)(?![ \t]*title\b)[^#\r\n]*[^\x00-\x7f]", re.I | re.M)
_PLACES = KEYS | dict.fromkeys(("format", *_SECTIONS), "")


def load(path: str | os.PathLike[str]) -> Game:
    """Read a game from a TOML model file, whose keys are the keywords of `Game`.

    UTF-8, UTF-16 and Windows code pages are read, with any line ends and any letter case in
    keys. Decimals are exact.

    Raises
    ------
    InputError
        If the file cannot be read or the model is unsound. It names the file, key and cause.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a model file, not {quoted(path)}")
    name = os.fsdecode(path)
    with about(printable(name) if len(name) < 300 else quoted(name)):
        text, encoding = decode(_bytes(Path(os.path.expanduser(name))))
        try:
            return _game(read_table(text))
        except InputError as error:
            if encoding.startswith(("ascii", "utf_8")) or not _BEYOND_ASCII.search(text):
                raise
            raise InputError(
                f"{error}\nThe file was read as {encoding}. If its "
                "characters are not those that you typed, save the file as UTF-8."
            ) from None


def _game(table: dict[str, Any]) -> Game:
    if not table:
        raise InputError("the file holds no model. It needs customers, [types] and [cost].")
    return Game(**_keywords(table))


def _bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        beside = (other.name for other in path.parent.glob("*.toml*"))
        raise InputError(f"there is no such file.{suggestion(path.name, beside)}") from None
    except (OSError, ValueError) as error:
        cause = "it is a folder" if os.path.isdir(path) else getattr(error, "strerror", error)
        raise InputError(f"the file cannot be read: {cause}") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than {MAX_FILE_BYTES:,} bytes, the limit")
    return data


def _keywords(table: dict[str, Any]) -> dict[str, Any]:
    # A later format may have keys that this one lacks, so its number is looked at first.
    for typed, version in table.items():
        if bare(typed) == "format" and quoted(version).strip("' ") not in ("1", "1.0"):
            raise InputError(
                f"format: this symgame reads format {FORMAT}, not {quoted(version)}. If the file "
                "is from a later version, upgrade symgame."
            )
    keywords = _section(table, "")
    keywords.pop("format", None)
    for section in _SECTIONS:
        content = keywords.pop(section, {})
        if not isinstance(content, dict):
            raise InputError(f"{section} is a section: write [{section}] on a line of its own")
        with about(f"[{section}]"):
            keywords |= _section(content, section)
    prices = keywords.get("prices")
    if isinstance(prices, str) and re.fullmatch(r"\s*\d+,\d+\s*", prices):
        with about("prices"):
            raise decimal_comma_error(prices)
    if isinstance(keywords.get("parameters"), dict):
        keywords["parameters"] = _parameters(keywords)
    if isinstance(letters := keywords.get("notation"), dict):
        keywords["notation"] = {
            k: restored(x) if isinstance(x, str) else x for k, x in letters.items()
        }
    return keywords


def _section(content: dict[str, Any], section: str) -> dict[str, Any]:
    """The entries of one section, under the keys' own spelling."""
    for typed in content:
        _check_place(typed, section)
    return entries(content, [key for key, place in _PLACES.items() if place == section])


def _check_place(typed: str, section: str) -> None:
    for key, home in _PLACES.items():
        if bare(key) == bare(typed) and home != section:
            place = f"under [{home}]" if home else "at the top, before any [section]"
            raise InputError(f"{key} belongs {place}")


def _parameters(keywords: dict[str, Any]) -> dict[str, Any]:
    """The parameters, each in the letter case that the formulas use for it."""
    given = keywords["parameters"]
    used = set(_names(value for key, value in keywords.items() if key not in ("title", "notation")))
    defined = {*map(spelled, given), *_names([keywords.get("symbols")])}
    lacking = used - defined - {*VARIABLES, *CONSTANTS, "N", "A", "B"}
    parameters: dict[str, Any] = {}
    for typed, value in given.items():
        if isinstance(value, bool | list | dict) or bare(typed) not in map(bare, SHARED_NAMES):
            with about("[parameters]"):
                _check_place(typed, "parameters")
        name = spelled(typed)
        twins = [other for other in lacking if other.lower() == name.lower()]
        if name not in used and len(twins) == 1 and not is_reserved(twins[0]):
            typed = twins[0]
            lacking.remove(typed)
        parameters[typed] = value
    return parameters


def _names(values: Iterable[Any]) -> Iterator[str]:
    """The names in every formula among ``values``."""
    for value in values:
        if isinstance(value, str):
            yield from names_in(value)
        elif isinstance(value, list | dict):
            yield from _names(value.values() if isinstance(value, dict) else value)
