"""Assumption A3 from arguments that hold in every equilibrium, whether or not types mix.

Write S_l for the share in queue l and above. The type who arrives last in queue l waits for no
time and pays m P_l + h(S_l); anyone can have queue l at that cost. All the arguments compare such
costs. They need money to matter least, or equally, to those who mind waiting most. "High" types
are those near v_L.
"""

from collections.abc import Sequence
from itertools import pairwise

import sympy
from flint import arb

from symgame.assumptions.bounds import BITS, bounds, capped
from symgame.assumptions.evidence import decimal
from symgame.assumptions.occupancy import extended
from symgame.evaluation.supremum import supremum
from symgame.evaluation.to_ball import ball, precision, rational, sign, to_ball
from symgame.model.game import Game
from symgame.proof.verdict import Status, Verdict
from symgame.runtime.effort import remembered_property
from symgame.theory.derivation import theory
from symgame.theory.letters import G
from symgame.theory.queue import general_weights

_BISECTIONS = 30
_MOST_QUEUES = 60
_OPEN = "No interval equilibrium could be proved, and no bound on the shares settles this."


def in_every_equilibrium(game: Game, prices: Sequence[sympy.Expr]) -> tuple[Verdict, Verdict]:
    """A3.occupied and A3.gap."""
    known = bounds(game)
    undecided = _verdict("unknown", _OPEN)
    if None in (*known.ranks, known.weights[1]) or game.money_direction == game.time_direction:
        return undecided, undecided
    arguments = _Arguments(game, [sympy.S.Zero, *prices])
    with precision(BITS):
        occupied = capped(lambda: arguments.occupied)
        gap = None if occupied is None else capped(arguments.gap)
    return undecided if occupied is None else occupied, undecided if gap is None else gap


def _verdict(status: Status, reason: str, **evidence: object) -> Verdict:
    return Verdict(status, "", reason, evidence={key: str(x) for key, x in evidence.items()})


