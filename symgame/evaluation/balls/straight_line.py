"""An expression as a list of steps, so that each repeated part is evaluated once."""

from collections.abc import Callable, Mapping, Sequence
from operator import itemgetter, methodcaller
from typing import Any, ClassVar, Self, TypeAlias

import sympy
from flint import arb, ctx

from symgame.evaluation.balls.basics import operation_cost
from symgame.evaluation.nodes import kind_of, symbols_in

Operation: TypeAlias = Callable[..., Any]
Step: TypeAlias = tuple[Operation, Sequence[sympy.Basic]]
# What programs have in common, so that each integral profits from the others.
Shared: TypeAlias = dict[tuple[Any, ...], Any]


class Program:
    """Evaluates a tree in one kind of arithmetic. Subclasses supply the operations.

    The result is `undefined` as soon as any part is, since Arb itself forgets: it says that
    nan**0 is 1, and that a zero series times nan is 0.
    """

    undefined: Any
    _defined: Callable[[Any], bool] = methodcaller("is_finite")
    # What evaluates an integral or an inverse. Each runs programs itself, so `evaluation` sets it.
    nested: ClassVar[Mapping[type, Callable[..., Operation]]]

    def __init__(
        self, expr: sympy.Expr, args: Sequence[sympy.Symbol], shared: Shared | None = None
    ) -> None:
        self.args = tuple(args)
        self.shared = {} if shared is None else shared
        self._slots: dict[sympy.Basic, int] = {x: i for i, x in enumerate(self.args)}
        self._steps: list[tuple[Operation, Operation]] = []
        self._result = self._place(sympy.sympify(expr, strict=True))

    def __call__(self, *inputs: Any) -> Any:
        values = list(inputs)
        if len(values) != len(self.args):
            raise TypeError(f"expected {len(self.args)} arguments, got {len(values)}")
        defined = self._defined
        for operation, operands in self._steps:
            value = operation(*operands(values))
            if not defined(value):
                return self.undefined
            values.append(value)
        return values[self._result]

    def like(self, expr: sympy.Expr, args: Sequence[sympy.Symbol]) -> Self:
        """Another expression in the same arithmetic."""
        return type(self)(expr, args, self.shared)

    @property
    def cost(self) -> float:
        """The effort of one call at the present precision, without that of integrals inside."""
        return len(self._steps) * operation_cost()

    def _place(self, node: sympy.Basic) -> int:
        if node not in self._slots:
            operation, operands = self._step(node)
            slots = [self._place(operand) for operand in operands]
            self._slots[node] = len(self.args) + len(self._steps)
            self._steps.append((operation, _picker(slots)))
        return self._slots[node]

    def _step(self, node: sympy.Basic) -> Step:
        """The operation that gives ``node``, and the nodes whose values it takes."""
        raise NotImplementedError

    def _unsupported(self) -> Step:
        return (lambda: self.undefined), ()

    def _nested(self, node: sympy.Basic) -> Step:
        symbols = self._symbols(node)
        return self.nested[kind_of(node)](node, symbols, self), symbols

    def _symbols(self, node: sympy.Basic) -> tuple[sympy.Symbol, ...]:
        free = symbols_in(node)
        return tuple(x for x in self.args if x in free)

    def _condition(self, condition: sympy.Basic, compare: Operation) -> Operation:
        """A function of the arguments that gives True, False, or None when undecided."""
        if condition in (sympy.true, sympy.false):
            return lambda *_: bool(condition)
        if isinstance(condition, sympy.Rel):
            difference = self.like(condition.lhs - condition.rhs, self.args)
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
            (self.like(value, self.args), self._condition(condition, compare))
            for value, condition in node.args
        ]

        def choose(*x: Any) -> Any:
            for value, condition in branches:
                holds = condition(*x)
                if holds is not False:
                    return value(*x) if holds else self.undefined
            return self.undefined

        return choose, self.args


def _picker(slots: Sequence[int]) -> Operation:
    """A quick function from a list to the sequence of these items of it."""
    if len(slots) > 1:
        return itemgetter(*slots)
    return itemgetter(slice(slots[0], slots[0] + 1) if slots else slice(0))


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
        if (known := values.get(bits)) is None:
            known = values[bits] = compute()
        return known

    return value
