"""The public `Proof`, which may be about a game. Without one, no model is imported."""

from typing import TYPE_CHECKING

from symgame.proof.arguments import argument

if TYPE_CHECKING:
    from symgame.model.game import Game


class Proof(argument.Proof):
    """An argument over the reals, with arbitrary functions, derivatives, integrals and sums.

    Statements are text, LaTeX or SymPy conditions. A name that is not declared is a real variable.
    A step that fails raises nothing: it says why, and the proof is then not proved.

    Parameters
    ----------
    title
        What the page is headed, and what another proof calls this one.
    within
        A proof whose setting, hypotheses and conclusions this one starts from.
    about
        A game. Statements may then call its formulas by name, as in `prove`.

    Examples
    --------
    >>> import symgame as sg
    >>> p = Proof("Higher types come later", about=sg.example("three-queues"))
    >>> p.conclude("diff(T(v), v) < 0").status
    'proved'
    """

    def __init__(
        self,
        title: str = "Proof",
        *,
        within: argument.Proof | None = None,
        about: "Game | None" = None,
    ) -> None:
        subject = None
        if about is not None:
            from symgame.theory.game_subject import subject_of

            subject = subject_of(about)
        super().__init__(title, within=within, about=subject)
        self._game: Game | None = about or getattr(within, "_game", None)
