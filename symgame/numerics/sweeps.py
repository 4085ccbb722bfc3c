"""Equilibria as one price or one parameter moves."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import sympy

from symgame.algebra.exact import exact
from symgame.algebra.names import about, quoted, spelled, suggestion
from symgame.algebra.progress import progress
from symgame.algebra.to_numpy import read_array
from symgame.errors import InputError, NoAnswerError
from symgame.model.game import Game, require_game
from symgame.model.keys import listed
from symgame.model.prices import read_prices
from symgame.numerics import sweep_marks
from symgame.numerics.solver import solve
from symgame.numerics.sweep_table import Sweep
from symgame.numerics.thresholds.batch import ACCURACY, solve_rows
from symgame.numerics.thresholds.costs import Array, FloatCosts
from symgame.numerics.waiting_range import refuse_endless_waits, within_reach

# Each mixed row takes about a tenth of a second, at this regret relative to the rank cost.
_MOST_MIXED, _MIXED_AIM = 100, 1e-4
_MOST_NUMBERS = 10**7
_KINDS = np.array(["intervals", "mixed", "mixed, not solved", "no answer"])
_INTERVALS, _MIXED, _UNSOLVED, _NO_ANSWER = range(4)


@dataclass
class _Rows:
    """Rows that share one game. ``prices`` starts with P_0 = 0."""

    game: Game
    prices: Array
    exact: Callable[[int], Sequence[sympy.Expr]]
    reasons: dict[int, str] = field(default_factory=dict)

    def solve_intervals(self) -> None:
        self.costs = costs = FloatCosts(self.game)
        self.codes, safe = sweep_marks.before_solving(self.game, self.prices, self.exact)
        batch = solve_rows(costs, self.prices, safe, self.exact)
        good = batch.interval & within_reach(costs, batch.bounds)
        self.thresholds = np.where(good[:, None], batch.bounds[:, 1:-1] * costs.sign, np.nan)
        self.shares = np.where(good[:, None], batch.shares, np.nan)
        self.errors = np.where(good, ACCURACY, np.nan)
        self.kinds = np.where(good, _INTERVALS, np.where(batch.deviates, _UNSOLVED, _NO_ANSWER))

    def solve_slowly(self, row: int) -> None:
        """Let types mix; or, for a row with no candidate, do all that `solve` does."""
        from symgame.numerics.mixed.profile import mixed_notes
        from symgame.numerics.mixed.solver import solve_mixed

        try:
            if self.kinds[row] == _UNSOLVED:
                mixture = solve_mixed(self.game, self.exact(row), aim=_MIXED_AIM)
                mixed_notes(self.game, mixture)
                self.shares[row], self.errors[row] = mixture.shares, mixture.error
                self.kinds[row] = _MIXED
                return
            result = solve(self.game, self.exact(row), digits=15)
        except NoAnswerError as error:
            self.reasons[row] = str(error)
            return
        self.shares[row], self.kinds[row] = result.shares, _INTERVALS if result.interval else _MIXED
        self.errors[row] = ACCURACY if result.interval else 10.0**-result.digits
        self.thresholds[row] = result.thresholds or np.nan

    def assumptions(self) -> dict[str, Array]:
        solved = self.shares, self.errors, self.kinds == _INTERVALS
        return self.codes | sweep_marks.after_solving(self.costs, self.prices, *solved)


def sweep(game: Game, over: str, values: Any, *, prices: Any = None) -> Sweep:
    """Solve ``game`` for each value of one price or parameter, and mark where A1 to A3 hold.

    Parameters
    ----------
    game
        The game.
    over
        A price, such as ``"P1"``; or ``"N"``, ``"A"``, ``"B"`` or a parameter's name.
    values
        The values that it takes.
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
    require_game(game, "sweep", numbers=False)
    given = values if isinstance(values, np.ndarray) and values.ndim else listed(values)
    numbers = read_array(given, "the values to sweep").copy()
    if numbers.ndim != 1 or not numbers.size or not np.isfinite(numbers).all():
        raise InputError("the values to sweep must be a flat list of at least one finite number")
    name, price = _subject(game, over)
    with progress("Sweeping", len(numbers)) as task:
        groups = []
        if price:
            groups.append(_over_price(game, price, given, numbers, prices))
        else:
            groups += [_over_parameter(game, name, value, prices) for value in given]
        for group in groups:
            group.solve_intervals()
            task.advance(len(group.prices))
        _solve_the_rest(groups)
        return _result(name, numbers, groups)


