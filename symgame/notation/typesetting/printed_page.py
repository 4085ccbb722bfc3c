"""One document: its letters, its width, its digits, and the names that it has defined so far."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symgame.errors import InputError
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
    plain,
)
from symgame.notation.input_limits import check_digits
from symgame.notation.names import about, quoted
from symgame.notation.typesetting.author_letters import (
    PARTS,
    THEORY,
    checked_letters,
    look,
    refuse_unknown,
    with_room_for_cdf,
)
from symgame.notation.typesetting.chains import aligned
from symgame.notation.typesetting.layout import Layout
from symgame.notation.typesetting.polish import polished
from symgame.notation.typesetting.printed_words import in_print, rounded, roundings
from symgame.notation.typesetting.printer import Printer
from symgame.notation.typesetting.renaming import Renaming
from symgame.notation.typesetting.shown import Shown
from symgame.notation.typesetting.symbols import name_latex
from symgame.notation.views import tex
from symgame.notation.views.tex_width import width as natural_width

_POINTS = {"pt": 1.0, "in": 72.27, "cm": 28.45, "mm": 2.845}
# A width that is given allows for 11 pt type. Widths here are in points of 10 pt type.
_LARGER_TYPE = 1.095
_NARROWEST = 2.5 * 72.27
_NUMBER_ROOM = 24.0
_TAG_ROOM = 65.0
_DIGITS = 6
_SPARE_VARIABLES = ("x", "z", "s", "xi", "zeta", "eta", "omega")
_SPARE_NAMES = ("C", "D", "M", "H", "Psi", "Lambda", "Omega")
_SPARE_LETTERS = ("phi", "psi", "chi", "Xi", "Upsilon")


class Page:
    r"""Sets descriptions and formulas as LaTeX. A name is defined once, and keeps its meaning.

    ``names``, ``width`` and ``digits`` are as in `Displayed.latex`. ``usual`` is the game's
    notation, and ``own`` has the names of its symbols.

    >>> Page({"v": r"\theta"}).label("type $v$")
    'type $\\theta$'
    """

    def __init__(
        self,
        names: Mapping[str, str] | None = None,
        width: str | None = None,
        digits: int | None = None,
        *,
        usual: Mapping[str, str] | None = None,
        own: Sequence[str] = (),
    ) -> None:
        with about("names"):
            letters = checked_letters({} if names is None else names, own, usual)
        self._asked = [name for name in letters if name not in (usual or {})]
        self._letters, self._own = with_room_for_cdf(letters, own), own
        self._taken = {look(letter) for letter in self._letters.values()}
        self._renamed = Renaming(self._letters)
        self._width = tex.TEXT_WIDTH if width is None else _points(width) / _LARGER_TYPE
        self._digits = None if digits is None else check_digits(digits)
        self._respelled: dict[str, str] = {}
        self._defined: set[sp.Basic] = set()
        self._numbered: dict[sp.Basic, str] = {}
        self._count = 0

    def tex(self, blocks: Iterable[Block]) -> str:
        """A description, with the definitions that this page has not given yet."""
        blocks = list(blocks)
        if self._digits or any(isinstance(block, Grid) for block in blocks):
            blocks = [self._rounded(block) for block in blocks]
        printed = self.set(
            _with_words(block, in_print) if not isinstance(block, Heading) else block
            for block in blocks
        )
        kept = (x for x in printed if not isinstance(x, Paragraph) or plain(x.text).strip())
        return tex.to_tex(kept, self._width)

    def inline(self, text: Inline) -> str:
        """Words and inline mathematics, as for a caption."""
        return tex.inline(self._words(in_print(text)))

    def label(self, text: str) -> str:
        """A label for matplotlib, whose mathematics stands between dollar signs."""
        pieces = enumerate(re.split(r"(?<!\\)\$", text))
        return "$".join(_for_mathtext(self._renamed(x)) if k % 2 else x for k, x in pieces)

    def set(self, blocks: Iterable[Block]) -> list[Block]:
        """The blocks with their mathematics in this page's letters and width."""
        done: list[Block] = []
        last = ""
        for block in blocks:
            block = _with_words(block, self._words)
            if isinstance(block, Equation):
                source, latex = block.math.source, block.math.latex
                latex = self.equation(source()) if source else self._renamed(latex)
                # In named parts, a model's own form can be the general one over again.
                if latex == last and source and source().derived:
                    continue
                block, last = replace(block, math=Math(latex, block.math.plain)), latex
            done.append(block)
        return done

    def equation(
        self, shown: Shown, *, alone: bool = False, conditions: Sequence[sp.Basic] = ()
    ) -> str:
        """The inside of an ``equation`` environment. If ``alone``, it has all its definitions."""
        line = self._width - _NUMBER_ROOM
        if shown.typed:
            body = aligned(shown.expr, line - _TAG_ROOM, self._measure)
            return self._renamed(body) + rf" \tag{{{tex.escape(shown.tag)}}}" * bool(shown.tag)
        expr = shown.alone if alone and shown.alone is not None else shown.expr
        if not isinstance(expr, sp.Basic):
            return self._renamed(str(Printer(expr).doprint(expr)))
        stated = {expr.lhs} if isinstance(expr, sp.Eq) else set()
        needed = [part for part in shown.needs(expr) if part.call not in stated]
        if not alone:
            needed = [part for part in needed if part.call not in self._defined]
            self._defined |= stated | {part.call for part in needed}
        whole = [expr, *(sp.Eq(x.call, x.body, evaluate=False) for x in needed), *conditions]
        printer = self._printer(shown, sp.Tuple(*whole), called=alone)
        if shown.derived:
            whole = [polished(item, shown.ascending) for item in whole]
        numbered = {} if alone else self._numbered
        before = set(numbered.values())
        layout = Layout(printer, line, self._measure, self._spare_letter(shown, whole))
        last = 1 + len(needed)
        body = layout.display(whole[0], whole[1:last], whole[last:], numbered, self._count + 1)
        self._count += len(set(numbered.values()) - before)
        return self._renamed(body)

    def line(self, shown: Shown) -> str:
        """One line that needs no definition."""
        while shown.parts:
            shown = shown.without(shown.parts[0])
        expr = polished(shown.expr, shown.ascending) if shown.derived else shown.expr
        return self._renamed(str(self._printer(shown, shown.expr).doprint(expr)))

    def finished(self, latex: str) -> str:
        """``latex``, once it is certain that each name to be changed exists."""
        with about("names"):
            refuse_unknown(self._asked, [*self._own, *self._renamed.seen, *PARTS])
        return latex

    def _words(self, text: Inline) -> Inline:
        return tuple(x if isinstance(x, str) else self._inline(x) for x in parts(text))

    def _inline(self, math: Math) -> Math:
        fresh = math.source and self._letters
        latex = self.line(math.source()) if math.source and fresh else self._renamed(math.latex)
        return Math(latex, math.plain)

    def _measure(self, latex: str) -> float:
        return natural_width(self._renamed(latex))

    def _printer(self, shown: Shown, whole: Any, called: bool = False) -> Printer:
        """A printer in which dummy variables and named parts give way to the author's letters."""
        named = [part.name for part in shown.parts]
        if self._letters and isinstance(whole, sp.Basic):
            free = {str(x) for x in shown.expr.free_symbols}
            used = _names_in(whole) | set(named)
            dummies = {x.name for x in whole.atoms(sp.Symbol)} - free - {*named, *self._own}
            for name in sorted(dummies | set(named)):
                ours = name.rstrip("'") not in THEORY and name not in self._letters
                if ours and look(name_latex(name)) in self._taken:
                    spare = _SPARE_VARIABLES if name in dummies else _SPARE_NAMES
                    if name not in self._respelled or self._respelled[name] in used:
                        self._respelled[name] = self._unused(spare, used, name)
                else:
                    self._respelled.pop(name, None)
            respelled = {a: b for a, b in self._respelled.items() if a in dummies or a in named}
        else:
            respelled = {}
        letters = {*self._letters, *self._taken}
        return Printer(whole, letters=letters, respelled=respelled, called=named * called)

    def _unused(self, spare: Sequence[str], used: Iterable[str], name: str) -> str:
        busy = {*used, *self._own, *self._letters, *self._respelled.values()}
        free = (x for x in spare if x not in busy and look(name_latex(x)) not in self._taken)
        return next(free, f"{name}_check")

    def _spare_letter(self, shown: Shown, whole: Sequence[sp.Basic]) -> str:
        names = {name for item in whole for name in _names_in(item)} | {*self._own, *self._letters}
        # Beside Phi, phi would be taken for the normal density.
        names |= {part.name.lower() for part in shown.parts}
        taken = "".join([*map(name_latex, names), *self._letters.values()])
        return next((x for x in _SPARE_LETTERS if f"\\{x}" not in taken), "aleph")

    def _rounded(self, block: Block) -> Block:
        digits = self._digits or _DIGITS
        if isinstance(block, Grid):
            if block.bounds or not block.rows:
                return block
            columns = zip(*block.rows, strict=True)
            short = [roundings(cells, digits, column=not self._digits) for cells in columns]
            rows = [[rounded(*pair) for pair in zip(row, short, strict=True)] for row in block.rows]
            return replace(block, rows=rows)
        if isinstance(block, Heading):
            return block
        return _with_words(block, lambda text: rounded(text, roundings([text], digits)))


