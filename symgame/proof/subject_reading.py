"""A claim about a subject as a plain claim: each definition written out, under its hypotheses."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import sympy as sp

from symgame.errors import InputError
from symgame.evaluation.to_ball import sign
from symgame.notation.calculus_terms import DerivativeAt, Typed
from symgame.notation.parsing import parse
from symgame.notation.statements import call
from symgame.notation.substitution import put
from symgame.notation.text import text
from symgame.proof.claim_reading import as_shown, read_problem, unsimplified
from symgame.proof.kernel.binding import replaced
from symgame.proof.problem import Problem
from symgame.proof.subject import Definition, Subject
from symgame.proof.supplied import Requirement, as_condition, outside


class _Use(Typed):
    """``_Use(index, body, arguments, sides, symbols)``: a definition where it is called.

    It holds its body, the sides of its hypotheses and the subject's symbols, so that an operator
    binds its variable in those too.
    """


class _Named(NamedTuple):
    name: str
    definition: Definition


def read_about(subject: Subject, claim: Any, given: Any, variables: Any) -> Problem:
    """As `read_problem`. The hypotheses that are supplied follow those that were given."""
    return _Reading(subject).problem(claim, given, variables)


class _Reading:
    def __init__(self, subject: Subject) -> None:
        self._subject = subject
        self._used: list[_Named] = []
        constants = (x for x in subject.symbols.values() if x not in subject.variables)
        self._symbols = sp.Tuple(*map(_plain, constants))

    def problem(self, claim: Any, given: Any, variables: Any) -> Problem:
        subject = self._subject
        calls = {
            name + "'" * order: partial(self._call, name, order)
            for name in subject.definitions
            for order in range(4)
        }
        own = [variables] if isinstance(variables, str | sp.Symbol) else list(variables or ())
        # A letter is too easily meant as a variable to stand for a formula without its brackets.
        bare = [name for name in subject.definitions if len(name) > 3]
        read = read_problem(claim, given, [*own, *subject.symbols, *bare], calls, subject.notation)
        shown, (claimed, *assumed) = (
            [self._without_bare(tree, bare) for tree in trees]
            for trees in (read.written, (read.claim, *read.given))
        )
        needed = [need for tree in (claimed, *assumed) for need in self._requirements(tree)]
        claimed, *assumed = map(_written_out, (claimed, *assumed))
        supplied = self._supplied(needed, sp.Tuple(claimed, *assumed))
        remarks = (remark for _, definition in self._used for remark in definition.remarks)
        names = {x.name: x for x in sp.Tuple(claimed, *assumed, *supplied).free_symbols}
        return replace(
            read,
            claim=claimed,
            given=(*assumed, *supplied),
            written=tuple(as_shown(x, names) for x in (*map(self._as_called, shown), *supplied)),
            remarks=tuple(dict.fromkeys((*read.remarks, *remarks))),
            typed=None,
        )

    def _call(self, name: str, order: int, *arguments: sp.Expr) -> sp.Expr:
        definition = self._subject.definitions[name]
        parameters = list(map(_plain, definition.parameters))
        if len(arguments) != len(parameters) and not (definition.abridged and len(arguments) == 1):
            raise InputError(f"{name} takes ({', '.join(map(text, parameters))}).")
        if order and len(arguments) != 1:
            raise InputError(f"say what to differentiate {name} by, with diff.")
        if order:
            t = sp.Dummy("t", real=True)
            return DerivativeAt(self._call(name, order - 1, t), t, *arguments)
        given, arguments = arguments, (*arguments, *parameters[len(arguments) :])
        if (named := _Named(name, definition)) not in self._used:
            self._used.append(named)

        def there(expr: sp.Expr) -> sp.Expr:
            return replaced(
                _plain(expr), dict(zip(parameters, arguments, strict=True)), unsimplified
            )

        sides = (sp.Tuple(*map(there, case.args)) for case in definition.hypotheses)
        index = self._used.index(named)
        return _Use(
            index, there(definition.body), sp.Tuple(*given), sp.Tuple(*sides), self._symbols
        )

    def _without_bare(self, tree: sp.Basic, bare: list[str]) -> sp.Basic:
        calls = {
            x: self._call(x.name, 0, *map(_plain, self._subject.definitions[x.name].parameters))
            for x in tree.free_symbols
            if x.name in bare
        }
        if any(node.has(*calls) for node in tree.atoms(Typed)):
            names = ", ".join(sorted(x.name for x in calls))
            raise InputError(f"inside diff, integral, limit or sum, give {names} its brackets.")
        return replaced(tree, calls, unsimplified) if calls else tree

    def _requirements(self, node: sp.Basic) -> Iterator[Requirement]:
        """What its definitions need of the free variables of a term."""
        if isinstance(node, _Use):
            index, _, arguments, sides, _ = node.args
            name, definition = self._used[index]
            for case, pair in zip(definition.hypotheses, sides, strict=True):
                left, right = map(_written_out, pair)
                yield Requirement(name, left, case.rel_op, right, case in definition.edges)
            yield from self._requirements(arguments)
        elif isinstance(node, DerivativeAt | sp.Limit | sp.Integral | sp.Sum):
            body, *rest = node.args
            standing = [as_condition(_requirement(case)) for case in self._standing(node)]
            yield from outside(_written_out(node), list(self._requirements(body)), standing)
            yield from self._requirements(sp.Tuple(*rest))
        else:
            for part in node.args:
                yield from self._requirements(part)

    def _standing(self, tree: sp.Basic) -> list[sp.Basic]:
        subject, named = self._subject, {x.name for x in tree.free_symbols}
        absent = {x for x in subject.variables if x.name not in named}
        return [*subject.hypotheses, *(x for x in subject.ranges if not x.free_symbols & absent)]

    def _supplied(self, needed: list[Requirement], trees: sp.Tuple) -> list[sp.Basic]:
        named = sp.Tuple(trees, *(sp.Tuple(need.left, need.right) for need in needed))
        supplied: dict[tuple[sp.Expr, str], sp.Basic] = {}
        for need in [*map(_requirement, self._standing(named)), *needed]:
            if not need.is_trivial:
                met = self._true_here(need)
                supplied.setdefault(met.key, as_condition(met))
        return [
            case for (gap, op), case in supplied.items() if op != ">=" or (gap, ">") not in supplied
        ]

    def _true_here(self, need: Requirement) -> Requirement:
        """In a form that the subject's own values meet."""
        gap, operator = need.key
        there = put(gap, {_plain(x): value for x, value in self._subject.values.items()})
        side = None if there.free_symbols else sign(there)
        if side == 0 and need.is_edge:
            return need._replace(operator=need.operator + "=")
        if side is not None and not sp.Rel(side, 0, operator):
            case = text(as_condition(need))
            raise InputError(f"{need.source} holds only where {case}, which is false in this game.")
        return need

    def _as_called(self, node: sp.Basic) -> sp.Basic:
        if isinstance(node, sp.Limit | sp.Integral | sp.Sum):
            # A symbol that no call shows must keep its name where it is bound.
            x = node.args[1] if isinstance(node, sp.Limit) else node.args[1][0]
            pairs = (
                p for use in node.atoms(_Use) for p in zip(use.args[4], self._symbols, strict=True)
            )
            node = node.xreplace({there: own for there, own in pairs if there == x})
        if not isinstance(node, _Use):
            parts = map(self._as_called, node.args)
            return unsimplified(node.func, *parts) if node.has(_Use) else node
        name, arguments = self._used[node.args[0]].name, node.args[2]
        return call(name, *map(self._as_called, arguments)) if arguments else sp.Symbol(name)


def _plain(expr: sp.Expr) -> Any:
    """As if it had been typed, so that no symbol declares anything."""
    names = {x.name: sp.Symbol(x.name, real=True) for x in expr.atoms(sp.Symbol)}
    return parse(expr, names, evaluate=False)


def _requirement(case: sp.Rel) -> Requirement:
    return Requirement("the game", _plain(case.lhs), case.rel_op, _plain(case.rhs))


def _written_out(node: sp.Basic) -> Any:
    if isinstance(node, _Use):
        return _written_out(node.args[1])
    return unsimplified(node.func, *map(_written_out, node.args)) if node.has(_Use) else node
