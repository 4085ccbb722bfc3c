"""The revenue as a sum of u: as printed, for n(v) = v, and for any n."""

from symgame.paper.proofs.agreement import agrees
from symgame.paper.proofs.errata import Review
from symgame.paper.proofs.thresholds import over_n
from symgame.proof.arguments.argument import Proof
from symgame.theory.forms import derive

_PRINTED = "{0}*integral(1/x, x, {0}, {1}, G(x))"
_GENERAL = "n({0})*" + over_n("{0}", "{1}")


def _gap(wait: str) -> str:
    return f"N/m(v[l])*(G(v[l + 1]) - G(v[l - 1]) - {wait.format('v[l]', 'v[l + 1]')})"


def revenue(review: Review, previous: Proof) -> Proof:
    p = review.start("Revenue as a sum of u", within=previous)
    p.assume("m(B) > 0", name="m is positive at B")
    p.keep("m is positive at B")
    with p.for_any("l in 1..L-1", where="A > 0"):
        review.erratum(
            "the price gap",
            "This appendix offers it as a rewriting of Theorem 3's relation, but it takes n_v = v, "
            "as the numerical examples of Section 5 do. In general, "
            "v_l times the integral of dG/x is n_{v_l} times the integral of dG/n_x.",
            printed=f"P[l] - P[l - 1] = {_gap(_PRINTED)}",
            by="Theorem 3(l = l)",
            corrected=f"P[l] - P[l - 1] = {_gap(_GENERAL)}",
        )
    p.step(
        f"for all l in 1..L-1: P[l] - P[l - 1] = {_gap(_GENERAL)}",
        by="Theorem 3(l = l)",
        name="gaps",
    )
    _add_up(p, _GENERAL)
    forms = derive(rank="linear")
    agrees(p, forms.price_gap, where="l in 1..L-1", by="gaps(l = l)")
    agrees(p, forms.u, where="l in 1..L-1", by="definition")
    return p


def revenue_as_printed(review: Review, previous: Proof) -> Proof:
    p = review.start("Revenue as a sum of u when n(v) = v", within=previous)
    p.assume("m(B) > 0", name="m is positive at B")
    p.assume("A > 0 and for all v in [A, B]: n(v) = v", name="n is the type")
    p.keep("m is positive at B, n is the type")
    with p.for_any("l in 1..L-1"):
        same = f"{over_n('v[l]', 'v[l + 1]')} = integral(1/x, x, v[l], v[l + 1], G(x))"
        p.step(same, by="algebra", name="integrals")
        p.step(f"P[l] - P[l - 1] = {_gap(_PRINTED)}", by="Theorem 3(l = l), integrals", name="gaps")
    _add_up(p, _PRINTED)
    return p


def _add_up(p: Proof, wait: str) -> None:
    def total(summand: str, last: str = "L - 1") -> str:
        return f"sum({summand}, l, 1, {last})"

    gap = _gap(wait)
    gain = f"N/m(v[l])*(G(v[l + 1]) - {wait.format('v[l]', 'v[l + 1]')})*(1 - G(v[l]))"
    p.define(f"R = {total('N*F[l](0)*P[l]')}")
    p.define(
        f"""u(a, b) = (G(b) - {wait.format("a", "b")})/(m(a)/N)*(1 - G(a))
        - G(a)/(m(b)/N)*(1 - G(b))"""
    )
    p.step(f"P[L - 1] = {total('P[l] - P[l - 1]')} = {total(gap)}", by="gaps", name="top price")
    p.step(
        f"""R/N = {total("F[l](0)*P[l]")} = {total("(G(v[l + 1]) - G(v[l]))*P[l]")}
        = P[L - 1] - {total("(P[l] - P[l - 1])*G(v[l])")}""",
        by="masses",
        name="by parts",
    )
    p.step(
        f"{total('(P[l] - P[l - 1])*G(v[l])')} = {total(f'G(v[l])*{gap}')}",
        by="gaps",
        name="weighted",
    )
    expanded = f"{total(gap)} - {total(f'G(v[l])*{gap}')}"
    p.step(f"R/N = {expanded}", by="top price, by parts, weighted", name="substituted")
    p.step(
        f"""{expanded} = {total(f"(1 - G(v[l]))*{gap}")}
        = {total(gain)} - {total("(1 - G(v[l]))*N/m(v[l])*G(v[l - 1])")}
        = {total(gain)} - {total("(1 - G(v[l + 1]))*N/m(v[l + 1])*G(v[l])", "L - 2")}
        = {total("u(v[l], v[l + 1])")}""",
        by="algebra",
        name="regrouped",
    )
    p.conclude(
        f"R/N = {total('u(v[l], v[l + 1])')} = sum(u(v[L - j], v[L - j + 1]), j, 1, L - 1)",
        by="substituted, regrouped",
    )
