"""The statement of assumptions A1 to A3 of Talak, Manjunath and Proutiere, for one game.

The paper has h(F) = N F, a rising n and a falling m. In general N becomes sup h' in A2, and
N F_l(0) in A3 becomes the rank cost between the two ends of queue l. Derivatives are taken in
absolute value, the integral in y runs towards the type who minds waiting most, and m_A and m_B
stand for m at v_0 and at v_L.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from symgame.model.game import Game
from symgame.notation.display import Math
from symgame.runtime.effort import remembered_property
from symgame.theory.derivation import theory
from symgame.theory.directions import directions
from symgame.theory.insertion import slope
from symgame.theory.weights import weights

CLAUSES = ("A1.bounded", "A1.integrable", "A2", "A3.occupied", "A3.gap")


@dataclass(frozen=True)
class Clauses:
    """The quantities that A1 to A3 speak of, with N, A, B and the parameters as symbols."""

    game: Game

    @property
    def ends(self) -> tuple[sp.Expr, sp.Expr]:
        """v_0, where money weighs most, and v_L."""
        return directions(self.game).queues.ends

    @property
    def arrivals(self) -> tuple[sp.Expr, sp.Expr]:
        """The types who arrive first and last in a single queue."""
        return directions(self.game).arrival.ends

    @property
    def is_covered(self) -> bool:
        """Whether money matters least to those who mind waiting most, as the theorem needs."""
        ways = directions(self.game)
        return ways.aligned and ways.money_varies

    @property
    def has_papers_rank(self) -> bool:
        """Whether the rank cost is N F."""
        game = self.game
        return bool(weights(game).rank == game.N * game.F)

    def _plain(self, name: str) -> sp.Expr:
        own = theory(self.game)
        return own.plain(own.general(name).expr)

    @remembered_property
    def integrand(self) -> sp.Expr:
        """dG/n, per unit of v."""
        return self._plain("wait_integrand")

    @remembered_property
    def ratio(self) -> sp.Expr:
        """|n'| / |m'|, the factor before the integral in y."""
        return self._plain("weight_ratio")

    @remembered_property
    def y(self) -> sp.Expr:
        """The derived y(v) with its integral left as it is, which cancels no digits."""
        return self._plain("y")

    @remembered_property
    def local_y(self) -> sp.Expr:
        """The function of which y(v) is a mean beyond v, if 1/ratio vanishes at the last type."""
        toward = directions(self.game).arrival.sign
        return -toward * self.integrand / (1 / self.ratio).diff(self.game.v)

    @remembered_property
    def rank_slope(self) -> sp.Expr:
        """h'(F), whose supremum takes the place of N in A2."""
        return slope(weights(self.game).rank, self.game.F)

    def claim(self, clause: str) -> tuple[str | Math, ...]:
        """A clause as the paper would print it for this game."""
        first, last = ("A" if end == self.game.A else "B" for end in self.ends)
        linear = self.has_papers_rank
        gap = "P_{l+1} - P_l"
        if clause == "A1.bounded":
            return Math("y(v)", "y(v)"), " is bounded"
        if clause == "A1.integrable":
            return (Math(r"\int_A^B d\mathcal{G}(x)/n_x < \infty", "integral of dG/n < oo"),)
        if clause == "A3.occupied":
            return ("every queue is occupied",)
        if clause == "A2":
            tex, text = ("N", "N") if linear else (r"\sup h' \cdot", "sup h'")
            tex += rf" \max\{{\sup y, 2/m_{first}\}}"
            return (Math(f"{gap} > {tex}", f"{gap} > {text} * max(sup y, 2/m_{first})"),)
        saving = "N F_l(0)" if linear else "(h(S_l) - h(S_{l+1}))"
        text = f"{gap} < {saving}/m_{last}"
        return (Math(text, text),)

    def notes(self) -> Iterator[str]:
        """How the clauses are read where the game is not of the paper's kind."""
        game, ways = self.game, directions(self.game)
        if game.money_weight is None:
            return
        if not self.has_papers_rank:
            yield (
                "The rank cost is not N F, so A2 has sup h' in place of N, and A3 has the rank "
                "cost along queue l, with S_l the share in queue l and above."
            )
        if ways.money_varies and not ways.arrival.start == ways.queues.start == game.A:
            yield (
                "Here y has |n'|/|m'|, and its integral runs to the type who minds waiting most. "
                "A2 takes m where it is largest, and A3 where it is smallest."
            )
        if not self.is_covered:
            yield (
                "The uniqueness theorem does not cover this game, whatever the clauses say: it "
                "needs money to matter least to those who mind waiting most."
            )


def least_gap(rank_slope: sp.Expr, sup_y: sp.Expr, first_weight: sp.Expr) -> list[sp.Expr]:
    """The two terms of A2, both of which each price gap must exceed."""
    return [rank_slope * sup_y, 2 * rank_slope / first_weight]
