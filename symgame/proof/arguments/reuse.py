"""Using an earlier result: its names are matched, and its hypotheses must be shown."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from symgame.errors import InputError
from symgame.notation.statements import Joined, Statement
from symgame.notation.text import typed_text
from symgame.proof.arguments.context import Finding
from symgame.proof.arguments.declarations import Declaration
from symgame.proof.arguments.domain_ends import Domains, margins
from symgame.proof.arguments.expressions import Expression
from symgame.proof.arguments.ledger import Ledger
from symgame.proof.arguments.logic import (
    TRUE,
    Formula,
    Sign,
    atoms,
    both,
    canonical,
    conjuncts,
    free_variables,
    implies,
    mentioned,
    quantify,
    sign,
)
from symgame.proof.arguments.phrases import equated, signature
from symgame.proof.arguments.records import (
    Claim,
    Closing,
    Definition,
    Hypothesis,
    Let,
    Opening,
    Setting,
)
from symgame.proof.arguments.terms import Term, apply
from symgame.proof.arguments.vocabulary import Arbitrary, Defined, Need, Vocabulary, indices_of


def conclusions(ledger: Ledger) -> list[Statement]:
    """The goals and conclusions that are proved; with none stated, the last step outside blocks."""
    stated = [(goal.statement, goal.name not in ledger.open_goals) for goal in ledger.goals]
    stated += [(c.statement, bool(c.finding)) for c in ledger.claims if c.kind == "conclusion"]
    depth, last = 0, []
    for line in ledger.lines:
        depth += isinstance(line, Opening) - isinstance(line, Closing)
        if isinstance(line, Claim) and depth == 0 and line.kind == "step":
            last = [(line.statement, bool(line.finding))]
    return list(dict.fromkeys(statement for statement, proved in stated or last if proved))


def use(
    ledger: Ledger, result: Ledger, title: str, where: object, by: tuple[str, ...] | None
) -> tuple[Statement, Formula, Finding]:
    """The result's conclusion as stated, as it reads here, and whether it may be used."""
    if not (parts := conclusions(result)):
        raise InputError(f"{title} has no conclusion: end it with conclude(...)")
    conclusion = parts[0] if len(parts) == 1 else Joined(True, tuple(parts))
    reader = ledger.reader
    reader.names.count = max(reader.names.count, result.reader.names.count)
    words, needs, changed = _translate(ledger, result, title, where)
    formula = reader.formula(conclusion, words)
    finding = ledger.checker(by).formula(TRUE, ledger.words, needs)
    carried: list[Hypothesis] = []
    known = {canonical(p) for f in ledger.context.formulas("cited", "kept") for p in conjuncts(f)}
    theorems = list(result.theorems)
    for name, statement, line in _hypotheses(result) if finding else ():
        if (
            isinstance(line, Hypothesis)
            and line.trusted
            and changed.isdisjoint(mentioned(line.formula))
        ):
            carried.append(line)
        elif statement is None or (isinstance(line, Hypothesis) and line.borrowed):
            raise InputError(f"{title} trusts {name} only for its own variables and functions")
        else:
            wanted = conjuncts(reader.formula(statement, words, "supposed"))
            at_hand = tuple(part for part in wanted if canonical(part) in known)
            if at_hand == wanted and not words.replaced and words.fitting is None:
                continue
            if words.replaced and _is_explicit(both(*wanted)):
                finding = _alone_or_by(ledger, by, statement, words, both(*at_hand))
            else:
                finding = ledger.checker(by).statement(statement, words, both(*at_hand))
            if not finding and isinstance(line, Declaration) and line.by_curvature() != statement:
                finding = ledger.checker(by).statement(line.by_curvature(), words, both(*at_hand))
            if not finding:
                reason = f"{title} needs {name}, but {finding.reason}"
                return conclusion, formula, replace(finding, reason=reason)
            theorems += finding.theorems
    if finding and (words.replaced or (words.fitting is not None and _regular_ones([formula]))):
        # The derivatives and integrals of what is put in must be the ones that the rules give.
        wary = reader.formula(conclusion, words, "wary")
        finding = _alone_or_by(ledger, by, conclusion, words, wary)
    if finding:
        _carry(ledger, carried)
    return conclusion, formula, replace(finding, theorems=tuple(theorems))


def _alone_or_by(
    ledger: Ledger,
    by: tuple[str, ...] | None,
    statement: Statement,
    words: Vocabulary,
    extra: Formula,
) -> Finding:
    """What is likely to need none of the facts cited is tried first without them."""
    alone = ledger.checker(()).statement(statement, words, extra)
    return alone or ledger.checker(by).statement(statement, words, extra)


def _is_explicit(formula: Formula) -> bool:
    """Whether it speaks of no arbitrary function."""
    return mentioned(formula) <= {x.head.name for x in free_variables(formula)}


def _hypotheses(result: Ledger) -> Iterator[tuple[str, Statement | None, Setting]]:
    for line in result.setting:
        if isinstance(line, Hypothesis):
            yield f"'{line.name}'", line.statement, line
        elif isinstance(line, Let):
            yield typed_text(line.statement), line.statement, line
        elif isinstance(line, Declaration):
            wanted = f"{typed_text(line.at())} to be {', '.join(line.properties)}"
            yield wanted, line.statement(), line


def _carry(ledger: Ledger, lines: list[Hypothesis]) -> None:
    for line in lines:
        same = (k for k in ledger.setting if isinstance(k, Hypothesis) and k.name == line.name)
        if all(canonical(k.formula) != canonical(line.formula) for k in same):
            ledger.setting.append(replace(line, borrowed=True))
            for block in ledger.blocks:
                premises = (*block.context.premises, line.formula)
                block.context = replace(block.context, premises=premises)


