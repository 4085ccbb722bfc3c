"""Concrete functions and numbers, to stand in for the arbitrary ones of a proof."""

import re
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache

from tests.proof.evaluation import Reading

# Peano's: it is continuously differentiable, but its mixed partials differ at the origin.
TWISTED = "Piecewise((x*y*(x^2 - y^2)/(x^2 + y^2), x^2 + y^2 > 0), (0, True))"
FUNCTIONS = {
    "f(x)": [
        *("0", "1", "x", "1 - x", "x^2", "x*(1 - x)", "(x - 1)^2"),
        # Kinks: inside [0, 1], at its ends, and past them.
        *("abs(x - 1/2)", "max(0, min(1, x))", "max(0, min(1, 1 - x))", "1 - abs(x - 1)"),
        *("abs(x)", "min(x, 3/2)"),
        # Jumps, with the value on either side, or on neither.
        *("indicator(x > 1/2)", "indicator(x >= 1)", "indicator(x > 1)", "indicator(x < 0)"),
        *("x*indicator(0 <= x <= 1)", "x + indicator(x > 1)", "1 - indicator(1 < x <= 3/2)"),
        "indicator(0 <= x <= 0)",
        "Piecewise((1/(x - 1), x > 1), (x, True))",
    ],
    "f(x, y)": [
        *("0", "x", "y", "x + y", "x*y", "abs(x)", "abs(y)", "abs(x - y)"),
        *("indicator(x > 0)", "indicator(y > 0)", "y + indicator(x >= 1)"),
        # Both have every partial derivative. One is not continuous, the other not differentiable.
        "Piecewise((x*y/(x^2 + y^2), x^2 + y^2 > 0), (0, True))",
        "Piecewise((x^2*y/(x^2 + y^2), x^2 + y^2 > 0), (0, True))",
        TWISTED,
    ],
}
# Every proof declares n an integer. Any other letter in a statement is bound there.
NUMBERS = {**dict.fromkeys("abz", ("-1", "0", "1/2", "1", "2")), "n": ("0", "1", "2", "3")}

# What each property says, where X is f's last argument and I is its interval.
MEANINGS = {
    "positive": ["for all {X}{I}: {f} > 0"],
    "increasing": ["for all {X}{I}, t{I}: if {X} < t then {f} < {ft}"],
    "nondecreasing": ["for all {X}{I}, t{I}: if {X} < t then {f} <= {ft}"],
    "nonincreasing": ["for all {X}{I}, t{I}: if {X} < t then {f} >= {ft}"],
    "integrable": ["for all {X}{I}: integrable({f})"],
    "continuous": ["for all {X}{I}: continuous({f})"],
    "differentiable": ["for all {X}{I}: differentiable({f})"],
    "convex": ["for all {X}{I}, t{I}: 2*f((x + t)/2) <= {f} + {ft}"],
    "concave": ["for all {X}{I}, t{I}: 2*f((x + t)/2) >= {f} + {ft}"],
}
# Among these functions, only TWISTED tells the three apart.
MEANINGS["continuously differentiable"] = MEANINGS["twice differentiable"] = MEANINGS[
    "differentiable"
]


@cache
def letters(text):
    return tuple(sorted(set(re.findall(r"\b[a-z]\b", text))))


@cache
def is_true(statement, ends, **world):
    numbers = {name: Fraction(value) for name, value in world.items() if name != "f"}
    return Reading(world.get("f"), ends).holds(statement, numbers)


@dataclass(frozen=True)
class Worlds:
    """Each choice of f and of numbers that meets what has been assumed.

    ``ends`` are those of the interval that f is declared on.
    """

    choices: tuple = ({},)
    ends: tuple = ()

    @classmethod
    @cache
    def declared(cls, signature, properties, interval):
        last, span = signature[-2], f" in {interval}" * bool(interval)
        ends = tuple(map(Fraction, interval[1:-1].split(","))) if interval else ()
        words = {"X": last, "I": span, "f": signature, "ft": signature[:-2] + "t)"}
        meant = [
            "for all x: " * (last != "x") + text.format(**words)
            for name in filter(None, properties.split(", "))
            for text in MEANINGS[name]
        ]
        fit = (f for f in FUNCTIONS[signature] if all(is_true(s, ends, f=f) for s in meant))
        fit = (f for f in fit if f != TWISTED or "twice" not in properties)
        return cls(tuple({"f": f} for f in fit), ends)

    def __bool__(self):
        return bool(self.choices)

    def where(self, hypothesis):
        kept = (world for world, true in self._truths(hypothesis) if true)
        return replace(self, choices=tuple(kept))

    def counterexample(self, claim):
        return next((world for world, true in self._truths(claim) if not true), None)

    def forgetting(self, name):
        rest = dict.fromkeys(tuple(p for p in w.items() if p[0] != name) for w in self.choices)
        return replace(self, choices=tuple(map(dict, rest)))

    def _truths(self, statement):
        """A number is chosen only once a statement speaks of it."""
        worlds, names = self.choices, letters(statement)
        for name in names:
            if name in NUMBERS and worlds and name not in worlds[0]:
                worlds = [{**world, name: value} for world in worlds for value in NUMBERS[name]]
        for world in worlds:
            own = {name: world[name] for name in names if name in world}
            yield world, is_true(statement, self.ends, **own)
