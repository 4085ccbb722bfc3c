"""Terms and conditions as JSON data that reads back to the very same trees.

A number or a variable is written as itself, "3/4" or "x". Anything else is "#7", the row of a
table that holds its operation and its arguments, each of which is in an earlier row.
"""

import re
from collections.abc import Mapping
from typing import Any

import sympy as sp
from flint import fmpq, fmpz
from sympy.functions.elementary.piecewise import ExprCondPair

from symgame.evaluation.workload import built
from symgame.notation.calculus_terms import DerivativeAt, TypedIntegral, TypedLimit, TypedSum
from symgame.notation.decimals import LongDecimal, formed
from symgame.notation.inverse import Inverse
from symgame.notation.names import quoted
from symgame.proof.kernel.binding import bound_variable
from symgame.proof.kernel.conditions import OPERATORS, RELATIONS, Every, Sign, Some, Valued
from symgame.proof.kernel.operators import AsTyped, Equals
from symgame.runtime.effort import step

MAX_DIGITS = 100_000
MAX_TERM_SIZE = 200_000
MAX_TERM_DEPTH = 150
_MAX_ROOT_DEGREE = 200

_NAMES = """
    Add Mul Pow Min Max Abs sign Heaviside floor ceiling frac Mod Piecewise exp log LambertW
    sin cos tan cot sec csc asin acos atan acot atan2 sinh cosh tanh coth sech csch
    asinh acosh atanh acoth airyai airybi fresnelc fresnels beta betainc betainc_regularized
    erf erfc erfi erfinv erfcinv gamma loggamma polygamma factorial binomial lowergamma uppergamma
    Ei expint li Si Ci Shi Chi polylog zeta besselj bessely besseli besselk
    Tuple Lambda Integral Sum Product Derivative Subs
    Equality Unequality LessThan GreaterThan StrictLessThan StrictGreaterThan And Or Not
"""
OPERATIONS: dict[str, Any] = {
    **{name: getattr(sp, name) for name in _NAMES.split()},
    "ExprCondPair": ExprCondPair,
    "Inverse": Inverse,
}
_CALCULUS = {
    kind.__name__: kind for kind in (TypedIntegral, TypedSum, DerivativeAt, Equals, AsTyped)
}
_LIMITS = {"limit": "+-", "limit from above": "+", "limit from below": "-"}
_CONSTANTS = {
    type(constant).__name__: constant
    for constant in (sp.E, sp.pi, sp.EulerGamma, sp.Catalan, sp.oo, -sp.oo, sp.true, sp.false)
}
_JOINS = {"and": Every, "or": Some}
_VALUED = {"has a value": True, "has no value": False}
_NUMBER = re.compile(r"-?[0-9]+(/[1-9][0-9]*)?")


class Broken(Exception):
    """The data is not what a certificate holds."""


def expect(condition: object, otherwise: str) -> None:
    if not condition:
        raise Broken(otherwise)


class TermWriter:
    def __init__(self) -> None:
        self.table: list[list[Any]] = []
        self._rows: dict[Any, str] = {}

    def write(self, value: Any) -> Any:
        if isinstance(value, int):
            return value
        if isinstance(value, tuple):
            return [self.write(part) for part in value]
        if isinstance(value, sp.Rational):
            return str(fmpq(fmpz(value.p), fmpz(value.q)))
        if isinstance(value, sp.Symbol) and not value.is_Dummy:
            return value.name
        if value not in self._rows:
            head, *arguments = _taken_apart(value)
            self.table.append([head, *map(self.write, arguments)])
            self._rows[value] = f"#{len(self.table) - 1}"
        return self._rows[value]


def _taken_apart(value: Any) -> tuple[Any, ...]:
    if isinstance(value, Sign):
        return OPERATORS[value.allowed], value.expr
    if isinstance(value, Valued):
        return "has a value" if value.wanted else "has no value", value.expr
    if isinstance(value, Every | Some):
        return "and" if isinstance(value, Every) else "or", *value.parts
    if isinstance(value, sp.Dummy):
        return "bound variable", value.dummy_index
    if isinstance(value, TypedLimit):
        return next(k for k, side in _LIMITS.items() if side == value.args[3].name), *value.args[:3]
    if isinstance(value, LongDecimal):
        return "long decimal", value.value
    if isinstance(value, sp.CRootOf):
        return "real root", value.index, *value.poly.all_coeffs()
    return type(value).__name__, *value.args


