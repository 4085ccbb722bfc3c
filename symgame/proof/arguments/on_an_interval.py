"""The theorems that a step cites for a function on an interval, each with what it needs."""

from collections.abc import Callable
from dataclasses import replace

from symgame.errors import InputError
from symgame.proof.arguments import cited_theorems as theorems
from symgame.proof.arguments.domain_ends import stays_throughout
from symgame.proof.arguments.logic import (
    Formula,
    both,
    compare,
    implies,
    quantify,
    sign,
    substitute,
)
from symgame.proof.arguments.reading import Reader
from symgame.proof.arguments.reasons import OnInterval
from symgame.proof.arguments.regularity import derivative, regular
from symgame.proof.arguments.vocabulary import Need, Vocabulary

SHAPES = {"convexity": "<=", "strict convexity": "<", "concavity": ">=", "strict concavity": ">"}
_WITHIN = "{} keeps to one side of each end of a domain"


def value_theorem(
    reason: OnInterval, reader: Reader, words: Vocabulary, is_plain: Callable[[Formula], object]
) -> tuple[Formula, list[Need]]:
    """The mean or the intermediate value theorem. ``is_plain`` may show a formula at a glance."""
    syntax = words.syntax()
    binder, *others = syntax.binders(reason.interval)
    if others or binder.range.integer or None in (binder.range.low, binder.range.high):
        raise InputError(f"the {reason.theorem} needs one bounded interval: x in [a, b]")
    ends = reader.expression(words)
    a, b = ends.term(binder.range.low), ends.term(binder.range.high)
    x, source = reader.names.fresh(binder.name), syntax.term(reason.function)
    body = reader.expression(words.bind(binder.name, x.term))
    f = body.term(source)
    closed = both(compare(a, "<=", x.term), compare(x.term, "<=", b))
    wanted = [(closed, both(*(n.formula for n in body.needs)), "has a value throughout")]
    wanted.append((closed, regular(f, x, "continuous"), "is continuous on"))
    if reason.theorem.startswith("mean"):
        sets = words.finite_sets
        inside = both(compare(a, "<", x.term), compare(x.term, "<", b))
        smooth = regular(f, x, "differentiable")
        if sets and is_plain(quantify(True, [x], implies(inside, smooth))):
            sets = ()
        clear = both(inside, theorems.outside(x.term, sets))
        wanted.append((clear, smooth, "is differentiable in"))
        theorem = theorems.mean_value(f, x, a, b, sets, reader.names)
    else:
        theorem = theorems.intermediate_value(f, x, a, b, reader.names)
    needs = [
        Need(quantify(True, [x], implies(where, condition)), f"{{}} {what} the interval", source)
        for where, condition, what in wanted
    ]
    within = stays_throughout(f, x, closed, words.domains, reader.names)
    return theorem, [*ends.needs, *needs, Need(within, _WITHIN, source)]


def shape(reason: OnInterval, reader: Reader, words: Vocabulary) -> tuple[Formula, list[Need]]:
    """The test by the second derivative, and what it gives: chords and tangents."""
    syntax, relation = words.syntax(), SHAPES[reason.theorem]
    binder, *others = syntax.binders(reason.interval)
    if others or binder.range.integer:
        raise InputError(f"{reason.theorem} needs one interval, such as x in [a, b] or x > 0")
    inner, (x,), span = reader.bind([binder], words, "full")
    opened = replace(binder, range=replace(binder.range, low_open=True, high_open=True))
    _, (u,), inside = reader.bind([opened], words, "full")
    inside, source = substitute(inside, {u: x.term}), syntax.term(reason.function)
    f = reader.expression(inner).term(source)
    slope = derivative(f, x)
    smooth = both(*(regular(g, x, "differentiable") for g in (f, slope)))
    bent = sign(-derivative(slope, x), relation)
    wanted = [
        (span, regular(f, x, "continuous"), "{} is continuous on the interval"),
        (inside, smooth, "{} is twice differentiable in the interval"),
        (inside, bent, f"0 {relation} the second derivative of {{}}"),
    ]
    needs = [
        Need(quantify(True, [x], implies(where, condition)), what, source)
        for where, condition, what in wanted
    ]
    within = stays_throughout(f, x, span, words.domains, reader.names)
    y, z = reader.names.like(x), reader.names.like(x)
    with_y, with_z = (both(span, substitute(span, {x: point.term})) for point in (y, z))
    tangents = quantify(True, [x, y], implies(with_y, theorems.tangent(f, x, y, relation)))
    chords = quantify(True, [x, y, z], implies(with_z, theorems.chord(f, x, y, z, relation)))
    return both(tangents, chords), [*needs, Need(within, _WITHIN, source)]
