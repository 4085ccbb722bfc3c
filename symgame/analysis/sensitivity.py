"""How an equilibrium moves with the prices, or with a parameter of the model."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy

from symgame.closed_forms.formula import Formula
from symgame.equilibrium.slopes import slopes
from symgame.equilibrium.solution import Solution
from symgame.errors import InputError, NoAnswerError
from symgame.model.game import Game
from symgame.notation.blocks import Inline
from symgame.notation.digits import Digits
from symgame.notation.display import Block, Displayed, Equation, Heading, Math, Paragraph, Table
from symgame.notation.latex import display, prose
from symgame.notation.views.csv import to_csv
from symgame.runtime.progress import progress
from symgame.theory.threshold_slopes import linear_system, partial_derivatives, threshold_derivative


@dataclass(frozen=True, repr=False)
class Sensitivity(Displayed):
    """How the thresholds, the shares and the revenue move with each price, or with one parameter.

    Attributes
    ----------
    over
        The names of what moves: the prices, or the parameter.
    derivatives
        ``derivatives[l - 1][j - 1]`` is the value of dv_l/dP_j. Where there are no
        thresholds, v_l is the type at which ``stretches[l]`` starts.
    shares
        ``shares[l][j - 1]`` is the derivative of the share of queue l.
    balking, revenue, revenue_per_customer
        ``revenue[j - 1]`` is the derivative of the revenue, and so on.
    partials
        The derivatives of c_l(v_l) - c_{l-1}(v_l) with respect to v_{l-1}, v_l, v_{l+1},
        P_{l-1} and P_l, as formulas. Empty where the queues are not intervals.
    notes
        Where a derivative holds on one side only.

    Examples
    --------
    >>> import symgame as sg
    >>> slopes = sg.solve(sg.example("three-queues"), digits=8).sensitivity()
    >>> slopes.derivatives[0]
    (0.49164068, -0.038925937)
    >>> slopes.formula(1, 2).args
    (v_1, v_2, P_1, P_2)
    """

    over: tuple[str, ...]
    derivatives: tuple[tuple[Digits, ...], ...]
    shares: tuple[tuple[Digits, ...], ...]
    balking: tuple[Digits, ...]
    revenue: tuple[Digits, ...]
    revenue_per_customer: tuple[Digits, ...]
    partials: tuple[Formula, ...]
    notes: tuple[str, ...]
    _game: Game
    _occupied: tuple[bool, ...]

    def formula(self, l: int, j: int) -> Formula:
        """dv_l/dP_j as a formula in v_1..v_{L-1} and P_1..P_{L-1}, with its derivation."""
        if not self.partials:
            raise NoAnswerError(
                "a derivative is written as a formula only by a price, and where the queues are "
                "intervals; `derivatives` has its value"
            )
        count = len(self.derivatives)
        if not all(isinstance(k, int | np.integer) and 1 <= k <= count for k in (l, j)):
            raise InputError(f"l and j must be whole numbers from 1 to {count}, not {l!r}, {j!r}")
        return threshold_derivative(self._game, self._occupied, int(l), int(j))

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON data, with numbers as decimal strings."""
        return {
            "over": list(self.over),
            "derivatives": [list(map(str, row)) for row in self.derivatives],
            "shares": [list(map(str, row)) for row in self.shares],
            "balking": list(map(str, self.balking)),
            "revenue": list(map(str, self.revenue)),
            "revenue_per_customer": list(map(str, self.revenue_per_customer)),
            "partials": [formula.to_dict() for formula in self.partials],
            "notes": list(self.notes),
        }

    def to_csv(self) -> str:
        """One line for each threshold l and price j; where there are none, for each share."""
        if not self.derivatives:
            return to_csv(("l", "j", f"dshare_l/d{self._variable}"), _rows(self.shares, 0))
        return to_csv(("l", "j", f"dv_l/d{self._variable}"), _rows(self.derivatives, 1))

    @property
    def _variable(self) -> str:
        return "P_j" if self.over[0] == "P1" else self.over[0]

    def _blocks(self) -> Iterator[Block]:
        name = self._variable
        (mover,) = (part for part in prose(f"`{name}`") if isinstance(part, Math))
        yield Heading(("How the equilibrium moves with ", "prices" if name == "P_j" else mover))
        if self.partials:
            difference = Math("R_l = c_l(v_l) - c_{l-1}(v_l)", "R_l = c_l(v_l) - c_{l-1}(v_l)")
            words = "Each ", difference, " stays zero, so:"
            yield Equation(display(linear_system(self._game)), words)
        for formula in self.partials:
            yield Equation(display(formula.equation))
        column = Math(f"dv_l/d{mover.latex}", f"dv_l/d{name}")
        tables: list[tuple[Inline, Inline, Any]] = []
        if self.derivatives:
            tables.append((prose("`l`"), column, _rows(self.derivatives, 1)))
        if not self.partials:
            tables.append(("queue", "derivative of its share", _rows(self.shares, 0)))
        # One parameter needs no column to say which.
        every = 1 if name == "P_j" else 2
        for first, last, cells in tables:
            yield Table((first, prose("`j`"), last)[::every], [row[::every] for row in cells])
        totals = {"revenue": self.revenue, "revenue per customer": self.revenue_per_customer}
        totals |= {"share that leaves": self.balking} if self._game.can_leave else {}
        names = [f"P_{j}" for j in range(1, len(self.over) + 1)] if name == "P_j" else self.over
        lines = zip(names, *totals.values(), strict=True)
        rows: list[list[Inline]] = [[prose(f"`{by}`"), *map(str, values)] for by, *values in lines]
        yield Table(("derivative by", *totals), rows)
        yield from map(Paragraph, self.notes)


