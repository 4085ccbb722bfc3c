"""Theorems 1 to 3 again for types in (A, B], as the paper's examples with A = 0 need.

The printed proofs use the lowest type, which has no finite cost there. These never do.
"""

from symgame.paper.proofs.arrivals import QUEUE
from symgame.paper.proofs.errata import Review
from symgame.paper.proofs.sufficiency import TYPES, open_population, open_queues
from symgame.paper.proofs.thresholds import over_n, relation
from symgame.proof.arguments.argument import Proof


def _profile(p: Proof, index: str = "", q: str = "q") -> None:
    """What is assumed of an equilibrium within each queue."""
    every, T, gT = f"for all {QUEUE + ', ' if index else ''}", f"T{index}", f"gT{index}"
    p.finite_set("K")
    p.function(f"{gT}(v)", "continuous", on=f"{QUEUE + ', ' if index else ''}v in {TYPES}")
    p.assume(f"{every}v in {TYPES}: {gT}(v) = g({T}(v))", name="definition of gT")
    joins = f" and continuous({q}(v))" if q else ""
    p.assume(
        f"{every}v in (A, B): if v not in K then differentiable({gT}(v)){joins}",
        name="piecewise smooth",
    )
    tie = f"{q}(x) = 0" if q else "false"
    p.assume(f"{every}v in {TYPES}, x in (v, B]: if {T}(x) = {T}(v) then {tie}", name="no ties")


def waits(review: Review, order: Proof) -> Proof:
    p = review.start("Lemma 3 without the lowest type")
    open_population(p, "differentiable inside")
    p.function("T(v)", "nonnegative, measurable", on="[A, B]")
    p.function("q(v)", "nonnegative, integrable", on="[A, B]")
    p.function("F(t)")
    p.define("c(v, t) = N*F(t) + n(v)*g(t)")
    p.define("H(v) = integral(q(x), x, A, v, G(x))")
    p.define("W(v) = N*integral(q(x)/n(x), x, v, B, G(x))")
    p.assume(
        "for all t >= 0: F(t) = integral(indicator(T(x) >= t)*q(x), x, A, B, G(x))",
        name="definition of F",
    )
    p.assume(f"for all v in {TYPES}, t >= 0: c(v, T(v)) <= c(v, t)", name="best time")
    _profile(p)
    with p.for_any(f"a in {TYPES}"):
        p.use(order, where="A = a", by="best time", name="Lemma 1")
        p.step("for all x in (a, B]: T(x) <= T(a)", by="Lemma 1", name="order")
    with p.for_any(f"v in {TYPES}"):
        p.step("for all x in (A, v): T(x) >= T(v)", by="order", name="ahead")
        p.step(
            "F(T(v)) = integral(indicator(T(x) >= T(v))*q(x), x, A, B, G(x)) = H(v)",
            by="definition of F, ahead, order(a = v), no ties(v = v)",
            name="counting",
        )
        p.step("F(T(v)) = H(v)", by="counting", name="rank")
    p.step(
        "F(0) = integral(indicator(T(x) >= 0)*q(x), x, A, B, G(x)) = H(B)",
        by="definition of F",
        name="share",
    )
    p.step("T(B) = 0", by="best time(v = B, t = 0), rank, share", name="last")
    p.step(
        f"for all v, x in {TYPES}: N*H(v) + n(v)*gT(v) <= N*H(x) + n(v)*gT(x)",
        by="best time(t = T(x)), rank, definition of gT",
        name="copying",
    )
    p.step(
        "for all v in (A, B): if v not in K then gT'(v) = -N/n(v)*H'(v)",
        by="d/dx copying, piecewise smooth",
        name="ODE",
    )
    p.conclude(
        f"for all v in {TYPES}: g(T(v)) = W(v)",
        by="""ODE, last, definition of gT, piecewise smooth,
        mean value theorem on gT(y) - W(y) for y in [v, B]""",
    )
    p.conclude(f"F(0) = H(B) and for all v in {TYPES}: F(T(v)) = H(v)", by="share, rank")
    return p


