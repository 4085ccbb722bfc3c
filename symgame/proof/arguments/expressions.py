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
from symgame.notation.statements import Call, call
from symgame.proof.arguments import domain_ends as ends
from symgame.proof.arguments import logic
from symgame.proof.arguments.elementary import KNOWN
from symgame.proof.arguments.logic import TRUE, Formula, both, either
from symgame.proof.arguments.regularity import (
    Level,
    derivative,
    is_bare,
    jointly_regular,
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
from symgame.proof.arguments.typed_operators import Operators, cancelled
from symgame.proof.arguments.vocabulary import Arbitrary, Defined, Need

_HIGHEST_ORDER = 10
_FORMS = {
    "diff": ((2,), "diff(f(x)^2, x), diff(f(x), x, 2) or diff(f(x, y), x, y)"),
    "indicator": ((1,), "indicator(a < x <= b)"),
    "integral": ((4, 5), "integral(f(x), x, a, b), or integral(f(x), x, a, b, G(x)) against dG"),
    "limit": ((3, 4), "limit(f(x), x, oo), or limit(f(x), x, 0, right) from one side"),
    "sum": ((4,), "sum(a[k], k, 1, n)"),
}


class Expression(Operators):
    """Reads whole expressions."""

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
            raise InputError("infinity is not a number: it can only end an integral, sum or limit")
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
        """The function called, with its derivatives taken, and the values of its parameters."""
        if source.key == "diff":
            # Only a declaration makes this: a function at its parameters, differentiated in one.
            inner, x = source.operands
            whole, values = self.function(inner)
            place = _called(inner).operands.index(x)
            return self._partial(whole, place, source), values
        key = source.key.rstrip("'")
        primes = (-1,) * (len(source.key) - len(key))
        key, places = self.words.partials.get(key, (key, ()))
        meaning, offer = self.words.functions.get(key), self.words.offer
        if meaning is None and offer and key in offer.names and not self.words.borrowed:
            meaning = offer.meaning(key)
        operands = source.operands
        if offer and key in offer.read and isinstance(meaning, Defined):
            operands = offer.arguments(key, operands)
        if meaning is None:
            near = suggestion(key, self.words.functions)
            raise InputError(f"declare {key} with function() or define() before using it.{near}")
        if len(operands) != meaning.arity:
            raise InputError(f"{key} takes {meaning.arity} argument(s), counting any index")
        if isinstance(meaning, Arbitrary):
            at = [self.names.fresh("x", i < meaning.head.indices) for i in range(meaning.arity)]
            body = Atom(meaning.head, tuple(x.term for x in at)).term
            meaning = Defined(tuple(at), body, indices=meaning.head.indices)
        for place in (*places, *primes):
            meaning = self._partial(meaning, place, source)
        args = [self.term(arg) for arg in operands]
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
            lost = cancelled(meaning.needs, term)
            term = total([term, *(u for u in lost if jointly_regular(u, xs, level) not in known)])
        bare = is_bare(term, xs, level)
        if fitting is None:
            inside = TRUE if bare else both(*(ends.stays_on_a_side(term, x, domains) for x in xs))
        else:
            # The result takes its function to be smooth on both sides, but for its own ends.
            inside = both(*(ends.stays_on_both_sides(term, x, domains) for x in xs))
            key = _called(source).key.rstrip("'")
            if domain := fitting.get(self.words.partials.get(key, (key,))[0]):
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

    def _partial(self, meaning: Defined, place: int, source: Call) -> Defined:
        slope, needs = self._derivative(meaning, meaning.parameters[place], source)
        return replace(meaning, body=slope, needs=(*meaning.needs, *needs))

    def _derivative(self, meaning: Defined, x: Atom, source: Call) -> tuple[Term, list[Need]]:
        smooth = self.smoothness(meaning, [x], "differentiable", source)
        room = ends.has_room(meaning.body, x, self.words.domains)
        slope = derivative(meaning.body, x)
        wide = Need(room, "{} is taken in a domain of more than one point", source, tacit=True)
        return slope, [replace(smooth, terms=(slope,)), wide]

    def _symbol(self, name: str) -> Term:
        if name in self.words.constants:
            return self.unfold(name, self.words.constants[name], {})
        if self.words.offer and self.words.is_offered(name):
            return self.term(call(name, *self.words.offer.parameters(name)))
        if self.words.borrowed and name not in self.words.variables:
            raise InputError(f"the result speaks of {name}, which only its own proof knows")
        value = self._meaning(name)
        self.seen.add((name, value))
        return value

    def _call(self, source: Call) -> Term:
        key, args = source.key, source.operands
        if key not in _FORMS:
            return self.unfold(key, *self.function(source))
        if key == "diff" and args[2:]:
            return self.term(_one_at_a_time(*args))
        counts, example = _FORMS[key]
        if len(args) not in counts or (args[1:] and not isinstance(args[1], sp.Symbol)):
            raise InputError(f"{key} is written as in {example}")
        if key == "indicator":
            return self._indicator(args[0])
        read = {"diff": self._diff, "integral": self._integral, "limit": self._limit}
        return read.get(key, self._sum)(source)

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
        # The parameters of what is moved are not those of any function that it calls.
        for need in self._derivative(moved, y, call("diff", symbol, symbol))[1]:
            self._keep(replace(need.at({y: x.term}), source=source))
        return derivative(value, x)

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


def _called(source: Call) -> Call:
    """The call of a function, under any derivatives of it."""
    inner = source.operands[0] if source.key == "diff" else source
    return _called(inner) if inner is not source and isinstance(inner, Call) else source


def _one_at_a_time(body: sp.Expr, *steps: sp.Expr) -> sp.Expr:
    """``diff(f, x, 2)`` and ``diff(f, x, y)`` as derivatives of derivatives."""
    for before, step in zip((None, *steps), steps, strict=False):
        if isinstance(before, sp.Symbol) and step.is_Integer and 1 <= step <= _HIGHEST_ORDER:
            for _ in range(int(step) - 1):
                body = call("diff", body, before)
        elif isinstance(step, sp.Symbol) and (before is None or body.has(step)):
            body = call("diff", body, step)
        else:
            raise InputError(f"diff is written as in {_FORMS['diff'][1]}")
    return body
