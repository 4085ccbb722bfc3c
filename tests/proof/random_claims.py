"""Seeded random claims, and a judge of verdicts that uses only mpmath."""

import operator
import random
from fractions import Fraction
from itertools import product

import mpmath

mp = mpmath.MPContext()
mp.dps = 120
TINY = mp.mpf(10) ** -90

NUMBERS = ["1", "2", "3", "1/2", "1/3", "-1", "-2", "3/2", "5"]
FUNCTIONS = [
    "exp",
    "log",
    "sqrt",
    "sin",
    "cos",
    "atan",
    "tanh",
    "abs",
    "erf",
    "cosh",
    "tan",
    "asin",
]
RELATIONS = {"<": {-1}, "<=": {-1, 0}, ">=": {0, 1}, ">": {1}, "==": {0}, "!=": {-1, 1}}
OPERATIONS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
GRID = [sign * Fraction(x) for x in ("1", "2", "1/2", "3", "1/3", "3/2", "5") for sign in (1, -1)]


class NoValue(Exception):
    pass


class TooHard(Exception):
    """mpmath cannot tell at this precision."""


def text(tree):
    if isinstance(tree, str):
        return f"({tree})"
    head, *parts = tree
    if head in OPERATIONS or head == "**":
        return f"({text(parts[0])} {head} {text(parts[1])})"
    return f"{head}({', '.join(map(text, parts))})"


def number(x):
    x = Fraction(x)
    return mp.mpf(x.numerator) / x.denominator


def value(tree, point):
    if isinstance(tree, str):
        return point[tree] if tree in point else number(tree)
    head, *parts = tree
    a, b = [*(value(part, point) for part in parts), None][:2]
    critical = {"/": b, "log": a, "sqrt": a, "**": a, "asin": abs(a) - 1}.get(head, 1)
    if head == "tan":
        critical = mp.cos(a)
    if 0 < abs(critical) < TINY or abs(a) > 10**25 or (head in ("exp", "cosh") and abs(a) > 150):
        raise TooHard
    if critical == 0 and not all(isinstance(part, str) for part in parts) and head != "tan":
        # A zero that was computed may be a tiny number that was rounded away.
        raise TooHard
    if head == "**" and (abs(b) > 50 or (a < 0 and 0 < abs(b - mp.nint(b)) < TINY)):
        raise TooHard
    if (head == "/" and b == 0) or (head == "**" and a == 0 and b <= 0):
        raise NoValue
    known = {**OPERATIONS, "**": mp.power, "abs": abs, "min": min, "max": max}
    result = (known.get(head) or getattr(mp, head))(*([a] if b is None else [a, b]))
    if not isinstance(result, mp.mpf) or not mp.isfinite(result):
        raise NoValue
    return result


def signs(relation, point):
    """The signs that left - right may have, allowing for rounding."""
    left, _, right = relation
    a, b = value(left, point), value(right, point)
    if abs(a - b) > TINY * (1 + abs(a)):
        return {int(mp.sign(a - b))}
    # The two sides are certainly equal when they are one formula at this point.
    for name, x in point.items():
        left, right = (put(side, name, str(x)) for side in (left, right))
    return {0} if _canonical(left) == _canonical(right) else {-1, 0, 1}


def _canonical(tree):
    if isinstance(tree, str):
        return mp.mpf(tree)
    return (tree[0], *map(_canonical, tree[1:]))


def expression(chance, names, depth):
    if depth == 0:
        return chance.choice(names * 3 + [chance.choice(NUMBERS)])
    roll = chance.random()
    inner = expression(chance, names, depth - 1)
    if roll < 0.42:
        return (chance.choice(FUNCTIONS), inner)
    if roll < 0.54:
        return ("**", inner, chance.choice(NUMBERS + names))
    head = chance.choice([*OPERATIONS] * 3 + ["min", "max"])
    other = expression(chance, names, chance.randrange(depth))
    return (head, *chance.sample([inner, other], 2))


def put(tree, name, other):
    if isinstance(tree, str):
        return other if tree == name else tree
    return (tree[0], *(put(part, name, other) for part in tree[1:]))


