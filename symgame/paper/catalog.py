"""The built-in examples. Listing them does not import SymPy."""

from pathlib import Path
from typing import TYPE_CHECKING

from symgame.errors import InputError
from symgame.notation.names import quoted, suggestion

if TYPE_CHECKING:
    from symgame.model.game import Game

_MODELS = Path(__file__).parent / "models"


def names() -> tuple[str, ...]:
    """The names of the built-in examples, in alphabetical order."""
    return tuple(sorted(path.stem for path in _MODELS.glob("*.toml")))


def example(name: str) -> "Game":
    """A built-in game: one of the paper's examples, an auction, or a game beyond the paper.

    The names are ``three-queues``, ``two-queues``, ``linear-money``, ``one-queue``,
    ``uniform-0-20``, ``uniform-0-150``, ``uniform-20-150``, ``all-pay-auction``,
    ``war-of-attrition``, ``balking``, ``business-leisure`` and ``concert-queue``.

    >>> example("three-queues").prices
    (35/4, 229/20)
    """
    from symgame.model.model_file import load

    return load(_path(name))


def source(name: str) -> str:
    """The model file of a built-in example, to start one's own from."""
    return _path(name).read_text("utf-8")


def _path(name: str) -> Path:
    wanted = name.strip().lower().replace("_", "-") if isinstance(name, str) else ""
    if wanted not in names():
        raise InputError(
            f"there is no example named {quoted(name)}.{suggestion(wanted, names())} The examples "
            f"are {', '.join(names())}."
        )
    return _MODELS / f"{wanted}.toml"
