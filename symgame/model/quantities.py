"""The named quantities of a model: N, A, B and the parameters, with their symbols and values."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from numbers import Number
from typing import Any

import sympy

from symgame.errors import InputError
from symgame.evaluation.to_ball import sign
from symgame.model.keys import KEYS, SHARED_NAMES, listed
from symgame.notation.bounded import substitute
from symgame.notation.exact import is_real_number
from symgame.notation.input_limits import MAX_MAGNITUDE, MAX_PARAMETERS, MAX_VALUE_OPERATIONS
from symgame.notation.names import about, checked_name, quoted
from symgame.notation.parser.name_scope import is_reserved
from symgame.notation.parsing import parse
from symgame.notation.sizes import operations

VARIABLES = {"v": "the type", "t": "the waiting time", "F": "the fraction of customers ahead"}
_TAKEN = VARIABLES | dict.fromkeys(("v_l", "v_next", "v_prev"), "a threshold")
_TAKEN |= dict.fromkeys(("P_l", "P_prev"), "a price")
_TAKEN |= {key: "a key of the model" for key in KEYS if key not in SHARED_NAMES}
_KEY_OF = {"N": "customers", "A": "support", "B": "support"}
_INFINITY = ("oo", "inf", "infinity", "∞")
_NO_B = "the types have no upper end, so there is no B to use. Give the constant another name."
_SMALLEST, _LARGEST = sympy.Rational(1, 10**MAX_MAGNITUDE), sympy.Integer(10**MAX_MAGNITUDE)


@dataclass(frozen=True)
class Quantities:
    """Every name that a model's formulas may use, and the values of those that have one.

    B is infinity itself if the types are unbounded. Classes have neither A nor B.
    """

    symbols: dict[str, sympy.Symbol]
    values: dict[sympy.Symbol, sympy.Expr]
    unvalued: tuple[sympy.Symbol, ...]
    # The LaTeX that the author has for some names.
    notation: tuple[tuple[str, str], ...] = ()

    def substitute(self, expr: Any) -> Any:
        return substitute(expr, self.values)

    @property
    def ends(self) -> tuple[sympy.Expr, sympy.Expr]:
        return self.substitute(self.symbols["A"]), self.substitute(self.symbols["B"])

    def formula(self, source: Any, variable: str | None) -> sympy.Expr:
        """Read a formula in one of v, t and F, or in none of them."""
        if variable and isinstance(source, sympy.Lambda) and len(source.variables) == 1:
            source = source(self.symbols[variable])
        no_end = {"B": sympy.Symbol("B")} if self.symbols.get("B") is sympy.oo else {}
        expr = parse(source, self.symbols | no_end, strict=True, notation=dict(self.notation))
        if expr.has(*no_end.values()):
            raise InputError(_NO_B)
        for name, meaning in VARIABLES.items():
            if name != variable and self.symbols[name] in expr.free_symbols:
                own = f"is a function of {variable} and" if variable else "is a constant and"
                raise InputError(f"this {own} cannot depend on {name}, {meaning}")
        return expr


def read_quantities(
    customers: Any, support: Any, parameters: Any, symbols: Any, *, classes: bool = False
) -> Quantities:
    """Work out each value. One may be a formula in the others, in any order."""
    with about("support"):
        ends = [] if classes else _ends(support)
    with about("symbols"):
        valueless = [_new_name(name) for name in listed(symbols)]
    with about("parameters"):
        sources = named(parameters)
        if len(sources) + len(valueless) > MAX_PARAMETERS:
            raise InputError(f"a model has at most {MAX_PARAMETERS} parameters and symbols")
    if classes and (taken := sorted({"A", "B"} & {*sources, *valueless})):
        raise InputError(f"the name {taken[0]} is kept for an end of the support. Choose another.")
    for name, source in zip("NAB", (customers, *ends), strict=False):
        if not _names_itself(name, source):
            if name in sources:
                key = _KEY_OF[name]
                raise InputError(f"parameters: {name} is already set by {key}. Keep one of them.")
            sources[name] = source
        elif name not in sources:
            valueless.append(name)
    for name in valueless:
        if name in sources:
            key = _KEY_OF.get(name, "parameters")
            raise InputError(f"symbols: {name} also has a value, in {key}. Keep one of them.")

    for name in sources.keys() & {"A", "B"}:
        word = str(sources[name]).strip() if isinstance(sources[name], str | Number) else ""
        if word.lstrip("+-").lower() in _INFINITY and word.lstrip("+-") not in {
            *sources,
            *valueless,
        }:
            sources[name] = -sympy.oo if word.startswith("-") else sympy.oo

    table = {name: sympy.Symbol(name, positive=True) for name in valueless}
    unvalued = tuple(table.values())
    values = _resolved(sources, table)
    table |= {name: _signed(name, value) for name, value in values.items()}
    if values.get("B") is sympy.oo:
        table["B"] = values.pop("B")
    table |= {name: sympy.Symbol(name, positive=True) for name in VARIABLES}
    if not classes and not values.get("A", table["A"]).is_nonnegative:
        table["v"] = sympy.Symbol("v", real=True)
    order = dict.fromkeys([*VARIABLES, *"NAB"[: 1 + len(ends)], *sources, *valueless])
    by_symbol = {table[name]: values[name] for name in order if name in values}
    return Quantities({name: table[name] for name in order}, by_symbol, unvalued)


def named(parameters: Any) -> dict[str, Any]:
    """The parameters under their checked names."""
    if parameters is None:
        return {}
    if not isinstance(parameters, Mapping):
        raise InputError(f"expected names with values, such as delta = 0.05: {quoted(parameters)}")
    sources: dict[str, Any] = {}
    for key, source in parameters.items():
        name = _new_name(key)
        if name in sources:
            raise InputError(f"{name} is given twice")
        sources[name] = source
    return sources


def check_number(value: sympy.Expr) -> None:
    """Refuse a constant that is not real, or that floats could not work with."""
    if not is_real_number(value):
        raise InputError(f"expected a finite real number, not {quoted(value)}")
    size = abs(value if value.is_Rational else value.evalf(15, chop=False))
    if size and not _SMALLEST <= size <= _LARGEST and sign(value) != 0:
        raise InputError(
            f"{sympy.N(value, 3)} is out of range: a number in a model is 0, or of a size from "
            f"1e-{MAX_MAGNITUDE} to 1e{MAX_MAGNITUDE}. Change the units."
        )


def _ends(support: Any) -> list[Any]:
    ends = listed(support)
    if len(ends) != 2:
        raise InputError(f"expected the two ends, such as [0, 20], not {quoted(support)}")
    return ends


def _new_name(given: Any) -> str:
    name = checked_name(given.name if isinstance(given, sympy.Symbol) else given)
    if name in _TAKEN:
        raise InputError(f"the name {name} is taken: it is {_TAKEN[name]}. Choose another.")
    if is_reserved(name):
        raise InputError(f"the name {name} has a meaning of its own in formulas. Choose another.")
    return name


def _names_itself(name: str, source: Any) -> bool:
    return isinstance(source, str | sympy.Symbol) and str(source).strip() == name


def _subject(name: str) -> str:
    return _KEY_OF.get(name, f"parameter {name}")


def _resolved(sources: dict[str, Any], valueless: Mapping[str, Any]) -> dict[str, sympy.Expr]:
    table = {name: sympy.Symbol(name, real=True) for name in sources} | dict(valueless)
    formulas = {}
    for name, source in sources.items():
        with about(_subject(name)):
            endless = name in ("A", "B") and (source is sympy.oo or source is -sympy.oo)
            formulas[name] = source if endless else parse(source, table, strict=True)
    needs: dict[str, Iterable[str]] = {
        name: sorted(symbol.name for symbol in formula.free_symbols if symbol.name in sources)
        for name, formula in formulas.items()
    }
    try:
        order = list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        circle = " needs ".join(reversed(error.args[1]))
        raise InputError(f"parameters: a value depends on itself: {circle}") from None
    values: dict[sympy.Symbol, sympy.Expr] = {}
    for name in order:
        with about(_subject(name)):
            if "B" in needs[name] and values[table["B"]] is sympy.oo:
                raise InputError(_NO_B)
            value = values[table[name]] = substitute(formulas[name], values)
            if operations(value) > MAX_VALUE_OPERATIONS:
                raise InputError(f"a value has at most {MAX_VALUE_OPERATIONS} operations in all")
            if name == "B" and value is sympy.oo:
                continue
            if name in ("A", "B") and value in (sympy.oo, -sympy.oo):
                raise InputError('only the upper end may be infinite, as in [0, "oo"]')
            if not value.free_symbols or value.has(sympy.zoo, sympy.nan, sympy.oo, sympy.I):
                check_number(value)
    return {name: values[table[name]] for name in sources}


def _signed(name: str, value: sympy.Expr) -> sympy.Symbol:
    if value.is_positive:
        return sympy.Symbol(name, positive=True)
    if value.is_nonnegative:
        return sympy.Symbol(name, nonnegative=True)
    return sympy.Symbol(name, real=True)
