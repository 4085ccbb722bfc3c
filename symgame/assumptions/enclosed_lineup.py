"""The ranks, waits and equations of `equilibrium.lineup`, for bounds that are balls."""

from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import NamedTuple

import sympy
from flint import arb, ctx

from symgame.assumptions.bounds import first_queue
from symgame.assumptions.enclosed_terms import EVERYBODY, NOBODY, EnclosedTerms
from symgame.assumptions.sloped import Sloped
from symgame.equilibrium.curves import LEAVE
from symgame.evaluation.to_ball import ball
from symgame.runtime.effort import remembered_property

Options = tuple[tuple[int, ...], ...]


class Place(NamedTuple):
    """The share of all customers ahead, and the waiting cost g(T)."""

    rank: Sloped
    wait: Sloped


# Those who leave have no rank, and do not wait.
AWAY = Place(Sloped(arb.nan()), NOBODY)


class EnclosedLineup:
    """Stretch k has ``options[k]``, and runs from bound k to bound k + 1.

    ``prices`` are P_0..P_{L-1}, and ``inner`` the bounds between stretches. Only a linear rank
    cost may have a stretch with several options. Use it at the precision ``bits``.

    Attributes
    ----------
    queues
        The queues on offer.
    spells
        For each queue, the stretches that use it.
    """

    def __init__(
        self,
        terms: EnclosedTerms,
        options: Options,
        prices: Sequence[sympy.Expr],
        inner: Sequence[Sloped],
    ) -> None:
        self.terms, self.options, self.exact_prices, self.bits = terms, options, prices, ctx.prec
        self.prices = [ball(price) for price in prices]
        start, end = terms.ends()
        self.bounds = [start, *inner, end]
        self.queues = range(first_queue(terms.game), len(prices))
        self.spells: list[list[int]] = [[] for _ in prices]
        for k, shared in enumerate(options):
            for l in set(shared) - {LEAVE}:
                self.spells[l].append(k)
        self._seen: dict[tuple[object, ...], Sloped] = {}

    def term(self, name: str, *args: Sloped) -> Sloped:
        key = name, *args
        if key not in self._seen:
            self._seen[key] = self.terms(name, *args)
        return self._seen[key]

    def price(self, option: int) -> arb:
        return arb(0) if option == LEAVE else self.prices[option]

    def premium(self, l: int, options: Collection[int]) -> arb:
        """A price less the mean of those of ``options``. Beside leaving, all of it counts."""
        mean = 0 if LEAVE in options else sum(map(self.price, options)) / len(options)
        return self.prices[l] - mean

    def joined(self, k: int, l: int, at: Sloped) -> Sloped:
        """The share of all customers who join queue l in stretch k, up to a position."""
        low, shared = self.bounds[k], self.options[k]
        if len(shared) == 1:
            return self._mass(low, at)
        per_cost = 1 / self.term("rank_slope", NOBODY).value
        if LEAVE in shared:
            even = self._change("leaving_rank", low, at).scaled(per_cost)
        else:
            even = self._mass(low, at).scaled(1 / arb(len(shared)))
        bought = self._change("rank_per_price", low, at)
        return even - bought.scaled(self.premium(l, shared) * per_cost)

    def waited(self, k: int, l: int, at: Sloped) -> Sloped:
        """How much longer a position waits in queue l than the last of stretch k."""
        (low, high), shared = self.bounds[k : k + 2], self.options[k]
        if LEAVE in shared:
            even = self._change("leaving_wait", high, at)
        else:
            front = NOBODY if self.terms.known.is_linear else self.ranks[k, l][0]
            even = self.term("wait", at, low, high, front)
            if len(shared) == 1:
                return even
            even = even.scaled(1 / arb(len(shared)))
        return even + self._change("wait_per_price", high, at).scaled(self.premium(l, shared))

    def _change(self, name: str, origin: Sloped, at: Sloped) -> Sloped:
        return self.term(name, at) - self.term(name, origin)

    def _mass(self, low: Sloped, high: Sloped) -> Sloped:
        return EVERYBODY if None not in (low.exact, high.exact) else self.term("mass", low, high)

    @remembered_property
    def shares(self) -> list[arb]:
        return [
            sum((self.joined(k, l, self.bounds[k + 1]).value for k in spell), arb(0))
            for l, spell in enumerate(self.spells)
        ]

    @remembered_property
    def balking(self) -> arb:
        """The share that leaves."""
        total = arb(0)
        for k, (first, *queues) in enumerate(self.options):
            if first == LEAVE:
                low, high = self.bounds[k : k + 2]
                total += self._mass(low, high).value
                total -= sum(self.joined(k, l, high).value for l in queues)
        return total

    @remembered_property
    def at_least(self) -> list[Sloped]:
        """S_0..S_L, the shares in each queue and above.

        Neighbouring stretches count as one range, so that no share depends on a bound within it.
        """
        edges: set[int] = set()
        partly: dict[int, Sloped] = {}
        found = [NOBODY]
        for l, spell in reversed(list(enumerate(self.spells))):
            for k in spell:
                share = partly.pop(k, NOBODY)
                if l == self.options[k][0]:
                    edges ^= {k, k + 1}
                else:
                    partly[k] = share + self.joined(k, l, self.bounds[k + 1])
            ends = [self.bounds[edge] for edge in sorted(edges)]
            first, *rest = [*map(self._mass, ends[::2], ends[1::2]), *partly.values()] or [NOBODY]
            found.append(sum(rest, first))
        return found[::-1]

    @remembered_property
    def ranks(self) -> dict[tuple[int, int], tuple[Sloped, Sloped]]:
        """For each stretch and each of its queues, the rank at its start and at its end."""
        found = {}
        for l, spell in enumerate(self.spells):
            steps = [self.at_least[l + 1]]
            for k in spell[:-1]:
                steps.append(steps[-1] + self.joined(k, l, self.bounds[k + 1]))
            for k, pair in zip(spell, pairwise([*steps, self.at_least[l]]), strict=False):
                found[k, l] = pair
        return found

    @remembered_property
    def waits(self) -> dict[tuple[int, int], tuple[Sloped, Sloped]]:
        """The same for waits. The very first may be infinite, and is left as nan."""
        found = {}
        for l, spell in enumerate(self.spells):
            last = NOBODY
            for k in reversed(spell):
                first = last + self.waited(k, l, self.bounds[k]) if k else Sloped(arb.nan())
                found[k, l], last = (first, last), first
        return found

    def place(self, k: int, l: int, side: int) -> Place:
        """Where the first (0) or the last (1) of stretch k stands in option l, used or not."""
        if l == LEAVE:
            return AWAY
        if (k, l) in self.ranks:
            return Place(self.ranks[k, l][side], self.waits[k, l][side])
        later = next((j for j in self.spells[l] if j > k), None)
        return Place(self.at_least[l], NOBODY) if later is None else self.place(later, l, 0)

    def excess(self, at: Sloped, price: arb, place: Place, other: Place) -> Sloped:
        """What a position pays for one place and ``price``, beyond what it pays for the other."""
        mine, theirs = (
            self.term("leaving", at) if x is AWAY else self.term("rank_cost", x.rank)
            for x in (place, other)
        )
        # An exact zero outweighs an infinite money weight.
        paid = NOBODY if price.is_zero() else self.term("money_weight", at).scaled(price)
        total = paid + (mine - theirs)
        time, wait = self.term("time_weight", at), place.wait - other.wait
        # At an end n may be 0 or infinite, but the cost of waiting then tends to 0.
        vanishes = at.exact is not None and (time.value.is_zero() or wait.value.is_zero())
        return total if vanishes else total + time * wait

    def take_as_root(self) -> None:
        """Where h is too steep to enclose a queue's first wait, read it off the equal costs."""
        for k, ((old,), (new,)) in enumerate(pairwise(self.options), 1):
            (first, last), at = self.waits[k, new], self.bounds[k]
            if not first.value.is_finite():
                price, hurried = (
                    self.prices[new] - self.prices[old],
                    Place(self.ranks[k, new][0], NOBODY),
                )
                saved = self.excess(at, price, hurried, self.place(k - 1, old, 1))
                self.waits[k, new] = saved.scaled(-1 / self.term("time_weight", at).value), last

    def residuals(self) -> list[Sloped]:
        """One for each inner bound. Where all vanish, queues that share a stretch cost the same."""
        return [self._residual(k) for k in range(1, len(self.options))]

    def _residual(self, k: int) -> Sloped:
        before, after, at = set(self.options[k - 1]), set(self.options[k]), self.bounds[k]
        leaving, joining = before - after, after - before
        old, new = min(leaving or before), min(joining or after)
        left, right = self.place(k - 1, old, 1), self.place(k, new, 0)
        price = self.price(new) - self.price(old)
        if leaving and joining:
            return self.excess(at, price, right, left)
        # Beside a queue, leaving stands for a free queue with a wait and a rank cost of its own.
        if leaving:
            one, other = (
                self.term("leaving_wait", at) if x is AWAY else x.wait for x in (right, left)
            )
            return one - other - self.term("wait_per_price", at).scaled(price)
        one, other = (
            self.term("leaving_rank", at) if x is AWAY else self.term("rank_cost", x.rank)
            for x in (right, left)
        )
        return one - other + self.term("rank_per_price", at).scaled(price)
