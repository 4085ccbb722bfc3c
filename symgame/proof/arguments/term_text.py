"""Terms in normal form as the trees that a person would type, for residuals and counterexamples."""

import sympy as sp

from symgame.notation.statements import call
from symgame.notation.text import typed_text
from symgame.proof.arguments.primitives import integrand_at
from symgame.proof.arguments.terms import Atom, Term, variable


def term_text(term: Term) -> str:
    return typed_text(_tree(term))


def _tree(term: Term) -> sp.Expr:
    summands = []
    for monomial, c in sorted(term.parts.items(), key=lambda part: (part[1] < 0, not part[0])):
        powers = {_atom(atom): monomial.count(atom) for atom in monomial}
        factors = [u if k == 1 else sp.Pow(u, k, evaluate=False) for u, k in powers.items()]
        summands.append(sp.Mul(sp.Rational(c), *factors, evaluate=False))
    return sp.Add(*summands, evaluate=False)


def _atom(atom: Atom) -> sp.Expr:
    head, args = atom.head, list(map(_tree, atom.args))
    if head.template is not None:
        x = sp.Symbol("k" if head.kind == "sum" else "x")
        body = _tree(integrand_at(atom, variable(x.name).term))
        against = [call(head.measure.label, x)] if head.measure else []
        return call(head.kind, body, x, sp.Symbol("..."), args[-1], *against)
    match head.name if head.kind == "builtin" else None:
        case "inverse":
            return sp.Pow(args[0], -1, evaluate=False)
        case "power":
            return sp.Pow(*args, evaluate=False)
        case "positive":
            return call("indicator", sp.Gt(args[0], 0, evaluate=False))
    return call(head.label, *args) if args else sp.Symbol(head.label)
