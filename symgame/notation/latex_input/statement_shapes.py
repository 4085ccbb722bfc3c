"""What can be told of a statement in LaTeX before it is read, and how plain ones are joined."""

from itertools import pairwise

from symgame.notation.latex_input.macros import RELATIONS
from symgame.notation.latex_input.nesting import Nodes
from symgame.notation.latex_input.scanner import Node

COMPARING = (*RELATIONS, "in", "not in")
CONDITIONAL = ("if", "for", "for all")


def is_comma(node: Node) -> bool:
    return node.is_sign(",", ";")


def compares(nodes: Nodes) -> bool:
    """Whether the nodes are a statement and not a term."""
    if len(nodes) == 1 and nodes[0].is_group("(", "[", "{", "set"):
        return compares(nodes[0].inside)
    return any(node.is_sign(*COMPARING) or node.kind == "word" for node in nodes)


def bracketed(text: str) -> str:
    has_logic = any(word in f" {text}" for word in (" and ", " or ", " if ", " for ", " exists "))
    return f"({text})" if has_logic else text


def joined(word: str, parts: list[str]) -> str:
    return parts[0] if len(parts) == 1 else f" {word} ".join(map(bracketed, parts))


def trimmed(nodes: Nodes) -> Nodes:
    """Without punctuation at either end, and without brackets round a whole statement."""
    run = list(nodes)
    while run and run[-1].is_sign(",", ";", ".", ":"):
        run.pop()
    while run and run[0].is_sign(",", ";"):
        del run[0]
    return trimmed(run[0].inside) if len(run) == 1 and run[0].inside and compares(run) else run


def tail_start(nodes: Nodes) -> int:
    """Where "if", "for" or "for all" follows a statement; the end if none does."""
    for place, (before, node) in enumerate(pairwise(nodes), 1):
        is_bracketed = node.is_group("(") and node.inside and node.inside[0].is_word(*CONDITIONAL)
        leads = before.kind == "word" or before.is_sign(":")
        if is_bracketed or (node.is_word(*CONDITIONAL) and not leads):
            return place
    return len(nodes)
