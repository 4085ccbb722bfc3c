"""Derived formulas against the paper, against known answers, and against brute force."""

import tomllib

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

import symgame as sg
from symgame.theory.derivation import Theory
from tests.known import CASES, EXPECTED

G, n, m, g, h = (sp.Function(name) for name in "Gnmgh")


def game(**changes):
    keys = {"customers": 10, "support": (1, 4), "time_weight": "v", "money_weight": "12/v^3"}
    return sg.Game(**keys | changes)


def symbols(formula, names):
    found = {symbol.name: symbol for symbol in formula.expr.atoms(sp.Symbol)}
    return [found[name] for name in names.split()]


def test_theorem_1():
    formula = sg.derive(rank="linear").waiting_cost
    N, B, v, x = symbols(formula, "N B v x")
    assert formula.expr == N * sp.Integral(G(x).diff(x) / n(x), (x, v, B))


def test_theorem_1_for_a_general_rank_cost():
    formula = sg.derive().waiting_cost
    B, v, x = symbols(formula, "B v x")
    assert formula.expr == sp.Integral(h(G(x)).diff(x) / n(x), (x, v, B))


def test_theorem_1_for_a_decreasing_time_weight():
    formula = sg.derive(rank="linear", time_weight="decreasing").waiting_cost
    N, A, v, x = symbols(formula, "N A v x")
    assert formula.expr == N * sp.Integral(G(x).diff(x) / n(x), (x, A, v))


def test_threshold_relation_is_that_of_theorem_3():
    formula = sg.derive(rank="linear").threshold_relation
    before, here, after, lower, upper = formula.args
    N, x = symbols(formula, "N x")
    wait = sp.Integral(G(x).diff(x) / n(x), (x, here, after))
    printed = G(after) - (upper - lower) / N * m(here) - n(here) * wait
    assert sp.expand(formula.expr.lhs - formula.expr.rhs - N * (G(before) - printed)) == 0


def test_stage_revenue_is_the_papers():
    formula = sg.derive(rank="linear").u
    here, after = formula.args
    N, x = symbols(formula, "N x")
    wait = here * sp.Integral(G(x).diff(x) / x, (x, here, after))
    printed = (G(after) - wait) / (m(here) / N) * (1 - G(here))
    printed -= G(here) / (m(after) / N) * (1 - G(after))
    assert sp.expand(formula.expr.replace(n, lambda v: v) - printed) == 0


def test_both_y_are_as_tidy_as_the_papers():
    for name in ("uniform-5-15", "linear-money"):
        model = sg.load(CASES / f"{name}.toml")
        N, A, B, v, epsilon = map(model.symbol, ("N", "A", "B", "v", "epsilon"))
        below = sp.log(B / A) if name == "linear-money" else B / v - 1
        assert sg.derive(model).y.expr == epsilon / N * sp.log(B / v) / below


@pytest.mark.parametrize(
    "case",
    [case for case in EXPECTED if case["expected"].get("thresholds")],
    ids=lambda case: " ".join([case["model"], *case["arguments"]]),
)
def test_known_equilibria(case):
    model, expected = sg.load(CASES / case["model"]), case["expected"]
    forms = sg.derive(model)
    low, high = tomllib.loads((CASES / case["model"]).read_text())["types"]["support"]
    edges = [low, *expected["thresholds"], high]
    gap, u = forms.price_gap.mpmath(36), forms.u.mpmath(36)
    with mpmath.workdps(40):
        prices = [0, *map(mpmath.mpf, expected["prices"])]
        filled = [l for l in range(1, len(prices)) if mpmath.mpf(edges[l]) < high]
        for l in filled:
            assert abs(gap(*edges[l - 1 : l + 2]) / (prices[l] - prices[l - 1]) - 1) < 1e-30
        revenue = sum(u(*edges[l : l + 2]) for l in filled)
        assert abs(revenue - mpmath.mpf(expected["revenue_per_customer"])) < 1e-30


