"""The game that a user states."""

import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from symgame.errors import InputError
from symgame.model.game_display import as_dict, blocks
from symgame.model.keys import KEYS, REQUIRED, listed, unknown_key
from symgame.model.population import read_population
from symgame.model.prices import read_prices
from symgame.model.quantities import VARIABLES, named, read_quantities
from symgame.model.statement import Statement
from symgame.model.validation import Validation
from symgame.notation.display import Block, Displayed
from symgame.notation.names import about, checked_name, printable, quoted
from symgame.notation.parser.refusals import reading

_COSTS = {"time_weight": "v", "money_weight": "v", "waiting": "t", "rank": "F"}
_TYPES = ("density", "cdf", "distribution")
_QUANTITIES = ("customers", "support", "parameters", "symbols")
_MAX_TITLE = 200


@dataclass(frozen=True, init=False, repr=False)
class Game(Statement, Displayed):
    """A strategic-arrival game. It is immutable, and checked against the theory when made.

    A customer of type v who joins the queue priced P, waits t and has a fraction F of all
    customers ahead pays ``m(v)*P + h(F) + n(v)*g(t)``. The keywords are the keys of a model
    file. Each formula is text, a number or SymPy.

    Parameters
    ----------
    customers
        N.
    support
        The ends A and B of the range of types.
    density, cdf, distribution
        At most one: a density in v up to a constant factor, a CDF in v, or a named distribution
        such as ``"normal(4, 2)"`` or a ``sympy.stats`` variable. Each is truncated to the
        support. The default is uniform.
    time_weight
        n(v), positive and strictly monotone.
    money_weight
        m(v), positive and monotone. One queue needs none.
    waiting
        g(t), increasing from g(0) = 0. The default is ``t``.
    rank
        h(F), increasing. The default is ``N*F``.
    parameters
        Names with their values.
    symbols
        Names of positive parameters that have no value.
    prices
        The prices to use when a call gives none.
    title
        A name for reports.

    Attributes
    ----------
    v, t, F, N, A, B
        The symbols in the formulas, which keep N, A, B and the parameters as symbols.
    density
        Up to a constant factor.
    cdf
        From 0 at A to 1 at B if one was given, else None.
    time_direction, money_direction
        1 if the weight increases with v, -1 if it decreases, 0 if it is constant or absent.
    breakpoints
        The types inside the support at which the density or a weight has a kink or a jump.
    unvalued
        The symbols that have no value.
    caveats
        What the theory needs of this model and could be neither proved nor refuted.

    Examples
    --------
    >>> game = Game(customers=10, support=(1, 4), time_weight="v", money_weight="k/v^3",
    ...             parameters={"k": 12})
    >>> game.money_weight, game.substitute(game.money_weight)
    (k/v**3, 12/v**3)
    """

    def __init__(
        self,
        *unnamed: Any,
        customers: Any = None,
        support: Any = None,
        density: Any = None,
        cdf: Any = None,
        distribution: Any = None,
        time_weight: Any = None,
        money_weight: Any = None,
        waiting: Any = None,
        rank: Any = None,
        parameters: Mapping[Any, Any] | None = None,
        symbols: Any = None,
        prices: Any = None,
        title: str | None = None,
        **unknown: Any,
    ) -> None:
        given = {key: value for key, value in locals().items() if key in KEYS and value is not None}
        if unnamed:
            raise InputError("Game takes keywords, such as customers=10. To read a file, use load.")
        for key in unknown:
            raise unknown_key(key, KEYS)
        reading("the model", lambda: self._read(_own_copy(given)))

    def _read(self, given: dict[str, Any]) -> None:
        quantities = read_quantities(*map(given.get, _QUANTITIES))
        validation = Validation(quantities)
        costs: dict[str, Any] = {"money_weight": None}
        for key, source in ({"waiting": "t", "rank": "N*F"} | given).items():
            if key in _COSTS:
                with about(key):
                    costs[key] = validation.cost(key, quantities.formula(source, _COSTS[key]))
        types = {key: given[key] for key in _TYPES if key in given}
        population = read_population(quantities, validation, types)
        vars(self).update(
            {name: quantities.symbols[name] for name in "vtFNAB"},
            **costs,
            density=population.density,
            cdf=population.cdf,
            title=_title(given.get("title", "")),
            unvalued=quantities.unvalued,
            time_direction=validation.directions["time_weight"],
            money_direction=validation.directions.get("money_weight", 0),
            breakpoints=validation.breakpoints(),
            caveats=validation.caveats(),
            _distribution=population.name,
            _quantities=quantities,
            _given=given,
            _fingerprint=tuple(quantities.values.values()),
        )
        vars(self)["prices"] = read_prices(self, given["prices"]) if "prices" in given else None

    def require_numbers(self, purpose: str) -> None:
        """Raise `InputError` if a symbol has no value, saying that ``purpose`` needs one."""
        if self.unvalued:
            names = [symbol.name for symbol in self.unvalued]
            raise InputError(
                f"{purpose} needs numbers, but there is no value for {', '.join(names)}. Move "
                f"each from symbols to parameters, or in Python use game.replace({names[0]}=...)."
            )

    def replace(self, /, **changes: Any) -> "Game":
        """A game with some keys or parameters changed. None drops a key or a parameter's value.

        >>> game = Game(customers=10, support=(0, 1), time_weight="v", waiting="t^r", symbols=["r"])
        >>> game.replace(r=2, B=20, rank="N*F^2").values
        {N: 10, A: 0, B: 20, r: 2}
        """
        given = dict(self._given)
        if any(changes.get(key) is not None for key in _TYPES):
            given = {key: value for key, value in given.items() if key not in _TYPES}
        given |= {key: value for key, value in changes.items() if key in KEYS}
        given = _own_copy({key: value for key, value in given.items() if value is not None})
        known = [name for name in self._quantities.symbols if name not in VARIABLES]
        for key, value in changes.items():
            if key not in KEYS:
                if checked_name(key) not in known:
                    raise unknown_key(key, [*known, *KEYS])
                _assign(given, checked_name(key), value)
        return Game(**given)

    def to_dict(self) -> dict[str, Any]:
        """The model as JSON holds it: formulas and exact numbers are text."""
        return as_dict(self)

    def _blocks(self) -> Iterator[Block]:
        return blocks(self)


