"""Theorem 3, the arrival times and the threshold relation; and that it has one solution."""

from symgame.paper.proofs.agreement import agrees
from symgame.paper.proofs.arrivals import QUEUE
from symgame.paper.proofs.errata import Case, Review
from symgame.proof.arguments.argument import Proof
from symgame.theory.forms import derive

_JOINS = "indicator(v[l] < x <= v[l + 1])"


def over_n(low: str, high: str) -> str:
    return f"integral(1/n(x), x, {low}, {high}, G(x))"


def relation(v: str) -> str:
    """The threshold relation for the sequence named ``v``."""
    return f"""for all l in 1..L-1: G({v}[l - 1]) = G({v}[l + 1]) - (P[l] - P[l - 1])/N*m({v}[l])
    - n({v}[l])*{over_n(f"{v}[l]", f"{v}[l + 1]")}"""


def theorem_3(review: Review, previous: Proof) -> Proof:
    p = review.start("Theorem 3", within=previous)
    with p.for_any(QUEUE):
        _own_types(p)
        _other_types(p)
    p.conclude(
        f"""for all {QUEUE}: (for all v in (v[l + 1], B]: T[l](v) = 0)
        and (for all v in [v[l], v[l + 1]]: T[l](v) = g_inv(N*{over_n("v", "v[l + 1]")}))
        and (for all v in [A, v[l]): T[l](v) = T[l](v[l]))""",
        by="no wait, time, first",
        name="arrival times",
    )
    p.conclude(
        f"for all {QUEUE}, v in [v[l], v[l + 1]]: g(T[l](v)) = N*{over_n('v', 'v[l + 1]')}",
        by="wait",
        name="waiting costs",
    )
    review.remark(
        "For v < v_l the text has F_l(T_l(v_l)) = 0, which is true but does not speak of v. The "
        "next sentence needs F_l(T_l(v)) = 0."
    )
    p.conclude(f"for all {QUEUE}: F[l](0) = G(v[l + 1]) - G(v[l])", by="share", name="masses")
    _relation(review, p)
    _as_derived(p)
    return p


def _as_derived(p: Proof) -> None:
    forms, own = derive(rank="linear"), f"{QUEUE}, v in [v[l], v[l + 1]]"
    for case, types in enumerate(("[A, v[l])", "[v[l], v[l + 1]]", "(v[l + 1], B]")):
        where = f"{QUEUE}, v in {types}"
        agrees(p, forms.queue_arrival_time, where=where, case=case, by="arrival times(l = l)")
    agrees(p, forms.share, where=QUEUE, by="masses")
    agrees(p, forms.joining_cost, where=own, case=1, by="cost(l = l, v = v)")
    agrees(p, forms.threshold_relation, where="l in 1..L-1", by="Theorem 3(l = l)")


def _own_types(p: Proof) -> None:
    with p.for_any("v in [v[l], v[l + 1]]"):
        p.step(
            f"""F[l](T[l](v)) = G[l](v) = integral(indicator(x <= v)*{_JOINS}, x, A, B, G(x))
            = integral(1, x, v[l], v, G(x)) = G(v) - G(v[l])""",
            by="rank in a queue, Theorem 2",
            name="counting",
        )
        p.step("F[l](T[l](v)) = G(v) - G(v[l])", by="counting", name="rank")
        p.step(
            f"g(T[l](v)) = N*integral(q[l](x)/n(x), x, v, B, G(x)) = N*{over_n('v', 'v[l + 1]')}",
            by="Lemma 3(l = l, v = v), Theorem 2",
            name="wait",
        )
        p.step(
            f"T[l](v) = g_inv(N*{over_n('v', 'v[l + 1]')})", by="wait, inverse of g", name="time"
        )
    p.note("The paper reaches this through the first-order condition, where that applies.")
    regular = "v not in K and T[l](v) > 0 and differentiable(F[l](T[l](v)))"
    with p.for_any("v in (v[l], v[l + 1])", where=regular):
        p.step(
            "G'(v) = diff(F[l](T[l](v)), v) = T[l]'(v)*F[l]'(T[l](v))",
            by="d/dv rank, T and q are piecewise smooth",
        )
        p.step("0 = N*F[l]'(T[l](v)) + n(v)*g'(T[l](v))", by="d/dt best time")
        p.step("diff(g(T[l](v)), v) = -N/n(v)*G'(v)", by="1, 2")


def _other_types(p: Proof) -> None:
    p.step(
        f"""F[l](0) = integral(indicator(T[l](x) >= 0)*q[l](x), x, A, B, G(x))
        = integral(indicator(T[l](x) >= 0)*{_JOINS}, x, A, B, G(x))
        = integral({_JOINS}, x, A, B, G(x))
        = integral(1, x, v[l], v[l + 1], G(x)) = G(v[l + 1]) - G(v[l])""",
        by="definition of F, Theorem 2",
        name="share",
    )
    with p.for_any("v in [v[l + 1], B]"):
        p.step("T[l](v) <= T[l](v[l + 1]) = 0", by="Lemma 2, wait(v = v[l + 1])", name="sooner")
        p.step("T[l](v) = 0 and F[l](T[l](v)) = F[l](0)", by="sooner", name="no wait")
    with p.for_any("v in [A, v[l])"):
        p.step("F[l](T[l](v)) = G[l](v) = 0", by="rank in a queue, Theorem 2", name="nobody ahead")
        p.step(
            "T[l](v) = T[l](v[l])",
            by="nobody ahead, rank(v = v[l]), Lemma 2, best time(l = l, v = v, t = T[l](v[l]))",
            name="first",
        )


