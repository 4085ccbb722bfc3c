"""The theorems of integration. Each says that a term is zero, under conditions that it lists.

They are trusted. Which of them to try is guessed elsewhere, and a wrong guess proves nothing.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

from symgame.proof.arguments.cited_theorems import outside
from symgame.proof.arguments.domain_ends import Domains, stays_throughout
from symgame.proof.arguments.logic import Formula, Names, between, both, compare, implies, quantify
from symgame.proof.arguments.primitives import integral, integrand_at
from symgame.proof.arguments.regularity import Level, derivative, jointly_regular, measures, regular
from symgame.proof.arguments.terms import ONE, Atom, Head, Term, apply, total

FUNDAMENTAL = "fundamental theorem of calculus"
BY_PARTS = "integration by parts"
SUBSTITUTION = "change of variable"
DENSITY = "dG as G' dx"
EXCHANGE = "exchange of integrals"

# A condition, its words, and the terms that they name.
Condition = tuple[Formula, str, tuple[Term, ...]]


@dataclass(frozen=True)
class Identity:
    """``zero`` is 0, and its integrals exist, if the conditions hold. Those are made on demand."""

    theorem: str
    zero: Term
    conditions: Callable[[], Iterator[Condition]]


@dataclass(frozen=True)
class Span:
    """The variable x, from ``low`` to ``high``, whichever is the greater."""

    x: Atom
    low: Term
    high: Term
    domains: Domains
    finite_sets: Sequence[str]
    names: Names

    def rise(self, term: Term) -> Term:
        return term.substitute({self.x: self.high}) - term.substitute({self.x: self.low})

    def integral(self, integrand: Term, measure: Head | None = None) -> Term:
        return integral(integrand, self.x, self.low, self.high, measure)

    def fundamental(self, primitive: Term, slope: Term, theorem: str = FUNDAMENTAL) -> Identity:
        """The integral of a derivative is the rise. Of f(u(x)) u'(x), that changes the variable."""
        zero = self.rise(primitive) - self.integral(slope)
        return Identity(theorem, zero, lambda: self._primitive(primitive, slope))

    def by_parts(self, whole: Term, slopes: Mapping[Atom, Term], theorem: str) -> Identity:
        """The product rule for a polynomial in continuous functions of bounded variation.

        Each of its factors has the derivative given in ``slopes``, or is an integral up to x, or
        is the G of a dG.
        """
        x, pieces, checks = self.x, [], []
        for f in (f for f in whole.factors if x in f.variables):
            if f in slopes:
                step, measure = slopes[f], None
                checks.append(self._primitive(f.term, step))
            else:
                if f.args[-1].atom != x or any(x in arg.variables for arg in f.args[:-1]):
                    raise ValueError(f"{f} needs a slope")
                is_integral = f.head.kind == "integral"
                step, measure = (
                    (integrand_at(f, x.term), f.head.measure) if is_integral else (ONE, f.head)
                )
                checks.append(self._exists(step, measure))
            pieces.append(self.integral(whole.cofactor(f) * step, measure))
        return Identity(theorem, self.rise(whole) - total(pieces), _once(checks))

    def density(self, integrand: Term, measure: Head, slope: Term) -> Identity:
        zero = self.integral(integrand, measure) - self.integral(integrand * slope)
        checks = [
            self._primitive(apply(measure, self.x.term), slope),
            self._exists(integrand, measure),
        ]
        return Identity(DENSITY, zero, _once(checks))

    def same(self, one: Term, other: Term, measure: Head | None) -> Identity:
        """Integrands that agree inside have one integral."""
        equal = self._inside(compare(one, "=", other), "{} = {}", one, other)
        checks = [iter([equal]), self._exists(one, measure), self._exists(other, measure)]
        return Identity("", self.integral(one - other, measure), _once(checks))

    def exchange(
        self, f: Term, inner: "Span", measures_: tuple[Head | None, Head | None]
    ) -> Identity:
        """Fubini's theorem over a rectangle, or over a triangle if y runs from an end up to x."""
        x, y, (outer_measure, inner_measure) = self.x, inner.x, measures_
        nested = self.integral(inner.integral(f, inner_measure), outer_measure)
        if inner.high.atom == x and inner.low in (self.low, self.high):
            far = self.high if inner.low == self.low else self.low
            across, ys = integral(f, x, y.term, far, outer_measure), (self.low, self.high)
        elif x not in inner.low.variables | inner.high.variables:
            across, ys = self.integral(f, outer_measure), (inner.low, inner.high)
        else:
            raise ValueError("the region is neither a rectangle nor a triangle")

        def conditions() -> Iterator[Condition]:
            region = both(self._closed(), inner._closed())
            for factor in (atom.term for atom in f.factors):
                moving = [u for u in (x, y) if u in factor.variables]
                level: Level = "continuous" if moving[1:] else "integrable"
                holds = implies(region, jointly_regular(factor, moving, level))
                yield quantify(True, [x, y], holds), f"{{}} is {level} on the region", (factor,)
            yield from self._exists(ONE, outer_measure)
            whole = Span(y, *ys, self.domains, (), self.names)
            yield from whole._exists(ONE, inner_measure)
            for span, other in (self, whole), (whole, self):
                formula, words, terms = span._within(f)
                yield quantify(True, [other.x], implies(other._closed(), formula)), words, terms

        return Identity(EXCHANGE, nested - integral(across, y, *ys, inner_measure), conditions)

    def _primitive(self, primitive: Term, slope: Term) -> Iterator[Condition]:
        """With a bounded derivative, but for a few points, it is the integral of that."""
        x = self.x
        yield self._inside(
            regular(primitive, x, "differentiable"), "{} is differentiable", primitive
        )
        equal = compare(derivative(primitive, x), "=", slope)
        yield self._inside(equal, "the derivative of {} is {}", primitive, slope)
        yield self._throughout(regular(primitive, x, "continuous"), "{} is continuous", primitive)
        yield self._within(primitive)
        yield from self._exists(slope, None)

    def _exists(self, integrand: Term, measure: Head | None) -> Iterator[Condition]:
        x = self.x
        yield self._throughout(regular(integrand, x, "integrable"), "{} is integrable", integrand)
        yield self._within(integrand)
        if measure is not None:
            G = apply(measure, x.term)
            yield self._throughout(
                measures(measure, x.term), "{} is nondecreasing and continuous", G
            )
            yield self._within(G)

    def _closed(self) -> Formula:
        return between(self.x.term, self.low, self.high)

    def _throughout(self, formula: Formula, words: str, *terms: Term) -> Condition:
        everywhere = quantify(True, [self.x], implies(self._closed(), formula))
        return (
            everywhere,
            words + " between {} and {}, ends included",
            (*terms, self.low, self.high),
        )

    def _inside(self, formula: Formula, words: str, *terms: Term) -> Condition:
        x = self.x
        where = both(between(x.term, self.low, self.high, "<"), outside(x.term, self.finite_sets))
        everywhere = quantify(True, [x], implies(where, formula))
        return everywhere, words + " between {} and {}", (*terms, self.low, self.high)

    def _within(self, term: Term) -> Condition:
        within = stays_throughout(term, self.x, self._closed(), self.domains, self.names)
        return within, "{} keeps to one side of each end of a domain", (term,)


def _once(checks: Sequence[Iterator[Condition]]) -> Callable[[], Iterator[Condition]]:
    found: list[Condition] = []

    def conditions() -> Iterator[Condition]:
        found.extend(chain(*checks))
        return iter(found)

    return conditions
