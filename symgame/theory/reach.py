"""Whether the waiting cost g rises as far as an equilibrium asks.

The first customer of a queue bears the most waiting. If g stays below that, arriving earlier
always pays, and no type has an equilibrium arrival time.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any

import sympy as sp

from symgame.algebra.digits import Digits
from symgame.algebra.effort import remembered
from symgame.algebra.formula import Formula
from symgame.errors import InputError, NoAnswerError
from symgame.model import ends
from symgame.model.game import Game

_FLOAT_DIGITS = 13
_LEVEL_DIGITS = 30


@remembered(256)
def limit_for_ever(expr: sp.Expr, t: sp.Symbol) -> sp.Expr | None:
    """The limit as t grows, for all values of the other symbols; None if none is found."""
    expr = expr.replace(sp.Piecewise, partial(_last_case, t))
    if (found := _put_infinity(expr, t)) is not None:
        return found
    if (slope := _put_infinity(expr.diff(t), t)) is not None and slope.is_extended_positive:
        return sp.oo
    gap = sp.Dummy(positive=True)
    return ends.limit(sp.together(expr.xreplace({t: 1 / gap})), gap, sp.S.Zero, 1)


def _last_case(t: sp.Symbol, *cases: sp.Tuple) -> sp.Expr:
    return sp.Piecewise(*((expr, case.xreplace({t: sp.oo})) for expr, case in cases))


def _put_infinity(expr: sp.Expr, t: sp.Symbol) -> sp.Expr | None:
    # SymPy makes nan of each indeterminate form but oo**0.
    if any(power.base.has(t) and power.exp.has(t) for power in expr.atoms(sp.Pow)):
        return None
    found = expr.xreplace({t: sp.oo})
    vague = found.has(sp.oo, -sp.oo, sp.zoo, sp.nan, sp.AccumBounds, sp.I)
    return found if found == sp.oo or not vague else None


def refuse_endless_waits(game: Game) -> None:
    """NoAnswerError if being last is infinitely bad, so that no wait is long enough."""
    rank, one = game.substitute(game.rank), sp.S.One
    last = rank.xreplace({game.F: one})
    if last.has(sp.nan):
        last = ends.limit(rank, game.F, one, -1)
    if last is None or not last.has(sp.zoo, sp.oo):
        return
    most = game.values[game.B if game.time_direction > 0 else game.A]
    if game.substitute(game.time_weight).xreplace({game.v: most}).is_positive:
        raise NoAnswerError(
            "there is no equilibrium: h(1) is infinite, so whoever is last would always rather "
            "arrive earlier. Use a rank cost that is finite at F = 1"
        )


@dataclass(frozen=True)
class Reach:
    """An increasing waiting cost ``g`` of ``t``."""

    g: sp.Expr
    t: sp.Symbol

    @property
    def ceiling(self) -> sp.Expr | None:
        """The supremum of g, or None if it is unknown."""
        limit = limit_for_ever(self.g, self.t)
        sound = limit is not None and (limit.free_symbols or limit.is_extended_positive)
        return limit if sound else None

    def require(self, needed: Digits, who: str, *, only: bool = True) -> bool:
        """Whether ``who`` waits for ever to bear ``needed``; NoAnswerError if that is too short.

        ``only`` says that no other arrangement of the customers could be an equilibrium.
        """
        from symgame.algebra.to_mpmath import to_mpmath

        ceiling = self.ceiling
        if free := (self.g if ceiling is None else ceiling).free_symbols - {self.t}:
            names = sorted(symbol.name for symbol in free)
            raise InputError(
                f"whether there is an equilibrium depends on {', '.join(names)}. Give each a "
                f"value by keyword, as in mpmath(30, {names[0]}=2), or as a game's parameter."
            )
        if ceiling is None:
            g = to_mpmath(self.g, (self.t,), 20)
            if any(g(10**power) > needed for power in (0, 1, 2, 4, 8, 16, 32, 64)):
                return False
            raise NoAnswerError(
                f"{who} needs the waiting cost g(t) to reach {Digits(needed, 6)}, and symgame "
                "could not tell whether it ever does"
            )
        most = float("inf") if ceiling == sp.oo else to_mpmath(ceiling, (), needed.digits)()
        if str(needed) == str(most):
            return True
        if needed > most:
            verdict = "there is no equilibrium" if only else "no equilibrium was found"
            raise NoAnswerError(
                f"{verdict}: {who} would have to wait until g(t) = {Digits(needed, 6)}, but "
                f"g(t) stays below {Digits(most, 6)}, so arriving earlier always pays. Use a "
                "waiting cost that grows further, or a smaller rank cost"
            )
        return False


@dataclass(frozen=True, repr=False)
class WithinReach(Formula):
    """A formula that gives numbers only where g reaches each of ``_levels``."""

    _reach: Reach = field(kw_only=True)
    _levels: tuple[sp.Expr, ...] = field(kw_only=True)

    def mpmath(self, /, digits: int = 30, **values: Any) -> Callable[..., Digits]:
        if values:
            return self.substitute(**values).mpmath(digits)
        function = super().mpmath(digits)
        levels = [level.mpmath(_LEVEL_DIGITS) for level in self._level_formulas()]
        return partial(self._reached, function, levels, _LEVEL_DIGITS)

    def numpy(self, /, **values: Any) -> Callable[..., Any]:
        if values:
            return self.substitute(**values).numpy()
        function = super().numpy()
        levels = [level.numpy() for level in self._level_formulas()]
        return partial(self._reached, function, levels, _FLOAT_DIGITS)

    def _reached(
        self,
        function: Callable[..., Any],
        levels: Sequence[Callable[..., Any]],
        digits: int,
        /,
        *given: Any,
        **named: Any,
    ) -> Any:
        import numpy as np

        one = not any(level.has(*self.args) for level in self._levels)
        who = f"with {'one queue' if one else 'these thresholds'}, the first customer"
        for level in levels:
            needed = np.ravel(level(*given, **named))
            if needed.size:
                self._reach.require(Digits(needed.max(), digits), who)
        return function(*given, **named)

    def _level_formulas(self) -> list[Formula]:
        return [
            Formula(
                level,
                self.args,
                self.title,
                _values=self._values,
                _domain=self._domain,
                _ascending=self._ascending,
            )
            for level in self._levels
        ]


def within_reach(formula: Formula, reach: Reach, levels: Sequence[sp.Expr]) -> WithinReach:
    parts = {part.name: getattr(formula, part.name) for part in fields(Formula)}
    return WithinReach(**parts, _reach=reach, _levels=tuple(levels))
