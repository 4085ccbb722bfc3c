"""What each name in a formula stands for."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import sympy

from symgame.errors import InputError
from symgame.notation.names import GREEK, checked_name, suggestion
from symgame.notation.parser.calculus_calls import CALCULUS
from symgame.notation.parser.callable_functions import (
    ANY_NUMBER,
    CONSTANTS,
    FUNCTIONS,
    RESPELLED,
    STATEMENT_FUNCTIONS,
    Function,
)
from symgame.notation.parser.tokens import KEYWORDS
from symgame.notation.statements import OPERATORS, Chain

# Functions whose names are also everyday symbols.
_ALSO_SYMBOLS = ("beta", "gamma")
# Functions that people write without brackets, as in lnx.
_RUN_TOGETHER = ("ln", "log", "exp", "sqrt", "sin", "cos", "tan")
# Beside a number these would multiply it, and "x > 0 when x > 1" would be one chain.
_PROSE = re.compile("all|given|iff|is|unless|when|whenever|where|with")
_DECLARE = " Declare one with function() or define(); a derivative is diff(f(x), x)."


@dataclass(frozen=True)
class Scope:
    """The names given by the caller; ``strict`` refuses all others.

    A scope for ``statements`` also has quantifiers and finite sets, and its calculus is `Call`s.
    Its ``ambiguous`` makes the error for a supposed comparison of nothing but constants.
    """

    symbols: Mapping[str, Any]
    functions: Mapping[str, Callable[..., Any]]
    strict: bool = False
    statements: bool = False
    ambiguous: Callable[[str, list[str]], InputError] | None = None

    def knowing(self, names: Iterable[str]) -> "Scope":
        """The scope in which these are variables of a statement."""
        return replace(self, symbols={**self.symbols, **{x: sympy.Symbol(x) for x in names}})

    def binding(self, names: Iterable[str]) -> "Scope":
        """The scope inside an operator of calculus, whose own names need not be known."""
        loose = replace(self, strict=False)
        return replace(self, symbols={**self.symbols, **{x: loose.symbol(x) for x in names}})

    def check_supposed(self, chain: Chain, text: str, words: set[str]) -> None:
        """Refuse a hypothesis such as 0 < pi < 1, which may be meant as a variable's range."""
        typed = sorted(words & RESPELLED.keys())
        names = [x for x in typed if not isinstance(self.symbols.get(x), sympy.Symbol)]
        for left, right in (link.sides for link in chain.links()) if names else ():
            plain = left.is_Number and right.is_Number
            if self.ambiguous and not (plain or left.free_symbols or right.free_symbols):
                raise self.ambiguous(text, names)

    def symbol(self, name: str) -> Any:
        """The given symbol of this name, or a new real one."""
        if name in self.symbols:
            return self.symbols[name]
        if self.strict:
            raise InputError(self._unknown(name))
        return sympy.Symbol(checked_name(name), **({} if self.statements else {"real": True}))

    def value(self, name: str, neighbours: Collection[str]) -> Any:
        """A name typed without arguments, in a formula that also holds ``neighbours``."""
        if name in self.symbols:
            return self.symbols[name]
        if name in CONSTANTS:
            return CONSTANTS[name]
        if name.lower() == "nan":
            raise InputError("nan is not a number")
        if _PROSE.fullmatch(name):
            raise prose_error(name)
        operator = self.statements and name in OPERATORS
        if name in self.functions or operator or is_reserved(name):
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
        if self.statements and name in STATEMENT_FUNCTIONS:
            return STATEMENT_FUNCTIONS[name]
        if name in CALCULUS and name not in self.symbols:
            return CALCULUS[name]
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
        advice = _DECLARE * self.statements + (near or " For the product, write the *.")
        raise InputError(
            f"{name}({inside}) could be the product {product} or a call of a function {name}, "
            f"and there is no such function.{advice}"
        )

    def _unknown(self, name: str) -> str:
        if not self.symbols:
            return f"expected a number, but '{name}' is a name with no value."
        factors = _factors(name, {*self.symbols, "e", "pi"})
        near = f" Did you mean {'*'.join(factors)}?" if factors else suggestion(name, self.symbols)
        if name == "E":
            near = " Euler's number is e."
        return f"unknown name '{name}'.{near} The names here are {', '.join(self.symbols)}."


def prose_error(word: str) -> InputError:
    return InputError(
        f"'{word}' has no meaning in a formula. State each condition by itself, or join them "
        "with 'and' and 'or'."
    )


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
