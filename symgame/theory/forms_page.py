"""A game's formulas as one text, in which what they share is said once."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import sympy as sp

from symgame.closed_forms.formula import Formula, Step, Steps
from symgame.notation.display import Block, Heading, Paragraph, blocks_of
from symgame.notation.latex import math
from symgame.theory.stated import ASSUMPTION


def page_of(
    sections: Mapping[str, Sequence[Formula]], missing: Iterable[Formula], steps: bool
) -> Iterator[Block]:
    """``missing`` are the general formulas that have no value in this game."""
    formulas = [formula for section in sections.values() for formula in section]
    shared = _shared_conditions(formulas)
    if shared:
        cases = sp.And(*shared, evaluate=False)
        yield Paragraph(("Throughout, ", math(cases, formulas[0].values), "."))
    statuses = {formula.status for formula in formulas}
    if "proved" in statuses:
        unless = ", unless it says otherwise" * ("checked numerically" in statuses)
        yield Paragraph(f"Each closed form is proved{unless}.")
    shown: set[Step | str] = set()
    for title, section in sections.items():
        yield Heading(title)
        for formula in section:
            said = [step.words for step in formula.steps if steps]
            notes = zip(formula.remarks, formula.notes, strict=True)
            rest = replace(
                formula,
                prover=None if formula.status == "proved" else formula.prover,
                conditions=tuple(case for case in formula.conditions if case not in shared),
                steps=Steps(step for step in formula.steps if step not in shown),
                remarks=tuple(
                    remark
                    for remark, note in notes
                    if remark not in shown and not any(note[:-1] in words for words in said)
                ),
            )
            yield from blocks_of(rest, steps=steps)
            # A formula would be false without what it assumes, so that is repeated.
            shown.update(
                formula.steps, (x for x in formula.remarks if not x.startswith(ASSUMPTION))
            )
    if titles := [formula.title[0].lower() + formula.title[1:] for formula in missing]:
        yield Paragraph(f"With no finite value in this game: {'; '.join(titles)}.")


def _shared_conditions(formulas: Sequence[Formula]) -> list[sp.Basic]:
    """The short conditions on constants that at least a third of the formulas have."""
    counts = Counter(
        case
        for formula in formulas
        for case in formula.conditions
        if not case.has(*formula.args) and case.count_ops() < 5
    )
    return [case for case, count in counts.items() if count >= max(2, len(formulas) / 3)]
