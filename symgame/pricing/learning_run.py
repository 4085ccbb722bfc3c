"""What was tried, seen and learnt in repeated play."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import zip_longest
from statistics import fmean
from typing import Any

import numpy as np

from symgame.notation.display import Block, Displayed, Heading, Paragraph, Table
from symgame.notation.views.csv import to_csv

_ROWS_SHOWN = 6


@dataclass(frozen=True)
class Round:
    """One call of the market. ``estimate`` has the prices that look best after trying these."""

    round: int
    prices: tuple[float, ...]
    counts: tuple[float, ...]
    estimate: tuple[float, ...]

    @property
    def revenue(self) -> float:
        return sum(
            price * count for price, count in zip(self.prices, self.counts[1:], strict=False)
        )


@dataclass(frozen=True, repr=False)
class LearningRun(Displayed):
    """The result of `learn`.

    Attributes
    ----------
    prices
        The prices that look best at the end. They are estimates, from noisy counts.
    history
        One entry a round: ``round``, the ``prices`` tried, the ``counts`` and the ``revenue``
        that they brought, and the ``estimate`` of the best prices.
    """

    prices: tuple[float, ...]
    history: tuple[Round, ...]

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON data."""
        history = [
            {
                "round": played.round,
                "prices": list(played.prices),
                "counts": list(played.counts),
                "revenue": played.revenue,
                "estimate": list(played.estimate),
            }
            for played in self.history
        ]
        return {"prices": list(self.prices), "history": history}

    def to_csv(self) -> str:
        """One line a round."""
        paid = range(1, len(self.prices) + 1)
        counted = ["queue_0", *(f"queue_{l}" for l in paid)]
        counted += ["left"] * any(len(played.counts) > len(counted) for played in self.history)
        header = ["round", *(f"P{l}" for l in paid), "revenue", *(f"estimate_P{l}" for l in paid)]
        header += counted
        rows = ((x.round, *x.prices, x.revenue, *x.estimate, *x.counts) for x in self.history)
        return to_csv(
            header, ([cell for cell, _ in zip_longest(map(str, row), header)] for row in rows)
        )

    def _blocks(self) -> Iterator[Block]:
        yield Heading("Learnt prices")
        yield Paragraph(
            f"After round {len(self.history)}, the prices that look best are "
            f"{_rounded(self.prices)}. They are estimates from the counts seen."
        )
        rows = []
        for part in np.array_split(range(len(self.history)), min(len(self.history), _ROWS_SHOWN)):
            played = self.history[part[0] : part[-1] + 1]
            revenue = fmean(one.revenue for one in played)
            span = f"{played[0].round} to {played[-1].round}"
            rows.append([span, _rounded([revenue]), _rounded(played[-1].estimate)])
        yield Table(("rounds", "mean revenue a round", "best prices so far"), rows)


def _rounded(numbers: Iterable[float]) -> str:
    return ", ".join(f"{float(f'{number:.4g}'):g}" for number in numbers)