def _with_words(block: Block, change: Any) -> Block:
    """The block with ``change`` made to each of its texts."""
    match block:
        case Heading() | Paragraph():
            return replace(block, text=change(block.text))
        case Equation():
            return replace(block, label=change(block.label))
        case Bullets():
            return replace(block, items=list(map(change, block.items)))
        case Grid():
            rows = [list(map(change, row)) for row in block.rows]
            return replace(block, header=list(map(change, block.header)), rows=rows)


def _names_in(expr: sp.Basic) -> set[str]:
    return {node.name for node in expr.atoms(sp.Symbol, AppliedUndef)}


def _points(width: Any) -> float:
    pattern = rf"(\d+\.?\d*|\.\d+) *({'|'.join(_POINTS)})"
    found = re.fullmatch(pattern, width.strip()) if isinstance(width, str) else None
    if not found:
        raise InputError(
            f"width must be a length in in, cm, mm or pt, such as '3.25in', not {quoted(width)}."
        )
    points = float(found[1]) * _POINTS[found[2]]
    if not _NARROWEST <= points < 1e4:
        raise InputError(f"width must be between 2.5in and 100in, not {quoted(width)}.")
    return points


def _for_mathtext(latex: str) -> str:
    """Mathtext lacks a line below a letter, and wants braces after a font."""
    latex = re.sub(
        r"(\\(?:math[a-z]+|boldsymbol|text|overline|underline))(?![A-Za-z]) *(\\[A-Za-z]+|\w)",
        r"\1{\2}",
        latex,
    )
    return latex.replace(r"\underline", r"\underset{-}")
