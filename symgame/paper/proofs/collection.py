"""All the paper's results, checked in order."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from types import MappingProxyType
from typing import Any

from symgame.errors import InputError
from symgame.notation.display import Block, Bullets, Displayed, Heading, Paragraph, blocks_of
from symgame.notation.names import quoted, suggestion
from symgame.paper.proofs import (
    arrivals,
    extensions,
    interval_structure,
    joining_costs,
    open_range,
    revenue,
    single_queue,
    sufficiency,
    thresholds,
    worked_example,
    y_bounds,
)
from symgame.paper.proofs.errata import Erratum, Remark, Review
from symgame.proof.arguments.argument import Proof
from symgame.runtime.progress import progress


@dataclass(frozen=True, repr=False)
class PaperProofs(Displayed):
    """The paper's results by title, and its errata. Truthy when every corrected proof checks.

    ``proofs["Lemma 1"]`` is that result's `Proof`. ``remarks`` are slips with no formula to run.
    """

    results: Mapping[str, Proof]
    errata: tuple[Erratum, ...]
    remarks: tuple[Remark, ...]

    def __bool__(self) -> bool:
        return all(self.results.values()) and all(self.errata)

    def __getitem__(self, title: str) -> Proof:
        for known, proof in self.results.items():
            if known.lower() == str(title).strip().lower():
                return proof
        advice = suggestion(str(title), self.results) or f" They are: {'; '.join(self.results)}."
        raise InputError(f"the paper has no result named {quoted(title)}.{advice}")

    def to_dict(self) -> dict[str, Any]:
        return {
            "proved": bool(self),
            "results": [proof.to_dict() for proof in self.results.values()],
            "errata": [erratum.to_dict() for erratum in self.errata],
            "remarks": list(map(asdict, self.remarks)),
        }

    def _blocks(self) -> Iterator[Block]:
        yield Heading("The paper's results")
        yield Bullets(
            [
                f"{title}: {proof.status}, {len(proof.steps)} steps. "
                f"Assumes: {self._assumes(proof)}."
                for title, proof in self.results.items()
            ]
        )
        failed = [
            f"{title}, step {step.name}: {step.reason}"
            for title, proof in self.results.items()
            for step in proof.steps
            if not step
        ]
        if failed:
            yield Bullets(failed)
        yield Heading("Errata")
        yield Paragraph(
            "Each of these steps was entered as printed and not derived. 'false' means that the "
            "checker proved it wrong in a case, and that the case occurs; 'not justified', only "
            "that it was not derived from what it cites. The results above use the corrections."
        )
        for number, erratum in enumerate(self.errata, 1):
            yield from blocks_of(erratum, number=f"{number}. ")
        yield Heading("Remarks on the text")
        yield Bullets([f"{remark.result}: {remark.text}" for remark in self.remarks])

    def _assumes(self, proof: Proof) -> str:
        """The names, with those of an earlier result that are all shared given as its title."""
        own = proof.assumptions.items()
        earlier = list(self.results.values())[: list(self.results).index(proof.title)]
        shared = [p for p in earlier if p.assumptions and p.assumptions.items() <= own]
        base = max(reversed(shared), key=lambda p: len(p.assumptions), default=None)
        names = [name for name, _ in own if base is None or name not in base.assumptions]
        return "; ".join(names if base is None else [f"what {base.title} assumes", *names])


def check_paper() -> PaperProofs:
    """Check every lemma and theorem of the paper, and find where its printed steps need mending.

    The results hold for arbitrary G, n, m, g and L, under the assumptions listed with each.
    """
    review = Review()
    with progress("checking the paper's proofs"):
        order = single_queue.lemma_1(review)
        single_queue.theorem_1(review, order)
        general = extensions.general_rank_cost(review, order)
        extensions.any_decreasing_cost(review)
        extensions.decreasing_time_weight(review, order)
        extensions.revenue_invariance(review, general)
        y_bounds.logarithmic_money_weight(review)
        y_bounds.linear_money_weight(review)
        waits = arrivals.lemma_3(review, arrivals.lemma_2(review))
        crossings = joining_costs.lemma_5(review, joining_costs.lemma_4(review, waits))
        choice = interval_structure.theorem_2(review, crossings, interval_structure.lemma_6(review))
        relation = thresholds.theorem_3(review, choice)
        review.show_cases(relation)
        thresholds.uniqueness(review, relation)
        revenue.revenue(review, relation)
        revenue.revenue_as_printed(review, relation)
        best = sufficiency.best_times(review)
        worked_example.one_queue(review, sufficiency.theorem_1(review, best))
        worked_example.several_queues(review, sufficiency.theorem_3(review, best))
        one_queue = open_range.waits(review, order)
        open_range.theorem_1(review, one_queue)
        open_range.theorems_2_and_3(review, one_queue)
        results = {proof.title: proof for proof in review.results}
        return PaperProofs(MappingProxyType(results), tuple(review.errata), tuple(review.remarks))