def _relation(review: Review, p: Proof) -> None:
    p.step(
        f"""for all {QUEUE}: sum(F[j](0), j, l + 1, L - 1)
        = sum(G(v[j + 1]) - G(v[j]), j, l + 1, L - 1) = 1 - G(v[l + 1])""",
        by="masses",
        name="ahead",
    )
    cost = "c[l](v) = N*(G(v) - G(v[{0}])) + N*(1 - G(v[{1}])) + m(v)*P[l] + n(v)*N*" + over_n(
        "v", "v[{1}]"
    )
    with p.for_any(f"{QUEUE}, v in [v[l], v[l + 1]]"):
        p.step(
            """c[l](v) = N*(F[l](T[l](v)) + sum(F[j](0), j, l + 1, L - 1))
            + m(v)*P[l] + n(v)*g(T[l](v))""",
            by="definition of c",
            name="all parts",
        )
        p.step(
            "c[l](v) = N*(F[l](T[l](v)) + 1 - G(v[l + 1])) + m(v)*P[l] + n(v)*g(T[l](v))",
            by="all parts, ahead(l = l)",
            name="parts",
        )
        review.erratum(
            "the joining cost c_l(v)",
            "Each threshold's index is one too low: v_{l-1} should be v_l, and v_l should be "
            "v_{l+1}.",
            printed=cost.format("l - 1", "l"),
            by="parts, rank(l = l, v = v), wait(l = l, v = v)",
            corrected=cost.format("l", "l + 1"),
            name="cost",
        )
    with p.for_any("l in 1..L-1"):
        equal = f"""0 = c[l](v[l]) - c[l - 1](v[l])
        = N*(1 - G(v[l + 1])) + m(v[l])*P[l] + n(v[l])*N*{over_n("v[l]", "v[{}]")}
        - N*(1 - G(v[l - 1])) - m(v[l])*P[l - 1]"""
        p.step(f"{over_n('v[l]', 'v[l + 1]')} > 0", by="algebra", name="positive")
        review.erratum(
            "the equation for v_l",
            "The integral should run from v_l to v_{l+1}, as it does in the theorem. As printed "
            "it is 0.",
            printed=equal.format("l"),
            by="indifference(l = l), cost(l = l, v = v[l]), cost(l = l - 1, v = v[l]), positive",
            corrected=equal.format("l + 1"),
            false_if=Case("l = 1"),
            name="equal costs",
        )
    p.conclude(relation("v"), by="equal costs", name="Theorem 3")


def uniqueness(review: Review, previous: Proof) -> Proof:
    p = review.start("Uniqueness of the thresholds", within=previous)
    p.note(
        "Each c_l belongs to one equilibrium, so Lemma 5 leaves open whether another has other "
        "thresholds. By Theorem 3 they would solve the same relation. Let w be such a solution."
    )
    p.function("w[l]", "increasing", on="l in 0..L")
    p.assume("w[0] = A and w[L] = B", name="w has the same ends")
    p.assume(relation("w"), name="w solves the relation")
    p.step("for all l in 0..L: A <= w[l] <= B", by="w has the same ends", name="range of w")
    p.keep("range of w, w has the same ends")
    p.define(f"H[l](b, d) = G(d) - (P[l] - P[l - 1])/N*m(b) - n(b)*{over_n('b', 'd')}")
    with p.for_any("l in 1..L-1, d in [A, B]"):
        with p.for_any("b in (A, d)"):
            p.step(f"{over_n('d', 'B')} >= 0", by="algebra")
            p.step(
                f"""-m'(b)*(P[l] - P[l - 1]) > N*n'(b)*{over_n("b", "B")}
                >= N*n'(b)*{over_n("b", "d")}""",
                by="A2(l = l - 1, v = b), 1",
            )
            p.step("diff(H[l](b, d), b) > 0", by="2", name="slope")
        p.step(
            "for all a in [A, d], b in (a, d]: H[l](a, d) < H[l](b, d)",
            by="slope, mean value theorem on H[l](z, d) for z in [a, b]",
            name="rises with b",
        )
        p.step(
            """for all a in [A, d], e in [a, d]:
            H[l](a, d) - H[l](a, e) = integral(1 - n(a)/n(x), x, e, d, G(x)) >= 0""",
            by="algebra",
            name="rises with d",
        )
    p.note("So where one sequence overtakes the other, it falls behind at the next index.")
    for big, small in ("vw", "wv"):
        upper = f"l = l, d = {big}[l + 1], a = {small}[l]"
        p.step(
            f"""for all l in 1..L-1: if {big}[l - 1] <= {small}[l - 1] and {big}[l] > {small}[l]
            then {big}[l + 1] < {small}[l + 1]""",
            by=f"""Theorem 3(l = l), w solves the relation(l = l),
            rises with b({upper}, b = {big}[l]), rises with d({upper}, e = {small}[l + 1])""",
            name=f"{big} ahead",
        )
    p.step(
        f"""for all {QUEUE}: (if v[l] > w[l] then v[l + 1] < w[l + 1])
        and (if w[l] > v[l] then w[l + 1] < v[l + 1])""",
        by="induction on l, v ahead(l = l), w ahead(l = l)",
        name="alternation",
    )
    p.conclude("for all l in 0..L: w[l] = v[l]", by="downward induction on l, alternation(l = l)")
    review.remark(
        "Theorem 2 calls the equilibrium unique, but its proof does not compare two equilibria. "
        "The claim is true: under (A2) the threshold relation has one solution."
    )
    return p