def theorem_1(review: Review, one_queue: Proof) -> Proof:
    p = review.start("Theorem 1 without the lowest type")
    open_population(p, "differentiable inside")
    p.function("T(v)", "nonnegative, measurable", on="[A, B]")
    p.function("F(t)")
    p.define("c(v, t) = N*F(t) + n(v)*g(t)")
    p.assume(
        "for all t >= 0: F(t) = integral(indicator(T(x) >= t), x, A, B, G(x))",
        name="definition of F",
    )
    p.assume(f"for all v in {TYPES}, t >= 0: c(v, T(v)) <= c(v, t)", name="equilibrium")
    _profile(p, q="")
    p.use(one_queue, where="q(x) = 1", name="Lemma 3")
    p.conclude(f"for all v in {TYPES}: g(T(v)) = N*{over_n('v', 'B')}", by="Lemma 3")
    return p


def theorems_2_and_3(review: Review, one_queue: Proof) -> Proof:
    p = review.start("Theorems 2 and 3 without the lowest type")
    open_queues(p)
    _profile(p, "[l]", "q[l]")
    p.define("c[l](v) = C[l](v, T[l](v))")
    p.assume(f"for all {QUEUE}, v in [A, B]: 0 <= q[l](v) <= 1", name="q is a probability")
    p.assume(f"for all v in {TYPES}: sum(q[j](v), j, 0, L - 1) = 1", name="everyone joins a queue")
    p.assume(f"for all {QUEUE}, v in {TYPES}, t >= 0: c[l](v) <= C[l](v, t)", name="best time")
    p.assume(
        f"for all l, j in 0..L-1, v in {TYPES}: if q[l](v) != 0 then c[l](v) <= c[j](v)",
        name="best queue",
    )
    p.assume(
        f"""for all l in 1..L-1, v in (A, B):
        -m'(v)*(P[l] - P[l - 1]) > N*n'(v)*{over_n("v", "B")}""",
        name="A2 for y",
    )
    p.assume(f"for all {QUEUE}: F[l](0) > 0", name="every queue is occupied")
    p.define("H[l](v) = integral(q[l](x), x, A, v, G(x))")
    p.define("W[l](v) = N*integral(q[l](x)/n(x), x, v, B, G(x))")
    p.define("E[l](v) = N*H[l](v) + N*sum(F[j](0), j, l + 1, L - 1) + m(v)*P[l] + n(v)*W[l](v)")
    _costs(p, one_queue)
    _thresholds(p)
    _intervals(p)
    return p


def _costs(p: Proof, one_queue: Proof) -> None:
    with p.for_any(QUEUE):
        p.use(
            one_queue,
            where="T(x) = T[l](x), gT(x) = gT[l](x), q(x) = q[l](x), F(t) = F[l](t)",
            by="""q is a probability(l = l), definition of F(l = l), best time(l = l),
            definition of gT(l = l), piecewise smooth(l = l), no ties(l = l)""",
            name="Lemma 3",
        )
        p.step("F[l](0) = H[l](B)", by="Lemma 3", name="share")
        p.step(f"for all v in {TYPES}: g(T[l](v)) = W[l](v)", by="Lemma 3", name="wait")
        p.step(f"for all v in {TYPES}: c[l](v) = E[l](v)", by="Lemma 3", name="cost")
        with p.for_any("v in (A, B)"):
            p.step(f"0 <= W[l](v)/N <= {over_n('v', 'B')}", by="q is a probability", name="bounds")
            p.step(
                "if v not in K then E[l]'(v) = m'(v)*P[l] + n'(v)*W[l](v)",
                by="piecewise smooth",
                name="envelope",
            )
        with p.suppose("for all x in (A, B): q[l](x) = 0", name="empty"):
            p.step("H[l](B) = 0", by="empty", name="no mass")
            p.step("false", by="no mass, share, every queue is occupied")
        p.step("exists x in (A, B): q[l](x) != 0", by="empty", name="member")


