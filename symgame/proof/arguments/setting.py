"""Adding to the setting of a proof: variables, functions, definitions and hypotheses.

Saying the same thing again changes nothing, so that a notebook's cell can be run twice.
"""

from dataclasses import replace

import sympy as sp

from symgame.errors import InputError
from symgame.notation.names import checked_name, quoted
from symgame.notation.statements import (
    Binder,
    Bound,
    Conditional,
    Joined,
    Range,
    Statement,
    within_range,
)
from symgame.proof.arguments.declarations import declaration
from symgame.proof.arguments.ledger import Ledger
from symgame.proof.arguments.logic import TRUE, Formula, both, mentioned
from symgame.proof.arguments.phrases import equated, range_text, signature, symbols_in, typed
from symgame.proof.arguments.reading import Reader
from symgame.proof.arguments.records import Definition, FiniteSet, Hypothesis, Let
from symgame.proof.arguments.terms import variable
from symgame.proof.arguments.vocabulary import Arbitrary, Vocabulary
from symgame.proof.subject import Subject


def read(ledger: Ledger, source: object, supposed: bool = False) -> Statement:
    """A statement. A new SymPy symbol in it is first declared to be what it says it is."""
    syntax = ledger.syntax()
    statement = syntax.statement(source, supposed)
    for text in _new_ranges(ledger, source):
        let(ledger, text, None)
    for condition in () if supposed else _supplied(ledger, statement):
        ledger.supply(condition)
    return statement


def take_up(ledger: Ledger, subject: Subject) -> None:
    """Start from a subject's symbols and hypotheses, and offer its definitions."""
    if ledger.offered is not None:
        if ledger.offered.subject is not subject:
            raise InputError("the proof that this one continues has a subject: leave out about=")
        return
    constants = [x for x in subject.symbols.values() if x not in subject.variables]
    if constants:
        let(ledger, constants, None)
    # A name that is already a variable stays one.
    for name in ledger.reader.free_names().keys() - ledger.words.variables.keys():
        ledger.words = ledger.words.bind(name, variable(name).term)
    ledger.take_up(subject, Vocabulary({x.name: ledger.words.variables[x.name] for x in constants}))
    for condition in (h for h in subject.hypotheses if h is not sp.true):
        statement = ledger.syntax().statement(condition)
        if not ledger.is_given(statement):
            ledger.supply(statement)


def _supplied(ledger: Ledger, statement: Statement) -> list[Statement]:
    """What the subject supplies for a statement, unless the setting says enough already."""
    pairs = dict.fromkeys(
        ledger.offered.supplied(statement, ledger.words) if ledger.offered else ()
    )
    return [whole for whole, least in pairs if not ledger.is_given(least)]


def read_apart(ledger: Ledger, source: object) -> Statement:
    """A statement that declares nothing: it is for all the values that its new symbols allow."""
    syntax = ledger.syntax()
    statement, ranges = syntax.statement(source), _new_ranges(ledger, source)
    if given := tuple(_supplied(ledger, statement)):
        statement = Conditional(given[0] if len(given) == 1 else Joined(True, given), statement)
    binders = tuple(binder for text in ranges for binder in syntax.binders(text))
    return Bound(True, binders, statement) if binders else statement


def _new_ranges(ledger: Ledger, source: object) -> list[str]:
    known = {*ledger.words.variables, *ledger.words.constants, *ledger.reader.free_names()}
    new = (x for x in symbols_in(source) if x.name not in known and len(ledger.blocks) == 1)
    return [range_text(x) for x in new if range_text(x) != x.name]


def let(ledger: Ledger, source: object, where: object) -> None:
    ledger.require_top("let")
    syntax, words = ledger.syntax(), ledger.words
    listed = source if isinstance(source, list | tuple) else [source]
    try:
        pieces = (range_text(x) if isinstance(x, sp.Symbol) else x for x in listed)
        binders = syntax.binders(", ".join(typed(x, "the variables") for x in pieces))
    except InputError as error:
        if where is not None or not (binders := _variables_of(ledger, source)):
            raise error from None
        syntax, words, where = ledger.syntax(), ledger.words, source
    condition = None if where is None else syntax.statement(where, supposed=True)
    parts = [within_range(sp.Symbol(b.name), b.range) for b in binders if b.range != Range()]
    line = Let(binders, Joined(True, (*parts, *filter(None, [condition]))), condition)
    if line in ledger.setting:
        return
    for binder in binders:
        x = variable(binder.name, binder.range.integer).term
        if words.variables.get(binder.name, x) != x or binder.name in words.constants:
            ledger.require_new(binder.name, is_function=False)
        if (binder.range.integer and binder.name not in words.variables) or words.is_offered(
            binder.name
        ):
            ledger.require_new(binder.name, is_function=False)
        words = words.bind(binder.name, x)
    formula = ledger.reader.formula(line.statement, words, "supposed")
    _refuse_witnesses(ledger, formula)
    ledger.reader.seen.update((binder.name, words.variables[binder.name]) for binder in binders)
    ledger.words = words
    ledger.posit(line, None, formula, "kept")


