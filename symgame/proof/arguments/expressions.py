"""From a typed expression to a term, and to what must hold for it to have a value."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import sympy as sp

from symgame.errors import InputError
from symgame.notation.decimals import LongDecimal
from symgame.notation.names import quoted, suggestion
from symgame.notation.parser.callable_functions import RESPELLED
from symgame.notation.statements import Call
from symgame.proof.arguments import domain_ends as ends
from symgame.proof.arguments import logic, primitives
from symgame.proof.arguments.elementary import KNOWN
from symgame.proof.arguments.logic import TRUE, Formula, Names, both, compare, either, implies
from symgame.proof.arguments.regularity import (
    Level,
    derivative,
    is_bare,
    jointly_regular,
    measures,
    regular,
)
from symgame.proof.arguments.terms import (
    ONE,
    ZERO,
    Atom,
    Term,
    builtin,
    number,
    product,
    total,
    variable,
)
from symgame.proof.arguments.vocabulary import Arbitrary, Defined, Need, Vocabulary

_FORMS = {
    "diff": ((2,), "diff(f(x)^2, x)"),
    "indicator": ((1,), "indicator(a < x <= b)"),
    "integral": ((4, 5), "integral(f(x), x, a, b), or integral(f(x), x, a, b, G(x)) against dG"),
    "sum": ((4,), "sum(a[k], k, 1, n)"),
}


class Expression:
    """Reads expressions in one vocabulary. ``needs`` gathers their conditions, innermost first."""

    def __init__(self, words: Vocabulary, names: Names, seen: set[tuple[str, Term]]) -> None:
        self.words = words
        self.names = names
        # Each variable met, with what it stood for.
        self.seen = seen
        self.needs: list[Need] = []
        self.sums: list[primitives.TypedSum] = []

    def term(self, source: Any) -> Term:
        if isinstance(source, sp.Symbol):
            return self._symbol(source.name)
        if isinstance(source, Call):
            return self._call(source)
        if isinstance(source, sp.Rational):
            return number(Fraction(source.p, source.q))
        if isinstance(source, LongDecimal):
            return self.term(source.value)
        if source in (sp.pi, RESPELLED["pi"], sp.E):
            return builtin("exp", ONE) if source is sp.E else builtin("pi")
        if isinstance(source, sp.Add | sp.Mul):
            return (total if source.is_Add else product)([self.term(arg) for arg in source.args])
        if isinstance(source, sp.Piecewise):
            return self._pieces(source)
        if source in (sp.oo, -sp.oo):
            raise InputError("infinity is not a number: integrals and sums need finite limits")
        if not isinstance(source, sp.Expr):
            raise InputError(f"expected a number, not {quoted(source)}")
        if type(source).__name__ not in KNOWN:
            known = ", ".join(name.lower() for name in KNOWN)
            raise InputError(
                f"a proof cannot use {type(source).__name__} as a number; it has {known}. Declare "
                "any other function with function(), under a name of your own"
            )
        value, condition = KNOWN[type(source).__name__](*map(self.term, source.args))
        self._need(condition, "{} has a value", source, value)
        return value

    def definition(self, parameters: Sequence[str], indices: int, body: sp.Expr) -> Defined:
        atoms = tuple(self.names.fresh(name, i < indices) for i, name in enumerate(parameters))
        inner = self._inside(*atoms)
        inner.seen = set()
        value = inner.term(body)
        mentions = {k: t for k, t in inner.seen if self._meaning(k) == t}
        self.seen.update(mentions.items())
        return Defined(atoms, value, tuple(inner.needs), indices, mentions)

    def function(self, source: Call) -> tuple[Defined, dict[Atom, Term]]:
        """The function called, with its primes taken, and the values of its parameters."""
        key = source.key.rstrip("'")
        if key not in self.words.functions:
            near = suggestion(key, self.words.functions)
            raise InputError(f"declare {key} with function() or define() before using it.{near}")
        meaning = self.words.functions[key]
        if len(source.operands) != meaning.arity:
            raise InputError(f"{key} takes {meaning.arity} argument(s), counting any index")
        if isinstance(meaning, Arbitrary):
            at = [self.names.fresh("x", i < meaning.head.indices) for i in range(meaning.arity)]
            body = Atom(meaning.head, tuple(x.term for x in at)).term
            meaning = Defined(tuple(at), body, indices=meaning.head.indices)
        for _ in range(len(source.key) - len(key)):
            slope, needs = self._derivative(meaning, meaning.parameters[-1], source)
            meaning = replace(meaning, body=slope, needs=(*meaning.needs, *needs))
        args = [self.term(arg) for arg in source.operands]
        if not all(arg.is_integer for arg in args[: meaning.indices]):
            raise InputError(
                f"the index of {key} must be an integer: give its variables a range such as 0..n"
            )
        return meaning, dict(zip(meaning.parameters, args, strict=True))

    def smoothness(self, meaning: Defined, xs: Sequence[Atom], level: Level, source: Call) -> Need:
        """What the chain rule needs, for the function that ``source`` calls or differentiates."""
        term, domains, fitting = meaning.body, self.words.domains, self.words.fitting
        if any(x.head.integer for x in xs):
            raise InputError(f"nothing is {level} in an integer, as {xs[0].head.label} is here")
        if level == "differentiable":
            # What cancels must have a value nearby all the same.
            known = [need.formula for need in meaning.needs]
            lost = _cancelled(meaning.needs, term)
            term = total([term, *(u for u in lost if jointly_regular(u, xs, level) not in known)])
        bare = is_bare(term, xs, level)
        if fitting is None:
            inside = TRUE if bare else both(*(ends.stays_on_a_side(term, x, domains) for x in xs))
        else:
            # The result takes its function to be smooth on both sides, but for its own ends.
            inside = both(*(ends.stays_on_both_sides(term, x, domains) for x in xs))
            if domain := fitting.get(source.key.rstrip("'")):
                inside = either(inside, domain.contains([x.term for x in meaning.parameters]))
        formula = both(jointly_regular(term, xs, level), inside)
        return Need(formula, "{} exists", source, necessary=bare and inside == TRUE)

    def unfold(self, name: str, meaning: Defined, values: dict[Atom, Term]) -> Term:
        for other, value in meaning.mentions.items():
            if self._meaning(other) != value:
                raise InputError(
                    f"{name} was defined with another {other} than the one here: "
                    f"make {other} a parameter of {name}"
                )
        self.seen.update(meaning.mentions.items())
        for need in meaning.needs:
            self._keep(need.at(values))
        return meaning.body.substitute(values)

    def _meaning(self, name: str) -> Term:
        return self.words.variables.get(name) or variable(name).term

    def _need(self, formula: Formula, words: str, source: sp.Expr, value: Term) -> None:
        self._keep(Need(formula, words, source, terms=(value,)))

    def _derivative(self, meaning: Defined, x: Atom, source: Call) -> tuple[Term, list[Need]]:
        smooth = self.smoothness(meaning, [x], "differentiable", source)
        room = ends.has_room(meaning.body, x, self.words.domains)
        slope = derivative(meaning.body, x)
        wide = Need(room, "{} is taken in a domain of more than one point", source, tacit=True)
        return slope, [replace(smooth, terms=(slope,)), wide]

    def _keep(self, need: Need) -> None:
        if need.formula != TRUE:
            self.needs.append(need)

    def _inside(self, *bound: Atom) -> "Expression":
        words = self.words
        for x in bound:
            words = words.bind(x.head.label, x.term)
        return Expression(words, self.names, self.seen)

    def _symbol(self, name: str) -> Term:
        if name in self.words.constants:
            return self.unfold(name, self.words.constants[name], {})
        if self.words.borrowed and name not in self.words.variables:
            raise InputError(f"the result speaks of {name}, which only its own proof knows")
        value = self._meaning(name)
        self.seen.add((name, value))
        return value

    def _call(self, source: Call) -> Term:
        key, args = source.key, source.operands
        if key not in _FORMS:
            return self.unfold(key, *self.function(source))
        counts, example = _FORMS[key]
        if len(args) not in counts or (args[1:] and not isinstance(args[1], sp.Symbol)):
            raise InputError(f"{key} is written as in {example}")
        if key == "indicator":
            return self._indicator(args[0])
        return self._diff(source) if key == "diff" else self._accumulate(source)

    def _diff(self, source: Call) -> Term:
        body, symbol = source.operands
        x = self.term(symbol).atom
        others = [t for name, t in self.words.variables.items() if name != symbol.name]
        others += [f.body for f in self.words.functions.values() if isinstance(f, Defined)]
        tangled = self.words.borrowed and any(x in term.variables for term in others)
        if x is None or x.head.kind != "variable" or tangled or symbol.name in self.words.constants:
            raise InputError(f"cannot differentiate in {symbol}, which is not a free variable here")
        before, value = len(self.needs), self.term(body)
        # Under a new name, the variable moves while a domain that mentions it does not.
        y = self.names.like(x)
        inner = tuple(need.at({x: y.term}) for need in self.needs[before:])
        moved = Defined((y,), value.substitute({x: y.term}), inner)
        for need in self._derivative(moved, y, source)[1]:
            self._keep(need.at({y: x.term}))
        return derivative(value, x)

    def _accumulate(self, source: Call) -> Term:
        body, symbol, start, end, *against = source.operands
        low, high = self.term(start), self.term(end)
        x = self.names.fresh(symbol.name, source.key == "sum")
        inner = self._inside(x)
        value = inner.term(body)
        inside = both(compare(low, "<=", x.term), compare(x.term, "<=", high))
        crossing: list[Need] = []
        if source.key == "sum":
            if not (low.is_integer and high.is_integer):
                raise InputError("a sum needs integer limits: give them ranges, as let('n in 0..')")
            forwards = compare(low, "<=", high + ONE)
            self._keep(Need(forwards, "{} does not run backwards", source, necessary=False))
            result = primitives.finite_sum(value, x, low, high)
            self.sums.append(primitives.TypedSum(result, value, x, low, high))
        else:
            inside = either(inside, both(compare(high, "<=", x.term), compare(x.term, "<=", low)))
            weight = inner.term(against[0]) if against else x.term
            for part in value, weight:
                within = ends.stays_throughout(part, x, inside, self.words.domains, self.names)
                if within != TRUE:
                    # A weight that is not read as a measure is read by its derivative.
                    crossing.append(
                        Need(
                            within,
                            "{} exists",
                            source,
                            part is value or is_bare(part, [x], "continuous"),
                        )
                    )
            G, measure = weight.atom, None
            if G is not None and G.head.kind == "function" and G.args == (x.term,):
                measure = G.head
            else:
                density = derivative(weight, x)
                smooth = regular(weight, x, "differentiable"), regular(density, x, "integrable")
                inner._keep(Need(both(*smooth), "", source, necessary=False))
                value = value * density
            bounded = both(regular(value, x, "integrable"), measures(measure, x.term))
            inner._keep(Need(bounded, "", source))
            result = primitives.integral(value, x, low, high, measure)
        lost = _cancelled(inner.needs, value)
        if source.key == "sum":
            terms = (result, *(primitives.finite_sum(u, x, low, high) for u in lost))
        else:
            terms = (result, *(primitives.integral(u, x, low, high, None) for u in lost))
        for necessary in True, False:
            wanted = both(*(need.formula for need in inner.needs if need.necessary == necessary))
            throughout = logic.quantify(True, [x], implies(inside, wanted))
            self._keep(Need(throughout, "{} exists", source, necessary, terms=terms))
        self.needs += crossing
        return result

    def _indicator(self, condition: Any) -> Term:
        if condition is sp.true or condition is sp.false:
            return ONE if condition else ZERO
        if isinstance(condition, sp.And):
            return product([self._indicator(part) for part in condition.args])
        if isinstance(condition, sp.Or | sp.Not):
            neither = product([ONE - self._indicator(part) for part in condition.args])
            return ONE - neither if isinstance(condition, sp.Or) else neither
        if not isinstance(condition, sp.Rel):
            raise InputError(f"expected a comparison, not {quoted(condition)}")
        gap = self.term(condition.lhs) - self.term(condition.rhs)
        above, below = builtin("positive", gap), builtin("positive", -gap)
        values = {">": above, "<": below, "!=": above + below}
        opposite = {"<=": ">", ">=": "<", "==": "!="}.get(condition.rel_op)
        return ONE - values[opposite] if opposite else values[condition.rel_op]

    def _pieces(self, source: sp.Piecewise) -> Term:
        result, left = ZERO, ONE
        for body, condition in source.args:
            chosen, inner = left * self._indicator(condition), self._inside()
            result, left = result + chosen * inner.term(body), left - chosen
            for need in inner.needs:
                self._keep(replace(need, formula=either(logic.sign(chosen, "="), need.formula)))
        self._need(logic.sign(left, "="), "{} has a value", source, left)
        return result


def _cancelled(needs: Sequence[Need], value: Term) -> list[Term]:
    """The parts that may lack a value, and that are no longer seen in the term."""
    parts = (atom for need in needs for term in need.terms for atom in term.factors)
    return [atom.term for atom in dict.fromkeys(parts) if atom not in value.atoms]