def require_game(game: Game, verb: str, *, numbers: bool = True) -> None:
    if not isinstance(game, Game):
        raise InputError(
            f"{verb} takes a Game, not {type(game).__name__}: "
            "make one with symgame.load(path), symgame.example(name) or symgame.Game(...)"
        )
    if numbers:
        game.require_numbers(verb)


def _own_copy(given: dict[str, Any]) -> dict[str, Any]:
    """The keys, with lists and mappings that the caller can no longer change."""
    for key, example in REQUIRED.items():
        if key not in given:
            where = f", under [{KEYS[key]}] in a file" if KEYS[key] else ""
            raise InputError(f"{key} is missing. Add it, as in {key} = {example}{where}.")
    for key in given.keys() & {"support", "prices", "symbols", "parameters"}:
        with about(key):
            given[key] = named(given[key]) if key == "parameters" else listed(given[key])
    return given


def _assign(given: dict[str, Any], name: str, value: Any) -> None:
    parameters = given.setdefault("parameters", {})
    if value is None or name in ("N", "A", "B"):
        parameters.pop(name, None)
    given["symbols"] = [old for old in given.get("symbols", []) if named({old: 0}) != {name: 0}]
    if name == "N":
        given["customers"] = name if value is None else value
    elif name in ("A", "B"):
        given["support"]["AB".index(name)] = name if value is None else value
    elif value is None:
        given["symbols"].append(name)
    else:
        parameters[name] = value


def _title(title: Any) -> str:
    if not isinstance(title, str) or len(title) > _MAX_TITLE:
        raise InputError(f"title: expected text of up to {_MAX_TITLE} characters: {quoted(title)}")
    return " ".join(printable(unicodedata.normalize("NFC", title)).split())
