"""Which theorems of integration may rid a goal of its integrals. Nothing here is trusted."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations, permutations

from symgame.proof.arguments.integral_theorems import (
    BY_PARTS,
    FUNDAMENTAL,
    SUBSTITUTION,
    Identity,
    Span,
)
from symgame.proof.arguments.known_equations import Equations, look_alike
from symgame.proof.arguments.primitives import (
    antiderivative,
    closed_form,
    families,
    integrand_at,
    separate,
)
from symgame.proof.arguments.regularity import derivative
from symgame.proof.arguments.terms import ONE, ZERO, Atom, Head, Term, apply, builtin

_INVERSE, _POWER = Head("builtin", "inverse"), Head("builtin", "power")
_PRIMITIVES = {"inverse": "log", "sin": "cos", "cos": "sin"}
_MOST_STEPS = 3
_WIDTH = 4


@dataclass(frozen=True)
class Rewriting:
    """``term`` is ``scale`` times the goal's term, less multiples of the identities' zeros.

    It is ``doubtful`` if it takes a term to be an antiderivative that does not look like one.
    """

    term: Term
    identities: tuple[Identity, ...] = ()
    scale: Term = ONE
    doubtful: bool = False

    @property
    def theorems(self) -> list[str]:
        return list(dict.fromkeys(filter(None, (step.theorem for step in self.identities))))

    @property
    def integrated(self) -> set[str]:
        return set().union(*(_integrated(step.zero) for step in self.identities))

    def without(self, atom: Atom, identity: Identity) -> "Rewriting":
        """With the multiple of the identity that cancels the atom."""
        ours, theirs = self.term.cofactor(atom), identity.zero.cofactor(atom)
        if ZERO in (ours, theirs):
            return self
        scale, multiple = ONE, _quotient(ours, theirs)
        if multiple is None:
            way = 1 if min(theirs.parts.items())[1] > 0 else -1
            scale, multiple = theirs.scaled(way), ours.scaled(way)
        term = scale * self.term - multiple * identity.zero
        return Rewriting(term, (*self.identities, identity), scale * self.scale, self.doubtful)


@dataclass(frozen=True)
class _Piece:
    """One integral of a monomial. ``top`` is its antiderivative at the span's high end."""

    top: Atom
    span: Span
    integrand: Term
    factor: Term

    @property
    def measure(self) -> Head | None:
        return self.top.head.measure


