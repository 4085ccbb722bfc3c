"""What a reader of the best prices is told about them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from symgame.analysis.equilibrium import Equilibrium
from symgame.errors import NoAnswerError
from symgame.notation.digits import Digits
from symgame.pricing.ascent import Ascent
from symgame.pricing.constraints import Condition
from symgame.pricing.grid import EDGE
from symgame.pricing.refinement import Optimum
from symgame.pricing.terms import Terms
from symgame.proof.verdict import Verdict


def describe(found: Equilibrium, ascent: Ascent, optimum: Optimum) -> Equilibrium:
    """Add the method, the binding constraints and the notes to the equilibrium at the optimum."""
    sign = ascent.floats.terms.sign
    ordered = sorted(optimum.binding, key=lambda pair: (pair[0].kind, pair[0].queue))
    binding = [_name(condition, sign, at) for condition, at in ordered]
    if optimum.empties_top:
        binding.append(f"A3.occupied: queue {len(optimum.prices)}")
    uniqueness = found.uniqueness
    on_boundary = bool(ascent.limits) and ("A2" in optimum.kinds or optimum.empties_top)
    if on_boundary:
        # Rounding puts the prices on either side of the boundary, and must not decide this.
        reason = "The prices lie on the boundary of A2 and A3, whose inequalities are strict."
        broken = {name.partition(":")[0]: "refuted" for name in binding if name.startswith("A")}
        evidence = {**uniqueness.evidence, **broken}
        uniqueness = Verdict("refuted", uniqueness.claim, reason, evidence=evidence)
    return replace(
        found,
        binding=tuple(binding),
        uniqueness=uniqueness,
        method=(
            f"dynamic program on {len(ascent.grid)} thresholds, then Newton's method on the"
            " first-order conditions"
        ),
        notes=(*_notes(found, ascent, optimum, on_boundary), *found.notes),
    )


def _name(condition: Condition, sign: int, at: Any) -> str:
    queue = condition.queue
    if condition.kind == "deviation":
        move = f"queue {queue} to {condition.other}"
        return f"no deviation: type {Digits(sign * at, 6)} from {move}"
    if condition.kind == "slope":
        return f"no deviation: types beside v_{queue}"
    if condition.kind == "existence":
        return f"existence: longest wait in queue {queue}"
    return f"{condition.kind}: P_{queue} - P_{queue - 1}"


def _notes(found: Equilibrium, ascent: Ascent, optimum: Optimum, binds: bool) -> Iterator[str]:
    among = "that meet A2 and A3" if ascent.limits else "with an interval equilibrium"
    yield (
        f"These are the best prices {among}. That no other local maximum is higher rests on a"
        " grid search, and is not proved."
    )
    if not ascent.limits:
        yield (
            "These prices happen to meet A1 to A3, but in general uniqueness is not guaranteed"
            " in this wider search."
            if found.uniqueness
            else "Uniqueness is not guaranteed: these prices may have other equilibria."
        )
    elif binds:
        yield (
            "A constraint binds. A2 and A3 are strict, so this revenue is a supremum: it is"
            " earned on their boundary, and approached by prices that meet them."
        )
    if "existence" in optimum.kinds:
        yield (
            "The waiting cost g is bounded, and at these prices a first customer needs nearly"
            " all of it. Prices that would earn more leave no such equilibrium."
        )
    if optimum.empties_top and ascent.limits:
        yield (
            f"The {len(found.shares)} queues are not all filled there: under A2 and A3, revenue"
            " rises as the top queue empties. Fewer queues earn at least as much."
        )
    if found.prices[0].digits > found.digits:
        yield (
            f"The prices are the optimum's to {found.digits} digits. Their further digits keep"
            " them just inside the limit, so copy them all: a rounded price may cross it."
        )
    if len(optimum.prices) < len(found.prices):
        yield (
            f"No more was found to be earned from {len(found.shares)} queues than from"
            f" {len(optimum.prices) + 1}, so the others are priced to stay empty."
            f" A queue narrower than {EDGE:g} of the support is too fine for the search."
        )
    for index in optimum.on_kinks:
        yield f"The threshold v_{index} sits on a kink of the model."


def cannot_wait(terms: Terms, wanted: str) -> NoAnswerError:
    """Why a bounded g leaves no prices at which ``wanted`` holds."""
    assert terms.ceiling is not None
    return NoAnswerError(
        f"No prices were found at which {wanted} and there is an equilibrium: g(t) stays below"
        f" {Digits(float(terms.ceiling), 6)}, and the first customer of some queue would have to"
        " wait beyond that. Use a waiting cost that grows further, or a smaller rank cost."
    )


def cannot_fill(queues: int, smallest_gap: Any, emptied: Sequence[int] = ()) -> NoAnswerError:
    """Why A2 and A3 leave no best prices for this many queues."""
    gap = Digits(smallest_gap, 6)
    advice = "fewer queues, or " * (queues > 2) + 'within="equilibria" (--within equilibria)'
    if emptied:
        return NoAnswerError(
            f"The {queues} queues cannot all be filled at the best prices under A2 and A3:"
            f" revenue rises as queue {emptied[0]} empties. Try {advice}."
        )
    return NoAnswerError(
        f"The {queues} queues cannot all be filled under A2 and A3: A2 needs every price gap to"
        f" exceed {gap}, and the search found no such prices that use every queue. Try {advice}."
    )
