"""What Z3 is told about the atoms in hand: quotients, powers, exp and log, sums, smoothness."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import combinations, permutations, takewhile
from itertools import product as pairs
from math import factorial

from symgame.proof.arguments.logic import Formula, both, compare, either, implies, predicate, sign
from symgame.proof.arguments.primitives import closed_form, integrand_at
from symgame.proof.arguments.terms import ONE, Atom, Term, apply, builtin, number, product, total

LONGEST_UNROLLED = 30
_LONGEST_ADDED = 1000
_LISTED_FACTORIALS = 13
_HIGHEST_ROOT = 12
_WEAKER = {"differentiable": "continuous", "continuous": "integrable"}


def builtin_facts(found: Iterable[Atom]) -> Iterator[Formula]:
    families: dict[str, list[Atom]] = {}
    for atom in found:
        head = atom.head
        if head.kind == "builtin":
            families.setdefault(head.name, []).append(atom)
            yield from _single(atom)
        elif head.kind == "predicate":
            level, _, function = head.name.partition(" ")
            while level in _WEAKER:
                level = _WEAKER[level]
                yield implies(sign(atom.term, "<"), predicate(f"{level} {function}", *atom.args))
        elif head.kind == "integral" and (value := closed_form(atom)) is not None:
            yield compare(atom.term, "=", value)
    for name in ("exp", "log", "atan", "erf"):
        for a, b in permutations(families.get(name, ()), 2):
            inside = [sign(a.args[0], ">")] if name == "log" else []
            rising = both(*inside, compare(a.args[0], "<", b.args[0]))
            yield implies(rising, compare(a.term, "<", b.term))
    for a, b in pairs(families.get("exp", ()), families.get("log", ())):
        undone = both(sign(b.args[0], ">"), compare(a.args[0], "=", b.term))
        yield implies(undone, compare(a.term, "=", b.args[0]))
    for a, b in permutations(families.get("power", ()), 2):
        base, gap = a.args[0], (a.args[1] - b.args[1]).constant
        if base == b.args[0] and gap in range(1, LONGEST_UNROLLED):
            exists = sign(base, ">")
            if b.args[1].is_integer:
                exists = either(sign(base, "!="), sign(b.args[1], ">="))
            yield implies(exists, compare(a.term, "=", b.term * product([base] * int(gap or 0))))


def is_exact(atom: Atom) -> bool:
    """Whether `builtin_facts` pin down the value of a known function."""
    name, last = atom.head.name, atom.args[-1].constant if atom.args else None
    if name == "power" and last is not None:
        return max(abs(last.numerator), last.denominator) <= _HIGHEST_ROOT
    if name == "factorial" and last is not None:
        return last < _LISTED_FACTORIALS
    return name in ("inverse", "abs", "positive")


def sum_facts(found: Iterable[Atom], unfold: bool = True) -> Iterator[Formula]:
    """Each partial sum beside its neighbours, and joined to any other that ends close by."""
    sums = [atom for atom in found if atom.head.kind == "sum"]
    ends = [(atom, atom.args[-1] + number(k)) for atom in sums for k in (0, 1)]
    for a, b in combinations(sums, 2):
        gap = (a.args[-1] - b.args[-1]).constant
        if a.head == b.head and gap is not None and 2 < abs(int(gap)) <= LONGEST_UNROLLED:
            top = a if gap > 0 else b
            ends += [(top, top.args[-1] - number(k)) for k in range(abs(int(gap)))]
        elif a.head == b.head and gap and 2 < abs(int(gap)) <= _LONGEST_ADDED:
            yield from _added_up(*((b, a) if gap > 0 else (a, b)), abs(int(gap)))
    for atom, end in ends:
        if (value := closed_form(atom)) is not None:
            yield compare(atom.term, "=", value)
        elif unfold:
            here, before = (apply(atom.head, *atom.args[:-1], k) for k in (end, end - ONE))
            yield compare(here, "=", before + integrand_at(atom, end))


def _added_up(low: Atom, high: Atom, count: int) -> Iterator[Formula]:
    """A long sum of plain numbers."""
    if low.args[:-1] == high.args[:-1]:
        terms = (integrand_at(low, low.args[-1] + number(k + 1)) for k in range(count))
        numbers = list(takewhile(lambda term: term.constant is not None, terms))
        if len(numbers) == count:
            yield compare(high.term - low.term, "=", total(numbers))


def _single(atom: Atom) -> Iterator[Formula]:
    name, value = atom.head.name, atom.term
    if name == "pi":
        yield _between(Fraction(314159, 100000), value, Fraction(31416, 10000))
        return
    u = atom.args[0]
    match name:
        case "inverse":
            yield from (implies(sign(u, r), sign(value, r)) for r in ("<", "=", ">"))
            yield either(sign(u, "="), compare(u * value, "=", ONE))
        case "abs":
            yield implies(sign(u, ">="), compare(value, "=", u))
            yield implies(sign(u, "<="), compare(value, "=", -u))
        case "exp":
            yield sign(value, ">")
            yield from (implies(sign(u, r), compare(value, r, ONE)) for r in ("<", "=", ">"))
        case "log":
            for r in ("<", "=", ">"):
                yield implies(both(sign(u, ">"), compare(u, r, ONE)), sign(value, r))
        case "sin" | "cos" | "erf":
            yield _between(-1, value, 1)
            yield implies(sign(u, "="), compare(value, "=", number(name == "cos")))
        case "factorial":
            yield compare(value, ">=", ONE)
            for k in range(_LISTED_FACTORIALS):
                yield implies(compare(u, "=", number(k)), compare(value, "=", number(factorial(k))))
            yield implies(sign(u, ">"), compare(value, "=", u * builtin(name, u - ONE)))
        case "power":
            yield from _power(value, u, atom.args[1])


def _power(value: Term, base: Term, exponent: Term) -> Iterator[Formula]:
    yield implies(sign(base, ">"), sign(value, ">"))
    yield implies(both(sign(base, "="), sign(exponent, ">")), sign(value, "="))
    if (fraction := exponent.constant) is None:
        yield implies(sign(exponent, "="), compare(value, "=", ONE))
        yield implies(compare(exponent, "=", ONE), compare(value, "=", base))
    elif fraction.denominator == 1:
        yield implies(sign(base, "<"), sign(value, "<" if fraction % 2 else ">"))
    elif max(abs(fraction.numerator), fraction.denominator) <= _HIGHEST_ROOT:
        raised = builtin("power", base, number(fraction.numerator))
        yield implies(
            sign(base, ">"), compare(product([value] * fraction.denominator), "=", raised)
        )


def _between(low: Fraction | int, value: Term, high: Fraction | int) -> Formula:
    return both(compare(number(low), "<=", value), compare(value, "<=", number(high)))
