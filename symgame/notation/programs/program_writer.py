"""One expression as the text of a function, in any of the languages."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import count

import sympy as sp
from sympy.printing.codeprinter import PrintMethodNotImplementedError

from symgame.errors import NoAnswerError
from symgame.notation.inverse import Inverse
from symgame.notation.names import spelled, unused
from symgame.notation.programs.languages import Language
from symgame.notation.substitution import put

_ELEMENTARY = "exp log sin cos tan cot sec csc asin acos atan sinh cosh tanh coth sech asinh acosh"
_EVERYWHERE = frozenset(f"{_ELEMENTARY} atanh Abs floor ceiling".split())
_IN_WORDS = {
    "Integral": "an integral with no closed form",
    "Inverse": "an inverse with no closed form",
}


class Quadrature(sp.Function):
    """``Quadrature(Lambda(x, f), a, b, *marks)``: an integral, to be cut at the marks."""


@dataclass(frozen=True)
class Check:
    """The function gives the ``refusal`` unless all the ``tests`` hold."""

    tests: Sequence[sp.Basic]
    refusal: str


def program(
    language: Language,
    name: str,
    args: Sequence[sp.Symbol],
    expr: sp.Expr,
    checks: Iterable[Check],
    comments: Iterable[str],
) -> str:
    """The function's source. Only the case that applies is computed; ``nan`` in one refuses."""
    writer = _Writer(language)
    name = writer.fresh(name)
    own = {arg: sp.Symbol(writer.fresh(arg.name)) for arg in args}
    lines = writer.function(name, own, expr, checks, outermost=True)
    notes = [language.comment.format(" ".join(line.split())) for line in comments]
    return language.preamble + "\n".join([*notes, *lines]) + "\n"


class _Writer:
    def __init__(self, language: Language) -> None:
        self._language = language
        self._printer = language.printer({"strict": True})
        self._taken = set(language.reserved)
        self._names: dict[sp.Symbol, sp.Symbol] = {}
        # The functions inside the one that is being written.
        self._inner: list[str] = []

    def fresh(self, name: str) -> str:
        name = re.sub(r"\W", "_", spelled(name), flags=re.ASCII)
        name = unused(name if name[0].isalpha() else f"x{name}", self._taken)
        self._taken.add(name)
        return name

    def _numbered(self, stem: str) -> str:
        return self.fresh(next(x for k in count(1) if (x := f"{stem}{k}") not in self._taken))

    def function(
        self,
        name: str,
        own: dict[sp.Symbol, sp.Symbol],
        expr: sp.Expr,
        checks: Iterable[Check] = (),
        outermost: bool = False,
    ) -> list[str]:
        language, outer = self._language, (self._inner, self._names)
        self._inner, self._names = [], self._names | own
        body: list[str] = []
        opening, _, _, closing = language.branches
        for check in checks:
            # Not the opposite relation, which a NaN would slip through.
            failed = language.negation.format(
                language.both.join(self._term(test, body) for test in check.tests)
            )
            body += [opening.format(failed), *_indented([self._refusal(check.refusal)])]
            body.append(closing.format())
        out = self._numbered("value") if "{out}" in language.opening else ""
        body.append(language.result.format(self._term(expr, body), out=out))
        body = [*self._inner, *body]
        self._inner, self._names = outer
        if outermost:
            source = "\n".join(body)
            support = [lines for key, lines in language.support.items() if key in source]
            body = [*(language.entry.format(x) for x in own.values()), *body]
            body = "\n".join([*sorted(set(support), key=len), *body]).split("\n")
        args = ", ".join(map(language.parameter.format, own.values()))
        head = language.opening.format(name=name, args=args, out=out)
        return [x for x in (head, *_indented(body), language.closing.format()) if x]

    def _refusal(self, words: str) -> str:
        return self._language.refuse.format(re.sub(r"""["'$\\]""", "", words))

    def _term(self, expr: sp.Basic, body: list[str]) -> str:
        """Code for an expression. The statements that must come first are added to ``body``."""
        done: dict[sp.Basic, sp.Basic] = dict(self._names.items())

        def visit(node: sp.Basic) -> sp.Basic:
            if node not in done:
                done[node] = rewritten(node)
            return done[node]

        def rewritten(node: sp.Basic) -> sp.Basic:
            if node in (sp.oo, -sp.oo):
                return sp.sign(node) * sp.Symbol(self._language.infinity)
            if isinstance(node, sp.Piecewise):
                self._cases(name := self._declared(body), node.args, body)
                return sp.Symbol(name)
            if isinstance(node, sp.Function) and node.func.__name__ not in _EVERYWHERE:
                call = self._call(node, body)
                body.append(self._language.assign.format(name := self._declared(body), call))
                return sp.Symbol(name)
            if isinstance(node, sp.Rel):
                return node.func(*map(visit, node.args), evaluate=False)
            return node.func(*map(visit, node.args)) if node.args else node

        try:
            return str(self._printer.doprint(visit(expr)))
        except PrintMethodNotImplementedError:
            raise self._lacks("one of this formula's functions") from None

    def _declared(self, body: list[str]) -> str:
        name = self._numbered("part")
        body.append(self._language.declare.format(name))
        return name

    def _cases(self, name: str, cases: Sequence[sp.Basic], body: list[str]) -> None:
        opening, further, otherwise, closing = self._language.branches
        if cases[-1].args[1] is not sp.true:
            cases = [*cases, sp.Tuple(sp.nan, sp.true)]
        tests = [self._term(case.args[1], body) for case in cases[:-1]]
        heads = [(further if k else opening).format(test) for k, test in enumerate(tests)]
        for head, case in zip([*heads, otherwise.format()], cases, strict=True):
            inside: list[str] = []
            if case.args[0] is sp.nan:
                inside.append(self._refusal("the formula has no value in floating point here"))
            elif isinstance(case.args[0], sp.Piecewise):
                self._cases(name, case.args[0].args, inside)
            else:
                inside.append(self._language.assign.format(name, self._term(case.args[0], inside)))
            body += [head, *_indented(inside)]
        body.append(closing.format())

    def _call(self, node: sp.Function, body: list[str]) -> str:
        kind = "Integral" if isinstance(node, Quadrature) else node.func.__name__
        if kind not in self._language.calls:
            raise self._lacks(_IN_WORDS.get(kind, f"the function {kind}"))
        args = node.args[:3] if isinstance(node, Inverse) else node.args
        each = [
            self._inner_function(arg) if isinstance(arg, sp.Lambda) else self._term(arg, body)
            for arg in args
        ]
        return self._language.calls[kind].format(", ".join(each), each=each)

    def _inner_function(self, rule: sp.Lambda) -> str:
        name, x = self._numbered("inner"), sp.Dummy(real=True)
        own = {x: sp.Symbol(self._numbered("x"))}
        lines = self.function(name, own, put(rule.expr, {rule.variables[0]: x}))
        self._inner += lines
        return name

    def _lacks(self, part: str) -> NoAnswerError:
        title = self._language.title
        advice = "Use mpmath() or numpy()." if title == "Python" else 'Try code("python").'
        return NoAnswerError(f"{title} has nothing built in for {part}. {advice}")


def _indented(lines: Iterable[str]) -> list[str]:
    return [f"    {line}" for line in lines if line]
