"""Cut a formula at its kinks and jumps into pieces that are smooth."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import sympy as sp
from sympy.logic.boolalg import BooleanFunction

from symgame.evaluation.balls.exact_constants import sign
from symgame.evaluation.kinks import KINKS, has_kink, line_of, switch_of, switches
from symgame.evaluation.nodes import OPAQUE
from symgame.notation.decimals import formed


class Part(NamedTuple):
    """What holds for low < x < high: a formula, a condition or a sign."""

    low: sp.Expr
    high: sp.Expr
    value: Any


class Splitter:
    """Finds the kinks that are linear in ``x``, and orders them by the ``sign`` of constants.

    A kink that cannot be placed stays in the formula. A subclass may know more, or take notes.

    >>> x = sp.Symbol("x", real=True)
    >>> list(map(tuple, Splitter(x, sp.sign).split(sp.Max(1, abs(x)), sp.S(-2), sp.S.One)))
    [(-2, -1, -x), (-1, 0, 1), (0, 1, 1)]
    """

    def __init__(self, x: sp.Symbol, sign: Callable[[sp.Expr], int | None]) -> None:
        self.x, self.sign = x, sign

    def signs(self, switch: sp.Expr, low: sp.Expr, high: sp.Expr) -> list[Part]:
        """The stretches between the zeros of ``switch``, with its signs; empty if unknown."""
        if self.x not in switch.free_symbols:
            found = self.sign(switch)
            return [] if found is None else [Part(low, high, found)]
        if not (line := line_of(switch, self.x)) or not (rising := self.sign(line.slope)):
            return []
        above, below = self.sign(line.root - low), self.sign(high - line.root)
        if above == below == 1:
            return [Part(low, line.root, -rising), Part(line.root, high, rising)]
        if above in (0, -1) or below in (0, -1):
            return [Part(low, high, rising if above in (0, -1) else -rising)]
        return []

    def levels(self, expr: sp.Expr, low: sp.Expr, high: sp.Expr) -> list[Part]:
        """The stretches on which ``expr`` has one whole part, with that part; empty if unknown."""
        return []

    def split(self, expr: sp.Basic, low: sp.Expr, high: sp.Expr) -> list[Part]:
        """The pieces from left to right. Where no case applies, the formula is nan."""
        if not has_kink(expr, self.x):
            return [Part(low, high, expr)]
        if isinstance(expr, sp.Piecewise):
            return self._cases(expr, low, high)
        return self._node(expr, low, high)

    def _condition(self, condition: sp.Basic, low: sp.Expr, high: sp.Expr) -> list[Part]:
        """Unlike a formula, a condition is settled even if it is free of x."""
        if condition.is_Atom:
            return [Part(low, high, condition)]
        return self._node(condition, low, high)

    def _node(self, node: sp.Basic, low: sp.Expr, high: sp.Expr) -> list[Part]:
        """Split each argument, and then the node itself."""
        inner = self._condition if isinstance(node, BooleanFunction) else self.split
        # The kinks of an integrand, or of an inverted function, are in another variable.
        bound = node.args[:1] if isinstance(node, OPAQUE) else ()
        parts = [Part(low, high, bound)]
        for arg in node.args[len(bound) :]:
            parts = [
                Part(a, b, (*part.value, new))
                for part in parts
                for a, b, new in inner(arg, part.low, part.high)
            ]
        return [part for a, b, args in parts for part in self._settled(node, args, a, b)]

    def _settled(
        self, node: sp.Basic, args: tuple[Any, ...], low: sp.Expr, high: sp.Expr
    ) -> list[Part]:
        """``node``, with arguments that are smooth on the stretch."""
        if isinstance(node, (*KINKS, sp.Rel)) and sp.nan in args:
            return [Part(low, high, node if isinstance(node, sp.Rel) else sp.nan)]
        if args != node.args:
            stays = isinstance(node, KINKS) and any(self.x in arg.free_symbols for arg in args)
            node = formed(node.func, *args, evaluate=False) if stays else formed(node.func, *args)
            if not stays and not isinstance(node, sp.Rel):
                return [Part(low, high, node)]
        is_switched = isinstance(node, (*KINKS, sp.Rel))
        return (is_switched and self.branches(node, low, high)) or [Part(low, high, node)]

    def branches(self, node: sp.Basic, low: sp.Expr, high: sp.Expr) -> list[Part]:
        """What a kink or a relation comes to on each side of its switch; empty if unknown."""
        if isinstance(node, sp.floor | sp.ceiling):
            shift = int(isinstance(node, sp.ceiling))
            return [Part(a, b, n + shift) for a, b, n in self.levels(node.args[0], low, high)]
        switch, branch = switch_of(node, self.x)
        sides = self.signs(switch, low, high)
        return [part for a, b, found in sides for part in self.split(branch(found), a, b)]

    def _cases(self, node: sp.Piecewise, low: sp.Expr, high: sp.Expr) -> list[Part]:
        """Each case takes its share of what those before it have left.

        A part's value is the cases that may apply there, and is complete once one of them must.
        """
        done: list[Part] = []
        # The next to work on comes last, with the number of the case that it has come to.
        pending = [(Part(low, high, ()), 0)]
        while pending:
            (start, stop, kept), index = pending.pop()
            if kept and kept[-1][1] is sp.true:
                only = kept[0][0] if len(kept) == 1 else sp.Piecewise(*kept, evaluate=False)
                done.append(Part(start, stop, only))
                continue
            if index == len(node.args):
                done.append(Part(start, stop, sp.Piecewise(*kept) if kept else sp.nan))
                continue
            formula, condition = node.args[index].args
            parts = []
            for a, b, holds in self._condition(condition, start, stop):
                if holds is sp.false:
                    parts.append(Part(a, b, kept))
                else:
                    inside = self.split(formula, a, b)
                    parts += [part._replace(value=(*kept, (part.value, holds))) for part in inside]
            pending += [(part, index + 1) for part in reversed(parts)]
        return done


class Branches:
    """A formula whose linear kinks lie at ``places``, in an order that parameters may change."""

    def __init__(self, expr: sp.Expr, x: sp.Symbol) -> None:
        self._expr, self._x = expr, x
        numbers: dict[sp.Expr, int] = {}
        # For each switch, the number of its place and its sign above that.
        self._switches: dict[sp.Expr, tuple[int, int]] = {}
        for switch in switches(expr, x):
            if (line := line_of(switch, x)) and line.slope.is_number and (up := sign(line.slope)):
                number = numbers.setdefault(line.root, len(numbers))
                self._switches |= {switch: (number, up), -switch: (number, -up)}
        self.places = list(numbers)
        # The cases of a histogram are too many to walk through for each branch.
        self._factors = [(f, list(self._simple_cases(f))) for f in sp.Mul.make_args(expr)]

    def _simple_cases(self, node: sp.Expr) -> Iterator[tuple[sp.Expr, int, int]]:
        """The first cases, while each applies on one side of a place."""
        for case in node.args if isinstance(node, sp.Piecewise) else ():
            if not isinstance(case.cond, sp.Lt | sp.Le | sp.Gt | sp.Ge):
                return
            switch, holds = switch_of(case.cond, self._x)
            if switch not in self._switches:
                return
            number, up = self._switches[switch]
            yield case.expr, number, 1 if holds(up) else -1

    def branch(self, sides: Sequence[int]) -> sp.Expr:
        """The formula where ``x`` is above (1), below (-1) or on both sides (0) of each place."""

        def sign_of(switch: sp.Expr) -> int:
            number, up = self._switches.get(switch, (0, 0))
            return up and up * sides[number]

        splitter, factors = _WithSigns(self._x, sign_of), []
        for factor, cases in self._factors:
            for formula, number, side in cases:
                if sides[number] != -side:
                    factor = formula if sides[number] else factor
                    break
            factors.append(splitter.split(factor, -sp.oo, sp.oo)[0].value)
        return formed(sp.Mul, *factors) if factors != [f for f, _ in self._factors] else self._expr


class _WithSigns(Splitter):
    """Its ``sign`` knows the switches themselves."""

    def signs(self, switch: sp.Expr, low: sp.Expr, high: sp.Expr) -> list[Part]:
        return [Part(low, high, found)] if (found := self.sign(switch)) else []
