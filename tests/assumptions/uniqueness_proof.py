"""With a linear rank cost, two equilibria are one: the proof in docs/uniqueness.md, checked."""

from symgame.proof.arguments.argument import Proof

_QUEUE = "l in 0..L-1"
_SMOOTH = "v not in K"


def linear_rank_cost() -> Proof:
    """The argument for any number of queues, any prices, and arbitrary G, n and m."""
    p = Proof("Uniqueness for a linear rank cost")
    p.let("B > A, b > 0, L in 1..")
    p.finite_set("K")
    p.function("G(v)", on="[A, B]")
    p.function("n(v)", "positive", on="(A, B)")
    p.function("m(v)", on="(A, B)")
    p.function("P[l]", on=_QUEUE)
    p.assume(
        f"for all v in (A, B): if {_SMOOTH} then G'(v) >= 0 and n'(v) > 0", name="smooth types"
    )
    for which in "12":
        _equilibrium(p, which)
    p.define("r[l](v) = b*(R1[l](v) - R2[l](v))")
    p.define("u[l](v) = U1[l](v) - U2[l](v)")
    p.define("dq[l](v) = q1[l](v) - q2[l](v)")
    p.define("E[l](v) = (u[l](v)^2 - r[l](v)^2)/2")
    _rises(p)
    _ends(p)
    _conclusion(p)
    return p


def _equilibrium(p: Proof, which: str) -> None:
    """Probabilities q, ranks R, costs of waiting U, the least cost c, and shares S from l up."""
    q, R, U, c, S = (letter + which for letter in "qRUcS")
    p.function(f"{q}[l](v)", "nonnegative", on=f"{_QUEUE}, v in (A, B)")
    for name in (R, U):
        p.function(f"{name}[l](v)", "continuous", on=f"{_QUEUE}, v in [A, B]")
    p.function(f"{c}(v)", on="(A, B)")
    p.function(f"{S}[l]", on="l in 0..L")
    cost = f"m(v)*P[l] + b*{R}[l](v) + {U}[l](v)"
    p.assume(f"for all v in (A, B): sum({q}[l](v), l, 0, L - 1) = 1", name=f"all join {which}")
    p.assume(
        f"""for all {_QUEUE}, v in (A, B):
        {cost} >= {c}(v) and (if {q}[l](v) > 0 then {cost} = {c}(v))""",
        name=f"best queue {which}",
    )
    p.assume(
        f"""for all {_QUEUE}, v in (A, B), x in (A, B):
        b*{R}[l](v) + {U}[l](v) <= b*{R}[l](x) + n(v)/n(x)*{U}[l](x)""",
        name=f"best time {which}",
    )
    p.assume(
        f"""for all {_QUEUE}, v in (A, B): if {_SMOOTH}
        then {R}[l]'(v) = {q}[l](v)*G'(v) and differentiable({U}[l](v))""",
        name=f"arrival in order {which}",
    )
    p.assume(
        f"""{S}[0] = 1 and {S}[L] = 0 and (for all {_QUEUE}:
        {R}[l](A) = {S}[l + 1] and {R}[l](B) = {S}[l] and {U}[l](B) = 0)""",
        name=f"first and last {which}",
    )
    with p.for_any(f"{_QUEUE}, v in (A, B)", where=_SMOOTH):
        p.step(
            f"{U}[l]'(v) = n'(v)/n(v)*{U}[l](v) - b*{q}[l](v)*G'(v)",
            by=f"d/dx best time {which}, arrival in order {which}, smooth types",
            name=f"first-order condition {which}",
        )


def _rises(p: Proof) -> None:
    """The sum of E over the queues does not fall."""
    # Proof cannot differentiate a sum, so X[k] stands for that of the first k terms.
    p.function("X[k](v)", "continuous", on="k in 0..L, v in [A, B]")
    p.assume("for all v in [A, B]: X[0](v) = 0", name="empty sum")
    p.assume(f"for all {_QUEUE}, v in [A, B]: X[l + 1](v) = X[l](v) + E[l](v)", name="X sums E")
    p.assume(
        f"for all k in 0..L, v in (A, B): if {_SMOOTH} then differentiable(X[k](v))",
        name="X is as smooth as E",
    )
    with p.for_any("v in (A, B)", where=_SMOOTH):
        p.step("X[0]'(v) = 0", by="d/dv empty sum, X is as smooth as E", name="none yet")
        p.step("sum(dq[l](v), l, 0, L - 1) = 0", by="all join 1, all join 2", name="same total")
        with p.for_any("s > 0, w >= 0", where="s = n'(v)/n(v) and w = b*G'(v)"):
            with p.for_any(_QUEUE):
                _one_queue(p)
            p.use(
                _summation(),
                where="""a[k] = X[k]'(v), y[l] = u[l](v)^2, z[l] = dq[l](v),
                d = w*(c1(v) - c2(v))""",
                by="gain, none yet, same total",
                name="whole sum",
            )
        p.step(
            f"for all {_QUEUE}: X[L]'(v) >= n'(v)/n(v)*u[l](v)^2",
            by="whole sum(s = n'(v)/n(v), w = b*G'(v)), smooth types",
            name="rate",
        )
        p.step("X[L]'(v) >= 0", by="rate(l = 0), smooth types", name="no fall")
    p.step(
        "for all x in [A, B], y in [x, B]: X[L](x) <= X[L](y)",
        by="no fall, mean value theorem on X[L](z) for z in [x, y]",
        name="rises",
    )


