"""Where an expression has a real value, and claims as conditions that say so.

A relation is true or false only where both sides have a real value. ``p or q`` is true where
either is true and false where both are false, and ``p and q`` the other way round.
"""

from collections.abc import Callable

import sympy as sp
from sympy.core.function import AppliedUndef

from symgame.errors import InputError, NoAnswerError
from symgame.evaluation.workload import weight
from symgame.notation.calculus_terms import Typed, TypedLimit
from symgame.notation.decimals import reveal
from symgame.proof.kernel.binding import exactly, replaced
from symgame.proof.kernel.conditions import (
    ANY,
    FALSE,
    INFINITIES,
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    RELATIONS,
    TRUE,
    ZERO,
    Condition,
    Sign,
    Signs,
    Valued,
    conjuncts,
    every,
    has_sign,
    is_real_form,
    negate,
    some,
    times,
)
from symgame.proof.kernel.failures import attempt
from symgame.proof.kernel.forming import doubtful_factors, rebuilt
from symgame.proof.kernel.operators import (
    AsTyped,
    Equals,
    ends_of,
    is_operator,
    is_sequence,
    new_variable,
    opened,
    rejoined,
)
from symgame.runtime.effort import step
from symgame.runtime.memory import recalled

# These have a value, and are analytic, on the whole real line.
_WAVES = (sp.sin, sp.cos, sp.sinh, sp.cosh, sp.tanh, sp.sech)
ENTIRE = (*_WAVES, sp.exp, sp.atan, sp.asinh, sp.erf, sp.erfc, sp.erfi)
# Each of these is analytic in its second argument where that is positive.
INCOMPLETE = (sp.uppergamma, sp.lowergamma, sp.expint)
KINKED = (sp.Abs, sp.Min, sp.Max)
_TOTAL = (sp.Add, sp.Mul, *ENTIRE, *KINKED, sp.sign, sp.Heaviside, sp.floor, sp.ceiling, sp.acot)

_BINDERS = (Typed, sp.Integral, sp.Sum, sp.Product, sp.Derivative, sp.Subs, sp.Limit)

# Each of these has a value where an expression in its argument has the signs given, and is
# analytic where that expression is also not zero.
RESTRICTED: dict[type, tuple[Callable[[sp.Expr], sp.Expr], Signs]] = {
    sp.log: (lambda u: u, POSITIVE),
    sp.tan: (sp.cos, NONZERO),
    sp.sec: (sp.cos, NONZERO),
    sp.cot: (sp.sin, NONZERO),
    sp.csc: (sp.sin, NONZERO),
    sp.coth: (lambda u: u, NONZERO),
    sp.csch: (lambda u: u, NONZERO),
    sp.asin: (lambda u: 1 - u**2, NONNEGATIVE),
    sp.acos: (lambda u: 1 - u**2, NONNEGATIVE),
    sp.atanh: (lambda u: 1 - u**2, POSITIVE),
    sp.acoth: (lambda u: u**2 - 1, POSITIVE),
    sp.acosh: (lambda u: u - 1, NONNEGATIVE),
    sp.loggamma: (lambda u: u, POSITIVE),
    sp.Ei: (lambda u: u, NONZERO),
    sp.LambertW: (lambda u: u + sp.exp(-1), NONNEGATIVE),
}

_REWRITTEN: dict[type, Callable[..., sp.Expr]] = {
    sp.sec: lambda u: 1 / sp.cos(u),
    sp.csc: lambda u: 1 / sp.sin(u),
    sp.cot: lambda u: sp.cos(u) / sp.sin(u),
    sp.sech: lambda u: 1 / sp.cosh(u),
    sp.csch: lambda u: 1 / sp.sinh(u),
    sp.coth: lambda u: 1 / sp.tanh(u),
    sp.acoth: lambda u: sp.atanh(1 / u),
    sp.acot: lambda u: sp.Piecewise((sp.pi / 2, sp.Eq(u, 0)), (sp.atan(1 / u), True)),
    sp.factorial: lambda u: sp.gamma(u + 1),
    sp.sign: lambda u: sp.Piecewise((-1, u < 0), (1, u > 0), (0, True)),
    sp.Heaviside: lambda u, middle: sp.Piecewise((0, u < 0), (1, u > 0), (middle, True)),
}


