"""The paper's two tables, and what its section on revenue says about them."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, pairwise, zip_longest

import sympy as sp

from symgame.analysis.equilibrium import Equilibrium
from symgame.analysis.solve import solve
from symgame.model.game import Game
from symgame.notation.digits import Digits
from symgame.notation.display import Inline, Math, Table
from symgame.notation.exact import exact
from symgame.paper import printed_numbers as printed
from symgame.paper.catalog import example
from symgame.paper.printed_numbers import rounds_to
from symgame.paper.recomputed.items import Item, listed, short
from symgame.pricing.optimize import optimize
from symgame.theory.forms import derive

DIGITS = 12
# "Very nearly the maximum" is measured against this many queues, and means this fraction.
_MANY, _NEARLY = 6, 0.9


@dataclass(frozen=True)
class Optima:
    """The best prices under A2 and A3, by population and number of queues."""

    # With delta = 1/(B - A), which the built-in examples have.
    fitted: dict[str, dict[int, Equilibrium]]
    # With the delta that the text states.
    stated: dict[str, dict[int, Equilibrium]]

    def revenue(self, population: str, queues: int) -> Digits:
        return self.fitted[population][queues].revenue_per_customer


def find_optima() -> Optima:
    fitted, stated = {}, {}
    for population, name in printed.POPULATIONS.items():
        game, counts = example(name), printed.REVENUES[population]
        fitted[population] = {
            count: optimize(game, count, digits=DIGITS, within="a2") for count in counts
        }
        game = game.replace(delta=printed.TABLE_DELTA)
        stated[population] = {
            count: optimize(game, count, digits=DIGITS, within="a2") for count in counts
        }
    return Optima(fitted, stated)


def price_table(optima: Optima) -> Table:
    """Table 1, each printed row above its recomputed one."""
    places = range(1, max(printed.PRICES))
    symbols = [Math(f"{letter}_{l}", f"{letter}_{l}") for letter in "vP" for l in places]
    rows: list[list[Inline]] = []
    for queues, best in optima.fitted[printed.PRICED_POPULATION].items():
        ours = [[f"{x:.2f}" for x in column] for column in (best.thresholds or (), best.prices)]
        theirs = [printed.THRESHOLDS[queues], printed.PRICES[queues]]
        for source, columns in (("printed", theirs), ("recomputed", ours)):
            cells = [x for xs in columns for x, _ in zip_longest(xs, places, fillvalue="-")]
            rows.append([str(queues), source, *cells])
    return Table([Math("L", "L"), "", *symbols], rows)


def revenue_table(optima: Optima) -> Table:
    """Table 2, as printed and recomputed with each delta."""
    rows: list[list[Inline]] = []
    stated = Math(rf"\delta = {printed.TABLE_DELTA}", f"delta = {printed.TABLE_DELTA}")
    fitted = Math(r"\delta = 1/(B - A)", "delta = 1/(B - A)")
    for population, revenues in printed.REVENUES.items():
        rows.append([population, "printed", *revenues.values()])
        for label, found in ((fitted, optima.fitted), (stated, optima.stated)):
            numbers = [f"{best.revenue_per_customer:.4f}" for best in found[population].values()]
            rows.append(["", label, *numbers])
    counts = [Math(f"L = {count}", f"L = {count}") for count in printed.PRICES]
    return Table(["types", "", *counts], rows)


def table_items(optima: Optima) -> Iterator[Item]:
    yield _delta(optima)
    yield from _prices(optima)
    yield from _revenues(optima)
    yield from _gains(optima)
    yield from _trends(optima)


def _delta(optima: Optima) -> Item:
    def matches(found: dict[str, dict[int, Equilibrium]]) -> int:
        return sum(
            rounds_to(found[population][queues].revenue_per_customer, revenue)
            for population, revenues in printed.REVENUES.items()
            for queues, revenue in revenues.items()
        )

    stated, fitted = matches(optima.stated), matches(optima.fitted)
    total = sum(map(len, printed.REVENUES.values()))
    two = {name: row[2].revenue_per_customer for name, row in optima.stated.items()}
    return Item(
        "delta",
        "Section 5",
        "delta of the tables",
        printed.TABLE_DELTA,
        printed.TABLE_DELTA if stated >= fitted else "1/(B - A)",
        stated >= fitted,
        f"With delta = {printed.TABLE_DELTA}, two queues earn {listed(two.values())} on"
        f" {', '.join(two)}: with A = 0, B only rescales the types. That delta gives {stated} of"
        f" the {total} printed revenues, and delta = 1/(B - A) gives {fitted}. The tables are"
        " compared with the second.",
    )


def _prices(optima: Optima) -> Iterator[Item]:
    for queues, best in optima.fitted[printed.PRICED_POPULATION].items():
        theirs = (*printed.THRESHOLDS[queues], *printed.PRICES[queues])
        ours = (*(best.thresholds or ()), *best.prices)
        agrees = all(map(rounds_to, ours, theirs))
        yield Item(
            f"prices.{queues}",
            "Table 1",
            f"thresholds and prices, L = {queues}",
            ", ".join(theirs),
            ", ".join(f"{x:.2f}" for x in ours),
            agrees,
            "" if agrees else _printed_row(best.game, queues, best),
        )


def _printed_row(game: Game, queues: int, best: Equilibrium) -> str:
    forms = derive(game)
    ends = [game.values[game.A], *map(exact, printed.THRESHOLDS[queues]), game.values[game.B]]
    gap, stage = forms.price_gap.mpmath(DIGITS), forms.u.mpmath(DIGITS)
    gaps = [float(gap(*ends[l - 1 : l + 2])) for l in range(1, queues)]
    earned = sum(float(stage(*pair)) for pair in pairwise(ends[1:]))
    at_prices = solve(game, printed.PRICES[queues], digits=DIGITS)
    return (
        f"The printed thresholds need the prices {listed(accumulate(gaps), 4)}"
        f" and earn {short(earned)}. The printed prices give the thresholds"
        f" {listed(at_prices.thresholds or ())} and earn {short(at_prices.revenue_per_customer)}."
        f" The maximum is {short(best.revenue_per_customer)}."
    )


def _revenues(optima: Optima) -> Iterator[Item]:
    for population, revenues in printed.REVENUES.items():
        for queues, theirs in revenues.items():
            best = optima.fitted[population][queues]
            ours = best.revenue_per_customer
            agrees = rounds_to(ours, theirs)
            standing = "meet A2 and A3" if not best.binding else "lie on the edge of A2 and A3"
            why = (
                f"The prices {listed(best.prices)} {standing} and earn"
                f" {abs(float(ours) - float(theirs)):.3f} more than the printed maximum."
                if ours > float(theirs)
                else "No prices that meet A2 and A3 were found to earn the printed revenue."
            )
            yield Item(
                f"revenue.{population}.{queues}",
                "Table 2",
                f"revenue, {population}, L = {queues}",
                theirs,
                short(ours),
                agrees,
                "" if agrees else why,
            )


def _gains(optima: Optima) -> Iterator[Item]:
    for population, gains in printed.GAINS.items():
        for queues, theirs in gains.items():
            before, after = (optima.revenue(population, count) for count in (queues - 1, queues))
            ours = 100 * (float(after) / float(before) - 1)
            entries = [printed.REVENUES[population][count] for count in (queues - 1, queues)]
            from_table = 100 * (sp.Rational(entries[1]) / sp.Rational(entries[0]) - 1)
            is_rounding = all(map(rounds_to, (before, after), entries))
            why = (
                f"The printed revenues {entries[0]} and {entries[1]} give {float(from_table):.2f}%,"
                f" and the maxima {short(before)} and {short(after)} give {ours:.2f}%. The cause is"
                f" {'the rounding of the table' if is_rounding else 'the difference in Table 2'}."
            )
            agrees = rounds_to(ours, theirs)
            yield Item(
                f"gain.{population}.{queues}",
                "Section 5",
                f"gain from {queues - 1} to {queues} queues, {population}",
                f"{theirs}%",
                f"{ours:.2f}%",
                agrees,
                "" if agrees else why,
            )


def _trends(optima: Optima) -> Iterator[Item]:
    def trend(key: str, subject: str, holds: bool, explanation: str = "") -> Item:
        return Item(key, "Section 5", subject, "yes", "yes" if holds else "no", holds, explanation)

    steps = [pair for row in optima.fitted.values() for pair in pairwise(row.values())]
    yield trend(
        "revenue-rises",
        "each added queue earns more, up to L = 4",
        all(a.revenue < b.revenue for a, b in steps),
    )
    yield trend(
        "prices-fall",
        "each added queue lowers every P_l, up to L = 4",
        all(new < old for a, b in steps for old, new in zip(a.prices, b.prices, strict=False)),
    )
    fractions: dict[int, list[float]] = {2: [], 3: []}
    for row in optima.fitted.values():
        many = optimize(row[2].game, _MANY, digits=DIGITS, within="a2")
        for queues, found in fractions.items():
            found.append(float(row[queues].revenue) / float(many.revenue))
    two, three = (f"{min(x):.0%} to {max(x):.0%}" for x in fractions.values())
    yield trend(
        "few-queues",
        "three queues earn nearly the maximum",
        min(fractions[3]) > _NEARLY,
        f"Of the best revenue from {_MANY} queues under A2 and A3, three earn {three}, and two"
        f" earn {two}. Nearly is read here as over {_NEARLY:.0%}.",
    )
    widest = printed.PRICED_POPULATION
    others = [name for name in optima.fitted if name != widest]
    counts = list(printed.REVENUES[widest])
    level = [
        name
        for name in others
        if any(
            optima.stated[name][count].revenue
            > (1 - 1e-9) * float(optima.stated[widest][count].revenue)
            for count in counts
        )
    ]
    holds = all(optima.revenue(x, L) < optima.revenue(widest, L) for x in others for L in counts)
    yield trend(
        "diversity",
        "a wider range of types earns more",
        holds and not level,
        f"It {'holds' if holds else 'fails'} in the table, where delta = 1/(B - A) changes with the"
        f" range. With delta = {printed.TABLE_DELTA} throughout, {widest} earns"
        + (f" no more than {' or '.join(level)}." if level else " the most too."),
    )