def _translate(
    ledger: Ledger, result: Ledger, title: str, where: object
) -> tuple[Vocabulary, list[Need], set[str]]:
    """What the result's names mean here, the needs of those values, and which have changed."""
    result.note_definitions()
    theirs, here = result.blocks[0].context.words, ledger.reader.expression(ledger.words)
    free = result.reader.free_names()
    arbitrary = {
        key: meaning
        for key, meaning in theirs.functions.items()
        if isinstance(meaning, Arbitrary) and key not in theirs.witnesses
    }
    values, functions = _substitution(ledger, here, where)
    for name in (values.keys() - free.keys()) | (functions.keys() - arbitrary.keys()):
        raise InputError(f"{title} has no variable or arbitrary function {name}")
    for name, x in free.items():
        if name not in values:
            values[name] = here.term(sp.Symbol(name))
        if x.head.integer and not values[name].is_integer:
            raise InputError(f"{name} is an integer in {title}: give it a range such as 0..n here")
    for key, meaning in arbitrary.items():
        mine = functions.get(key) or _function(ledger, key)
        if mine is None or (mine.arity, indices_of(mine)) != (meaning.arity, indices_of(meaning)):
            raise InputError(
                f"{title} is about a function {key}: declare one like it, or use where="
            )
        # Its free variables are this proof's, whatever the result calls its own.
        functions[key] = replace(mine, mentions={}) if isinstance(mine, Defined) else mine
    for name in set(theirs.finite_sets) - set(ledger.words.finite_sets):
        raise InputError(f"{title} is about a finite set {name}: declare it with finite_set()")
    changed = {name for name, x in free.items() if values[name] != x.term}
    changed |= {k for k in arbitrary if functions[k] != arbitrary[k] or k in ledger.words.witnesses}
    replaced = any(isinstance(meaning, Defined) for meaning in functions.values())
    words = Vocabulary(values, {}, functions, theirs.finite_sets, theirs.partials)
    words = replace(words, borrowed=True, replaced=replaced, offer=theirs.offer)
    words = replace(words, witnesses=tuple(theirs.variables.keys() - free.keys()))
    words = _with_definitions(ledger, result, replace(words, domains=ledger.words.domains))
    fitting, reshaped = _compare_domains(ledger, result, words)
    if reshaped:
        # The definitions were read to find the domains, and are read again in their light.
        words = _with_definitions(ledger, result, replace(words, fitting=fitting))
    return words, here.needs, changed | reshaped


def _with_definitions(ledger: Ledger, result: Ledger, words: Vocabulary) -> Vocabulary:
    for line in result.setting:
        if isinstance(line, Definition):
            # One that speaks of a witness stays unknown, and fails only if it is needed.
            with suppress(InputError):
                expression = ledger.reader.expression(words)
                meaning = expression.definition(line.parameters, line.indices, line.body)
                words = words.define(line.key, meaning)
    return words


def _compare_domains(ledger: Ledger, result: Ledger, words: Vocabulary) -> tuple[Domains, set[str]]:
    """The result's domains that lie within those here, and its functions that have other ends."""
    fitting, reshaped = {}, set()
    regular = _regular_ones([*result.context.premises, *result.context.formulas("cited", "kept")])
    for line in result.setting:
        if isinstance(line, Declaration) and line.key in regular:
            theirs, meaning = line.domain(ledger.reader, words), words.functions[line.key]
            at = [x.term for x in theirs.parameters]
            if isinstance(meaning, Arbitrary):
                f = apply(meaning.head, *at)
            else:
                f = meaning.body.substitute(dict(zip(meaning.parameters, at, strict=True)))
            real = (x for x in theirs.parameters if not x.head.integer)
            ours = {m: c for x in real for m, c in margins(f, x, words.domains).items()}
            inside = implies(theirs.condition, both(*(sign(m, ">=") for m in ours)))
            goal = quantify(True, theirs.parameters, inside)
            if ours != theirs.margins:
                reshaped.add(line.key)
            if ours == theirs.margins or ledger.checker(None).formula(goal, ledger.words):
                fitting[line.key] = theirs
    return fitting, reshaped


def _regular_ones(formulas: Iterable[Formula]) -> set[str]:
    """The functions that the formulas say are smooth somewhere, or suppose to be."""
    said = (Sign(a.term, "<") for a in atoms(*formulas) if a.head.kind == "predicate")
    return set().union(*map(mentioned, said))


def _function(ledger: Ledger, key: str) -> Arbitrary | Defined | None:
    offer = ledger.offered
    if offer and ledger.words.is_offered(key) and key in offer.names and offer.parameters(key):
        return offer.meaning(key)
    return ledger.words.functions.get(key)


def _substitution(
    ledger: Ledger, here: Expression, where: object
) -> tuple[dict[str, Term], dict[str, Arbitrary | Defined]]:
    values: dict[str, Term] = {}
    functions: dict[str, Arbitrary | Defined] = {}
    plain = ledger.syntax().plain_definitions(where)
    for left, right in equated(plain, "where", "replacements such as 'x = a + 1, f(t) = t^2'"):
        key, parameters, indices = signature(left)
        syntax = ledger.syntax()
        syntax.know(parameters)
        named = (
            None
            if parameters or str(right) in ledger.words.variables
            else _function(ledger, str(right))
        )
        if named is not None:
            functions[key] = named
        elif parameters:
            functions[key] = here.definition(parameters, indices, syntax.term(right))
        else:
            values[key] = here.term(syntax.term(right))
    return values, functions