def _rows(table: tuple[tuple[Digits, ...], ...], first: int) -> list[tuple[str, str, str]]:
    rows = enumerate(table, first)
    return [(str(l), str(j), str(x)) for l, row in rows for j, x in enumerate(row, 1)]


def moving_symbol(game: Game, count: int, over: str | None) -> sympy.Symbol | None:
    """The parameter that ``over`` names, or None for the ``count`` prices."""
    if not count and not (game.can_leave and over):
        other = ", or name a parameter in over" if game.can_leave else ""
        raise InputError(f"one queue has no thresholds or prices: solve with prices first{other}")
    symbol = None if over is None else game.symbol(over)
    if symbol is not None and symbol not in game.values:
        names = ", ".join(known.name for known in game.values)
        raise InputError(f"over must be one of {names}, or left out for the prices; not {over!r}")
    return symbol


def sensitivity(solution: Solution, over: str | None) -> Sensitivity:
    game, count = solution.game, len(solution.prices)
    symbol = moving_symbol(game, count, over)
    with progress("Differentiating"):
        found = slopes(solution, symbol)
    occupied = tuple((solution.shares > 0).tolist())
    changes = "price changes" if over is None else "changes"
    provisos = [] if all(occupied[0 if game.free_queue else 1 :]) else ["fill no empty queue"]
    provisos += ["make nobody leave"] if game.can_leave and not solution.balking else []
    notes = [f"These hold for {changes} that {' and '.join(provisos)}."] if provisos else []
    if solution.thresholds is None:
        why = "Some types leave" if solution.balking else "The queues are not intervals"
        notes.append(f"{why}, so v_l is the start of the stretch numbered l.")
    written = solution.thresholds is not None and over is None
    return Sensitivity(
        tuple(f"P{j}" for j in range(1, count + 1)) if symbol is None else (symbol.name,),
        found.ends,
        found.shares,
        found.balking,
        found.revenue,
        found.revenue_per_customer,
        partial_derivatives(game) if written else (),
        tuple(notes),
        game,
        occupied,
    )
