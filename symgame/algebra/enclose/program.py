"""An expression as a list of steps, so that each repeated part is evaluated once."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import sympy
from flint import arb, ctx

Operation: TypeAlias = Callable[..., Any]
Step: TypeAlias = tuple[Operation, Sequence[sympy.Basic]]

_CONDITIONAL = (sympy.Piecewise, sympy.Heaviside, sympy.sign, sympy.floor, sympy.ceiling)


class Program:
    """Evaluates a tree in one kind of arithmetic. Subclasses supply the operations.

    The result is `undefined` as soon as any part is, since Arb itself forgets: it says that
    nan**0 is 1, and that a zero series times nan is 0.
    """

    undefined: Any

    def __init__(self, expr: sympy.Expr, args: Sequence[sympy.Symbol]) -> None:
        self.args = tuple(args)
        self._slots: dict[sympy.Basic, int] = {x: i for i, x in enumerate(self.args)}
        self._steps: list[tuple[Operation, list[int]]] = []
        self._result = self._place(sympy.sympify(expr, strict=True))

    def __call__(self, *inputs: Any) -> Any:
        values = list(inputs)
        if len(values) != len(self.args):
            raise TypeError(f"expected {len(self.args)} arguments, got {len(values)}")
        defined = self._defined
        for operation, operands in self._steps:
            value = operation(*[values[i] for i in operands])
            if not defined(value):
                return self.undefined
            values.append(value)
        return values[self._result]

    def _place(self, node: sympy.Basic) -> int:
        if node not in self._slots:
            operation, operands = self._step(node)
            slots = [self._place(operand) for operand in operands]
            self._slots[node] = len(self.args) + len(self._steps)
            self._steps.append((operation, slots))
        return self._slots[node]

    def _step(self, node: sympy.Basic) -> Step:
        """The operation that gives ``node``, and the nodes whose values it takes."""
        raise NotImplementedError

    @staticmethod
    def _defined(value: Any) -> bool:
        return bool(value.is_finite())

    def _unsupported(self) -> Step:
        return (lambda: self.undefined), ()

    def _symbols(self, node: sympy.Basic) -> tuple[sympy.Symbol, ...]:
        free = node.free_symbols
        return tuple(x for x in self.args if x in free)

    def _condition(self, condition: sympy.Basic, compare: Operation) -> Operation:
        """A function of the arguments that gives True, False, or None when undecided."""
        if condition in (sympy.true, sympy.false):
            return lambda *_: bool(condition)
        if isinstance(condition, sympy.Rel):
            difference = type(self)(condition.lhs - condition.rhs, self.args)
            return lambda *x: compare(difference(*x), condition.rel_op)
        if isinstance(condition, sympy.And | sympy.Or):
            parts = [self._condition(part, compare) for part in condition.args]
            decisive = isinstance(condition, sympy.Or)

            def combined(*x: Any) -> bool | None:
                answers = [part(*x) for part in parts]
                if decisive in answers:
                    return decisive
                return None if None in answers else not decisive

            return combined
        if isinstance(condition, sympy.logic.boolalg.BooleanFunction):
            simpler = condition.to_nnf(simplify=False)
            if simpler != condition:
                return self._condition(simpler, compare)
        return lambda *_: None

    def _one_branch(self, node: sympy.Piecewise, compare: Operation) -> Step:
        """A Piecewise for smooth arithmetic: undefined unless one branch holds throughout."""
        branches = [
            (type(self)(value, self.args), self._condition(condition, compare))
            for value, condition in node.args
        ]

        def choose(*x: Any) -> Any:
            for value, condition in branches:
                holds = condition(*x)
                if holds is not False:
                    return value(*x) if holds else self.undefined
            return self.undefined

        return choose, self.args


def strictly(difference: arb, relation: str) -> bool | None:
    """Decide ``difference <relation> 0`` on a neighbourhood of the ball."""
    if difference > 0:
        return relation in (">", ">=", "!=")
    if difference < 0:
        return relation in ("<", "<=", "!=")
    return None


def remembered(compute: Callable[[], Any]) -> Callable[[], Any]:
    """A constant, computed once at each precision."""
    values: dict[int, Any] = {}

    def value() -> Any:
        bits = ctx.prec
        if bits not in values:
            values[bits] = compute()
        return values[bits]

    return value


def as_piecewise(node: sympy.Basic) -> sympy.Basic | None:
    """Abs, sign, Heaviside, Min or Max as a Piecewise; None for any other node."""
    if isinstance(node, sympy.Min | sympy.Max):
        first, rest = node.args[0], node.func(*node.args[1:], evaluate=False)
        wins = sympy.Le if isinstance(node, sympy.Min) else sympy.Ge
        cases = [(first, wins(first, rest, evaluate=False)), (rest, True)]
    elif isinstance(node, sympy.Abs | sympy.sign | sympy.Heaviside):
        x = node.args[0]
        if isinstance(node, sympy.Heaviside):
            below, at, above = 0, node.args[1], 1
        else:
            below, at, above = (-x, 0, x) if isinstance(node, sympy.Abs) else (-1, 0, 1)
        negative, positive = sympy.Lt(x, 0, evaluate=False), sympy.Gt(x, 0, evaluate=False)
        cases = [(below, negative), (above, positive), (at, True)]
    else:
        return None
    return sympy.Piecewise(*cases, evaluate=False)


def jumps_with(expr: sympy.Expr, symbols: set[sympy.Symbol]) -> bool:
    """Whether ``expr`` may have a jump whose place depends on ``symbols``."""
    for node in expr.atoms(*_CONDITIONAL):
        piecewise = isinstance(node, sympy.Piecewise)
        tests = [pair.cond for pair in node.args] if piecewise else [node]
        if any(test.free_symbols & symbols for test in tests):
            return True
    return False
