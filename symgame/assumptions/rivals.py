"""One enclosed stretch against each option that it does not use, cell by cell."""

from collections.abc import Collection
from typing import NamedTuple

import sympy
from flint import arb

from symgame.assumptions.enclosed_lineup import AWAY, EnclosedLineup, Place
from symgame.assumptions.sloped import Sloped
from symgame.equilibrium.curves import LEAVE
from symgame.equilibrium.positions import span
from symgame.evaluation.to_ball import ball, hull, precision, sign
from symgame.runtime.effort import step
from symgame.theory.directions import directions

_CELL_STEPS = 1
_FARTHEST = 2.0**200


def first_empty(root: EnclosedLineup) -> int:
    """The queue above the dearest in use; L if there is none."""
    return max(root.queues[0], *(shared[-1] + 1 for shared in root.options))


def stays_out(root: EnclosedLineup) -> bool:
    """Whether type v_L is proved to gain nothing in the empty queues above those in use."""
    terms, empty = root.terms, first_empty(root)
    if empty == len(root.prices):
        return True
    aligned = directions(terms.game).aligned
    k = len(root.options) - 1 if aligned else 0
    with precision(root.bits):
        stretch = Rivalry(root, k)
        at = root.bounds[k + aligned]
        if not (loss := stretch.loss(empty, at)).contains(0):
            return bool(loss > 0)
    if stretch.host or terms.game.can_leave or not (aligned or len(root.options) == 1):
        return False
    # A tie is no rarity with round prices. Type v_L is then at an end of the free queue.
    (best, worst), weight = terms.known.ranks, terms.known.weights[1]
    time = terms.exactly("time_weight", at.exact)
    if best is None or worst is None or weight is None or time is None:
        return False
    ends = terms.axis.ends
    saved = worst - best if aligned else time * terms.exactly("wait", ends[0], *ends, sympy.S.Zero)
    return sign(weight * root.exact_prices[empty] - saved) in (0, 1)


def host_of(shared: tuple[int, ...]) -> int:
    """The option that stands for a stretch: its cheapest queue, if it has one."""
    return next((l for l in shared if l != LEAVE), LEAVE)


class _Edge(NamedTuple):
    """An end of a cell. ``safe``: the rival costs no less there. ``touches``: it is tangent."""

    at: Sloped
    safe: bool = False
    touches: bool = False


