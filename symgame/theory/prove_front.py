"""The public `prove`, whose claim may be about a game. Without one, no model is imported."""

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

from symgame.proof import engine
from symgame.proof.verdict import Verdict

if TYPE_CHECKING:
    from symgame.model.game import Game


def prove(
    claim: Any,
    given: Iterable[Any] | Any = (),
    *,
    variables: Iterable[str] | str = (),
    about: "Game | None" = None,
    seconds: float | None = None,
) -> Verdict:
    """Decide an equality or inequality over the real numbers.

    Parameters
    ----------
    claim
        A relation, a chain such as ``0 < x <= 1``, or several joined by ``and``, ``or`` and
        ``not``; as text, in LaTeX or in SymPy. Every name but ``e`` and ``pi`` stands for any real
        number. A chain in LaTeX is decided link by link.
    given
        The hypotheses, in the same forms: one, or a list. What SymPy symbols declare about
        themselves (``positive=True``, ``integer=True``) counts among them.
    variables
        Names that are variables and not constants, such as ``"pi"`` or ``"e, pi"``.
    about
        A game. The claim may then call its formulas by their field names or the paper's letters,
        and G, n, m, w, V, g and h. The hypotheses under which they hold are supplied.
    seconds
        How long to try, by the clock. By default the search takes a fixed number of steps, about
        ten seconds' worth, so that the verdict does not depend on how busy the machine is.

    Returns
    -------
    Verdict
        ``proved``, with the argument, if the claim has a real value and is true wherever the
        hypotheses hold. ``refuted``, with an exact counterexample, if it has a value and is
        false at such a point. ``contradictory`` if there is no such point. Otherwise
        ``unknown``, with what remains open; that includes a claim that lacks a value somewhere.

    Examples
    --------
    >>> prove("log(B/v) <= B/v - 1", given=["0 < v", "v < B"]).status
    'proved'
    >>> prove("exp(x) > 1 + x").counterexample
    {'x': 0}
    >>> prove("x/x == 1").evidence["no value at"]
    'x = 0'
    >>> import symgame as sg
    >>> prove("y(v) <= epsilon/N", about=sg.example("three-queues")).status
    'proved'
    """
    decide = partial(engine.prove, variables=variables, seconds=seconds)
    if about is None:
        return decide(claim, given)
    from symgame.theory.game_claims import prove_about

    return prove_about(about, claim, given, decide)