@dataclass(frozen=True)
class Guesser:
    """``hints`` are terms in x that the step names; ``harmless`` integrals need not go."""

    x: Atom
    span: Callable[[Atom, Term, Term], Span]
    equations: Equations
    hints: Sequence[Term] = ()
    harmless: frozenset[Head] = frozenset()

    def rewritings(self, term: Term) -> list[Rewriting]:
        """Those that leave fewer integrals, or integrals of one kind; the most promising first."""
        level, guesses = [Rewriting(term)], list[Rewriting]()
        found: dict[Term, Rewriting] = {}
        for _ in range(_MOST_STEPS):
            new = (self._tidied(r) for state in level for r in self._moves(state))
            fresh = {r.term: r for r in reversed(list(new)) if r.term not in found}
            found.update(fresh)
            guesses += (r for state in level for r in self._antiderivatives(state))
            level = sorted(fresh.values(), key=self._rank)[:_WIDTH]
            if any(self._rank(r)[1] == 0 for r in level):
                break
        start = self._rank(Rewriting(term))[1:4]
        better = [r for r in (*found.values(), *guesses) if self._rank(r)[1:4] < start]
        return sorted(better, key=self._rank)

    def _rank(self, state: Rewriting) -> tuple[bool, int, int, int, int]:
        found = [f[0].head for f in families(state.term) if closed_form(f[0]) is None]
        left = [head for head in found if head not in self.harmless]
        kinds = len({head.measure for head in left})
        return state.doubtful, kinds, len(left), len(found), len(state.identities)

    def _pieces(self, term: Term) -> list[_Piece]:
        found = []
        for family in families(term):
            ends = list(combinations(family, 2))
            balanced = [(a, b) for a, b in ends if term.cofactor(a) == -term.cofactor(b)]
            for a, b in (balanced or ends)[:2]:
                if (a.args[-1] - b.args[-1]).constant is None:
                    rising = min(term.cofactor(b).parts.items())[1] > 0
                else:
                    rising = ((b.args[-1] - a.args[-1]).constant or 0) > 0
                low, top = (a, b) if rising else (b, a)
                span = self.span(self.x, low.args[-1], top.args[-1])
                found.append(_Piece(top, span, integrand_at(top, self.x.term), term.cofactor(top)))
        return found

    def _moves(self, state: Rewriting) -> Iterator[Rewriting]:
        pieces, x = self._pieces(state.term), self.x
        for G in dict.fromkeys(piece.measure for piece in pieces if piece.measure):
            slope, plain = self._slope(apply(G, x.term)), state
            for piece in (piece for piece in pieces if piece.measure == G):
                plain = plain.without(piece.top, piece.span.density(piece.integrand, G, slope))
            yield plain
        present = _integrated(state.term).union(
            *(_integrated(Atom(head).term) for head in self.harmless)
        )
        present |= self.equations.functions
        wanted = {name[:k] for name in present for k in range(len(name) + 1)}
        measures = {head.measure for head in (*self.harmless, *(p.top.head for p in pieces))}
        inside = dict.fromkeys(a for piece in pieces for a in self._moving(piece.integrand))
        for piece in (piece for piece in pieces if closed_form(piece.top) is None):
            identities = [
                *self._by_parts(piece, list(inside), measures),
                *self._exchanges(piece, pieces),
            ]
            if (known := self.equations.unfolded(piece.integrand, x)) != piece.integrand:
                identities.append(piece.span.same(piece.integrand, known, piece.measure))
            # A derivative that the goal does not hold could never cancel.
            useful = (i for i in identities if i.theorem == "" or _integrated(i.zero) <= wanted)
            yield from (state.without(piece.top, identity) for identity in useful)

    def _moving(self, term: Term) -> list[Atom]:
        return [atom for atom in term.atoms if self.x in atom.variables]

    def _slope(self, term: Term) -> Term:
        return self.equations.renamed(derivative(term, self.x), self.x)

    def _by_parts(
        self, piece: _Piece, inside: list[Atom], measures: set[Head | None]
    ) -> Iterator[Identity]:
        x, wholes = self.x, list(self.hints)
        if piece.measure:
            wholes.append(piece.integrand * apply(piece.measure, x.term))
        else:
            known = [f.term for f in (x, *inside)] + self.equations.with_slopes(x)
            for primitive in dict.fromkeys([*filter(None, map(_lowered, inside)), *known]):
                for monomial in self._slope(primitive).parts:
                    step = Term({tuple(a for a in monomial if x in a.variables): 1})
                    if (rest := _quotient(piece.integrand, step)) is not None:
                        wholes.append(primitive * rest)
        for whole in dict.fromkeys(wholes):
            factors = [f for f in whole.factors if x in f.variables]
            theorem = BY_PARTS if factors[1:] else FUNDAMENTAL
            others = (f.head for f in factors if f.head in measures)
            for measure in dict.fromkeys([piece.measure, *others]):
                smooth = [f for f in factors if not self._accumulates(f, measure)]
                yield piece.span.by_parts(whole, {f: self._slope(f.term) for f in smooth}, theorem)

    def _accumulates(self, f: Atom, measure: Head | None) -> bool:
        fixed = all(self.x not in arg.variables for arg in f.args[:-1])
        return (
            (f.head.kind == "integral" or f.head == measure) and f.args[-1].atom == self.x and fixed
        )

    def _exchanges(self, piece: _Piece, pieces: list[_Piece]) -> Iterator[Identity]:
        """Pair it with the piece that has the other end of the inner integral."""
        x, span = self.x, piece.span
        for other in pieces:
            for top, bottom in (
                (a, b) for a in piece.integrand.factors for b in other.integrand.factors
            ):
                alike = top.head == bottom.head and top.args[:-1] == bottom.args[:-1]
                if top == bottom or not alike or top.head.kind != "integral":
                    continue
                low, high = bottom.args[-1], top.args[-1]
                triangle = high.atom == x and low in (span.low, span.high)
                if triangle or x not in low.variables | high.variables:
                    y = span.names.fresh("y")
                    f = piece.integrand.cofactor(top) * integrand_at(top, y.term)
                    yield span.exchange(
                        f, self.span(y, low, high), (piece.measure, top.head.measure)
                    )

    def _antiderivatives(self, state: Rewriting) -> Iterator[Rewriting]:
        """Take all that is integrated over one range to be the slope of the goal's other terms."""
        groups: dict[frozenset[Term], tuple[Span, Term]] = {}
        for piece in (piece for piece in self._pieces(state.term) if piece.measure is None):
            key = frozenset([piece.span.low, piece.span.high])
            span, whole = groups.get(key, (piece.span, ZERO))
            way = 1 if span.low == piece.span.low else -1
            groups[key] = span, whole + (piece.factor * piece.integrand).scaled(way)

        def taken(span: Span, whole: Term, primitive: Term, theorem: str) -> Iterator[Rewriting]:
            fits = look_alike(self._slope(primitive), self.equations.renamed(whole, self.x))
            # The facts may make it so, if the step or its other terms propose it.
            proposed = self.hints or (theorem == FUNDAMENTAL and not state.identities)
            if fits or (proposed and self.x in primitive.variables):
                identity = span.fundamental(primitive, whole, theorem)
                steps = (*state.identities, identity)
                yield Rewriting(state.term + identity.zero, steps, state.scale, not fits)

        for span, whole in groups.values():
            rest = state.term - span.integral(whole)
            for primitive in (*self.hints, *(-u for u in self.hints), *_from_ends(rest, span)):
                yield from taken(span, whole, primitive, FUNDAMENTAL)
        pairs = list(permutations(groups.values(), 2))
        for span, whole in groups.values():
            # Two integrals over one range, as when it is turned round.
            parts = [inner * outer for inner, outer in separate(whole, self.x).items()]
            pairs += [((span, whole - f), (span, f)) for f in parts[: 2 * (len(parts) == 2)]]
        for (span, whole), (other, f) in pairs:
            inner = [u for a in self._moving(whole) for u in (*a.args[-1:], a.term)]
            for u in self.hints or dict.fromkeys([*inner, *_lines(span, other)]):
                for way in (-1, 1) if self.x in u.variables else ():
                    primitive = antiderivative(f, self.x, u, None).scaled(way)
                    yield from taken(span, whole, primitive, SUBSTITUTION)

    def _tidied(self, state: Rewriting) -> Rewriting:
        """With u/u cancelled, and u*u^k joined, under each integral."""
        for piece in self._pieces(state.term):
            short = piece.integrand
            for inverse in (a for a in short.factors if a.head == _INVERSE and a.args[0].atom):
                while shorter := _quotient(short, inverse.term * inverse.args[0]):
                    short = shorter
            for power in (a for a in short.factors if a.head == _POWER and a.args[0].atom):
                if rest := _quotient(short, power.term * power.args[0]):
                    short = rest * builtin("power", power.args[0], power.args[1] + ONE)
            if short != piece.integrand:
                state = state.without(
                    piece.top, piece.span.same(piece.integrand, short, piece.measure)
                )
        return state


