"""A general formula as it is put to the user of a game that goes beyond the paper.

It says whom it takes to join, and gives costs in the game's own units.
"""

from dataclasses import replace

import sympy as sp
from sympy.core.function import AppliedUndef

from symgame.closed_forms.formula import Formula, Step, Steps
from symgame.model.game import Game
from symgame.theory.letters import Letters, V, equal, m, n, w
from symgame.theory.queue import cost

ASSUMPTION = "This takes it that"
_ALL_JOIN = (
    f"{ASSUMPTION} every type joins one queue. That is the equilibrium only if none would "
    "rather leave."
)
_ONE_INTERVAL = f"{ASSUMPTION} queue `l` holds just the types between `v_l` and `v_next`"
_NEIGHBOURS = (
    f"{ASSUMPTION} two queues hold just the types from `v_prev` to `v_l`, and from `v_l` to "
    "`v_next`"
)
_NONE_BEYOND = ", and that all the types beyond `v_next` join dearer queues: none of them leaves."
_NOBODY_LEAVES = f"{ASSUMPTION} nobody leaves."
_ASSUMED = {
    **dict.fromkeys(("ode", "waiting_cost", "arrival_time", "cost"), _ALL_JOIN),
    **dict.fromkeys(("u", "queue_price", "grade", "grade_revenue"), _NOBODY_LEAVES),
    "grade_price_bound": _NOBODY_LEAVES,
    "share": _ONE_INTERVAL + ". Others may leave.",
    "joining_cost": _ONE_INTERVAL + _NONE_BEYOND,
    "y": "Assumptions A1 and A2 are about a game in which nobody can leave.",
    "mixing_probability": f"{ASSUMPTION} no type of the stretch leaves.",
}
# With a linear rank cost, these do not depend on how many are in dearer queues.
_LOCAL = {
    **dict.fromkeys(("queue_waiting_cost", "queue_arrival_time"), _ONE_INTERVAL),
    **dict.fromkeys(("threshold_relation", "threshold_residual", "price_gap"), _NEIGHBOURS),
}
_COSTS_OF_A_TYPE = ("cost", "joining_cost", "balking_relation", "balking_residual")
_COSTS_AT_A_THRESHOLD = ("threshold_relation", "threshold_residual")
COSTS = _COSTS_OF_A_TYPE + _COSTS_AT_A_THRESHOLD


def as_stated(formula: Formula, name: str, game: Game, letters: Letters) -> Formula:
    """The formula itself, if the game has neither a rank weight nor a way to leave."""
    if game.can_leave:
        formula = replace(formula, remarks=(*formula.remarks, *_assumed(name, game, letters)))
    return _with_rank_weight(formula, name, letters) if letters.weighted else formula


def _assumed(name: str, game: Game, letters: Letters) -> list[str]:
    if name in _LOCAL:
        return [_LOCAL[name] + (". Others may leave." if letters.linear else _NONE_BEYOND)]
    notes = [_ASSUMED[name]] if name in _ASSUMED else []
    if name == "cost" and not game.free_queue:
        notes.append("It leaves out the price of that queue.")
    return notes


def _with_rank_weight(formula: Formula, name: str, letters: Letters) -> Formula:
    if not formula.steps:
        return formula
    v, price, ahead = letters.v, letters.symbol("P"), sp.Symbol("F")
    paid = letters.shaped(cost(v, price, ahead, letters.t))
    division = Step(
        "Dividing the costs of a type by its rank weight `w` changes no choice. A tilde marks what "
        "has been divided so:",
        equal(sp.Function("c_tilde")(v), _times(paid, 1 / w(v))),
    )
    steps = [division, *(replace(step, equation=_marked(step.equation)) for step in formula.steps)]
    if name in COSTS:
        unit = w(v if name in _COSTS_OF_A_TYPE else letters.thresholds[1])
        formula = replace(formula, expr=_times(formula.expr, unit))
        shown = replace(formula, expr=_marked(formula.expr)).equation
        steps.append(Step("Multiply by the rank weight, for the game's own units:", shown))
    return replace(formula, steps=Steps(steps))


def _times(expr: sp.Basic, factor: sp.Expr) -> sp.Basic:
    """Term by term, so that the factor cancels where it can."""
    if isinstance(expr, sp.Eq):
        return equal(*(_times(side, factor) for side in expr.args))
    if isinstance(expr, sp.Piecewise):
        return sp.Piecewise(*((_times(branch, factor), case) for branch, case in expr.args))
    if expr.is_Add:
        plain, weighted = expr.as_independent(m, n, V, w, as_Add=True)
        return sp.Add(plain * factor, *(_times(x, factor) for x in sp.Add.make_args(weighted)))
    bracket = next((x for x in sp.Mul.make_args(expr) if x.is_Add and x.has(m, n, V)), None)
    return expr * factor if bracket is None else expr / bracket * _times(bracket, factor)


def _marked(expr: sp.Basic) -> sp.Basic:
    if expr.is_Relational:
        return expr.func(*map(_marked, expr.args), evaluate=False)
    return expr.replace(
        lambda node: isinstance(node, AppliedUndef) and node.name[0] in "nmVc",
        lambda node: sp.Function(f"{node.name[0]}_tilde{node.name[1:]}")(*node.args),
    )
