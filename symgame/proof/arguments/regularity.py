"""Derivatives of terms, and conditions under which a term is differentiable or integrable."""

import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import Literal, TypeAlias

from symgame.proof.arguments.logic import (
    FALSE,
    TRUE,
    Formula,
    between,
    both,
    either,
    implies,
    predicate,
    quantify,
    sign,
    substitute,
)
from symgame.proof.arguments.primitives import antiderivative, families, integrand_at
from symgame.proof.arguments.terms import (
    ONE,
    ZERO,
    Atom,
    Head,
    Term,
    apply,
    builtin,
    number,
    total,
    variable,
)

# "integrable" at a point means measurable and bounded near it, which on a closed interval gives
# a finite integral against any continuous, nondecreasing G.
Level: TypeAlias = Literal["differentiable", "continuous", "integrable", "measurable"]
SMOOTH = ("exp", "sin", "cos", "atan", "erf")


def has(level: str, function: Head, *args: Term) -> Formula:
    """The fact that an arbitrary function has a property at a point.

    It is continuous or differentiable in all its real arguments at once; the other properties
    are in the last.
    """
    return predicate(f"{level} {function.name}", *args)


def primed(function: Head) -> Head:
    """The derivative in the last argument."""
    return replace(function, name=function.name + "'")


def directions(function: Head) -> tuple[str, list[int]]:
    """A function's own name, and the arguments that it is differentiated in; -1 is the last."""
    marks = re.findall(r"'(\d*)", function.name)
    return function.name.partition("'")[0], [int(mark or -1) for mark in marks]


def derivative(term: Term, x: Atom) -> Term:
    """The derivative by the chain rule. It is the true one where `regular` holds."""
    return total(
        Term({monomial[:i] + monomial[i + 1 :]: c}) * _atom_derivative(atom, x)
        for monomial, c in term.parts.items()
        for i, atom in enumerate(monomial)
        if x in atom.variables
    )


def regular(term: Term, x: Atom, level: Level) -> Formula:
    """A condition that is enough for the term to have the property at x."""
    return jointly_regular(term, [x], level)


def jointly_regular(term: Term, xs: Sequence[Atom], level: Level) -> Formula:
    """Likewise, as several variables move at once."""
    if level == "measurable":
        return _measurable(term, xs)
    moving = (atom for atom in term.factors if not atom.variables.isdisjoint(xs))
    inside = (_regular_inside(term, family, xs, level) for family in families(term))
    return both(*(_atom_regular(atom, xs, level) for atom in moving), *inside)


def is_bare(term: Term, xs: Sequence[Atom], level: Level) -> bool:
    """Whether the term is an arbitrary function of the variables themselves.

    Only then is `jointly_regular` necessary as well as enough.
    """
    f = term.atom
    if f is None or f.head.kind != "function":
        return False
    moving = [arg.atom for arg in f.args if not arg.variables.isdisjoint(xs)]
    if level in ("integrable", "measurable") and moving != [f.args[-1].atom]:
        return False
    distinct = len(set(moving) & set(xs)) == len(moving)
    return distinct and len(moving) in (1, len(f.args) - f.head.indices)


def measures(measure: Head | None, point: Term) -> Formula:
    """A condition that is enough for dG to be a measure with no atom near a point."""
    if measure is None:
        return TRUE
    return both(has("nondecreasing", measure, point), has("continuous", measure, point))


def _atom_derivative(atom: Atom, x: Atom) -> Term:
    if atom == x:
        return ONE
    return total(
        _partial(atom, i) * derivative(arg, x)
        for i, arg in enumerate(atom.args)
        if x in arg.variables
    )


def _partial(atom: Atom, i: int) -> Term:
    head, u = atom.head, atom.args[0]
    last = i == len(atom.args) - 1
    if head.kind == "function":
        return apply(primed(head) if last else replace(head, name=f"{head.name}'{i}"), *atom.args)
    if head.kind == "integral" and last:
        density = apply(primed(head.measure), atom.args[i]) if head.measure else ONE
        return integrand_at(atom, atom.args[i]) * density
    if head.kind == "integral":
        point, hole = variable(f"#point {head.symbol}"), variable(f"#hole {head.symbol}")
        opened = Atom(head, (*atom.args[:i], hole.term, *atom.args[i + 1 :]))
        slope = derivative(integrand_at(opened, point.term), hole).substitute({hole: atom.args[i]})
        return antiderivative(slope, point, atom.args[-1], head.measure)
    match head.name if head.kind == "builtin" else None:
        case "inverse":
            return -atom.term * atom.term
        case "power" if not last and atom.args[1].is_integer:
            return atom.args[1] * builtin("power", u, atom.args[1] - ONE)
        case "power":
            return atom.term * (builtin("log", u) if last else atom.args[1] * builtin("inverse", u))
        case "abs":
            return builtin("positive", u).scaled(2) - ONE
        case "exp":
            return atom.term
        case "log":
            return builtin("inverse", u)
        case "sin":
            return builtin("cos", u)
        case "cos":
            return -builtin("sin", u)
        case "atan":
            return builtin("inverse", ONE + u * u)
        case "erf":
            scale = builtin("power", builtin("pi"), number(Fraction(1, 2)))
            return builtin("exp", -u * u).scaled(2) * builtin("inverse", scale)
    # An indicator is flat wherever it is regular, and nothing else left is ever regular.
    return ZERO


