"""Whether a closed form is proved: what was only checked at samples goes to the kernel."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import sympy as sp

from symgame.closed_forms.checks import Lemma
from symgame.closed_forms.condition_guard import substituted
from symgame.proof.engine import decide
from symgame.runtime.effort import remembered
from symgame.theory.letters import equal
from symgame.theory.model_conditions import signs_of

_STEPS = 30_000


@dataclass(frozen=True)
class Obligations:
    """The ``lemmas`` behind a formula, the ``conditions`` that it states, and places that rise.

    A lemma is proved for those of the places that it has, between the first and the last.
    """

    lemmas: tuple[Lemma, ...]
    conditions: tuple[sp.Basic, ...]
    rising: tuple[sp.Expr, ...] = ()

    def __call__(self) -> bool:
        return all(_is_proved(lemma, tuple(self._hypotheses(lemma))) for lemma in self.lemmas)

    def _hypotheses(self, lemma: Lemma) -> Iterator[sp.Basic]:
        ends = (*self.rising[:1], *self.rising[-1:])
        used = sp.Tuple(lemma.left, lemma.right, *ends).free_symbols
        places = (x for x in self.rising if x.free_symbols <= used and x is not sp.oo)
        yield from (sp.Lt(*pair, evaluate=False) for pair in pairwise(places))
        yield from signs_of(used)
        yield from (sp.Ne(x, 0, evaluate=False) for x in lemma.divisors if x.is_Function)
        yield from (case for case in self.conditions if case.free_symbols <= used)


def all_proved(provers: Sequence[Callable[[], bool | None] | None]) -> bool | None:
    """For a formula that is put together from others."""
    found = {prover() for prover in provers if prover} - {None}
    return all(found) if found else None


@remembered(4096)
def _is_proved(lemma: Lemma, given: tuple[sp.Basic, ...]) -> bool:
    fixed = {case.lhs: case.rhs for case in given if isinstance(case, sp.Eq) and case.lhs.is_Symbol}
    claim, *hypotheses = (substituted(x, fixed) for x in (equal(lemma.left, lemma.right), *given))
    hints = [substituted(form, fixed) for form in lemma.antiderivatives]
    return bool(decide(claim, hypotheses, steps=_STEPS, antiderivatives=hints))
