"""The formulas that a proof's subject offers. Each is read when a statement first names it."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from symgame.notation.statements import Binder, Call, Statement, walk
from symgame.notation.text import typed_text
from symgame.proof.arguments.logic import TRUE, Sign
from symgame.proof.arguments.reading import Reader
from symgame.proof.arguments.records import Definition
from symgame.proof.arguments.terms import builtin
from symgame.proof.arguments.vocabulary import Defined, Need, Offer, Vocabulary
from symgame.proof.subject import Subject

_BINDING = ("integral", "limit", "sum")


class Offered(Offer):
    """``words`` are the subject's own names. A definition joins the proof when it is read."""

    def __init__(self, subject: Subject, words: Vocabulary, reader: Reader) -> None:
        self.subject, self.words, self.reader = subject, words, reader
        self.names = tuple(subject.definitions)
        self.read: dict[str, Defined] = {}
        # Those read since the ledger last took them down.
        self.new: list[Definition] = []

    def parameters(self, name: str) -> tuple[sp.Symbol, ...]:
        return tuple(sp.Symbol(x.name) for x in self.subject.definitions[name].parameters)

    def meaning(self, name: str) -> Defined:
        if name not in self.read:
            parameters = tuple(x.name for x in self.parameters(name))
            body = self.words.syntax().term(self.subject.definitions[name].body)
            found = self.reader.expression(self.words).definition(parameters, 0, body)
            inner = self.words
            for x in found.parameters:
                inner = inner.bind(x.head.label, x.term)
            needs = [
                Need.saying(
                    self.reader.formula(h, inner, "full"), f"{name} is used where {typed_text(h)}"
                )
                for h in self.hypotheses(name)
            ]
            needs = [replace(need, necessary=False) for need in needs if need.formula != TRUE]
            # Along an equation's variable the formula holds at one point, so it has a kink there.
            standing = (
                self.words.syntax().statement(h)
                for h in self.subject.hypotheses
                if isinstance(h, sp.Eq)
            )
            for h in (*standing, *self.hypotheses(name)):
                if isinstance(pin := self.reader.formula(h, inner), Sign) and pin.relation == "=":
                    words = f"{name} is used where {typed_text(h)}"
                    kink = builtin("abs", pin.term)
                    needs.append(replace(Need.saying(pin, words), necessary=False, terms=(kink,)))
            self.read[name] = replace(found, needs=(*needs, *found.needs))
            self.new.append(Definition(name, parameters, 0, body))
        return self.read[name]

    def hypotheses(self, name: str) -> list[Statement]:
        given = self.subject.definitions[name].hypotheses
        return [self.words.syntax().statement(h) for h in given if h is not sp.true]

    def supplied(self, item: Statement | sp.Expr, words: Vocabulary) -> Iterator[Statement]:
        """The hypotheses of the formulas in it, as far as they are about free variables."""
        parts = list(walk(item))
        local = {part.name for part in parts if isinstance(part, Binder)}
        calls = [part for part in parts if isinstance(part, Call)]
        local |= {str(c.operands[1]) for c in calls if c.key in _BINDING and c.operands[1:]}
        local |= {
            k
            for k, value in words.variables.items()
            if "#" in str(value.atom and value.atom.head.name)
        }
        keys = {c.args[0] for c in calls}
        bare = [
            x for x in parts if isinstance(x, sp.Symbol) and x not in keys and x.name not in local
        ]
        uses = [
            (c.key.rstrip("'"), c.operands)
            for c in calls
            if c.key.rstrip("'") not in words.functions
        ]
        uses += [(x.name, self.parameters(x.name)) for x in bare if words.is_offered(x.name)]
        for name, args in uses:
            if name not in self.names or len(args) != len(self.parameters(name)):
                continue
            definition = self.subject.definitions[name]
            values = dict(zip(definition.parameters, args, strict=True))
            free = {
                x: arg
                for x, arg in values.items()
                if arg.is_Symbol
                and arg.name not in {*local, *words.constants}
                and not words.is_offered(arg.name)
            }
            for h in definition.hypotheses:
                if h is not sp.true and h.free_symbols & values.keys() <= free.keys():
                    yield self.words.syntax().statement(_renamed(h, free))


def _renamed(condition: sp.Basic, names: dict[sp.Symbol, sp.Symbol]) -> sp.Basic:
    """A comparison is not decided, as it would be if two of its symbols became one."""
    if isinstance(condition, sp.Rel):
        return condition.func(*(side.xreplace(names) for side in condition.args), evaluate=False)
    return condition.func(*(_renamed(part, names) for part in condition.args))