class Rivalry:
    """Compares one stretch's ``host``, which costs what its other queues do, with the rest."""

    def __init__(self, root: EnclosedLineup, k: int) -> None:
        self._root, self._k, self.host = root, k, host_of(root.options[k])
        self._low, self._high = root.bounds[k : k + 2]
        self._places = {self._high: root.place(k, self.host, 1)}
        if k:
            self._places[self._low] = root.place(k, self.host, 0)
        self._middles: dict[tuple[Sloped, Sloped], Sloped] = {}

    def _place(self, at: Sloped) -> Place:
        if self.host == LEAVE:
            return AWAY
        if at not in self._places:
            root, k, host = self._root, self._k, self.host
            rank = root.ranks[k, host][0]
            rank = rank if at is self._low else rank + root.joined(k, host, at)
            self._places[at] = Place(rank, root.waits[k, host][1] + root.waited(k, host, at))
        return self._places[at]

    def _middle(self, a: Sloped, b: Sloped) -> Sloped | None:
        """None once the cell is as narrow as its ends are uncertain."""
        width, whole = b.value - a.value, self._high.value - self._low.value
        if not whole.is_finite():
            # A stretch with no end is covered by cells that double.
            inner = min((x.value for x in (a, b)), key=lambda x: abs(x).mid())
            whole = abs(inner) + ball(span(self._root.terms.game))
        if not width.is_finite():
            farther = (inner + (whole if inner is a.value else -whole)).mid()
            return self._middles.setdefault((a, b), Sloped(farther)) if whole < _FARTHEST else None
        if width.rel_accuracy_bits() < 4 or not width * 2 ** (self._root.bits // 2) > whole:
            return None
        return self._middles.setdefault((a, b), Sloped(((a.value + b.value) / 2).mid()))

    def loss(self, rival: int, at: Sloped) -> arb:
        """What a position loses in a queue that the stretch does not use."""
        root = self._root
        price, offer = root.price(rival) - root.price(self.host), root.place(self._k, rival, 0)
        return root.excess(at, price, offer, self._place(at)).value

    def _chance(self, l: int, a: Sloped, b: Sloped) -> arb:
        """The probability of an option on a cell, as it would be if the stretch had that option."""
        options = {*self._root.options[self._k], l}
        if l == LEAVE:
            return arb(1) - sum(self._joining(queue, options, a, b) for queue in options - {l})
        return self._joining(l, options, a, b)

    def _joining(self, l: int, options: set[int], a: Sloped, b: Sloped) -> arb:
        root, price = self._root, self._root.prices[l]
        cell, rank = hull(a.value, b.value), arb(0.5)
        # Beside leaving alone only the sign matters, and that is the same at any rank.
        if not (root.terms.known.is_linear or self.host == LEAVE):
            rank = hull(*(self._place(x).rank.value for x in (a, b)))
        if LEAVE in options:
            return root.terms("joining_probability", *map(Sloped, (cell, price, rank))).value
        given = cell, price, price - root.premium(l, options), arb(len(options)), rank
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

    def beats(self, rival: int, beaten: Collection[int]) -> bool:
        """Whether no position gains by an unused option, given that for ``beaten`` stretches."""
        a, b = self._edge(rival, -1, beaten), self._edge(rival, 1, beaten)
        # Where the rival would get no customers, the loss is concave in the time weight.
        if a.safe and b.safe and self._bend(rival, a.at, b.at) <= 0:
            return True
        cells = [(a, b)]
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

    def _edge(self, rival: int, side: int, beaten: Collection[int]) -> _Edge:
        """What the equations say of a rival at one end of the stretch."""
        root, at = self._root, self._high if side > 0 else self._low
        if at.exact is None:
            beside = root.options[self._k + side]
            touches = rival in beside and (
                self.host in beside or self._is_level(rival, at) or self._rests(side)
            )
            return _Edge(at, self._k + side in beaten, touches)
        terms = root.terms
        if at.exact != directions(terms.game).queues.end:
            return _Edge(at)
        if rival == first_empty(root):
            return _Edge(at, stays_out(root))
        # A last type who does not mind money has the same place in an empty queue just below.
        below = side > 0 and LEAVE < rival < self.host and not any(root.spells[rival : self.host])
        ties = below and terms.known.weights[1] == 0
        return _Edge(at, ties, ties and terms.exactly("wait_per_price", at.exact) == 0)

    def _is_level(self, rival: int, at: Sloped) -> bool:
        """Whether equal costs have equal slopes here: the ranks are one, and price buys none."""
        root, own = self._root, self._place(at)
        same = own is not AWAY and own.rank is root.place(self._k, rival, 0).rank
        return same and root.terms.vanishes("rank_per_price")

    def _rests(self, side: int) -> bool:
        """Whether the host costs just what leaving does, all along the next stretch.

        It does at both ends if it resumes beyond, and in between if the loss is straight.
        """
        root, k = self._root, self._k + side
        resumes = 0 <= k + side < len(root.options) and root.options[k + side] == (self.host,)
        if not (resumes and root.options[k] == (LEAVE,)):
            return False
        return bool(Rivalry(root, k)._bend(self.host, *root.bounds[k : k + 2]).is_zero())

    def _is_far(self, rival: int, a: Sloped, b: Sloped) -> bool:
        """Anyone could come with ``b``, and each weight is monotone. That needs no derivative."""
        root = self._root
        price = root.price(rival) - root.price(self.host)
        offer, own = root.place(self._k, rival, 0), self._place(b)
        least, most = (
            root.terms.leaving(a, b, side) if x is AWAY else root.term("rank_cost", x.rank).value
            for x, side in ((offer, -1), (own, 1))
        )
        rank = least - most
        wait = offer.wait.value - own.wait.value
        monies = [root.term("money_weight", x).value for x in (a, b)]
        paid = [price] if price.is_zero() else [money * price for money in monies]
        times = [root.term("time_weight", x).value for x in (a, b)]
        waited = [wait] if wait.is_zero() else [time * wait for time in times]
        return all(x + rank + y > 0 for x in paid for y in waited)

    def _tilt(self, rival: int, a: Sloped, b: Sloped) -> tuple[arb, arb]:
        """Bounds below and above on the slope of the loss, per unit of time weight.

        Each arrival time is already the best, so only the slopes of the weights count.
        """
        root = self._root
        price = root.price(rival) - root.price(self.host)
        cell = Sloped(hull(a.value, b.value))
        bought = price if price.is_zero() else root.terms("wait_per_price", cell).value * price
        if LEAVE in (rival, self.host):
            if root.terms.may_jump("leaving", a.value, b.value):
                return arb.nan(), arb.nan()
            bought += root.terms("leaving_wait", cell).value * (-1 if rival == LEAVE else 1)
        wait = root.place(self._k, rival, 0).wait.value
        least, most = (wait - self._place(x).wait.value for x in (a, b))
        if directions(root.terms.game).aligned and rival > self.host > LEAVE and not bought > 0:
            return least - bought, most  # a dearer queue buys no less than nothing
        return least - bought, most - bought

    def _is_monotone(self, rival: int, a: _Edge, b: _Edge, tilt: tuple[arb, arb]) -> bool:
        """Whether the loss only grows away from an end at which it is not negative."""
        if tilt[0] >= 0 and (a.safe or self.loss(rival, a.at) > 0):
            return True
        if tilt[1] <= 0 and (b.safe or self.loss(rival, b.at) > 0):
            return True
        return (a.touches or b.touches) and bool(self._bend(rival, a.at, b.at) >= 0)

    def _bend(self, rival: int, a: Sloped, b: Sloped) -> arb:
        """The tilt rises wherever the rival would get customers, if the stretch had it too."""
        if self._root.terms.may_kink((rival, *self._root.options[self._k]), a.value, b.value):
            return arb.nan()
        return self._chance(rival, a, b)
