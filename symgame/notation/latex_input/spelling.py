"""Letters with their accents, fonts and scripts, and the names that they spell."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from symgame.errors import InputError
from symgame.notation.input_limits import MAX_LATEX_STEPS
from symgame.notation.latex_input.nesting import Nodes, Run, nested, unbraced
from symgame.notation.latex_input.scanner import Node, pieces
from symgame.notation.names import printable, spelled
from symgame.notation.parser.tokens import error_at

_SIZE = re.compile(r"(\\left|\\[bB]igg?l?)$")
_MARKS = {"*": "star", "+": "plus", "-": "minus", ",": "", "'": "prime", "prime": "prime"}


@dataclass(frozen=True)
class Letter:
    """``stem`` includes accents and the font. A ``label`` is a superscript that is no power."""

    stem: str
    index: Nodes = ()
    primes: int = 0
    label: str = ""
    power: Nodes = ()


class Spelling:
    """Reads the letters of one source, and makes errors that point into it."""

    def __init__(self, source: str) -> None:
        self.source = source
        self._looks = 0

    def typed(self, first: Node, last: Node) -> str:
        """The source from one node to another, for a message."""
        size = _SIZE.search(self.source, max(0, first.start - 6), first.start)
        text = self.source[size.start() if size else first.start : last.end]
        return " ".join(printable(text[:200]).split())

    def error(self, first: Node, last: Node, message: str) -> InputError:
        return error_at(self.source, first.start, max(first.end, last.end), message)

    def two_readings(self, first: Node, last: Node, one: str, other: str) -> InputError:
        return self.error(first, last, f"this could be {one} or {other}. Write one of those.")

    def argument(self, run: Run) -> Nodes:
        """What a macro or a script takes: a group, or one character as in TeX."""
        owner, node = run.last, run.take()
        if node.kind in ("font", "accent"):
            return [node, run.take()]
        if node.is_command("frac"):
            return [node, run.take(), run.take()]
        inside = node.inside if node.is_group("{") else [node]
        if not node.kind or not inside:
            raise self.error(owner, node, "an argument is missing here.")
        return inside

    def script(self, run: Run) -> Nodes:
        """The argument of the ^ or _ that was just taken."""
        mark, first = run.last, run.next
        second = run.peek(1)
        if first.is_sign("-", "+") and second.kind in ("digit", "letter") and not second.spaced:
            raise self.error(mark, second, "put this in braces, as in x^{-1}.")
        nodes, ahead = self.argument(run), 0
        kind = "digit" if first.kind == "digit" else "letter" if mark.text == "_" else ""
        while (node := run.peek(ahead)).kind == kind and node.kind and not node.spaced:
            if node.end - node.start > 1 or first.end - first.start > 1:
                break
            ahead += 1
        ahead += 2 * (kind == "digit" and run.next.is_sign(".") and run.peek(1).kind == kind)
        if ahead > (kind == "letter"):
            last = run.peek(ahead - 1)
            head, tail = self.typed(first, first), self.typed(run.next, last)
            lead = self.typed(mark, mark)
            lead = f"x{lead}" if mark.kind == "sign" else lead
            whole, apart = f"{lead}{{{head}{tail}}}", rf"{lead}{{{head}}} \cdot {tail}"
            raise self.two_readings(mark, last, whole, apart)
        return nodes

    def letter(self, run: Run) -> Letter | None:
        """The letter that stands here, with its scripts. Without one, nothing is taken."""
        place, node = run.index, run.next
        # A condition is read several times, and so again for each condition that holds it.
        self._looks += 1
        if self._looks > MAX_LATEX_STEPS:
            raise InputError("this is too involved to read. Split it into shorter statements.")
        found = None
        if node.kind in ("letter", "text"):
            found = Letter(run.take().text)
        elif node.kind in ("accent", "font"):
            found = self._decorated(run)
        elif node.is_group("{"):
            found = self.only_letter(run.take().inside)
            found = None if found and found.power and not is_minus_one(found.power) else found
        if found is None:
            run.index = place
            return None
        return self._with_scripts(found, run)

    def only_letter(self, nodes: Nodes) -> Letter | None:
        run = Run(nodes)
        found = self.letter(run)
        return None if run else found

    def _decorated(self, run: Run) -> Letter:
        mark = run.take()
        nodes = self.argument(run)
        if mark.kind == "font" and [node.text for node in nodes] == ["1"]:
            return Letter("indicator")
        if (inner := self.only_letter(nodes)) is None or inner.power:
            raise self.error(mark, run.last, "an accent or a font belongs on one letter.")
        return replace(inner, stem=f"{inner.stem}_{mark.text}")

    def _with_scripts(self, letter: Letter, run: Run) -> Letter:
        while True:
            place = run.index
            if run.accept("'", "prime"):
                letter = replace(letter, primes=letter.primes + 1)
            elif not letter.index and run.accept("_"):
                letter = replace(letter, index=unbraced(self.script(run)))
            elif not letter.power and run.accept("^"):
                above = unbraced(self.script(run))
                if all(node.is_sign("prime", "'") for node in above):
                    letter = replace(letter, primes=letter.primes + len(above))
                elif above[0].is_sign("*") and above[1:]:
                    letter = replace(letter, label="_star", power=above[1:])
                elif self._is_label(above):
                    letter = replace(letter, label=f"{letter.label}_{self.label(above)}")
                else:
                    letter = replace(letter, power=above)
            if run.index == place:
                return letter

    def _is_label(self, above: Nodes) -> bool:
        (first, *more), typed = above, self.typed(above[0], above[0])
        is_upright = typed.startswith((r"\text", r"\mathrm", r"\mathsf")) and first.kind != "euler"
        return not more and (first.is_sign("*") or first.kind == "function" or is_upright)

    def label(self, nodes: Nodes) -> str:
        """A script as part of a name: the i_plus_1 of x_{i+1}."""
        text = ""
        for node in nodes:
            if node.is_group("{", "("):
                text += self.label(node.inside)
            elif node.kind == "sign" and node.text in (*_MARKS, "_", "^"):
                text += f"_{_MARKS.get(node.text, '')}_"
            elif node.kind in ("accent", "font"):
                text += f"_{node.text}_"
            elif node.text.isalnum() and node.kind not in ("sign", "group"):
                text += node.text
            else:
                raise self.error(node, node, "this cannot be part of a name.")
        return re.sub("_+", "_", text).strip("_")

    def name(self, letter: Letter, primed: bool = True) -> str:
        """The name that plain text has for the letter."""
        index = self.label(letter.index)
        shifted = index.replace("_plus_", "+").replace("_minus_", "-")
        if re.fullmatch(r"l[-+]1", shifted):
            name = spelled(f"{letter.stem}_{{{shifted}}}")
        else:
            name = f"{letter.stem}_{index}" if index else letter.stem
        return name + letter.label + "_prime" * letter.primes * primed


def is_minus_one(power: Nodes) -> bool:
    return [node.text for node in power] == ["-", "1"]


def names_by_look(letters: Mapping[str, str]) -> dict[str, str]:
    r"""From the name that each piece of LaTeX spells, to the name that it stands for.

    >>> names_by_look({"v": r"\bar\theta", "e": r"\hat{e}"})
    {'theta_bar': 'v', 'e_hat': 'e'}
    """
    found = {}
    for name, latex in letters.items():
        try:
            spelling = Spelling(latex)
            letter = spelling.only_letter(nested(latex, pieces(latex, ())))
            if letter and not letter.power:
                found[spelling.name(letter)] = name
        except InputError:
            # A look that cannot be read is reported if it is ever used.
            continue
    return found
