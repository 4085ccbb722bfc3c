"""Blocks as LaTeX that needs the amsmath and amssymb packages, and booktabs for a table."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from symgame.notation.blocks import (
    Block,
    Bullets,
    Equation,
    Grid,
    Heading,
    Inline,
    Paragraph,
    halves,
    parts,
    plain,
)
from symgame.notation.views.tex_width import width as math_width

_DEEPEST_LIST = 4
_MOST_ROWS_KEPT_TOGETHER = 10
_NAMED = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "$": r"\char36{}",
    '"': "''",
    "–": "--",
    "—": "---",
    "−": "-",
    "’": "'",
    "‘": "`",
    "“": "``",
    "”": "''",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "æ": r"\ae{}",
    "Æ": r"\AE{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
    "×": r"$\times$",
    "·": r"$\cdot$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    "∞": r"$\infty$",
    **{sign: "\\" + sign for sign in "&%#_{}"},
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)$")
_CAPITALS = {"Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Phi", "Psi", "Omega"}
# The points of 10 pt type across a line of 6.5 in, and those between two columns.
TEXT_WIDTH = 469.0
_GAP = 12.0
# A word longer than this is a number that `breakable` lets break.
_LONGEST_WORD = 160.0
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[-+]?\d+)?|-?\d+/\d+|-?inf")
_TABLE_LINES = 25


def escape(text: str) -> str:
    """Text that plain pdflatex sets as text, whatever it holds."""
    return "".join(map(_character, unicodedata.normalize("NFC", text)))


def to_tex(blocks: Iterable[Block], width: float = TEXT_WIDTH) -> str:
    return "\n\n".join(_block(block, width) for block in blocks)


def _character(sign: str) -> str:
    if sign in _NAMED:
        return _NAMED[sign]
    if sign.isspace():
        return " "
    if " " <= sign <= "~":
        return sign
    base, *marks = list(unicodedata.normalize("NFD", sign))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    if greek := _GREEK.match(unicodedata.name(sign, "")):
        name = greek[2].lower().replace("lamda", "lambda")
        if greek[1] == "SMALL" and "α" <= sign <= "ω" and name != "omicron":
            return f"$\\{name}$"
        if name.title() in _CAPITALS:
            return f"$\\{name.title()}$"
    return f"{{[}}U+{ord(sign):04X}{{]}}\\allowbreak{{}}"


def breakable(text: str) -> str:
    """Escaped text whose long words, such as 50-digit numbers, may break across lines."""
    pieces = []
    for word in re.split(r"(\s+)", text):
        step = 10 if len(word) > 30 else 30
        chunks = [escape(word[at : at + step]) for at in range(0, len(word), step)]
        pieces.append(r"\allowbreak{}".join(chunks))
    return "".join(pieces)


def inline(text: Inline) -> str:
    return "".join(
        breakable(part) if isinstance(part, str) else f"${part.latex}$" for part in parts(text)
    )


def _block(block: Block, width: float) -> str:
    match block:
        case Heading():
            return f"\\subsection*{{{inline(block.text)}}}"
        case Paragraph():
            return inline(block.text)
        case Equation():
            return f"{inline(block.label)}\n{equation(block.math.latex)}".lstrip()
        case Bullets():
            return _itemized(block)
        case Grid():
            return _table(block, width)


def _itemized(block: Bullets) -> str:
    """LaTeX nests lists four deep. Deeper items are only indented."""
    lines, open_lists = [], 0
    for depth, item in block.nested():
        wanted = min(depth + 1, _DEEPEST_LIST)
        lines += ["\\begin{itemize}"] * (wanted - open_lists)
        lines += ["\\end{itemize}"] * (open_lists - wanted)
        lines.append("\\item " + "\\quad " * (depth + 1 - wanted) + inline(item))
        open_lists = wanted
    return "\n".join(lines + ["\\end{itemize}"] * open_lists)


def equation(latex: str) -> str:
    """A numbered display. A tall one may be split between pages."""
    inside = latex.removeprefix("\\begin{aligned}\n").removesuffix("\n\\end{aligned}")
    rows = inside.split(" \\\\\n& ")
    if len(rows) == 1 or latex.count(" \\\\") < _MOST_ROWS_KEPT_TOGETHER:
        return f"\\begin{{equation}}\n{latex}\n\\end{{equation}}"
    body = " \\nonumber\\displaybreak[1] \\\\\n& ".join(rows)
    return f"\\begin{{align}}\n{body}\n\\end{{align}}"


def _points(text: Inline) -> float:
    """About how wide it is, erring on the wide side."""

    def character(sign: str) -> float:
        if sign in "fijlrt.,:;()' ":
            return 3.7
        return 5.0 if sign.isdigit() else 5.6 if sign.islower() and sign not in "mw" else 8.6

    return sum(
        sum(map(character, part)) if isinstance(part, str) else math_width(part.latex)
        for part in parts(text)
    )


def _longest_word(text: Inline) -> float:
    words = (x for part in parts(text) for x in (part.split() if isinstance(part, str) else [part]))
    return max((60.0 if size > _LONGEST_WORD else size for size in map(_points, words)), default=0)


def _table(block: Grid, room: float) -> str:
    """A booktabs table within so many points."""
    cells = list(zip(block.header, *block.rows, strict=True))
    widths = sizes = [max(map(_points, column)) + _GAP for column in cells]
    numeric = [all(_NUMBER.fullmatch(plain(x) or "0") for x in column[1:]) for column in cells]
    columns = "".join("r" if numbers else "l" for numbers in numeric)
    start, end = "", r" \\"
    if sum(sizes) > room:
        # Short columns keep their size; the long ones share what is left, and wrap.
        least = [max(map(_longest_word, column)) + _GAP for column in cells]
        if sum(least) > room and len(sizes) > 2:
            return "\n".join(_table(half, room) for half in halves(block))
        for cap in range(int(room), 0, -2):
            widths = [max(min(size, cap), low) for size, low in zip(sizes, least, strict=True)]
            if sum(widths) <= room:
                break
        start, end = r"\raggedright ", r" \tabularnewline"
        shares = [width / sum(widths) - 0.001 for width in widths]
        columns = "".join(rf"p{{\dimexpr{share:.3f}\linewidth-2\tabcolsep}}" for share in shares)

    def line(row: Sequence[Inline]) -> str:
        return " & ".join(start + inline(cell) for cell in row) + end

    # A tabular cannot break across pages, so a long table becomes several.
    pieces: list[list[str]] = [[]]
    height = 0
    for row in block.rows:
        if height >= _TABLE_LINES:
            pieces, height = [*pieces, []], 0
        pieces[-1].append(line(row))
        height += max(1 + int(_points(c) / width) for c, width in zip(row, widths, strict=True))
    opening = [rf"\begin{{center}}\begin{{tabular}}{{{columns}}}", r"\toprule", line(block.header)]
    closing = [r"\bottomrule", r"\end{tabular}\end{center}"]
    return "\n".join("\n".join([*opening, r"\midrule", *piece, *closing]) for piece in pieces)
