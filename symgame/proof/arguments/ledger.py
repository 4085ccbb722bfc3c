"""The state of a proof: its lines so far, and what is known inside each open block."""

from dataclasses import dataclass, field, replace
from itertools import count

from symgame.errors import InputError
from symgame.notation.statements import Binder, Bound, Call, Chain, Joined, Statement, walk
from symgame.notation.syntax import Syntax
from symgame.notation.text import typed_text
from symgame.proof.arguments.checker import Checker
from symgame.proof.arguments.consistency import Examination
from symgame.proof.arguments.context import Context, Fact, Finding, Role
from symgame.proof.arguments.deduction import Search
from symgame.proof.arguments.logic import (
    TRUE,
    Formula,
    both,
    canonical,
    conjuncts,
    free_variables,
    has_quantifier,
    implies,
    quantify,
)
from symgame.proof.arguments.offered import Offered
from symgame.proof.arguments.reading import Reader
from symgame.proof.arguments.reasons import check_fact_name
from symgame.proof.arguments.records import (
    Claim,
    Closing,
    Goal,
    Hypothesis,
    Let,
    Line,
    Opening,
    Setting,
)
from symgame.proof.arguments.terms import Atom
from symgame.proof.arguments.vocabulary import Vocabulary
from symgame.proof.subject import Subject


@dataclass
class Block:
    """The whole proof, or a part of it that holds for any ``bound`` that meets ``guard``."""

    context: Context
    opening: Opening | None = None
    bound: list[Atom] = field(default_factory=list)
    guard: Formula = TRUE
    witnesses: list[Atom] = field(default_factory=list)
    chosen: Formula = TRUE
    steps: list[str] = field(default_factory=list)


