"""`Proof`: an argument written step by step, each step checked as it is written."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from typing import Any, Literal, TypeAlias

from symgame.errors import InputError
from symgame.notation.display import Block, Bullets, Displayed, Heading, Paragraph
from symgame.notation.statements import Joined, Statement
from symgame.notation.text import typed_text
from symgame.proof.arguments import reuse, setting, witnesses
from symgame.proof.arguments import standing as summary
from symgame.proof.arguments.context import Fact, Finding
from symgame.proof.arguments.ledger import Ledger
from symgame.proof.arguments.logic import TRUE
from symgame.proof.arguments.page import constants_note, inline, page
from symgame.proof.arguments.phrases import as_text, typed
from symgame.proof.arguments.reasons import citations
from symgame.proof.arguments.records import Claim, Goal, Note, Opening
from symgame.proof.arguments.step import Step
from symgame.proof.subject import Subject

By: TypeAlias = str | Step | Iterable[str | Step] | None


class Proof(Displayed):
    """An argument over the reals, with arbitrary functions, derivatives, integrals and sums.

    Statements are text, or SymPy conditions. A name that is not declared is a real variable. A
    step that fails raises nothing: it says why, and the proof is then not proved.

    Parameters
    ----------
    title
        What the page is headed, and what another proof calls this one.
    within
        A proof whose setting, hypotheses and conclusions this one starts from.
    about
        What the proof is about. Statements may use its formulas by name, and the hypotheses under
        which those hold are supplied and listed.

    Examples
    --------
    >>> p = Proof("A mean lies between")
    >>> p.function("f(x)", "increasing")
    >>> p.assume("a < b", name="order")
    >>> p.goal("f(a) < f((a + b)/2) < f(b)")
    >>> p.step("a < (a + b)/2 < b", by="order", name="middle").status
    'proved'
    >>> p.open_goals
    ('f(a) < f((a + b)/2) < f(b)',)
    >>> p.conclude(by="middle").status, p.status
    ('proved', 'proved')
    """

    def __init__(
        self, title: str = "Proof", *, within: "Proof | None" = None, about: Subject | None = None
    ) -> None:
        self.title = typed(title, "the title")
        self._within = None if within is None else _proof(within).title
        self._ledger: Ledger = Ledger() if within is None else within._ledger.successor()
        if about is not None:
            setting.take_up(self._ledger, about)

    def let(self, variables: Any, where: Any = None) -> None:
        """Declare variables with their ranges: ``"N > 0, x, y in [0, 1), L in 2.."``.

        ``a..b`` is a range of integers. A condition such as ``"0 < a < b"`` works too, and so do
        SymPy symbols with assumptions. Steps use these facts without citing them.
        """
        setting.let(self._ledger, variables, where)

    def function(self, name: Any, properties: str | Iterable[str] = "", on: str = "") -> None:
        """Declare an arbitrary function or sequence: ``f(x)``, ``P[l]`` or ``T[l](v)``.

        ``properties``, such as ``"positive, increasing"``, hold ``on`` a domain, such as
        ``"x in [A, B]"``. Steps use them without citing them.
        """
        texts = (
            typed(self._ledger.syntax().plain_definitions(as_text(name)), "the name"),
            typed(as_text(properties), "the properties"),
            typed(on, "the domain, such as '[0, 1]',"),
        )
        setting.function(self._ledger, *texts)

    def finite_set(self, name: str) -> None:
        """Declare a finite set of points at which the mean value theorem needs no derivative."""
        setting.finite_set(self._ledger, name)

    def define(self, definition: Any) -> None:
        """Introduce an abbreviation, such as ``"c(v, t) = N*F(t) + n(v)*g(t)"``."""
        setting.define(self._ledger, definition)

    def assume(self, statement: Any, name: str | None = None) -> None:
        """Add a hypothesis. Whoever uses the result must show it."""
        setting.hypothesis(self._ledger, statement, name, trusted=False)

    def trust(self, statement: Any = None, name: str | None = None) -> None:
        """Take a known fact without proof. It is listed with every result that rests on it."""
        setting.hypothesis(self._ledger, statement, name, trusted=True)

    def goal(self, statement: Any, name: str | None = None) -> None:
        """Say what is to be shown, in place of any open goal of that name.

        It stays open until a step states it, or `conclude` does.
        """
        ledger = self._ledger
        ledger.require_top("a goal")
        read = setting.read(ledger, statement)
        if name in ledger.open_goals:
            ledger.state_goal(Goal(name, read))
        elif all(goal.statement != read for goal in ledger.goals):
            ledger.state_goal(Goal(ledger.name_for(name, "goal "), read))

    def step(self, statement: Any, by: By = None, name: str | None = None) -> Step:
        """Check a statement and add it to the proof, in place of any failed step of that name.

        Parameters
        ----------
        statement
            A comparison, a chain such as ``a = b <= c``, or several under ``for all``,
            ``exists``, ``if``, ``and``, ``or``, ``not``.
        by
            What it follows from, separated by commas: a name; ``name(x = a)``; ``d/dx name``;
            ``induction on n``; ``mean value theorem on f(x) for x in [a, b]``, and the
            intermediate value theorem likewise; ``algebra``. By default, everything so far.
        name
            What later steps cite it as. By default, its number.
        """
        return self._claim(setting.read(self._ledger, statement), by, name, "step")

    def attempt(self, statement: Any, by: By = None) -> Step:
        """Check a statement as `step` does, without adding it to the proof."""
        reasons = citations(by)
        read = self._ledger.for_induction(setting.read_apart(self._ledger, statement), reasons)
        return Step(Claim("attempt", read, reasons, self._ledger.check(read, reasons)))

    def conclude(self, statement: Any = None, by: By = None, name: str | None = None) -> Step:
        """Check a conclusion of the proof: the statement given, or else the goals."""
        ledger = self._ledger
        ledger.require_top("a conclusion", "step")
        if statement is not None:
            return self._claim(setting.read(ledger, statement), by, name, "conclusion")
        stated = (goal.statement for goal in ledger.goals)
        if not (goals := tuple(ledger.open_goals.values() or stated)):
            raise InputError("there is no open goal: say what to conclude")
        name = name or next(
            (c.name for c in ledger.claims if c.kind == "conclusion" and not c.finding), None
        )
        return self._claim(
            goals[0] if len(goals) == 1 else Joined(True, goals), by, name, "conclusion"
        )

    def obtain(self, names: str, statement: Any, by: By = None, name: str | None = None) -> Step:
        """Show that something exists, and name it: ``obtain("z in (a, b)", "f(z) = 0", by=...)``.

        ``obtain("v[l]", "for all l in 1..L: ...")`` chooses one value for each index.
        """
        ledger, text = self._ledger, typed(names, "what is obtained")
        return Step(witnesses.obtain(ledger, text, statement, citations(by), ledger.name_for(name)))

    def use(self, result: "Proof", where: Any = "", by: By = None, name: str | None = None) -> Step:
        """Add the conclusions of a proved result, once its hypotheses are shown here.

        Its variables and functions are those of the same name, unless ``where`` replaces them,
        as in ``"x = a + 1, f(t) = t^2"``.
        """
        ledger, reasons, title = self._ledger, citations(by), _proof(result).title
        name, shown = ledger.name_for(name), typed(as_text(where), "where")
        statement: Statement = Joined(True, ())
        formula: Any = TRUE
        finding = Finding("rejected", f"the status of {title} is {result.status}, not proved.")
        if result:
            statement, formula, finding = reuse.use(ledger, result._ledger, title, where, reasons)
        lead = f"Apply {title}" + f" with {shown}" * bool(shown)
        claim = Claim(name, statement, reasons, finding, "use", lead)
        ledger.record(claim, formula)
        return Step(claim)

    def suppose(self, statement: Any, name: str | None = None) -> AbstractContextManager[None]:
        """Open a case, in a ``with`` block. After it, each of its steps says "if ... then ...".

        ``name`` cites what is supposed inside the block, and its last step afterwards.
        """
        return self._block(Opening((), setting.read(self._ledger, statement, True)), name)

    def for_any(
        self, variables: str, where: Any = None, name: str | None = None
    ) -> AbstractContextManager[None]:
        """Take new variables, in a ``with`` block. After it, each of its steps says "for all".

        Nothing said earlier about a variable of the same name applies to the new one.
        """
        syntax = self._ledger.syntax()
        binders = syntax.binders(typed(variables, "the variables"))
        return self._block(
            Opening(binders, None if where is None else syntax.statement(where, supposed=True)),
            name,
        )

    def keep(self, names: By) -> None:
        """Let later steps use these facts without citing them."""
        ledger, cited = self._ledger, citations(names) or ()
        ledger.checker(cited)
        for name in cited:
            if name not in ledger.context.facts:
                raise InputError(f"only a hypothesis or a step can be kept, not {name!r}")
            fact = Fact(ledger.context.facts[name].formula, "kept")
            ledger.context = ledger.context.with_fact(name, fact)
        ledger.lines.append(Note(f"From here on we use ({'), ('.join(cited)}) without saying so."))

    def note(self, text: str) -> None:
        """Add a remark to the page. It is not checked."""
        self._ledger.lines.append(Note(typed(text, "a note")))

    def retract(self, step: str | Step) -> None:
        """Remove a step that failed."""
        name = step.name if isinstance(step, Step) else str(step)
        if all(claim.name != name or claim.finding for claim in self._ledger.claims):
            raise InputError(f"no failed step is named {name!r}")
        self._ledger.retract(name)

    @property
    def status(self) -> Literal["proved", "open", "failed", "contradictory"]:
        """``proved`` if every step is, no goal is open, and no hypotheses were found to clash."""
        ledger = self._ledger
        if ledger.contradictory():
            return "contradictory"
        if not all(self.steps):
            return "failed"
        return "open" if ledger.open_goals or ledger.blocks[1:] or not self.steps else "proved"

    @property
    def steps(self) -> tuple[Step, ...]:
        return tuple(map(Step, self._ledger.claims))

    @property
    def open_goals(self) -> tuple[str, ...]:
        return tuple(map(typed_text, self._ledger.open_goals.values()))

    @property
    def assumptions(self) -> Mapping[str, str]:
        """All that is not checked, by name: the setting, hypotheses, trusted facts and theorems."""
        return summary.assumptions(self._ledger)

    def __bool__(self) -> bool:
        return self.status == "proved"

    def to_dict(self) -> dict[str, Any]:
        return {
            "title": self.title,
            "status": self.status,
            "conclusions": list(map(typed_text, reuse.conclusions(self._ledger))),
            "open_goals": list(self.open_goals),
            "assumptions": dict(self.assumptions),
            "steps": [step.to_dict() for step in self.steps],
        }

    def _claim(
        self, statement: Statement, by: By, name: str | None, kind: Literal["step", "conclusion"]
    ) -> Step:
        ledger, reasons = self._ledger, citations(by)
        statement = ledger.for_induction(statement, reasons)
        formula = ledger.reader.formula(statement, ledger.words)
        if (again := ledger.repeated(name, statement, formula)) is not None:
            return Step(again)
        name = ledger.name_for(name)
        claim = Claim(name, statement, reasons, ledger.check(statement, reasons), kind)
        ledger.record(claim, formula)
        return Step(claim)

    @contextmanager
    def _block(self, opening: Opening, name: str | None) -> Iterator[None]:
        ledger = self._ledger
        name = None if name is None else ledger.name_for(name)
        ledger.open(opening, name)
        try:
            yield
        finally:
            ledger.close(name)

    def _blocks(self) -> Iterator[Block]:
        yield Heading(self.title)
        if self._within:
            yield Paragraph(
                f"This continues from {self._within}, with its setting and conclusions."
            )
        yield from page(self._ledger.lines)
        yield Paragraph(summary.verdict(self._ledger, self.status))
        if said := constants_note(tuple(self._ledger.lines + self._ledger.setting)):
            yield Paragraph(said)
        if self._ledger.open_goals:
            yield Bullets(
                [("Still to show: ", *inline(g)) for g in self._ledger.open_goals.values()]
            )
        if self.assumptions:
            yield Paragraph(f"Assumed, not checked: {'; '.join(self.assumptions)}.")


def _proof(given: Any) -> Proof:
    if not isinstance(given, Proof):
        raise InputError(f"expected a Proof, not {type(given).__name__}")
    return given


def exists_here(proof: Proof, condition: str) -> str:
    """That some values of the open blocks' variables meet their suppositions and this condition."""
    openings = [block.opening for block in proof._ledger.blocks if block.opening]
    binders = typed_text([binder for opening in openings for binder in opening.binders])
    supposed = [typed_text(Joined(True, (o.statement,))) for o in openings if o.statement]
    return f"exists {binders}: {' and '.join([*supposed, condition])}"
