"""Terms in normal form as plain text, for residuals and counterexamples."""

from symgame.proof.arguments.primitives import integrand_at
from symgame.proof.arguments.printing import PLAIN
from symgame.proof.arguments.terms import Atom, Term, variable


def term_text(term: Term) -> str:
    pieces = []
    for monomial, c in sorted(term.parts.items(), key=lambda part: (part[1] < 0, not part[0])):
        powers = {atom: monomial.count(atom) for atom in monomial}
        factors = [_atom_text(atom) + f"^{k}" * (k > 1) for atom, k in powers.items()]
        size = [str(abs(c))] if abs(c) != 1 or not factors else []
        pieces.append(("- " if c < 0 else "+ ") + "*".join([*size, *factors]))
    text = " ".join(pieces) or "+ 0"
    return text[2:] if text[0] == "+" else "-" + text[2:]


def _atom_text(atom: Atom) -> str:
    head, args = atom.head, [term_text(arg) for arg in atom.args]
    if head.template is not None:
        x = "k" if head.kind == "sum" else "x"
        body = term_text(integrand_at(atom, variable(x).term))
        against = f", {head.measure.label}(x)" if head.measure else ""
        return f"{head.kind}({body}, {x}, ..., {args[-1]}{against})"
    if head.kind == "builtin" and args:
        tight = [
            text if arg.atom else f"({text})" for arg, text in zip(atom.args, args, strict=True)
        ]
        forms = {"inverse": f"(1/{tight[0]})", "positive": f"indicator({args[0]} > 0)"}
        return {**forms, "power": "^".join(tight)}.get(head.name, f"{head.name}({args[0]})")
    return PLAIN.application(head.label, args)