def _thresholds(p: Proof) -> None:
    gap = "E[l](x) - E[l - 1](x)"
    with p.for_any("l in 1..L-1"):
        with p.for_any("v in (A, B)", where="v not in K"):
            p.step(
                f"n'(v)*(W[l](v) - W[l - 1](v)) <= N*n'(v)*{over_n('v', 'B')}",
                by="bounds(l = l, v = v), bounds(l = l - 1, v = v)",
                name="waits differ",
            )
            p.step(
                "E[l]'(v) < E[l - 1]'(v)",
                by="""waits differ, A2 for y(l = l, v = v), envelope(l = l, v = v),
                envelope(l = l - 1, v = v)""",
                name="slopes",
            )
        p.step(
            f"for all a in {TYPES}, b in (a, B]: E[l](b) - E[l - 1](b) < E[l](a) - E[l - 1](a)",
            by=f"slopes, mean value theorem on {gap} for x in [a, b]",
            name="gap falls",
        )
        for who, own, other in ("u", "l - 1", "l"), ("w", "l", "l - 1"):
            p.obtain(f"{who} in (A, B)", f"q[{own}]({who}) != 0", by=f"member(l = {own})", name=who)
            p.step(
                f"E[{own}]({who}) <= E[{other}]({who})",
                by=f"""{who}, best queue(l = {own}, j = {other}, v = {who}),
                cost(l = l, v = {who}), cost(l = l - 1, v = {who})""",
                name=f"{who} chooses",
            )
        p.step("u <= w", by="u chooses, w chooses, gap falls(a = w, b = u)", name="members")
        p.obtain(
            "z in [u, w]",
            "E[l - 1](z) = E[l](z)",
            by=f"""members, u chooses, w chooses,
            intermediate value theorem on {gap} for x in [u, w]""",
            name="root",
        )
        p.step(
            "c[l - 1](z) = c[l](z)",
            by="root, cost(l = l, v = z), cost(l = l - 1, v = z)",
            name="equal",
        )
        p.step("exists x in (A, B): c[l - 1](x) = c[l](x)", by="equal", name="crossing")
    p.obtain(
        "v[l]",
        """for all l in 0..L: (if l = 0 then v[l] = A) and (if l = L then v[l] = B)
        and (if 0 < l < L then A < v[l] < B and c[l - 1](v[l]) = c[l](v[l]))""",
        by="crossing",
        name="thresholds",
    )
    p.step(
        "v[0] = A and v[L] = B and for all l in 1..L-1: A < v[l] < B",
        by="thresholds",
        name="ranges",
    )
    p.keep("ranges")
    p.step(
        "for all l in 1..L-1: E[l - 1](v[l]) = E[l](v[l])",
        by="thresholds(l = l), cost(l = l, v = v[l]), cost(l = l - 1, v = v[l])",
        name="indifference",
    )


