"""Terms that Z3 cannot see into. A value that it gives one of them is no counterexample."""

from collections.abc import Collection, Sequence

from symgame.proof.arguments.axioms import LONGEST_UNROLLED, is_exact
from symgame.proof.arguments.logic import (
    Formula,
    Names,
    Quantified,
    atoms,
    free_variables,
    has_quantifier,
    mentioned,
)
from symgame.proof.arguments.primitives import closed_form
from symgame.proof.arguments.term_text import term_text
from symgame.proof.arguments.terms import Atom

_KINDS = {"integral": "an integral", "sum": "a sum", "limit": "a limit"}
_ADVICE = {
    "integral": "; name the step, as 'fundamental theorem on F(x)', 'integration by parts on "
    "u(x)*v(x)' or 'change of variable u = x^2', and cite what is known of the integrand",
    "limit": "; show first how its term compares with others, near the point, and cite that",
    "sum": "; try induction",
    "function": "; cite 'd/dx name' to differentiate a fact in x, which also gives first-order"
    " and envelope conditions, or the mean value theorem, or 'convexity of f(x) for x > 0'",
}


def doubt(
    goal: Formula, formulas: Sequence[Formula], cited: Sequence[Formula], names: Names
) -> str | None:
    """Why a solution of the formulas need not break the goal; None if it does."""
    found = _bearing_on(goal, formulas)
    described = {name for f in cited if has_quantifier(f) for name in mentioned(f)}
    # Under a quantifier that is not just a leading "for all", abs and 1/x are opaque too.
    body = goal.body if isinstance(goal, Quantified) and goal.every else goal
    bound = [a for a in atoms(body) if not a.variables <= free_variables(body)]
    loose = [atom for atom in bound if atom.head.kind == "builtin"]
    hidden = [a for a in found if a in loose or _is_opaque(a, found, described)]
    # The advice is about the goal's own terms, and its integrals before its known functions.
    own = atoms(goal)
    hidden.sort(key=lambda atom: (atom not in own, atom.head.kind == "builtin"))
    if not hidden:
        return None
    kind = hidden[0].head.kind
    what = _KINDS.get(kind) or term_text(hidden[0].term, names)
    advice = _ADVICE.get(kind, "") if hidden[0] in own else "; try a smaller step"
    return f"no proof was found, and too little is known of {what} to refute it{advice}"


def _is_opaque(atom: Atom, others: Collection[Atom], described: set[str]) -> bool:
    head = atom.head
    if head.kind == "builtin":
        return not is_exact(atom)
    if head.kind == "function":
        name, prime, _ = head.name.partition("'")
        return bool(prime) and name in described
    if head.kind == "limit":
        return True
    if head.template is None or closed_form(atom) is not None:
        return False
    # A short sum is written out.
    family = (a for a in others if (a.head, a.args[:-1]) == (head, atom.args[:-1]))
    gaps = ((a.args[-1] - atom.args[-1]).constant for a in family)
    return head.kind == "integral" or any(k is None or abs(int(k)) > LONGEST_UNROLLED for k in gaps)


def _bearing_on(goal: Formula, formulas: Sequence[Formula]) -> dict[Atom, None]:
    """The atoms of the goal, and of the formulas that share one with it or with one another."""
    left = [atoms(formula) for formula in formulas]
    found = atoms(goal) or atoms(*formulas)
    while near := [some for some in left if not found.keys().isdisjoint(some)]:
        left = [some for some in left if found.keys().isdisjoint(some)]
        for some in near:
            found.update(some)
    return found
