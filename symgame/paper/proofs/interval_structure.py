"""Lemma 6 and Theorem 2: each queue is joined by one interval of types."""

from symgame.paper.proofs.arrivals import QUEUE
from symgame.paper.proofs.errata import Case, Review
from symgame.proof.arguments.argument import Proof


def lemma_6(review: Review) -> Proof:
    p = review.start("Lemma 6")
    p.let("L in 2..")
    p.function("c[l](v)")
    p.function("v[l]", "increasing", on="l in 0..L")
    p.assume("for all l in 1..L-1, x in [v[l], v[L]]: c[l](x) <= c[l - 1](x)", name="above v_l")
    p.assume("for all l in 0..L-2, x in [v[0], v[l + 1]]: c[l](x) <= c[l + 1](x)", name="below v_l")
    with p.for_any(f"{QUEUE}, x in (v[l], v[l + 1]]"):
        p.step(
            "for all j in l..L-1: c[l](x) <= c[j](x)",
            by="induction on j, below v_l(l = j - 1, x = x)",
            name="dearer queues",
        )
        p.step(
            "for all j in 0..l: c[l](x) <= c[j](x)",
            by="downward induction on j, above v_l(l = j + 1, x = x)",
            name="cheaper queues",
        )
    p.conclude(
        "for all l, j in 0..L-1, x in (v[l], v[l + 1]]: c[l](x) <= c[j](x)",
        by="dearer queues, cheaper queues",
    )
    return p


def theorem_2(review: Review, previous: Proof, sufficient: Proof) -> Proof:
    p = review.start("Theorem 2", within=previous)
    p.assume("for all v in [A, B]: sum(q[j](v), j, 0, L - 1) = 1", name="everyone joins a queue")
    _free_queue(review, p)
    _cheaper_neighbour(review, p)
    _dearer_neighbour(review, p)
    p.note("The single crossing in Lemma 5 gives both conditions of Lemma 6, for every queue.")
    p.step(
        "for all l in 0..L, j in l+1..L: v[l] < v[j]",
        by="induction on j, order(l = j - 1)",
        name="increasing",
    )
    p.keep("increasing")
    p.use(sufficient, by="single crossing, indifference", name="Lemma 6")
    p.conclude("for all l, j in 0..L-1, x in (v[l], v[l + 1]]: c[l](x) <= c[j](x)", by="Lemma 6")
    p.step(
        f"for all {QUEUE}, x in [A, v[l]): q[l](x) = 0",
        by="single crossing(l = l, x = x), best queue(l = l, j = l - 1, v = x)",
        name="too low",
    )
    p.step(
        f"for all {QUEUE}, x in (v[l + 1], B]: q[l](x) = 0",
        by="single crossing(l = l + 1, x = x), best queue(l = l, j = l + 1, v = x)",
        name="too high",
    )
    with p.for_any(f"{QUEUE}, x in (v[l], v[l + 1])", name="inside"):
        p.step("sum(q[j](x), j, 0, l - 1) = 0", by="too high", name="cheaper")
        p.step("sum(q[j](x), j, l + 1, L - 1) = 0", by="too low", name="dearer")
        p.step("q[l](x) = 1", by="cheaper, dearer, everyone joins a queue")
    p.conclude(
        f"""for all {QUEUE}, x in [A, B]:
        if x != v[l] and x != v[l + 1] then q[l](x) = indicator(v[l] < x <= v[l + 1])""",
        by="too low, too high, inside",
        name="Theorem 2",
    )
    _outline(review, p)
    return p


def _outline(review: Review, p: Proof) -> None:
    with p.for_any("l, j in 0..L-1, x in (v[l], v[l + 1]]"):
        review.erratum(
            "item 4 of the outline",
            "The text calls the cost of joining queue l greater than the others. It is less or "
            "equal, as the formula beside it says.",
            printed="if j != l then c[l](x) > c[j](x)",
            by="Lemma 6",
            corrected="c[l](x) <= c[j](x)",
            false_if=Case("j != l and c[l](x) < c[j](x)", "c[L - 1](B) < c[L - 2](B)", "Lemma 4"),
        )
    with p.for_any("l in 1..L-2"):
        review.erratum(
            "the footnote to the outline",
            "Type v_l is said to be indifferent between queues l and l + 1. They are l - 1 and l.",
            printed="c[l](v[l]) = c[l + 1](v[l])",
            by="indifference, single crossing, order",
            corrected="c[l](v[l]) = c[l - 1](v[l])",
            false_if=Case("l = 1", given="L > 2"),
        )


