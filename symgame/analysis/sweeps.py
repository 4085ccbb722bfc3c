"""Equilibria as one price or one parameter moves."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, TypeAlias

import numpy as np
import sympy

from symgame.analysis import sweep_marks
from symgame.analysis.class_sweep import class_rows
from symgame.analysis.sweep_marks import UNDERFLOW
from symgame.analysis.sweep_rows import INTERVALS, KINDS, NO_ANSWER, ExactPrices, Rows, solve_prices
from symgame.analysis.sweep_table import Sweep
from symgame.analysis.sweep_together import solve_together
from symgame.equilibrium.adapter import Array
from symgame.equilibrium.batch import ACCURACY
from symgame.errors import InputError, SymgameError
from symgame.evaluation.scalar import float_of
from symgame.evaluation.to_numpy import read_array
from symgame.model.game import Game, require_game
from symgame.model.keys import listed
from symgame.model.prices import read_prices
from symgame.notation.exact import exact
from symgame.notation.input_limits import MAX_MAGNITUDE
from symgame.notation.names import about, quoted, spelled, suggestion, unused
from symgame.runtime.progress import progress
from symgame.theory.reach import refuse_endless_waits

# The rows that have no game or no prices, by their index.
Failures: TypeAlias = dict[int, SymgameError]
_MOST_NUMBERS = 10**7
_MOST_REASONS = 3
# Fewer values than this are as quickly solved one by one.
_FEW = 6


def sweep(game: Game, over: str, values: Any, *, prices: Any = None) -> Sweep:
    """Solve ``game`` for each value of one price or parameter, and mark where A1 to A3 hold.

    Parameters
    ----------
    game
        The game.
    over
        A price, such as ``"P1"``; or ``"N"``, ``"A"``, ``"B"`` or a parameter's name.
    values
        The values that it takes. One that is invalid gets a row with no answer and a reason,
        unless all are.
    prices
        P_1..P_{L-1}; the default is the game's own. A swept price replaces its entry, or is
        added if it is the next one.

    Examples
    --------
    >>> import symgame as sg
    >>> result = sg.sweep(sg.example("three-queues"), "P2", [11, 12, 13])
    >>> result.shares[:, 2].round(4)
    array([0.1245, 0.0797, 0.0374])
    """
    require_game(game, "sweep", numbers=False, classes=True)
    given = values if isinstance(values, np.ndarray) and values.ndim else listed(values)
    numbers = read_array(given, "the values to sweep").copy()
    if numbers.ndim != 1 or not numbers.size or not np.isfinite(numbers).all():
        raise InputError("the values to sweep must be a flat list of at least one finite number")
    name, price = _subject(game, over)
    with progress("Sweeping"):
        if price:
            groups, failures = _over_price(game, price, given, numbers, prices)
        else:
            groups, failures = _over_parameter(game, name, given, numbers, prices)
        if not groups:
            with about(f"at {name} = {numbers[0]:.12g}"):
                raise failures[0]
        return _result(game, name, price, numbers, groups, failures)


def _subject(game: Game, over: Any) -> tuple[str, int]:
    """The name swept, and the number of the price that it names, or 0."""
    name = spelled(str(over).strip())
    known = list(dict.fromkeys(symbol.name for symbol in (*game.values, *game.unvalued)))
    if name in known:
        return name, 0
    if found := re.fullmatch(r"[Pp](?:_?([1-9][0-9]{0,5}))", name):
        return unused(f"P{found[1]}", known), int(found[1])
    raise InputError(
        f"cannot sweep over {quoted(name)}.{suggestion(name, [*known, 'P1'])} Name a price such "
        f"as P1, or one of {', '.join(known)}."
    )


def _over_price(
    game: Game, index: int, given: Any, numbers: Array, prices: Any
) -> tuple[list[Rows], Failures]:
    game.require_numbers("sweep")
    base = () if prices is None and not game.prices else read_prices(game, prices)
    if index > len(base) + 1:
        raise InputError(f"to sweep P{index}, give the {index - 1} prices before it in prices")
    if len(numbers) * len(base) > _MOST_NUMBERS:
        raise InputError(f"a sweep holds up to {_MOST_NUMBERS:,} prices in all: use fewer values")

    def row(k: int) -> tuple[sympy.Expr, ...]:
        return (*base[: index - 1], exact(given[k], f"P{index}"), *base[index:])

    # With the free queue's 0 in front, a swept 0 is not mistaken for it.
    free = (0,) if game.free_queue else ()
    walls = _floats([10.0**-MAX_MAGNITUDE, *base, *[10.0**MAX_MAGNITUDE] * 2])
    valid = (numbers > walls[index - 1] * (1 + 1e-12)) & (numbers < walls[index + 1] * (1 - 1e-12))
    failures: Failures = {}
    for k in np.flatnonzero(~valid).tolist():
        try:
            read_prices(game, (*free, *row(k)))
            valid[k] = True
        except InputError as error:
            failures[k] = error
    places = np.flatnonzero(valid)
    if not places.size:
        return [], failures
    fixed = read_prices(game, (*free, *row(places[0])))
    table = np.tile(_floats([0, *fixed]), (len(places), 1))
    table[:, index] = numbers[places]
    return [_solver(game)(game, places, table, lambda k: row(places[k]))], failures


def _over_parameter(
    game: Game, name: str, given: Any, numbers: Array, prices: Any
) -> tuple[list[Rows], Failures]:
    def alone(k: int) -> Rows:
        return _one_game(game.replace(**{name: given[k]}), name, k, prices)

    many = len(numbers) > _FEW and not game.classes
    together = solve_together(game, name, numbers, prices, alone) if many else None
    groups = [together] if together else []
    left = np.setdiff1d(np.arange(len(numbers)), together.places if together else [], True)
    failures: Failures = {}
    with progress("Values", len(left)) as task:
        for k in left.tolist():
            try:
                groups.append(alone(k))
            except SymgameError as error:
                failures[k] = error
            task.advance()
    # A first price that a parameter makes 0 has been read as the free queue's.
    queues = max((x.prices.shape[1] for x in groups), default=0)
    short = InputError("prices: the first paid queue's price is 0")
    failures |= {int(x.places[0]): short for x in groups if x.prices.shape[1] < queues}
    return [x for x in groups if x.prices.shape[1] == queues], failures


def _one_game(game: Game, name: str, place: int, prices: Any) -> Rows:
    game.require_numbers("sweep")
    fixed = read_prices(game, prices)
    if not fixed and not game.can_leave:
        raise InputError(f"to sweep {name}, give prices: with one queue no share moves")
    table = _floats([0, *fixed])[None]
    return _solver(game)(game, np.array([place]), table, lambda _: fixed)


def _solver(game: Game) -> Callable[[Game, Array, Array, ExactPrices], Rows]:
    if game.classes:
        return class_rows
    refuse_endless_waits(game)
    return solve_prices


def _floats(numbers: Sequence[Any]) -> Array:
    return np.array(
        [float_of(exact(x)) if isinstance(x, sympy.Expr) else x for x in numbers], float
    )


def _result(
    game: Game, name: str, price: int, values: Array, groups: Sequence[Rows], failures: Failures
) -> Sweep:
    places = np.concatenate([group.places for group in groups])

    def gathered(parts: Iterable[Array], missing: float = np.nan) -> Array:
        found = np.concatenate(list(parts))
        whole = np.full((len(values), *found.shape[1:]), missing)
        whole[places] = found
        return whole

    prices, shares = gathered(x.prices for x in groups), gathered(x.shares for x in groups)
    kinds = gathered((x.kinds for x in groups), NO_ANSWER)
    codes = {clause: gathered((x.codes[clause] for x in groups), 0) for clause in groups[0].codes}
    customers = gathered(x.customers for x in groups)
    mean = (prices * shares).sum(axis=1)
    known = {k: str(error) for k, error in failures.items()}
    known |= {int(x.places[row]): why for x in groups for row, why in x.reasons.items()}
    reasons = [""] * len(values)
    for k, why in known.items():
        reasons[k] = why
    notes = list(_missing(name, values, known))
    if any((x.occupied & (x.shares < UNDERFLOW))[x.kinds != NO_ANSWER].any() for x in groups):
        notes.append(
            f"Some shares are below {UNDERFLOW:g}, where floats lose their digits and then read 0."
            " Those queues are in use all the same, and solve gives their shares."
        )
    return Sweep(
        over=name,
        swept_price=price or None,
        values=values,
        prices=prices[:, 1:],
        thresholds=gathered(x.thresholds for x in groups),
        shares=shares,
        balking=gathered(x.balking for x in groups),
        revenue=mean * customers,
        revenue_per_customer=mean,
        interval=kinds == INTERVALS,
        kind=KINDS[kinds],
        reasons=tuple(reasons),
        error=np.where(kinds == NO_ANSWER, np.nan, ACCURACY),
        assumptions=sweep_marks.in_words(codes),
        marks=tuple(sweep_marks.marks(values, codes)),
        notes=(*notes, *dict.fromkeys(x for group in groups for x in group.caveats)),
        _game=game,
        _burdens=tuple((group.places, group.burden) for group in groups),
    )


def _missing(name: str, values: Array, reasons: dict[int, str]) -> Iterator[str]:
    """Notes on the rows that have no numbers."""
    first: dict[str, int] = {}
    for k in sorted(reasons):
        first.setdefault(reasons[k], k)
    for why, k in islice(first.items(), _MOST_REASONS):
        yield f"At {name} = {values[k]:.12g}: {why}"
    if reasons:
        yield (
            f"{len(reasons)} of {len(values)} rows have no numbers."
            " The CSV and JSON forms give the reason for each."
        )
