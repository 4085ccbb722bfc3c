"""A derived formula as a person would write it down. The value stays the same.

The result is for printing only: SymPy would undo most of it at the next operation.
"""

from collections.abc import Sequence
from functools import cmp_to_key
from itertools import pairwise

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.functions.elementary.piecewise import ExprCondPair

from symgame.notation.ordering import is_negative
from symgame.notation.sizes import bits

_SMALL_BITS = 24


def polished(expr: sp.Basic, ascending: Sequence[sp.Symbol] = ()) -> sp.Basic:
    """Powers of one base joined, constants under one root, signs out, and cases as ranges.

    >>> from symgame.notation.latex import latex
    >>> N, x = sp.symbols("N x", positive=True)
    >>> print(latex(polished(sp.sqrt(N * x / 2) * (-x - 1))))
    -(x + 1)\\, \\sqrt{\\frac{N x}{2}}
    """

    def visit(node: sp.Basic) -> sp.Basic:
        if node.is_Atom or isinstance(node, sp.Derivative | sp.Subs | sp.Lambda):
            return node
        if isinstance(node, sp.Piecewise):
            tests = _as_ranges([test for _, test in node.args], ascending)
            rows = zip((visit(value) for value, _ in node.args), tests, strict=True)
            return sp.Basic.__new__(
                sp.Piecewise, *(sp.Basic.__new__(ExprCondPair, *r) for r in rows)
            )
        if isinstance(node, sp.Integral):
            held = sp.Expr.__new__(node.func, visit(node.args[0]), *node.args[1:])
            held.is_commutative = True
            return held
        if node.is_Add:
            terms = [visit(term) for term in node.args]
            shared = _shared_number(node)
            if shared < 0 or not shared.is_Integer:
                return _held(sp.Mul, [shared, visit(node / shared)])
            return _held(sp.Add, terms)
        if node.is_Mul or (node.is_Pow and node.exp.is_Rational and node.exp.is_negative):
            number, powers = _powers(node)
            number, powers = _under_one_root(number, powers)
            factors = [_power(inside(base), visit(power)) for base, power in powers]
            return _held(sp.Mul, [number] * (number != 1 or not factors) + factors)
        if isinstance(node, AppliedUndef):
            return node.func(*map(over_one_number, node.args))
        if isinstance(node, sp.Pow | sp.Function | sp.Rel):
            return node.func(*map(visit, node.args), evaluate=False)
        return node

    def over_one_number(total: sp.Expr) -> sp.Expr:
        """(v - 4)/2, which SymPy has multiplied out."""
        number, rest = total.primitive()
        return (
            _held(sp.Mul, [number, visit(rest)]) if total.is_Add and number.q > 1 else visit(total)
        )

    def inside(base: sp.Expr | list[sp.Expr]) -> sp.Expr:
        if not isinstance(base, list):
            return visit(base)
        # What stands under one root is a product, which may have a root of its own.
        return visit(sp.Mul(*base))

    return visit(expr)


Powers = list[tuple[sp.Expr | list[sp.Expr], sp.Expr]]


def _held(kind: type[sp.Expr], args: list[sp.Expr]) -> sp.Expr:
    """A sum or product that is not evaluated, but whose order the printer still chooses."""
    args = [part for arg in args for part in (arg.args if arg.func is kind else [arg])]
    numbers = [arg for arg in args if arg.is_Number]
    rest = sorted((arg for arg in args if not arg.is_Number), key=cmp_to_key(sp.Basic.compare))
    lead = kind(*numbers)
    return kind(*[lead] * (lead != kind.identity), *rest, evaluate=False)


def _power(base: sp.Expr, power: sp.Expr) -> sp.Expr:
    if base is sp.E:
        return sp.exp(power, evaluate=False)
    return base if power == 1 else sp.Pow(base, power, evaluate=False)


def _powers(product: sp.Expr) -> tuple[sp.Expr, Powers]:
    """A number, and one power of each base. Brackets give up a sign or a number that all share."""
    number: sp.Expr = sp.S.One
    powers: dict[sp.Expr, sp.Expr] = {}
    for factor in sp.Mul.make_args(product):
        if factor.is_Number:
            number *= factor
            continue
        base, power = factor.as_base_exp()
        if factor.is_Add:
            common = sp.Mul(*set.intersection(*(_symbolic_factors(term) for term in base.args)))
            if common != 1:
                rest = sp.Add(*(term / common for term in base.args))
                return _powers(sp.Mul(*(x for x in product.args if x != factor), common, rest))
        if base.is_Add and power.is_Integer and abs(power) < 9:
            shared = _shared_number(base)
            number, base = number * shared**power, sp.Add(*(term / shared for term in base.args))
        powers[base] = powers.get(base, sp.S.Zero) + power
    return number, [(base, power) for base, power in powers.items() if power != 0]


