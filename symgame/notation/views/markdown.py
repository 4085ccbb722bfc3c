"""Blocks as Markdown with mathematics, which Jupyter renders."""

import re
from collections.abc import Iterable, Sequence

from symgame.notation.blocks import (
    Block,
    Bullets,
    Equation,
    Grid,
    Heading,
    Inline,
    Math,
    Paragraph,
    parts,
)

_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "$": "<span>\\$</span>", "\n": " "}
_SPECIAL = re.compile(r"[\\`*_\[\]|~#&<>$\n]")


def to_markdown(blocks: Iterable[Block]) -> str:
    return "\n\n".join(map(_block, blocks))


def _escape(text: str) -> str:
    return _SPECIAL.sub(lambda found: _ENTITIES.get(found.group(), "\\" + found.group()), text)


def _math(math: Math) -> str:
    # MathJax has no \allowbreak, and a bar would end a table cell.
    latex = re.sub(r"\\allowbreak(\{\})?", " ", math.latex).replace("|", r"\vert{}")
    return " ".join(latex.split("\n"))


def _inline(text: Inline) -> str:
    return "".join(
        _escape(part) if isinstance(part, str) else f"${_math(part)}$" for part in parts(text)
    )


def _row(cells: Sequence[Inline]) -> str:
    return "| " + " | ".join(map(_inline, cells)) + " |"


def _block(block: Block) -> str:
    match block:
        case Heading():
            return f"{'###' if block.major else '####'} {_inline(block.text)}"
        case Paragraph():
            return _inline(block.text)
        case Equation():
            return f"{_inline(block.label)}\n\n$${_math(block.math)}$$".lstrip()
        case Bullets():
            return "\n".join(f"{'  ' * depth}- {_inline(item)}" for depth, item in block.nested())
        case Grid():
            rule = "|" + ":--|" * len(block.header)
            return "\n".join([_row(block.header), rule, *map(_row, block.rows)])
