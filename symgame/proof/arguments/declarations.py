"""The properties that an arbitrary function can be declared to have, as statements."""

from dataclasses import dataclass, replace
from functools import partial, reduce
from itertools import combinations, product

import sympy as sp

from symgame.errors import InputError
from symgame.notation.names import quoted, suggestion
from symgame.notation.statements import (
    Binder,
    Bound,
    Call,
    Chain,
    Joined,
    Property,
    Range,
    Statement,
    call,
)
from symgame.notation.syntax import Syntax
from symgame.proof.arguments.cited_theorems import tangent
from symgame.proof.arguments.domain_ends import Domain
from symgame.proof.arguments.logic import (
    TRUE,
    Formula,
    both,
    compare,
    implies,
    quantify,
    sign,
    substitute,
)
from symgame.proof.arguments.phrases import signature, split
from symgame.proof.arguments.reading import Reader
from symgame.proof.arguments.regularity import derivative, has, primed, regular
from symgame.proof.arguments.terms import ONE, Head, apply
from symgame.proof.arguments.vocabulary import Vocabulary

_SIGNS = {"positive": ">", "nonnegative": ">=", "negative": "<", "nonpositive": "<="}
_TRENDS = {"increasing": "<", "nondecreasing": "<=", "decreasing": ">", "nonincreasing": ">="}
# The relation of the function to a chord.
_SHAPES = {"convex": "<=", "strictly convex": "<", "concave": ">=", "strictly concave": ">"}
# Each is a list of (level, order), and holds of every partial derivative of that order.
_SMOOTHNESS = {
    "measurable": [("measurable", 0)],
    "integrable": [("integrable", 0)],
    "continuous": [("continuous", 0)],
    "differentiable inside": [("continuous", 0)],
    "differentiable": [("differentiable", 0), ("continuous", 0)],
    "continuously differentiable": [("differentiable", 0), ("continuous", 0), ("continuous", 1)],
    "twice differentiable": [(k, n) for n in (0, 1) for k in ("differentiable", "continuous")],
}
_SMOOTHNESS["twice continuously differentiable"] = [
    *_SMOOTHNESS["twice differentiable"],
    ("continuous", 2),
]
PROPERTIES = (*_SIGNS, *_TRENDS, *_SHAPES, *_SMOOTHNESS, "cdf")


