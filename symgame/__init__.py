"""Derive, prove and evaluate the equilibria of strategic-arrival games.

The names in ``__all__`` are the public interface. Each is imported on first use, so that
``symgame --help`` does not wait for SymPy.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "SymgameError": "errors",
    "InputError": "errors",
    "NoAnswerError": "errors",
    "Formula": "algebra.formula",
    "Verdict": "proof.verdict",
    "prove": "proof.engine",
    "Proof": "proof.argument",
    "Game": "model.game",
    "load": "model.file",
    "derive": "theory.forms",
    "one_queue": "numerics.one_queue",
    "check": "numerics.assumptions",
    "Equilibrium": "numerics.equilibrium",
    "solve": "numerics.solver",
    "optimize": "numerics.pricing",
    "compare": "numerics.queue_counts",
    "sweep": "numerics.sweeps",
    "welfare": "numerics.mean_costs",
    "example": "paper.catalog",
    "check_paper": "paper.proofs.collection",
    "reproduce": "paper.reproduction",
}
_MODULES = {"plot": "report.figures", "report": "report"}

__all__ = [*_HOMES, *_MODULES]


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"symgame.{_MODULES[name]}")
    if name not in _HOMES:
        raise AttributeError(f"module 'symgame' has no attribute {name!r}")
    return getattr(import_module(f"symgame.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
