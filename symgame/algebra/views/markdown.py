"""Blocks as Markdown with mathematics, which Jupyter renders."""

import re
from collections.abc import Iterable, Sequence

from symgame.algebra.display import (
    Block,
    Bullets,
    Equation,
    Heading,
    Inline,
    Paragraph,
    Table,
    parts,
)

_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "$": "<span>\\$</span>", "\n": " "}
_SPECIAL = re.compile(r"[\\`*_\[\]|~#&<>$\n]")


def to_markdown(blocks: Iterable[Block]) -> str:
    return "\n\n".join(map(_block, blocks))


def _escape(text: str) -> str:
    return _SPECIAL.sub(lambda found: _ENTITIES.get(found.group(), "\\" + found.group()), text)


def _inline(text: Inline) -> str:
    # A bar inside mathematics would end a table cell.
    return "".join(
        _escape(part) if isinstance(part, str) else "$" + part.latex.replace("|", r"\vert{}") + "$"
        for part in parts(text)
    ).replace("\n", " ")


def _row(cells: Sequence[Inline]) -> str:
    return "| " + " | ".join(map(_inline, cells)) + " |"


def _block(block: Block) -> str:
    match block:
        case Heading():
            return f"{'###' if block.major else '####'} {_inline(block.text)}"
        case Paragraph():
            return _inline(block.text)
        case Equation():
            math = " ".join(block.math.latex.split("\n"))
            return f"{_inline(block.label)}\n\n$${math}$$".lstrip()
        case Bullets():
            return "\n".join(f"- {_inline(item)}" for item in block.items)
        case Table():
            rule = "|" + ":--|" * len(block.header)
            return "\n".join([_row(block.header), rule, *map(_row, block.rows)])
