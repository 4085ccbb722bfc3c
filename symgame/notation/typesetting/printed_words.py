"""The words and numbers of a description, as they should stand in print."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal

from symgame.notation.blocks import Inline, Math, parts
from symgame.notation.names import spelled
from symgame.notation.typesetting.printer import RELATIONS
from symgame.notation.typesetting.symbols import LETTERS, function_latex, name_latex

_NUMBER = r"-?\d+(?:\.\d+(?:e[-+]?\d+)?|e[-+]?\d+)"
_DECIMAL = re.compile(rf"(?<![\w.])(?<!arXiv:){_NUMBER}(?!\w|\.\d)")
_PIECE = re.compile(
    r"(?<![\w./\\-])(?:"
    rf"(?P<symbol>(?:[A-Za-z]|{'|'.join(sorted(LETTERS))})_(?:\{{[\w+-]+\}}|[A-Za-z0-9]+))"
    r"|(?P<letter>[A-Za-z](?:\([a-z]\)|(?= [<>]?= | [<>] )))"
    r"|(?P<sign>[<>]=)|(?P<power>-?\d+\*\*-?\d+)"
    r"|(?P<word>[a-z]{2,}(?:_[a-z0-9]+)+)"
    r"|(?P<number>-?\d+(?:\.\d+)?e[-+]?\d+|-\d+\.\d+)"
    r")(?![\w=]|\.\w)"
)
_INFINITE = {"inf": r"\infty", "oo": r"\infty", "-inf": r"-\infty", "-oo": r"-\infty"}


def in_print(text: Inline) -> tuple[str | Math, ...]:
    """With names such as S_l and numbers such as 1e-9 as mathematics."""
    return tuple(
        x for part in parts(text) for x in (_marked(part) if isinstance(part, str) else [part])
    )


def _marked(words: str) -> Iterator[str | Math]:
    if words in _INFINITE:
        yield Math(_INFINITE[words], words)
        return
    at = 0
    for found in _PIECE.finditer(words):
        yield words[at : found.start()]
        at = found.end()
        if found["word"]:
            yield found[0].replace("_", " ")
        elif found["letter"]:
            yield Math(function_latex(found[0][0]) + found[0][1:], found[0])
        elif found["sign"]:
            yield Math(RELATIONS[found[0]], found[0])
        elif found["power"]:
            yield Math(found[0].replace("**", "^{") + "}", found[0])
        elif found["symbol"]:
            yield Math(name_latex(spelled(found[0])), found[0])
        else:
            mantissa, _, power = found[0].partition("e")
            yield Math(mantissa + (rf" \times 10^{{{int(power)}}}" if power else ""), found[0])
    yield words[at:]


def roundings(texts: Iterable[Inline], digits: int, *, column: bool = False) -> dict[str, str]:
    """Each decimal in the texts, to so many digits, or to more where two would then be equal.

    Those of a ``column`` get the same number of decimals, if that costs each at most two digits.

    >>> roundings(["0.123456789 and 20.0", "0.12345612"], 6)
    {'0.123456789': '0.123457', '20.0': '20', '0.12345612': '0.123456'}
    """
    words = [part for text in texts for part in parts(text) if _may_be_rounded(part)]
    numbers = {x: Decimal(x) for part in words for x in _DECIMAL.findall(str(part))}
    while True:
        short = {text: _rounded(text, digits) for text in numbers}
        if len(set(map(Decimal, short.values()))) == len(set(numbers.values())):
            break
        digits += 1
    long = [text for text in numbers if "e" not in short[text] and _count(text) > digits]
    places = [len(short[text].partition(".")[2]) for text in long]
    if column and long and max(places) - min(places) <= 2:
        even = short | {text: f"{numbers[text]:.{min(places)}f}" for text in long}
        if len(set(map(Decimal, even.values()))) == len(set(numbers.values())):
            return even
    return short


def rounded(text: Inline, short: dict[str, str]) -> Inline:
    return tuple(
        _DECIMAL.sub(lambda found: short[found[0]], str(part)) if _may_be_rounded(part) else part
        for part in parts(text)
    )


def _may_be_rounded(part: str | Math) -> bool:
    """An interval or an error bound would no longer hold."""
    return type(part) is str and not re.search(r"\[.*\d.*,|\+/-|±", part)


def _count(text: str) -> int:
    return len(Decimal(text).as_tuple().digits)


def _rounded(text: str, digits: int) -> str:
    if _count(text) <= digits or re.fullmatch(r"-?\d+\.0", text):
        return text.removesuffix(".0")
    return f"{Decimal(text):.{digits}g}"