class TermReader:
    """Builds terms from the fixed list of operations and the claim's own functions."""

    def __init__(self, table: list[Any], functions: Mapping[str, Any]) -> None:
        self._operations = {**OPERATIONS, **functions}
        self._rows: dict[str, Any] = {}
        self._measures: dict[str, tuple[int, int]] = {}
        for index, row in enumerate(table):
            expect(
                isinstance(row, list) and row and isinstance(row[0], str), f"row {index} is no term"
            )
            head, *arguments = row
            parts = [self._measures.get(a, (1, 1)) for a in arguments if isinstance(a, str)]
            size, depth = 1 + sum(s for s, _ in parts), 1 + max((d for _, d in parts), default=0)
            expect(
                size <= MAX_TERM_SIZE, f"a term has more than {MAX_TERM_SIZE:,} parts, the limit"
            )
            expect(depth <= MAX_TERM_DEPTH, f"a term is more than {MAX_TERM_DEPTH} deep, the limit")
            values = self.read(arguments)
            step(1 + size // 100)
            try:
                self._rows[f"#{index}"] = self._made(head, values)
            # SymPy refuses the wrong arguments with errors of all these kinds.
            except (
                TypeError,
                ValueError,
                ArithmeticError,
                AttributeError,
                LookupError,
                NotImplementedError,
                RecursionError,
                sp.BasePolynomialError,
            ):
                raise Broken(f"row {index} does not make a term of a usable size") from None
            self._measures[f"#{index}"] = size, depth

    def read(self, data: Any) -> Any:
        if isinstance(data, int):
            return data
        if isinstance(data, list):
            return tuple(map(self.read, data))
        expect(isinstance(data, str), f"{quoted(data)} is not a term")
        expect(len(data) <= MAX_DIGITS, f"a number has more than {MAX_DIGITS:,} digits, the limit")
        if data.startswith("#"):
            expect(data in self._rows, f"{quoted(data)} is not an earlier row of its terms")
            return self._rows[data]
        if _NUMBER.fullmatch(data):
            number = fmpq(data)
            return sp.Rational(int(number.p), int(number.q))
        return sp.Symbol(data, real=True)

    def _made(self, head: str, parts: tuple[Any, ...]) -> Any:
        if head in _JOINS:
            is_joined = all(isinstance(part, Sign | Valued | Every | Some) for part in parts)
            expect(is_joined, f"'{head}' joins conditions")
            return _JOINS[head](parts)
        match head, *parts:
            case _, sp.Expr() as expr if head in RELATIONS:
                return Sign(expr, RELATIONS[head])
            case _, sp.Expr() as expr if head in _VALUED:
                return Valued(expr, _VALUED[head])
            case "bound variable", int() as depth:
                return bound_variable(depth)
            case "long decimal", sp.Rational() as value if value > 0:
                return LongDecimal(value.p, value.q)
            case "real root", int() as index, *coefficients:
                is_plain = all(isinstance(c, sp.Rational) for c in coefficients)
                expect(is_plain and len(coefficients) <= _MAX_ROOT_DEGREE, "a root is too involved")
                step(20 * len(coefficients) ** 2)
                return sp.Poly(coefficients, sp.Symbol("x")).real_roots(radicals=False)[index]
            case _, sp.Expr(), sp.Symbol(), sp.Expr() if head in _LIMITS:
                return TypedLimit(*parts, sp.Symbol(_LIMITS[head]))
            case (
                (
                    "TypedIntegral" | "TypedSum",
                    sp.Expr(),
                    sp.Tuple(args=(sp.Symbol(), sp.Expr(), sp.Expr())),
                )
                | ("DerivativeAt", sp.Expr(), sp.Symbol(), sp.Expr())
                | ("Equals", sp.Expr(), sp.Expr())
                | ("AsTyped", sp.Expr())
            ):
                return _CALCULUS[head](*parts)
            case [_] if head in _CONSTANTS:
                return _CONSTANTS[head]
        expect(head in self._operations, f"{quoted(head)} is not an operation that it may use")
        operation = self._operations[head]
        is_arithmetic = issubclass(operation, sp.Add | sp.Mul | sp.Pow | sp.Min | sp.Max)
        kind = sp.Expr if is_arithmetic else sp.Basic
        expect(all(isinstance(part, kind) for part in parts), f"{head} takes terms")
        # Evaluating is what finds a term too large.
        term = built(operation, *parts)
        is_same = type(term) is operation and term.args == parts
        return term if is_same else formed(operation, *parts, evaluate=False)
