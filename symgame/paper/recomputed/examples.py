"""What the paper's text says about its examples with two and three queues."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from symgame.analysis.solve import solve
from symgame.assumptions.check import check, smallest_gap
from symgame.evaluation.to_mpmath import to_mpmath
from symgame.model.game import Game
from symgame.notation.parsing import parse
from symgame.paper import printed_numbers as printed
from symgame.paper.catalog import example
from symgame.paper.recomputed.items import Item, listed, short
from symgame.paper.recomputed.tables import DIGITS
from symgame.pricing.last_type import NoMaximum
from symgame.pricing.optimize import optimize


def example_items() -> Iterator[Item]:
    yield from _assumptions()
    yield from _three_queues()
    yield from _two_queues()
    yield from _no_maximum()


def _assumptions() -> Iterator[Item]:
    for name, where in (("three-queues", "Section 4"), ("linear-money", "Section 4.1")):
        # So large a delta leaves N sup y as the larger side of A2, and does not change y.
        game = example(name).replace(delta=100)
        bound = float(smallest_gap(game, DIGITS)) / float(game.values[game.N])
        claimed = float(game.substitute(parse(printed.Y_BOUND, _names(game))))
        yield Item(
            f"y-bound.{name}",
            where,
            f"sup y(v), {name}",
            f"{printed.Y_BOUND} = {short(claimed)}",
            short(bound),
            bool(abs(bound / claimed - 1) < 1e-10),
        )
    yield _sufficient_gap()
    verdict = check(example("three-queues"))["A1.integrable"]
    yield Item(
        "A1",
        "Section 4",
        "A1 holds in the examples with A = 0",
        "yes",
        verdict.status,
        bool(verdict),
        f"{verdict.reason} The first customer then waits for ever. Thresholds and revenue stay"
        " finite, and are unaffected."
        if verdict.status == "refuted"
        else verdict.reason,
    )


def _names(game: Game) -> dict[str, object]:
    return {symbol.name: symbol for symbol in game.values}


def _sufficient_gap() -> Item:
    name = printed.POPULATIONS["U[20,150]"]
    game = example(name)
    assert game.money_weight is not None
    names = _names(game) | {"m_A": game.money_weight.subs(game.v, game.A)}
    bounds = [game.substitute(parse(text, names)) for text in printed.SUFFICIENT_GAPS]
    theirs = max(float(to_mpmath(bound, (), DIGITS)()) for bound in bounds)
    ours = float(smallest_gap(game, DIGITS))
    between = short((theirs + ours) / 2, 3)
    agrees = bool(theirs > ours * (1 - 1e-10))
    why = (
        f"A2 has 2N/m_A, and the example after A3 has N/m_A. On {name} the price {between} exceeds"
        f" the example's bound, and A2 is {check(game, [between])['A2'].status} there."
    )
    return Item(
        "sufficient-gap",
        "Section 4",
        "gap that suffices for A2, U[20,150]",
        f"max({', '.join(printed.SUFFICIENT_GAPS)}) = {short(theirs)}",
        short(ours),
        agrees,
        "" if agrees else why,
    )


def _three_queues() -> Iterator[Item]:
    game = example("three-queues")
    found, single = solve(game, digits=DIGITS), solve(game, (), digits=DIGITS)
    thresholds = found.thresholds or ()
    verdicts = check(game)
    holds = found.interval and all(verdicts[name] for name in ("A2", "A3.occupied", "A3.gap"))
    yield Item(
        "three-queues",
        "Section 4",
        f"prices {listed(found.prices)} meet A2 and A3",
        "yes",
        f"{'yes' if holds else 'no'}: thresholds {listed(thresholds)}",
        holds,
    )
    low, high = printed.OVERTAKING_TYPES
    queues = [found.queue(v) for v in (low, high)]
    times = [found.arrival_time(v) for v in (low, high)]
    yield Item(
        "overtaking",
        "Section 4",
        f"type {high} joins a dearer queue than type {low}, yet arrives earlier",
        "yes",
        f"queues {queues[1]}, {queues[0]}; waits {listed(times[::-1], 3)}",
        bool(queues[1] > queues[0] and times[1] > times[0]),
    )
    # Figure 1 starts at the middle of the support; the free queue's first wait is longer still.
    firsts = [float(game.values[game.B]) / 2, *thresholds]
    waits = [found.arrival_time(v, queue) for queue, v in enumerate(firsts)]
    yield Item(
        "first-arrivals",
        "Figure 1",
        "cheaper queues start to form earlier",
        "yes",
        f"longest waits shown: {listed(waits, 3)}",
        all(a > b for a, b in pairwise(waits)),
    )
    types = np.linspace(float(game.values[game.A]), float(game.values[game.B]), 201)[1:]
    curves = np.array([found.arrival_time(types, queue) for queue in range(len(waits))])
    holds = bool(
        (np.diff(curves) <= 1e-12).all() and (curves <= single.arrival_time(types) + 1e-12).all()
    )
    yield Item(
        "arrival-times",
        "Figure 1",
        "waits fall with v, and never exceed one queue's",
        "yes",
        f"{'yes' if holds else 'no'}, at {len(types)} types",
        holds,
    )


def _two_queues() -> Iterator[Item]:
    game = example("two-queues").replace(delta=printed.TWO_QUEUE_DELTA)
    price, end = printed.EMPTYING_PRICE, float(game.values[game.B])
    prices = [2, 5, 20, 50, f"{price} - 1/1000", price]
    found = [(solve(game, [p], digits=DIGITS).thresholds or ())[0] for p in prices]
    yield Item(
        "threshold-rises",
        "Figure 3",
        "v_1 rises with the price",
        "yes",
        listed(found, 6),
        all(a < b for a, b in pairwise(found)),
    )
    yield Item(
        "emptying-price",
        "Section 4.1",
        f"v_1 reaches B at P = {price} epsilon, delta = {printed.TWO_QUEUE_DELTA}",
        f"v_1 = {short(end)}",
        f"{short(found[-1])}; {short(found[-2], 7)} just below",
        bool(found[-2] < end == found[-1]),
    )
    free = game.replace(delta=0)
    shares = [solve(free, [p], digits=DIGITS).shares[1] for p in (price, "1e6", "1e12")]
    yield Item(
        "never-empty",
        "Section 4.1",
        "with delta = 0, v_1 never reaches B",
        "yes",
        f"shares {listed(shares, 2)} at P = {price}, 1e6, 1e12",
        all(share > 0 for share in shares),
    )


def _best_price(game: Game) -> str | None:
    try:
        best = optimize(game, 2, digits=DIGITS, within="a2")
    except NoMaximum:
        return None
    return f"{short(best.revenue_per_customer)} at P = {short(best.prices[0])}"


def _no_maximum() -> Iterator[Item]:
    for name in ("two-queues", "linear-money"):
        for delta, has_maximum in ((printed.TWO_QUEUE_DELTA, True), ("0", False)):
            best = _best_price(example(name).replace(delta=delta))
            yield Item(
                f"maximum.{name}.{delta}",
                "Section 4.1",
                f"best revenue, {name}, delta = {delta}",
                "a maximum" if has_maximum else "no maximum",
                best or "no maximum",
                has_maximum == (best is not None),
            )
    weight = "sqrt(B - v)"
    best = _best_price(example("two-queues").replace(money_weight=weight))
    yield Item(
        "zero-weight",
        "Section 4.1",
        "m_B = 0 means that a higher price always earns more",
        "yes",
        "not always" if best else "yes",
        best is None,
        f"With m(v) = {weight} on the types of two-queues, m_B = 0 and revenue peaks: {best}."
        " Revenue grows without bound only if m vanishes faster than the share 1 - G(v) does."
        if best
        else "",
    )
