"""The terms of LaTeX: where each factor ends, and what stands side by side."""

import re
from abc import abstractmethod

from symgame.notation.input_limits import MAX_NESTING, TOO_DEEP
from symgame.notation.latex_input.meanings import Meanings
from symgame.notation.latex_input.nesting import Nodes, Run, split, unbraced
from symgame.notation.latex_input.plain_terms import (
    CONSTANTS,
    as_factor,
    closed,
    divided,
    raised,
    root,
)
from symgame.notation.latex_input.scanner import Node
from symgame.notation.latex_input.spelling import is_minus_one
from symgame.notation.parser.pasted_latex import Known

_STARTS = ("letter", "digit", "group", "euler", "accent", "font", "function", "command", "d")
_SCRIPTS = ("^", "_")
OPERATORS = ("int", "sum", "lim")


class Products(Meanings):
    def __init__(self, source: str, known: Known) -> None:
        super().__init__(source, known)
        # The sum or limit that has just ended, with its variable.
        self.ended: list[tuple[Node, str]] = []
        self._depth = 0

    @abstractmethod
    def operator(self, run: Run) -> str | None:
        """The integral, sum, limit or derivative that begins here, if one does."""

    @abstractmethod
    def between(self, body: str, start: int, run: Run) -> str:
        """A term at the point, or between the two, that the scripts here give."""

    @abstractmethod
    def cases(self, group: Node) -> str: ...

    @abstractmethod
    def inverse(self, group: Node, run: Run) -> str: ...

    def term(self, nodes: Nodes, owner: Node) -> str:
        nodes = unbraced(nodes)
        if not nodes:
            raise self.error(owner, owner, "a term is missing here.")
        parts, cuts = split(nodes, lambda node: node.is_sign("over", "choose"))
        if len(cuts) == 1:
            top, bottom = (self.term(part, cuts[0]) for part in parts)
            return divided(top, bottom) if cuts[0].text == "over" else f"binomial({top}, {bottom})"
        run, text, start = Run(nodes), "", len(self.free)
        outer, self.ended = self.ended, []
        while run:
            sign = self._sign(run)
            if text and not sign:
                raise self.unexpected(run)
            ended, here, first = list(self.ended), len(self.free), run.next
            product = self.more_factors(self.factor(run), first, run)
            if run.accept("at"):
                product = self._taken_at(product, set(self.free[start:here]), here, run)
            for operator, name in ended:
                if name in self.free[here:]:
                    head = self.typed(operator, operator)
                    readings = f"{head} (a + b)", f"({head} a) + b, with another letter for {name}"
                    raise self.two_readings(operator, run.last, *readings)
            text += f" {sign} {product}" if text else sign.strip("+") + product
        self.ended = outer
        return self.short(text)

    def _taken_at(self, product: str, earlier: set[str], start: int, run: Run) -> str:
        bar, before = run.last, set(self.free[start:])
        text = self.between(product, start, run)
        if earlier & (before - set(self.free[start:])):
            raise self.two_readings(bar, run.last, "[a + b]_0^1", "a + [b]_0^1")
        return text

    def _sign(self, run: Run) -> str:
        signs = ""
        while run.accept("+", "-"):
            signs += run.last.text
        return signs and "+-"[signs.count("-") % 2]

    def unexpected(self, run: Run) -> Exception:
        node = run.next
        if not run:
            return self.error(run.last, run.last, "a term is missing after this.")
        if node.is_sign("dots"):
            return self.error(node, node, r"dots leave terms to be guessed. Write them with \sum.")
        if node.kind in ("prose", "text", "word"):
            advice = r"State a condition with 'if' or 'for', or a remark with 'by' or 'since'."
            return self.error(node, node, f"these words are not read. {advice}")
        return self.error(node, node, f"{self.typed(node, node)} is not expected here.")

    def factor_follows(self, run: Run) -> bool:
        node = run.next
        return node.kind in _STARTS or (node.is_sign(".") and run.peek(1).kind == "digit")

    def more_factors(
        self, text: str, first: Node, run: Run, ends_at: tuple[str, ...] | None = None
    ) -> str:
        """``text``, which began at ``first``, with the factors that follow it.

        The body of an operator ends before those in ``ends_at``, and before any that divides it.
        """
        while True:
            after = run.peek(run.next.is_sign("*", "/"))
            stops = OPERATORS if run.next.is_sign("/") else ends_at or ()
            if ends_at is not None and after.is_command(*stops):
                return text
            if run.accept("*"):
                text += "*" + self._signed(run)
            elif run.accept("/"):
                slash, below = run.last, run.next
                text = divided(text, self._signed(run))
                if self.factor_follows(run):
                    top, bottom = self.typed(first, slash)[:-1], self.typed(below, run.last)
                    following = run.next
                    self.factor(run)
                    more = self.typed(following, run.last)
                    one, other = f"{{{bottom}}} {more}", f"{{{bottom} {more}}}"
                    readings = (rf"\frac{{{top.strip()}}}{end}" for end in (one, other))
                    raise self.two_readings(first, run.last, *readings)
            elif self.factor_follows(run):
                text += "*" + self.factor(run)
            else:
                return text

    def _signed(self, run: Run) -> str:
        sign = self._sign(run)
        return as_factor(sign.strip("+") + self.factor(run))

    def factor(self, run: Run) -> str:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise self.error(run.next, run.next, f"this is {TOO_DEEP}.")
        start, first = len(self.free), run.next
        text = self.operator(run) or self._atom(run)
        while True:
            if first.is_group("[", "(") and self._has_ends(run):
                text = self.between(text, start, run)
            elif run.accept("^"):
                text = self._power(text, run)
            elif run.accept("!"):
                if run.next.is_sign("!"):
                    raise self.error(run.last, run.next, "a double factorial is not read.")
                text = f"factorial({text})"
            elif run.accept("'", "prime"):
                name = self.only(set(self.free[start:]) - set(CONSTANTS), run.last)
                text = f"diff({text}, {name})"
            else:
                self._depth -= 1
                return self.short(text)

    def _has_ends(self, run: Run) -> bool:
        return run.next.is_sign("_") or (run.next.is_sign("^") and run.peek(2).is_sign("_"))

    def _power(self, base: str, run: Run) -> str:
        mark, above = run.last, self.script(run)
        if [node.text for node in above] == ["+"]:
            return f"max({base}, 0)"
        if len(one := unbraced(above)) == 1 and one[0].is_group("(") and len(one[0].inside) == 1:
            raise self.two_readings(mark, run.last, "a derivative", "a power")
        if run.next.is_sign("^"):
            raise self.two_readings(mark, run.next, "{a^b}^c", "a^{b^c}")
        return raised(base, self.term(above, mark))

    def _atom(self, run: Run) -> str:
        first = run.next
        if (letter := self.letter(run)) is not None:
            return self.named(letter, first, run)
        if first.kind == "digit" or (first.is_sign(".") and run.peek(1).kind == "digit"):
            return self._number(run)
        if first.kind == "group":
            return self._group(run)
        if first.kind == "function":
            return self._function(run)
        if first.kind == "command":
            return self._command(run)
        if first.kind == "euler":
            run.take()
            return "exp(1)" if "e" in self.known.symbols else "e"
        raise self.unexpected(run)

    def _number(self, run: Run) -> str:
        before, first, text = run.last, run.next, self._digits(run)
        # Thousands are set apart by a thin space.
        while run.next.kind == "digit":
            more = self._digits(run)
            if len(more.partition(".")[0]) != 3 or (len(text) > 3 and "." in text):
                raise self.two_readings(first, run.last, text + more, rf"{text} \cdot {more}")
            text += more
        after = run.next
        if after.is_group("{") and [node.text for node in after.inside] == [","]:
            raise self.error(first, after, "write decimals with a point, and thousands plainly.")
        is_base = before.kind == "letter" and not run.peek(-len(text) - 2).is_sign(*_SCRIPTS)
        if is_base and not first.spaced and not after.is_sign("^"):
            name = self.typed(before, before)
            raise self.two_readings(before, run.last, f"{name}_{{{text}}}", f"{text} {name}")
        if re.match(r"e[-+]?\d", self.source[run.last.end :]) and (text == "1" or "." in text):
            readings = rf"{text} \cdot 10^{{...}}", rf"{text} \cdot e"
            raise self.two_readings(first, after, *readings)
        if after.is_command("frac") and all(self._is_whole(run.peek(k)) for k in (1, 2)):
            fraction = self.typed(after, run.peek(2))
            readings = f"{text} + {fraction}", rf"{text} \cdot {fraction}"
            raise self.two_readings(first, run.peek(2), *readings)
        return text

    def _is_whole(self, node: Node) -> bool:
        return all(part.kind == "digit" for part in unbraced([node]))

    def _digits(self, run: Run) -> str:
        text = ""
        while not (text and run.next.spaced):
            is_point = run.next.is_sign(".") and run.peek(1).kind == "digit" and "." not in text
            if run.next.kind != "digit" and not is_point:
                break
            text += run.take().text
        return text

    def _group(self, run: Run) -> str:
        before, group = run.last, run.take()
        if group.text == "cases":
            return self.cases(group)
        if any(node.is_sign("mapsto") for node in group.inside):
            return self.inverse(group, run)
        if group.text in "([" and group.side != group.text:
            raise self.error(group, group, "these brackets do not match.")
        start, text = len(self.free), self.term(group.inside, group)
        if group.text in ("|", "floor", "ceiling"):
            return f"{group.text.replace('|', 'abs')}({text})"
        if group.text == "." and run.accept("at"):
            return self.between(text, start, run)
        is_apart = (not before.kind or before.is_sign("+")) and (
            not run or run.next.is_sign("+", "-")
        )
        if group.text == "{" and " " in as_factor(text) != text and not is_apart:
            inside = self.typed(group, group)[1:-1]
            raise self.two_readings(group, group, f"({inside})", f"{inside}, as braces do not show")
        return closed(text)

    def _command(self, run: Run) -> str:
        command = run.take()
        if command.text == "oo":
            return "oo"
        if command.text == "sqrt":
            degree = self.term(run.take().inside, command) if run.next.is_group("[") else "2"
            if run.next.is_group("("):
                return root(self.term(run.take().inside, command), degree)
            return root(self.term(self.script(run), command), degree)
        first = self.term(self.argument(run), command)
        if command.text == "abs":
            return f"abs({first})"
        if command.text == "brace":
            if run.accept(*_SCRIPTS):
                self.argument(run)
            return closed(first)
        second = self.term(self.argument(run), command)
        return divided(first, second) if command.text == "frac" else f"binomial({first}, {second})"

    def scripts(self, run: Run) -> tuple[Nodes, Nodes]:
        """The subscript and the superscript that stand here, in either order."""
        found: dict[str, Nodes] = {}
        while run.next.text not in found and run.accept(*_SCRIPTS):
            mark = run.last.text
            found[mark] = unbraced(self.script(run))
        return found.get("_", ()), found.get("^", ())

    def _function(self, run: Run) -> str:
        head = run.take()
        name, (below, above) = head.text, self.scripts(run)
        typed = self.typed(head, head)
        if is_minus_one(above):
            inverse = {"log": r"\exp", "ln": r"\exp", "exp": r"\log"}.get(name, rf"\arc{name}")
            raise self.two_readings(head, run.last, f"{inverse} x", rf"\frac{{1}}{{{typed} x}}")
        if len(above) == 1 and above[0].is_group("("):
            raise self.two_readings(head, run.last, "a derivative", "a power")
        if below and name not in ("log", "W"):
            raise self.error(head, run.last, f"{typed} with a subscript is not read.")
        base = self.term(below, head) if below else ""
        inside = self._operand(head, run)
        if name == "W":
            name, base = "LambertW", base.removeprefix("0")
        text = f"{name}({inside}, {base})" if base else f"{name}({inside})"
        return raised(text, self.term(above, head)) if above else text

    def _operand(self, head: Node, run: Run) -> str:
        """What a function applies to. Without brackets, that is letters hard against each other."""
        first, name = run.next, self.typed(head, run.last)
        is_braced = first.is_group("{") and len(first.inside) == 1
        group = first.inside[0] if is_braced and first.inside[0].kind == "group" else first
        if group.is_group("(", "[", "set", "{"):
            run.take()
            is_sum = group is first and len(group.inside) > 1 and not first.is_group("{")
            if is_sum and head.text in ("log", "ln") and run.accept("^"):
                self.script(run)
                inside = self.typed(first, run.last)
                readings = f"{name}({inside})", f"({name}{self.typed(first, first)})^{{...}}"
                raise self.two_readings(head, run.last, *readings)
            return ", ".join(self.arguments(group))
        text = self.factor(run)
        is_plain = first.kind in ("digit", "letter", "accent", "font") or first.is_command("frac")
        while is_plain and run.next.kind in ("letter", "accent") and not run.next.spaced:
            if run.next.text == "e" or run.next.text in self.known.functions:
                break
            text += "*" + self.factor(run)
        is_slash = run.next.is_sign("/")
        after = run.peek(is_slash)
        ends = after.kind == "function" or after.is_command(*OPERATORS)
        if not ends and (is_slash or self.factor_follows(run)):
            argument, joint = self.typed(first, run.last), "/" if run.accept("/") else " "
            self.factor(run)
            more = self.typed(after, run.last)
            readings = f"{name}({argument}{joint}{more})", f"{name}({argument}){joint}{more}"
            raise self.two_readings(head, run.last, *readings)
        return text
