"""The parts of a game, once they have been read and checked."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import sympy

from symgame.errors import InputError
from symgame.model.customer_classes import CustomerClass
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
    B: sympy.Expr
    density: sympy.Expr
    cdf: sympy.Expr | None
    time_weight: sympy.Expr
    money_weight: sympy.Expr | None
    rank_weight: sympy.Expr
    service_value: sympy.Expr | None
    classes: tuple[CustomerClass, ...]
    free_queue: bool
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

    @property
    def support(self) -> tuple[sympy.Expr, sympy.Expr]:
        """The exact ends of the range of types. The upper one may be ``sympy.oo``."""
        if self.classes:
            raise InputError("this model has classes, and no range of types")
        return self._quantities.ends

    @property
    def notation(self) -> dict[str, str]:
        """The LaTeX that stands for a name."""
        return dict(self._quantities.notation)

    @property
    def can_leave(self) -> bool:
        """Whether any customer has a service value."""
        return any(group.service_value is not None for group in self.classes or [self])

    @property
    def can_pay(self) -> bool:
        """Whether the customers have a money weight, which paid queues need."""
        return all(group.money_weight is not None for group in self.classes or [self])

    def symbol(self, name: str) -> sympy.Symbol:
        """The symbol of this name in the game's formulas."""
        name, symbols = checked_name(str(name)), self._quantities.symbols
        if symbols.get(name) is sympy.oo:
            raise InputError("this model has no symbol 'B': its types have no upper end")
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
