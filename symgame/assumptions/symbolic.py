"""The conditions that A1 and A2 put on symbols that have no value.

A clause is proved if it holds for all their values, refuted if it holds for none, and otherwise
unknown, with the condition as evidence.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import sympy

from symgame.assumptions.bounds import converges, end_value, simplified
from symgame.assumptions.clauses import status_of
from symgame.assumptions.evidence import SHOWN_BITS, decimal
from symgame.assumptions.stability import narrowest
from symgame.errors import SymgameError
from symgame.evaluation.balls.supremum import supremum
from symgame.evaluation.to_ball import rational
from symgame.model.game import Game
from symgame.notation.names import unused
from symgame.notation.substitution import put
from symgame.notation.text import text
from symgame.proof.verdict import Verdict
from symgame.runtime.effort import remembered_property
from symgame.theory.clause_statements import Clauses, least_gap
from symgame.theory.power_rule import by_power_rule

_PROOF_STEPS = 20_000
_NOT_FINITE = (sympy.nan, sympy.zoo, sympy.oo, -sympy.oo)


class _Top(NamedTuple):
    """A supremum: bounds on it, which are equal if it has a formula, and how it is shown."""

    low: sympy.Expr
    high: sympy.Expr
    shown: sympy.Expr
    why: str


def without_idle_symbols(game: Game) -> Game:
    """The game with numbers only, if its symbols appear just in g, on which no clause depends."""
    parts = (game.density, game.time_weight, game.money_weight, game.rank, game.N, game.A, game.B)
    used = {x for part in parts if part is not None for x in game.substitute(part).free_symbols}
    if not game.unvalued or used & set(game.unvalued):
        return game
    return game.replace(waiting="t", **{symbol.name: 1 for symbol in game.unvalued})


def integrable(game: Game) -> Verdict:
    condition = _analysis(game).convergence
    if condition is None:
        return Verdict("unknown", "", "No condition was found. Give the symbols values.")
    if condition in (sympy.true, sympy.false):
        reason = f"The integral {'converges' if condition else 'diverges'} for all values."
        return Verdict(status_of(bool(condition)), "", reason)
    shown = _analysis(game).text(condition)
    return Verdict("unknown", "", f"It holds exactly if {shown}.", evidence={"condition": shown})


def bounded(game: Game) -> Verdict:
    analysis = _analysis(game)
    top = analysis.sup_y
    if top is not None:
        shown = "inf" if top.shown == sympy.oo else analysis.text(top.shown)
        status = status_of(top.high != sympy.oo)
        return Verdict(status, "", f"sup y = {shown}.", (top.why,), evidence={"sup_y": shown})
    evidence = {
        "y": analysis.text(sympy.factor_terms(by_power_rule(analysis.put(analysis.clauses.y))))
    }
    if analysis.is_continuous:
        reason = "y is continuous on the closed support, though no formula for sup y was found."
        return Verdict("proved", "", reason, evidence=evidence)
    return Verdict("unknown", "", "No bound was found. Give the symbols values.", evidence=evidence)


def gaps(game: Game, prices: Sequence[sympy.Expr]) -> Verdict:
    analysis = _analysis(game)
    top, steepest, weight = analysis.sup_y, analysis.rank_slope, analysis.first_weight
    if any(x is not None and x.low == sympy.oo for x in (top, steepest)):
        reason = "No prices meet it, since its right side is infinite."
        return Verdict("refuted", "", reason, evidence={"smallest_gap": "inf"})
    name, taken = f"m_{analysis.clauses.ends[0]}", {s.name for s in (*game.values, *game.unvalued)}
    terms = least_gap(
        sympy.Symbol(unused("sup_rank_slope", taken)) if steepest is None else steepest.shown,
        sympy.Symbol(unused("sup_y", taken)) if top is None else top.shown,
        sympy.oo if weight == sympy.oo else sympy.Symbol(unused(name, taken)),
    )
    bound = (
        analysis.text(terms[0])
        if terms[1] == 0
        else f"max({analysis.text(terms[0])}, {analysis.text(terms[1])})"
    )
    evidence = {"smallest_gap": bound, "condition": f"P_{{l+1}} - P_l > {bound}"}
    if weight is not None:
        evidence[unused(name, taken)] = "inf" if weight == sympy.oo else analysis.text(weight)
    if not prices:
        reason = f"It needs prices whose gaps all exceed {bound}."
        return Verdict("unknown", "", reason, evidence=evidence)
    l, gap = narrowest(prices)
    evidence |= {
        "queue": str(l),
        "gap": decimal(gap),
        "condition": f"{analysis.text(gap)} > {bound}",
    }
    holds = None
    if steepest is not None and top is not None and weight is not None:
        high, low = (
            least_gap(steepest.high, top.high, weight),
            least_gap(steepest.low, top.low, weight),
        )
        if all(analysis.holds(sympy.Gt, gap, game.substitute(term)) for term in high):
            holds = True
        elif any(analysis.holds(sympy.Le, gap, game.substitute(term)) for term in low):
            holds = False
    words = {True: "All values give", False: "No values give", None: "It holds exactly if"}
    reason = f"{words[holds]} {evidence['condition']}."
    return Verdict(status_of(holds), "", reason, evidence=evidence)


@lru_cache(maxsize=16)
def _analysis(game: Game) -> "_Analysis":
    return _Analysis(game)


def _separated(expr: sympy.Expr, x: sympy.Symbol) -> tuple[sympy.Expr, sympy.Expr] | None:
    """A positive factor that has all the symbols, times a function of ``x`` alone."""
    factor, rest = sympy.factor_terms(expr).as_independent(x, as_Add=False)
    for side in (1, -1):
        if (side * factor).is_positive and rest.free_symbols <= {x}:
            return side * factor, side * rest
    return None


class _Analysis:
    def __init__(self, game: Game) -> None:
        self.game, self.clauses = game, Clauses(game)
        self._values = {symbol: x for symbol, x in game.values.items() if symbol != game.N}
        self._low, self._high = self.put(game.A), self.put(game.B)
        self._first, self._last = map(self.put, self.clauses.arrivals)

    def put(self, expr: sympy.Expr) -> sympy.Expr:
        """Put in every value but N's, which the paper's conditions keep as a letter."""
        return put(expr, self._values)

    def text(self, expr: sympy.Basic) -> str:
        return text(expr, beside=(*self.game.values, *self.game.unvalued))

    def holds(self, relation: type, left: sympy.Expr, right: sympy.Expr, ends: str = "") -> bool:
        """Prove a relation for all symbols and types. ``ends`` may add "first" and "last"."""
        from symgame.proof.engine import decide

        left, right, v = *map(self.game.substitute, (left, sympy.sympify(right))), self.game.v
        if left.has(*_NOT_FINITE) or right.has(*_NOT_FINITE):
            return False
        closed = [
            end for end, name in ((self._first, "first"), (self._last, "last")) if name in ends
        ]
        x = sympy.Symbol(v.name, real=True)
        given = [
            (sympy.Le if self._low in closed else sympy.Lt)(self._low, x),
            (sympy.Le if self._high in closed else sympy.Lt)(x, self._high),
            sympy.Lt(self._low, self._high),
        ]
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
            value = end_value(split[1], v, end, sympy.Integer(1 if end == self._low else -1))
            return None if value is None else split[0] * value
        return None

    @remembered_property
    def first_weight(self) -> sympy.Expr | None:
        end = self.put(self.clauses.ends[0])
        return self._at(sympy.factor_terms(self.put(self.game.money_weight)), end)

    @remembered_property
    def convergence(self) -> sympy.Basic | None:
        game, end = self.game, self._first
        weight = self._at(self.put(game.time_weight), end)
        if weight is not None and self.holds(sympy.Gt, weight, 0):
            return sympy.true
        inward, x = game.time_direction, sympy.Dummy(positive=True)
        beside = self.put(game.density / game.time_weight).subs(game.v, end + inward * x)
        # Factors that tend to a positive number do not matter.
        factors = sympy.Mul.make_args(sympy.factor_terms(beside))
        core = sympy.powsimp(sympy.Mul(*(f for f in factors if not _stays_positive(f, x))))
        if core.free_symbols <= {x}:
            answer = converges(core, x, sympy.S.Zero, sympy.S.One)
            return None if answer is None else sympy.sympify(answer)
        base, power = core.as_base_exp()
        if base != x or power.has(x):
            return None
        excess = game.substitute(power) + 1
        loss = sympy.Add(*(t for t in sympy.Add.make_args(excess) if t.could_extract_minus_sign()))
        return -loss < excess - loss

    @remembered_property
    def rank_slope(self) -> _Top | None:
        steepness = self.put(self.clauses.rank_slope)
        if not steepness.has(self.game.F):
            return _Top(steepness, steepness, steepness, "")
        return _scaled(steepness, self.game.F, [sympy.S.Zero, sympy.S.One])

    @remembered_property
    def sup_y(self) -> _Top | None:
        if not self.game.money_direction:
            return _Top(sympy.oo, sympy.oo, sympy.oo, "The money weight is constant.")
        stops = [self._low, *map(self.put, self.game.breakpoints), self._high]
        y = self.put(self.clauses.y)
        if all(stop.is_number for stop in stops) and (top := _scaled(y, self.game.v, stops)):
            return top
        return None if self.put(self.clauses.ratio).has(sympy.Piecewise) else self._at_an_end()

    def _at_an_end(self) -> _Top | None:
        v, toward = self.game.v, self.game.time_direction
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
        whole = sympy.Integral(self.put(self.clauses.integrand), (v, self._low, self._high))
        top = simplified(edge * by_power_rule(whole))
        return None if top.has(*_NOT_FINITE) else _Top(top, top, top, why)

    @remembered_property
    def is_continuous(self) -> bool:
        ratio = self.put(self.clauses.ratio)
        if self.convergence != sympy.true or ratio.has(sympy.Piecewise):
            return False
        return self.holds(sympy.Ge, ratio, 0, "first and last")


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
