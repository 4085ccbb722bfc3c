"""That the paper's own example, with A = 0, meets the hypotheses of the results."""

from symgame.paper.proofs.arrivals import QUEUE
from symgame.paper.proofs.errata import Review
from symgame.proof.arguments.argument import Proof


def one_queue(review: Review, theorem: Proof) -> Proof:
    p = review.start("Theorem 1 for uniform types from 0")
    p.note("Here n(v) = v and g(t) = t^r, for any r > 0.")
    p.let("B, N, r > 0")
    p.function("T(v)", "nonnegative, measurable", on="[0, B]")
    p.function("F(t)")
    p.assume("for all v in (0, B]: T(v) = (N/B*log(B/v))^(1/r)", name="the formula")
    p.assume(
        "for all t >= 0: F(t) = integral(indicator(T(x) >= t), x, 0, B)/B", name="definition of F"
    )
    p.step("for all v in (0, B]: integral(1/x, x, v, B) = log(B/v) >= 0", by="algebra", name="tail")
    p.use(
        theorem,
        where="A = 0, G(v) = v/B, n(v) = v, g(t) = t^r, g_inv(y) = y^(1/r)",
        by="the formula, definition of F, tail",
        name="Theorem 1",
    )
    p.conclude(
        "for all v in (0, B], t >= 0: N*F(T(v)) + v*T(v)^r <= N*F(t) + v*t^r", by="Theorem 1"
    )
    return p


def several_queues(review: Review, theorem: Proof) -> Proof:
    p = review.start("Theorem 3 for uniform types from 0")
    p.note("Here n(v) = v and g(t) = t^r, for any r > 0. The money weight is infinite at 0.")
    p.let("B, N, r, epsilon > 0, delta >= 0, L in 2..")
    p.define("m(v) = N/(epsilon*B)*(B*log(B/v) - (B - v)) + N*delta/epsilon")
    p.function("P[l]", "increasing", on=QUEUE)
    p.function("v[l]", "increasing", on="l in 0..L")
    p.function("T[l](v)", "nonnegative, measurable", on=f"{QUEUE}, v in [0, B]")
    p.function("q[l](v)", "integrable", on=f"{QUEUE}, v in [0, B]")
    p.function("F[l](t)")
    p.define("C[l](v, t) = N*F[l](t) + N*sum(F[j](0), j, l + 1, L - 1) + m(v)*P[l] + v*t^r")
    p.assume("v[0] = 0 and v[L] = B", name="ends")
    p.assume("for all l in 1..L-1: P[l] - P[l - 1] >= epsilon", name="gaps")
    p.assume(
        """for all l in 1..L-1: v[l - 1]/B
        = v[l + 1]/B - (P[l] - P[l - 1])/N*m(v[l]) - v[l]*integral(1/x, x, v[l], v[l + 1])/B""",
        name="the threshold relation",
    )
    p.assume(
        f"for all {QUEUE}, v in (0, B]: q[l](v) = indicator(v[l] < v <= v[l + 1])",
        name="the queues",
    )
    p.assume(
        f"""for all {QUEUE}, v in (0, B]: (if v > v[l + 1] then T[l](v) = 0)
        and (if v[l] <= v <= v[l + 1] then T[l](v) = (N/B*integral(1/x, x, v, v[l + 1]))^(1/r))
        and (if v < v[l] then T[l](v) = T[l](v[l]))""",
        name="the times",
    )
    p.assume(
        f"""for all {QUEUE}, t >= 0:
        F[l](t) = integral(indicator(T[l](x) >= t)*q[l](x), x, 0, B)/B""",
        name="definition of F",
    )
    p.step("for all l in 1..L: 0 < v[l] <= B", by="ends", name="ranges")
    p.keep("ranges")
    with p.for_any("l in 1..L-1, v in (0, B)"):
        p.step("integral(1/x, x, v, B) = log(B/v) <= B/v - 1", by="algebra", name="tangent")
        p.step(
            "-m'(v)*(P[l] - P[l - 1]) >= N/B*(B/v - 1) >= N/B*integral(1/x, x, v, B)",
            by="tangent, gaps(l = l)",
            name="A2",
        )
    p.step("for all a > 0, b >= a: integral(1/x, x, a, b) >= 0", by="algebra", name="tail")
    p.use(
        theorem,
        where="A = 0, G(v) = v/B, n(v) = v, g(t) = t^r, g_inv(y) = y^(1/r)",
        by="ends, the threshold relation, the queues, the times, definition of F, A2, tail",
        name="Theorem 3",
    )
    p.conclude(
        """for all l, j in 0..L-1, v in (0, B], t >= 0:
        if q[l](v) != 0 then C[l](v, T[l](v)) <= C[j](v, T[j](v)) <= C[j](v, t)""",
        by="Theorem 3(v = v, t = t)",
    )
    return p