def holds(claim: sp.Basic, value: bool = True) -> Condition:
    """Where a SymPy condition has a truth value, and that value is ``value``."""
    if claim in (sp.true, sp.false):
        return TRUE if bool(claim) == value else FALSE
    if isinstance(claim, sp.Not):
        return holds(claim.args[0], not value)
    if isinstance(claim, sp.And | sp.Or):
        join = every if isinstance(claim, sp.And) == value else some
        return join(holds(part, value) for part in claim.args)
    if isinstance(claim, sp.Implies):
        parts = [holds(claim.args[0], not value), holds(claim.args[1], value)]
        return some(parts) if value else every(parts)
    if isinstance(claim, sp.Equivalent | sp.Xor | sp.ITE):
        return holds(claim.to_nnf(simplify=False), value)
    if getattr(claim, "rel_op", None) not in RELATIONS:
        raise InputError(f"{claim} is not a claim: write a relation such as x <= y, or x == y.")
    allowed = RELATIONS[claim.rel_op] if value else ANY - RELATIONS[claim.rel_op]
    ends = [{sp.oo: 1, -sp.oo: -1}.get(_signed_infinity(side), 0) for side in claim.args]
    for limit, end in zip(claim.args, ends[::-1], strict=True):
        if end and isinstance(limit, TypedLimit):
            return _beside_infinity(limit, end, allowed if ends[1] else times(allowed, NEGATIVE))
    valued = every(domain(side) for side, end in zip(claim.args, ends, strict=True) if not end)
    if any(ends):
        return valued if sp.sign(ends[0] - ends[1]) in allowed else FALSE
    if valued == FALSE:
        return FALSE
    return every([valued, _signed(evaluated(claim.lhs) - evaluated(claim.rhs), allowed)])


def equals(term: sp.Expr, value: sp.Expr) -> Condition:
    """A derivative, an integral, a limit or a sum has this value, or a limit is this infinity."""
    return Valued(Equals(exactly(term, {}), value))


def _beside_infinity(limit: sp.Expr, end: int, allowed: Signs) -> Condition:
    """Where a limit less ``end*oo`` has these signs. Only here does an infinite limit count."""
    short = [domain(limit), equals(limit, -end * sp.oo)] if -end in allowed else []
    return some([*short, equals(limit, end * sp.oo) if 0 in allowed else FALSE])


@recalled
def domain(expr: sp.Expr) -> Condition:
    """Where ``expr``, as written, has a real value. Inner terms come first.

    >>> from symgame.proof.condition_text import describe
    >>> x = sp.Symbol("x", real=True)
    >>> describe(domain(sp.log(x) / (x - 1)))
    'x != 1 and x > 0'
    """
    if expr.is_Atom or isinstance(expr, sp.Indexed):
        return TRUE if is_real_form(expr) else FALSE
    if isinstance(expr, sp.Piecewise):
        cases: list[Condition] = []
        earlier: list[Condition] = []
        for value, case in expr.args:
            cases.append(every([*earlier, holds(case), domain(value)]))
            earlier.append(holds(case, False))
        return some(cases)
    if is_operator(expr):
        return _operator_domain(exactly(expr, {}))
    if is_opaque(expr) or not all(isinstance(part, sp.Expr) for part in expr.args):
        return Valued(expr)
    inner = every(map(domain, expr.args))
    return FALSE if inner == FALSE else every([inner, _own_domain(expr)])


def _operator_domain(term: sp.Expr) -> Condition:
    ends = [end for end in ends_of(term) if end not in INFINITIES]
    body = opened(term, t := new_variable("t", term))
    if FALSE in map(domain, ends) or ends_of(term) in ((sp.oo, sp.oo), (-sp.oo, -sp.oo)):
        return FALSE
    is_plain = domain(body) != FALSE and implies(domain(opened(evaluated(term), t)), domain(body))
    is_plain = is_plain and all(map(gains_no_values, ends))
    return Valued(evaluated(term) if is_plain else AsTyped(term))


def gains_no_values(expr: sp.Expr) -> bool:
    """Whether ``expr`` as typed plainly has a value wherever its evaluated form has one."""
    return domain(expr) != FALSE and implies(domain(evaluated(expr)), domain(expr))


def implies(first: Condition, second: Condition) -> bool:
    """Whether each part of the second condition is one of the first, but for a positive factor."""

    def parts(condition: Condition) -> set[Condition]:
        return {
            Sign(part.expr.primitive()[1], part.allowed) if isinstance(part, Sign) else part
            for part in conjuncts(condition)
        }

    return parts(second) <= parts(first)


def domain_beyond(expr: sp.Expr, atom: Sign) -> Condition:
    """What it takes for ``expr`` to have a value, where ``atom`` has one."""
    needs = conjuncts(domain(expr))
    return every(need for need in needs if need not in conjuncts(domain(atom.expr)))


def evaluated(expr: sp.Expr) -> sp.Expr:
    """``expr`` as SymPy simplifies it, which is equal to it wherever it has a value."""
    if not expr.args:
        return expr
    if isinstance(expr, sp.Piecewise):
        # A branch that has no value must not spoil the others.
        pairs = [(sp.S.Zero if domain(v) == FALSE else evaluated(v), c) for v, c in expr.args]
        return sp.Piecewise(*pairs, evaluate=False)
    if is_opaque(expr):
        return _evaluated_operator(exactly(expr, {})) if is_operator(expr) else expr
    parts = [evaluated(part) if isinstance(part, sp.Expr) else part for part in expr.args]
    with attempt():
        result = rebuilt(_REWRITTEN.get(expr.func, expr.func), *parts)
        # SymPy turns tan(x + pi/2) into -cot(x).
        return result.replace(sp.cot, _REWRITTEN[sp.cot]) if expr.func is sp.tan else result
    raise NoAnswerError("a term does not simplify to a real expression")


