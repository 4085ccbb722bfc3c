"""An author's own letters, checked so that nothing but a letter reaches TeX."""

import re
from collections import deque
from collections.abc import Iterable, Mapping
from typing import Any

from symgame.errors import InputError
from symgame.notation.names import GREEK, about, checked_name, quoted, suggestion
from symgame.notation.typesetting.symbols import ACCENTS, LETTERS, name_latex

Letters = Mapping[str, str]

# The letters of the theory. A name may also be one of these with a subscript, such as P_max.
THEORY = frozenset("vtNABFGTPRLSVcghlmnquwy")
PARTS = ("Z", "Phi", "f", "I", "J", "K")
_INDEX = re.compile(r"\d+|l|next|prev|max|mean|least")
_FONTS = "mathcal mathbb mathbf mathrm mathit mathsf mathtt mathfrak boldsymbol text"
_SYMBOLS = "hbar imath jmath aleph wp star ast dagger ddagger circ bullet prime infty top bot"
_SYMBOLS += " sharp flat diamond triangle nabla pm max min"
_ALONE = frozenset("\\" + name for name in (*LETTERS, *_SYMBOLS.split()))
_IN_A_FONT = frozenset("\\" + name for name in _FONTS.split())
_ACCENTED = frozenset("\\" + name for name in (*ACCENTS, "widehat", "widetilde", "mathring"))
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S", re.DOTALL)
_LONGEST = 60
_ADVICE = r"Write one symbol, such as 'p', '\theta', '\bar{v}' or '\mathcal{F}_0'."


def checked_notation(table: Any, own: Iterable[str] = ()) -> dict[str, str]:
    r"""A table from names to LaTeX, as it will be printed, or an `InputError`.

    A name is a letter of the theory or one of ``own``, which are the model's symbols.

    >>> checked_notation({"v": "θ", "ε": r"\bar k"}, ["epsilon"])
    {'v': '\\theta', 'epsilon': '\\bar k'}
    """
    own = list(own)
    letters = checked_letters(table, own)
    refuse_unknown(letters, [*own, "x", *PARTS])
    return letters


def checked_letters(table: Any, own: Iterable[str], usual: Letters | None = None) -> dict[str, str]:
    """``table`` on top of the ``usual`` letters, if no two of them or of ``own`` look alike."""
    if not isinstance(table, Mapping):
        raise InputError(
            rf"expected names and their LaTeX, as in v = '\theta', not {quoted(table)}"
        )
    letters: dict[str, str] = {}
    for given, value in table.items():
        name = checked_name(str(given) if hasattr(given, "name") else given)
        if name in letters:
            raise InputError(f"{name} is given twice.")
        with about(name):
            letters[name] = checked_letter(value)
    letters = {**(usual or {}), **letters}
    moved = with_room_for_cdf(letters, own)
    kept = {name: name_latex(name) for name in own if name.partition("_")[0] not in moved}
    seen: dict[str, str] = {}
    for name, letter in (kept | moved).items():
        if (other := seen.setdefault(look(letter), name)) != name:
            raise clash(other, name, letter)
    return letters


def with_room_for_cdf(letters: Letters, own: Iterable[str]) -> dict[str, str]:
    """Most authors call the distribution F. The share ahead, the paper's F, then gives way."""
    if look(letters.get("G", "")) != "F" or "F" in letters:
        return dict(letters)
    taken = {*own, *map(look, letters.values())}
    return {**letters, "F": next((c for c in "QHUX" if c not in taken), r"\mathcal{Q}")}


def refuse_unknown(names: Iterable[str], own: Iterable[str]) -> None:
    """Raise for a name that is neither one of ``own``, nor the stem of one, nor the theory's."""
    own = list(own)
    known = [*sorted(THEORY), *(name.partition("_")[0] for name in own), *own]
    for name in names:
        stem, _, index = name.partition("_")
        if name not in known and not (stem in THEORY and _INDEX.fullmatch(index)):
            raise InputError(f"there is no symbol '{name}' to rename.{suggestion(name, known)}")


