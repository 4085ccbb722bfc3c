"""Arguments in, results out."""

from symgame.cli.run import main

__all__ = ["main"]
