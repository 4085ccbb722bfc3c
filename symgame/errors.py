"""The exceptions that symgame raises."""


class SymgameError(Exception):
    """Base of every error that symgame raises on purpose."""

    def _render_traceback_(self) -> list[str]:
        # IPython shows these lines in place of a traceback through our internals.
        return f"{type(self).__name__}: {self}".splitlines()


class InputError(SymgameError, ValueError):
    """The input is wrong. The message names the cause and the fix; the exit status is 2."""


class NoAnswerError(SymgameError, ArithmeticError):
    """The input is sound but has no answer that can be trusted. The exit status is 1."""
