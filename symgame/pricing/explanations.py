"""What a reader of the best prices is told about them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from symgame.analysis.equilibrium import Equilibrium, type_text
from symgame.assumptions.uniqueness import clauses_at
from symgame.equilibrium.curves import LEAVE, Curves
from symgame.errors import NoAnswerError
from symgame.notation.digits import Digits
from symgame.pricing.ascent import offered
from symgame.pricing.goal import Goal
from symgame.pricing.refinement import Optimum
from symgame.pricing.threshold_grid import EDGE, is_jagged
from symgame.pricing.walls import Wall, position
from symgame.proof.verdict import Verdict
from symgame.theory.clause_statements import CLAUSES

AMONG = {
    "all": "of all, whether or not types mix",
    "equilibria": "with an interval equilibrium",
    "a2": "that meet A2 and A3",
}
_WIDER = 'within="all" or "equilibria" (--within)'


def describe(found: Equilibrium, goal: Goal, optimum: Optimum, queues: int) -> Equilibrium:
    """Add the method, the binding constraints and the notes to the equilibrium at the optimum."""
    walls = sorted(optimum.binding, key=lambda wall: (wall.kind == "share", *wall.key))
    limits = [wall for wall in walls if wall.kind not in ("kink", "level")]
    binding = tuple(dict.fromkeys(_name(wall, goal, optimum) for wall in limits))
    # Rounding puts the prices on either side of a boundary, and must not decide a verdict.
    broken = {name.partition(":")[0]: "refuted" for name in binding if name.startswith("A")}
    uniqueness = found.uniqueness
    if broken and not optimum.lineup.curves.linear:
        reason = "The prices lie on the boundary of A2 and A3, whose inequalities are strict."
        evidence = {**uniqueness.evidence, **broken}
        uniqueness = Verdict("refuted", uniqueness.claim, reason, evidence=evidence)
    notes = (
        f"These are the best prices {AMONG[goal.within]}. That no other local optimum is better"
        " rests on a grid search, and is not proved.",
        *standing(found, goal, broken),
        *_on_limits(found, goal, optimum),
        *_on_queues(goal, optimum, queues),
    )
    return replace(
        found,
        binding=binding,
        uniqueness=uniqueness,
        method="a search in floats, then Newton's method on the first-order conditions",
        notes=(*notes, *found.notes),
    )


def standing(found: Equilibrium, goal: Goal, broken: Iterable[str] = ()) -> Iterator[str]:
    """What the prices are best at, and whether A1 to A3 hold there."""
    if goal.objective == "welfare":
        borne = "waiting, rank and leaving" if found.game.can_leave else "waiting and rank"
        yield (
            f"They minimise the mean cost of {borne}, payments being transfers. welfare gives that"
            " cost."
        )
    if found.game.can_leave:
        return
    if is_jagged(found.game) and goal.within != "a2":
        yield "Whether A1-A3 hold at these prices was not examined. check decides that."
        return
    holds = dict.fromkeys(CLAUSES) | clauses_at(found.solution) | dict.fromkeys(broken, False)
    refuted, unknown = ([x for x in holds if holds[x] == y] for y in (False, None))
    if refuted:
        yield f"A1-A3 do not all hold at these prices. Refuted: {', '.join(refuted)}."
    elif unknown:
        yield f"Whether A1-A3 hold at these prices is unknown. Undecided: {', '.join(unknown)}."
    else:
        yield "A1-A3 hold at these prices."


def _name(wall: Wall, goal: Goal, optimum: Optimum) -> str:
    lineup, queue = optimum.lineup, wall.option
    if wall.kind == "A2":
        return f"A2: P_{queue} - P_{queue - 1}"
    if wall.kind == "existence":
        return f"existence: longest wait in queue {queue}"
    own = lineup.layout.options[wall.stretch][0]
    if wall.kind == "share":
        return f"A3.occupied: queue {own}"
    who = f"type {_type(lineup.curves, position(lineup, wall))}"
    if wall.kind == "width":
        return f"a stretch closes: at {who}"
    if wall.kind == "tilt":
        what = f"types beside {who[5:] if goal.mixes else f'v_{max(own, queue)}'}"
    elif wall.kind == "gain":
        source = "leaving" if own == LEAVE else f"queue {own}"
        target = "leaving" if queue == LEAVE else f"queue {queue}" if own == LEAVE else queue
        what = f"{who} from {source} to {target}"
    else:
        what = f"{who} no longer leaves" if queue == LEAVE else f"{who} leaves queue {queue}"
    return f"{'a stretch opens' if goal.mixes else 'no deviation'}: {what}"


def _type(curves: Curves, at: Any) -> str:
    return type_text(Digits(curves.types(curves.numbers([at]))[0], 6))


def _on_limits(found: Equilibrium, goal: Goal, optimum: Optimum) -> Iterator[str]:
    if optimum.kinds & {"A2", "share"}:
        yield (
            "A constraint binds. A2 and A3 are strict, so this optimum is a supremum: it is"
            " reached on their boundary, and approached by prices that meet them."
        )
    if "existence" in optimum.kinds:
        yield (
            "The waiting cost g is bounded, and at these prices a first customer needs nearly"
            " all of it. Prices that would do better leave no such equilibrium."
        )
    if "level" in optimum.kinds:
        yield (
            "Nobody leaves at these prices, so only the gaps between them matter. Any other first"
            " price at which nobody leaves does as well."
        )
    if found.prices[0].digits > found.digits:
        yield (
            f"The prices are the optimum's to {found.digits} digits. Their further digits keep"
            " them just inside the limit, so copy them all: a rounded price may cross it."
        )
    for wall in optimum.binding:
        if wall.kind == "kink":
            curves = optimum.lineup.curves
            at = _type(curves, curves.kinks[wall.kink])
            yield f"A stretch of types ends on a kink of the model, at {at}."


def _on_queues(goal: Goal, optimum: Optimum, queues: int) -> Iterator[str]:
    used, verb = optimum.lineup.prices.shape[1], "earn" if goal.objective == "revenue" else "save"
    if "share" in optimum.kinds:
        yield (
            f"The {queues} queues are not all filled there: under A2 and A3, it pays to empty"
            f" the top queue. Fewer queues {verb} at least as much."
        )
    if used < queues:
        used, queues = (offered(optimum.lineup.curves.game, x) for x in (used, queues))
        fate = f"the result has {used}" if goal.mixes else "the others are priced to stay empty"
        yield (
            f"Fewer queues {verb} as much: no prices for {queues} were found that beat these for"
            f" {used}, so {fate}. A queue narrower than {EDGE:g} of the support is too fine for"
            " the search."
        )


def no_intervals() -> NoAnswerError:
    return NoAnswerError(
        "No prices were found at which a paid queue is used and queues are intervals of types:"
        f" wherever the top queue is wider than {EDGE:g} of the support, some type was found to"
        ' gain by another option. Try within="all" (--within all).'
    )


def too_narrow() -> NoAnswerError:
    return NoAnswerError(
        f"Revenue still rises where the top queue is narrower than {EDGE:g} of the support, which"
        " is too fine for the search. solve gives the equilibrium at any prices."
    )


def nobody_pays() -> NoAnswerError:
    return NoAnswerError(
        "No price was found at which anybody joins a paid queue: every type would rather leave"
        " than be served first. Use a larger service_value, or a smaller rank cost."
    )


def cannot_wait(goal: Goal, wanted: str) -> NoAnswerError:
    """Why a bounded g leaves no prices at which ``wanted`` holds."""
    return NoAnswerError(
        f"No prices were found at which {wanted} and there is an equilibrium: g(t) stays below"
        f" {Digits(float(goal.ceiling), 6)}, and the first customer of some queue would have to"
        " wait beyond that. Use a waiting cost that grows further, or a smaller rank cost."
    )


def cannot_fill(queues: int, smallest_gap: Any, emptied: Sequence[int] = ()) -> NoAnswerError:
    """Why A2 and A3 leave no best prices for this many queues."""
    gap = Digits(smallest_gap, 6)
    advice = "fewer queues, or " * (queues > 2) + _WIDER
    if emptied:
        return NoAnswerError(
            f"The {queues} queues cannot all be filled at the best prices under A2 and A3:"
            f" it pays to empty queue {emptied[0]}. Try {advice}."
        )
    return NoAnswerError(
        f"The {queues} queues cannot all be filled under A2 and A3: A2 needs every price gap to"
        f" exceed {gap}, and the search found no such prices that use every queue. Try {advice}."
    )
