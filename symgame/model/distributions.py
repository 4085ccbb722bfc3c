"""Read a named distribution, such as ``normal(4, sd=2)``, and truncate it to the support."""

import inspect
import re
from collections.abc import Callable
from typing import Any

import sympy

from symgame.errors import InputError
from symgame.evaluation.to_ball import sign
from symgame.model.families import FAMILIES, Shape
from symgame.model.keys import listed
from symgame.model.messages import shown
from symgame.model.quantities import Quantities, check_number
from symgame.model.validation import Validation
from symgame.notation.bounded import substitute
from symgame.notation.input_limits import MAX_FORMULA_LENGTH
from symgame.notation.names import about, quoted, spelled, suggestion

_OTHER_NAMES = {"gaussian": "normal", "norm": "normal", "lognorm": "lognormal", "u": "uniform"}
_OTHER_NAMES |= {"exp": "exponential", "expon": "exponential", "triangle": "triangular"}
_OTHER_NAMES |= {"truncatednormal": "normal", "powerfunction": "power"}
# Other words for an argument. A function turns the value given into the argument's own.
_OTHER_WORDS: dict[str, dict[str, str]] = {
    "mean": {"mu": "", "loc": ""},
    "sd": {"sigma": "", "std": "", "scale": "", "variance": "root", "var": "root"},
    "rate": {"lambda": "", "mean": "reciprocal", "scale": "reciprocal"},
    "scale": {"theta": "", "xm": "", "x_m": "", "rate": "reciprocal"},
    "shape": {"alpha": "", "k": ""},
    "alpha": {"a": ""},
    "beta": {"b": ""},
    "mode": {"peak": ""},
    "exponent": {"k": "", "alpha": "", "a": "", "shape": ""},
}
_CONVERSIONS: dict[str, Callable[[Any], Any]] = {
    "": lambda x: x,
    "root": sympy.sqrt,
    "reciprocal": lambda x: 1 / x,
}
# With one argument, which it is; the others then come from the support.
_ALONE = {"triangular": "mode", "pareto": "shape"}
_CALL = re.compile(r"([A-Za-z][A-Za-z _-]*)(?:\((.*)\)|\[(.*)\])?", re.DOTALL)


def read_distribution(
    source: Any, quantities: Quantities, validation: Validation
) -> tuple[sympy.Expr, str]:
    """The density, up to a constant factor, and the distribution as it was understood."""
    if not isinstance(source, str):
        from symgame.model.random_variables import read_random_variable

        shape, bases, name = read_random_variable(source, quantities)
        _check_range(shape, name, quantities, validation)
        for part in bases:
            if place := validation.negative_at(part, f"the support lies in the range of {name}"):
                raise InputError(
                    f"{name} has no types at {place}, but the support reaches there. Narrow the "
                    "support."
                )
        return validation.density(shape.density), name
    family, entries = _call(source)
    arguments = _arguments(family, entries, quantities)
    name = f"{family}({', '.join(f'{word}={shown(x)}' for word, x in arguments.items())})"
    shape = _shape(family, arguments, quantities)
    for words, quantity in shape.positive.items():
        validation.require(quantity, f"in {name}, {words} must be positive")
    _check_range(shape, name, quantities, validation)
    if family == "power" and validation.support.high is sympy.oo:
        raise InputError(f"{name} has an infinite mass in its tail. For a power law, use pareto.")
    validation.note_kinks(shape.density)
    return shape.density, name


def _call(source: str) -> tuple[str, list[str]]:
    match = _CALL.fullmatch(source.strip()) if len(source) <= MAX_FORMULA_LENGTH else None
    if match is None:
        example = "a name with arguments, such as normal(4, 2)"
        raise InputError(f"expected {example}, not {quoted(source)}. For a formula, use density.")
    family = re.sub("[ _-]", "", match[1].lower())
    family = _OTHER_NAMES.get(family, family)
    if family == "n":
        raise InputError("N(a, b) could give the variance or the sd. Write normal(a, sd=b).")
    if family not in FAMILIES:
        raise InputError(
            f"unknown distribution {quoted(match[1])}.{suggestion(family, FAMILIES)} The named "
            f"ones are {', '.join(FAMILIES)}. For any other, give its density or its cdf."
        )
    return family, listed(f"{match[2] or match[3] or ''}")


