"""From a file's bytes to its TOML table, however an editor saved it."""

import codecs
import re
import tomllib
from decimal import Decimal
from typing import Any

from symgame.algebra.budget import OutOfTime, within
from symgame.algebra.limits import MAX_NESTING, MAX_READING_SECONDS
from symgame.algebra.names import about, quoted
from symgame.algebra.parser import pasted_latex
from symgame.algebra.parser.tokens import error_at
from symgame.algebra.rationals import TOO_MANY_DIGITS
from symgame.errors import InputError
from symgame.model.keys import check_decimal_commas, decimal_comma_error

# UTF-32 first: its mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What word processors put in place of TOML's punctuation.
_TYPESET = str.maketrans("“”„‘’−–\u00a0\u202f\u2009\u3000", '"""\'\'--    ', "\u200b\ufeff")
_GREEK_KEY = re.compile(r"^([ \t]*+)(?=\w*[^\x00-\x7f])(\w++)(?=[ \t]*=)", re.MULTILINE)
_NUMBER_LIST = re.compile(r"^[ \t]*+(\w++)[ \t]*=[ \t]*\[([-0-9,\s]*+)\]", re.MULTILINE)
# TOML's reader needs memory that grows with the square of a dotted key's length.
_DEEP_KEY = re.compile(
    rf"""(?:\.[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+){{{MAX_NESTING}}}"""
)
_STRAY = re.compile("[\udc80-\udcff]+")
_STRAY_LETTER = re.compile("[\udcc0-\udcd6\udcd8-\udcf6\udcf8-\udcff]")
_TITLE = re.compile(r"\W*title\b", re.IGNORECASE)
_TOO_DEEP = f"the file is nested too deeply: the limit is {MAX_NESTING} levels"


def decode(data: bytes) -> str:
    """The text of a file, with Unix line ends.

    >>> decode("ε = 1".encode("utf-16")), decode(b"g = 't\\xb2'")
    ('ε = 1', "g = 't²'")
    """
    text = _characters(data).lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError("this is not a text file. Save the model as plain text.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _characters(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if data[offset::2].count(0) > len(data) / 4 > data[1 - offset :: 2].count(0):
            return data.decode(encoding, "replace")
    return _with_code_page(data.decode("utf-8", "surrogateescape"))


def _with_code_page(text: str) -> str:
    """Read the bytes that are not UTF-8 as Windows' Western or Greek code page."""
    lines = [line.partition("#")[0] for line in re.split(r"\r\n?|\n", text)]
    # Formulas have no accented letters, so such bytes there can only be Greek ones.
    formulas = (line for line in lines if not _TITLE.match(line))
    page = "cp1253" if any(map(_STRAY_LETTER.search, formulas)) else "cp1252"
    for number, line in enumerate(lines, 1):
        foreign = _TITLE.match(line) and _STRAY.search(line) and re.search(r"[^\0-\x7f]{3}", line)
        if foreign and page == "cp1252":
            cause = "is in a code page that the file does not name"
            raise InputError(f"the title on line {number} {cause}. Save the file as UTF-8.")
    return _STRAY.sub(
        lambda run: run[0].encode("utf-8", "surrogateescape").decode(page, "replace"), text
    )


def read_table(text: str) -> dict[str, Any]:
    """Parse TOML, keeping decimals exact."""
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
    return _GREEK_KEY.sub(r'\1"\2"', "".join(parts))


def _table(text: str) -> dict[str, Any]:
    try:
        return within(MAX_READING_SECONDS, lambda: tomllib.loads(text, parse_float=Decimal))
    except tomllib.TOMLDecodeError:
        raise
    except (RecursionError, OutOfTime):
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
    if "\\" in value and pasted_latex.looks_like_latex(value):
        advice = f"This looks like LaTeX, which symgame does not read. {pasted_latex.ADVICE}"
    elif cause.startswith(("Cannot overwrite", "Cannot declare")):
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
