"""Looking for a contradiction among the premises of a proof."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice

from symgame.proof.arguments.context import Context
from symgame.proof.arguments.deduction import Search
from symgame.proof.arguments.logic import (
    Formula,
    Junction,
    Names,
    Quantified,
    Sign,
    conjuncts,
    free_variables,
    has_quantifier,
    mentioned,
    quantify,
    substitute,
)
from symgame.proof.arguments.terms import ONE, ZERO, Atom, Term
from symgame.runtime.effort import remembered_property

_MOST_SAMPLES = 9


@dataclass(frozen=True)
class Examination:
    """A search of a context for a contradiction. If the clock cut it short, it is made again."""

    context: Context
    names: Names
    earlier: "Examination | None" = None

    @remembered_property
    def premises_clash(self) -> bool:
        """Whether the premises exclude one another."""
        if self.earlier is not None and self.earlier.premises_clash:
            return True
        new = 0 if self.earlier is None else len(self.earlier.context.premises)
        return new < len(self.context.premises) and _clash(self.context, new, self.names)

    @remembered_property
    def facts_clash(self) -> bool:
        """Whether they contradict what the steps have shown."""
        shown = (f for f in self.context.formulas("cited", "kept") if not has_quantifier(f))
        facts = list(dict.fromkeys([*shown, *self.context.premises]))
        return Search(facts, (), self.names).contradictory()


def _clash(context: Context, new: int, names: Names) -> bool:
    """Whether the premises exclude one another, given that those before ``new`` were not found to.

    A search of them all at once drowns in a large setting. So each that a new one bears on is also
    taken at the ends and the middle of its ranges, beside the facts that speak of its functions.
    """
    if Search(context.premises, (), names).contradictory():
        return True
    known = [*context.premises, *context.formulas("cited", "kept")]
    parts = {part: _functions(part) for formula in known for part in conjuncts(formula)}
    added = [parts[part] for premise in context.premises[new:] for part in conjuncts(premise)]
    for premise in context.premises:
        own = _functions(premise)
        # A condition on variables alone may move the end of any range.
        if any(functions <= own for functions in added):
            near = [p for p in parts if not has_quantifier(p) or _related(own, parts[p])]
            samples = [sample for part in conjuncts(premise) for sample in _samples(part)]
            if Search(samples, near, names).clashes():
                return True
    return False


def _functions(formula: Formula) -> set[str]:
    return mentioned(formula) - {x.head.name for x in free_variables(formula)}


def _related(own: set[str], other: set[str]) -> bool:
    return bool(own & other) and (other <= own or own <= other)


def _samples(formula: Formula) -> Iterator[Formula]:
    """Instances of a universal formula; any other formula as it is."""
    if not (isinstance(formula, Quantified) and formula.every):
        yield formula
        return
    x, *others = formula.bound
    values = _points(formula, x)
    for value in values:
        instance = quantify(True, others, substitute(formula.body, {x: value}))
        yield from islice(_samples(instance), _MOST_SAMPLES // len(values))


def _points(formula: Quantified, x: Atom) -> list[Term]:
    """The ends of the range of x, and a point inside."""
    body = formula.body
    ends: dict[bool, Term] = {}
    guards = body.parts[:-1] if isinstance(body, Junction) and not body.every else ()
    for guard in guards:
        if isinstance(guard, Sign) and (slope := guard.term.slope(x)):
            end = guard.term.substitute({x: ZERO}).scaled(-1 / Fraction(slope))
            if end.variables.isdisjoint(formula.bound) and end.is_integer >= x.head.integer:
                ends.setdefault(slope > 0, end)
    low, high = ends.get(True), ends.get(False)
    if low is None:
        return [ZERO, ONE, -ONE] if high is None else [high, high - ONE]
    if high is None:
        return [low, low + ONE]
    return [low, high] if x.head.integer else [low, high, (low + high).scaled(Fraction(1, 2))]
