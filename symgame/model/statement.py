"""The parts of a game, once they have been read and checked."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import sympy

from symgame.errors import InputError
from symgame.model.quantities import VARIABLES, Quantities
from symgame.notation.bounded import substitute
from symgame.notation.names import checked_name, suggestion
from symgame.notation.parsing import parse


@dataclass(frozen=True, init=False, repr=False)
class Statement:
    """`symgame.Game` fills these fields, and describes them."""

    v: sympy.Symbol
    t: sympy.Symbol
    F: sympy.Symbol
    N: sympy.Symbol
    A: sympy.Symbol
    B: sympy.Symbol
    density: sympy.Expr
    cdf: sympy.Expr | None
    time_weight: sympy.Expr
    money_weight: sympy.Expr | None
    waiting: sympy.Expr
    rank: sympy.Expr
    prices: tuple[sympy.Expr, ...] | None
    title: str
    unvalued: tuple[sympy.Symbol, ...]
    time_direction: int = field(compare=False)
    money_direction: int = field(compare=False)
    breakpoints: tuple[sympy.Expr, ...] = field(compare=False)
    caveats: tuple[str, ...] = field(compare=False)
    _distribution: str = field(compare=False)
    _quantities: Quantities = field(hash=False)
    _given: Mapping[str, Any] = field(compare=False)
    _fingerprint: tuple[sympy.Expr, ...]

    @property
    def values(self) -> dict[sympy.Symbol, sympy.Expr]:
        """The exact value of N, A, B and each parameter that has one."""
        return dict(self._quantities.values)

    def symbol(self, name: str) -> sympy.Symbol:
        """The symbol of this name in the game's formulas."""
        name, symbols = checked_name(str(name)), self._quantities.symbols
        if name not in symbols:
            names = f"{suggestion(name, symbols)} Its symbols are {', '.join(symbols)}."
            raise InputError(f"this model has no symbol '{name}'.{names}")
        return symbols[name]

    def substitute(self, expr: Any) -> Any:
        """``expr`` with the game's values put in. Its symbols are matched by name."""
        symbols = self._quantities.symbols
        if not isinstance(expr, sympy.Basic):
            return self._quantities.substitute(parse(expr, symbols))
        foreign = [s for s in expr.free_symbols if type(s) is sympy.Symbol and s.name in symbols]
        own = {s: symbols[s.name] for s in foreign if s.name not in VARIABLES}
        return substitute(expr, {s: self._quantities.values.get(o, o) for s, o in own.items()})
