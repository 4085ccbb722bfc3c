"""Lemmas 4 and 5: how the cost of joining a queue varies with the queue and with the type."""

from symgame.paper.proofs.agreement import agrees
from symgame.paper.proofs.arrivals import QUEUE
from symgame.paper.proofs.errata import Case, Review
from symgame.proof.arguments.argument import Proof
from symgame.theory.forms import derive

GAP = "(P[l + 1] - P[l])"
TAIL = "integral(1/n(x), x, v, B, G(x))"
# A type in the top queue would not wait in queue 0, and waits as long as with one queue.
_TOP = "(v[L - 1] + B)/2"
_NO_WAIT = "T[0]((v[1] + B)/2) = 0", "arrival times(l = 0)"
_FULL_WAIT = (
    f"g(T[L - 1]({_TOP})) = N*integral(1/n(x), x, {_TOP}, B, G(x))",
    f"waiting costs(l = L - 1, v = {_TOP})",
)


def lemma_4(review: Review, previous: Proof) -> Proof:
    p = review.start("Lemma 4", within=previous)
    p.function("c[l](v)", "differentiable inside", on=f"{QUEUE}, v in [A, B]")
    p.assume(f"for all {QUEUE}, v in [A, B]: c[l](v) = C[l](v, T[l](v))", name="definition of c")
    p.assume(f"for all l in 0..L-2: {GAP} > 2*N/m(A)", name="A2 at A")
    p.assume(f"for all l in 0..L-2: m(B)*{GAP} < N*F[l](0)", name="A3")
    p.step(
        f"""for all {QUEUE}: c[l](A) = D[l](T[l](A)) + m(A)*P[l] + n(A)*g(T[l](A))
        = N*sum(F[j](0), j, l + 1, L - 1) + m(A)*P[l] + n(A)*g(T[l](A))""",
        by="definition of c, first and last",
        name="cost at A",
    )
    with p.for_any("x in (A, B]"):
        review.erratum(
            "the bound on the integral of n_A/n_x",
            "The text calls n decreasing. It is increasing, which is what the bound needs.",
            printed="n(x) < n(A)",
            by="definition",
            corrected="n(x) > n(A)",
            false_if=Case("x = B"),
            name="n increases",
        )
    p.step(
        "integral(n(A)/n(x), x, A, B, G(x)) <= integral(1, x, A, B, G(x)) = 1",
        by="n increases",
        name="at most 1",
    )
    with p.for_any("l in 0..L-2", name="rises"):
        p.step(
            f"""c[l + 1](A) - c[l](A)
            = -N*F[l + 1](0) + m(A)*{GAP} - n(A)*(g(T[l](A)) - g(T[l + 1](A)))
            >= -N + m(A)*{GAP} - n(A)*g(T[l](A))
            >= -N + m(A)*{GAP} - N*n(A)*integral(1/n(x), x, A, B, G(x))""",
            by="cost at A, shares, Lemma 3(l = l, v = A)",
            name="difference",
        )
        p.step(
            f"c[l + 1](A) - c[l](A) >= -2*N + m(A)*{GAP} > 0", by="difference, at most 1, A2 at A"
        )
    with p.for_any(QUEUE):
        at_b = """c[l](B) = D[l](T[l](B)) + m(B)*P[l] + n(B)*g(T[l](B))
        = N*sum(F[j](0), j, l, L - 1) + m({})*P[l]"""
        review.erratum(
            "the cost c_l(B)",
            "The weight on money is m_B and not m_A. The next display has it right.",
            printed=at_b.format("A"),
            by="definition of c, first and last",
            corrected=at_b.format("B"),
            false_if=Case("l = 1"),
            name="cost at B",
        )
    p.step(
        f"for all l in 0..L-2: c[l + 1](B) - c[l](B) = -N*F[l](0) + m(B)*{GAP} < 0",
        by="cost at B, A3",
        name="falls",
    )
    p.conclude(
        "for all l in 0..L-2: c[l](A) < c[l + 1](A) and c[l](B) > c[l + 1](B)",
        by="rises, falls",
        name="Lemma 4",
    )
    return p


