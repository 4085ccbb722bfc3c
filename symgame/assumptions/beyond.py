"""How the paper's clauses are read for a game that has more than the paper's, and what follows."""

from collections.abc import Iterator

import sympy

from symgame.model.game import Game


def beyond_the_paper(game: Game) -> str:
    """What puts a game outside the paper's Theorem 2, whatever the clauses say; or ""."""
    if game.classes:
        return "customers come in classes"
    features = {
        "customers can leave": game.can_leave,
        "types have no upper end": game.B is sympy.oo,
    }
    return " and ".join(words for words, has in features.items() if has)


def readings(game: Game) -> Iterator[str]:
    """A note for each feature that changes what a clause means, or what follows from it."""
    if game.classes:
        yield "A1 to A3 are about a continuum of types, and do not apply to classes."
        return
    if game.rank_weight != 1:
        yield (
            "Dividing a type's costs by its rank weight changes no choice. So every clause "
            "applies, with the time and money weights divided by the rank weight."
        )
    if game.B is sympy.oo:
        yield "The types have no upper end, so each clause has a limit at infinity for B."
    if game.can_leave:
        yield (
            "The clauses speak only of the choice between queues. Under A2, those who join still "
            "take the queues in the order of price, but any types may leave, and they may mix."
        )
    if not game.free_queue:
        yield "There is no queue 0, so the price gaps are those between the paid queues."
    if why := beyond_the_paper(game):
        yield f"The paper's Theorem 2 does not follow from the clauses here, since {why}."
