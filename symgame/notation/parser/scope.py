"""What each name in a formula stands for."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

import sympy

from symgame.errors import InputError
from symgame.notation.names import GREEK, checked_name, suggestion
from symgame.notation.parser.callable_functions import ANY_NUMBER, CONSTANTS, FUNCTIONS, Function
from symgame.notation.parser.tokens import KEYWORDS

# Functions whose names are also everyday symbols.
_ALSO_SYMBOLS = ("beta", "gamma")
# Functions that people write without brackets, as in lnx.
_RUN_TOGETHER = ("ln", "log", "exp", "sqrt", "sin", "cos", "tan")
# Beside a number these would multiply it, and "x > 0 for x > 1" would be one chain.
_PROSE = re.compile("for|forall|all|exists|given|iff|in|is|then|unless|when|whenever|where|with")


@dataclass(frozen=True)
class Scope:
    """The names given by the caller; ``strict`` refuses all others."""

    symbols: Mapping[str, Any]
    functions: Mapping[str, Callable[..., Any]]
    strict: bool

    def symbol(self, name: str) -> Any:
        """The given symbol of this name, or a new real one."""
        if name in self.symbols:
            return self.symbols[name]
        if self.strict:
            raise InputError(self._unknown(name))
        return sympy.Symbol(checked_name(name), real=True)

    def value(self, name: str, neighbours: Collection[str]) -> Any:
        """A name typed without arguments, in a formula that also holds ``neighbours``."""
        if name in self.symbols:
            return self.symbols[name]
        if name in CONSTANTS:
            return CONSTANTS[name]
        if name.lower() == "nan":
            raise InputError("nan is not a number")
        if _PROSE.fullmatch(name):
            raise InputError(
                f"'{name}' has no meaning in a formula. State each condition by itself, or join "
                "them with 'and' and 'or'."
            )
        if name in self.functions or is_reserved(name):
            raise InputError(f"{name} is a function: write {name}(x), and {name}(x)^2 for a power.")
        factors = _factors(name, {*self.symbols, *neighbours, "e", "pi"} - {name})
        if factors and not self.strict:
            raise InputError(
                f"{name} could be one name or the product {'*'.join(factors)}. Write the product "
                f"with *, or the name as {'_'.join(factors)}."
            )
        call, last = name[:-1], name[-1]
        known = last.isdigit() or last in neighbours or last in self.symbols
        if call in _RUN_TOGETHER and known and name != "cost":
            raise InputError(f"{name} could be one name or {call}({last}). Write the brackets.")
        return self.symbol(name)

    def function(self, name: str, inside: str, neighbours: Collection[str]) -> Function:
        """A name typed before the bracket that holds ``inside``."""
        if name in self.functions:
            call = self.functions[name]
            return Function(lambda _, *args: call(*args), 0, ANY_NUMBER, "anything")
        known = FUNCTIONS.get(name.lower())
        is_symbol = name in self.symbols or name in neighbours or name in CONSTANTS
        if known and ((known.fewest > 1 and "," in inside) or not (is_symbol or name == "beta")):
            return known
        product = f"{name}*({inside})"
        if known and known.fewest == 1:
            other = name.title() if name.islower() else name.lower()
            raise InputError(
                f"{name}({inside}) could be the product {product} or the function "
                f"{other}({inside}). Write one of those."
            )
        is_symbol = is_symbol or len(name) == 1 or name in GREEK.values()
        near = "" if is_symbol else suggestion(name, [*FUNCTIONS, *self.functions])
        raise InputError(
            f"{name}({inside}) could be the product {product} or a call of a function {name}, "
            f"and there is no such function.{near or ' For the product, write the *.'}"
        )

    def _unknown(self, name: str) -> str:
        if not self.symbols:
            return f"expected a number, but '{name}' is a name with no value."
        factors = _factors(name, {*self.symbols, "e", "pi"})
        near = f" Did you mean {'*'.join(factors)}?" if factors else suggestion(name, self.symbols)
        if name == "E":
            near = " Euler's number is e."
        return f"unknown name '{name}'.{near} The names here are {', '.join(self.symbols)}."


def is_reserved(name: str) -> bool:
    """Whether a symbol of this name could not be told from a function or a keyword."""
    return name in KEYWORDS or (name in FUNCTIONS and name not in _ALSO_SYMBOLS)


def _factors(name: str, known: Collection[str]) -> list[str]:
    """``name`` as a run of different known names, as in xy or NF; empty if it is not one."""
    runs: dict[int, list[str]] = {0: []}
    for end in range(1, len(name) + 1):
        for start in list(runs):
            if name[start:end] in known and name[start:end] not in runs[start]:
                runs.setdefault(end, [*runs[start], name[start:end]])
    return runs.get(len(name), [])
