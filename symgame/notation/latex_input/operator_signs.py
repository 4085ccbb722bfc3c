"""Integrals, sums, limits and derivatives in LaTeX: their variables, and how far they reach."""

from abc import ABC
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from symgame.notation.latex_input.nesting import Nodes, Run, split, unbraced
from symgame.notation.latex_input.plain_terms import CONSTANTS, as_factor, closed
from symgame.notation.latex_input.products import Products
from symgame.notation.latex_input.scanner import Node
from symgame.notation.latex_input.spelling import is_minus_one
from symgame.notation.parser.calculus_calls import MAX_ORDER

_SIDES = {"+": "right", "-": "left"}


class Differential(NamedTuple):
    """What follows a d: the nodes of the variable, and of the function of it if there is one."""

    variable: Nodes
    against: Nodes


def _is_d(node: Node) -> bool:
    nodes = unbraced([node])
    return len(nodes) == 1 and (nodes[0].kind == "d" or nodes[0].text == "d")


class OperatorSigns(Products, ABC):
    # The variable of the latest integral, which is that of a following [F]_a^b.
    _integrated = ""

    def operator(self, run: Run) -> str | None:
        sign = run.next
        if sign.is_command("int", "sum", "lim"):
            run.take()
            read = {"int": self._integral, "sum": self._sum, "lim": self._limit}[sign.text]
            return read(sign, *self.scripts(run), run)
        if sign.kind == "d" and run.peek(1).is_sign("_"):
            run.index += 2
            return self._derivative(sign, [self.variable(self.script(run), sign)], (), run)
        if sign.is_command("frac") and (found := self._leibniz(run.peek(1), run.peek(2))):
            run.index += 3
            return self._derivative(sign, *found, run)
        return None

    def _integral(self, sign: Node, below: Nodes, above: Nodes, run: Run) -> str:
        if not below or not above:
            raise self.error(sign, run.last, r"an integral needs both limits, as in \int_a^b.")
        low, high = self.term(below, sign), self.term(above, sign)
        nodes, step, is_open = self._integrand(sign, run)
        after = run.next
        if self._differential(run):
            raise self.error(after, run.last, "this integral has had its differential already.")
        self._integrated = name = self.variable(step.variable, sign)
        with self.binding(name):
            body = self.term(nodes, sign) if nodes else "1"
            if is_open and (more := self.more_factors("", sign, run, ("int",))):
                # With dx in front, the integrand goes on behind it.
                body = as_factor(body) + more
            against = f", {self.term(step.against, sign)}" if step.against else ""
        if not against and name[0].isupper() and name in (*self.known.functions, *self.parts):
            raise self.error(sign, run.last, f"write d{name} with its argument, as in d{name}(x).")
        if run.next.is_command("int"):
            place, start = run.index, len(self.free)
            self.more_factors("", sign, run)
            if name in self.free[start:]:
                raise self.two_readings(sign, run.last, "one integral inside another", "a product")
            run.index, self._integrated = place, name
            del self.free[start:]
        return f"integral({body}, {name}, {low}, {high}{against})"

    def _integrand(self, sign: Node, run: Run) -> tuple[Nodes, Differential, bool]:
        """The nodes up to this integral's differential, and whether more of them may follow."""
        start, inner = run.index, 0
        while run:
            place, node = run.index, run.next
            inner += node.is_command("int")
            if node.is_sign("^", "_"):
                run.index += 2
            elif node.is_command("frac") and (found := self._in_numerator(run)):
                run.index += 3
                if (inner := inner - 1) < 0:
                    nodes = [*run.nodes[start:place], node, found[0], run.last]
                    return nodes, found[1], True
            elif step := self._differential(run):
                if (inner := inner - 1) < 0:
                    nodes = run.nodes[start:place]
                    is_open = not nodes or run.next.is_sign("/")
                    return nodes[: len(nodes) - run.nodes[place - 1].is_sign("*")], step, is_open
            else:
                run.index = place + (3 if node.is_command("frac") else 1)
        raise self.error(sign, sign, r"this integral needs its differential, as in \,dx.")

    def _differential(self, run: Run) -> Differential | None:
        place = run.index
        is_factor = run.next.kind == "letter" and "d" in self.known and run.peek(1).spaced
        if _is_d(run.take()) and not is_factor and not _is_d(run.next):
            start, letter = run.index, self.letter(run)
            if letter is not None and not letter.power:
                name, group = self.meant(letter, run.last), run.next
                is_function = name in self.known.functions or name in self.parts
                is_function |= f"{letter.stem}[]" in self.known.functions or name[0].isupper()
                if is_function and group.is_group("("):
                    run.take()
                    return Differential(group.inside, run.nodes[start : run.index])
                return Differential(run.nodes[start : run.index], ())
        run.index = place
        return None

    def _in_numerator(self, run: Run) -> tuple[Node, Differential] | None:
        """The numerator without the differential that ends it."""
        top = run.peek(1)
        if self._leibniz(top, run.peek(2)):
            return None
        inside = Run(top.inside)
        while inside:
            place = inside.index
            if (step := self._differential(inside)) and not inside:
                rest = top.inside[:place] or (Node("digit", "1", top.start, top.start),)
                is_own = not any(node.is_command("int") for node in rest)
                return (replace(top, inside=rest), step) if is_own else None
            inside.index = place + 1
        return None

    def _sum(self, sign: Node, below: Nodes, above: Nodes, run: Run) -> str:
        parts, cuts = split(below, lambda node: node.is_sign("=", "<=", "<", ">=", ">"))
        form = [cut.text for cut in cuts]
        if form == ["="] and above:
            index, low, high = parts[0], self.term(parts[1], sign), self.term(above, sign)
        elif form in ([">="], [">"]) and not above:
            index, low, high = parts[0], self.term(parts[1], sign) + " + 1" * (form == [">"]), "oo"
        elif len(form) == 2 and set(form) <= {"<", "<="} and not above:
            index = parts[1]
            low = self.term(parts[0], sign) + " + 1" * (form[0] == "<")
            high = self.term(parts[2], sign) + " - 1" * (form[1] == "<")
        else:
            raise self.error(sign, run.last, r"a sum needs its range, as in \sum_{k=1}^{n}.")
        name = self.variable(index, sign)
        return f"sum({self._body(sign, name, run, ())}, {name}, {low}, {high})"

    def _limit(self, sign: Node, below: Nodes, above: Nodes, run: Run) -> str:
        parts, arrows = split(below, lambda node: node.is_sign("to", "left", "right"))
        if len(arrows) != 1 or above or not parts[1]:
            raise self.error(sign, run.last, r"a limit needs its point, as in \lim_{x \to 0}.")
        name, point, side = self.variable(parts[0], sign), parts[1], arrows[0].text
        if (mark := unbraced(point[-1:])) and len(mark) == 1 and mark[0].is_sign(*_SIDES):
            point, side = point[:-1], _SIDES[mark[0].text]
            point = point[:-1] if point and point[-1].is_sign("^", "_") else point
        place = self.term(point, sign)
        side = "" if side == "to" or place.endswith("oo") else f", {side}"
        return f"limit({self._body(sign, name, run, ('lim',))}, {name}, {place}{side})"

    def _body(self, sign: Node, name: str, run: Run, ends_at: tuple[str, ...]) -> str:
        """A sum or a limit reaches to the end of the product."""
        with self.binding(name):
            body = "-" * run.accept("-") + self.more_factors(self.factor(run), sign, run, ends_at)
        self.ended.append((sign, name))
        return body

    def _leibniz(self, top: Node, bottom: Node) -> tuple[list[str], Nodes] | None:
        """The variables of a fraction that is a derivative, and what it is taken of."""
        above, below, names = Run(unbraced([top])), Run(bottom.inside), []
        if not _is_d(above.take()):
            return None
        order = self.script(above) if above.accept("^") else ()
        while below:
            letter = self.letter(below) if _is_d(below.take()) else None
            if letter is None:
                is_by_function = _is_d(below.last) and below.next.kind == "function"
                if is_by_function and not above.next.is_sign("+", "-"):
                    raise self.error(top, bottom, "differentiate by a variable, not a function.")
                return None
            names += [self.meant(letter, bottom)] * self._order(letter.power)
        if not names or above.next.is_sign("+", "-", "_"):
            return None
        if len(names) != self._order(order):
            raise self.error(top, bottom, "the orders above and below the line differ.")
        self.variables.update(names)
        return names, above.rest()

    def _order(self, power: Nodes) -> int:
        text = "".join(node.text for node in power) or "1"
        if text not in map(str, range(1, MAX_ORDER + 1)):
            message = f"the order of a derivative is a number up to {MAX_ORDER}."
            raise self.error(power[0], power[-1], message)
        return int(text)

    def _derivative(self, sign: Node, names: list[str], operand: Nodes, run: Run) -> str:
        self.bound += names
        start = len(self.free)
        body = self.term(operand, sign) if operand else self._differentiated(sign, names, run)
        del self.bound[-len(names) :]
        # With none of the variables in sight, some letter is likely to depend on them.
        met = [x for x in self.free[start:] if x not in (*CONSTANTS, *self.known.symbols)]
        name = met[0] if met and not set(names) & set(self.free[start:]) else body.strip("()")
        if name.isidentifier() and name not in (*names, *CONSTANTS, *self.known.functions):
            readings = f"a function of {names[0]} or a constant. Write its formula in its place"
            raise self.error(sign, run.last, f"{name} could be {readings}.")
        self.free += names
        for name in reversed(names):
            body = f"diff({body}, {name})"
        return body

    def _differentiated(self, sign: Node, names: list[str], run: Run) -> str:
        """A product is differentiated whole, unless its first factor seems to be set apart."""
        first, place = run.next, run.index
        if first.is_group("[", "(") and run.peek(1).is_sign("_"):
            raise self.two_readings(sign, run.peek(2), "a derivative there", "that of a value")
        body, last = self.factor(run), run.last
        if not (self.factor_follows(run) or run.next.is_sign("*", "/")):
            return body
        is_apart = last.is_group("(", "[") or run.next.is_sign("*")
        is_apart |= run.next.is_command("frac") and bool(self._leibniz(run.peek(1), run.peek(2)))
        start, following = len(self.free), run.next
        more = self.more_factors("", first, run, ())
        if is_apart and set(names) & set(self.free[start:]):
            head = self.typed(sign, run.nodes[place - 1])
            one, rest = self.typed(first, last), self.typed(following, run.last)
            readings = f"{head} [{one} {rest}]", f"[{head} {one}] {rest}"
            raise self.two_readings(sign, run.last, *readings)
        return body + more

    def between(self, body: str, start: int, run: Run) -> str:
        first, (below, above) = run.next, self.scripts(run)
        inside, named = set(self.free[start:]) - set(CONSTANTS), set()
        del self.free[start:]
        values = []
        for end in filter(None, (above, below)):
            (*left, right), _ = split(end, lambda node: node.is_sign("="))
            named |= {self.variable(nodes, first) for nodes in left}
            values.append(self.term(right, first))
        if not below or not (above or named):
            raise self.error(first, run.last, "write this as in [F]_{x=0}^{1}, or F|_{x=0}.")
        likely = inside & ({self._integrated} | self._later_variables(run))
        name = self.only(named or likely or inside, first)
        if name not in inside or inside & set(self.known.functions):
            raise self.error(first, run.last, f"write out how the term depends on {name}.")
        self.free += inside - {name}
        ends = [
            f"limit({body}, {name}, {value})"
            if value in ("oo", "-oo")
            else self.put(body, {name: value}, first, run.last)
            for value in values
        ]
        return closed(f"{ends[0]} - {as_factor(ends[1])}" if above else ends[0])

    def _later_variables(self, run: Run) -> set[str]:
        """The letters that follow a d in the rest of the run."""
        return {after.text for node, after in pairwise(run.rest()) if _is_d(node)}

    def inverse(self, group: Node, run: Run) -> str:
        r"""``(t \mapsto g \text{ on } [a, b])^{-1}(y)``"""
        parts, _ = split(group.inside, lambda node: node.is_sign("mapsto") or node.is_word("on"))
        is_inverted = run.accept("^") and is_minus_one(self.script(run))
        if not is_inverted or not run.next.is_group("(") or len(parts) > 3 or not all(parts):
            raise self.error(group, group, r"a map is read only as in (t \mapsto t e^t)^{-1}(y).")
        name = self.variable(parts[0], group)
        with self.binding(name):
            rule = self.term(parts[1], group)
        ends = self.arguments(parts[2][0]) if parts[2:] else ["0", "oo"]
        return f"Inverse(Lambda({name}, {rule}), {', '.join(self.arguments(run.take()) + ends)})"
