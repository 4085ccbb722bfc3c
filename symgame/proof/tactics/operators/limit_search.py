"""Finding a limit: by continuity, by a series, part by part, or in another form."""

from collections.abc import Iterator
from contextlib import suppress

import sympy as sp

from symgame.evaluation.workload import multiplied_out, weight
from symgame.proof.kernel.calculus import limit_rules as rules
from symgame.proof.kernel.calculus.equalities import at
from symgame.proof.kernel.calculus.limit_rules import Near, limit_of, quotient, small
from symgame.proof.kernel.calculus_rules import derivative, smooth
from symgame.proof.kernel.conditions import FALSE, INFINITIES, ZERO, every
from symgame.proof.kernel.domains import KINKED, domain, evaluated, gains_no_values
from symgame.proof.kernel.facts import Side
from symgame.proof.kernel.operators import ends_of, has_operator, opened, operators_in
from symgame.proof.kernel.replay import Rule
from symgame.proof.tactics.operators.branches import branch, guards, solved
from symgame.proof.tactics.operators.surroundings import variable_for, within
from symgame.proof.tactics.operators.valuing import Found, Undecided, Valuing
from symgame.proof.tactics.region import Region
from symgame.runtime.effort import step

_LARGEST = 400


def limit_value(search: Valuing, region: Region, term: sp.Expr) -> Found | None:
    h = variable_for("h", region, term)
    if (found := _by_continuity(search, region, term, h)) is not None:
        return found
    body, x, point, side = term.args
    if side.name == "+-" and point not in INFINITIES:
        above = search.value(region, limit_of(body, x, point, 1))
        return above and search.conclude(region, term, above.value, rules.both_sides)
    f, counted = rules.along(term, h)
    falling = _Falling(search, region, term, h, f)
    is_falling = (point, side.name) == (0, "+")
    if is_falling and not has_operator(f) and (found := falling.by_series()) is not None:
        return found
    # SymPy would turn exp(a*log(h)) back into the power that it came from.
    is_exponential = isinstance(f, sp.exp) and f.args[0] == evaluated(f.args[0])
    g = f if is_exponential else solved(region, evaluated(f))
    if f.has(sp.Piecewise, *KINKED, sp.sign, sp.Heaviside, sp.floor, sp.ceiling) or has_operator(f):
        g = branch(search, within(region, small(h, falling.near(f)), counted), f, h)
    if not is_falling or g != f:
        return falling.as_that_of(g)
    if has_operator(f):
        return falling.by_series() if all(_is_extreme(u, h) for u in operators_in(f)) else None
    return falling.found()


def _is_extreme(term: sp.Expr, h: sp.Symbol) -> bool:
    """Whether an integral's range closes or grows without end. Series of others are slow."""
    width = evaluated(ends_of(term)[-1]) - evaluated(ends_of(term)[0])
    return width in INFINITIES or rules.by_series(width, h) in (0, *INFINITIES)


def _by_continuity(search: Valuing, region: Region, term: sp.Expr, t: sp.Symbol) -> Found | None:
    f, point = opened(term, t), term.args[2]
    if point in INFINITIES or not gains_no_values(f):
        return None
    there = opened(term, point)
    needs = every([domain(there), at(smooth(evaluated(f), t), {t: evaluated(point)})])
    if needs == FALSE or search.side_condition(region, needs) is None:
        return None
    return search.conclude(region, term, there, rules.continuity, t)


