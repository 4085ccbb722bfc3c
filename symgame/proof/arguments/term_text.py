"""Terms in normal form as a person would type them, for residuals and counterexamples."""

import sympy as sp

from symgame.notation.statements import call
from symgame.notation.text import typed_text
from symgame.proof.arguments.convergence import Approach
from symgame.proof.arguments.logic import Names
from symgame.proof.arguments.primitives import families, integrand_at
from symgame.proof.arguments.regularity import directions
from symgame.proof.arguments.terms import Atom, Head, Term, variable


def term_text(term: Term, names: Names) -> str:
    return typed_text(_tree(term, names))


def lacking(atom: Atom, names: Names) -> str:
    """That a function does not have the property that a predicate stands for."""
    level, *along, name = atom.head.name.split(" ")
    function = Head("function", name)
    at = term_text(Atom(function, atom.args).term, names)
    own = names.parameters.get(directions(function)[0], ())
    way = f" in {own[int(along[0].partition('-')[2])]}" if along and own else ""
    return f"{at} is not {level.replace('-', ' ')}{way}"


def _tree(term: Term, names: Names) -> sp.Expr:
    for low, high in (family for family in families(term) if len(family) == 2):
        # Two ends of one antiderivative are written as the integral between them.
        if high.args[-1].constant is not None and low.args[-1].constant is None:
            low, high = high, low
        whole = call(
            "integral",
            *_atom(high, names).operands[:2],
            _tree(low.args[-1], names),
            *_atom(high, names).operands[3:],
        )
        joined = term.with_factors({high: low.term + variable(typed_text(whole)).term})
        term = term if low in joined.factors else joined
    summands = []
    for monomial, c in sorted(term.parts.items(), key=lambda part: (part[1] < 0, not part[0])):
        powers = {_atom(atom, names): monomial.count(atom) for atom in monomial}
        factors = [u if k == 1 else sp.Pow(u, k, evaluate=False) for u, k in powers.items()]
        factors = [sp.Rational(c)] * (c != 1) + factors
        summands.append(sp.Mul(*factors, evaluate=False))
    return sp.Add(*summands, evaluate=False)


def _atom(atom: Atom, names: Names) -> sp.Expr:
    head, args = atom.head, [_tree(arg, names) for arg in atom.args]
    if head.template is not None:
        taken = {x.head.label for x in atom.variables}
        letters = "kjiabcdefgh" if head.kind == "sum" else "xyzuwstabcd"
        x = sp.Symbol(next((letter for letter in letters if letter not in taken), "x_0"))
        body = _tree(integrand_at(atom, variable(x.name).term), names)
        if head.kind == "limit":
            way = Approach.of(atom)
            side = sp.Symbol("right" if way.side > 0 else "left")
            return call(
                "limit", body, x, *([way.side * sp.oo] if way.point is None else [args[-1], side])
            )
        against = [call(head.measure.label, x)] if head.measure else []
        return call(head.kind, body, x, sp.Symbol("..."), args[-1], *against)
    match head.name if head.kind == "builtin" else None:
        case "inverse":
            return sp.Pow(args[0], -1, evaluate=False)
        case "power":
            return sp.Pow(*args, evaluate=False)
        case "positive":
            return call("indicator", sp.Gt(args[0], 0, evaluate=False))
        case "fraction":
            return call("frac", *args)
    return call(_function_name(head, names), *args) if args else sp.Symbol(head.label)


def _function_name(head: Head, names: Names) -> str:
    """A partial derivative is spelled with its parameters, as f_xt."""
    key, places = directions(head)
    own = names.parameters.get(key, ())
    if not places or len(own) - key.endswith("[]") < 2:
        return head.label
    stem = key.removesuffix("[]")
    return f"{stem}_{''.join(own[i] for i in places)}{key.removeprefix(stem)}"
