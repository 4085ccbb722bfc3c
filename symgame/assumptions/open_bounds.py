"""The constants of A1 and A2 as formulas in the symbols that have no value."""

from contextlib import suppress
from typing import NamedTuple

import sympy

from symgame.assumptions.bounds import simplified
from symgame.assumptions.evidence import SHOWN_BITS, decimal
from symgame.errors import SymgameError
from symgame.evaluation.limits import converges, limit
from symgame.evaluation.supremum import supremum
from symgame.evaluation.to_ball import rational
from symgame.model.game import Game
from symgame.notation.many_cases import integral
from symgame.notation.substitution import put
from symgame.notation.text import text
from symgame.proof.engine import decide
from symgame.runtime.effort import remembered, remembered_property
from symgame.theory.clause_statements import Clauses
from symgame.theory.directions import directions
from symgame.theory.power_rule import by_power_rule
from symgame.theory.weights import weights

_PROOF_STEPS = 20_000
_NOT_FINITE = (sympy.nan, sympy.zoo, sympy.oo, -sympy.oo)


class _Top(NamedTuple):
    """A supremum: bounds on it, which are equal if it has a formula, and how it is shown."""

    low: sympy.Expr
    high: sympy.Expr
    shown: sympy.Expr
    why: str


def _separated(expr: sympy.Expr, x: sympy.Symbol) -> tuple[sympy.Expr, sympy.Expr] | None:
    """A positive factor that has all the symbols, times a function of ``x`` alone."""
    factor, rest = sympy.factor_terms(expr).as_independent(x, as_Add=False)
    for side in (1, -1):
        if (side * factor).is_positive and rest.free_symbols <= {x}:
            return side * factor, side * rest
    return None


@remembered(16)
def open_bounds(game: Game, *, keep_customers: bool = True) -> "OpenBounds":
    return OpenBounds(game, keep_customers)


