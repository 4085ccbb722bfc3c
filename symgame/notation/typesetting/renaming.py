"""The author's letters, put into LaTeX that is written in the paper's.

Working on the LaTeX itself serves formulas, table heads, proofs and figure labels alike.
"""

import re
from collections.abc import Mapping

from symgame.notation.typesetting.author_letters import clash, look
from symgame.notation.typesetting.symbols import (
    ACCENTS,
    LETTERS,
    function_latex,
    grouped,
    name_latex,
)

_GROUP = r"\{[^{}]*\}"
for _ in range(4):
    _GROUP = rf"\{{(?:[^{{}}]|{_GROUP})*\}}"
_GREEK = rf"\\(?:{'|'.join(sorted(LETTERS))})(?![A-Za-z])"
_ACCENT = rf"\\(?:{'|'.join(ACCENTS)}|widehat|widetilde)(?![A-Za-z])"
_WORDS = "text|mathrm|operatorname|begin|end|tag|mathtt|mathbb|mathbf"
_PIECE = re.compile(
    # Words, the space between rows, and the d of dx are no symbols.
    rf"\\(?:{_WORDS}){_GROUP}|\\\\(?:\[[^]]*\])?|d(?=[A-Za-z]|\\math(?:cal|it)|{_GREEK}|{_ACCENT})"
    rf"|(?P<head>(?P<accent>{_ACCENT})(?P<under>{_GROUP}|{_GREEK})|\\math(?:cal|it){_GROUP}"
    rf"|{_GREEK}|[A-Za-z])(?P<marks>\^\{{\*\}}|'*)(?:_(?P<index>{_GROUP}|{_GREEK}|[A-Za-z0-9]))?"
    r"|\\[A-Za-z]+|\\."
)
_ENDS_IN_A_COMMAND = re.compile(r"\\[A-Za-z]+$")


class Renaming:
    r"""Renames symbols, and remembers all that it has printed, so that no two ever look alike.

    >>> print(Renaming({"v": r"\theta", "G": "F"})(r"\int n_v\, d\mathcal{G}(v_{l+1})"))
    \int n_{\theta}\, dF(\theta_{l+1})
    """

    def __init__(self, letters: Mapping[str, str]) -> None:
        self._letters = letters
        self._names = {
            look(spell(name)): name for name in letters for spell in (name_latex, function_latex)
        }
        self._targets = {look(letter) for letter in letters.values()}
        self._printed: dict[str, str] = {}
        self.seen: set[str] = set()

    def __call__(self, latex: str) -> str:
        return _PIECE.sub(self._piece, latex) if self._letters else latex

    def _piece(self, found: re.Match[str]) -> str:
        if not found["head"]:
            return found[0]
        head, marks, index = found["head"], found["marks"], found["index"] or ""
        before, after = found.string[: found.start()][-20:], found.string[found.end() :][:1]
        rest = marks + "_" * bool(index) + index
        if rest and (name := self._names.get(look(head + rest))):
            new, rest = self._letter(name), ""
        else:
            if index and (renamed := self(index)) != index:
                braced = index.startswith("{") or len(renamed) == 1
                rest = f"{marks}_{renamed if braced else '{' + renamed + '}'}"
            new = self._head(found)
            if index:
                self._note(new + rest, found[0])
        if new == head:
            return new + rest
        has_scripts = re.search(r"[_^']", new) and (rest or after)[:1] in ("_", "^", "'")
        if has_scripts or (before.endswith(("_", "^")) and len(new) > 1):
            new = grouped(new) if has_scripts else f"{{{new}}}"
        lead = " " * bool(_ENDS_IN_A_COMMAND.search(before) and new[0].isalpha())
        trail = " " * bool(_ENDS_IN_A_COMMAND.search(new + rest) and after.isalpha())
        return lead + new + rest + trail

    def _head(self, found: re.Match[str]) -> str:
        head = new = found["head"]
        if name := self._names.get(look(head)):
            return self._letter(name)
        if found["accent"] and (under := self(found["under"])) != found["under"]:
            new = found["accent"] + (under if found["under"][0] == "{" else f"{{{under}}}")
        self._note(new, head)
        return new

    def _letter(self, name: str) -> str:
        self._note(self._letters[name], name)
        self.seen.add(name)
        return self._letters[name]

    def _note(self, printed: str, source: str) -> None:
        source = re.sub(r"\\mathit|[\\{}]", "", source)
        self.seen.add(source)
        shape = look(printed)
        if shape in self._targets and (other := self._printed.setdefault(shape, source)) != source:
            raise clash(other, source, printed)
