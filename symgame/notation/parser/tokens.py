"""Split a formula into tokens, whichever way its characters were typed or pasted."""

import re
import unicodedata
from collections.abc import Container, Iterator
from typing import Literal, NamedTuple

from symgame.errors import InputError
from symgame.notation.input_limits import MAX_FORMULA_LENGTH
from symgame.notation.names import GREEK, SUBSCRIPTS, printable, spelled

_SPELLINGS = {
    "-": "− – — ‐ ‑ ‒",
    "*": "× · ⋅ ∗ ∙ •",
    "/": "÷ ∕ ⁄",
    "^": "** ˆ",
    "<=": "≤ ⩽ ≦",
    ">=": "≥ ⩾ ≧",
    "==": "=",
    "!=": "≠ <>",
    "|": "∣",
    "and": "& && ∧",
    "or": "∨",
    "not": "~ ¬",
    "in": "∈",
}
_OPERATORS = {typed: meant for meant, row in _SPELLINGS.items() for typed in row.split()}
QUANTIFIERS = ("for all", "exists")
KEYWORDS = ("and", "or", "not", "if", "else")
# These belong to statements, unless a model has a parameter of the name.
_STATEMENT_WORDS = ("then", "in", "for", "forall", "exists")
_PHRASES = {
    "exists": r"for\s+some|(?:there\s+)?exists|there\s+is",
    "for all": r"for(?:\s*all|\s+every|\s+each|\s+any)?",
    "not in": r"not\s+in",
    ":": r"such\s+that",
}
_RAISED = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿˣᵗᵏʳᵛᐟ", "0123456789+-()nxtkrv/", strict=True))
_FRACTIONS = "½⅓⅔¼¾⅕⅖⅗⅘⅙⅚⅛⅜⅝⅞"
_GREEK = "".join(GREEK)
_LOWERED = "".join(SUBSCRIPTS)
_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_SIGNS = sorted([*_OPERATORS, "<=", ">=", "==", "!=", *"+-*/^()[],<>|!√:"], key=len, reverse=True)
_TOKEN = re.compile(
    rf"(?P<phrase>(?:{'|'.join(_PHRASES.values())})\b)"
    rf"|(?P<number>(?:{_DIGITS}\.(?!\.)(?:{_DIGITS})?|\.?{_DIGITS})(?:[eE][-+−–]?[0-9]+)?)"
    rf"|(?P<name>(?:[A-Za-z][A-Za-z0-9]*|[{_GREEK}][0-9]*)"
    rf"(?:_[A-Za-z0-9]+|_[{_GREEK}]|_\{{[A-Za-z0-9]+(?:[+-][A-Za-z0-9]+)?\}}|_)*[{_LOWERED}]*'*|∞)"
    rf"|(?P<raised>[{''.join(_RAISED)}]+)"
    rf"|(?P<fraction>[{_FRACTIONS}])"
    rf"|(?P<sign>{'|'.join(map(re.escape, _SIGNS))}|\.\.(?!\.)|(?<=[\]'])')"
)
_HINTS = {
    "%": "Write a percentage as a decimal, such as 0.05.",
    ".": "A formula has no attributes or modules: write exp(x), not np.exp(x).",
    ";": "Separate arguments with commas.",
    "_": "A name begins with a letter.",
    '"': "Leave out the quotation marks.",
    "'": "Leave out the quotation marks.",
}


class Token(NamedTuple):
    kind: Literal["number", "name", "sign", "end"]
    text: str
    start: int
    end: int


def error_at(source: str, start: int, end: int, message: str) -> InputError:
    """An error that shows the formula, with a marker under the part at fault."""
    first = max(0, start - 50) if len(source) > 90 else 0
    shown = printable(source[first : first + 90])
    before = "..." if first else ""
    after = "..." if first + 90 < len(source) else ""
    marker = " " * (len(before) + start - first) + "^" * max(1, min(end, first + 90) - start)
    return InputError(f"{message}\n    {before}{shown}{after}\n    {marker}")


def tokenize(source: str, names: Container[str] = ()) -> list[Token]:
    """The tokens of ``source``, and a last one of kind ``end``.

    >>> [token.text for token in tokenize("2ε − v²")]
    ['2', 'epsilon', '-', 'v', '^', '(', '2', ')', '']
    """
    if len(source) > MAX_FORMULA_LENGTH:
        raise InputError(f"the formula is longer than {MAX_FORMULA_LENGTH:,} characters, the limit")
    plain = "".join(map(_plain, source))
    tokens = [
        token._replace(kind="name", text=word)
        if (word := plain[token.start : token.end]) in _STATEMENT_WORDS and word in names
        else token
        for token in _scan(source, plain)
    ]
    return [*tokens, Token("end", "", len(source), len(source))]


def _plain(character: str) -> str:
    """One character for one, so that positions hold: italic, wide and invisible forms go."""
    if character.isascii() or character in _RAISED or character in SUBSCRIPTS:
        return character
    if character in "\u200b\u200c\u200d\u2060\u2061\u2062\ufeff":
        return " "
    if character in "′’":
        return "'"
    if unicodedata.decomposition(character).startswith(("<super>", "<sub>", "<circle>")):
        return character
    normal = unicodedata.normalize("NFKC", character)
    return normal if len(normal) == 1 else character


def _scan(source: str, plain: str) -> Iterator[Token]:
    position = 0
    while position < len(plain):
        if plain[position].isspace():
            position += 1
            continue
        match = _TOKEN.match(plain, position)
        if match is None:
            raise error_at(source, position, position + 1, _stray(source[position]))
        start, position = match.span()
        text = match[0]
        if match.lastgroup == "number":
            yield Token("number", re.sub("[−–]", "-", text), start, position)
        elif match.lastgroup == "phrase":
            meant = next(word for word, form in _PHRASES.items() if re.fullmatch(form, text))
            yield Token("sign", meant, start, position)
        elif match.lastgroup == "name":
            if text == "Δ" and plain[position : position + 1].isalpha():
                after = spelled(plain[position])
                readings = f"the product Delta*{after} or one name, Delta_{after}"
                raise error_at(source, start, position + 1, f"this could be {readings}. Write one.")
            name = "oo" if text == "∞" else spelled(text)
            is_word = name in KEYWORDS or name in _STATEMENT_WORDS
            yield Token("sign" if is_word else "name", name, start, position)
        elif match.lastgroup == "sign":
            yield Token("sign", _OPERATORS.get(text, text), start, position)
        else:
            if match.lastgroup == "raised":
                if re.match(r"\s*(\^|\*\*|!(?!=))", plain[position:]):
                    message = "what follows could apply to the power or to its exponent."
                    raise error_at(source, start, position + 1, f"{message} Add brackets.")
                meant = f"^({''.join(_RAISED[c] for c in text)})"
            elif plain[:start].rstrip()[-1:].isdigit():
                message = "a mixed number could be a sum or a product. Write + or *."
                raise error_at(source, start, position, message)
            else:
                meant = f"({unicodedata.normalize('NFKC', text)})"
            yield from (t._replace(start=start, end=position) for t in _scan(meant, meant))


def _stray(character: str) -> str:
    if character.isascii() and character.isprintable():
        return f"{character} has no meaning here. {_HINTS.get(character, '')}".strip()
    name = unicodedata.name(character, "unnamed").lower()
    return f"the character U+{ord(character):04X} ({name}) has no meaning in a formula."