def _subject(game: Game, over: Any) -> tuple[str, int]:
    """The name swept, and the number of the price that it names, or 0."""
    name = spelled(str(over).strip())
    known = list(dict.fromkeys(symbol.name for symbol in (*game.values, *game.unvalued)))
    if name in known:
        return name, 0
    if found := re.fullmatch(r"[Pp](?:_?([1-9][0-9]{0,5}))", name):
        return f"P{found[1]}", int(found[1])
    raise InputError(
        f"cannot sweep over {quoted(name)}.{suggestion(name, [*known, 'P1'])} Name a price such "
        f"as P1, or one of {', '.join(known)}."
    )


def _over_price(game: Game, index: int, given: Any, numbers: Array, prices: Any) -> _Rows:
    game.require_numbers("sweep")
    refuse_endless_waits(game)
    base = read_prices(game, prices)
    if index > len(base) + 1:
        raise InputError(f"to sweep P{index}, give the {index - 1} prices before it in prices")
    if len(numbers) * len(base) > _MOST_NUMBERS:
        raise InputError(f"a sweep holds up to {_MOST_NUMBERS:,} prices in all: use fewer values")

    def row(k: int) -> tuple[sympy.Expr, ...]:
        return (*base[: index - 1], exact(given[k], f"P{index}"), *base[index:])

    for k in (int(numbers.argmin()), int(numbers.argmax())):
        with about(f"at P{index} = {numbers[k]:.12g}"):
            # With the free queue's 0 in front, a swept 0 is not mistaken for it.
            read_prices(game, (0, *row(k)))
    table = np.tile(FloatCosts(game).numbers([0, *row(0)]), (len(numbers), 1))
    table[:, index] = numbers
    return _Rows(game, table, row)


def _over_parameter(game: Game, name: str, value: Any, prices: Any) -> _Rows:
    with about(f"at {name} = {value}"):
        moved = game.replace(**{name: value})
        moved.require_numbers("sweep")
        fixed = read_prices(moved, prices)
    if not fixed:
        raise InputError(f"to sweep {name}, give prices: with one queue no share moves")
    return _Rows(moved, FloatCosts(moved).numbers([0, *fixed])[None], lambda _: fixed)


def _solve_the_rest(groups: Sequence[_Rows]) -> None:
    """As many of the rows without an interval equilibrium as is affordable, evenly spread."""
    left = [(x, row) for x in groups for row in np.flatnonzero(x.kinds != _INTERVALS).tolist()]
    picks = np.linspace(0, len(left) - 1, min(len(left), _MOST_MIXED)).round().astype(int)
    with progress("Rows where types mix", len(picks)) as task:
        for group, row in (left[pick] for pick in picks):
            group.solve_slowly(row)
            task.advance()


def _result(name: str, values: Array, groups: Sequence[_Rows]) -> Sweep:
    prices, thresholds, shares, errors, kinds = (
        np.concatenate([getattr(group, part) for group in groups])
        for part in ("prices", "thresholds", "shares", "errors", "kinds")
    )
    verdicts = [group.assumptions() for group in groups]
    codes = {clause: np.concatenate([x[clause] for x in verdicts]) for clause in verdicts[0]}
    customers = np.array([float(group.game.values[group.game.N]) for group in groups])
    mean = (prices * shares).sum(axis=1)
    failures = [(k + row, why) for k, x in enumerate(groups) for row, why in x.reasons.items()]
    notes = [f"At {name} = {values[row]:.12g}: {why}" for row, why in failures[:1]]
    if missing := int((kinds >= _UNSOLVED).sum()):
        cap = f" A sweep solves up to {_MOST_MIXED} rows that are not intervals."
        notes.append(
            f"{missing} of {len(values)} rows have no numbers."
            f"{cap if missing > len(failures) else ''} Use solve to look at one of them."
        )
    return Sweep(
        over=name,
        values=values,
        prices=prices[:, 1:],
        thresholds=thresholds,
        shares=shares,
        revenue=mean * customers,
        revenue_per_customer=mean,
        interval=kinds == _INTERVALS,
        kind=_KINDS[kinds],
        error=errors,
        assumptions=sweep_marks.in_words(codes),
        marks=tuple(sweep_marks.marks(values, codes)),
        notes=(*notes, *dict.fromkeys(x for group in groups for x in group.game.caveats)),
    )
