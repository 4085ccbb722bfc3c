"""Lemmas 2 and 3: within each of L queues, the order of arrival and a bound on the wait."""

from symgame.paper.proofs.errata import Case, Review
from symgame.paper.proofs.single_queue import population
from symgame.proof.arguments.argument import Proof

QUEUE = "l in 0..L-1"


def lemma_2(review: Review) -> Proof:
    p = review.start("Lemma 2")
    population(p)
    p.let("L in 2..")
    p.function("m(v)", "nonnegative, decreasing, differentiable inside", on="[A, B]")
    p.function("g(t)", "increasing, differentiable inside", on="t >= 0")
    p.function("P[l]", "increasing", on=QUEUE)
    p.function("T[l](v)", "nonnegative, continuous", on=f"{QUEUE}, v in [A, B]")
    p.function("F[l](t)")
    p.define("D[l](t) = N*F[l](t) + N*sum(F[j](0), j, l + 1, L - 1)")
    p.define("C[l](v, t) = D[l](t) + m(v)*P[l] + n(v)*g(t)")
    p.note("C[l](v, t) is the paper's c_v(l, t), and D[l](t) is its D(l, t).")
    p.assume("P[0] = 0 and g(0) = 0", name="queue 0 and no wait are free")
    p.keep("queue 0 and no wait are free")
    p.assume(
        f"for all {QUEUE}, v in [A, B], t >= 0: C[l](v, T[l](v)) <= C[l](v, t)", name="best time"
    )
    p.trust(name="an equilibrium exists")
    with p.for_any(f"{QUEUE}, v in [A, B], h in (0, B - v]", name="later"):
        shifted = "C[l](v, {0}) - m(v)*P[l] - n(v)*g({1}) + m(v + h)*P[{{}}] + n(v + h)*g({1})"

        def both(template: str) -> dict[str, str]:
            return {"printed": template.format("l + 1"), "corrected": template.format("l")}

        with p.for_any("t >= 0"):
            review.erratum(
                "comparing the costs of types v and v + h",
                "Both types are in queue l, so the price is P_l and not P_{l+1}, here and in "
                "the next three displays. The terms cancel, and the lemma stands.",
                **both("C[l](v + h, t) = " + shifted.format("t", "t")),
                by="definition",
                false_if=Case("l = 0 and v = A and m(v + h) > 0", "m((A + B)/2) > m(B)"),
            )
        own, other = "T[l](v)", "T[l](v + h)"
        review.again(
            **both(f"C[l](v + h, {own}) = {shifted.format(own, own)} >= C[l](v + h, {other})"),
            by="best time",
        )
        review.again(
            **both(f"C[l](v + h, {other}) = {shifted.format(other, other)}"), by="definition"
        )
        review.again(
            **both(f"C[l](v + h, {other}) >= {shifted.format(own, other)}"), by="best time"
        )
        p.step("(n(v + h) - n(v))*g(T[l](v)) >= (n(v + h) - n(v))*g(T[l](v + h))", by="2, 4")
        p.step("g(T[l](v)) >= g(T[l](v + h))", by="5")
        p.step("T[l](v) >= T[l](v + h)", by="6")
    p.conclude(
        f"for all {QUEUE}, v in [A, B], x in (v, B]: T[l](x) <= T[l](v)", by="later", name="Lemma 2"
    )
    return p