def _intervals(p: Proof) -> None:
    with p.for_any(f"l in 1..L-1, x in {TYPES}"):
        choice = "indifference(l = l), cost(l = l, v = x), cost(l = l - 1, v = x)"
        p.step(
            "if x < v[l] then q[l](x) = 0",
            by=f"{choice}, gap falls(l = l, a = x, b = v[l]), best queue(l = l, j = l - 1, v = x)",
            name="too low",
        )
        p.step(
            "if x > v[l] then q[l - 1](x) = 0",
            by=f"{choice}, gap falls(l = l, a = v[l], b = x), best queue(l = l - 1, j = l, v = x)",
            name="too high",
        )
    with p.for_any(QUEUE):
        p.step(
            f"for all x in {TYPES}: if x < v[l] or x > v[l + 1] then q[l](x) = 0",
            by="too low(l = l, x = x), too high(l = l + 1, x = x)",
            name="outside",
        )
        p.step(
            "H[l](v[l]) = 0 and H[l](v[l + 1]) = H[l](B)",
            by="outside",
            name="unused",
        )
        p.step(
            "if v[l + 1] <= v[l] then H[l](v[l + 1]) <= H[l](v[l])",
            by="q is a probability(l = l)",
            name="rising",
        )
        p.step(
            "v[l] < v[l + 1]",
            by="unused, rising, share(l = l), every queue is occupied",
            name="order",
        )
    p.step(
        "for all l in 0..L, j in l+1..L: v[l] < v[j]",
        by="induction on j, order(l = j - 1)",
        name="increasing",
    )
    p.keep("increasing")
    with p.for_any(QUEUE):
        with p.for_any("x in (v[l], v[l + 1])", name="inside"):
            p.step("sum(q[j](x), j, 0, l - 1) = 0", by="too high(x = x)", name="cheaper")
            p.step("sum(q[j](x), j, l + 1, L - 1) = 0", by="too low(x = x)", name="dearer")
            p.step("q[l](x) = 1", by="cheaper, dearer, everyone joins a queue")
        with p.for_any("v in [v[l], v[l + 1]]", where="v > A"):
            known = "outside(l = l), inside"
            p.step("H[l](v) = integral(1, x, v[l], v, G(x))", by=known, name="rank")
            p.step(f"W[l](v) = N*{over_n('v', 'v[l + 1]')}", by=known, name="own wait")
        p.step(
            "H[l](B) = integral(1, x, v[l], v[l + 1], G(x))",
            by="outside(l = l), inside",
            name="mass",
        )
    p.conclude(
        f"""for all {QUEUE}, x in {TYPES}:
        if x != v[l] and x != v[l + 1] then q[l](x) = indicator(v[l] < x <= v[l + 1])""",
        by="outside(l = l, x = x), inside(l = l, x = x)",
    )
    p.conclude(
        f"""for all {QUEUE}, v in [v[l], v[l + 1]]:
        if v > A then g(T[l](v)) = N*{over_n("v", "v[l + 1]")}""",
        by="wait(l = l, v = v), own wait(l = l, v = v)",
    )
    _relation(p)


def _relation(p: Proof) -> None:
    tail = over_n("v[l]", "v[l + 1]")
    with p.for_any("l in 1..L-1"):
        p.step(
            "H[l - 1](v[l]) + F[l](0) - H[l](v[l]) = G(v[l + 1]) - G(v[l - 1])",
            by="share(l = l), mass(l = l), rank(l = l, v = v[l]), rank(l = l - 1, v = v[l])",
            name="passed",
        )
        p.step(
            f"W[l](v[l]) - W[l - 1](v[l]) = N*{tail}",
            by="own wait(l = l, v = v[l]), own wait(l = l - 1, v = v[l])",
            name="longer",
        )
        p.step(
            """(P[l] - P[l - 1])*m(v[l])
            = N*(H[l - 1](v[l]) + F[l](0) - H[l](v[l])) - n(v[l])*(W[l](v[l]) - W[l - 1](v[l]))""",
            by="indifference(l = l)",
            name="paid",
        )
        p.step(
            """N*(H[l - 1](v[l]) + F[l](0) - H[l](v[l])) = N*(G(v[l + 1]) - G(v[l - 1]))""",
            by="passed",
            name="rank cost",
        )
        p.step(
            f"n(v[l])*(W[l](v[l]) - W[l - 1](v[l])) = n(v[l])*N*{tail}",
            by="longer",
            name="wait cost",
        )
        p.step(
            f"(P[l] - P[l - 1])*m(v[l]) = N*(G(v[l + 1]) - G(v[l - 1])) - n(v[l])*N*{tail}",
            by="paid, rank cost, wait cost",
            name="balance",
        )
    p.conclude(relation("v"), by="balance(l = l)")
