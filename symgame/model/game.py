"""The game that a user states."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from symgame.errors import InputError
from symgame.model.customer_classes import class_tables, read_classes
from symgame.model.game_display import as_dict, blocks
from symgame.model.histogram import read_histogram
from symgame.model.keys import KEYS, REQUIRED, TYPES, WEIGHTS, listed, read_words, unknown_key
from symgame.model.population import Population, read_population
from symgame.model.prices import read_prices
from symgame.model.quantities import VARIABLES, named, read_quantities
from symgame.model.statement import Statement
from symgame.model.type_weights import TypeWeights, read_weights
from symgame.model.validation import Validation
from symgame.notation.display import Block, Displayed
from symgame.notation.names import about, checked_name, quoted
from symgame.notation.parser.refusals import reading
from symgame.notation.typesetting.author_letters import checked_notation

_COSTS = {"waiting": ("t", "t"), "rank": ("F", "N*F")}
_CONTINUUM = ("support", *TYPES, *WEIGHTS)


@dataclass(frozen=True, init=False, repr=False)
class Game(Statement, Displayed):
    """A strategic-arrival game. It is immutable, and checked against the theory when made.

    A customer of type v who joins the queue priced P, waits t and has a fraction F of all
    customers ahead pays ``m(v)*P + w(v)*h(F) + n(v)*g(t)``. The keywords are the keys of a
    model file. Each formula is text, a number or SymPy.

    Parameters
    ----------
    customers
        N.
    support
        The ends A and B of the range of types. B may be ``"oo"``.
    density, cdf, distribution, histogram
        At most one: a density in v up to a constant factor, a CDF in v, a named distribution
        such as ``"normal(4, 2)"`` or a ``sympy.stats`` variable, or ``edges`` and ``counts``,
        as a dict or from `numpy.histogram`. Each is truncated to the support, which a
        histogram does not need. The default is uniform.
    time_weight
        n(v), positive, with n/w strictly monotone.
    money_weight
        m(v), positive, with m/w monotone. One free queue needs none.
    rank_weight
        w(v), positive. The default is 1.
    service_value
        V(v), the cost of leaving. Without it nobody can leave.
    classes
        In place of all the above but ``customers``: a list of dicts, each with a ``name``, a
        ``share``, and constants for the three weights and the service value.
    free_queue
        False if every queue has a price. That needs a service value.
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
    notation
        Names with the LaTeX that stands for them.

    Attributes
    ----------
    v, t, F, N, A, B
        The symbols in the formulas, which keep N, A, B and the parameters as symbols.
        With unbounded types B is ``sympy.oo``.
    classes
        Each has the attributes that it was given as keys. With classes, A, B, the density and
        the game's own time and money weights are None.
    density
        Up to a constant factor.
    cdf
        From 0 at A to 1 at B if one was given, else None.
    time_direction, money_direction
        1 if n/w or m/w increases with v, -1 if it decreases, 0 if it is constant or absent.
    breakpoints
        The types inside the support at which the density, a weight or V has a kink or a jump.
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
        histogram: Any = None,
        time_weight: Any = None,
        money_weight: Any = None,
        rank_weight: Any = None,
        service_value: Any = None,
        classes: Any = None,
        free_queue: bool | None = None,
        waiting: Any = None,
        rank: Any = None,
        parameters: Mapping[Any, Any] | None = None,
        symbols: Any = None,
        prices: Any = None,
        title: str | None = None,
        notation: Mapping[str, str] | None = None,
        **unknown: Any,
    ) -> None:
        given = {key: value for key, value in locals().items() if key in KEYS and value is not None}
        if unnamed:
            raise InputError("Game takes keywords, such as customers=10. To read a file, use load.")
        for key in unknown:
            raise unknown_key(key, KEYS)
        reading("the model", lambda: self._read(_own_copy(given)))

    def _read(self, given: dict[str, Any]) -> None:
        support = given["histogram"].occupied if "histogram" in given else None
        quantities = read_quantities(
            given["customers"],
            given.get("support", support),
            given.get("parameters"),
            given.get("symbols"),
            classes="classes" in given,
        )
        with about("notation"):
            names = [name for name, symbol in quantities.symbols.items() if symbol.is_Symbol]
            given["notation"] = checked_notation(given.get("notation", {}), names)
        quantities = replace(quantities, notation=tuple(sorted(given["notation"].items())))
        validation = Validation(quantities)
        fields = vars(self)
        fields.update(_customers(given, validation))
        for key, (variable, default) in _COSTS.items():
            with about(key):
                formula = quantities.formula(given.get(key, default), variable)
                fields[key] = validation.cost(key, formula)
        with about("title"):
            fields["title"] = read_words(given.get("title", ""))
        with about("free_queue"):
            fields["free_queue"] = _free_queue(self, given.get("free_queue", True))
        fields.update(
            {name: quantities.symbols.get(name) for name in "vtFNAB"},
            unvalued=quantities.unvalued,
            breakpoints=validation.breakpoints(),
            caveats=(*validation.caveats(), *_misplaced(given)),
            _quantities=quantities,
            _given=given,
            _fingerprint=tuple(quantities.values.values()),
        )
        fields["prices"] = read_prices(self, given["prices"]) if "prices" in given else None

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
        known = [name for name in self._quantities.symbols if name not in VARIABLES]
        keys = {key: value for key, value in changes.items() if key in KEYS and key not in known}
        if any(keys.get(key) is not None for key in TYPES):
            given = {key: value for key, value in given.items() if key not in TYPES}
        given |= keys
        # A support that came from a histogram stays when that goes, or when one end moves.
        ends_stay = "histogram" not in given or changes.keys() & {"A", "B"}
        if "histogram" in self._given and ends_stay and "classes" not in given:
            given["support"] = given.get("support") or self.support
        given = _own_copy({key: value for key, value in given.items() if value is not None})
        for key, value in changes.items():
            if key not in keys:
                if checked_name(key) not in known:
                    raise unknown_key(key, [*known, *KEYS])
                _assign(given, checked_name(key), value)
        return Game(**given)

    def to_dict(self) -> dict[str, Any]:
        """The model as JSON holds it: formulas and exact numbers are text."""
        return as_dict(self)

    def _blocks(self) -> Iterator[Block]:
        return blocks(self)


