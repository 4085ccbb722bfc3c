"""Put the conditions on a model to the prover, and keep a list of those left open."""

from collections.abc import Iterable
from functools import cmp_to_key

import sympy

from symgame.errors import SymgameError
from symgame.evaluation.to_ball import sign
from symgame.model.identities import is_zero
from symgame.model.spans import Span
from symgame.proof.verdict import Verdict
from symgame.runtime.effort import GaveUp, in_steps, remembered

_CLAIM_STEPS = 15_000
# After so many claims have used all their steps, the rest of a model's are left open.
_MOST_GIVEN_UP = 5


class Claims:
    """Decides signs for all values of the valueless symbols that satisfy ``given``."""

    def __init__(self) -> None:
        self.given: list[sympy.Basic] = []
        self.caveats: list[str] = []
        self._given_up = 0

    def sign(self, constant: sympy.Expr) -> int | None:
        """The sign of an expression in the valueless symbols, if it has only one."""
        found = sign(constant)
        if found is not None or not constant.free_symbols:
            return found
        if is_zero(constant):
            return 0
        return next((s for s in (1, -1) if self.holds(s * constant, None, strict=True)), None)

    def in_order(self, points: Iterable[sympy.Expr]) -> list[sympy.Expr]:
        def compare(first: sympy.Expr, second: sympy.Expr) -> int:
            return self.sign(first - second) or 0

        return sorted(sorted(points, key=sympy.default_sort_key), key=cmp_to_key(compare))

    def holds(self, expr: sympy.Expr, where: Span | None, *, strict: bool) -> bool:
        """Whether ``expr > 0``, or ``expr >= 0``, is shown throughout a stretch."""
        return _is_evident(expr, strict) or bool(self._verdict(expr, where, strict))

    def _verdict(self, expr: sympy.Expr, where: Span | None, strict: bool) -> Verdict:
        if self._given_up >= _MOST_GIVEN_UP:
            return Verdict("unknown")
        given = list(self.given)
        if where is not None:
            given.append(sympy.Gt(where.x, where.low, evaluate=False))
            if not where.high.is_infinite:
                given.append(sympy.Lt(where.x, where.high, evaluate=False))
        claim = (sympy.Gt if strict else sympy.Ge)(expr, 0, evaluate=False)
        verdict = _prove(claim, tuple(given))
        self._given_up += verdict is None
        return Verdict("unknown") if verdict is None else verdict

    def failure(
        self, expr: sympy.Expr, where: Span, need: str, *, strict: bool
    ) -> sympy.Expr | None:
        """A point at which ``expr`` is not positive, whatever the valueless symbols are.

        If there is neither such a point nor a proof, ``need`` becomes a caveat.
        """
        if strict and expr == 0:
            return where.samples()[0]
        if where.is_positive_line(expr) or _is_evident(expr, strict):
            return None
        # A round number makes a better message than the prover's first counterexample.
        for point, found in () if expr.is_nonnegative else where.sample_signs(expr):
            if found < 0:
                return point
        verdict = self._verdict(expr, where, strict)
        if verdict:
            return None
        valueless = (expr.free_symbols | where.symbols) - {where.x}
        if verdict.counterexample and not valueless:
            return verdict.counterexample.get(where.x.name, where.samples()[0])
        if valueless and self.holds(-expr, where, strict=not strict):
            return where.samples()[0]
        self.assume(f"{need} for {where}", valueless)
        return None

    def assume(self, need: str, valueless: set[sympy.Symbol]) -> None:
        if valueless:
            names = ", ".join(sorted(symbol.name for symbol in valueless))
            self.caveats.append(f"Results hold for those values of {names} at which {need}.")
        else:
            self.caveats.append(f"It is assumed, and could not be proved, that {need}.")


def _is_evident(expr: sympy.Expr, strict: bool) -> bool:
    """From the signs of the symbols alone, which spares most models the prover."""
    return bool(expr.is_positive if strict else expr.is_nonnegative)


@remembered(1024)
def _prove(claim: sympy.Basic, given: tuple[sympy.Basic, ...]) -> Verdict | None:
    """The verdict, or None if the search used all its steps."""
    from symgame.proof.engine import decide

    try:
        return in_steps(_CLAIM_STEPS, lambda: decide(claim, given))
    except GaveUp:
        return None
    except SymgameError:
        return Verdict("unknown")
