"""y(v) and its bound, for uniform types, n(v) = v and each of the paper's two money weights."""

from symgame.closed_forms.formula import Formula
from symgame.model.game import Game
from symgame.paper.proofs.agreement import agrees
from symgame.paper.proofs.errata import Review
from symgame.proof.arguments.argument import Proof
from symgame.theory.forms import derive


def _uniform(review: Review, title: str, lowest: str, money_weight: str) -> Proof:
    p = review.start(title)
    p.let(f"{lowest}, B > A, N > 0, epsilon > 0, delta >= 0")
    p.define("G(v) = (v - A)/(B - A)")
    p.define("n(v) = v")
    p.define(f"m(v) = {money_weight} + N*delta/epsilon")
    p.define("y(v) = n'(v)/(-m'(v))*integral(1/n(x), x, v, B, G(x))")
    p.step(
        "for all v in (0, B]: integral(1/x, x, v, B) = log(B) - log(v) = log(B/v)",
        by="algebra",
        name="integral",
    )
    return p


def _derived_y(money_weight: str) -> Formula:
    """The numbers only say which signs the symbols have: the formula keeps them as symbols."""
    game = Game(
        customers=1,
        support=(1, 2),
        time_weight="v",
        money_weight=f"{money_weight} + N*delta/epsilon",
        parameters={"epsilon": 1, "delta": 1},
    )
    y: Formula = derive(game).y
    return y


def logarithmic_money_weight(review: Review) -> Proof:
    weight = "N/(epsilon*(B - A))*(B*log(B/v) - (B - v))"
    p = _uniform(review, "Bound on y for the logarithmic weight", "A >= 0", weight)
    with p.for_any("v in (A, B)"):
        p.step("-m'(v) = N/(epsilon*(B - A))*(B/v - 1) > 0", by="algebra", name="slope")
        p.step("y(v) = epsilon/N*log(B/v)/(B/v - 1)", by="integral, slope", name="closed form")
        p.step("log(B/v) <= B/v - 1", by="algebra", name="tangent")
    p.conclude(
        "for all v in (A, B): y(v) = epsilon/N*log(B/v)/(B/v - 1) <= epsilon/N",
        by="closed form, tangent",
    )
    agrees(p, _derived_y(weight), where="v in (A, B)", by="closed form")
    return p


def linear_money_weight(review: Review) -> Proof:
    weight = "N/epsilon*(B - v)/(B - A)*log(B/A)"
    p = _uniform(review, "Bound on y for the linear weight", "A > 0", weight)
    p.step("log(B/A) > 0", by="algebra", name="spread")
    with p.for_any("v in [A, B]"):
        p.step(
            """y(v) = 1/(-m'(v))*integral(1/(B - A)/x, x, v, B)
            = epsilon/N*log(B/v)/log(B/A)""",
            by="integral",
            name="closed form",
        )
        p.step("log(B/v) <= log(B/A)", by="algebra", name="largest")
    p.conclude(
        "for all v in [A, B]: y(v) = epsilon/N*log(B/v)/log(B/A) <= epsilon/N",
        by="closed form, largest, spread",
    )
    p.conclude("y(A) = epsilon/N", by="closed form(v = A)")
    agrees(p, _derived_y(weight), where="v in [A, B]", by="closed form")
    return p