class _Arguments:
    def __init__(self, game: Game, prices: list[sympy.Expr]) -> None:
        self._game, self._known, self._prices = game, bounds(game), prices
        self._top = len(prices) - 1
        self._last_weight: sympy.Expr = self._known.weights[1]
        self._best: sympy.Expr = self._known.ranks[0]
        worst: sympy.Expr = self._known.ranks[1]
        self._spread = worst - self._best
        self._weight = to_ball(game.substitute(game.money_weight), [game.v])
        beyond = (game.v, game.B) if game.time_direction > 0 else (game.A, game.v)
        rank = theory(game).plain(general_weights(game.v, G(beyond[1]) - G(beyond[0])).rank)
        self._rank = to_ball(game.substitute(rank), [game.v])

    def _type(self, position: arb) -> arb:
        first, last = ball(self._known.first), ball(self._known.last)
        return (first + (last - first) * position).mid()

    @remembered_property
    def occupied(self) -> Verdict:
        top, weight = self._top, self._last_weight
        side = -1 if self._spread == sympy.oo else sign(weight * self._prices[top] - self._spread)
        if side in (0, 1):
            reason = f"Queue {top} is empty: it costs every type more than the worst rank does."
            return _verdict("refuted", reason, queue=top)
        if sign(weight) == 0 and not self._game.breakpoints:
            # The last type takes the best rank at any price, so only cheaper queues are in doubt.
            if all(self._keeps_customers(l) for l in range(top)):
                return _verdict("proved", "In every equilibrium, each queue is cheapest for some.")
            if self._must_tie():
                reason = "A cheaper queue is empty, since m(v_L) = 0 and A3.gap fails."
                return _verdict("refuted", reason)
        elif sign(weight) == 1 and (
            (side == -1 and not self._game.money_direction) or self._top_is_used()
        ):
            return _verdict(
                "proved",
                "In every equilibrium, bounds on the shares show that the top queue is used. "
                "So is each cheaper one, or the last customer above it would move down.",
            )
        elif sign(weight) == 1 and self._top_is_empty():
            reason = f"In every equilibrium, bounds on the shares show that queue {top} is empty."
            return _verdict("refuted", reason, queue=top)
        return _verdict("unknown", _OPEN)

    def _top_is_used(self) -> bool:
        """Bound h(S_l) below, queue by queue.

        Take any type t. Either all types above t are in queue l or above, or one of them is last
        in a queue j < l and stays, so that h(S_l) >= h(S_j) - m(t) (P_l - P_j).
        """
        if self._best == -sympy.oo:
            return True
        if self._top > _MOST_QUEUES:
            return False
        paid = [ball(price) for price in self._prices]
        floors = [extended(self._known.ranks[1])]
        for l in range(1, self._top + 1):
            low, high, floor = arb(0), arb(1), ball(self._best)
            for _ in range(_BISECTIONS * (1 + 3 * (l == self._top))):
                middle = ((low + high) / 2).mid()
                t = self._type(middle)
                by_mass, weight = self._rank(t), self._weight(t)
                if not (by_mass.is_finite() and weight.is_finite()):
                    break
                by_price = min((floors[j] - weight * (paid[l] - paid[j])).lower() for j in range(l))
                floor = max(floor.lower(), min(by_mass.lower(), by_price))
                low, high = (middle, high) if by_mass > by_price else (low, middle)
            floors.append(floor)
        return bool(floors[-1] > ball(self._best))

    def _top_is_empty(self) -> bool:
        """Bound h(S_l) - h(0) above, supposing that the top queue is used.

        No type pays more for queue l than the worst place in queue l-1 would cost it, and
        the last customer of queue l saves at least the price gap.
        """
        if self._spread == sympy.oo:
            return False
        ceiling = ball(self._spread)
        for low, high in pairwise(self._prices):
            t = self._priced_out(high - low, ceiling)
            ceiling = (ceiling - ball(self._last_weight * (high - low))).upper()
            if t is not None:
                ceiling = min(ceiling, (self._rank(t) - ball(self._best)).upper())
        return bool(ceiling < 0)

    def _keeps_customers(self, l: int) -> bool:
        """Whether queue l holds more than the share at which type v_L is indifferent."""
        gap = self._prices[l + 1] - self._prices[l]
        # Else type v_L is in a dearer queue and ties, and the types just below would leave it.
        steepest = self._known.rank_slope
        edge = self._known.at_end(self._known.y, self._known.last)
        if edge is not None and ball(gap) > steepest.high * extended(edge):
            return True
        t = self._priced_out(self._prices[1]) if l == 0 else None
        if t is None or self._spread == sympy.oo:
            return False
        return bool(extended(self._known.ranks[1]) - self._rank(t) > ball(self._last_weight * gap))

    def _priced_out(self, price: sympy.Expr, saving: arb | None = None) -> arb | None:
        """A type that, like all below it, finds ``price`` dearer than ``saving`` or any rank."""
        saving = extended(self._spread) if saving is None else saving
        low, high, found = arb(0), arb(1), None
        for _ in range(2 * _BISECTIONS):
            middle = ((low + high) / 2).mid()
            if self._weight(self._type(middle)) * ball(price) > saving:
                low, found = middle, self._type(middle)
            else:
                high = middle
            if high - low < low / 2**_BISECTIONS:
                break
        return found

    def gap(self) -> Verdict:
        """A3.gap says that type v_L strictly prefers each dearer queue.

        If all queues are used it does so weakly, and a tie at one gap is a tie at all above.
        """
        top = self._top
        if not self._game.money_direction:
            reason = "With a constant money weight, the last type never prefers a dearer queue."
            return _verdict("refuted", reason, queue=top)
        if self.occupied.status == "refuted" and "queue" in self.occupied.evidence:
            reason = f"Queue {top} is empty, so the last type does not prefer each dearer queue."
            return _verdict("refuted", reason, queue=top)
        if self.occupied and (self._last_weight == 0 or self._keeps_customers(top - 1)):
            reason = "In every equilibrium, the last type strictly prefers each dearer queue."
            return _verdict("proved", reason)
        if self._must_tie():
            return _verdict(
                "refuted",
                f"P_{top} - P_{top - 1} is too small to sort the highest types, so the last type "
                f"cannot strictly prefer queue {top}: the inequality is not strict.",
                queue=top,
                gap=decimal(self._prices[top] - self._prices[top - 1]),
            )
        return _verdict("unknown", _OPEN)

    def _must_tie(self) -> bool:
        """Suppose A3.gap holds, and x < v_L is the highest type outside the top queue, in queue j.

        The types just above x stay in the top queue, so P_top - P_j >= inf h' y(x). And j is not
        sorted below the queue under the top one, which is in use.
        """
        game, known, paid = self._game, self._known, self._prices
        j = self._top - 1
        while j > 0 and not known.sorts(paid[-2] - paid[j - 1]):
            j -= 1
        stops, t = known.stops, self._priced_out(paid[-1])
        if t is not None and to_ball(game.substitute(game.density), [game.v])(t) > 0:
            edge, side = rational(t), game.time_direction
            kept = [x for x in stops if sign(x - edge) == side]
            stops = [edge, *kept] if side > 0 else [*kept, edge]
        least_y, least_slope = (
            -supremum(-known.y, game.v, stops).high,
            -known.rank_extreme(-1).high,
        )
        return bool(least_y > 0 and ball(paid[-1] - paid[j]) < least_y * least_slope)