@dataclass(frozen=True)
class Declaration:
    """Monotony and convexity are in the last parameter, and smoothness is in all at once."""

    key: str
    binders: tuple[Binder, ...]
    indices: int
    properties: tuple[str, ...]

    @property
    def head(self) -> Head:
        return Head("function", self.key, indices=self.indices)

    def at(self, last: sp.Expr | None = None, primes: int = 0) -> Call:
        args = [sp.Symbol(binder.name) for binder in self.binders]
        return call(self.key + "'" * primes, *args[:-1], args[-1] if last is None else last)

    def statement(self) -> Statement:
        """All that the properties say."""
        parts = [part for name in self.properties for part in self._property(name)]
        return Joined(True, tuple(dict.fromkeys(parts)))

    def by_curvature(self) -> Statement:
        """Enough for the properties, with the second derivative's sign in place of convexity."""
        others = tuple(name for name in self.properties if name not in _SHAPES)
        bends = [Chain((sp.S.Zero, self.at(primes=2)), (r,)) for r in self._shapes()]
        whole = Bound(True, self.binders, Property("continuous", self.at()))
        parts = [whole, *(Bound(True, self._inside(), bend) for bend in bends)] if bends else []
        return (
            Joined(True, (replace(self, properties=others).statement(), *parts))
            if bends
            else self.statement()
        )

    def consequences(self, reader: Reader, words: Vocabulary) -> Formula:
        """The theorems that hold of every function with these properties."""
        return both(
            *(rule(reader, words) for rule in (self._monotone, self._bent, self._symmetric))
        )

    def _shapes(self) -> list[str]:
        return [_SHAPES[name] for name in self.properties if name in _SHAPES]

    def _directions(self) -> list[sp.Symbol]:
        return [sp.Symbol(binder.name) for binder in self.binders if not binder.range.integer]

    def _partials(self, order: int) -> list[Call]:
        if not self._directions()[1:]:
            return [self.at(primes=order)]
        ways = product(self._directions(), repeat=order)
        return [reduce(partial(call, "diff"), way, self.at()) for way in ways]

    def _symmetric(self, reader: Reader, words: Vocabulary) -> Formula:
        """Young's theorem: where the partials are differentiable, the mixed ones agree."""
        if not any(name.startswith("twice") for name in self.properties):
            return TRUE
        _, bound, domain = reader.bind(self.binders, words, "full")
        f = apply(self.head, *(x.term for x in bound))
        mixed = (
            compare(derivative(derivative(f, x), y), "=", derivative(derivative(f, y), x))
            for x, y in combinations([x for x in bound if not x.head.integer], 2)
        )
        return quantify(True, bound, implies(domain, both(*mixed)))

    def _bent(self, reader: Reader, words: Vocabulary) -> Formula:
        """A convex function is continuous inside, above its tangents, and bends upwards."""
        if not self._shapes():
            return TRUE
        inner, bound, domain = reader.bind(self.binders, words, "full")
        _, inside, interior = reader.bind(self._inside(), words, "full")
        x, y = bound[-1], reader.names.like(bound[-1])
        f = apply(self.head, *(u.term for u in bound))
        slope, wide = derivative(f, x), both(domain, self._wide(reader, inner))
        smooth = both(*(regular(u, x, "differentiable") for u in (f, slope)))
        name = (
            "continuous" if len(bound) - self.indices == 1 else f"continuous along-{len(bound) - 1}"
        )
        parts = [
            quantify(
                True, inside, implies(interior, has(name, self.head, *(u.term for u in inside)))
            )
        ]
        for relation in self._shapes():
            weak = sign(-derivative(slope, x), relation[0] + "=")
            parts.append(quantify(True, bound, implies(both(wide, smooth), weak)))
            both_in = both(domain, substitute(domain, {x: y.term}))
            parts.append(quantify(True, [*bound, y], implies(both_in, tangent(f, x, y, relation))))
        return both(*parts)

    def _wide(self, reader: Reader, inner: Vocabulary) -> Formula:
        """The last parameter has more than one value."""
        span = self.binders[-1].range
        if span.low is None or span.high is None:
            return TRUE
        return reader.formula(Chain((span.low, span.high), ("<",)), inner, "full")

    def _monotone(self, reader: Reader, words: Vocabulary) -> Formula:
        """What a function is for being monotone: integrable, with a derivative of one sign."""
        trend = next(filter(None, map(_TRENDS.get, self.properties)), None)
        trend = trend or ("<=" if "cdf" in self.properties else None)
        if trend is None or self.binders[-1].range.integer:
            return TRUE
        inner, bound, domain = reader.bind(self.binders, words, "full")
        at = [x.term for x in bound]
        levels = ["integrable", "nondecreasing"] if "<" in trend else ["integrable"]
        if "positive" in self.properties:
            # Near each point it is above its value at a neighbour, so 1/f and log f are bounded.
            levels.append("away-from-zero")
        parts = [quantify(True, bound, implies(domain, has(k, self.head, *at))) for k in levels]
        slope = sign(apply(primed(self.head), *at), ">=" if "<" in trend else "<=")
        guard = both(domain, regular(apply(self.head, *at), bound[-1], "differentiable"))
        guard = both(guard, self._wide(reader, inner))
        return both(*parts, quantify(True, bound, implies(guard, slope)))

    def domain(self, reader: Reader, words: Vocabulary) -> Domain:
        _, bound, condition = reader.bind(self.binders, words)
        margins = {}
        for binder, x in zip(self.binders, bound, strict=True):
            span = binder.range
            for end, is_open, way in (span.low, span.low_open, 1), (span.high, span.high_open, -1):
                if end is not None and not span.integer:
                    margin = x.term - reader.expression(words).term(end)
                    margins[margin.scaled(way)] = not is_open
            words = words.bind(binder.name, x.term)
        f = apply(self.head, *(x.term for x in bound))
        floors = [f if ">" in _SIGNS[name] else -f for name in self.properties if name in _SIGNS]
        floors += [f, ONE - f] if "cdf" in self.properties else []
        return Domain(tuple(bound), condition, margins, tuple(floors))

    def _inside(self) -> tuple[Binder, ...]:
        *others, last = self.binders
        return (*others, Binder(last.name, replace(last.range, low_open=True, high_open=True)))

    def _property(self, name: str) -> list[Statement]:
        *others, last = self.binders
        if name in _SIGNS:
            return [Bound(True, self.binders, Chain((self.at(), sp.S.Zero), (_SIGNS[name],)))]
        if name in _TRENDS:
            second = last.name + "'"
            later = Binder(second, replace(last.range, low=sp.Symbol(last.name), low_open=True))
            if last.range.integer:
                later = Binder(second, replace(last.range, low=sp.Symbol(last.name) + 1))
            ordered = Chain((self.at(), self.at(sp.Symbol(second))), (_TRENDS[name],))
            return [Bound(True, (*self.binders, later), ordered)]
        if name == "cdf":
            span = last.range
            within = Chain((sp.S.Zero, self.at(), sp.S.One), ("<=", "<="))
            ends = [(span.high, span.high_open, 1)]
            # Without continuity there may be an atom at the lower end.
            if any(("continuous", 0) in _SMOOTHNESS.get(k, ()) for k in self.properties):
                ends.append((span.low, span.low_open, 0))
            values = [
                Bound(True, tuple(others), Chain((self.at(end), sp.Integer(value)), ("=",)))
                for end, is_open, value in ends
                if end is not None and not is_open
            ]
            for end, far, value in (span.high, sp.oo, 1), (span.low, -sp.oo, 0):
                if end is None and not span.integer:
                    tail = call("limit", self.at(), sp.Symbol(last.name), far)
                    values.append(Bound(True, tuple(others), Chain((tail, sp.S(value)), ("=",))))
            return [*self._property("nondecreasing"), Bound(True, self.binders, within), *values]
        if last.range.integer:
            raise InputError(f"a sequence cannot be {name}")
        if name in _SHAPES:
            x, y, z = (sp.Symbol(last.name + "'" * k) for k in range(3))
            chord = [
                Binder(b.name, replace(last.range, low=a, low_open=True))
                for a, b in [(x, y), (y, z)]
            ]
            sides = (z - x) * self.at(y), (z - y) * self.at(x) + (y - x) * self.at(z)
            return [Bound(True, (*self.binders, *chord), Chain(sides, (_SHAPES[name],)))]
        parts: list[Statement] = [
            Bound(True, self.binders, Property(level, at))
            for level, order in _SMOOTHNESS[name]
            for at in self._partials(order)
        ]
        if name == "differentiable inside":
            parts.append(Bound(True, self._inside(), Property("differentiable", self.at())))
        return parts


