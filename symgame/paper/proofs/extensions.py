"""The three extensions of Theorem 1, and the revenue from a continuum of service grades."""

from symgame.paper.proofs.agreement import agrees
from symgame.paper.proofs.errata import Review
from symgame.paper.proofs.single_queue import (
    EQUILIBRIUM,
    NO_COPYING,
    everyone_is_ahead_at_zero,
    population,
    single_queue,
)
from symgame.proof.arguments.argument import Proof
from symgame.theory.forms import derive


def general_rank_cost(review: Review, order: Proof) -> Proof:
    p = review.start("Extension 1")
    p.note("The cost of a rank is h(F) in place of N F.")
    single_queue(p)
    p.function("h(u)", "increasing, continuously differentiable", on="[0, 1]")
    p.define("c(v, t) = h(F(t)) + n(v)*g(t)")
    p.assume(NO_COPYING, name="equilibrium")
    p.assume("for all v in [A, B]: c(v, T(v)) <= c(v, 0)", name="no gain by not waiting")
    p.use(order, where="N = 1, F(t) = h(F(t))", by="equilibrium", name="Lemma 1")
    p.step(
        """for all v in [A, B]: F(T(v)) = integral(indicator(T(x) >= T(v)), x, A, B, G(x))
        = integral(1, x, A, v, G(x)) = G(v)""",
        by="definition of F, Lemma 1, no ties",
        name="rank",
    )
    p.step(
        "for all v, x in [A, B]: h(G(v)) + n(v)*g(T(v)) <= h(G(x)) + n(v)*g(T(x))",
        by="equilibrium, rank",
        name="copying",
    )
    with p.for_any("v in (A, B)", name="ODE"):
        p.step("T(v) > T(B) >= 0", by="Lemma 1, no ties")
        p.step("diff(g(T(v)), v) = -h'(G(v))*G'(v)/n(v)", by="d/dx copying, 1")
    p.define("W(v) = integral(h'(G(x))/n(x), x, v, B, G(x))")
    everyone_is_ahead_at_zero(p)
    p.step("T(B) = 0", by="no gain by not waiting(v = B), rank, all ahead", name="last")
    p.conclude(
        "for all v in [A, B]: g(T(v)) = W(v)",
        by="ODE, last, no wait is free, mean value theorem on g(T(y)) - W(y) for y in [v, B]",
        name="waiting cost",
    )
    times = p.conclude("for all v in [A, B]: T(v) = g_inv(W(v))", by="waiting cost, inverse of g")
    agrees(p, derive().arrival_time, where="v in [A, B]", by=times.name)
    return p


def any_decreasing_cost(review: Review) -> Proof:
    p = review.start("Extension 2")
    p.note("Of two decreasing functions, each is an increasing function of the other.")
    p.let("a, b")
    p.function("g_1(x)", "decreasing", on="[a, b]")
    p.function("g_2(x)", "decreasing", on="[a, b]")
    p.obtain(
        "r(y)",
        "for all y: if (exists x in [a, b]: g_2(x) = y) then a <= r(y) <= b and g_2(r(y)) = y",
        by="algebra",
        name="preimage",
    )
    p.define("h(y) = g_1(r(y))")
    p.step("for all x in [a, b]: r(g_2(x)) = x", by="preimage(y = g_2(x))", name="inverse")
    p.conclude("for all x in [a, b]: g_1(x) = h(g_2(x))", by="inverse")
    p.conclude(
        "for all x, z in [a, b]: if g_2(x) < g_2(z) then h(g_2(x)) < h(g_2(z))", by="inverse"
    )
    return p


