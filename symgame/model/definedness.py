"""Refuse a formula that has no value, or an astronomical one, somewhere on its stretch."""

from collections.abc import Iterator

import sympy
from sympy.core.function import AppliedUndef

from symgame.errors import InputError
from symgame.model.claims import Claims
from symgame.model.messages import written
from symgame.model.smooth_pieces import Piece, between_zeros
from symgame.model.spans import Span
from symgame.notation.bounded import substitute
from symgame.notation.names import about, quoted
from symgame.proof.kernel.conditions import NONNEGATIVE, NONZERO, POSITIVE, Signs
from symgame.proof.kernel.domains import RESTRICTED

_NOT_NUMBERS = (sympy.nan, sympy.zoo, sympy.oo, -sympy.oo, sympy.I, sympy.AccumBounds)
_GAMMAS = (sympy.gamma, sympy.factorial)
_NOT_FORMULAS = (AppliedUndef, sympy.Derivative, sympy.Sum, sympy.Product, sympy.DiracDelta)


def check_size(expr: sympy.Expr, where: Span) -> None:
    """Refuse a tower such as 9^9^9^v before anything tries to work it out."""
    for node in expr.atoms(*_NOT_FORMULAS, sympy.Limit, sympy.Indexed, sympy.Lambda):
        raise InputError(f"{quoted(node)} is not a formula that symgame can use. Write it out.")
    ends = [end for end in (where.low, where.high) if not end.is_infinite]
    for node in expr.atoms(sympy.Pow, sympy.exp, sympy.gamma, sympy.factorial, sympy.binomial):
        if node.has(where.x) and not (node.is_Pow and not node.exp.has(where.x)):
            for point in (*ends, where.samples()[0]):
                with about(f"at {where.at(point)}"):
                    substitute(node.exp if isinstance(node, sympy.exp) else node, {where.x: point})


def check_defined(piece: Piece, subject: str, claims: Claims) -> None:
    where = piece.where
    if piece.expr.has(*_NOT_NUMBERS):
        cause = "no case covers it" if piece.formula is sympy.nan else f"it is {quoted(piece.expr)}"
        raise InputError(f"{subject} has no real value for {where}: {cause}")
    need = f"{subject} has a real value"
    for node, inner, allowed in dict.fromkeys(restrictions(piece.expr)):
        if allowed != NONZERO:
            point = claims.failure(inner, where, need, strict=allowed == POSITIVE)
            place = None if point is None else where.at(point)
        else:
            place = _zero(inner, where, need, claims)
        # These have a value at some negative numbers, but on no stretch that we could use.
        patchy = isinstance(node, _GAMMAS) or (node.is_Pow and node.exp.has(where.x))
        if place and patchy:
            raise InputError(f"{written(node)} needs {written(inner)} > 0, which fails at {place}")
        if place:
            raise InputError(f"{subject} has no real value at {place}, because of {written(node)}")


def around_holes(piece: Piece, claims: Claims) -> list[Piece]:
    """``piece``, cut at the single points where it has no value."""
    where = piece.where
    for _, inner, allowed in restrictions(piece.expr):
        signs = (1, -1) if allowed == NONZERO else (1,) if allowed == POSITIVE else ()
        if signs and not any(claims.holds(s * inner, where, strict=True) for s in signs):
            parts = between_zeros(inner, where, claims)
            if len(parts) > 1:
                cut = (piece._replace(where=part) for part in parts)
                return [smaller for part in cut for smaller in around_holes(part, claims)]
    return [piece]


def _zero(expr: sympy.Expr, where: Span, need: str, claims: Claims) -> str | None:
    """The place where ``expr`` is zero, if there is one."""
    if expr.is_nonzero:
        return None
    valueless = (expr.free_symbols | where.symbols) - {where.x}
    if valueless:
        if not any(claims.holds(s * expr, where, strict=True) for s in (1, -1)):
            claims.assume(f"{need} for {where}", valueless)
        return None
    start, found = next(where.sample_signs(expr), (None, 1))
    point = claims.failure(found * expr, where, need, strict=True)
    if point is None:
        return None
    return where.at(point) if start is None else where.crossing(expr, start, point)


def restrictions(expr: sympy.Basic) -> Iterator[tuple[sympy.Expr, sympy.Expr, Signs]]:
    """Each term that can lack a value, the expression that decides it, and the signs allowed."""
    if not isinstance(expr, sympy.Expr) or isinstance(expr, sympy.Piecewise | sympy.Integral):
        return
    for arg in expr.args:
        yield from restrictions(arg)
    if expr.is_Pow:
        if not expr.exp.is_integer:
            yield expr, expr.base, NONNEGATIVE if expr.exp.is_positive else POSITIVE
        elif not expr.exp.is_nonnegative:
            yield expr, expr.base, NONZERO
    elif expr.func in RESTRICTED and len(expr.args) == 1:
        inner, allowed = RESTRICTED[expr.func]
        yield expr, inner(expr.args[0]), allowed
    elif isinstance(expr, sympy.Ei):
        yield expr, expr.args[0], NONZERO
    elif isinstance(expr, _GAMMAS):
        yield expr, expr.args[0] + int(isinstance(expr, sympy.factorial)), POSITIVE
