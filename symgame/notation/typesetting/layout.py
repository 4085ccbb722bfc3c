"""Formulas too wide for a line: they are broken, and what cannot be broken is given a name."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import count

import sympy as sp

from symgame.notation.ordering import is_negative, product, terms
from symgame.notation.text import primed
from symgame.notation.typesetting.printer import RELATIONS, Printer, bracket
from symgame.notation.typesetting.symbols import name_latex

_INDENT = r"\qquad "
_TIMES = r"\times "
_WHERE = r"\text{where }"
# The points that an indent, an operator and a comma take from a line.
_MARGIN = 38.0
_BRACKET = 9.0
_HOLE = sp.Symbol("integrand")
_WORTH_A_NAME = 70.0
_NAME = 30.0
_FEW_ROWS = 3


class Layout:
    """Rows no wider than ``line``, as ``measure`` finds them.

    The parts that it names are ``letter`` with a number.
    """

    def __init__(
        self, printer: Printer, line: float, measure: Callable[[str], float], letter: str
    ) -> None:
        self.printer, self.line, self.measure, self.letter = printer, line, measure, letter
        self._room = line - _MARGIN
        self._bound: set[sp.Symbol] = set()
        self._known: dict[sp.Basic, str] = {}
        self._first = 1

    def display(
        self,
        expr: sp.Basic,
        definitions: Sequence[sp.Eq],
        conditions: Sequence[sp.Basic],
        known: dict[sp.Basic, str],
        first: int,
    ) -> str:
        """LaTeX for the inside of an ``equation`` environment.

        ``known`` has the numbered parts that the reader has met already, and gets the new ones.
        ``first`` is the first number that is free.
        """
        whole = [expr, *definitions, *conditions]
        self._bound = {x for item in whole for x in _bound_in(item)}
        self._bound |= {x for item in definitions for x in item.lhs.args}
        self._first = first
        if not definitions and not conditions and self._width(expr) <= self.line:
            return self._show(expr)
        self._known = {
            part: name for part, name in known.items() if name == self._called(part, name)
        }
        self.printer.names = dict(self._known)
        rows = self._rows(expr, definitions, conditions)
        if len(self.printer.names) > len(self._known) or len(rows) > _FEW_ROWS * len(whole):
            self.printer.names = dict(self._known)
            self._name_repeats(whole)
            rows = self._rows(expr, definitions, conditions)
        body = " \\\\\n".join(f"& {row}" for row in rows)
        numbers: dict[str, int] = {}

        def renumbered(found: re.Match[str]) -> str:
            """Names are numbered in the order in which the reader meets them."""
            fresh = int(found[0]) >= first
            return str(numbers.setdefault(found[0], first + len(numbers))) if fresh else found[0]

        pattern = re.compile(rf"(?<=\\{self.letter}_\{{)\d+")
        if len(self.printer.names) > len(self._known):
            used = {part: name for part, name in self.printer.names.items() if name in body}
            body = pattern.sub(renumbered, body)
            known.update({part: pattern.sub(renumbered, name) for part, name in used.items()})
        return body[2:] if len(rows) == 1 else f"\\begin{{aligned}}\n{body}\n\\end{{aligned}}"

    def _rows(
        self, expr: sp.Basic, definitions: Sequence[sp.Eq], conditions: Sequence[sp.Basic]
    ) -> list[str]:
        """The formula, then the definition of each name, then the conditions."""
        names = self.printer.names
        while True:
            before = len(names)
            clauses = [self._chunks(expr), *(self._chunks(item) for item in definitions)]
            tests = [self._chunks(test) for test in conditions]
            defined = set(self._known)
            while True:
                met = "".join(chunk for clause in (*clauses, *tests) for chunk in clause)
                waiting = [part for part in names if part not in defined and names[part] in met]
                if not waiting:
                    break
                part = min(waiting, key=lambda part: met.index(names[part]))
                # A part of the formula itself is defined before the document's own names.
                clauses.insert(len(defined) - len(self._known) + 1, self._definition(part))
                defined.add(part)
            # A name made for a later row also shortens the earlier ones.
            if len(names) == before:
                return self._sentence(clauses, tests)

    def _sentence(self, clauses: list[list[str]], tests: list[list[str]]) -> list[str]:
        leads = ["", _WHERE, *[rf"\hphantom{{{_WHERE}}}"] * (len(clauses) - 2)]
        clauses = [
            [f"{lead} {c[0]}".strip(), *c[1:]] for lead, c in zip(leads, clauses, strict=False)
        ]
        if tests:
            words = [r"\text{for }", *[r"\text{ and }"] * (len(tests) - 1)]
            pairs = zip(words, tests, strict=True)
            clauses.append([x for word, test in pairs for x in (f"{word} {test[0]}", *test[1:])])
        for clause in clauses[:-1]:
            clause[-1] += "," * (not clause[-1].endswith(r"\end{cases}"))
        return [row for clause in clauses for row in self._pack(clause, self.line)]

    def _pack(self, chunks: Sequence[str], line: float, indent: str = _INDENT) -> list[str]:
        """Few rows, which end outside brackets and between terms where they can."""
        best: dict[int, tuple[int, list[str]]] = {0: (0, [])}
        depth = 0
        for start, chunk in enumerate(chunks):
            cost, rows = best[start]
            cost += 10 + 4 * depth + 5 * chunk.startswith(_TIMES)
            depth += len(re.findall(r"\\bigg?l\(", chunk)) - len(re.findall(r"\\bigg?r\)", chunk))
            row = indent * bool(start) + chunk
            for end in range(start + 1, len(chunks) + 1):
                if end not in best or cost <= best[end][0]:
                    best[end] = cost, [*rows, row]
                # A product needs its sign only where it is broken.
                row += " " + "".join(chunks[end : end + 1]).removeprefix(_TIMES)
                if self.measure(row) > line:
                    break
        return best[len(chunks)][1]

    def _name_repeats(self, whole: Sequence[sp.Basic]) -> None:
        """Name what is long and occurs more than once, starting with what saves most."""
        while any(self._width(item) > self.line for item in whole):
            fresh = [part for part in self.printer.names if part not in self._known]
            counts = Counter(part for item in (*whole, *fresh) for part in self._visible(item))
            sizes = {part: self._width(part) for part, times in counts.items() if times > 1}
            savings = {p: (counts[p] - 1) * x for p, x in sizes.items() if x > _WORTH_A_NAME}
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

    def _width(self, expr: sp.Basic) -> float:
        return self.measure(self._show(expr))

    def _name(self, part: sp.Expr) -> None:
        number = self._first + len(self.printer.names) - len(self._known)
        self.printer.names[part] = self._called(part, rf"\{self.letter}_{{{number}}}")

    def _called(self, part: sp.Basic, name: str) -> str:
        """A name shows the variables that are bound around its part."""
        arguments = ", ".join(sorted(map(self._show, part.free_symbols & self._bound)))
        return name.partition("(")[0] + f"({arguments})" * bool(arguments)

    def _definition(self, part: sp.Basic) -> list[str]:
        self.printer.defining = part
        first, *rest = self._chunks(part)
        self.printer.defining = None
        return [self.printer.names[part], f"= {first}", *rest]

    def _chunks(self, expr: sp.Basic, room: float | None = None) -> list[str]:
        """Pieces of the expression, between any two of which a line may end."""
        room = self._room if room is None else room
        if self.printer.is_named(expr):
            return [self._show(expr)]
        if expr.is_Relational:
            first, *rest = self._chunks(expr.rhs, room)
            return [*self._chunks(expr.lhs, room), f"{RELATIONS[expr.rel_op]} {first}", *rest]
        if isinstance(expr, sp.And | sp.Or):
            word = rf"\text{{ {type(expr).__name__.lower()} }}"
            return [self._show(expr)] if self._width(expr) <= room else self._list(expr, word)
        if expr.is_Add:
            ordered = enumerate(terms(expr))
            return [x for index, term in ordered for x in self._term(term, room, first=not index)]
        return self._term(expr, room, first=True)

    def _term(self, term: sp.Basic, room: float, *, first: bool) -> list[str]:
        """One chunk if it fits; else it is opened up, or its parts are named."""
        if not self.printer.is_named(term) and self._width(term) > room:
            if opened := self._opened(term, room):
                sign = "-" * is_negative(term) if first else "- " if is_negative(term) else "+ "
                return [sign + opened[0], *opened[1:]]
            if not self._shrink(term, room):
                return self._crumbs(term) if first else ["+", "(", *self._crumbs(term), ")"]
        if first and not (term.is_Mul or term.is_Add):
            return [self._show(term)]
        return [self.printer.signed_term(term, first=first)]

    def _opened(self, term: sp.Basic, room: float) -> list[str]:
        """A term without its sign, broken inside cases, a logarithm, or the sums that it has."""
        if room < self._room / 2:
            return []
        if isinstance(term, sp.Piecewise):
            return self._stacked(term, room)
        if isinstance(term, sp.log) and term.args[0].is_Add:
            first, *rest = self._bracketed(term.args[0], room - 2 * _BRACKET)
            return [rf"\log{first}", *rest]
        if isinstance(term, sp.Integral) and [len(limit) for limit in term.limits] == [3]:
            opening, _, step = self._show(sp.Integral(_HOLE, *term.limits)).partition(
                self._show(_HOLE)
            )
            if is_negative(term.function) or self.measure(opening + step) > room / 2:
                return []
            chunks = self._term(term.function, room - self.measure(opening + step), first=True)
            chunks[0] = opening + chunks[0]
            chunks[-1] += step
            return chunks
        if term.is_Add:
            return self._bracketed(term, room)
        if not term.is_Mul:
            return []
        parts = product(term)
        wide = [x for x in parts.above if _may_stand_apart(x) and self._width(x) > room / 3]
        lead = self.printer.fraction([x for x in parts.above if x not in wide], parts.below)
        if not wide or self.measure(lead) > room:
            return []
        chunks = [lead] * (lead != "1")
        for factor in wide:
            if self.printer.is_named(factor) or not factor.is_Add:
                first, *rest = self._term(factor, room, first=True)
            elif self._width(factor) + 2 * _BRACKET <= room:
                first, rest = bracket(self._show(factor)), []
            else:
                first, *rest = self._bracketed(factor, room)
            chunks += [_TIMES * bool(chunks) + first, *rest]
        # A short factor stays with the bracket that it stands before.
        joined = " ".join(chunk.removeprefix(_TIMES) for chunk in chunks[:2])
        if lead != "1" and self.measure(lead) < _NAME and self.measure(joined) <= room:
            chunks[:2] = [joined]
        return chunks

    def _bracketed(self, total: sp.Expr, room: float) -> list[str]:
        chunks = self._chunks(total, room - _BRACKET)
        size = "bigg" if re.search(r"\\frac|\\int|\\sum|\\begin", "".join(chunks)) else "big"
        chunks[0] = rf"\{size}l({chunks[0]}"
        chunks[-1] += rf"\{size}r)"
        return chunks

    def _stacked(self, cases: sp.Piecewise, room: float) -> list[str]:
        """Cases with each condition on a row below its value."""
        inside, rows = room - 14.0, []
        for value, test in cases.args:
            if not self._shrink(test, inside - _MARGIN):
                return []
            lines = self._pack(self._chunks(value, inside - _MARGIN + 4.0), inside, _INDENT + "{} ")
            lines = [rf"\displaystyle {line}" for line in lines]
            rows.append(r" \\ ".join(self._pack_last(lines, self.printer.case(test), inside)))
        return [r"\begin{cases} " + r" \\[2ex] ".join(rows) + r" \end{cases}"]

    def _pack_last(self, lines: list[str], test: str, room: float) -> list[str]:
        if self.measure(beside := rf"{lines[-1]} \quad {test}") <= room:
            return [*lines[:-1], beside]
        return [*lines, _INDENT + test]

    def _shrink(self, expr: sp.Basic, room: float) -> bool:
        """Name parts of the expression until it fits, if that can be done."""
        while self._width(expr) > room:
            part, size = self._widest(expr)
            if size <= _NAME:
                return False
            # Look inside what is mostly one part, and inside what can neither fit nor be broken.
            while (inner := self._widest(part))[1] > _NAME:
                most = 0.8 if size <= room else 0.55 if part.is_Add or part.is_Mul else 0.0
                if inner[1] < most * size:
                    break
                part, size = inner
            self._name(part)
        return True

    def _widest(self, expr: sp.Basic) -> tuple[sp.Basic, float]:
        sizes = [(part, self._width(part)) for part in self._parts(expr)]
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
        if not isinstance(expr, sp.Max | sp.Min):
            return [self._show(expr)]
        return [rf"\{type(expr).__name__.lower()}(", *self._list(expr, ","), ")"]

    def _list(self, expr: sp.Basic, separator: str) -> list[str]:
        chunks: list[str] = []
        for arg in expr.args:
            inner = self._chunks(arg)
            chunks += [separator] * bool(chunks)
            chunks += ["(", *inner, ")"] if isinstance(arg, sp.And | sp.Or) else inner
        return chunks


def _bound_in(expr: sp.Basic) -> set[sp.Symbol]:
    binders = expr.atoms(sp.Integral, sp.Sum, sp.Derivative, sp.Subs, sp.Lambda)
    return {symbol for node in binders if not primed(node) for symbol in node.variables}


def _may_stand_apart(factor: sp.Expr) -> bool:
    return bool(factor.is_Add or isinstance(factor, sp.Integral | sp.log | sp.Piecewise))


def _is_product(expr: sp.Basic) -> bool:
    reciprocal = expr.is_Pow and expr.exp.is_Rational and expr.exp.is_negative
    return bool(expr.is_Mul or reciprocal or (expr.is_Rational and (expr.q != 1 or expr.p < 0)))
