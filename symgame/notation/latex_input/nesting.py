"""Match the brackets, bars and environments of LaTeX, and walk along what they hold."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from symgame.notation.input_limits import MAX_NESTING, TOO_DEEP
from symgame.notation.latex_input import macros
from symgame.notation.latex_input.scanner import Node
from symgame.notation.parser.tokens import error_at

Nodes = Sequence[Node]


class Run:
    """Nodes side by side, and a place among them. Past either end stands a node of no kind."""

    def __init__(self, nodes: Nodes) -> None:
        self.nodes, self.index = list(nodes), 0

    def __bool__(self) -> bool:
        return self.index < len(self.nodes)

    def peek(self, ahead: int = 0) -> Node:
        if 0 <= self.index + ahead < len(self.nodes):
            return self.nodes[self.index + ahead]
        end = self.nodes[-1].end if self.nodes else 0
        return Node("", "", end, end)

    @property
    def next(self) -> Node:
        return self.peek()

    @property
    def last(self) -> Node:
        return self.peek(-1)

    def take(self) -> Node:
        node = self.next
        self.index += bool(self)
        return node

    def accept(self, *signs: str) -> bool:
        found = self.next.is_sign(*signs)
        self.index += found
        return found

    def rest(self) -> Nodes:
        return self.nodes[self.index :]


def split(nodes: Nodes, at: Callable[[Node], bool]) -> tuple[list[list[Node]], list[Node]]:
    """The stretches between some nodes, and those nodes."""
    parts: list[list[Node]] = [[]]
    cuts = []
    for node in nodes:
        if at(node):
            parts.append([])
            cuts.append(node)
        else:
            parts[-1].append(node)
    return parts, cuts


def unbraced(nodes: Nodes) -> Nodes:
    while len(nodes) == 1 and nodes[0].is_group("{"):
        nodes = nodes[0].inside
    return nodes


def ends_a_term(node: Node) -> bool:
    kinds = ("letter", "digit", "group", "euler", "text")
    return node.kind in kinds or node.is_sign("!", "'", "prime") or node.is_command("oo")


def nested(source: str, pieces: Nodes) -> list[Node]:
    """The pieces as a tree. Rows and columns are kept only outside all brackets, and in cases."""
    nest = _Nest(source)
    for piece, after in zip(pieces, [*pieces[1:], Node("", "", 0, 0)], strict=False):
        nest.add(piece, after)
    nest.dissolve_blanks()
    if nest.openers:
        raise nest.error(nest.openers[-1], "this is never closed.")
    return nest.levels[0]


class _Nest:
    def __init__(self, source: str) -> None:
        self.source = source
        self.openers: list[Node] = []
        self.levels: list[list[Node]] = [[]]

    def error(self, node: Node, message: str) -> Exception:
        return error_at(self.source, node.start, node.end, message)

    def add(self, piece: Node, after: Node) -> None:
        here = self.levels[-1]
        if piece.kind == "bar" or (piece.kind == "close" and piece.text == "|"):
            self._bar(piece, after)
        elif piece.kind in ("open", "begin") or (piece.kind == "blank" and piece.side == "l"):
            self._open(piece)
        elif piece.kind == "close":
            self._close(piece)
        elif piece.kind == "end":
            self._end(piece)
        elif piece.kind != "blank":
            here.append(piece)
        elif self._is_open("set") and len(here) == 1 and here[0].is_group("cases"):
            self.openers.pop()
            self.levels[-2].extend(self.levels.pop())

    def _is_open(self, bracket: str) -> bool:
        return bool(self.openers) and self.openers[-1].text == bracket

    def _open(self, opener: Node) -> None:
        if len(self.openers) >= MAX_NESTING:
            raise self.error(opener, f"this is {TOO_DEEP}.")
        self.openers.append(opener)
        self.levels.append([])

    def dissolve_blanks(self) -> None:
        r"""A \left. that no bar closes only balanced a bracket on another row."""
        while self._is_open("."):
            self.openers.pop()
            inside = self.levels.pop()
            self.levels[-1].extend(inside)

    def _close(self, closer: Node) -> None:
        self.dissolve_blanks()
        if not self.openers:
            raise self.error(closer, "this closes nothing.")
        # An interval may mix these two.
        mixed = {self.openers[-1].text, closer.text} == {"(", "["}
        if not (self._is_open(closer.text) or mixed):
            raise self.error(self.openers[-1], "this is never closed.")
        self._wrap(closer)

    def _wrap(self, closer: Node) -> None:
        opener, inside = self.openers.pop(), self.levels.pop()
        if opener.text == "{" and not inside and not self._follows_script():
            return
        kept = tuple(node for node in inside if node.kind != "gap")
        group = replace(opener, kind="group", end=closer.end, side=closer.text, inside=kept)
        self.levels[-1].append(group)

    def _follows_script(self) -> bool:
        here = self.levels[-1]
        return bool(here) and (here[-1].is_sign("^", "_") or here[-1].kind == "command")

    def _end(self, end: Node) -> None:
        self.dissolve_blanks()
        if not self._is_open(end.text):
            raise self.error(self.openers[-1] if self.openers else end, "this is not matched.")
        begin, inside = self.openers.pop(), self.levels.pop()
        here = self.levels[-1]
        if end.text in macros.CASES or (self._is_open("set") and not here):
            here.append(Node("group", "cases", begin.start, end.end, inside=tuple(inside)))
        elif end.text in macros.ONE_ROW:
            here.extend(node for node in inside if (node.kind, node.text) != ("gap", "row"))
        else:
            here += [replace(begin, kind="gap", text="edge"), *inside]
            here.append(replace(end, kind="gap", text="edge"))

    def _bar(self, bar: Node, after: Node) -> None:
        """A bar opens or closes an absolute value, or says where a term is taken."""
        here, side = self.levels[-1], "r" if bar.kind == "close" else bar.side
        starred = len(here) > 1 and here[-2].is_sign("^", "_")
        follows = bool(here) and (ends_a_term(here[-1]) or starred)
        is_open = any(opener.text == "|" for opener in self.openers[-2:])
        if side != "l" and (after.is_sign("_") or (after.is_sign("^") and not is_open)):
            if self._is_open("."):
                self._wrap(bar)
            self.levels[-1].append(replace(bar, kind="sign", text="at"))
        elif side == "r" or (not side and follows and self._is_open("|")):
            self._close(replace(bar, text="|"))
        else:
            if follows and not side:
                self._check_one_reading(bar)
            self._open(bar)

    def _check_one_reading(self, bar: Node) -> None:
        between: list[Node] = []
        for node in reversed(self.levels[-1]):
            if node.kind in ("gap", "word") or node.is_sign(",", *macros.RELATIONS):
                return
            if node.is_group("|"):
                is_plain = self.source[node.start] == self.source[node.end - 1] == "|"
                is_plain &= not self.source[: node.start].endswith("left")
                if is_plain and between and between[-1].kind in ("letter", "digit"):
                    readings = r"|a| \cdot b \cdot |c| or \lvert a |b| c \rvert"
                    raise self.error(bar, f"bars as in |a|b|c| could be {readings}. Write one.")
                return
            between.append(node)
