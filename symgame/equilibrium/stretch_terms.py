"""The formulas of `theory.mixing` for one game, as terms that the adapter evaluates."""

import sympy

from symgame.equilibrium.game_terms import Term, named, slope
from symgame.evaluation.kinks import switches
from symgame.model.game import Game
from symgame.notation.many_cases import integral
from symgame.runtime.effort import remembered
from symgame.theory.derivation import theory
from symgame.theory.letters import G
from symgame.theory.weights import weights

_SHARED = {"money": "money_weight", "time": "time_weight", "rank": "rank", "density": "density"}


@remembered(1024)
def stretch_term(game: Game, name: str) -> Term:
    """A term by the name of the method of `Curves` that evaluates it."""
    known = theory(game)
    stretch, letters = known.stretch, known.letters
    queue, v = stretch.queue, letters.v
    ends = queue.first, queue.last

    def over_a_stretch(expr: sympy.Expr, *args: sympy.Symbol) -> Term:
        outer = (args.index(queue.entry), 0), (args.index(queue.exit), 1)
        return Term(expr, args, outer, cancels=True)

    match name:
        case "mass":
            return over_a_stretch(known.closed(queue.place(queue.last)), *ends)
        case "summed_mass":
            limits = queue.arrival.ordered(ends)
            return Term(integral(named(game, "density").expr, (v, *limits)), ends)
        case "wait":
            return over_a_stretch(_wait_in(game, queue.waiting_cost(v)), v, *ends, letters.rank)
        case "wait_by_parts":
            return Term(_wait_in(game, stretch.wait_by_parts), (*ends, letters.rank))
        case "wait_per_price" | "rank_per_price" | "leaving" | "leaving_rank" | "leaving_wait":
            return Term(known.plain(getattr(stretch, name)), (v,))
        case "rank_paid":
            ahead = known.closed(letters.above(queue.exit) + queue.place(v))
            # Rounding must not make the share ahead negative.
            paid = weights(game).rank.xreplace({game.F: abs(ahead)})
            return Term(paid * named(game, "density").expr, (v, queue.entry, queue.exit))
        case "unit":
            return Term(weights(game).unit, (v,))
        case "time_slope":
            return Term(queue.arrival.sign * slope(named(game, "time_weight"), 0).expr, (v,))
        case "rank_slope":
            return slope(named(game, "rank"), 0)
        case "arrival_time":
            return Term(known.closed(queue.inverse(stretch.wait)), (stretch.wait,))
        case "mixing_probability" | "joining_probability":
            general = known.general(name)
            args, height = (arg for arg in general.args if arg != letters.rank), sympy.Dummy()
            expr = general.expr.xreplace({G(v).diff(v): height} if is_binned(game) else {})
            return Term(known.closed(expr), (*args, letters.rank, height))
        case "height":
            return Term(game.density, (v,))
        case "even_wait":
            even = queue.toward_last(-queue.slope.xreplace({G(v).diff(v): 1}), queue.first)
            return over_a_stretch(known.closed(even), *ends)
    return named(game, _SHARED[name])


@remembered(64)
def has_closed_waits(game: Game) -> bool:
    """Whether closed forms are sought. But for a polynomial h, one rank's is not another's."""
    return bool(game.substitute(weights(game).rank).is_polynomial(game.F))


@remembered(64)
def is_binned(game: Game) -> bool:
    """Whether the density is a step function, with too many steps for a closed form."""
    density = game.density
    if not isinstance(density, sympy.Piecewise) or game.support[1] == sympy.oo:
        return False
    steps = not any(height.has(game.v) for height, _ in density.args)
    return steps and stretch_term(game, "mass").expr.has(sympy.Integral)


@remembered(64)
def rank_switches(game: Game) -> list[Term]:
    """Functions of the rank that change sign at the kinks of its cost."""
    return [Term(x, (game.F,)) for x in dict.fromkeys(switches(weights(game).rank, game.F))]


def _wait_in(game: Game, general: sympy.Expr) -> sympy.Expr:
    """For this game, an expression with one integral of the rank cost."""
    closed = theory(game).closed
    if has_closed_waits(game):
        return closed(general)
    (node,) = general.atoms(sympy.Integral)
    mark, standing = sympy.Dummy(), integral(closed(node.function), *node.limits)
    return closed(general.xreplace({node: mark})).xreplace({mark: standing})
