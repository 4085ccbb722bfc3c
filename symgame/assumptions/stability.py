"""A proof that enclosed stretches are an equilibrium: nobody gains in another queue."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import sympy
from flint import arb

from symgame.assumptions.bounds import capped, narrowest
from symgame.assumptions.enclosed_lineup import EnclosedLineup, Place
from symgame.assumptions.interval_newton import Enough, NotEnclosed, enclose, is_in_order
from symgame.assumptions.sloped import Sloped
from symgame.equilibrium.solution import Solution
from symgame.evaluation.balls.basics import accurate
from symgame.evaluation.to_ball import hull, precision, sign
from symgame.proof.verdict import Verdict
from symgame.runtime.effort import step
from symgame.theory.directions import directions

CLAIM = "no type gains by deviating"
_STEPS, _CELL_STEPS = 50_000, 1


def examined(
    solution: Solution, bits: int, enough: Enough, *, steps: int
) -> tuple[EnclosedLineup, Verdict]:
    """A solution enclosed, and whether it is an equilibrium. Close calls get a second look."""
    root = enclose(solution, bits, enough, steps=steps)
    if verdict := is_equilibrium(root):
        return root, verdict
    finer = 2 * root.bits
    with suppress(NotEnclosed):
        root = enclose(solution, finer, partial(is_known_to, finer), steps=steps)
        verdict = is_equilibrium(root)
    return root, verdict


def is_known_to(bits: int, root: EnclosedLineup) -> bool:
    """Whether the inner bounds and the shares have so many right bits."""
    with precision(root.bits):
        values = *(x.value for x in root.bounds[1:-1]), *root.shares
        return all(accurate(x, bits) for x in values)


def is_equilibrium(root: EnclosedLineup) -> Verdict:
    """Proved or unknown: a root that fails this is not thereby shown to be no equilibrium."""
    if len(root.prices) == 1:
        return Verdict("proved", CLAIM, "There is no other queue to move to.")
    if _is_sorted(root) and stays_out(root):
        reason = "Neighbouring queues' costs cross at most once, and so only at their threshold."
        return Verdict("proved", CLAIM, reason)
    with precision(root.bits):
        doubt = capped(lambda: next(_doubts(root), ""), _STEPS + 1000 * len(root.options))
    if doubt is None:
        return Verdict("unknown", CLAIM, "Comparing the queues' costs in Arb took too many steps.")
    if doubt:
        return Verdict("unknown", CLAIM, f"Arb could not show that {doubt}.")
    reason = "Arb shows on all of each stretch that no other queue costs less"
    mixes = len(root.ranks) > len(root.options)
    return Verdict("proved", CLAIM, reason + ", and that probabilities lie in [0, 1]" * mixes + ".")


def _is_sorted(root: EnclosedLineup) -> bool:
    known = root.terms.known
    relevant = root.exact_prices[1 : len(root.options) + 1 - known.clauses.is_covered]
    in_order = is_in_order(root.terms, root.options)
    return in_order and (not relevant or bool(known.sorts(narrowest(relevant)[1])))


def first_empty(root: EnclosedLineup) -> int:
    """The queue above the dearest in use; L if there is none."""
    return max(shared[-1] for shared in root.options) + 1


def stays_out(root: EnclosedLineup) -> bool:
    """Whether type v_L is proved to gain nothing in the empty queues above those in use."""
    terms, empty = root.terms, first_empty(root)
    if empty == len(root.prices):
        return True
    aligned = directions(terms.game).aligned
    k = len(root.options) - 1 if aligned else 0
    with precision(root.bits):
        stretch = _Stretch(root, k)
        at = root.bounds[k + aligned]
        if not (loss := stretch.loss(empty, at)).contains(0):
            return bool(loss > 0)
    if stretch.host or not (aligned or len(root.options) == 1):
        return False
    # A tie is no rarity with round prices. Type v_L is then at an end of the free queue.
    (best, worst), weight = terms.known.ranks, terms.known.weights[1]
    time = terms.exactly("time_weight", at.exact)
    if best is None or worst is None or weight is None or time is None:
        return False
    ends = terms.axis.ends
    saved = worst - best if aligned else time * terms.exactly("wait", ends[0], *ends, sympy.S.Zero)
    return sign(weight * root.exact_prices[empty] - saved) in (0, 1)


def _doubts(root: EnclosedLineup) -> Iterator[str]:
    stretches = [_Stretch(root, k) for k in range(len(root.options))]
    # The comparisons take the waits to fall along each stretch, so this comes first.
    for stretch, shared in zip(stretches, root.options, strict=True):
        # A probability is linear in the price, and they sum to 1.
        for l in (shared[0], shared[-1]) if len(shared) > 1 else ():
            if not stretch.is_joined(l):
                yield f"the probability of joining queue {l} is never negative"
    # An empty queue that costs more than another empty one is no better.
    rivals = range(min(first_empty(root) + 1, len(root.prices)))
    for stretch, shared in zip(stretches, root.options, strict=True):
        for l in rivals:
            if l not in shared and not stretch.beats(l):
                yield f"no type in queue {shared[0]} gains in queue {l}"


class _Edge(NamedTuple):
    """An end of a cell. ``safe``: the rival costs no less there. ``touches``: it is tangent."""

    at: Sloped
    safe: bool = False
    touches: bool = False


class _Stretch:
    """Compares one stretch's ``host``, which costs what its other queues do, with the rest."""

    def __init__(self, root: EnclosedLineup, k: int) -> None:
        self._root, self._k, self.host = root, k, root.options[k][0]
        self._low, self._high = root.bounds[k : k + 2]
        self._places = {self._high: root.place(k, self.host, 1)}
        if k:
            self._places[self._low] = root.place(k, self.host, 0)
        self._middles: dict[tuple[Sloped, Sloped], Sloped] = {}

    def _place(self, at: Sloped) -> Place:
        if at not in self._places:
            root, k, host = self._root, self._k, self.host
            rank = root.ranks[k, host][0]
            rank = rank if at is self._low else rank + root.joined(k, host, at)
            self._places[at] = Place(rank, root.waits[k, host][1] + root.waited(k, host, at))
        return self._places[at]

    def _middle(self, a: Sloped, b: Sloped) -> Sloped | None:
        """None once the cell is as narrow as its ends are uncertain."""
        width, whole = b.value - a.value, self._high.value - self._low.value
        if width.rel_accuracy_bits() < 4 or not width * 2 ** (self._root.bits // 2) > whole:
            return None
        return self._middles.setdefault((a, b), Sloped(((a.value + b.value) / 2).mid()))

    def loss(self, rival: int, at: Sloped) -> arb:
        """What a position loses in a queue that the stretch does not use."""
        root = self._root
        price, offer = root.prices[rival] - root.prices[self.host], root.place(self._k, rival, 0)
        return root.excess(at, price, offer, self._place(at)).value

    def _chance(self, l: int, a: Sloped, b: Sloped) -> arb:
        """The probability of queue l on a cell, as it would be if the stretch had that queue."""
        root, k = self._root, self._k
        count, mean = len(root.options[k]), root.means[k]
        if l not in root.options[k]:
            count, mean = count + 1, (count * mean + root.prices[l]) / (count + 1)
        given = hull(a.value, b.value), root.prices[l], mean, arb(count), arb(0.5)
        return root.terms("mixing_probability", *map(Sloped, given)).value

    def is_joined(self, l: int) -> bool:
        cells = [(self._low, self._high)]
        while cells:
            step(_CELL_STEPS)
            a, b = cells.pop()
            chance = self._chance(l, a, b)
            if not chance >= 0:
                if chance < 0 or (middle := self._middle(a, b)) is None:
                    return False
                cells += [(a, middle), (middle, b)]
        return True

    def beats(self, rival: int) -> bool:
        """Whether no position of the stretch gains in a queue that the stretch does not use."""
        cells = [(self._edge(rival, self._low, -1), self._edge(rival, self._high, 1))]
        while cells:
            step(_CELL_STEPS)
            a, b = cells.pop()
            if self._is_far(rival, a.at, b.at):
                continue
            tilt = self._tilt(rival, a.at, b.at)
            if self._is_monotone(rival, a, b, tilt):
                continue
            middle = self._middle(a.at, b.at)
            if middle is None or not (loss := self.loss(rival, middle)) > 0:
                return False
            cell = hull(a.at.value, b.at.value)
            time = self._root.terms("time_weight", Sloped(cell, {0: arb(1)}))
            if not loss + time.slopes[0] * hull(*tilt) * (cell - middle.value) > 0:
                cells += [(a, _Edge(middle, True)), (_Edge(middle, True), b)]
        return True

    def _edge(self, rival: int, at: Sloped, side: int) -> _Edge:
        """What the equations say of a rival at one end of the stretch."""
        root = self._root
        if at.exact is None:
            beside = root.options[self._k + side]
            return _Edge(at, rival in beside, rival in beside and self.host in beside)
        terms = root.terms
        if at.exact != directions(terms.game).queues.end:
            return _Edge(at)
        if rival == first_empty(root):
            return _Edge(at, stays_out(root))
        # A last type who does not mind money has the same place in an empty queue just below.
        below = side > 0 and rival < self.host and not any(root.spells[rival : self.host])
        ties = below and terms.known.weights[1] == 0
        return _Edge(at, ties, ties and terms.exactly("wait_per_price", at.exact) == 0)

    def _is_far(self, rival: int, a: Sloped, b: Sloped) -> bool:
        """Anyone could come with ``b``, and each weight is monotone. That needs no derivative."""
        root = self._root
        price = root.prices[rival] - root.prices[self.host]
        offer, own = root.place(self._k, rival, 0), self._place(b)
        rank = root.term("rank_cost", offer.rank).value - root.term("rank_cost", own.rank).value
        wait = offer.wait.value - own.wait.value
        paid = [root.term("money_weight", x).value * price for x in (a, b)]
        times = [root.term("time_weight", x).value for x in (a, b)]
        waited = [wait] if wait.is_zero() else [time * wait for time in times]
        return all(x + rank + y > 0 for x in paid for y in waited)

    def _tilt(self, rival: int, a: Sloped, b: Sloped) -> tuple[arb, arb]:
        """Bounds below and above on the slope of the loss, per unit of time weight.

        Each arrival time is already the best, so only the slopes of the weights count.
        """
        root = self._root
        price = root.prices[rival] - root.prices[self.host]
        bought = root.terms("wait_per_price", Sloped(hull(a.value, b.value))).value * price
        wait = root.place(self._k, rival, 0).wait.value
        least, most = (wait - self._place(x).wait.value for x in (a, b))
        if directions(root.terms.game).aligned and rival > self.host and not bought > 0:
            return least - bought, most  # a dearer queue buys no less than nothing
        return least - bought, most - bought

    def _is_monotone(self, rival: int, a: _Edge, b: _Edge, tilt: tuple[arb, arb]) -> bool:
        """Whether the loss only grows away from an end at which it is not negative."""
        if tilt[0] >= 0 and (a.safe or self.loss(rival, a.at) > 0):
            return True
        if tilt[1] <= 0 and (b.safe or self.loss(rival, b.at) > 0):
            return True
        # The tilt rises wherever the rival would get customers, if the stretch had it too.
        if not (a.touches or b.touches) or self._root.terms.may_jump(a.at.value, b.at.value):
            return False
        return bool(self._chance(rival, a.at, b.at) >= 0)
