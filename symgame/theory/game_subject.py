"""A game as the subject of claims: its formulas by name, and the hypotheses that they need."""

from collections.abc import Iterator, Mapping
from itertools import combinations

import sympy as sp

from symgame.closed_forms.formula import Formula
from symgame.errors import InputError
from symgame.model.game import Game, require_game
from symgame.proof.subject import Definition, Subject
from symgame.runtime.effort import remembered
from symgame.theory.derivation import FIELDS, theory
from symgame.theory.forms import derive
from symgame.theory.model_conditions import essential, signs_of
from symgame.theory.stated import ASSUMPTION

_LETTERS = {
    "G": "cdf",
    "T": "arrival_time",
    "T_NE": "arrival_time",
    "c": "cost",
    "P_least": "grade_price_bound",
    "T_l": "queue_arrival_time",
    "c_l": "joining_cost",
    "q_l": "mixing_probability",
}
# The keys of a model, by their letters, and the variable of each.
_KEYS = {
    "n": ("time_weight", "v"),
    "m": ("money_weight", "v"),
    "w": ("rank_weight", "v"),
    "V": ("service_value", "v"),
    "g": ("waiting", "t"),
    "h": ("rank", "F"),
}
NOT_TERMS = {
    "revenue": "depends on the number of queues. Pass sg.derive(game).revenue(2).",
    "threshold_relation": "is an equation. Write threshold_residual(...) == 0.",
    "balking_relation": "is an equation. Write balking_residual(...) == 0.",
    "first_order_condition": "is an equation in unknown functions. Use arrival_time(v).",
    "ode": "is an equation in an unknown function. Use diff(waiting_cost(v), v).",
    "grade": "depends on an arbitrary price function. Its payment is waiting_cost(v).",
}
_NUMBERED = 9


def subject_of(game: Game) -> Subject:
    """N, A, B and the parameters stay symbols. A letter that is one of them names no formula."""
    require_game(game, "about", numbers=False)
    return _subject(game)


@remembered(64)
def _subject(game: Game) -> Subject:
    own = theory(game)
    letters, constants = own.letters, (*game.values, *game.unvalued)
    numbered = [letters.type_symbol(f"v_{l}") for l in range(1, _NUMBERED + 1)]
    types = [game.v, *letters.thresholds, *numbered]
    ordered = (letters.directions.queues.ordered(row) for row in (letters.thresholds, numbered))
    ranges = [case for x in types for case in _within(x, game.A, game.B)]
    ranges += [_less(*pair) for row in ordered for pair in combinations(row, 2)]
    ranges += signs_of(letters.prices)
    needs = [case for case in own.needs if not case.has(letters.inner)]
    return Subject(
        symbols={x.name: x for x in (*constants, game.v)},
        definitions=_Definitions(game),
        hypotheses=essential(
            (*signs_of(set(constants) - {game.B}), *_within(game.A, -sp.oo, game.B), *needs)
        ),
        variables=frozenset((*types, *letters.prices)),
        ranges=tuple(ranges),
        values=game.values,
        notation=game.notation,
    )


class _Definitions(Mapping[str, Definition]):
    """Each is derived when a claim first names it."""

    def __init__(self, game: Game) -> None:
        self._game = game
        keys = {name: pair for letter, pair in _KEYS.items() for name in (letter, pair[0])}
        names = [*FIELDS, "revenue", *_LETTERS, *keys]
        self._keys, self._names = keys, [x for x in names if x not in theory(game).letters.taken]

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __getitem__(self, name: str) -> Definition:
        if name not in self._names:
            raise KeyError(name)
        if name in self._keys:
            return _function(self._game, name, *self._keys[name])
        return _field(self._game, _LETTERS.get(name, name))


def _function(game: Game, name: str, key: str, variable: str) -> Definition:
    if (body := getattr(game, key)) is None:
        raise InputError(f"this game has no {key}, so a claim cannot use {name}.")
    x = getattr(game, variable)
    if x == game.v:
        within = tuple(_within(x, game.A, game.B))
        return Definition((x,), body, within, within)
    return Definition(
        (x,), body, tuple(_within(x, sp.S.Zero, sp.oo if x == game.t else sp.S.One, sp.Le))
    )


@remembered(512)
def _field(game: Game, name: str) -> Definition:
    if name in NOT_TERMS:
        raise InputError(f"{name} {NOT_TERMS[name]}")
    own = theory(game)
    formula: Formula = getattr(derive(game), name)
    remarks = [note for note in formula.notes if note.startswith(ASSUMPTION)]
    if formula.status == "checked numerically":
        formula = own.standing(name)
        remarks.append(f"The closed form of {name} is not proved, so its integrals are used.")
    if formula.expr.is_infinite:
        raise InputError(f"{name} is infinite in this game, and claims are about real numbers.")
    edges = (*_types_in_order(formula, game),)
    conditions = (case for case in formula.conditions if not case.has(own.letters.inner))
    unstated = (*signs_of([game.N]), *_within(game.A, -sp.oo, game.B))
    hypotheses = (*edges, *_amounts(formula, game), *conditions, *unstated)
    return Definition(
        formula.args, formula.expr, hypotheses, edges, tuple(remarks), game.v in formula.args
    )


def _is_type(arg: sp.Symbol, game: Game) -> bool:
    return arg in (game.v, *theory(game).letters.thresholds)


def _types_in_order(formula: Formula, game: Game) -> Iterator[sp.Basic]:
    for arg in formula.args:
        if _is_type(arg, game):
            yield from _within(arg, game.A, game.B)
    yield from map(_less, formula.ascending, formula.ascending[1:])


def _amounts(formula: Formula, game: Game) -> Iterator[sp.Basic]:
    """The ranges of its prices and shares."""
    for arg in formula.args:
        if not _is_type(arg, game):
            low, high = formula.domain.get(arg, (sp.S.Zero, sp.S.One))
            yield from _within(arg, low, high, sp.Le)
    if (dearer := theory(game).letters.dearer) in formula.args:
        share = _field(game, "share")
        yield from (*share.hypotheses, sp.Le(dearer + share.body, 1, evaluate=False))


def _within(
    x: sp.Expr, low: sp.Expr, high: sp.Expr, relation: type[sp.Rel] = sp.Lt
) -> Iterator[sp.Basic]:
    pairs = (pair for pair in ((low, x), (x, high)) if not any(end.is_infinite for end in pair))
    return (relation(*pair, evaluate=False) for pair in pairs)


def _less(low: sp.Expr, high: sp.Expr) -> sp.Basic:
    return sp.Lt(low, high, evaluate=False)