def lemma_3(review: Review, previous: Proof) -> Proof:
    p = review.start("Lemma 3", within=previous)
    p.function("q[l](v)", "integrable", on=f"{QUEUE}, v in [A, B]")
    p.function("gT[l](v)", "continuous", on=f"{QUEUE}, v in [A, B]")
    p.function("g_inv(y)")
    p.finite_set("K")
    p.assume(f"for all {QUEUE}, v in [A, B]: 0 <= q[l](v) <= 1", name="q is a probability")
    p.assume(
        f"""for all {QUEUE}, t >= 0:
        F[l](t) = integral(indicator(T[l](x) >= t)*q[l](x), x, A, B, G(x))""",
        name="definition of F",
    )
    p.assume(
        f"for all {QUEUE}, v in [A, B], x in (v, B]: if T[l](x) = T[l](v) then q[l](x) = 0",
        name="no ties",
    )
    p.assume(
        f"""for all {QUEUE}, v in (A, B):
        if v not in K then differentiable(T[l](v)) and continuous(q[l](v))""",
        name="T and q are piecewise smooth",
    )
    # Not g(T) by the chain rule: the paper's t^r has no derivative at 0 for r < 1.
    p.assume(f"for all {QUEUE}, v in [A, B]: gT[l](v) = g(T[l](v))", name="definition of gT")
    p.assume(
        f"for all {QUEUE}, v in (A, B): if v not in K then differentiable(gT[l](v))",
        name="the cost of waiting is piecewise smooth",
    )
    p.assume("for all y >= 0: g_inv(y) >= 0 and g(g_inv(y)) = y", name="inverse of g")
    p.define("G[l](v) = integral(q[l](x), x, A, v, G(x))")
    _ranks(review, p)
    _differential_equation(review, p)
    p.step(f"for all {QUEUE}: T[l](B) = 0", by="best time(v = B, t = 0), rank, share", name="last")
    p.step(
        f"for all {QUEUE}, v in [A, B]: g(T[l](v)) = N*integral(q[l](x)/n(x), x, v, B, G(x))",
        by="""ODE, last, definition of gT, the cost of waiting is piecewise smooth,
        mean value theorem on gT[l](y) + N*integral(q[l](x)/n(x), x, A, y, G(x))
        for y in [v, B]""",
        name="integrated",
    )
    with p.for_any(f"{QUEUE}, v in [A, B]"):
        review.erratum(
            "the last inequality",
            "G_l <= G bounds the integrals from A, and not those from v to B. What gives the "
            "bound is dG_l = q_l dG with q_l <= 1.",
            printed="N*integral(q[l](x)/n(x), x, v, B, G(x)) <= N*integral(1/n(x), x, v, B, G(x))",
            by="smaller",
            corrected_by="q is a probability",
            name="fewer",
        )
        p.step(
            """T[l](v) = g_inv(N*integral(q[l](x)/n(x), x, v, B, G(x)))
            <= g_inv(N*integral(1/n(x), x, v, B, G(x)))""",
            by="integrated(l = l, v = v), fewer, inverse of g",
            name="times",
        )
    review.remark(
        "The proof ends with a reference to w^NE, where T^NE is meant. So does a step of Theorem 3."
    )
    every = f"for all {QUEUE}, v in [A, B]:"
    p.conclude(f"{every} T[l](v) <= g_inv(N*integral(1/n(x), x, v, B, G(x)))", by="times")
    p.conclude(
        f"""{every} g(T[l](v)) = N*integral(q[l](x)/n(x), x, v, B, G(x))
        <= N*integral(1/n(x), x, v, B, G(x))""",
        by="integrated, fewer",
        name="Lemma 3",
    )
    p.conclude(f"{every} F[l](T[l](v)) = G[l](v)", by="rank", name="rank in a queue")
    p.conclude(f"for all {QUEUE}: 0 <= F[l](0) = G[l](B) <= 1", by="share, smaller", name="shares")
    p.conclude(
        f"for all {QUEUE}: T[l](B) = 0 and F[l](T[l](A)) = 0",
        by="last, rank",
        name="first and last",
    )
    return p


def _ranks(review: Review, p: Proof) -> None:
    with p.for_any(f"{QUEUE}, v in [A, B]"):
        review.erratum(
            "the rank F_l(T_l(v))",
            "The variable of integration is x, so q_l(v) dG(v) should be q_l(x) dG(x). The same "
            "slip is in the proof of Theorem 3.",
            printed="""F[l](T[l](v))
            = integral(indicator(T[l](x) >= T[l](v))*q[l](v), v, A, B, G(v))
            = integral(indicator(x <= v)*q[l](v), v, A, B, G(v))""",
            by="definition of F, Lemma 2, no ties",
            corrected="""F[l](T[l](v))
            = integral(indicator(T[l](x) >= T[l](v))*q[l](x), x, A, B, G(x))
            = integral(indicator(x <= v)*q[l](x), x, A, B, G(x))""",
        )
        p.step("integral(indicator(x <= v)*q[l](x), x, A, B, G(x)) = G[l](v)", by="definition")
        p.step("F[l](T[l](v)) = G[l](v)", by="1, 2", name="rank")
        p.step(
            "0 <= G[l](v) <= integral(1, x, A, v, G(x)) = G(v)",
            by="q is a probability",
            name="smaller",
        )
    p.step(
        f"""for all {QUEUE}:
        F[l](0) = integral(indicator(T[l](x) >= 0)*q[l](x), x, A, B, G(x)) = G[l](B)""",
        by="definition of F",
        name="share",
    )


def _differential_equation(review: Review, p: Proof) -> None:
    smooth = "v not in K and differentiable(F[l](T[l](v)))"
    with p.for_any(f"{QUEUE}, v in (A, B)", where=smooth):
        p.step(
            "F[l]'(T[l](v))*T[l]'(v) = G[l]'(v)",
            by="d/dv rank, T and q are piecewise smooth",
            name="chain rule",
        )
        review.erratum(
            "the first-order condition",
            "It need not hold for a type whose best wait is 0, and F_l has a kink at the "
            "first arrival. The differential equation holds all the same, since no type "
            "gains by copying a neighbour. So does the derivative of c_l in Lemma 5.",
            printed="0 = N*F[l]'(T[l](v)) + n(v)*g'(T[l](v))",
            by="d/dt best time",
            corrected="if T[l](v) > 0 then 0 = N*F[l]'(T[l](v)) + n(v)*g'(T[l](v))",
            name="first order",
        )
        p.step(
            "if T[l](v) > 0 then diff(g(T[l](v)), v) = -N/n(v)*G[l]'(v)",
            by="chain rule, first order",
        )
    p.step(
        f"""for all {QUEUE}, v, x in [A, B]:
        N*G[l](v) + n(v)*gT[l](v) <= N*G[l](x) + n(v)*gT[l](x)""",
        by="best time(t = T[l](x)), rank, definition of gT",
        name="copying",
    )
    p.step(
        f"for all {QUEUE}, v in (A, B): if v not in K then gT[l]'(v) = -N/n(v)*G[l]'(v)",
        by="d/dx copying, T and q are piecewise smooth, the cost of waiting is piecewise smooth",
        name="ODE",
    )