def lemma_5(review: Review, previous: Proof) -> Proof:
    p = review.start("Lemma 5", within=previous)
    p.assume("for all v in (A, B): m'(v) < 0", name="m has negative slope")
    p.keep("m has negative slope")
    p.define(f"y(v) = n'(v)/(-m'(v))*{TAIL}")
    p.assume(f"for all l in 0..L-2, v in (A, B): {GAP} > N*y(v)", name="A2")
    p.assume(f"for all {QUEUE}: F[l](0) > 0", name="every queue is occupied")
    p.assume(
        "for all l, j in 0..L-1, v in [A, B]: if q[l](v) != 0 then c[l](v) <= c[j](v)",
        name="best queue",
    )
    _envelope(p)
    _slopes(review, p)
    _crossings(review, p)
    _order(review, p)
    agrees(p, derive().y, where="v in (A, B)", by="definition")
    return p


def _envelope(p: Proof) -> None:
    slope = "c[l]'(v) = m'(v)*P[l] + n'(v)*g(T[l](v))"
    bracket = "D[l]'(T[l](v)) + n(v)*g'(T[l](v))"
    regular = "v not in K and T[l](v) > 0 and differentiable(F[l](T[l](v)))"
    with p.for_any(f"{QUEUE}, v in (A, B)", where=regular):
        p.step(
            f"{slope} + T[l]'(v)*({bracket})",
            by="d/dv definition of c, T and q are piecewise smooth",
        )
        p.step(f"{bracket} = 0", by="d/dt best time")
        p.step(slope, by="1, 2")
    p.note("The same holds for every type, because another type's time is never better.")
    p.step(
        f"for all {QUEUE}, v, x in [A, B]: c[l](x) <= C[l](x, T[l](v))",
        by="definition of c, best time(v = x, t = T[l](v))",
        name="copying",
    )
    p.step(
        f"for all {QUEUE}, v in (A, B): {slope}",
        by="d/dx copying, definition of c",
        name="envelope",
    )


def _slopes(review: Review, p: Proof) -> None:
    with p.for_any("v in (A, B)"):
        review.erratum(
            "part 1",
            "The slope of c_0 is 0 for a type who does not wait in queue 0, as is so for every "
            "v >= v_1 by Theorem 3. The weak inequality is enough for what follows.",
            printed="c[0]'(v) = n'(v)*g(T[0](v)) > 0",
            by="envelope",
            corrected="c[0]'(v) = n'(v)*g(T[0](v)) >= 0",
            false_if=Case("T[0](v) = 0", *_NO_WAIT),
            name="free queue",
        )
        p.step(f"{TAIL} >= 0", by="algebra", name="tail")
        p.step("y(v) >= 0", by="tail", name="y")
        p.step(
            "for all l in 1..L-1: P[l] > N*l*y(v) >= N*y(v)",
            by="induction on l, A2(l = l - 1, v = v), y",
            name="prices",
        )
        with p.for_any("l in 1..L-1"):
            chain = f"c[l]'(v) {{}} m'(v)*P[l] + n'(v)*N*{TAIL} = (-m'(v))*(N*y(v) - P[l]) < 0"
            review.erratum(
                "the bound on the slope of c_l",
                "Lemma 3 is a weak inequality, and by Theorem 3 it is an equality for the types "
                "in the top queue.",
                printed=chain.format("<"),
                by="envelope, Lemma 3, prices",
                corrected=chain.format("<="),
                false_if=Case(f"g(T[l](v)) = N*{TAIL}", *_FULL_WAIT),
                name="paid queue",
            )
        with p.for_any("l in 0..L-2", name="steeper"):
            _differences(review, p)
    p.conclude("for all v in (A, B): c[0]'(v) >= 0", by="free queue", name="slope of c_0")
    p.conclude(
        "for all l in 1..L-1, v in (A, B): c[l]'(v) < 0 and c[l]'(v) < c[l - 1]'(v)",
        by="paid queue, steeper",
        name="slopes",
    )


