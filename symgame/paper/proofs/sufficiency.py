"""The other direction of Theorems 1 and 3: that their formulas are an equilibrium.

Types lie in (A, B] and nothing is said of n or m at A, so n(v) = v with A = 0 is covered. The cost
of waiting need only increase, so t^r is covered for every r > 0.
"""

from symgame.paper.proofs.arrivals import QUEUE
from symgame.paper.proofs.errata import Review
from symgame.paper.proofs.thresholds import over_n, relation
from symgame.proof.arguments.argument import Proof

TYPES = "(A, B]"


def open_population(p: Proof, smooth: str = "") -> None:
    p.let("A, B", where="A < B")
    p.let("N > 0")
    p.function("G(v)", f"cdf, increasing, {smooth or 'continuous'}", on="[A, B]")
    p.function("n(v)", f"positive, increasing, {smooth}", on=TYPES)
    p.function("g(t)", "increasing", on="t >= 0")
    p.assume("g(0) = 0", name="no wait is free")
    p.keep("no wait is free")


def _inverse(p: Proof) -> None:
    p.function("g_inv(y)")
    p.assume("for all y >= 0: g_inv(y) >= 0 and g(g_inv(y)) = y", name="inverse of g")


def best_times(review: Review) -> Proof:
    p = review.start("Best times in one queue")
    p.note("The types from a to b are in the queue. Any type may try it, at any time.")
    open_population(p)
    p.let("a, b", where="A <= a < b <= B")
    p.function("T(v)", "nonnegative, measurable", on="[A, B]")
    p.function("F(t)")
    p.define(f"W(v) = N*{over_n('v', 'b')}")
    p.define("c(v, t) = N*F(t) + n(v)*g(t)")
    p.assume("for all v in [a, b]: if v > A then g(T(v)) = W(v)", name="members")
    p.assume("for all v in (b, B]: T(v) = 0", name="higher types")
    p.assume("for all v in (A, a): T(v) = T(a)", name="lower types")
    p.assume(
        "for all t >= 0: F(t) = integral(indicator(T(x) >= t), x, a, b, G(x))",
        name="definition of F",
    )
    with p.for_any("y in [a, b], z in (y, b]", where="y > A"):
        p.step(f"g(T(y)) - g(T(z)) = N*{over_n('y', 'z')} > 0", by="members", name="gap")
        p.step("T(z) < T(y)", by="gap", name="order")
        with p.for_any(f"v in {TYPES}"):
            share, mass = "integral(n(v)/n(x), x, y, z, G(x))", "integral(1, x, y, z, G(x))"
            for case, sign, name in ("v <= y", "<=", "patient"), ("v >= z", ">=", "impatient"):
                p.step(f"if {case} then {share} {sign} {mass}", by="algebra", name=f"{name} weight")
                p.step(
                    f"if {case} then n(v)*(g(T(y)) - g(T(z))) {sign} N*(G(z) - G(y))",
                    by=f"gap, {name} weight",
                    name=name,
                )
    with p.for_any("v in [a, b]", where="v > A"):
        p.step(
            """F(T(v)) = integral(indicator(T(x) >= T(v)), x, a, b, G(x))
            = integral(1, x, a, v, G(x))""",
            by="definition of F, order",
            name="counting",
        )
        p.step("F(T(v)) = G(v) - G(a)", by="counting", name="rank")
    p.step("T(b) = 0", by="members(v = b)", name="last")
    with p.for_any(f"v in {TYPES}, y in [a, b]", where="y > A"):
        p.step(
            "if a <= v <= b then c(v, T(v)) <= c(v, T(y))",
            by="rank, patient(v = v, y = v, z = y), impatient(v = v, y = y, z = v)",
        )
        p.step(
            "if v < a then c(v, T(v)) = c(v, T(a)) <= c(v, T(y))",
            by="lower types, rank, patient(v = v, y = a, z = y)",
        )
        p.step(
            "if v > b then c(v, T(v)) = c(v, T(b)) <= c(v, T(y))",
            by="higher types, last, rank, impatient(v = v, y = y, z = b)",
        )
        p.step("c(v, T(v)) <= c(v, T(y))", by="1, 2, 3", name="copying")
    p.note("Any other time is no better than that of a member who comes a little later.")
    with p.for_any(f"v in {TYPES}, t >= 0", where="c(v, t) < c(v, T(v))", name="no gain"):
        p.step(
            "F(t) = integral(indicator(T(x) >= t), x, a, b, G(x)) >= 0",
            by="definition of F",
            name="ahead",
        )
        p.step("n(v)*g(t) >= 0", by="algebra", name="waits")
        p.step(
            "c(v, T(v)) <= N*(G(b) - G(a))",
            by="copying(v = v, y = b), rank(v = b), last",
            name="at most",
        )
        p.define("d = (c(v, T(v)) - c(v, t))/(2*N)")
        p.step("0 < F(t) + d < G(b) - G(a)", by="ahead, waits, at most", name="room")
        p.obtain(
            "y in (a, b)",
            "G(y) - G(a) = F(t) + d",
            by="room, intermediate value theorem on G(x) - G(a) - F(t) - d for x in [a, b]",
            name="member",
        )
        p.step(
            """if T(y) >= t then F(t) = integral(indicator(T(x) >= t), x, a, b, G(x))
            >= integral(1, x, a, y, G(x))""",
            by="ahead, order",
            name="if earlier",
        )
        p.step("T(y) < t", by="if earlier, member", name="later")
        p.step("n(v)*g(T(y)) < n(v)*g(t)", by="later", name="waits less")
        p.step("c(v, T(y)) < c(v, T(v))", by="waits less, member, rank(v = y)", name="better")
        p.step("false", by="better, copying(v = v, y = y)")
    p.conclude("for all v in [a, b]: if v > A then F(T(v)) = G(v) - G(a)", by="rank")
    p.conclude("T(b) = 0 and F(0) = G(b) - G(a)", by="last, rank(v = b)")
    p.conclude(f"for all v in {TYPES}, t >= 0: c(v, T(v)) <= c(v, t)", by="no gain(v = v, t = t)")
    return p


