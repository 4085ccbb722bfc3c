"""Read a model file."""

import os
import tomllib
from decimal import Decimal
from pathlib import Path

from symgame.algebra.names import about
from symgame.model.game import Game


def load(path: str | os.PathLike[str]) -> Game:
    """Read a game from a TOML model file."""
    with about(str(path)):
        keys = tomllib.loads(Path(path).read_text("utf-8"), parse_float=Decimal)
        return Game(**keys.pop("types"), **keys.pop("cost"), **keys)