def _quotient(top: Term, bottom: Term) -> Term | None:
    """The quotient, if it is a number or the divisor is a monomial that goes into every term."""
    monomial, c = min(bottom.parts.items())
    if len(bottom.parts) > 1:
        ratio = Fraction(top.parts.get(monomial, 0)) / c
        return ONE.scaled(ratio) if bottom.scaled(ratio) == top else None
    needed = Counter(monomial)
    if not all(needed <= Counter(m) for m in top.parts):
        return None
    left = {tuple(sorted((Counter(m) - needed).elements())): k for m, k in top.parts.items()}
    return Term(left).scaled(1 / Fraction(c))


def _lowered(atom: Atom) -> Term | None:
    """Something whose derivative has this atom as a factor."""
    head = atom.head
    if head.kind == "function" and "'" in head.name:
        return apply(replace(head, name=head.name.rpartition("'")[0]), *atom.args)
    if head == _POWER:
        return builtin("power", atom.args[0], atom.args[1] + ONE)
    if head.kind == "builtin" and head.name in _PRIMITIVES:
        return builtin(_PRIMITIVES[head.name], *atom.args)
    return None


def _from_ends(rest: Term, span: Span) -> Iterator[Term]:
    """What the goal subtracts from an integral, with x in place of one end."""
    for end, way in (span.high, -1), (span.low, 1):
        if end.atom is not None:
            yield rest.replace({end.atom: span.x.term}).scaled(way)
        else:
            at_end = (f for f in rest.atoms if f.head.kind == "function" and f.args[-1] == end)
            yield rest.replace(
                {f: apply(f.head, *f.args[:-1], span.x.term) for f in at_end}
            ).scaled(way)


def _lines(span: Span, other: Span) -> Iterator[Term]:
    """The two linear maps from one range onto the other."""
    for start, stop in (other.low, other.high), (other.high, other.low):
        width = span.high - span.low
        ratio = _quotient(stop - start, width) or (stop - start) * builtin("inverse", width)
        yield start + (span.x.term - span.low) * ratio


def _integrated(term: Term) -> set[str]:
    """The functions under a term's integrals, and those of their dG."""
    found = set()
    for head in (atom.head for atom in term.atoms if atom.head.template is not None):
        assert head.template is not None
        found |= {a.head.name for a in head.template.atoms if a.head.kind == "function"}
        found |= _integrated(head.template) | ({head.measure.name} if head.measure else set())
    return found