def theorem_1(review: Review, best: Proof) -> Proof:
    p = review.start("Theorem 1 gives an equilibrium")
    open_population(p)
    _inverse(p)
    p.function("T(v)", "nonnegative, measurable", on="[A, B]")
    p.function("F(t)")
    p.define("c(v, t) = N*F(t) + n(v)*g(t)")
    p.assume(f"for all v in {TYPES}: T(v) = g_inv(N*{over_n('v', 'B')})", name="the formula")
    p.assume(
        "for all t >= 0: F(t) = integral(indicator(T(x) >= t), x, A, B, G(x))",
        name="definition of F",
    )
    with p.for_any(f"v in {TYPES}"):
        p.step(f"{over_n('v', 'B')} >= 0", by="algebra", name="tail")
        p.step(f"g(T(v)) = N*{over_n('v', 'B')}", by="tail, the formula, inverse of g", name="wait")
    p.use(best, where="a = A, b = B", by="wait, definition of F", name="best")
    p.conclude(f"for all v in {TYPES}, t >= 0: c(v, T(v)) <= c(v, t)", by="best")
    return p


def open_queues(p: Proof) -> None:
    """L queues at rising prices, with a profile of choices and the costs that it gives."""
    open_population(p, "differentiable inside")
    p.let("L in 2..")
    p.function("m(v)", "decreasing, differentiable inside", on=TYPES)
    p.function("P[l]", "increasing", on=QUEUE)
    p.function("T[l](v)", "nonnegative, measurable", on=f"{QUEUE}, v in [A, B]")
    p.function("q[l](v)", "integrable", on=f"{QUEUE}, v in [A, B]")
    p.function("F[l](t)")
    p.define("C[l](v, t) = N*F[l](t) + N*sum(F[j](0), j, l + 1, L - 1) + m(v)*P[l] + n(v)*g(t)")
    p.assume(
        f"""for all {QUEUE}, t >= 0:
        F[l](t) = integral(indicator(T[l](x) >= t)*q[l](x), x, A, B, G(x))""",
        name="definition of F",
    )