def clash(one: str, other: str, letter: str) -> InputError:
    return InputError(
        f"{one} and {other} would both be printed as {letter}. Give one of them another letter."
    )


def look(letter: str) -> str:
    """The same for any two spellings that TeX sets alike."""
    letter = re.sub(r"\\(?:mathit|wide(?=hat|tilde))", lambda m: "\\" * ("wide" in m[0]), letter)
    tokens = _TOKEN.findall(letter.replace(r"\overline", r"\bar").replace(r"\ast", "*"))
    return " ".join(token for token in tokens if token not in "{}")


def checked_letter(value: Any) -> str:
    """LaTeX for one symbol: letters, perhaps with accents, a font and scripts."""
    if not isinstance(value, str) or not 0 < len(value.strip()) <= _LONGEST:
        raise InputError(f"{quoted(value)} is not a symbol. {_ADVICE}")
    if not value.isprintable():
        raise InputError(
            f"{quoted(value)} holds a control character. A backslash needs single quotes in TOML, "
            r"as in '\theta', and a raw string in Python, as in r'\theta'."
        )
    value = value.strip().removeprefix("$").removesuffix("$").strip()
    if re.fullmatch("[A-Za-z]{2,}", value):
        # Side by side, letters would read as a product.
        return "\\" + value if value in LETTERS else rf"\mathit{{{value}}}"
    value = "".join(f"\\{GREEK[c]} " if GREEK.get(c) in LETTERS else c for c in value)
    value = re.sub(r" +(?![A-Za-z])", "", value)
    tokens = deque(_TOKEN.findall(value))
    try:
        if tokens and tokens[0].isdigit():
            raise InputError("it starts with a digit")
        _symbol(tokens, inside=False)
        if tokens:
            extra = tokens[0]
            _symbol(tokens, inside=False)
            raise InputError(f"{quoted(extra)} starts a second symbol")
    except InputError as error:
        raise InputError(f"{quoted(value)} cannot be used: {error}. {_ADVICE}") from None
    return str(value)


def _symbol(tokens: deque[str], inside: bool) -> None:
    """Read a base and its scripts."""
    _base(tokens, inside)
    marks = ""
    while tokens and tokens[0] in ("_", "^", "'"):
        mark = tokens.popleft()
        again = mark == "'" and marks.endswith("'")
        if not again and mark.replace("'", "^") in marks.replace("'", "^"):
            raise InputError("it has two subscripts or two superscripts")
        marks += mark
        if mark != "'":
            if tokens and tokens[0] in (*_ACCENTED, r"\max", r"\min", r"\boldsymbol"):
                raise InputError(f"{tokens[0]} needs braces round it after {mark}")
            _base(tokens, inside=True)


def _base(tokens: deque[str], inside: bool) -> None:
    if not tokens:
        raise InputError("it ends too soon")
    token = tokens.popleft()
    if token == "{":
        _symbol(tokens, inside)
        while inside and tokens and tokens[0] != "}":
            _symbol(tokens, inside)
        if not tokens or tokens.popleft() != "}":
            raise InputError("a brace is not closed after one symbol")
    elif token in _ACCENTED:
        if tokens and tokens[0] in _ACCENTED | _IN_A_FONT:
            raise InputError(f"{tokens[0]} needs braces round it after {token}")
        _base(tokens, inside)
    elif token in _IN_A_FONT:
        _word(tokens, token)
    elif not (
        token in _ALONE or re.fullmatch("[-+*,()A-Za-z0-9]" if inside else "[A-Za-z]", token)
    ):
        raise InputError(f"{quoted(token)} is no letter, accent or mathematical symbol")


def _word(tokens: deque[str], font: str) -> None:
    """What a font applies to. Only some fonts have Greek letters."""
    word = [tokens.popleft()] if tokens else []
    if word == ["{"] and "}" in tokens:
        word = list(iter(tokens.popleft, "}"))
    greek = _ALONE if font in (r"\boldsymbol", r"\mathbf", r"\mathrm", r"\mathit") else ()
    if not word or not all(re.fullmatch("[A-Za-z0-9]", x) or x in greek for x in word):
        raise InputError(f"{font} takes only letters and digits, between braces")