class BruteForce:
    """Costs by quadrature and direct minimisation, with no algebra."""

    def __init__(self, model):
        def number(expr, variable):
            return sp.lambdify(variable, model.substitute(expr), ["scipy", "numpy"])

        self.f, self.n, self.m = (
            number(expr, model.v) for expr in (model.density, model.time_weight, model.money_weight)
        )
        self.g, self.h = number(model.waiting, model.t), number(model.rank, model.F)
        self.slope = number(model.rank.diff(model.F), model.F)
        self.kinks = [float(kink) for kink in model.breakpoints]
        ends = [float(model.values[end]) for end in (model.A, model.B)]
        self.start, self.stop = ends[:: -model.money_direction]
        self.total = self.integral(self.f, *ends)

    def integral(self, f, a, b):
        a, b = sorted((a, b))
        kinks = [kink for kink in self.kinks if a < kink < b] or None
        return quad(f, a, b, points=kinks, epsabs=0, epsrel=1e-10)[0]

    def mass(self, a, b):
        return self.integral(self.f, a, b) / self.total

    def arrival(self, like, entry, exit):
        """The rank and the waiting cost of a type in its own queue."""
        inside = [entry + (exit - entry) * part for part in (0.1, 0.9)]
        first, last = (entry, exit) if self.n(inside[0]) < self.n(inside[1]) else (exit, entry)
        dearer = self.mass(exit, self.stop)

        def rate(x):
            return self.slope(dearer + self.mass(first, x)) * self.f(x) / self.total / self.n(x)

        return dearer + self.mass(first, like), self.integral(rate, like, last)

    def best(self, v, entry, exit):
        """The least that v can pay in rank and time, over whose arrival it copies."""

        def cost(part):
            rank, wait = self.arrival(entry + (exit - entry) * part, entry, exit)
            return self.h(rank) + self.n(v) * wait

        inner = minimize_scalar(cost, bounds=(0, 1), method="bounded", options={"xatol": 1e-5})
        return min(inner.fun, cost(0), cost(1))


def agrees_with_brute_force(model):
    forms, truth = sg.derive(model), BruteForce(model)
    types = [truth.start + (truth.stop - truth.start) * part for part in np.linspace(0, 1, 11)]
    edges = [truth.start, types[2], types[6], types[8], truth.stop]
    close = {"rel": 1e-7, "abs": 1e-12}
    joining, time = forms.joining_cost.mpmath(12), forms.queue_arrival_time.mpmath(12)
    for v in (types[1], types[3], types[7]):
        wanted = 3 * truth.m(v) + truth.best(v, *edges[1:3])
        assert float(joining(v, *edges[1:3], 3)) == pytest.approx(wanted, **close)
    wait = truth.arrival(types[3], *edges[1:3])[1]
    assert truth.g(float(time(types[3], *edges[1:3]))) == pytest.approx(wait, **close)
    wait = truth.arrival(types[3], truth.start, truth.stop)[1]
    assert truth.g(forms.arrival_time.numpy()(types[3])) == pytest.approx(wait, **close)

    def own_cost(v, entry, exit):
        rank, wait = truth.arrival(v, entry, exit)
        return truth.h(rank) + truth.n(v) * wait

    ends = [model.values[end] for end in (model.A, model.B)][:: -model.money_direction]
    exact = [ends[0], *edges[1:-1], ends[1]]
    gap, u = forms.price_gap.mpmath(12), forms.u.mpmath(12)
    price = revenue = 0
    for l in (1, 2, 3):
        saving = own_cost(edges[l], *edges[l - 1 : l + 1]) - own_cost(edges[l], *edges[l : l + 2])
        assert float(gap(*exact[l - 1 : l + 2])) == pytest.approx(
            saving / truth.m(edges[l]), **close
        )
        price += saving / truth.m(edges[l])
        revenue += price * truth.mass(*edges[l : l + 2])
    assert sum(float(u(*exact[l : l + 2])) for l in (1, 2, 3)) == pytest.approx(revenue, **close)


MODELS = {
    "n up, m down": {"rank": "N*F^2", "waiting": "t^2"},
    "n down, m down": {"time_weight": "5 - v", "rank": "N*F^2"},
    "n up, m up": {"money_weight": "v^2", "density": "v"},
    "n down, m up": {"time_weight": "1/v", "money_weight": "v", "rank": "exp(F)"},
    "m ends at zero": {"money_weight": "B - v"},
    "n ends at zero": {"time_weight": "4 - v", "density": "(4 - v)^2"},
    "kinks": {"time_weight": "Max(v, 2*v - 2)", "density": "1 + Abs(v - 3)"},
    "triangular": {"distribution": "triangular(1, 2, 4)", "rank": "N*F^2"},
    "lognormal": {"distribution": "lognormal(0.5, 0.4)", "waiting": "exp(t) - 1 - t"},
    "gamma": {"distribution": "gamma(k, 2)", "parameters": {"k": 2.7}},
    "cdf": {"cdf": "v^2", "rank": "2*F + 3"},
    "negative types": {"support": (-1, 1), "time_weight": "v + 2", "money_weight": "exp(-v)"},
    "names of ours": {"time_weight": "x + v*s", "parameters": {"x": 2, "s": 3}},
}


@pytest.mark.parametrize("keys", MODELS.values(), ids=MODELS)
def test_every_queue_agrees_with_brute_force(keys):
    agrees_with_brute_force(game(**keys))


@pytest.mark.parametrize(
    ("rank", "bid"), [("1 - (1 - F)^(k - 1)", 0.144), ("log(F)", 0.316290731874155)]
)
def test_auction_bids(rank, bid):
    model = game(support=(0, 1), time_weight="1/(1 - v)", rank=rank, parameters={"k": 3})
    time = sg.derive(model).arrival_time
    assert not time.expr.has(sp.Integral)
    assert float(time.mpmath(20)("0.4")) == pytest.approx(bid, rel=1e-14)


