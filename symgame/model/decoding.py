"""From a file's text to its TOML table, however an editor saved it."""

import re
import tomllib
from decimal import Decimal
from typing import Any

from symgame.errors import InputError
from symgame.model.keys import check_decimal_commas, decimal_comma_error
from symgame.notation.file_text import NOT_TEXT
from symgame.notation.input_limits import MAX_NESTING
from symgame.notation.names import about, quoted
from symgame.notation.parser.tokens import error_at
from symgame.notation.rationals import TOO_MANY_DIGITS

# What word processors put in place of TOML's punctuation.
_TYPESET = str.maketrans("“”„‘’−–\u00a0\u202f\u2009\u3000", '"""\'\'--    ', "\u200b\ufeff")
_GREEK_KEY = re.compile(r"^([ \t]*+)(?=\w*[^\x00-\x7f])(\w++)(?=[ \t]*=)", re.MULTILINE)
_NUMBER_LIST = re.compile(r"^[ \t]*+(\w++)[ \t]*=[ \t]*\[([-0-9,\s]*+)\]", re.MULTILINE)
# TOML's reader needs memory that grows with the square of a dotted key's length.
_DEEP_KEY = re.compile(
    rf"""(?:\.[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+){{{MAX_NESTING}}}"""
)
_TOO_DEEP = f"the file is nested too deeply: the limit is {MAX_NESTING} levels"


def read_table(text: str) -> dict[str, Any]:
    """Parse TOML with any line ends, keeping decimals exact."""
    text = re.sub(r"\r\n?", "\n", text.rstrip("\x00\x1a"))
    if "\x00" in text:
        raise InputError(NOT_TEXT)
    if _DEEP_KEY.search(text):
        raise InputError(_TOO_DEEP)
    for key, numbers in _NUMBER_LIST.findall(text):
        with about(key):
            if "\n" not in numbers:
                check_decimal_commas(numbers)
    try:
        return _table(text)
    except tomllib.TOMLDecodeError:
        text = "\n".join(map(_repaired, text.split("\n")))
    try:
        return _table(text)
    except tomllib.TOMLDecodeError as error:
        raise _explained(str(error), text) from None


def _repaired(line: str) -> str:
    """A line without a code fence or typeset punctuation, and with a Greek key in quotes."""
    if line.startswith("```"):
        return ""
    # Text between plain quotes stays as it is.
    parts = re.split(r'("[^"]*")', line)
    parts[::2] = [part.translate(_TYPESET) for part in parts[::2]]
    # LaTeX between double quotes: each backslash is meant as it stands.
    parts[1::2] = [re.sub(r'\\\\|\\(?!u[0-9A-Fa-f]{4}|"$)', r"\\\\", part) for part in parts[1::2]]
    return _GREEK_KEY.sub(r'\1"\2"', "".join(parts))


def _table(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError:
        raise
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except (ValueError, ArithmeticError):
        raise InputError(TOO_MANY_DIGITS) from None


def _explained(message: str, text: str) -> InputError:
    """The TOML reader's complaint, with the line shown and the likely fix."""
    lines = text.rstrip().split("\n")
    cause, _, place = message.rpartition(" (at ")
    number, column = map(int, re.findall(r"\d+", place) or (len(lines), len(lines[-1]) + 1))
    line = lines[min(number, len(lines)) - 1]
    key, equals, value = (part.strip() for part in line.partition("#")[0].partition("="))
    if cause.startswith(("Cannot overwrite", "Cannot declare")):
        advice = "This is given twice."
    elif re.fullmatch(r"-?\d+,\d+", value):
        advice = str(decimal_comma_error(value))
        advice = advice.replace(" Write one of those.", " Write a point, or a list in [ ].")
    elif equals and value and not re.search("[\"']", value):
        advice = 'A formula or a name goes in quotes, as "1/150"; a number looks like 0.5 or 1e-3.'
    elif not equals and not key.startswith("["):
        advice = "Each line is key = value, a [section], or a comment that begins with #."
    else:
        advice = "Check the quotes and brackets."
    complaint = f"line {number} is not valid TOML ({quoted(cause, 100)[1:-1]}). {advice}"
    return error_at(line, column - 1, column, complaint)
