"""Equilibria worked out by hand, and statements evaluated on it numerically."""

import operator
from functools import reduce

import numpy as np
import sympy as sp

from symgame.notation.statements import (
    Bound,
    Call,
    Chain,
    Conditional,
    Joined,
    Member,
    Negated,
    Property,
)
from symgame.proof.arguments.records import Definition

# Types are uniform on [1, 2], N = 1, n(v) = v, g(t) = t and m(v) = exp(9 - 6 v).
V = [1.0, 1.5, 1.8, 2.0]
RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
RELATIONS |= {"=": operator.eq, "==": operator.eq, "!=": operator.ne}
TOLERANCE = 2e-3
NUMBERS = {"A": 1.0, "B": 2.0, "N": 1.0, "L": 3, "a": V[1], "b": V[2]}
NUMBERS |= {"r": 0.5, "epsilon": 1.0, "delta": 0.0}


def m(v):
    return np.exp(9 - 6 * v)


def price(l):
    gaps = (
        (V[j + 1] - V[j - 1] - V[j] * np.log(V[j + 1] / V[j])) / m(V[j]) for j in range(1, l + 1)
    )
    return sum(gaps)


def wait(l, v):
    return np.log(V[l + 1] / np.clip(v, V[l], V[l + 1]))


def ahead(l, t):
    return np.maximum(V[l + 1] * np.exp(-t) - V[l], 0)


def cost(l, v):
    return m(v) * price(l) + V[3] - V[l + 1] + ahead(l, wait(l, v)) + v * wait(l, v)


FUNCTIONS = {
    **dict.fromkeys(["n", "g", "g_inv"], lambda x: x),
    **dict.fromkeys(["v[]", "w[]"], lambda l: V[l]),
    "G": lambda v: v - 1,
    "m": m,
    "P[]": price,
    **dict.fromkeys(["T[]", "gT[]"], wait),
    "F[]": ahead,
    "c[]": cost,
    "q[]": lambda l, v: 1.0 * ((V[l] < v) & (v <= V[l + 1]) | ((l == 0) & (v == V[0]))),
}


def one_queue(rising=True):
    """The same types in one queue, with n(v) = v or, if it is not rising, n(v) = 3 - v."""
    n = (lambda v: v) if rising else (lambda v: 3 - v)
    return {
        **dict.fromkeys(["g", "g_inv", "h", "P", "P_inv"], lambda x: x),
        **dict.fromkeys(["T", "w", "gT"], lambda v: np.log(2 / n(v))),
        "q": lambda v: 1.0,
        "G": FUNCTIONS["G"],
        "n": n,
        "F": lambda t: np.maximum(2 * np.exp(-t) - 1, 0),
    }


def middle_queue():
    return {**FUNCTIONS, "T": lambda v: wait(1, v), "F": lambda t: ahead(1, t)}


def from_zero():
    """Types uniform on [0, 2], g(t) = sqrt(t) and the logarithmic money weight."""
    ends = [0.0, 1.2, 1.7, 2.0]

    def time(v, low, high):
        return (np.log(high / np.clip(v, max(low, 1e-9), high)) / 2) ** 2

    def before(t, low, high):
        return np.maximum(high * np.exp(-2 * np.sqrt(t)) - low, 0) / 2

    def gap(below, v, above):
        return (above - below - v * np.log(above / v)) / (2 * np.log(2 / v) - 2 + v)

    return {
        "T": lambda v: time(v, 0, 2),
        "F": lambda t: before(t, 0, 2),
        "T[]": lambda l, v: time(v, *ends[l : l + 2]),
        "F[]": lambda l, t: before(t, *ends[l : l + 2]),
        "q[]": lambda l, v: 1.0 * ((ends[l] < v) & (v <= ends[l + 1])),
        "v[]": lambda l: ends[l],
        "P[]": lambda l: sum(gap(*ends[j : j + 3]) for j in range(l)),
    }


class Evaluator:
    def __init__(self, setting, functions=FUNCTIONS):
        self.functions = functions
        self.definitions = {line.key: line for line in setting if isinstance(line, Definition)}

    def holds(self, statement, at=None, slack=TOLERANCE):
        """Equalities and weak inequalities get some slack, except where they are supposed."""
        at = at or NUMBERS
        match statement:
            case Chain(sides, relations):
                values = [self.value(side, at) for side in sides]
                return all(
                    RELATIONS[r](a, b) or (r in ("=", "<=", ">=") and abs(a - b) < slack)
                    for a, r, b in zip(values, relations, values[1:], strict=False)
                )
            case Joined(every, parts):
                return (all if every else any)(self.holds(part, at, slack) for part in parts)
            case Conditional(guard, then):
                return not self.holds(guard, at, 0) or self.holds(then, at, slack)
            case Bound(True, (), body):
                return self.holds(body, at, slack)
            case Bound(True, (first, *others), body):
                rest = Bound(True, tuple(others), body)
                points = self.points(first.range, at)
                return all(self.holds(rest, {**at, first.name: x}, slack) for x in points)
            case Negated(Member(element)):
                return self.value(element, at) not in V
            case Property():
                # Smoothness is not something that values can show.
                return True
        raise NotImplementedError(statement)

    def points(self, span, at):
        low = self.value(span.low, at)
        high = low + 1 if span.high is None else self.value(span.high, at)
        if span.integer:
            return range(low, high + 1)
        inside = [low + (high - low) * share for share in (0.13, 0.58, 0.91)] if low < high else []
        return inside + [low] * (not span.low_open) + [high] * (not span.high_open and low < high)

    def value(self, term, at):
        if isinstance(term, sp.Symbol):
            return at[term.name] if term.name in at else self.call(term.name, [], at)
        if term.is_Rational:
            return int(term) if term.is_Integer else float(term)
        if isinstance(term, Call) and term.key in ("integral", "sum"):
            body, x, *ends = term.operands[:4]
            low, high = (self.value(end, at) for end in ends)
            if term.key == "sum":
                return sum(self.value(body, {**at, x.name: k}) for k in range(low, high + 1))
            # An inner integral gets a limit for each point of the outer one, along a new axis.
            shares = (np.arange(2000) + 0.5).reshape(-1, *[1] * np.ndim(high - low)) / 2000
            grid = low + (high - low) * shares
            heights = self.value(body, {**at, x.name: grid}) + 0 * grid
            return np.mean(heights, axis=0) * (high - low)
        args = [self.value(arg, at) for arg in getattr(term, "operands", term.args)]
        if isinstance(term, Call):
            return 1.0 * args[0] if term.key == "indicator" else self.call(term.key, args, at)
        if isinstance(term, sp.log):
            return np.log(*args)
        operations = {
            sp.Add: operator.add,
            sp.Mul: operator.mul,
            sp.Pow: operator.pow,
            sp.And: operator.and_,
        }
        return reduce(RELATIONS[term.rel_op] if term.is_Relational else operations[term.func], args)

    def call(self, key, args, at):
        if key.endswith("'"):
            above, below = (
                self.call(key[:-1], [*args[:-1], args[-1] + h], at) for h in (1e-6, -1e-6)
            )
            return (above - below) / 2e-6
        if key in self.definitions:
            line = self.definitions[key]
            return self.value(line.body, {**at, **dict(zip(line.parameters, args, strict=True))})
        return self.functions[key](*args)
