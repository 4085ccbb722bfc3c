"""The truth of a proof's statement for one concrete function f, with no use of symgame or SymPy.

Arithmetic is exact. Limits and slopes are read off a tiny step, and a quantifier runs over a grid.
That decides simple statements about functions that break only at multiples of 1/2.
"""

import ast
import operator
import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import pairwise, product

REALS = [Fraction(k, 4) for k in (-20, -4, -2, -1, 0, 1, 2, 3, 4, 5, 6, 8, 20)]
INTEGERS = [Fraction(k) for k in range(-2, 5)]
TINY, HUGE = Fraction(1, 10**24), 10**12
# A step within which a slope can still be read, and a point past every break.
SMALL, FAR = Fraction(1, 10**13), Fraction(3)

OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
KNOWN = {"abs": abs, "min": min, "max": max, "indicator": Fraction}


class NoValue(ArithmeticError):
    pass


@cache
def tree(text):
    python = re.sub(r"(?<![<>!])=", "==", text).replace("^", "**").replace("f'", "slope")
    return ast.parse(python.strip(), mode="eval").body


def limit(nearby):
    """The simple number that a value taken a tiny step away tends to."""
    if abs(nearby) > HUGE:
        raise NoValue
    return nearby.limit_denominator(HUGE // 1000)


def agreed(values):
    value, *others = set(values)
    if others:
        raise NoValue
    return value


@cache
def applied(formula, *point):
    return Reading(None).value(tree(formula), dict(zip("xy", point, strict=False)))


@dataclass(frozen=True)
class Reading:
    """``formula`` is f, in x and y. At the two ``ends``, limits are taken from between them."""

    formula: str | None
    ends: tuple = ()

    def holds(self, text, at):
        if found := re.fullmatch(r"(for all|exists) (.+?): (.+)", text):
            cases = self.assignments(re.split(r", (?![^[(]*[])])", found[2]), at)
            return (any if found[1] == "exists" else all)(self.holds(found[3], c) for c in cases)
        if found := re.fullmatch(r"if (.+?) then (.+)", text):
            return not self.holds(found[1], at) or self.holds(found[2], at)
        return self.truth(tree(text), at)

    def assignments(self, binders, at):
        if not binders:
            yield at
            return
        name, points, condition = read_binder(binders[0])
        for point in points:
            # The ends of a range speak of the outer variable of that name.
            if self.holds(condition, {**at, "bound": point}):
                yield from self.assignments(binders[1:], {**at, name: point})

    def truth(self, node, at):
        """A comparison is false where a side has no value."""
        try:
            return self.value(node, at)
        except ArithmeticError:
            return False

    def value(self, node, at):
        match node:
            case ast.Name(name):
                return name != "false" and at[name]
            case ast.Constant(number):
                return Fraction(number)
            case ast.BinOp(left, op, right):
                return OPERATORS[type(op)](self.value(left, at), self.value(right, at))
            case ast.UnaryOp(ast.USub(), inner):
                return -self.value(inner, at)
            case ast.Compare(first, ops, others):
                links = pairwise(self.value(side, at) for side in (first, *others))
                return all(OPERATORS[type(op)](*link) for op, link in zip(ops, links, strict=True))
            case ast.BoolOp(op, parts):
                return (all if isinstance(op, ast.And) else any)(self.truth(p, at) for p in parts)
            case ast.Call(ast.Name(name), args):
                return self.call(name, args, at)
        raise NotImplementedError(ast.unparse(node))

    def call(self, name, args, at):
        def values(nodes):
            return [self.value(node, at) for node in nodes]

        def body(point):
            return self.value(args[0], {**at, args[1].id: point})

        match name:
            case "f":
                return applied(self.formula, *values(args))
            case "slope":
                *fixed, last = values(args)
                return self.derivative(lambda t: applied(self.formula, *fixed, t), last)
            case "diff":
                second = ast.unparse(args[0]).startswith("diff")
                return self.derivative(body, at[args[1].id], Fraction(1, 10**5) if second else TINY)
            case "limit":
                if ast.unparse(args[2]) == "oo":
                    return limit(body(1 / TINY))
                sides = {"left": [-1], "right": [1]}.get(ast.unparse(args[-1]), [-1, 1])
                return agreed(limit(body(self.value(args[2], at) + s * TINY)) for s in sides)
            case "integral" if ast.unparse(args[3]) == "oo":
                if any(body(FAR + k) for k in range(1, 5)):
                    raise NoValue
                return integral(body, self.value(args[2], at), FAR)
            case "integral" if args[4:]:
                return self.against_f(body, *values(args[2:4]))
            case "integral":
                return integral(body, *values(args[2:]))
            case "sum":
                low, high = map(int, values(args[2:]))
                return sum(map(body, map(Fraction, range(low, high + 1))), Fraction(0))
            case "Piecewise":
                return next(self.value(p.elts[0], at) for p in args if self.value(p.elts[1], at))
            case "integrable" | "continuous" | "differentiable":
                return is_regular(self, name, *values(args[0].args))
        return KNOWN[name](*values(args))

    def sides(self, point):
        return [side for side, end in [(-1, self.ends[:1]), (1, self.ends[1:])] if point not in end]

    def derivative(self, function, point, step=TINY):
        steps = (side * step for side in self.sides(point))
        return agreed(limit((function(point + h) - function(point)) / h) for h in steps)

    def against_f(self, function, low, high):
        """A Stieltjes integral upwards: against the slope of f, and against its jumps."""

        def f(point):
            return applied(self.formula, min(max(point, low), high))

        breaks = (Fraction(k, 2) for k in range(int(2 * low), int(2 * high) + 1))
        jumps = sum(function(x) * limit(f(x + TINY) - f(x - TINY)) for x in breaks)
        return jumps + integral(lambda x: function(x) * self.derivative(f, x), low, high)


@cache
def read_binder(text):
    """Its name, the points to try, and what puts one of them in range."""
    name, span = text[0], text[1:].removeprefix(" in ")
    if ".." in span:
        low, high = span.split("..")
        return name, INTEGERS, f"{low or 'bound'} <= bound <= {high or 'bound'}"
    if found := re.fullmatch(r"([\[(])(.+), (.+)([])])", span):
        above, below = ("<=" if bracket in "[]" else "<" for bracket in (found[1], found[4]))
        return name, REALS, f"{found[2]} {above} bound {below} {found[3]}"
    return name, REALS, f"bound {span}" if span else "True"


@cache
def is_regular(reading, level, *point):
    """With two arguments, continuity and differentiability are joint."""
    *fixed, last = point
    across = [(0,) if level == "integrable" else (0, -1, 1)] * len(fixed)
    rises = {
        way: applied(reading.formula, *(x + TINY * d for x, d in zip(point, way, strict=True)))
        - applied(reading.formula, *point)
        for way in product(*across, [0, *reading.sides(last)])
    }
    if level != "differentiable":
        return all(
            abs(rise) < (HUGE if level == "integrable" else TINY * HUGE) for rise in rises.values()
        )
    slopes = {way: limit(rise / TINY) for way, rise in rises.items()}
    sums = ((u, v, tuple(map(operator.add, u, v))) for u, v in product(slopes, repeat=2))
    return all(slopes[u] + slopes[v] == slopes[w] for u, v, w in sums if w in slopes)


def integral(function, low, high):
    """By Milne's rule between the breaks: exact for cubics, and blind to the value at a jump."""
    if low > high:
        return -integral(function, high, low)
    breaks = (Fraction(k, 2) for k in range(int(2 * low), int(2 * high) + 1))
    total = Fraction(0)
    for a, b in pairwise(sorted({low, high, *(x for x in breaks if low < x < high)})):
        if max(abs(function(x)) for x in (a + SMALL * (b - a), b - SMALL * (b - a))) > HUGE:
            raise NoValue
        first, middle, last = (function(a + k * (b - a) / 4) for k in (1, 2, 3))
        total += (2 * first - middle + 2 * last) * (b - a) / 3
    return total