def claim_and_hypotheses(seed):
    """A claim that is often sharp, and often true or nearly so."""
    chance = random.Random(seed)
    names = ["x"] if chance.random() < 0.55 else ["x", "y"]
    given = []
    for name in names:
        low, high = sorted(chance.sample(["0", "0", "1", "-1", "2", "1/2", "5"], 2), key=Fraction)
        given += [(name, chance.choice([">", ">="]), low)] * (chance.random() < 0.8)
        given += [(name, chance.choice(["<", "<="]), high)] * (chance.random() < 0.5)
    if len(names) == 2 and chance.random() < 0.5:
        given.append(("x", chance.choice(["<", "<=", ">", "!="]), "y"))
    if chance.random() < 0.15:
        given.append((expression(chance, names, 2), chance.choice(["<", ">="]), "1"))
    left = expression(chance, names, chance.randint(2, 3))
    anchor = chance.choice(["0", "1", "1/2", names[-1]] if len(names) > 1 else ["0", "1", "2"])
    right = chance.choice(
        [
            put(left, "x", anchor),
            put(left, "x", anchor),
            ("+", put(left, "x", anchor), ("*", chance.choice(NUMBERS), ("-", "x", anchor))),
            expression(chance, names, chance.randint(0, 2)),
            chance.choice(["0", "1"]),
        ]
    )
    # Most random claims are plainly false: prefer the direction that a first point supports.
    order = ["<", "<=", "<=", ">=", ">=", ">"]
    for point in allowed_points(names, given, seed):
        try:
            seen = signs((left, "", right), point)
        except (NoValue, TooHard):
            continue
        if len(seen) == 1 and seen != {0}:
            order = [relation for relation in order if seen <= RELATIONS[relation]] * 4 + ["!="]
            break
    return names, (left, chance.choice(order), right), given


def allowed_points(names, given, seed):
    chance = random.Random(seed)
    near = [
        x + chance.choice([1, -1]) * Fraction(1, 10 ** chance.randint(1, 9))
        for x in [0, 0, *GRID] * 3
    ]
    far = [Fraction(chance.uniform(-1, 1)) * 10 ** chance.randint(0, 2) for _ in range(80)]
    points = [(x,) * len(names) for x in near + far]
    points += [tuple(chance.choice(near + far + GRID) for _ in names) for _ in range(300)]
    for values in [*points, *product([0, *GRID], repeat=len(names))]:
        point = dict(zip(names, map(number, values), strict=True))
        try:
            if all(_surely(h, point) for h in given):
                yield point
        except (NoValue, TooHard):
            continue


def _surely(relation, point):
    left, operation, right = relation
    if isinstance(left, str) and isinstance(right, str):
        return int(mp.sign(value(left, point) - value(right, point))) in RELATIONS[operation]
    return signs(relation, point) <= RELATIONS[operation]


def written(relation):
    return f"{text(relation[0])} {relation[1]} {text(relation[2])}"


def objection(verdict, names, claim, given, seed):
    """Why mpmath disagrees with a verdict, or None."""
    if verdict.status == "refuted":
        point = {name: mp.mpf(1) for name in names}
        point |= {name: mp.mpf(str(x.evalf(130))) for name, x in verdict.counterexample.items()}
        try:
            if signs(claim, point) <= RELATIONS[claim[1]]:
                return "the claim holds at the counterexample"
            if any(not signs(h, point) & RELATIONS[h[1]] for h in given):
                return "a hypothesis fails at the counterexample"
        except NoValue:
            return "something has no value at the counterexample"
        except TooHard:
            return None
    is_universal = verdict.status in ("proved", "contradictory")
    for point in allowed_points(names, given, seed) if is_universal else ():
        if verdict.status == "contradictory":
            return f"the hypotheses hold at {point}"
        try:
            if not signs(claim, point) & RELATIONS[claim[1]]:
                return f"the claim fails at {point}"
        except NoValue:
            return f"the claim has no value at {point}"
        except TooHard:
            continue
    return None