def _differences(review: Review, p: Proof) -> None:
    first = f"-m'(v)*{GAP} + n'(v)*g(T[l](v)) - n'(v)*g(T[l + 1](v))"
    second = f"-m'(v)*{GAP} - n'(v)*g(T[l + 1](v))"
    third = f"-m'(v)*{GAP} - n'(v)*N*{TAIL}"
    p.step(f"c[l]'(v) - c[l + 1]'(v) = {first}", by="envelope", name="a")
    review.erratum(
        "the difference of slopes, line 2",
        "The inequality is weak, since a wait can be 0.",
        printed=f"{first} > {second}",
        by="algebra",
        corrected=f"{first} >= {second}",
        false_if=Case("T[l](v) = 0", *_NO_WAIT),
        name="b",
    )
    review.erratum(
        "the difference of slopes, line 3",
        "The inequality is weak, since Lemma 3 is an equality in the top queue. The last line is "
        "strict by (A2), so the conclusion stands.",
        printed=f"{second} > {third}",
        by="Lemma 3",
        corrected=f"{second} >= {third}",
        false_if=Case(f"g(T[l + 1](v)) = N*{TAIL}", *_FULL_WAIT),
        name="c",
    )
    review.erratum(
        "the difference of slopes, last line",
        "A prime is lost: the factor is -m'_v and not -m_v.",
        printed=f"{third} = -m(v)*({GAP} - N*y(v)) > 0",
        by="A2",
        corrected=f"{third} = -m'(v)*({GAP} - N*y(v)) > 0",
        false_if=Case("l = 0 and m(v) > 0", "m((A + B)/2) > m(B)"),
        name="d",
    )
    p.step("c[l]'(v) > c[l + 1]'(v)", by="a, b, c, d")


def _crossings(review: Review, p: Proof) -> None:
    gap = "c[l](x) - c[l - 1](x)"
    with p.for_any("l in 1..L-1"):
        p.step("c[l - 1](A) < c[l](A) and c[l - 1](B) > c[l](B)", by="Lemma 4", name="ends")
        p.step(
            "exists z in (A, B): c[l - 1](z) = c[l](z)",
            by=f"ends, intermediate value theorem on {gap} for x in [A, B]",
            name="crossing",
        )
        p.step(
            "if l < L - 1 then for all x in (A, B): c[l]'(x) > c[l + 1]'(x)",
            by="slopes",
            name="next pair",
        )
        review.erratum(
            "part 3, the single crossing",
            "That c_{l-1} and c_l meet only once comes from their own slopes, and not from "
            "those of c_l and c_{l+1}. This takes part 2 from l = 0, where its proof also holds.",
            printed="""for all a in [A, B], b in (a, B]:
            if c[l](a) = c[l - 1](a) then c[l](b) != c[l - 1](b)""",
            by=f"next pair, mean value theorem on {gap} for x in [a, b]",
            corrected_by=f"slopes, mean value theorem on {gap} for x in [a, b]",
            name="once",
        )
        p.step(
            "for all a in [A, B], b in (a, B]: c[l](b) - c[l - 1](b) < c[l](a) - c[l - 1](a)",
            by=f"slopes, mean value theorem on {gap} for x in [a, b]",
            name="gap falls",
        )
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
    p.conclude(
        "for all l in 1..L-1: c[l - 1](v[l]) = c[l](v[l])", by="thresholds", name="indifference"
    )
    p.conclude(
        """for all l in 1..L-1, x in [A, B]:
        (if x < v[l] then c[l - 1](x) < c[l](x)) and (if x > v[l] then c[l](x) < c[l - 1](x))""",
        by="indifference(l = l), gap falls(l = l)",
        name="single crossing",
    )


def _order(review: Review, p: Proof) -> None:
    with p.for_any("l in 1..L-2", where="v[l + 1] <= v[l]", name="empty"):
        p.step("for all x in [A, v[l]): c[l - 1](x) < c[l](x)", by="single crossing", name="below")
        review.erratum(
            "part 3, the order of the thresholds",
            "If v_{l+1} = v_l the costs are equal at v_l, so the interval is open there. One "
            "type has no mass, and the argument stands.",
            printed="for all x in [v[l], B): c[l + 1](x) < c[l](x)",
            by="single crossing",
            corrected="for all x in (v[l], B): c[l + 1](x) < c[l](x)",
            name="above",
        )
        p.step(
            "for all x in [A, B): if x != v[l] then q[l](x) = 0",
            by="below, above, best queue(l = l, v = x)",
            name="shunned",
        )
        p.step(
            "G[l](v[l]) = 0 and integral(q[l](x), x, v[l], B, G(x)) = 0",
            by="shunned",
            name="no mass",
        )
        p.step("F[l](0) = 0", by="shares, no mass")
    p.conclude(
        "for all l in 0..L-1: v[l] < v[l + 1]", by="empty, every queue is occupied", name="order"
    )