def declaration(text: str, properties: str, on: str, syntax: Syntax) -> Declaration:
    key, parameters, indices = signature(text)
    parameters = parameters or ("x",)
    if on[:1] in ("[", "(") or (".." in on and " in " not in on):
        on = f"{parameters[-1]} in {on}"
    ranges = {binder.name: binder.range for binder in syntax.binders(on)} if on else {}
    for name in ranges.keys() - set(parameters):
        raise InputError(
            f"{name} is not a parameter of {quoted(text)}. Write the properties together, as in "
            "function('f(x)', 'positive, increasing', on='x > 0')"
        )
    binders = [
        Binder(x, ranges.get(x, Range(integer=i < indices))) for i, x in enumerate(parameters)
    ]
    for i, binder in enumerate(binders):
        ends = [end for end in (binder.range.low, binder.range.high) if end is not None]
        if any(symbol.name in parameters[i:] for end in ends for symbol in end.free_symbols):
            raise InputError(f"the range of {binder.name} may mention only earlier parameters")
        if i < indices and not binder.range.integer:
            raise InputError(f"the index {binder.name} needs a range of integers, such as 0..n")
    names = (
        name.lower().removeprefix("a ").replace("-", "") for name in split(properties, ",| and ")
    )
    wanted = tuple(k if k in _SHAPES else k.removeprefix("strictly ") for k in names if k)
    for name in wanted:
        if name not in PROPERTIES:
            advice = suggestion(name, PROPERTIES) or (
                f" Choose from: {', '.join(PROPERTIES)}; or state it with assume('for all x: ...')."
            )
            raise InputError(f"unknown property {quoted(name)}.{advice}")
    return Declaration(key, tuple(binders), indices, wanted)