def require_game(game: Game, verb: str, *, numbers: bool = True, classes: bool = False) -> None:
    if not isinstance(game, Game):
        raise InputError(
            f"{verb} takes a Game, not {type(game).__name__}: "
            "make one with symgame.load(path), symgame.example(name) or symgame.Game(...)"
        )
    if game.classes and not classes:
        raise InputError(f"{verb} needs a continuum of types, and this model has classes")
    if numbers:
        game.require_numbers(verb)


def _customers(given: dict[str, Any], validation: Validation) -> dict[str, Any]:
    """The fields that say who the customers are."""
    if "classes" in given:
        with about("classes"):
            classes = read_classes(given["classes"], validation)
        weights, population = TypeWeights(), Population(None)
    else:
        classes, weights = (), read_weights(given, validation)
        types = {key: given[key] for key in TYPES if key in given}
        population = read_population(validation.quantities, validation, types)
    spread = dict(zip(("density", "cdf", "_distribution"), population, strict=True))
    return {"classes": classes, **weights._asdict(), **spread}


def _free_queue(game: Game, given: Any) -> bool:
    word = str(given).strip().lower()
    if word not in ("true", "false"):
        raise InputError(f"expected true or false, not {quoted(given)}")
    if word == "true":
        return True
    for group in game.classes or [game]:
        for key in ("service_value", "money_weight"):
            if getattr(group, key) is None:
                raise InputError(
                    "without a free queue every customer must pay or leave, so "
                    f"{getattr(group, 'name', 'the model')} needs a {key}"
                )
    return False


def _misplaced(given: dict[str, Any]) -> Iterator[str]:
    """A key that is added at the end of a file lands among the parameters."""
    parameters = given.get("parameters", {})
    for name in WEIGHTS:
        if name in parameters and name not in str(given | {"parameters": parameters.values()}):
            yield (
                f"The parameter {name} is in no formula, and has no effect. To set the key of "
                "that name, write it under [cost]."
            )


def _own_copy(given: dict[str, Any]) -> dict[str, Any]:
    """The keys, with lists and mappings that the caller can no longer change."""
    if "classes" in given and (both := [key for key in _CONTINUUM if key in given]):
        fix = "Give it in each class." if both[0] in WEIGHTS else "Keep [types] or [[classes]]."
        raise InputError(
            f"classes take the place of [types] and of the weights in [cost], but {both[0]} is "
            f"given too. {fix}"
        )
    implied = _CONTINUUM if "classes" in given else ["support"] if "histogram" in given else []
    for key, example in REQUIRED.items():
        if key not in given and key not in implied:
            where = f", under [{KEYS[key]}] in a file" if KEYS[key] else ""
            raise InputError(f"{key} is missing. Add it, as in {key} = {example}{where}.")
    copiers: dict[str, Callable[[Any], Any]] = {
        **dict.fromkeys(("support", "prices", "symbols"), listed),
        "parameters": named,
        "classes": class_tables,
        "histogram": read_histogram,
    }
    for key, copy in copiers.items():
        if key in given:
            with about(key):
                given[key] = copy(given[key])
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
