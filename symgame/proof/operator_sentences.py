"""The steps of calculus in words."""

from collections.abc import Iterator
from typing import Any

import sympy as sp

from symgame.proof.kernel.calculus.integral_rules import joint_body
from symgame.proof.kernel.calculus.sum_rules import KNOWN
from symgame.proof.kernel.conditions import Sign
from symgame.proof.kernel.replay import Checked
from symgame.proof.outline import Part

_OF_LIMITS = {
    "lhopital": "l'Hôpital's rule",
    "series": "series",
    "incomplete_gamma": "the gamma integral",
    "parts": "the laws of limits",
    "compose": "the laws of limits",
    "continuity": "continuity",
}
LIMITS = (*_OF_LIMITS, "squeeze", "both_sides")
_REASONS = {
    "differentiate": "by the rules of differentiation",
    "difference_quotient": "as the limit of the difference quotient",
    "leibniz": "by Leibniz's rule",
    "no_width": "since its limits are equal",
    "euler": "as a gamma or a beta integral",
    "binomial_theorem": "by the binomial theorem",
    "add_up": "term by term",
}
# Each gives a term its value. Their side conditions are checked, but are too many to tell.
VALUING = (*_REASONS, *LIMITS, "antiderivative", "adjoin", "telescope", "known_series")


def operator_sentence(node: Checked) -> tuple[Part, ...] | None:
    goal = node.sequent.goal
    step: list[Any] = [node.step.rule, *node.step.witness]
    match step:
        case name, *_ if name in _REASONS:
            return goal, f", {_REASONS[name]}."
        case name, *_ if name in LIMITS:
            used = set(_methods(node))
            words = [word for word in (*_OF_LIMITS.values(), "squeezing") if word in used]
            *first, last = dict.fromkeys(words or ["its value nearby"])
            return goal, f", by {', '.join(first)}{' and ' * bool(first)}{last}."
        case "antiderivative", t, primitive, _:
            return goal, ", by the antiderivative ", primitive, " in ", t, " and its limits."
        case "adjoin", _, cut:
            return goal, ", in two pieces that meet at ", cut, "."
        case "telescope", k, before, _:
            return goal, ", since its terms are the steps of ", before, " in ", k, "."
        case "known_series", k, which, _, z, _:
            return goal, ", by the known sum of ", KNOWN[which].term(k, z), " over ", k, "."
        case "converges", *_:
            return goal, ", by comparison with a power at each end."
        case "compare", t, terms, g, *_ if isinstance(goal, Sign):
            f = joint_body(goal.expr, t, terms)[0]
            over = "each" if isinstance(terms[0], sp.Sum) else "each inner"
            return "For ", goal, ", compare ", f, " with ", g, f" at {over} ", t, "."
    return None


def _methods(node: Checked) -> Iterator[str]:
    rule, witness = node.step.rule, node.step.witness
    yield (
        "squeezing" if rule == "squeeze" and witness[1] != witness[2] else _OF_LIMITS.get(rule, "")
    )
    for child in node.below:
        yield from _methods(child)
