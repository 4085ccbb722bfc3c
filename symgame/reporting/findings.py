"""What a report found, short enough for one page."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from symgame.analysis.equilibrium import Equilibrium, type_text
from symgame.assumptions.check import Assumptions
from symgame.notation.digits import Digits, Exact
from symgame.notation.display import Block, Inline, Paragraph, Table

_DIGITS = 6
_MOST_ROWS, _MOST_RANGES = 7, 3
_OUTCOMES = {"proved": "holds", "refuted": "fails", "unknown": "could not be decided"}


def findings(
    assumptions: Assumptions,
    equilibrium: Equilibrium | None,
    best: Equilibrium | None,
    missing: Mapping[str, str],
    can_pay: bool,
) -> Iterator[Block]:
    if equilibrium is None:
        yield Paragraph(f"The equilibrium is not given. {missing['equilibrium']}")
    else:
        yield from _outcome(equilibrium)
    if best is not None:
        yield Paragraph(_best(best, equilibrium))
        if equilibrium is None or equilibrium.prices != best.prices:
            yield from _table(best)
    elif can_pay and missing["best"] != missing.get("equilibrium"):
        yield Paragraph(f"No best prices are given. {missing['best']}")
    if assumptions.asked:
        yield Paragraph(_assumptions(assumptions))


def _outcome(result: Equilibrium) -> Iterator[Block]:
    game, count = result.game, len(result.prices)
    menu = f"the price{'s' * (count > 1)} {_listed(list(map(_short, result.prices)))}"
    at = f"At {menu}" if 0 < count < _MOST_ROWS else f"With {count} paid queues"
    if game.classes:
        kind = "each class arrives over an interval of time"
    elif any(x.options[1:] for x in result.stretches):
        kind = "some types pick among their options at random"
    else:
        kind = "thresholds divide the types" if len(result.stretches) > 1 else "all choose alike"
    if count:
        words = f"{at}, {kind}. Revenue is {_short(result.revenue_per_customer)} a customer."
    else:
        order = "customers arrive in the order of how little they mind waiting"
        words = f"With one free queue, {kind if game.classes else order}."
    if result.balking:
        words += f" A share {_short(result.balking)} of the customers leaves."
    only = "proved" if result.uniqueness else "not proved"
    what = "shares and costs are" if game.classes else "equilibrium is"
    yield Paragraph(f"{words} The {what} {only} to be unique.")
    yield from _table(result)


def _table(result: Equilibrium) -> Iterator[Block]:
    game = result.game
    rows = [
        (l, _short(price), share)
        for l, (price, share) in enumerate(zip((0, *result.prices), result.shares, strict=True))
    ][not game.free_queue :] + [("leave", "", result.balking)] * game.can_leave
    if 1 < len(rows) <= _MOST_ROWS:
        cells = [(str(x), price, _short(share), _who(result, x)) for x, price, share in rows]
        yield Table(("queue", "price", "share", "classes" if game.classes else "types"), cells)


def _who(result: Equilibrium, option: Any) -> str:
    own = [x for x in result.stretches if option in x.options]
    if not own or len(own) > _MOST_RANGES:
        return f"{len(own)} {'classes' if result.game.classes else 'ranges'}" if own else "none"

    def span(low: Any, high: Any) -> str:
        ends = (type_text(Digits(x, _DIGITS)).removesuffix(".0") for x in (low, high))
        return " to ".join(ends).replace("to oo", "and up")

    names = (x.low if result.game.classes else span(x.low, x.high) for x in own)
    parts = (
        f"{'some of ' * bool(x.options[1:])}{name}" for x, name in zip(own, names, strict=True)
    )
    return "; ".join(parts)


def _best(best: Equilibrium, given: Equilibrium | None) -> str:
    count, prices = len(best.prices) + best.game.free_queue, list(map(_short, best.prices))
    if not prices:
        return "No price was found to earn anything."
    which = "price is" if len(prices) == 1 else "prices are"
    words = (
        f"For {count} queue{'s' * (count > 1)}, the best {which} {_listed(prices)}, and revenue is "
        f"then {_short(best.revenue_per_customer)} a customer"
    )
    if given is not None and given.prices == best.prices:
        words = "No other prices were found to earn more"
    elif given is not None and given.revenue:
        gain = 100 * (float(best.revenue) / float(given.revenue) - 1)
        if 1e-4 < abs(gain) < 1000:
            words += f", {abs(gain):.3g}% {'more' if gain > 0 else 'less'}"
    return f"{words}. That rests on a search, and is not proved."


def _assumptions(result: Assumptions) -> Inline:
    found: dict[str, list[str]] = {status: [] for status in _OUTCOMES}
    for name in result.asked:
        found.get(result[name].status, found["unknown"]).append(name)
    parts = [
        f"{_listed(names)} {verb.removesuffix('s') if names[1:] else verb}"
        for names, verb in zip(found.values(), _OUTCOMES.values(), strict=True)
        if names
    ]
    return f"Of the paper's assumptions, {'; '.join(parts)}."


def _short(number: Any) -> str:
    if isinstance(number, int | Exact) and len(str(number)) <= _DIGITS + 1:
        return str(number)
    return str(Digits(number, min(_DIGITS, getattr(number, "digits", _DIGITS)))).removesuffix(".0")


def _listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