@recalled
def _evaluated_operator(term: sp.Expr) -> sp.Expr:
    t, ends = new_variable("t", term), map(evaluated, ends_of(term))
    # Rebuilt in its bound variable, the body is in an order that no name has chosen.
    result = replaced(rejoined(term, evaluated(opened(term, t)), t, *ends), {})
    if isinstance(term, TypedLimit) and is_sequence(term) != is_sequence(result):
        raise NoAnswerError("a sum cancels from a limit")
    return result


def is_stable(expr: sp.Expr) -> bool:
    """Whether a term keeps its values when SymPy does arithmetic with it."""
    roots = [power.args for power in expr.atoms(sp.Pow) if not power.exp.is_Integer]
    if any(doubtful_factors(*root) or doubtful_factors(*map(evaluated, root)) for root in roots):
        return False
    # SymPy's form of cos(acot(x)) has no value at 0, nor that of cosh(acoth(x)) below -1.
    return not expr.has(sp.acot, sp.acoth)


def _signed_infinity(side: sp.Expr) -> sp.Expr | None:
    is_bare = side.atoms() <= {sp.oo, -sp.oo, sp.S.NegativeOne} and not side.atoms(sp.Function)
    return side.doit() if is_bare and not side.is_Pow else None


def _own_domain(expr: sp.Expr) -> Condition:
    if isinstance(expr, (*_TOTAL, AppliedUndef)):
        return TRUE
    parts = [evaluated(part) for part in expr.args]
    if expr.is_Pow:
        return _power_domain(parts[0], reveal(parts[1]))
    if expr.func is sp.log and len(parts) == 2:
        signs = [(parts[0], POSITIVE), (parts[1], POSITIVE), (parts[1] - 1, NONZERO)]
        return every(_signed(*pair) for pair in signs)
    if expr.func in RESTRICTED and len(parts) == 1:
        inner, allowed = RESTRICTED[expr.func]
        return _signed(inner(parts[0]), allowed)
    if expr.func in (sp.gamma, sp.factorial, sp.digamma, sp.trigamma):
        u = parts[0] + (1 if expr.func is sp.factorial else 0)
        return some([_signed(u, POSITIVE), negate(is_whole(u))])
    if expr.func in INCOMPLETE:
        positive = parts if expr.func is sp.lowergamma else parts[1:]
        return some([every(_signed(u, POSITIVE) for u in positive), Valued(expr)])
    if expr.func is sp.binomial:
        n, k = parts
        if k.is_Integer and k >= 0:
            return TRUE
        return some([every(_signed(u, NONNEGATIVE) for u in (k, n - k)), Valued(expr)])
    return Valued(expr)


def _power_domain(base: sp.Expr, exponent: sp.Expr) -> Condition:
    if exponent.is_Integer:
        return TRUE if exponent > 0 else _signed(base, NONZERO)
    if exponent.is_Rational:
        return _signed(base, NONNEGATIVE if exponent > 0 else POSITIVE)
    at_zero = every([_signed(base, ZERO), _signed(exponent, POSITIVE)])
    below = every([_signed(base, NEGATIVE), is_whole(exponent)])
    return some([_signed(base, POSITIVE), at_zero, below])


def is_whole(expr: sp.Expr) -> Condition:
    return _signed(expr - sp.floor(expr), ZERO)


def _signed(expr: sp.Expr, allowed: Signs) -> Condition:
    """The sign of an evaluated expression, with each Piecewise taken apart into cases."""
    piecewise = _outermost_piecewise(expr)
    if piecewise is None:
        if not is_real_form(expr.replace(is_opaque, lambda _: sp.Dummy())):
            raise NoAnswerError("a term is not written in real numbers")
        return has_sign(expr, allowed)
    cases: list[Condition] = []
    earlier: list[Condition] = []
    for value, case in piecewise.args:
        step(weight(expr))
        branch = replaced(expr, {piecewise: value})
        # What has no value may yet lie in another Piecewise's branch that is not taken.
        if not branch.has(sp.zoo, sp.nan) or _outermost_piecewise(branch) is not None:
            cases.append(every([*earlier, holds(case), _signed(branch, allowed)]))
        earlier.append(holds(case, False))
    return some(cases)


def is_opaque(expr: sp.Basic) -> bool:
    """Whether a term binds a variable of its own, as an integral does."""
    return isinstance(expr, _BINDERS) or any(isinstance(part, sp.Lambda) for part in expr.args)


def _outermost_piecewise(expr: sp.Expr) -> sp.Piecewise | None:
    if isinstance(expr, sp.Piecewise):
        return expr
    found = () if is_opaque(expr) else map(_outermost_piecewise, expr.args)
    return next((piece for piece in found if piece is not None), None)
