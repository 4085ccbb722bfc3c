"""Derive, prove and evaluate the equilibria of strategic-arrival games.

The names in ``__all__`` are the public interface. Each is imported on first use, so that
``symgame --help`` does not wait for SymPy.
"""

from importlib import import_module
from typing import Any

__version__ = "0.2.0"

_HOMES = {
    "SymgameError": "errors",
    "InputError": "errors",
    "NoAnswerError": "errors",
    "Formula": "closed_forms.formula",
    "Verdict": "proof.verdict",
    "prove": "theory.prove_front",
    "recheck": "proof.engine",
    "Proof": "theory.proof_front",
    "Game": "model.game",
    "load": "model.model_file",
    "derive": "theory.forms",
    "one_queue": "analysis.one_queue",
    "check": "assumptions.check",
    "Equilibrium": "analysis.equilibrium",
    "solve": "analysis.solve",
    "optimize": "pricing.optimize",
    "compare": "pricing.queue_counts",
    "simulate": "pricing.market",
    "learn": "pricing.learning",
    "sweep": "analysis.sweeps",
    "welfare": "analysis.welfare",
    "report": "reporting.main_job",
    "example": "paper.catalog",
    "check_paper": "paper.proofs.collection",
    "reproduce": "paper.reproduction",
}
_MODULES = {"plot": "reporting.figures"}

__all__ = [*_HOMES, *_MODULES]


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"symgame.{_MODULES[name]}")
    if name not in _HOMES:
        raise AttributeError(f"module 'symgame' has no attribute {name!r}")
    return getattr(import_module(f"symgame.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