def _summation() -> Proof:
    p = Proof("Adding up the queues")
    p.let("L in 1.., s > 0")
    p.function("a[k]", on="k in 0..L")
    p.function("y[l]", "nonnegative", on=_QUEUE)
    p.function("z[l]", on=_QUEUE)
    p.assume("a[0] = 0 and sum(z[l], l, 0, L - 1) = 0", name="totals")
    p.assume(f"for all {_QUEUE}: a[l + 1] >= a[l] + s*y[l] - d*z[l]", name="terms")
    p.step(
        "for all k in 0..L: a[k] >= s*sum(y[l], l, 0, k - 1) - d*sum(z[l], l, 0, k - 1)",
        by="induction on k, terms(l = k - 1), totals",
        name="partial sums",
    )
    p.step(
        f"for all {_QUEUE}: y[l] = sum(y[j], j, l, l) <= sum(y[j], j, 0, L - 1)",
        by="algebra",
        name="one term",
    )
    p.conclude(f"for all {_QUEUE}: a[L] >= s*y[l]", by="partial sums(k = L), totals, one term")
    return p


def _one_queue(p: Proof) -> None:
    """Each type that moves towards a queue finds it the cheaper, so E rises."""
    p.step(
        "diff(r[l](v), v) = w*dq[l](v)", by="arrival in order 1, arrival in order 2", name="ranks"
    )
    p.step(
        "diff(u[l](v), v) = s*u[l](v) - w*dq[l](v)",
        by="first-order condition 1, first-order condition 2",
        name="waits",
    )
    p.step(
        "diff(E[l](v), v) = s*u[l](v)^2 - w*dq[l](v)*(r[l](v) + u[l](v))",
        by="ranks, waits",
        name="slope",
    )
    p.step(
        "dq[l](v)*(r[l](v) + u[l](v)) <= dq[l](v)*(c1(v) - c2(v))",
        by="best queue 1, best queue 2",
        name="choice",
    )
    p.step(
        "w*dq[l](v)*(r[l](v) + u[l](v)) <= w*dq[l](v)*(c1(v) - c2(v))", by="choice", name="weighted"
    )
    p.step(
        "X[l + 1]'(v) = X[l]'(v) + diff(E[l](v), v)",
        by="d/dv X sums E, X is as smooth as E, slope",
        name="one more",
    )
    p.step(
        "X[l + 1]'(v) >= X[l]'(v) + s*u[l](v)^2 - w*(c1(v) - c2(v))*dq[l](v)",
        by="one more, slope, weighted",
        name="gain",
    )


def _ends(p: Proof) -> None:
    """It ends no higher than it starts, since each queue's back is the next one's front."""
    p.step(
        f"""for all {_QUEUE}: X[l + 1](B) - X[l + 1](A) <= X[l](B) - X[l](A)
        + b^2*(S1[l + 1] - S2[l + 1])^2/2 - b^2*(S1[l] - S2[l])^2/2""",
        by="X sums E, first and last 1, first and last 2",
        name="one queue",
    )
    p.step(
        "for all k in 0..L: X[k](B) - X[k](A) <= b^2*(S1[k] - S2[k])^2/2",
        by="induction on k, one queue(l = k - 1), empty sum, first and last 1, first and last 2",
        name="telescope",
    )
    p.step(
        "X[L](B) <= X[L](A)", by="telescope(k = L), first and last 1, first and last 2", name="ends"
    )
    p.step(
        "for all v in [A, B]: X[L](v) = X[L](A)",
        by="ends, rises(x = A, y = v), rises(x = v, y = B)",
        name="constant",
    )


def _conclusion(p: Proof) -> None:
    with p.for_any("v in (A, B)", where=_SMOOTH):
        p.step("X[L]'(v) = 0", by="d/dv constant, X is as smooth as E", name="flat")
        p.step(f"for all {_QUEUE}: u[l](v) = 0", by="flat, rate, smooth types", name="off K")
    with p.for_any(_QUEUE):
        # Adding X, which is constant, makes the mean value theorem keep clear of K.
        p.step(
            "for all v in [A, B]: X[L](v) + integral(u[l](x), x, A, v) = X[L](A)",
            by="""off K, flat,
            mean value theorem on X[L](z) + integral(u[l](x), x, A, z) for z in [A, v]""",
            name="level",
        )
        p.step(
            "for all v in [A, B]: integral(u[l](x), x, A, v) = 0",
            by="level, constant",
            name="no area",
        )
        p.step("for all v in (A, B): u[l](v) = 0", by="d/dv no area", name="same waits")
    with p.for_any(f"{_QUEUE}, v in (A, B)", where=_SMOOTH):
        p.step(
            "diff(u[l](v), v) = 0",
            by="d/dv same waits, arrival in order 1, arrival in order 2",
            name="same slopes",
        )
        p.step(
            "q1[l](v)*G'(v) = q2[l](v)*G'(v)",
            by="same slopes, same waits, first-order condition 1, first-order condition 2",
            name="same choices",
        )
    p.conclude(
        f"""for all {_QUEUE}, v in (A, B):
        U1[l](v) = U2[l](v) and (if {_SMOOTH} then q1[l](v)*G'(v) = q2[l](v)*G'(v))""",
        by="same waits, same choices",
    )