def theorem_3(review: Review, best: Proof) -> Proof:
    p = review.start("Theorem 3 gives an equilibrium")
    open_queues(p)
    _inverse(p)
    p.function("v[l]", "increasing", on="l in 0..L")
    p.assume("v[0] = A and v[L] = B", name="ends")
    p.assume(relation("v"), name="the threshold relation")
    p.assume(
        f"""for all l in 1..L-1, v in (A, B):
        -m'(v)*(P[l] - P[l - 1]) >= N*n'(v)*{over_n("v", "B")}""",
        name="A2 for y",
    )
    p.assume(
        f"for all {QUEUE}, v in {TYPES}: q[l](v) = indicator(v[l] < v <= v[l + 1])",
        name="the queues",
    )
    p.assume(
        f"""for all {QUEUE}, v in {TYPES}: (if v > v[l + 1] then T[l](v) = 0)
        and (if v[l] <= v <= v[l + 1] then T[l](v) = g_inv(N*{over_n("v", "v[l + 1]")}))
        and (if v < v[l] then T[l](v) = T[l](v[l]))""",
        name="the times",
    )
    p.step(
        "for all l in 0..L: A <= v[l] <= B and (if l > 0 then A < v[l])", by="ends", name="ranges"
    )
    p.keep("ends, ranges")
    p.define("c[l](v) = C[l](v, T[l](v))")
    _each_queue(p, best)
    _neighbours(p)
    with p.for_any(f"{QUEUE}, x in (v[l], v[l + 1]]"):
        p.step(
            "for all j in l..L-1: c[l](x) <= c[j](x)",
            by="induction on j, below(l = j, v = x)",
            name="dearer queues",
        )
        p.step(
            "for all j in 0..l: c[l](x) <= c[j](x)",
            by="downward induction on j, above(l = j + 1, v = x)",
            name="cheaper queues",
        )
    p.conclude(
        f"for all {QUEUE}, v in {TYPES}, t >= 0: c[l](v) <= C[l](v, t)",
        by="best(l = l, v = v, t = t)",
        name="best time",
    )
    p.conclude(
        f"for all l, j in 0..L-1, v in {TYPES}: if q[l](v) != 0 then c[l](v) <= c[j](v)",
        by="""the queues(l = l, v = v), dearer queues(l = l, j = j, x = v),
        cheaper queues(l = l, j = j, x = v)""",
        name="best queue",
    )
    return p


def _each_queue(p: Proof, best: Proof) -> None:
    with p.for_any(QUEUE):
        with p.for_any("v in [v[l], v[l + 1]]", where="v > A"):
            wait = f"N*{over_n('v', 'v[l + 1]')}"
            p.step(f"{over_n('v', 'v[l + 1]')} >= 0", by="algebra", name="tail")
            p.step(
                f"g(T[l](v)) = {wait}",
                by="tail, the times(l = l, v = v), inverse of g",
                name="wait",
            )
        p.step(
            """for all t >= 0: F[l](t) = integral(indicator(T[l](x) >= t)*q[l](x), x, A, B, G(x))
            = integral(indicator(T[l](x) >= t), x, v[l], v[l + 1], G(x))""",
            by="definition of F(l = l), the queues(l = l)",
            name="members",
        )
        p.use(
            best,
            where="a = v[l], b = v[l + 1], T(x) = T[l](x), F(t) = F[l](t)",
            by="wait, members, the times(l = l)",
            name="one queue",
        )
        p.step(
            "T[l](v[l + 1]) = 0 and F[l](0) = G(v[l + 1]) - G(v[l])", by="one queue", name="share"
        )
        p.step(
            "for all v in [v[l], v[l + 1]]: if v > A then F[l](T[l](v)) = G(v) - G(v[l])",
            by="one queue",
            name="rank",
        )
        p.step(f"for all v in {TYPES}, t >= 0: c[l](v) <= C[l](v, t)", by="one queue", name="best")