def decreasing_time_weight(review: Review, order: Proof) -> Proof:
    p = review.start("Extension 3")
    p.note("The weight on time decreases with the type.")
    single_queue(p, "decreasing")
    p.define("c(v, t) = N*F(t) + n(v)*g(t)")
    p.assume(EQUILIBRIUM, name="equilibrium")
    mirror = "A = -B, B = -A, n(v) = n(-v), T(v) = T(-v)"
    p.use(order, where=mirror, by="equilibrium", name="Lemma 1")
    p.conclude("for all v in [A, B], x in (v, B]: T(v) <= T(x)", by="Lemma 1", name="order")
    p.step(
        """for all v in [A, B]: F(T(v)) = integral(indicator(T(x) >= T(v)), x, A, B, G(x))
        = integral(1, x, v, B, G(x)) = 1 - G(v)""",
        by="definition of F, order, no ties",
        name="rank",
    )
    p.step(
        "for all v, x in [A, B]: n(v)*g(T(v)) - N*G(v) <= n(v)*g(T(x)) - N*G(x)",
        by="equilibrium(t = T(x)), rank",
        name="copying",
    )
    with p.for_any("v in (A, B)", name="ODE"):
        p.step("T(v) > T(A) >= 0", by="order, no ties")
        p.step("diff(g(T(v)), v) = N*G'(v)/n(v)", by="d/dx copying, 1")
    p.define("W(v) = integral(N/n(x), x, A, v, G(x))")
    everyone_is_ahead_at_zero(p)
    p.step("T(A) = 0", by="equilibrium(v = A, t = 0), rank, all ahead", name="last")
    p.step(
        "for all v in [A, B]: g(T(v)) = integral(N/n(x), x, A, v, G(x))",
        by="ODE, last, no wait is free, mean value theorem on g(T(y)) - W(y) for y in [A, v]",
        name="waiting cost",
    )
    review.remark(
        "No formula is printed for a decreasing n. It is that of Theorem 1 with the integral "
        "from A to v."
    )
    times = p.conclude("for all v in [A, B]: T(v) = g_inv(W(v))", by="waiting cost, inverse of g")
    forms = derive(rank="linear", time_weight="decreasing")
    agrees(p, forms.arrival_time, where="v in [A, B]", by=times.name)
    return p


def revenue_invariance(review: Review, general: Proof) -> Proof:
    p = review.start("Revenue invariance")
    p.note("Type v buys grade w(v) at price P(w(v)). Continue P past 1 in any increasing way.")
    population(p)
    p.function("P(s)", "increasing, differentiable inside", on="s >= 0")
    p.function("w(v)", "nonnegative, differentiable inside", on="[A, B]")
    p.function("F(s)")
    p.function("P_inv(y)")
    p.define("c(v, s) = N*F(s) + n(v)*P(s)")
    p.assume("P(0) = 0", name="grade 0 is free")
    p.assume("for all s >= 0: P_inv(P(s)) = s", name="inverse of P")
    p.assume(
        "for all s >= 0: F(s) = integral(indicator(w(x) >= s), x, A, B, G(x))",
        name="definition of F",
    )
    p.assume("for all v in [A, B], x in (v, B]: w(x) != w(v)", name="no ties")
    p.assume(
        "for all v in [A, B]: w(v) <= 1 and for all s in [0, 1]: c(v, w(v)) <= c(v, s)",
        name="equilibrium",
    )
    p.use(
        general,
        where="h(u) = N*u, g = P, g_inv = P_inv, T = w",
        by="equilibrium",
        name="Extension 1",
    )
    grades = p.conclude(
        "for all v in [A, B]: w(v) = P_inv(integral(N/n(x), x, v, B, G(x)))", by="Extension 1"
    )
    p.conclude(
        """integral(P(w(v)), v, A, B, G(v))
        = integral(integral(N/n(x), x, v, B, G(x)), v, A, B, G(v))""",
        by="Extension 1",
        name="revenue",
    )
    p.note("The right side is free of P. But such an equilibrium needs a high enough top price.")
    top = p.conclude(
        "P(1) >= P(w(A)) = integral(N/n(x), x, A, B, G(x))", by="Extension 1, equilibrium(v = A)"
    )
    forms = derive(rank="linear")
    agrees(p, forms.grade, where="v in [A, B]", by=grades.name)
    agrees(p, forms.grade_price_bound, lhs="P(w(A))", by=top.name)
    return p
