"""A derived formula: its expression, the steps that led to it, and its numerical forms."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symgame.closed_forms.condition_guard import Compiler, guard, is_met, substituted
from symgame.closed_forms.operand import Operand, endless, in_order
from symgame.closed_forms.pickled import Compiled, Undecided
from symgame.closed_forms.steps import Step, Steps
from symgame.errors import InputError, NoAnswerError
from symgame.evaluation.to_mpmath import to_mpmath
from symgame.notation.digits import Digits
from symgame.notation.display import (
    Block,
    Displayed,
    Equation,
    Paragraph,
    blocks_of,
    plain,
)
from symgame.notation.exact import exact
from symgame.notation.input_limits import check_digits
from symgame.notation.latex import display, latex, math, prose
from symgame.notation.substitution import put
from symgame.notation.text import text
from symgame.notation.typesetting.printed_page import Page
from symgame.notation.typesetting.shown import Naming, Shown, derived
from symgame.notation.views.tex import equation
from symgame.notation.views.tex_width import width
from symgame.runtime.effort import remembered_property

__all__ = ["Formula", "Step", "Steps", "listing", "shown"]

# The points that a condition may take within a sentence.
_INLINE = 110.0


@dataclass(frozen=True, repr=False)
class Formula(Displayed, Operand):
    """A formula, and how it was derived.

    Attributes
    ----------
    expr
        Plain SymPy: an expression, or an ``Eq`` when ``lhs`` is None.
    args
        The symbols that it is a function of, in the order that its numerical forms take them.
    title, lhs
        What it is, in words and in symbols.
    steps
        The derivation. Each step has ``words`` and an ``equation``.
    conditions
        What must hold for ``expr`` to be right. Where one fails, a number is refused.
    notes
        Remarks, such as why an integral has been left as it stands. In ``remarks`` they
        have each symbol's name between backticks.
    values
        The game's values, which `substitute` puts in.
    domain, ascending
        The range of each argument that has one, and the arguments that must be in order.
    otherwise
        What it means when a condition fails.
    rederive
        A function from changed values, by name, to the formula for them.
    prover
        Says, when first asked, whether the closed form is proved; None if there is none to prove.
    name, notation, symbols
        The field of `Forms` that it is, the game's own letters, and the names of its symbols.
    naming
        Gives, when first asked, the equation in the game's named parts.
    valued
        Whether the game's values have been put in.

    Examples
    --------
    >>> import symgame as sg
    >>> wait = sg.derive(sg.example("three-queues")).arrival_time
    >>> wait.expr
    N*log(B/v)/(-A + B)
    >>> wait.mpmath(30)("14.5")
    0.160791812063731137834591832619
    >>> wait(5), wait.substitute()(5), wait.diff("v")
    (N*log(B/5)/(-A + B), log(4)/2, -N/(v*(-A + B)))
    """

    expr: sp.Basic
    args: tuple[sp.Symbol, ...]
    title: str
    lhs: sp.Expr | None = None
    steps: Steps = field(default_factory=Steps)
    conditions: tuple[sp.Basic, ...] = ()
    remarks: tuple[str, ...] = ()
    values: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict, hash=False)
    domain: Mapping[sp.Symbol, tuple[sp.Expr, sp.Expr]] = field(default_factory=dict, hash=False)
    ascending: tuple[sp.Symbol, ...] = ()
    otherwise: str = ""
    rederive: Callable[..., "Formula"] | None = field(default=None, compare=False)
    prover: Callable[[], bool | None] | None = field(default=None, compare=False)
    name: str = field(default="formula", compare=False)
    notation: Mapping[str, str] = field(default_factory=dict, compare=False)
    symbols: tuple[str, ...] = field(default=(), compare=False)
    naming: Naming | None = field(default=None, compare=False)
    valued: bool = field(default=False, compare=False)

    @remembered_property
    def status(self) -> str | None:
        """Whether the closed form is "proved" or "checked numerically"; None if it has none."""
        proved = self.prover() if self.prover else None
        return None if proved is None else "proved" if proved else "checked numerically"

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(plain(prose(note)) for note in self.remarks)

    def latex(  # type: ignore[override]
        self,
        names: Mapping[str, str] | None = None,
        width: str | None = None,
        *,
        conditions: bool = False,
    ) -> str:
        r"""``lhs = expr`` and the definitions that it needs, for an ``equation`` environment.

        Parameters
        ----------
        names
            Your own letters, such as ``{"v": r"\theta"}``, on top of the game's ``notation``.
        width
            The width of your text, such as ``"3.25in"``, in type of up to 11 pt.
        conditions
            Whether to end with the conditions under which it holds.
        """
        page = self._page(names, width, None)
        tests = self.conditions if conditions else ()
        return page.finished(page.equation(shown(self), alone=True, conditions=tests))

    def substitute(self, /, **values: Any) -> "Formula":
        """The formula with the game's values put in.

        Keywords give or change the values of symbols. The formula is then derived and checked
        afresh, since other values may need another form.
        """
        if values:
            if self.rederive is None:
                raise InputError(f"this formula has no game whose {', '.join(values)} to change.")
            changed = self.rederive(**values).substitute()
            changed._check_constants()
            return changed
        known = self.values
        expr = substituted(self.expr, known)
        if expr.has(sp.nan, sp.zoo):
            raise NoAnswerError(f"{self.title}: the formula has no value at the game's values.")
        steps, naming = self.steps, self.naming
        if expr != self.expr:
            after = replace(self, expr=expr).equation
            naming = Naming(after, partial(_valued, self, expr))
            last = Step("With the values put in:", after, naming, self.notation, self.symbols)
            steps = Steps((*steps, last))
        conditions = (substituted(case, known) for case in self.conditions)
        return replace(
            self,
            expr=expr,
            steps=steps,
            naming=naming,
            valued=True,
            conditions=tuple(case for case in conditions if not is_met(case)),
            domain={
                arg: (put(low, known), put(high, known)) for arg, (low, high) in self.domain.items()
            },
        )

    def mpmath(self, /, digits: int = 30, **values: Any) -> Callable[..., Digits]:
        """A function of ``args``, by position or name, whose result has so many correct digits.

        It takes any exact number: an int, a string, a Fraction, or a float as it prints.
        Keywords here are as in `substitute`.
        """
        digits = check_digits(digits)
        ready = self._numerical(values)
        compiler = partial(to_mpmath, args=ready.args, domain=ready.domain)
        function = ready.checked_call(
            compiler(ready.expr, digits=digits),
            lambda a, b: b is not sp.oo and (a is sp.oo or bool(exact(a) > exact(b))),
            ready._guard(ready.args, partial(compiler, digits=1)),
            endless,
        )
        return Compiled(ready._bare, "mpmath", (digits,), function)

    def numpy(self, /, **values: Any) -> Callable[..., Any]:
        """A function of ``args``, by position or name, from arrays to a float64 array."""
        from symgame.evaluation.to_numpy import read_array, to_numpy

        def exceeds(a: Any, b: Any) -> bool:
            # The compiled function says what is wrong with arguments that cannot be compared.
            with suppress(InputError, ValueError):
                return bool((read_array(a, "") > read_array(b, "")).any())
            return False

        ready = self._numerical(values)
        compiler = partial(to_numpy, args=ready.args, domain=ready.domain)
        check = ready._guard(ready.args, compiler)
        function = ready.checked_call(compiler(ready.expr), exceeds, check)
        return Compiled(ready._bare, "numpy", (), function)

    def code(self, language: str, /, **values: Any) -> str:
        """A self-contained function of ``args`` in "python", "c", "julia" or "matlab".

        It is named after the field, and has the game's values in it. Keywords are as in
        `substitute`. Outside the domain it raises an error, or in C returns NAN.
        """
        from symgame.closed_forms.for_floats import Ends, exported
        from symgame.notation.programs.languages import language_named

        chosen, ready = language_named(language), self._numerical(values)
        ready._check_constants()
        known = ", ".join(f"{text(x)} = {text(value)}" for x, value in ready.values.items())
        comments = [f"{self.title}.", *[f"For {known}."] * bool(known)]
        ends = Ends(ready.args, ready.domain, ready.ascending)
        return exported(chosen, self.name, ready.expr, ends, ready.conditions, comments)

    def to_dict(self) -> dict[str, Any]:
        written = partial(text, beside=self.values)
        return {
            "title": self.title,
            "arguments": [written(arg) for arg in self.args],
            "lhs": None if self.lhs is None else written(self.lhs),
            "expression": written(self.expr),
            "latex": self.latex(),
            "conditions": [written(case) for case in self.conditions],
            "status": self.status,
            "notes": list(self.notes),
            "steps": [
                {"words": step.words, "text": written(step.equation), "latex": latex(step.equation)}
                for step in self.steps
            ],
        }

    @property
    def equation(self) -> sp.Basic:
        """``lhs = expr``, or ``expr`` if that is an equation itself."""
        return self.expr if self.lhs is None else sp.Eq(self.lhs, self.expr, evaluate=False)

    def _blocks(self, steps: bool = False) -> Iterator[Block]:
        if steps:
            yield from blocks_of(self.steps)
        if not steps or not self.steps or self.steps[-1].equation != self.equation:
            line = replace(display(self.equation, self.values), source=partial(shown, self))
            yield Equation(line, prose(f"{self.title}:"))
        if self.status:
            only = "" if self.status == "proved" else ", not proved"
            yield Paragraph(f"This closed form is {self.status}{only}.")
        if self.conditions:
            cases = sp.And(*self.conditions, evaluate=False)
            if all(width(latex(case)) < _INLINE for case in self.conditions):
                yield Paragraph(("This holds where ", math(cases, self.values), "."))
            else:
                yield Equation(display(cases, self.values), "This holds where")
        for note in self.remarks:
            yield Paragraph(prose(note))

    def _page(self, names: Mapping[str, str] | None, width: str | None, digits: int | None) -> Page:
        return Page(names, width, digits, usual=self.notation, own=self.symbols)

    @property
    def _bare(self) -> "Formula":
        """Without what leads back to its game."""
        return replace(self, steps=Steps(), rederive=None, prover=None, naming=None)

    def __getstate__(self) -> dict[str, Any]:
        kept = (Undecided(case) if case.is_Relational else case for case in self.conditions)
        return {**vars(self), "conditions": tuple(kept)}

    def _guard(self, args: Sequence[sp.Symbol], compiler: Compiler) -> Callable[..., None]:
        return guard(self.conditions, args, compiler, self._refusal)

    def _check_constants(self) -> None:
        self._guard((), partial(to_mpmath, args=(), digits=1))()

    def _numerical(self, values: Mapping[str, Any]) -> "Formula":
        if self.lhs is None and self.expr.is_Relational:
            raise InputError(f"{self.title} is an equation, so it has no numerical value.")
        if functions := sorted({node.name for node in self.expr.atoms(AppliedUndef)}):
            raise InputError(
                f"{self.title} has no numerical value, since {', '.join(functions)} can be any "
                "function. Derive it for a game that states its functions."
            )
        ready = self.substitute(**values)
        parts = [ready.expr, *(end for ends in ready.domain.values() for end in ends)]
        free = set().union(*(part.free_symbols for part in parts)) - set(ready.args)
        if missing := sorted(map(str, free)):
            raise InputError(
                f"there is no value for {', '.join(missing)}. Give each by keyword, as in "
                f"mpmath(30, {missing[0]}=2) or numpy({missing[0]}=2), or as a game's parameter."
            )
        return ready

    def checked_call(
        self,
        compiled: Callable[..., Any],
        exceeds: Callable[[Any, Any], bool],
        check: Callable[..., None] = lambda *_: None,
        read: Callable[[Any], Any] = lambda number: number,
    ) -> Callable[..., Any]:
        """``compiled`` as a function of ``args`` by position or name, which checks them first."""
        names = [arg.name for arg in self.args]

        def call(*given: Any, **named: Any) -> Any:
            numbers = list(map(read, in_order(names, given, named)))
            by_symbol = dict(zip(self.args, numbers, strict=True))
            self._check_order(lambda low, high: exceeds(by_symbol[low], by_symbol[high]))
            check(*numbers)
            return compiled(*numbers)

        call.__doc__ = f"{self.title}, as a function of ({', '.join(names)})."
        return call


def shown(formula: Formula) -> Shown:
    """The formula as a page takes it."""
    return derived(formula.equation, formula.naming, formula.ascending)


def _valued(formula: Formula, expr: sp.Basic) -> Shown:
    return shown(formula).with_values(formula.values, replace(formula, expr=expr).equation)


def listing(formulas: Iterable[Formula], page: Page) -> str:
    """Each formula in a display, between comments that give its title and its conditions."""
    return "\n\n".join(
        f"% {formula.title}\n{equation(page.equation(shown(formula)))}"
        + "".join(f"\n% Holds where {text(case)}" for case in formula.conditions)
        for formula in formulas
    )