def _neighbours(p: Proof) -> None:
    """Above a threshold the dearer of its two queues is as good, and below it the cheaper."""
    gap, wait = "(P[l] - P[l - 1])", over_n("v[l]", "v[l + 1]")
    with p.for_any("l in 1..L-1"):
        p.step(
            "c[l](v[l]) = c[l - 1](v[l])",
            by="""the threshold relation(l = l), share(l = l), share(l = l - 1),
            rank(l = l, v = v[l]), wait(l = l, v = v[l])""",
            name="indifference",
        )
        p.define(f"D(z) = m(z)*{gap} + N*G(z) + n(z)*N*{over_n('z', 'v[l + 1]')}")
        with p.for_any("z in (A, v[l + 1])"):
            p.step(f"{over_n('z', 'v[l + 1]')} <= {over_n('z', 'B')}", by="algebra", name="less")
            p.step(
                f"m'(z)*{gap} + N*n'(z)*{over_n('z', 'v[l + 1]')} <= 0",
                by="less, A2 for y(l = l, v = z)",
                name="slope",
            )
            p.step("D'(z) <= 0", by="slope", name="D falls")
            p.step(
                f"if z < v[l] then {wait} <= {over_n('z', 'v[l + 1]')}", by="algebra", name="least"
            )
            p.step(
                f"if z < v[l] then m'(z)*{gap} + N*n'(z)*{wait} <= 0",
                by="slope, least",
                name="falls",
            )
        with p.for_any("v in [v[l], B]", name="above"):
            p.step(
                "c[l - 1](v) - c[l - 1](v[l]) = (m(v) - m(v[l]))*P[l - 1]",
                by="the times(l = l - 1, v = v), share(l = l - 1)",
                name="no wait",
            )
            p.obtain("y", "y = min(v, v[l + 1])", by="algebra", name="nearest")
            p.step("v[l] <= y <= v[l + 1] and y <= v", by="nearest", name="member")
            p.step(
                "D(y) <= D(v[l])",
                by="member, D falls, mean value theorem on D(z) for z in [v[l], y]",
                name="gains",
            )
            p.step(f"m(v)*{gap} <= m(y)*{gap}", by="member", name="money")
            p.step(
                "c[l](v) = c[l](y) + (m(v) - m(y))*P[l]",
                by="nearest, the times(l = l, v = v), share(l = l)",
                name="same time",
            )
            p.step(
                "c[l](y) - c[l](v[l]) = D(y) - D(v[l]) + (m(y) - m(v[l]))*P[l - 1]",
                by="""member, rank(l = l, v = y), wait(l = l, v = y),
                rank(l = l, v = v[l]), wait(l = l, v = v[l])""",
                name="by D",
            )
            p.step(
                "c[l](v) <= c[l - 1](v)", by="indifference, no wait, gains, money, same time, by D"
            )
        with p.for_any("v in (A, v[l]]", name="below"):
            p.step(
                "c[l - 1](v) <= c[l - 1](v[l]) + (m(v) - m(v[l]))*P[l - 1]",
                by="best(l = l - 1, v = v, t = 0), share(l = l - 1)",
                name="come last",
            )
            p.step(
                f"c[l](v) = c[l](v[l]) + (m(v) - m(v[l]))*P[l] + (n(v) - n(v[l]))*N*{wait}",
                by="the times(l = l, v = v), wait(l = l, v = v[l])",
                name="come first",
            )
            p.step(
                f"m(v[l])*{gap} + n(v[l])*N*{wait} <= m(v)*{gap} + n(v)*N*{wait}",
                by=f"falls, mean value theorem on m(z)*{gap} + n(z)*N*{wait} for z in [v, v[l]]",
                name="loses",
            )
            p.step("c[l - 1](v) <= c[l](v)", by="indifference, come last, come first, loses")
