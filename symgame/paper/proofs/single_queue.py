"""Lemma 1 and Theorem 1: the order of arrival in one queue, and the arrival times."""

from symgame.paper.proofs.agreement import agrees
from symgame.paper.proofs.errata import Review
from symgame.proof.arguments.argument import Proof
from symgame.theory.forms import derive

EQUILIBRIUM = "for all v in [A, B], t >= 0: c(v, T(v)) <= c(v, t)"
NO_COPYING = "for all v, x in [A, B]: c(v, T(v)) <= c(v, T(x))"


def lemma_1(review: Review) -> Proof:
    p = review.start("Lemma 1")
    p.let("A, B, N")
    p.function("n(v)", "increasing", on="[A, B]")
    p.function("g(t)", "increasing", on="t >= 0")
    p.function("T(v)", "nonnegative", on="[A, B]")
    p.function("F(t)")
    p.define("c(v, t) = N*F(t) + n(v)*g(t)")
    p.assume(NO_COPYING, name="equilibrium")
    with p.for_any("v in [A, B], h in (0, B - v]", name="later"):
        p.step(
            """c(v, T(v)) <= c(v, T(v + h))
            = N*F(T(v + h)) + n(v)*g(T(v + h))
            = c(v + h, T(v + h)) - n(v + h)*g(T(v + h)) + n(v)*g(T(v + h))""",
            by="equilibrium",
        )
        p.step(
            "c(v + h, T(v + h)) <= c(v, T(v)) - n(v)*g(T(v)) + n(v + h)*g(T(v))", by="equilibrium"
        )
        p.step("(n(v + h) - n(v))*(g(T(v + h)) - g(T(v))) <= 0", by="1, 2")
        p.step("g(T(v + h)) <= g(T(v))", by="3")
        p.step("T(v + h) <= T(v)", by="4")
    p.conclude("for all v in [A, B], x in (v, B]: T(x) <= T(v)", by="later")
    return p


def population(p: Proof, trend: str = "increasing") -> None:
    """The types, their distribution and their weight on time."""
    p.let("A, B", where="A < B")
    p.let("N > 0")
    p.function("G(v)", "cdf, increasing, differentiable inside", on="[A, B]")
    p.function("n(v)", f"positive, {trend}, differentiable inside", on="[A, B]")


def single_queue(p: Proof, trend: str = "increasing") -> None:
    """The population, and a profile of arrival times with the ranks that it gives."""
    population(p, trend)
    p.function("g(t)", "increasing, differentiable inside", on="t >= 0")
    p.function("T(v)", "nonnegative, differentiable inside", on="[A, B]")
    p.function("F(t)")
    p.function("g_inv(y)")
    p.assume("g(0) = 0", name="no wait is free")
    p.assume("for all t >= 0: g_inv(g(t)) = t", name="inverse of g")
    p.assume(
        "for all t >= 0: F(t) = integral(indicator(T(x) >= t), x, A, B, G(x))",
        name="definition of F",
    )
    p.assume("for all v in [A, B], x in (v, B]: T(x) != T(v)", name="no ties")


def everyone_is_ahead_at_zero(p: Proof) -> None:
    p.step(
        "F(0) = integral(indicator(T(x) >= 0), x, A, B, G(x)) = integral(1, x, A, B, G(x)) = 1",
        by="definition of F",
        name="all ahead",
    )


def theorem_1(review: Review, order: Proof) -> Proof:
    p = review.start("Theorem 1")
    single_queue(p)
    p.define("c(v, t) = N*F(t) + n(v)*g(t)")
    p.assume(EQUILIBRIUM, name="equilibrium")
    p.use(order, by="equilibrium", name="Lemma 1")
    with p.for_any("v in [A, B]"):
        review.erratum(
            "the rank F(T(v))",
            "Lemma 1 allows several types to arrive at once, so it does not give the equality of "
            "the indicators. That no two types tie is needed too, here and in Lemma 3.",
            printed="""integral(indicator(T(x) > T(v)), x, A, B, G(x))
            = integral(indicator(x < v), x, A, B, G(x))""",
            by="Lemma 1",
            corrected_by="Lemma 1, no ties",
            name="ahead",
        )
        p.step(
            """F(T(v)) = integral(indicator(T(x) >= T(v)), x, A, B, G(x))
            = integral(indicator(T(x) > T(v)), x, A, B, G(x))
            = integral(indicator(x < v), x, A, B, G(x)) = integral(1, x, A, v, G(x)) = G(v)""",
            by="definition of F, no ties, ahead",
        )
        p.step("F(T(v)) = G(v)", by="1", name="rank")
    review.remark(
        "The first-order condition cites the cost of the continuum of grades, N F(w) + n_v P(w). "
        "The cost meant is N F(t) + n_v g(t)."
    )
    p.step("for all v in (A, B): T(v) > T(B) >= 0", by="Lemma 1, no ties", name="waits")
    with p.for_any("v in (A, B)", where="differentiable(F(T(v)))"):
        p.step(
            "0 = c'(v, T(v)) = N*F'(T(v)) + n(v)*g'(T(v))",
            by="d/dt equilibrium, waits",
            name="first order",
        )
        p.step("G'(v) = diff(F(T(v)), v) = T'(v)*F'(T(v))", by="d/dv rank", name="chain rule")
        p.step("-N/n(v)*G'(v) = g'(T(v))*T'(v) = diff(g(T(v)), v)", by="first order, chain rule")
    p.note("The same holds where F has no derivative, because no type gains by copying another.")
    p.step(
        "for all v, x in [A, B]: N*G(v) + n(v)*g(T(v)) <= N*G(x) + n(v)*g(T(x))",
        by="equilibrium(t = T(x)), rank",
        name="copying",
    )
    p.step(
        "for all v in (A, B): diff(g(T(v)), v) = -N/n(v)*G'(v)",
        by="d/dx copying, waits",
        name="ODE",
    )
    p.step(
        "for all v in [A, B]: g(T(B)) - g(T(v)) = -integral(N/n(x), x, v, B, G(x))",
        by="ODE, mean value theorem on g(T(y)) + integral(N/n(x), x, A, y, G(x)) for y in [v, B]",
        name="integrated",
    )
    everyone_is_ahead_at_zero(p)
    p.step("T(B) = 0", by="equilibrium(v = B, t = 0), rank, all ahead", name="last")
    times = p.conclude(
        "for all v in [A, B]: T(v) = g_inv(integral(N/n(x), x, v, B, G(x)))",
        by="integrated, last, no wait is free, inverse of g",
    )
    agrees(p, derive(rank="linear").arrival_time, where="v in [A, B]", by=times.name)
    return p
