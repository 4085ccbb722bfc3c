"""A claim about a game: formulas that come as SymPy, and counterexamples that must be games."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp

from symgame.closed_forms.formula import Formula
from symgame.closed_forms.sample_values import holds
from symgame.errors import InputError
from symgame.model.game import Game
from symgame.notation.parsing import names_in
from symgame.proof.subject_reading import read_about
from symgame.proof.verdict import Verdict
from symgame.theory.derivation import FIELDS, theory
from symgame.theory.game_subject import NOT_TERMS, subject_of

_MAY_BE_NO_GAME = (
    "The claim fails at {}. But those values may not make a game: one of its functions must keep "
    "a sign for every type, which no hypothesis here says."
)


def prove_about(game: Game, claim: Any, given: Any, decide: Callable[..., Verdict]) -> Verdict:
    """``decide`` takes a claim, its hypotheses, and what reads them."""
    decide = partial(decide, read=partial(read_about, subject_of(game)))
    is_one = isinstance(given, str | sp.Basic) or not isinstance(given, Iterable)
    sources = [claim, *([given] * bool(given is not None and given != "") if is_one else given)]
    claim, *given = sources = [_with_calls(source, game) for source in sources]
    if game.B is sp.oo and any("B" in _names(source) for source in sources):
        raise InputError("this game has no B: its types have no upper end. For that end, write oo.")
    verdict = decide(claim, given)
    if any(isinstance(source, sp.Basic) for source in sources):
        # SymPy that was made from a formula has lost that formula's conditions.
        lost = list(dict.fromkeys(_constant_conditions(game)))
        if any(_is_at_fault(case, verdict) for case in lost):
            verdict = decide(claim, [*given, *lost])
    own = theory(game)
    if verdict.status == "refuted" and any(case.has(own.letters.inner) for case in own.needs):
        point = ", ".join(f"{x} = {y}" for x, y in verdict.to_dict()["counterexample"].items())
        verdict = Verdict("unknown", verdict.claim, _MAY_BE_NO_GAME.format(point))
    return replace(verdict, _game=game)


def _names(source: Any) -> set[str]:
    if isinstance(source, sp.Basic):
        return set(map(str, source.free_symbols))
    return names_in(source) if isinstance(source, str) else set()


def _in_hand(game: Game) -> list[Formula]:
    """The formulas that have been derived, and so may be in a claim."""
    given = theory(game).given
    return [given[name] for name in FIELDS if name in given]


def _constant_conditions(game: Game) -> Iterator[sp.Basic]:
    standing, constants = subject_of(game).hypotheses, {*game.values, *game.unvalued}
    for formula in _in_hand(game):
        for case in formula.conditions:
            is_new = case.free_symbols <= constants and case not in standing
            if is_new and (case.has(*game.unvalued) or holds(case, game.values)):
                yield case


def _is_at_fault(case: sp.Basic, verdict: Verdict) -> bool:
    """Whether the verdict may be due to the lack of this condition."""
    if (point := verdict.counterexample) is None:
        return "no value at" in verdict.evidence
    return not holds(case, {x: point[x.name] for x in case.free_symbols if x.name in point})


def _with_calls(source: Any, game: Game) -> Any:
    """SymPy in which each whole formula is called by its name."""
    source = source.expr if isinstance(source, Formula) else source
    if not isinstance(source, sp.Basic):
        return source
    names = subject_of(game).definitions.keys() - NOT_TERMS.keys()
    calls = {
        formula.expr: sp.Function(formula.name)(*formula.args)
        for formula in reversed(_in_hand(game))
        if formula.name in names and formula.expr.args
        if formula.args and formula.expr.free_symbols >= set(formula.args)
    }
    return _with(source, calls)


def _with(node: sp.Basic, calls: Mapping[sp.Basic, sp.Expr]) -> sp.Basic:
    if node in calls or not node.has(*calls):
        return calls.get(node, node)
    parts = (_with(part, calls) for part in node.args)
    return node.func(*parts, evaluate=False) if node.is_Relational else node.func(*parts)