def _variables_of(ledger: Ledger, source: object) -> tuple[Binder, ...]:
    """The variables that a condition such as 0 < a < b speaks of; none if it is no condition."""
    scratch = Reader(ledger.reader.names.count)
    try:
        scratch.formula(read(ledger, source), ledger.words)
    except InputError:
        return ()
    ledger.syntax().statement(source, supposed=True)
    free = sorted(scratch.free_names().items())
    return tuple(Binder(name, Range(integer=x.head.integer)) for name, x in free)


def function(ledger: Ledger, text: str, properties: str, on: str) -> None:
    ledger.require_top("declaring a function")
    line = declaration(text, properties, on, ledger.syntax())
    if line in ledger.setting:
        return
    ledger.require_new(line.key, is_function=True)
    words = ledger.words.define(line.key, Arbitrary(line.head, len(line.binders)))
    parameters = ledger.reader.names.parameters[line.key] = tuple(b.name for b in line.binders)
    formula = ledger.reader.formula(line.statement(), words, "supposed")
    _refuse_witnesses(ledger, formula)
    formula = both(formula, line.consequences(ledger.reader, words))
    domains = {**words.domains, line.key: line.domain(ledger.reader, words)}
    ledger.words = replace(words, domains=domains).with_partials(line.key, parameters)
    ledger.posit(line, None, formula, "kept")


def finite_set(ledger: Ledger, name: str) -> None:
    ledger.require_top("declaring a finite set")
    line = FiniteSet(checked_name(name))
    if line not in ledger.setting:
        ledger.words = replace(ledger.words, finite_sets=(*ledger.words.finite_sets, line.name))
        ledger.posit(line, None, TRUE, "kept")


def define(ledger: Ledger, source: object) -> None:
    example = "a definition such as 'c(v, t) = v*t'"
    syntax = ledger.syntax()
    pairs = equated(syntax.plain_definitions(source), "a definition", example)
    if len(pairs) != 1:
        raise InputError(f"expected {example}, not {quoted(source)}")
    ((left, right),) = pairs
    key, parameters, indices = signature(left)
    name = key.removesuffix("[]")
    circular = InputError(
        f"{name} cannot be defined by itself: declare it with function() and assume the recurrence"
    )
    syntax.know(parameters)
    if parameters:
        syntax.functions.setdefault(key, lambda *_: _raise(circular))
    else:
        syntax.know([key])
    line = Definition(key, parameters, indices, syntax.term(right))
    if line in ledger.setting:
        return
    ledger.require_new(key, is_function=bool(parameters))
    meaning = ledger.reader.expression(ledger.words).definition(parameters, indices, line.body)
    if not parameters and key in meaning.mentions:
        ledger.reader.seen.discard((key, variable(key).term))
        raise circular
    ledger.note_definitions()
    ledger.words = ledger.words.define(key, meaning).with_partials(key, parameters)
    ledger.lines.append(line)
    if len(ledger.blocks) == 1:
        ledger.setting.append(line)


def hypothesis(ledger: Ledger, source: object, name: str | None, trusted: bool) -> None:
    ledger.require_top("a hypothesis", "suppose")
    if source is None and name is None:
        raise InputError("give a statement, a name, or both")
    statement = None if source is None else read(ledger, source, supposed=True)
    for line in ledger.setting:
        same = isinstance(line, Hypothesis) and (line.statement, line.trusted) == (
            statement,
            trusted,
        )
        if (
            same
            and isinstance(line, Hypothesis)
            and name in (None, line.name)
            and not line.borrowed
        ):
            return
    formula = ledger.reader.formula(statement or Joined(True, ()), ledger.words, "supposed")
    _refuse_witnesses(ledger, formula)
    name = ledger.name_for(name, "H")
    ledger.posit(Hypothesis(name, statement, formula, trusted), name, formula, "cited")


def _refuse_witnesses(ledger: Ledger, formula: Formula) -> None:
    found = mentioned(formula)
    if any("#" in name for name in found) or not found.isdisjoint(ledger.words.witnesses):
        raise InputError("a hypothesis cannot be about something that the proof obtained")


def _raise(error: InputError) -> None:
    raise error
