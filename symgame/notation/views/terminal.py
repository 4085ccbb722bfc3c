"""Blocks as terminal text."""

import io
import shutil
import textwrap
from collections.abc import Iterable

from symgame.notation.blocks import (
    Block,
    Bullets,
    Equation,
    Grid,
    Heading,
    Inline,
    Paragraph,
    halves,
    plain,
)
from symgame.notation.names import printable

_WIDTH = 100


def printable_lines(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))


def to_text(blocks: Iterable[Block], *, fit_terminal: bool = False) -> str:
    width = max(40, shutil.get_terminal_size((_WIDTH, 24)).columns) if fit_terminal else _WIDTH
    return "\n\n".join(_block(block, width) for block in blocks)


def _text(text: Inline) -> str:
    return printable_lines(plain(text))


def _wrap(text: str, width: int, first: str = "", rest: str = "") -> str:
    # A number or a name is never split, so that it can be copied.
    return textwrap.fill(
        text,
        width,
        initial_indent=first,
        subsequent_indent=rest,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _block(block: Block, width: int) -> str:
    match block:
        case Heading():
            title = _text(block.text)
            return f"{title}\n{('=' if block.major else '-') * min(len(title), width)}"
        case Paragraph():
            return _wrap(_text(block.text), width)
        case Equation():
            lines = [_wrap(line, width, "    ", " " * 8) for line in _text(block.math).split("\n")]
            label = _wrap(_text(block.label), width)
            return "\n".join([label, *lines] if label else lines)
        case Bullets():
            return "\n".join(
                _wrap(_text(item), width, "  " * depth + "- ", "  " * (depth + 1))
                for depth, item in block.nested()
            )
        case Grid():
            return _table(block, width)


def _table(block: Grid, width: int) -> str:
    from rich import box, console, table, text

    rows = [[_text(cell) for cell in row] for row in (block.header, *block.rows)]
    columns = list(zip(*rows, strict=True))
    widths = [max(map(len, column)) for column in columns]
    least = [max(map(len, " ".join(column).split() or [""])) for column in columns]
    # Wrap prose to fit, and split the table, but never cut a number.
    gaps = 3 * (len(widths) - 1)
    narrowest = (min(size, max(word, 12)) for size, word in zip(widths, least, strict=True))
    if sum(narrowest) + gaps > width and len(widths) > 2:
        return "\n\n".join(_table(half, width) for half in halves(block))
    while sum(widths) + gaps > width:
        slack, index = max(
            (w - max(k, 12), i) for i, (w, k) in enumerate(zip(widths, least, strict=True))
        )
        if slack <= 0:
            break
        widths[index] -= 1
    rule = box.Box("    \n    \n -  \n    \n    \n    \n    \n    \n", ascii=True)
    grid = table.Table(box=rule, show_edge=False, pad_edge=False)
    for title, size in zip(rows[0], widths, strict=True):
        grid.add_column(text.Text(title), width=size, overflow="fold")
    for row in rows[1:]:
        grid.add_row(*map(text.Text, row))
    out = io.StringIO()
    console.Console(
        file=out,
        width=sum(widths) + gaps + 2,
        height=24,
        color_system=None,
        force_jupyter=False,
        legacy_windows=False,
    ).print(grid)
    return "\n".join(line.rstrip() for line in out.getvalue().splitlines())