def test_top_queue_is_finite_when_the_first_place_is_infinitely_good():
    forms = sg.derive(game(rank="log(F)"))
    # As x falls to 2, log((x - 2)/3) + x*Integral(1/(y*(y - 2)), (y, x, 4)) tends to -log(3).
    gap = np.log(3) / (12 / 2**3)
    assert float(forms.price_gap.mpmath(15)(1, 2, 4)) == pytest.approx(gap)
    assert float(forms.u.mpmath(15)(2, 4)) == pytest.approx(gap * 2 / 3)


@pytest.mark.parametrize("support", [(0, 20), (5, 15)])
def test_revenue_from_grades_is_the_mean_payment(support):
    low, high = support
    forms = sg.derive(game(support=support))
    mean = quad(lambda v: 10 * np.log(high / v) / (high - low) ** 2, low, high)[0]
    assert float(forms.grade_revenue.mpmath(15)()) == pytest.approx(mean)
    bound = forms.grade_price_bound.substitute().expr
    assert bound == (sp.log(3) if low else sp.oo)


def test_revenue_from_grades_is_shown_to_be_free_of_the_price_function():
    *_, first, second, _ = sg.derive().grade_revenue.steps
    assert first.equation.has(sp.Function("P"))
    assert not second.equation.has(sp.Function("P"))


def test_every_formula_is_the_end_of_its_steps():
    for forms in (sg.derive(), sg.derive(game()), sg.derive(game(money_weight="B - v"))):
        for formula in forms.formulas().values():
            last = formula.steps[-1]
            assert formula.expr in (last.equation, last.equation.rhs)
            assert last.words


def test_mixing_probability():
    forms = sg.derive(game(support=(1, 2), money_weight="1/v"))
    free = forms.mixing_probability.mpmath(20)(v="1.25", P_l=0, P_mean=1, S=2)
    assert float(free) == pytest.approx((1 - 0.4 / 1.25**2) / 2, rel=1e-15)
    assert sg.derive(game(money_weight="4")).mixing_probability.expr.free_symbols == {
        forms.mixing_probability.args[3]
    }


def test_a_constant_money_weight_has_formulas():
    forms = sg.derive(game(money_weight="4", rank="N*F^2"))
    assert forms.queue_price.mpmath(20)("0.5") == 10 * (1 - 0.5**2) / 4
    assert {"joining_cost", "price_gap", "u"} <= forms.formulas().keys()
    assert "types mix" in forms.price_gap.notes[0]
    with pytest.raises(sg.NoAnswerError, match="money weight is constant"):
        forms.y.latex()
    with pytest.raises(sg.InputError, match="constant money_weight"):
        sg.derive(game()).queue_price.latex()


def test_fields_that_need_a_money_weight():
    forms = sg.derive(game(money_weight=None))
    with pytest.raises(sg.InputError, match="money_weight"):
        forms.u.latex()
    assert "arrival_time" in forms.formulas()
    assert "y" not in forms.to_dict()


def test_an_infinite_wait_is_reported():
    forms = sg.derive(game(rank="-log(1 - F)", money_weight=None))
    with pytest.raises(sg.NoAnswerError, match=r"no equilibrium: h\(1\) is infinite"):
        forms.arrival_time.latex()
    assert "no finite value in this game: waiting cost with one queue" in repr(forms)


def test_steps_start_from_the_cost_and_a_derivation_shows_each_once():
    forms = sg.derive(rank="linear")
    assert forms.arrival_time.steps[:2] == forms.first_order_condition.steps
    shown = [block.math.latex for block in forms._blocks(steps=True) if hasattr(block, "math")]
    assert len(shown) == len(set(shown))


def test_only_what_is_asked_for_is_derived(monkeypatch):
    derived, derive = [], Theory._field
    monkeypatch.setattr(Theory, "_field", lambda *call: derived.append(call[1]) or derive(*call))
    assert sg.derive(game(customers=11)).y is sg.derive(game(customers=11)).y
    assert derived == ["y"]


@pytest.mark.parametrize(
    "call",
    [
        lambda: sg.derive("three-queues"),
        lambda: sg.derive(rank="N*F^2"),
        lambda: sg.derive(game(), rank="linear"),
    ],
)
def test_bad_calls(call):
    with pytest.raises(sg.InputError):
        call()


def test_a_density_typed_on_a_rescaled_type_gives_a_short_distribution():
    z = "((v - A)/(B - A))"
    game = sg.Game(customers=5, support=(2, 30), density=f"{z}^2*(1 - {z})", time_weight="v")
    v, low, high = game.v, game.A, game.B
    assert sg.derive(game).cdf.expr == (4 * high - low - 3 * v) * (v - low) ** 3 / (high - low) ** 4
