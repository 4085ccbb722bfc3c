"""Read the statements of a proof, and their terms, exactly as they were typed."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import sympy as sp

from symgame.errors import InputError
from symgame.notation.names import quoted
from symgame.notation.parser.callable_functions import RESPELLED, as_typed
from symgame.notation.parser.grammar import Parser
from symgame.notation.parser.name_scope import Scope
from symgame.notation.parser.pasted_latex import Form, Known, looks_like_latex
from symgame.notation.parser.refusals import reading
from symgame.notation.parser.sympy_objects import from_sympy
from symgame.notation.parsing import read_text
from symgame.notation.statements import Binder, Joined, Statement, as_statement, call

T = TypeVar("T")

_ARROW = re.compile(r"=>|->|[→⇒⇔⟹]|\b(iff|only\s+if|implies)\b(?!\s*\()")


class Syntax:
    """Reads statements in which the given variables and functions are known.

    ``undeclared`` are the other variables in use. In text, e and pi are constants all the same.
    ``ambiguous(text, names)`` is the error for a supposed comparison of those constants alone.
    """

    def __init__(
        self,
        variables: Iterable[str],
        functions: Iterable[str],
        undeclared: Iterable[str] = (),
        ambiguous: Callable[[str, list[str]], InputError] | None = None,
    ) -> None:
        respelled = {name: RESPELLED[name] for name in undeclared if name in RESPELLED}
        keys = (key + "'" * order for key in functions for order in range(4))
        self.functions: dict[str, Callable[..., Any]] = {key: partial(call, key) for key in keys}
        self._scope = Scope(respelled, self.functions, statements=True, ambiguous=ambiguous)
        self.know(variables)

    def know(self, names: Iterable[str]) -> None:
        self._scope = self._scope.knowing(names)

    def term(self, source: str | sp.Expr) -> sp.Expr:
        if isinstance(source, sp.Expr):
            return self._from_sympy(source)
        return self._from_text(source, Parser.whole_term)

    def statement(self, source: Any, supposed: bool = False) -> Statement:
        """Text, a SymPy condition, or a list of those that all hold."""
        if isinstance(source, bool):
            raise InputError(f"expected a statement, not {source}: put it in quotes, or use Eq")
        if source is sp.true or source is sp.false:
            raise InputError(
                f"SymPy reduced the statement to {source} before the proof saw it. Type it as "
                "text, or use symbols without assumptions."
            )
        if isinstance(source, sp.Basic):
            return as_statement(self._from_sympy(source))
        listed = isinstance(source, list | tuple)
        if listed and not any(isinstance(part, list | tuple) for part in source):
            return Joined(True, tuple(self.statement(part, supposed) for part in source))
        if not isinstance(source, str):
            raise InputError(f"a statement must be text, not {quoted(source)}")
        if _ARROW.search(source) and not looks_like_latex(source):
            raise InputError(
                "write an implication as 'if x > 1 then x^2 > 1', "
                f"each way by itself: {quoted(source)}"
            )
        rule = partial(Parser.whole_statement, supposed=supposed)
        return self._from_text(source, rule, "anything" if supposed else "claim")

    def binders(self, text: str) -> tuple[Binder, ...]:
        """Variables with their ranges. They are known from here on."""
        found = self._from_text(text, Parser.whole_binders, "binders")
        self.know(binder.name for binder in found)
        return found

    def plain_definitions(self, source: Any) -> Any:
        r"""LaTeX such as ``\phi(x) = \frac{1}{x}`` in plain text. Anything else stays as it is."""
        if not isinstance(source, str) or not looks_like_latex(source):
            return source
        from symgame.notation.latex_input.transcript import transcribe

        known = Known(self._scope.symbols, self.functions, statements=True)
        return transcribe(source, known, "definitions").text

    def _from_text(self, text: str, rule: Callable[[Parser], T], form: Form = "anything") -> T:
        work = partial(read_text, text, self._scope, as_typed, rule, form=form)
        return reading("the statement", work)

    def _from_sympy(self, source: sp.Basic) -> Any:
        # A symbol named e or pi is a variable, whatever that name means in text.
        scope = replace(self._scope, symbols={x: sp.Symbol(x) for x in self._scope.symbols})
        return reading("the statement", lambda: from_sympy(source, scope, as_typed))