def _free_queue(review: Review, p: Proof) -> None:
    with p.for_any("v in (v[0], v[1])"):
        for l, name in enumerate(["y_0", "y_1"]):
            p.obtain(
                f"{name} in (v, v[1])",
                f"c[{l}](v) = c[{l}](v[1]) + (v - v[1])*c[{l}]'({name})",
                by=f"algebra, mean value theorem on c[{l}](x) for x in [v, v[1]]",
                name=f"Taylor {l}",
            )
        p.step(
            "c[0](v) = c[0](v[1]) + (v - v[1])*c[0]'(y_0) <= c[0](v[1])",
            by="Taylor 0, slope of c_0",
        )
        p.note("The paper has <, which is true as these types wait. The weak form is enough.")
        p.step(
            "c[1](v) = c[1](v[1]) + (v - v[1])*c[1]'(y_1) > c[0](v[1])",
            by="Taylor 1, slopes, indifference",
        )
        p.step("c[0](v) < c[1](v)", by="1, 2")


def _cheaper_neighbour(review: Review, p: Proof) -> None:
    own, other = "(c[l](v[l]) - c[l](v))", "(c[l - 1](v[l]) - c[l - 1](v))"
    cauchy = f"mean value theorem on {own}*c[l - 1](x) - {other}*c[l](x) for x in [v[l], v]"
    with p.for_any("l in 1..L-2, v in (v[l], B]"):
        p.obtain(
            "z in (v[l], v)",
            f"{own}*c[l - 1]'(z) = {other}*c[l]'(z)",
            by=f"algebra, {cauchy}",
            name="Cauchy",
        )
        p.step(
            f"if l > 1 then {other} > 0",
            by="slopes, mean value theorem on c[l - 1](x) for x in [v[l], v]",
            name="falls",
        )
        ratio = f"{own}/{other} = c[l]'(z)/c[l - 1]'(z) > 1"
        review.erratum(
            "item 2, the ratio for v > v_l",
            "For l = 1 the slope of c_0 is not negative but 0, and both denominators vanish. "
            "Applying the mean value theorem to c_l - c_{l-1} covers every l.",
            printed=ratio,
            by="Cauchy, slopes",
            corrected=f"if l > 1 then {ratio}",
        )
        p.step(
            f"{own} > {other}",
            by="slopes, mean value theorem on c[l](x) - c[l - 1](x) for x in [v[l], v]",
            name="falls faster",
        )
        review.erratum(
            "item 2, the conclusion for v > v_l",
            "The right side should be c_l(v) and not c_l(v_l).",
            printed="c[l - 1](v) > c[l](v[l])",
            by="falls faster, indifference",
            corrected="c[l - 1](v) > c[l](v)",
            false_if=Case(
                "c[l - 1](v) <= c[l - 1](v[l])",
                "c[0](B) = c[0](v[1])",
                by="definition of c, arrival times(l = 0), waiting costs(l = 0, v = v[1])",
                given="L > 2",
            ),
        )


def _dearer_neighbour(review: Review, p: Proof) -> None:
    own, other = "(c[l](v) - c[l](v[l + 1]))", "(c[l + 1](v) - c[l + 1](v[l + 1]))"
    cauchy = f"mean value theorem on {own}*c[l + 1](x) - {other}*c[l](x) for x in [v, v[l + 1]]"
    with p.for_any("l in 1..L-2, v in [A, v[l + 1])"):
        p.step(
            f"{other} > 0",
            by="slopes, mean value theorem on c[l + 1](x) for x in [v, v[l + 1]]",
            name="falls too",
        )
        ratio = f"{own}/{other} = c[l]'(z)/c[l + 1]'(z)"
        review.erratum(
            "item 2, the ratio for v < v_{l+1}",
            "The point z lies between v and v_{l+1}, and not between v_l and v.",
            printed=f"exists z in (v[l], v): {ratio}",
            by=f"{cauchy}, slopes, falls too",
            corrected=f"exists z in (v, v[l + 1]): {ratio}",
            false_if=Case("l = 1 and v = A", given="L > 2"),
            name="ratio",
        )
        p.step(f"{own} < {other}", by="ratio, slopes, falls too", name="falls slower")
        p.step("c[l](v) < c[l + 1](v)", by="falls slower, indifference")