def _symbolic_factors(term: sp.Expr) -> set[sp.Expr]:
    return {factor for factor in sp.Mul.make_args(term) if not factor.is_Number}


def _shared_number(total: sp.Add) -> sp.Expr:
    numbers = [term.as_coeff_Mul()[0] for term in total.args]
    if not all(number.is_Rational for number in numbers):
        return sp.S.One
    sign = -1 if all(number < 0 for number in numbers) else 1
    if len(set(map(abs, numbers))) == 1:
        return sign * abs(numbers[0])
    return sign * sp.Integer(sp.igcd(*numbers) if all(x.is_Integer for x in numbers) else 1)


def _under_one_root(number: sp.Expr, powers: Powers) -> tuple[sp.Expr, Powers]:
    """Join roots of one order. All but one of them must be of something positive."""
    roots = [(b, p) for b, p in powers if isinstance(b, sp.Expr) and b is not sp.E and _is_root(p)]
    constants = [(b, p) for b, p in roots if b.is_number and b.is_positive and p.is_Rational]
    moving = [pair for pair in roots if pair not in constants]
    rest = [pair for pair in powers if pair not in roots]
    constant = sp.Mul(*(base**power for base, power in constants))
    if moving:
        order = next((p for _, p in moving if not is_negative(p)), -moving[0][1])
        alike = all(power in (order, -order) for _, power in moving)
        doubtful = [power for base, power in moving if not base.is_positive]
        if not alike or doubtful not in ([], [order]) or len(roots) == 1:
            return number, powers
        under = [base ** (power / order) for base, power in moving]
        if constants and not (order.is_Rational and order.p == 1):
            return number, [*rest, *constants, (under, order)]
        if constants:
            whole = (abs(number) * constant) ** order.q
            if bits(whole) > _SMALL_BITS or order.q > 8:
                return number, powers
            number, under = sp.sign(number), [whole, *under]
        return number, [*rest, (under, order)]
    if not constants or any(abs(power) != sp.S.Half for _, power in constants):
        return number, powers
    # A root goes below where that shortens the denominator: 1/sqrt(2 pi), not sqrt(2)/(2 sqrt(pi)).
    square, others = (constant**2).as_coeff_Mul()
    above, below = others.as_numer_denom()
    if number.is_Rational and square.is_Integer and number.q % square == 0 and above == 1:
        return number * square, [*rest, ([square, below], -sp.S.Half)]
    return number, [*rest, ([square, others], sp.S.Half)] if len(constants) > 1 else powers


def _is_root(power: sp.Expr) -> bool:
    """Whether it is a fraction, or one over a symbol."""
    return not power.is_Integer and bool(power.is_Rational or power.as_numer_denom()[0] in (1, -1))


def _as_ranges(tests: list[sp.Basic], ascending: Sequence[sp.Symbol]) -> list[sp.Basic]:
    """Each case with both of its ends, where the cases follow one another along a line."""
    *ends, last = tests
    if last is not sp.true or not ends or not all(isinstance(x, sp.Rel) for x in ends):
        return tests
    x = ends[0].lhs
    rising = all(isinstance(end, sp.Lt | sp.Le) and end.lhs == x for end in ends)
    falling = all(isinstance(end, sp.Gt | sp.Ge) and end.lhs == x for end in ends)
    if not (rising or falling):
        return tests

    def in_order(low: sp.Expr, high: sp.Expr) -> bool:
        if low in ascending and high in ascending:
            return ascending.index(low) < ascending.index(high)
        return bool((high - low).is_nonnegative)

    places = [end.rhs for end in (ends if rising else ends[::-1])]
    if not all(in_order(*pair) for pair in pairwise(places)):
        return tests
    between = [
        sp.And(*(_facing_up(side) for side in (before.negated, end)), evaluate=False)
        for before, end in pairwise(ends)
    ]
    return [ends[0], *between, ends[-1].negated if between else last]


def _facing_up(test: sp.Rel) -> sp.Rel:
    return test.reversed if isinstance(test, sp.Gt | sp.Ge) else test
