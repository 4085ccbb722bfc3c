"""What a game's formulas need in order to be printed as its author would print them."""

from dataclasses import replace

from symgame.closed_forms.formula import Formula
from symgame.model.game import Game


def with_names(formula: Formula, name: str, game: Game) -> Formula:
    """The formula with its field's name and the game's letters."""
    return replace(formula, name=name, notation=game.notation)