class _Falling:
    """The limit ``term``, which is that of ``f`` as ``h`` falls to 0."""

    def __init__(
        self, search: Valuing, region: Region, term: sp.Expr, h: sp.Symbol, f: sp.Expr
    ) -> None:
        self.search, self.region, self.term, self.h, self.f = search, region, term, h, f

    def by_series(self) -> Found | None:
        value = rules.by_series(self.f, self.h)
        return None if value is None else self._by(value, rules.series)

    def found(self) -> Found | None:
        if weight(self.f) > _LARGEST:
            return None
        step(weight(self.f))
        if (found := self._by_squeezing() or self._of_incomplete_gamma()) is not None:
            return found
        try:
            if self.f.is_Add or self.f.is_Mul:
                return self._by_parts() or self._indeterminate()
            return self._by_composing() or self._first_of(self._other_forms())
        except Undecided:
            # The whole may have one limit, though that of a part turns on a parameter.
            if (found := self._first_of(self._other_forms())) is None:
                raise
            return found

    def as_that_of(self, low: sp.Expr, high: sp.Expr | None = None) -> Found | None:
        if (value := self._limit(low)) is None:
            return None
        high = low if high is None else high
        return self._by(value, rules.squeeze, low, high, self.near(self.f, low))

    def near(self, *exprs: sp.Expr) -> Near:
        """The signs, for small h, of whatever these need a sign of."""
        h = self.h
        found: list[tuple[sp.Expr, sp.Expr, Side]] = []
        plainly = within(self.region, small(h, ()))
        for u in dict.fromkeys(u for expr in exprs for u in guards(expr, h)):
            if len(plainly.factored_signs(u)) == 1 or has_operator(u):
                continue
            for w in (u, 1 / u) if u.free_symbols == {h} else (u, u / h, u / h**2):
                if (value := self._limit(w)) is None:
                    break
                if sign := self.search.sign(self.region, value):
                    found.append((w, value, 1 if sign > 0 else -1))
                    break
        return tuple(found)

    def _limit(self, g: sp.Expr) -> sp.Expr | None:
        found = self.search.value(self.region, limit_of(g, self.h))
        return found and found.value

    def _by(self, value: sp.Expr, rule: Rule, *witness: object) -> Found | None:
        return self.search.conclude(self.region, self.term, value, rule, self.h, *witness)

    def _first_of(self, forms: Iterator[sp.Expr]) -> Found | None:
        for form in forms:
            if form != self.f and (found := self.as_that_of(form)) is not None:
                return found
        return None

    def _is_tame(self, value: sp.Expr | None) -> bool:
        if value is None or value in INFINITIES:
            return False
        return bool(self.f.is_Add or self.search.signs(self.region, value) != ZERO)

    def _by_squeezing(self) -> Found | None:
        waves = [part for part in sp.Mul.make_args(self.f) if _is_wave(part) and part.has(self.h)]
        rest = self.f / sp.Mul(*waves)
        with suppress(Undecided):
            if waves and self._limit(rest) == 0:
                return self.as_that_of(-abs(rest), abs(rest))
        return None

    def _of_incomplete_gamma(self) -> Found | None:
        value = rules.end_of_gamma(self.f, self.h)
        return None if value is None else self._by(value, rules.incomplete_gamma)

    def _first_parts(self) -> tuple[int, ...] | None:
        """Terms or factors whose limit combines with that of the others, whatever that is."""
        if fixed := tuple(k for k, part in enumerate(self.f.args) if not part.has(self.h)):
            return fixed if len(fixed) < len(self.f.args) else None
        limits = [self._limit(part) for part in self.f.args]
        tame = tuple(k for k, value in enumerate(limits) if self._is_tame(value))
        if tame:
            return tame if len(tame) < len(limits) else (0,)
        kinds = {abs(value) if self.f.is_Mul and value is not None else value for value in limits}
        return (0,) if len(kinds) == 1 and None not in kinds else None

    def _by_parts(self) -> Found | None:
        f = self.f
        if (first := self._first_parts()) is None:
            return None
        a, b = map(self._limit, rules.in_two(f, first))
        if a is None or b is None:
            return None
        if a not in INFINITIES and b not in INFINITIES:
            value = f.func(a, b)
        elif f.is_Add:
            value = a if a in INFINITIES else b
        elif sign := self.search.sign(self.region, a) * self.search.sign(self.region, b):
            value = sign * sp.oo
        else:
            return None
        return self._by(value, rules.parts, first, a, b)

    def _by_composing(self) -> Found | None:
        h = self.h
        if sum(part.has(h) for part in self.f.args) != 1 or not (
            self.f.is_Pow or self.f.is_Function
        ):
            return None
        outer, u = rules.composition(self.f, h)
        if u in (h, 1 / h, -1 / h) or (a := self._limit(u)) is None:
            return None
        near: Near = ()
        if a in INFINITIES:
            side = -int(sp.sign(a))
        elif _by_continuity(self.search, self.region, limit_of(outer, h, a, 0), h) is not None:
            side = 0
        else:
            near = self.near(sp.Abs(u - a, evaluate=False))
            side = self.search.sign(within(self.region, small(h, near)), u - a)
        found = self.search.value(self.region, limit_of(outer, h, a, side))
        return found and self._by(found.value, rules.compose, a, side, near)

    def _as_exponential(self) -> Iterator[sp.Expr]:
        """A product of powers as exp of a sum, in which one term may outgrow the others."""
        factors = [factor.as_base_exp() for factor in sp.Mul.make_args(self.f)]
        if all(power.is_number and base is not sp.E for base, power in factors):
            return
        beside = within(self.region, small(self.h, self.near(self.f)))
        logarithm, sign, sizes = sp.S.Zero, 1, []
        for base, power in factors:
            if (side := self.search.sign(beside, base)) <= 0 and not (side and power.is_Integer):
                return
            sizes.append((side * base) ** power)
            logarithm, sign = logarithm + power * sp.log(side * base), sign * side**power
        yield sp.exp(logarithm, evaluate=False) if sign == 1 else -sp.Mul(*sizes)

    def _indeterminate(self) -> Found | None:
        f = self.f
        if f.is_Mul and any(self._is_tame(self._limit(part)) for part in f.args):
            return None
        if None in map(self._limit, f.args):
            return self._first_of(iter([multiplied_out(f)]))
        return self._first_of(self._other_forms()) or self._by_lhopital()

    def _other_forms(self) -> Iterator[sp.Expr]:
        f = self.f
        if f.is_Add or f.is_Mul:
            yield within(self.region, small(self.h, self.near(f))).product(f).expr
        if not (f.is_Pow and f.exp.has(self.h)):
            yield self._led(f)
        if not f.is_Add:
            yield from self._as_exponential()

    def _led(self, expr: sp.Expr) -> sp.Expr:
        """``expr`` with the greatest term taken out of each sum of growing or exponential terms."""
        if expr.is_Mul:
            return sp.Mul(*map(self._led, expr.args))
        if expr.is_Pow or isinstance(expr, sp.log):
            lead, rest = self._lead(expr.args[0])
            if expr.is_Pow:
                return lead**expr.exp * rest**expr.exp
            return sp.expand_log(sp.log(lead), force=True) + sp.log(rest)
        return sp.Mul(*self._lead(expr))

    def _lead(self, total: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        for term in total.args if total.is_Add else ():
            lead = term.as_independent(self.h, as_Add=False)[1]
            is_steep = any(u.as_base_exp()[1].has(self.h) for u in sp.Mul.make_args(lead))
            with suppress(Undecided):
                if not (is_steep or self._limit(lead) in INFINITIES):
                    continue
                ratios = [other / lead for other in total.args]
                if all(self._limit(ratio) not in (None, *INFINITIES) for ratio in ratios):
                    return lead, sp.Add(*ratios)
        return sp.S.One, total

    def _by_lhopital(self) -> Found | None:
        h, factors = self.h, sp.Mul.make_args(self.f)
        vanishing = sp.Mul(*(u for u in factors if self._limit(u) == 0))
        if not self.f.is_Mul or vanishing in (1, self.f):
            return None
        growing = self.f / vanishing
        # A logarithm goes on top, where differentiating removes it.
        powers = (factor.as_base_exp() for factor in sp.Mul.make_args(growing))
        has_log = any(isinstance(base, sp.log) and power.is_positive for base, power in powers)
        top, bottom = (growing, 1 / vanishing) if has_log else (vanishing, 1 / growing)
        slopes = quotient(derivative(top, h), derivative(bottom, h))
        if (end := self._limit(bottom)) is None or (value := self._limit(slopes)) is None:
            return None
        return self._by(value, rules.lhopital, top, bottom, end, self.near(self.f, top, bottom))


def _is_wave(factor: sp.Expr) -> bool:
    base, power = factor.as_base_exp()
    return isinstance(base, sp.sin | sp.cos) and bool(power.is_Integer and power > 0)