def _atom_regular(atom: Atom, xs: Sequence[Atom], level: Level) -> Formula:
    head = atom.head
    if atom in xs:
        return FALSE if head.integer else TRUE
    moving = [i for i, arg in enumerate(atom.args) if not arg.variables.isdisjoint(xs)]
    only_last = moving == [len(atom.args) - 1]
    inner: Level = "continuous" if level == "integrable" else level
    if head.kind == "builtin" and head.name in (*SMOOTH, "abs", "positive"):
        u = atom.args[0]
        kink = {"abs": ["differentiable"], "positive": ["differentiable", "continuous"]}
        away = sign(u, "!=") if level in kink.get(head.name, ()) else TRUE
        direct = head.name == "positive" and level == "integrable"
        return both(_measurable(u, xs) if direct else jointly_regular(u, xs, level), away)
    arguments = both(*(jointly_regular(arg, xs, inner) for arg in atom.args))
    if head.kind == "builtin" and head.name != "fraction":
        u, exponent = atom.args[0], atom.args[-1]
        if head.name == "power" and exponent.is_integer:
            return both(arguments, either(sign(u, "!="), sign(exponent, ">=")))
        if head.name == "power" and inner == "continuous":
            at_zero = both(sign(u, "="), sign(exponent, ">")) if moving == [0] else FALSE
            return both(arguments, either(sign(u, ">"), at_zero))
        smooth = both(arguments, sign(u, "!=" if head.name == "inverse" else ">"))
        f = u.atom
        if level == "integrable" and f and f.head.kind == "function" and f.args == (xs[0].term,):
            return either(has("away-from-zero", f.head, *f.args), smooth)
        return smooth
    if head.kind == "function" and moving[0] >= head.indices:
        smooth = both(arguments, _has_along(moving, inner, atom))
        direct = level == "integrable" and only_last and atom.args[-1].atom in xs
        return either(has("integrable", head, *atom.args), smooth) if direct else smooth
    if head.kind == "integral":
        # What moves under the integral is left to `_regular_inside`.
        end_moves = moving[-1] == len(atom.args) - 1
        return both(arguments, _antiderivative_regular(atom, inner) if end_moves else TRUE)
    return FALSE


def _measurable(term: Term, xs: Sequence[Atom]) -> Formula:
    """An indicator is bounded, so what it compares need not be."""
    parts = []
    for f in term.factors:
        direct = f.args and f.args[-1].atom in xs and is_bare(f.term, xs, "integrable")
        declared = has("measurable", f.head, *f.args) if direct else FALSE
        parts.append(either(declared, jointly_regular(f.term, xs, "integrable")))
    return both(*parts)


def _regular_inside(term: Term, family: list[Atom], xs: Sequence[Atom], level: Level) -> Formula:
    """Leibniz's rule: all along an integral, what moves is continuous, and so are its partials."""
    first = family[0]
    if all(hole.variables.isdisjoint(xs) for hole in first.args[:-1]):
        return TRUE
    shift = variable("#shift").term
    # One antiderivative alone has a constant, of which nothing is known.
    if term.replace({atom: atom.term + shift for atom in family}) != term:
        return FALSE
    y = variable(f"y#{first}")
    parts = [measures(first.head.measure, y.term)]
    for factor in (atom.term for atom in integrand_at(first, y.term).factors):
        if factor.variables.isdisjoint(xs):
            parts.append(regular(factor, y, "integrable"))
            continue
        slopes = [derivative(factor, x) for x in xs if level == "differentiable"]
        parts += [regular(factor, x, level) for x in xs if level == "differentiable"]
        parts += [jointly_regular(u, [*xs, y], "continuous") for u in (factor, *slopes)]
    span = either(*(between(y.term, a.args[-1], b.args[-1]) for a, b in pairwise(family)))
    return quantify(True, [y], implies(span, both(*parts)))


def _has_along(moving: list[int], level: Level, f: Atom) -> Formula:
    """Smoothness in one argument is enough while only that one moves, and says nothing more."""
    joint = has(level, f.head, *f.args)
    if moving[1:] or len(f.args) - f.head.indices == 1:
        return joint
    return either(has(f"{level} along-{moving[0]}", f.head, *f.args), joint)


def _antiderivative_regular(atom: Atom, level: Level) -> Formula:
    end, measure = atom.args[-1], atom.head.measure
    # A nested integral must not reuse the name.
    point = variable(f"#point {atom.head.symbol}")
    needed: Level = "continuous" if level == "differentiable" else "integrable"
    body = integrand_at(atom, point.term)
    # A root is continuous where its base is 0, but may have no value on either side.
    roots = (a for a in body.atoms if a.head.symbol == "b.power" and not a.args[1].is_integer)
    bases = [root.args[0] for root in roots if point in root.args[0].variables]
    clear = both(*(sign(base, ">") for base in bases)) if level == "differentiable" else TRUE
    integrand = substitute(both(regular(body, point, needed), clear), {point: end})
    density = has(level, measure, end) if measure else TRUE
    return both(integrand, measures(measure, end), density)
