"""The formulas that a proof's subject offers. Each is read when a statement first names it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import sympy as sp

from symgame.notation.statements import Binder, Call, Statement, walk
from symgame.notation.text import typed_text
from symgame.proof.arguments.logic import TRUE, Sign
from symgame.proof.arguments.reading import Reader
from symgame.proof.arguments.records import Definition, Hypothesis
from symgame.proof.arguments.terms import builtin
from symgame.proof.arguments.vocabulary import Defined, Need, Offer, Vocabulary
from symgame.proof.subject import Subject

_BINDING = ("integral", "limit", "sum")
_WEAK = {"<": sp.Le, ">": sp.Ge}


class Offered(Offer):
    """``words`` are the subject's own names. A definition joins the proof when it is read."""

    def __init__(self, subject: Subject, words: Vocabulary, reader: Reader) -> None:
        self.subject, self.words, self.reader = subject, words, reader
        self.names = tuple(subject.definitions)
        self.read: dict[str, Defined] = {}
        # The lines for those read since the ledger last took them down.
        self.new: list[Definition | Hypothesis] = []

    def parameters(self, name: str) -> tuple[sp.Symbol, ...]:
        return tuple(sp.Symbol(x.name) for x in self.subject.definitions[name].parameters)

    def arguments(self, name: str, given: tuple[sp.Expr, ...]) -> tuple[sp.Expr, ...]:
        abridged = len(given) == 1 and self.subject.definitions[name].abridged
        return (*given, *self.parameters(name)[1:]) if abridged else given

    def meaning(self, name: str) -> Defined:
        if name not in self.read:
            definition = self.subject.definitions[name]
            parameters = tuple(x.name for x in definition.parameters)
            body = self.words.syntax().term(definition.body)
            found = self.reader.expression(self.words).definition(parameters, 0, body)
            inner = self.words
            for x in found.parameters:
                inner = inner.bind(x.head.label, x.term)
            pins = (h for h in self.subject.hypotheses if isinstance(h, sp.Eq))
            conditions = (*pins, *(_least(h, definition.edges) for h in definition.hypotheses))
            needs = (self._need(name, h, inner) for h in conditions if h is not sp.true)
            self.read[name] = replace(found, needs=(*needs, *found.needs))
            self.new.append(Definition(name, parameters, 0, body))
            self.new += (
                Hypothesis(text, None, TRUE, True, supplied=True) for text in definition.remarks
            )
        return self.read[name]

    def supplied(
        self, statement: Statement, words: Vocabulary
    ) -> Iterator[tuple[Statement, Statement]]:
        """The hypotheses that it calls for on free variables, each with the least that would do."""
        parts = list(walk(statement))
        calls = [part for part in parts if isinstance(part, Call)]
        local = {part.name for part in parts if isinstance(part, Binder)}
        local |= {str(c.operands[1]) for c in calls if c.key in _BINDING and c.operands[1:]}
        local |= {name for name in words.variables if not words.is_free(name)}
        # A function's key is a symbol too, so those are counted out.
        symbols = [x.name for x in parts if isinstance(x, sp.Symbol) and x.name not in local]
        keys = [c.key for c in calls]
        named = [x for x in dict.fromkeys(symbols) if symbols.count(x) > keys.count(x)]
        uses = [(name, self.parameters(name)) for name in named if words.is_offered(name)]
        for name, args in ((c.key.rstrip("'"), c.operands) for c in calls):
            if name in self.names and name not in words.functions:
                uses.append((name, self.arguments(name, args)))
        taken = {*local, *words.constants, *self.words.variables}
        for name, args in uses:
            definition = self.subject.definitions[name]
            pairs = zip(definition.parameters, args, strict=False)
            plain = {x: u for x, u in pairs if u.is_Symbol and not words.is_offered(u.name)}
            free = {x: u for x, u in plain.items() if u.name not in taken}
            bound = set(definition.parameters) - free.keys()
            for h in definition.hypotheses:
                if h is not sp.true and not h.free_symbols & bound and not self._fails(h, free):
                    yield self._at(h, free), self._at(_least(h, definition.edges), free)
        ranged = {x for x in self.subject.variables if x.name in named and x.name not in taken}
        for h in self.subject.ranges:
            if h.free_symbols & self.subject.variables <= ranged:
                yield self._at(h, {}), self._at(_least(h, (h,)), {})

    def _need(self, name: str, condition: sp.Basic, inner: Vocabulary) -> Need:
        statement = self._at(condition, {})
        formula = self.reader.formula(statement, inner, "full")
        need = Need.saying(formula, f"the arguments of {name} meet {typed_text(statement)}")
        # In a symbol that an equation pins, the formula holds at one point and has no derivative.
        pinned = isinstance(formula, Sign) and formula.relation == "="
        kinks = (builtin("abs", formula.term),) if pinned and isinstance(formula, Sign) else ()
        return replace(need, necessary=False, terms=kinks)

    def _fails(self, condition: sp.Basic, free: Mapping[sp.Symbol, sp.Symbol]) -> bool:
        values = self.subject.values
        known = condition.free_symbols <= values.keys() - free.keys()
        return known and condition.subs(values) is sp.false

    def _at(self, condition: sp.Basic, names: Mapping[sp.Symbol, sp.Symbol]) -> Statement:
        return self.words.syntax().statement(_renamed(condition, names))


def _least(condition: sp.Basic, edges: tuple[sp.Basic, ...]) -> sp.Basic:
    weak = _WEAK.get(getattr(condition, "rel_op", ""))
    return weak(*condition.args, evaluate=False) if weak and condition in edges else condition


def _renamed(condition: sp.Basic, names: Mapping[sp.Symbol, sp.Symbol]) -> sp.Basic:
    """A comparison is not decided, as it would be if two of its symbols became one."""
    if isinstance(condition, sp.Rel):
        return condition.func(*(side.xreplace(names) for side in condition.args), evaluate=False)
    return condition.func(*(_renamed(part, names) for part in condition.args))
