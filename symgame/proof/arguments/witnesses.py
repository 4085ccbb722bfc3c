"""Naming something that has been shown to exist."""

from dataclasses import replace

import sympy as sp

from symgame.errors import InputError
from symgame.notation.statements import Binder, Bound, Call, Property, call, walk
from symgame.notation.text import typed_text
from symgame.proof.arguments.context import Fact
from symgame.proof.arguments.ledger import Ledger
from symgame.proof.arguments.logic import Formula, both, implies, quantify
from symgame.proof.arguments.phrases import signature
from symgame.proof.arguments.records import Claim
from symgame.proof.arguments.terms import Head
from symgame.proof.arguments.vocabulary import Arbitrary, Defined


def obtain(
    ledger: Ledger, names: str, source: object, by: tuple[str, ...] | None, name: str
) -> Claim:
    is_family = " in " not in names and names.endswith(("]", ")")) and not set(names) & set("<>≤≥")
    return (_family if is_family else _numbers)(ledger, names, source, by, name)


def _numbers(
    ledger: Ledger, names: str, source: object, by: tuple[str, ...] | None, name: str
) -> Claim:
    syntax = ledger.syntax()
    binders = syntax.binders(names)
    for binder in binders:
        ledger.require_new(binder.name, is_function=False)
    body = syntax.statement(source)
    exists = Bound(False, binders, body)
    claim = Claim(name, exists, by, ledger.check(exists, by), "obtain")
    if not claim.finding:
        ledger.record(claim, both())
        return claim
    ledger.words, bound, ranges = ledger.reader.bind(binders, ledger.words)
    chosen = both(ranges, ledger.reader.formula(body, ledger.words))
    block = ledger.blocks[-1]
    block.witnesses += bound
    block.chosen = both(block.chosen, chosen)
    _accept(ledger, claim, chosen)
    ledger.context = ledger.context.with_fact(f"(range of {name})", Fact(ranges, "kept"))
    return claim


def _family(
    ledger: Ledger, names: str, source: object, by: tuple[str, ...] | None, name: str
) -> Claim:
    """From 'for all l there is a z', a function that gives one z for each l."""
    ledger.require_top(f"obtaining the function {names}")
    key, parameters, indices = signature(names)
    ledger.require_new(key, is_function=True)
    reader, outer = ledger.reader, ledger.words
    meaning = Arbitrary(Head("function", key, indices=indices), len(parameters))
    words = outer.define(key, meaning)
    statement = words.syntax().statement(source)
    if not isinstance(statement, Bound) or not statement.every or _names(statement) != parameters:
        raise InputError(f"what {names} satisfies must begin 'for all {', '.join(parameters)}'")
    inner, bound, ranges = reader.bind(statement.binders, outer)
    z = reader.names.fresh(key.removesuffix("[]"))
    _refuse_other_arguments(statement, key, parameters)
    stand_in = Defined(tuple(map(reader.names.like, bound)), z.term, indices=indices)
    body = reader.formula(statement.body, inner.define(key, stand_in), "full")
    goal = quantify(True, bound, implies(ranges, quantify(False, [z], body)))
    claim = Claim(name, statement, by, ledger.checker(by).formula(goal, outer), "obtain", names)
    if not claim.finding:
        ledger.record(claim, both())
        return claim
    ledger.words = replace(words, witnesses=(*words.witnesses, key))
    _accept(ledger, claim, reader.formula(statement, words))
    return claim


def _names(statement: Bound) -> tuple[str, ...]:
    return tuple(binder.name for binder in statement.binders)


def _refuse_other_arguments(statement: Bound, key: str, parameters: tuple[str, ...]) -> None:
    """The statement may speak only of the one value that is being chosen."""
    own = call(key, *map(sp.Symbol, parameters))
    for item in walk(statement.body):
        rebinds = isinstance(item, Binder) and item.name in parameters
        if isinstance(item, Call) and item.key in ("diff", "integral", "limit", "sum"):
            moved = item.operands[1 : None if item.key == "diff" else 2]
            rebinds = item.has(own) and any(str(x) in parameters for x in moved)
        stray = isinstance(item, Call) and item.key.rstrip("'") == key and item != own
        if rebinds or stray or (isinstance(item, Property) and item.at.has(own)):
            raise InputError(
                f"the statement may mention the new function only as {typed_text(own)}"
            )


def _accept(ledger: Ledger, claim: Claim, chosen: Formula) -> None:
    ledger.record(claim, chosen)
    ledger.context = replace(ledger.context, premises=(*ledger.context.premises, chosen))