class Ledger:
    def __init__(self) -> None:
        self.reader = Reader()
        self.blocks = [Block(Context())]
        self.lines: list[Line] = []
        # What reuse must supply, inherited lines included.
        self.setting: list[Setting] = []
        self.open_goals: dict[str, Statement] = {}
        self.offered: Offered | None = None
        self.inherited_theorems: tuple[str, ...] = ()
        # The steps that a later proof within this one does not see.
        self._private: set[str] = set()
        # The search of the premises so far, and that of the steps too.
        self._examined = self._latest = Examination(self.context, self.reader.names)

    def successor(self) -> "Ledger":
        """A ledger that starts from this one's setting and conclusions."""
        self.require_top("a proof that another continues")
        new, context = Ledger(), self.context
        new.reader.names.count, new.reader.seen = self.reader.names.count, set(self.reader.seen)
        new.reader.names.parameters = dict(self.reader.names.parameters)
        facts = {
            name: fact
            for name, fact in context.facts.items()
            if fact.formula and (name not in self._private or fact.role == "kept")
        }
        new.context = replace(context, facts=facts, settled=set(context.settled))
        if self.offered:
            self.note_definitions()
            new.take_up(self.offered.subject, self.offered.words)
            assert new.offered is not None
            new.offered.read.update(self.offered.read)
        new.setting, new.inherited_theorems = list(self.setting), self.theorems
        new._examined = self._examined
        return new

    def take_up(self, subject: Subject, words: Vocabulary) -> None:
        self.offered = Offered(subject, words, self.reader)
        self.words = replace(self.words, offer=self.offered)

    def note_definitions(self) -> None:
        """Put the subject's formulas that have been read among the lines."""
        while self.offered and self.offered.new:
            self.lines.append(line := self.offered.new.pop(0))
            self.setting.append(line)

    def is_given(self, statement: Statement) -> bool:
        """Whether a condition on the subject's symbols follows at a glance from the hypotheses."""
        assert self.offered is not None
        premises = [f for f in self.blocks[0].context.premises if not has_quantifier(f)]
        formula = self.reader.formula(statement, self.offered.words, "full")
        return bool(Search(premises, (), self.reader.names).derive(formula, rounds=1))

    def supply(self, statement: Statement) -> None:
        """Add a hypothesis of the subject. It holds throughout, whatever block is open."""
        assert self.offered is not None
        formula = self.reader.formula(statement, self.offered.words, "supposed")
        line = Hypothesis(typed_text(statement), statement, formula, supplied=True)
        if line not in self.setting:
            self.lines.append(line)
            self.setting.append(line)
            name = self._hidden_name()
            for block in self.blocks:
                block.context = block.context.with_premise(name, formula, "kept")

    @property
    def context(self) -> Context:
        return self.blocks[-1].context

    @context.setter
    def context(self, context: Context) -> None:
        self.blocks[-1].context = context

    @property
    def words(self) -> Vocabulary:
        return self.context.words

    @words.setter
    def words(self, words: Vocabulary) -> None:
        self.context = replace(self.context, words=words)

    @property
    def claims(self) -> list[Claim]:
        return [line for line in self.lines if isinstance(line, Claim)]

    @property
    def goals(self) -> list[Goal]:
        return [line for line in self.lines if isinstance(line, Goal)]

    @property
    def theorems(self) -> tuple[str, ...]:
        applied = (name for claim in self.claims for name in claim.finding.theorems)
        return tuple(dict.fromkeys([*self.inherited_theorems, *applied]))

    def syntax(self) -> Syntax:
        return self.words.syntax(self.reader.free_names())

    def checker(self, by: tuple[str, ...] | None) -> Checker:
        return Checker(self.reader, self.context, by)

    def require_top(self, what: str, instead: str = "") -> None:
        if len(self.blocks) > 1:
            advice = f": inside one, use {instead}" if instead else ""
            raise InputError(f"{what} belongs outside every suppose and for_any block{advice}")

    def require_new(self, key: str, is_function: bool) -> None:
        """A name takes on a meaning only before anything has been said of it."""
        words = self.words
        taken = words.functions if is_function else {**words.variables, **words.constants}
        calls = (c for c in walk((*self.setting, *self.lines)) if isinstance(c, Call))
        implied = key in words.partials and any(c.key.rstrip("'") == key for c in calls)
        implied = implied or bool(self.offered and key in self.offered.read)
        if key in taken or implied or (not is_function and key in self.reader.free_names()):
            raise InputError(f"{key} is already in use in this proof: choose another name")

    def name_for(self, name: str | None, stem: str = "") -> str:
        """The given name if it is free or that of a failed step; with none, the next number."""
        taken = {*self.context.facts, *self.open_goals, *(claim.name for claim in self.claims)}
        if name is None:
            return next(f"{stem}{k}" for k in count(1) if f"{stem}{k}" not in taken)
        name = check_fact_name(name)
        if name in taken and self.context.facts.get(name, Fact(TRUE)).formula:
            raise InputError(f"the name {name!r} is taken in this proof: choose another")
        return name

    def repeated(self, name: str | None, statement: Statement, formula: Formula) -> Claim | None:
        """The proved step that a named one only says again, as when a cell is run twice."""
        known = self.context.facts.get(name or "", Fact(None)).formula
        same = (c for c in self.claims if (c.name, c.statement) == (name, statement))
        return next(same, None) if known and canonical(known) == canonical(formula) else None

    def posit(self, line: Setting, name: str | None, formula: Formula, role: Role) -> None:
        self.note_definitions()
        self.lines.append(line)
        self.setting.append(line)
        self._private.discard(name or "")
        self.context = self.context.with_premise(name or self._hidden_name(), formula, role)

    def record(self, claim: Claim, formula: Formula) -> None:
        """Add a step, in place of any failed one of its name."""
        self.retract(claim.name)
        self.note_definitions()
        self.lines.append(claim)
        self.blocks[-1].steps.append(claim.name)
        self.context = self.context.with_fact(claim.name, Fact(formula if claim.finding else None))
        if claim.kind == "step":
            self._private.add(claim.name)
        if claim.finding and len(self.blocks) == 1 and self.open_goals:
            self._close_goals(claim, formula)

    def retract(self, name: str) -> None:
        """Forget a failed step. Nothing proved can rest on it."""
        self.lines = [
            line
            for line in self.lines
            if not (isinstance(line, Claim) and line.name == name and not line.finding)
        ]
        self._private.discard(name)
        for block in self.blocks:
            facts = {k: f for k, f in block.context.facts.items() if k != name or f.formula}
            block.context = replace(block.context, facts=facts)
            block.steps = [step for step in block.steps if step in facts]

    def state_goal(self, goal: Goal) -> None:
        """Add a goal, in place of any open one of its name."""
        self.reader.formula(goal.statement, self.words)
        self.note_definitions()
        self.lines = [
            line for line in self.lines if not (isinstance(line, Goal) and line.name == goal.name)
        ]
        self.lines.append(goal)
        self.open_goals[goal.name] = goal.statement

    def for_induction(self, statement: Statement, by: tuple[str, ...] | None) -> Statement:
        """The statement for all n, if it cites induction on an n that `let` declared."""
        bound = {part.name for part in walk(statement) if isinstance(part, Binder)}
        for name in self.checker(by).inductions.keys() - bound:
            lets = (line for line in self.setting if isinstance(line, Let))
            spans = (b for line in lets for b in line.binders if b.name == name and b.range.integer)
            statement = Bound(True, (next(spans, Binder(name)),), statement)
        return statement

    def open(self, opening: Opening, name: str | None) -> None:
        words, bound, guard = self.reader.bind(opening.binders, self.words, "supposed")
        if opening.statement is not None:
            guard = both(guard, self.reader.formula(opening.statement, words, "supposed"))
        context = replace(self.context, words=words, settled=set(self.context.settled))
        context = context.with_premise(name or self._hidden_name(), guard, "supposed")
        self.blocks.append(Block(context, opening, bound, guard))
        self.lines.append(opening)

    def close(self, name: str | None) -> None:
        """Leave a block. Each of its steps lives on, under the block's variables and guard."""
        block = self.blocks.pop()
        assert block.opening is not None
        last = Fact(None)
        for step in block.steps:
            if (formula := block.context.facts[step].formula) is not None:
                if not free_variables(formula).isdisjoint(block.witnesses):
                    formula = quantify(False, block.witnesses, both(block.chosen, formula))
                formula = quantify(True, block.bound, implies(block.guard, formula))
            last = Fact(formula)
            self.context = self.context.with_fact(step, last)
        if name is not None:
            self.context = self.context.with_fact(name, last)
        names = [*block.steps, *filter(None, [name])]
        self.blocks[-1].steps += names
        self._private.update(names)
        self.lines.append(Closing(block.opening, name))

    def premises_clash(self) -> bool:
        """Whether the hypotheses were found to exclude one another."""
        context, earlier = self.blocks[0].context, self._examined
        if len(earlier.context.premises) < len(context.premises):
            self._examined = Examination(context, self.reader.names, earlier)
        return self._examined.premises_clash

    def contradictory(self) -> bool:
        """Whether they were, with the help of what the steps have shown."""
        if self._latest.context is not self.blocks[0].context:
            self._latest = Examination(self.blocks[0].context, self.reader.names)
        return self.premises_clash() or self._latest.facts_clash

    def check(self, statement: Statement, by: tuple[str, ...] | None) -> Finding:
        """Check a step. From hypotheses that clash anything follows, so only "false" is shown."""
        finding = self.checker(by).statement(statement)
        if finding and statement != Joined(False, ()) and self.premises_clash():
            return Finding("unknown", "the hypotheses cannot all hold, so it shows nothing.")
        return finding

    def _hidden_name(self) -> str:
        return f"({self.reader.names.fresh('').head.name})"

    def _close_goals(self, claim: Claim, formula: Formula) -> None:
        """Close each goal that a step states, or that the two ends of its chain give."""
        statement = claim.statement
        said = statement.parts if isinstance(statement, Joined) and statement.every else ()
        said = (statement, *said) if claim.kind in ("step", "conclusion") else ()
        stated = set(map(canonical, conjuncts(formula)))
        for name, goal in list(self.open_goals.items()):
            wanted = self.reader.formula(goal, self.words)
            chains = _ends(goal) is not None and _ends(goal) == _ends(statement)
            close = chains or stated.issuperset(map(canonical, conjuncts(wanted)))
            close = close or (isinstance(statement, Bound) and statement.body == goal)
            search = Search([formula], self.context.formulas("kept"), self.reader.names)
            if goal in said or (
                close
                and search.derive(wanted, rounds=1)
                and self.checker((claim.name,)).statement(goal)
            ):
                del self.open_goals[name]
                if not self.context.facts.get(name, Fact(None)).formula:
                    self.context = self.context.with_fact(name, Fact(wanted))


def _ends(statement: Statement) -> set[object] | None:
    if isinstance(statement, Bound):
        return _ends(statement.body)
    return {statement.sides[0], statement.sides[-1]} if isinstance(statement, Chain) else None