def _arguments(family: str, entries: list[str], quantities: Quantities) -> dict[str, sympy.Expr]:
    signature = dict(inspect.signature(FAMILIES[family]).parameters)
    words = list(signature)[1:]
    usage = f"Write {family}({', '.join(words)}), with points for decimals."
    if len(entries) > len(words):
        raise InputError(f"{family} takes at most {len(words)} arguments. {usage}")
    places = [_ALONE[family]] if family in _ALONE and len(entries) == 1 else words
    found: dict[str, sympy.Expr] = {}
    for place, entry in zip(places, entries, strict=False):
        keyword = re.match(r"(\w+)\s*=(?!=)", entry)
        word, conversion = _word(spelled(keyword[1]), words, usage) if keyword else (place, "")
        if word in found:
            raise InputError(f"{word} is given twice. {usage}")
        with about(word):
            value = quantities.formula(entry[keyword.end() :] if keyword else entry, None)
            number = quantities.substitute(value)
            if not number.free_symbols:
                check_number(number)
            if conversion and sign(number) in (0, -1):
                raise InputError(f"{quoted(entry)} must be positive")
            found[word] = _CONVERSIONS[conversion](value)
    A, B = quantities.symbols["A"], quantities.symbols["B"]
    ends = {"low": A, "high": B} | ({"scale": A} if family == "pareto" else {})
    for word in words:
        default = signature[word].default
        if word not in found and default is inspect.Parameter.empty and word not in ends:
            raise InputError(f"{family} needs its {word}. {usage}")
        found.setdefault(word, ends.get(word) if default is inspect.Parameter.empty else default)
    if found.get("high") is sympy.oo:
        raise InputError(f"{family} needs an upper end, and the support has none")
    if family == "triangular" and not any("=" in entry for entry in entries):
        # Books differ on where the mode goes, but it is always the middle one in size.
        low, mode, high = (quantities.substitute(found[word]) for word in words)
        if len(entries) == 3 and sign(mode - high) == 1 and sign(high - low) in (0, 1):
            found["mode"], found["high"] = found["high"], found["mode"]
        if len(entries) == 2:
            raise InputError(f"triangular takes its mode alone, or all three. {usage}")
    return {word: found[word] for word in words}


def _word(keyword: str, words: list[str], usage: str) -> tuple[str, str]:
    """The argument that a keyword sets, and the conversion of its value."""
    if keyword.lower() in words:
        return keyword.lower(), ""
    for word in words:
        if keyword.lower() in _OTHER_WORDS.get(word, {}):
            return word, _OTHER_WORDS[word][keyword.lower()]
    raise InputError(f"unknown argument {quoted(keyword)}.{suggestion(keyword, words)} {usage}")


def _shape(family: str, arguments: dict[str, sympy.Expr], quantities: Quantities) -> Shape:
    """The family's shape, built within the limits on the size of a formula."""
    v = quantities.symbols["v"]
    slots = {word: sympy.Dummy(word, real=True) for word in arguments}
    shape = FAMILIES[family](v, **slots)
    if family == "triangular":
        # With the mode at an end, only one side is left.
        low, mode, high = (quantities.substitute(value) for value in arguments.values())
        if mode in (low, high):
            side = slots["high"] - v if mode == low else v - slots["low"]
            shape = shape._replace(density=side, positive={"high - low": shape.high - shape.low})
    filled = {slots[word]: value for word, value in arguments.items()}
    positive = {words: substitute(x, filled) for words, x in shape.positive.items()}
    density, low, high = (substitute(x, filled) for x in (shape.density, shape.low, shape.high))
    quantities.substitute(density)
    return Shape(density, positive, low, high)


def _check_range(shape: Shape, name: str, quantities: Quantities, validation: Validation) -> None:
    """Truncating can only narrow a distribution, so the support must lie within its range."""
    A, B = quantities.symbols["A"], quantities.symbols["B"]
    fix = "Narrow the support."
    if name.endswith("sympy.stats"):
        name = f"by SymPy's range, {name}"
    if name.startswith("beta("):
        fix += " Or, to stretch the distribution over it, write beta(alpha, beta, A, B)."
    for end, room, side in (
        (shape.low, A - shape.low, "below"),
        (shape.high, shape.high - B, "above"),
    ):
        if not end.is_infinite:
            place = f"{side} {shown(quantities.substitute(end))}"
            fault = f"{name} has no types {place}, but the support reaches there. {fix}"
            if room is -sympy.oo:
                raise InputError(fault)
            validation.require(room, fault, strict=False)