class OpenBounds:
    """None always means that no formula was found. The paper's conditions keep N as a letter."""

    def __init__(self, game: Game, keep_customers: bool) -> None:
        self.game, self.clauses = game, Clauses(game)
        kept = game.N if keep_customers else None
        self._values = {symbol: x for symbol, x in game.values.items() if symbol != kept}
        self._low, self._high = self.put(game.A), self.put(game.B)
        self._first, self._last = map(self.put, self.clauses.arrivals)

    def put(self, expr: sympy.Expr) -> sympy.Expr:
        return put(expr, self._values)

    def text(self, expr: sympy.Basic) -> str:
        return text(expr, beside=(*self.game.values, *self.game.unvalued))

    def holds(self, relation: type, left: sympy.Expr, right: sympy.Expr, ends: str = "") -> bool:
        """Prove a relation for all symbols and types. ``ends`` may add "first" and "last"."""
        left, right, v = *map(self.game.substitute, (left, sympy.sympify(right))), self.game.v
        if left.has(*_NOT_FINITE) or right.has(*_NOT_FINITE):
            return False
        closed = [
            end for end, name in ((self._first, "first"), (self._last, "last")) if name in ends
        ]
        x = sympy.Symbol(v.name, real=True)
        given = [(sympy.Le if self._low in closed else sympy.Lt)(self._low, x)]
        if self._high != sympy.oo:
            given.append((sympy.Le if self._high in closed else sympy.Lt)(x, self._high))
            given.append(sympy.Lt(self._low, self._high))
        claim = relation(left.xreplace({v: x}), right.xreplace({v: x}), evaluate=False)
        with suppress(SymgameError):
            return bool(decide(claim, given, steps=_PROOF_STEPS))
        return False

    def _at(self, expr: sympy.Expr, end: sympy.Expr) -> sympy.Expr | None:
        """The limit at an end: by continuity, or term by term where the symbols factor out."""
        v = self.game.v
        value = put(expr, {v: end})
        if _is_plain(value) and not expr.has(sympy.Piecewise):
            return value
        if expr.is_Add or expr.is_Mul:
            parts = [self._at(x, end) if x.has(v) else x for x in expr.args]
            value = sympy.nan if None in parts else expr.func(*parts)
            if _is_plain(value) or value in (sympy.oo, -sympy.oo):
                return value
        if isinstance(expr, sympy.log) and (whole := sympy.expand_log(expr)) != expr:
            return self._at(whole, end)
        if expr.is_Pow and expr.base == v and end == 0 and expr.exp.is_negative:
            return sympy.oo
        if end.is_number and (split := _separated(expr, v)):
            value = limit(split[1], v, end, sympy.Integer(1 if end == self._low else -1))
            return None if value is None else split[0] * value
        return None

    @remembered_property
    def first_weight(self) -> sympy.Expr | None:
        end = self.put(self.clauses.ends[0])
        return self._at(sympy.factor_terms(self.put(weights(self.game).money)), end)

    @remembered_property
    def convergence(self) -> sympy.Basic | None:
        game, end = self.game, self._first
        weight = self._at(self.put(weights(game).time), end)
        if weight is not None and self.holds(sympy.Gt, weight, 0):
            return sympy.true
        if end == sympy.oo:
            return self._far_convergence()
        inward, x = directions(game).arrival.sign, sympy.Dummy(positive=True)
        beside = self.put(game.density / weights(game).time).subs(game.v, end + inward * x)
        # Factors that tend to a positive number do not matter.
        factors = sympy.Mul.make_args(sympy.factor_terms(beside))
        core = sympy.powsimp(sympy.Mul(*(f for f in factors if not _stays_positive(f, x))))
        if core.free_symbols <= {x}:
            answer = converges(core, x, sympy.S.Zero, sympy.S.One)
            return None if answer is None else sympy.sympify(answer)
        base, power = core.as_base_exp()
        if base != x or power.has(x):
            return None
        return _is_positive(game.substitute(power) + 1)

    def _far_convergence(self) -> sympy.Basic | None:
        v = self.game.v
        core = sympy.factor_terms(self.put(self.game.density / weights(self.game).time))
        core = sympy.powsimp(core.as_independent(v, as_Add=False)[1])
        if core.free_symbols <= {v}:
            answer = converges(core, v, sympy.oo, -1)
            return None if answer is None else sympy.sympify(answer)
        base, power = core.as_base_exp()
        return (
            _is_positive(-self.game.substitute(power) - 1)
            if base == v and not power.has(v)
            else None
        )

    @remembered_property
    def rank_slope(self) -> _Top | None:
        steepness = self.put(self.clauses.rank_slope)
        if not steepness.has(self.game.F):
            return _Top(steepness, steepness, steepness, "")
        return _scaled(steepness, self.game.F, [sympy.S.Zero, sympy.S.One])

    @remembered_property
    def sup_y(self) -> _Top | None:
        if not directions(self.game).money_varies:
            return _Top(sympy.oo, sympy.oo, sympy.oo, "The money weight is constant.")
        stops = [self._low, *map(self.put, self.game.breakpoints), self._high]
        y = self.put(self.clauses.y)
        if all(stop.is_number for stop in stops) and (top := _scaled(y, self.game.v, stops)):
            return top
        return None if self.put(self.clauses.ratio).has(sympy.Piecewise) else self._at_an_end()

    def _at_an_end(self) -> _Top | None:
        v, toward = self.game.v, directions(self.game).arrival.sign
        ratio = self.put(self.clauses.ratio)
        edge = self._at(ratio, self._first)
        diverges = self.convergence == sympy.false and edge is not None
        if edge == sympy.oo or (diverges and self.holds(sympy.Gt, edge, 0)):
            return _Top(sympy.oo, sympy.oo, sympy.oo, "y tends to infinity at the first type.")
        falls = self.holds(sympy.Le, toward * ratio.diff(v), 0)
        why = "Both factors of y fall towards the last type."
        inverse = self._at(1 / ratio, self._last)
        if not falls and inverse is not None and simplified(inverse) == 0:
            local = self.put(self.clauses.local_y)
            if local.has(sympy.Piecewise) or not self.holds(sympy.Gt, local, 0):
                return None
            local = simplified(local)
            why = f"By Cauchy's mean value theorem, y(v) is a mean of {self.text(local)} beyond v."
            top = self._at(local, self._last)
            if top is not None and (top == sympy.oo or self.holds(sympy.Le, local, top)):
                top = simplified(top)
                return _Top(top, top, top, why)
            falls = self.holds(sympy.Le, toward * local.diff(v), 0)
        if not falls or edge is None or self.convergence != sympy.true:
            return None
        whole = integral(self.put(self.clauses.integrand), (v, self._low, self._high))
        top = simplified(edge * by_power_rule(whole))
        return None if top.has(*_NOT_FINITE) else _Top(top, top, top, why)

    @remembered_property
    def is_continuous(self) -> bool:
        ratio = self.put(self.clauses.ratio)
        if self._high == sympy.oo or self.convergence != sympy.true or ratio.has(sympy.Piecewise):
            return False
        return self.holds(sympy.Ge, ratio, 0, "first and last")


def _is_positive(excess: sympy.Expr) -> sympy.Basic:
    """That condition, with no minus sign in it."""
    loss = sympy.Add(*(t for t in sympy.Add.make_args(excess) if t.could_extract_minus_sign()))
    return -loss < excess - loss


def _is_plain(value: sympy.Expr) -> bool:
    """Whether a substitution gave a finite value that does not hinge on an exponent's sign."""
    doubtful = any(power.base == 0 for power in value.atoms(sympy.Pow))
    return not (doubtful or value.has(*_NOT_FINITE, sympy.AccumBounds))


def _stays_positive(factor: sympy.Expr, x: sympy.Symbol) -> bool:
    value = factor.subs(x, 0)
    smooth = not factor.has(sympy.Piecewise) and _is_plain(value)
    return not factor.has(x) or bool(smooth and value.is_nonzero)


def _scaled(expr: sympy.Expr, x: sympy.Symbol, stops: list[sympy.Expr]) -> _Top | None:
    """The supremum of an expression in which the symbols are only a factor."""
    split = _separated(expr, x)
    if split is None:
        return None
    factor, found = split[0], supremum(split[1], x, stops)
    why = "The symbols only scale y, and Arb encloses the rest."
    if found.exact is not None:
        top = (
            sympy.oo if found.exact == sympy.oo else simplified(factor * by_power_rule(found.exact))
        )
        return _Top(top, top, top, why)
    value = found.enclosure(SHOWN_BITS)
    if not value.rel_accuracy_bits() > 60:
        return None
    low, high, middle = (factor * rational(end) for end in (found.low, found.high, value))
    number, letters = middle.as_independent(*middle.free_symbols, as_Add=False)
    return _Top(low, high, sympy.Float(decimal(number), 15) * letters, why)
