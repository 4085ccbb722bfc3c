"""Formulas too wide for a line: sums are broken, and what cannot be broken is given a name."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import count

import sympy as sp

from symgame.notation.ordering import product, terms
from symgame.notation.text import primed
from symgame.notation.typesetting.printer import RELATIONS, Printer, bracket
from symgame.notation.typesetting.symbols import name_latex
from symgame.notation.typesetting.width import width

# A 6.5 in line is 470 pt, less room for the equation's number.
LINE = 440.0
_INDENT = r"\qquad "
_CHUNK = LINE - 40.0
_WORTH_A_NAME = 70.0
_NAME = 30.0
_FEW_ROWS = 3
_LETTERS = ("phi", "psi", "chi", "Xi", "Upsilon")


def fit(expr: sp.Basic) -> str:
    """LaTeX for the expression in which no line is wider than `LINE`."""
    whole = str(Printer(expr).doprint(expr))
    if not isinstance(expr, sp.Basic) or width(whole) <= LINE:
        return whole
    layout = _Layout(expr)
    rows = layout.rows()
    if layout.printer.names or len(rows) > _FEW_ROWS:
        layout = _Layout(expr)
        layout.name_repeats()
        rows = layout.rows()
    body = " \\\\\n".join(f"& {row}" for row in rows)
    return f"\\begin{{aligned}}\n{layout.renumbered(body)}\n\\end{{aligned}}"


class _Layout:
    def __init__(self, expr: sp.Basic) -> None:
        self.expr = expr
        self.printer = Printer(expr)
        self.bound = {
            symbol
            for node in expr.atoms(sp.Integral, sp.Sum, sp.Derivative, sp.Subs, sp.Lambda)
            if not primed(node)
            for symbol in node.variables
        }
        taken = "".join(
            name_latex(str(s.name)) for s in expr.atoms(sp.Symbol, sp.core.function.AppliedUndef)
        )
        self.letter = next((c for c in _LETTERS if f"\\{c}" not in taken), "aleph")

    def rows(self) -> list[str]:
        """The formula, then the definition of each name, in order of appearance."""
        names = self.printer.names
        while True:
            known = len(names)
            rows = _pack(self._chunks(self.expr))
            defined: list[sp.Basic] = []
            while waiting := [p for p in names if p not in defined and names[p] in "".join(rows)]:
                waiting.sort(key=lambda part: "".join(rows).index(names[part]))
                defined.append(waiting[0])
                word = "where" if len(defined) == 1 else "and"
                rows += _pack(self._definition(waiting[0], rf"\text{{{word} }}"))
            # A name made for a later row also shortens the earlier ones.
            if len(names) == known:
                return rows

    def renumbered(self, body: str) -> str:
        """Number the names in the order in which the reader meets them."""
        numbers: dict[str, int] = {}
        return re.sub(
            rf"(?<=\\{self.letter}_\{{)\d+",
            lambda found: str(numbers.setdefault(found.group(), len(numbers) + 1)),
            body,
        )

    def name_repeats(self) -> None:
        """Name what is long and occurs more than once, starting with what saves most."""
        while width(self._show(self.expr)) > LINE:
            counts = Counter(self._visible(self.expr))
            for named in self.printer.names:
                counts.update(self._visible(named))
            sizes = {part: width(self._show(part)) for part, times in counts.items() if times > 1}
            savings = {
                p: (counts[p] - 1) * size for p, size in sizes.items() if size > _WORTH_A_NAME
            }
            if not savings:
                return
            self._name(max(savings, key=savings.__getitem__))

    def _visible(self, expr: sp.Basic) -> Iterator[sp.Basic]:
        for part in self._parts(expr):
            yield part
            yield from self._visible(part)

    def _parts(self, expr: sp.Basic) -> Iterator[sp.Expr]:
        """The nearest subexpressions that are printed whole and have no name yet."""
        if found := primed(expr):
            children = [found[2]]
        elif _is_product(expr):
            parts = product(expr)
            children = [*parts.above, *parts.below]
        else:
            children = list(expr.args)
        for child in children:
            if child in self.printer.names or child == expr:
                continue
            # A sign or a reciprocal is printed by the parent, so a name cannot stand for it.
            whole = isinstance(child, sp.Expr) and not isinstance(child, sp.Lambda)
            if whole and not (expr.is_Add and _is_product(child)):
                yield child
            else:
                yield from self._parts(child)

    def _show(self, expr: sp.Basic) -> str:
        return self.printer._print(expr)

    def _name(self, part: sp.Expr) -> None:
        name = rf"\{self.letter}_{{{len(self.printer.names) + 1}}}"
        if arguments := sorted(map(self._show, part.free_symbols & self.bound)):
            name += f"({', '.join(arguments)})"
        self.printer.names[part] = name

    def _definition(self, part: sp.Basic, word: str) -> list[str]:
        self.printer.defining = part
        first, *rest = self._chunks(part, _CHUNK - 60)
        self.printer.defining = None
        return [f"{word} {self.printer.names[part]}", f"= {first}", *rest]

    def _chunks(self, expr: sp.Basic, room: float = _CHUNK) -> list[str]:
        """Pieces of the expression, between any two of which a line may end."""
        if self.printer.is_named(expr):
            return [self._show(expr)]
        if expr.is_Relational:
            first, *rest = self._chunks(expr.rhs)
            return [*self._chunks(expr.lhs), f"{RELATIONS[expr.rel_op]} {first}", *rest]
        if isinstance(expr, sp.And | sp.Or):
            return self._list(expr, rf"\text{{ {type(expr).__name__.lower()} }}")
        if expr.is_Add:
            chunks = []
            for index, term in enumerate(terms(expr)):
                if self._shrink(term, _CHUNK):
                    chunks.append(self.printer.signed_term(term, first=not index))
                else:
                    chunks += ["+"] * bool(index) + ["(", *self._crumbs(term), ")"]
            return chunks
        return [self._show(expr)] if self._shrink(expr, room) else self._crumbs(expr)

    def _shrink(self, expr: sp.Basic, room: float) -> bool:
        """Name parts of the expression until it fits, if that can be done."""
        while width(self._show(expr)) > room:
            part, size = self._widest(expr)
            if size <= _NAME:
                return False
            # Look inside what is mostly one part, and inside what can neither fit nor be broken.
            while (inner := self._widest(part))[1] > _NAME:
                most = 0.8 if size <= room else 0.55 if part.is_Add else 0.0
                if inner[1] < most * size:
                    break
                part, size = inner
            self._name(part)
        return True

    def _widest(self, expr: sp.Basic) -> tuple[sp.Basic, float]:
        sizes = [(part, width(self._show(part))) for part in self._parts(expr)]
        return max(sizes, key=lambda pair: pair[1], default=(expr, 0.0))

    def _crumbs(self, expr: sp.Basic) -> list[str]:
        """The last resort, for very many small parts or one very long word."""
        if _is_product(expr):
            parts = product(expr)
            return [
                "-1" if parts.negative else "1",
                *(rf"\cdot {bracket(self._show(factor))}" for factor in parts.above),
                *(f"/ {bracket(self._show(factor))}" for factor in parts.below),
            ]
        if expr.is_Atom:
            word = str(expr)
            cuts = zip(range(0, len(word), 10), count(10, 10))
            return [word[a:b] if expr.is_Number else name_latex(word[a:b]) for a, b in cuts]
        head = rf"\operatorname{{{''.join(filter(str.isalnum, type(expr).__name__))}}}"
        return [head + "(", *self._list(expr, ","), ")"]

    def _list(self, expr: sp.Basic, separator: str) -> list[str]:
        chunks: list[str] = []
        for arg in expr.args:
            inner = self._chunks(arg)
            chunks += [separator] * bool(chunks)
            chunks += ["(", *inner, ")"] if isinstance(arg, sp.And | sp.Or) else inner
        return chunks


def _is_product(expr: sp.Basic) -> bool:
    reciprocal = expr.is_Pow and expr.exp.is_Rational and expr.exp.is_negative
    return bool(expr.is_Mul or reciprocal or (expr.is_Rational and (expr.q != 1 or expr.p < 0)))


def _pack(chunks: list[str]) -> list[str]:
    rows = [chunks[0]]
    for chunk in chunks[1:]:
        if width(joined := f"{rows[-1]} {chunk}") <= LINE:
            rows[-1] = joined
        else:
            rows.append(_INDENT + chunk)
    return rows
