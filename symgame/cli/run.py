"""Run a verb, print its result, and turn every failure into a message and an exit status."""

import gc
import io
import json
import os
import re
import sys
import warnings
from collections.abc import Sequence

from symgame.cli.arguments import as_typed, build_parser
from symgame.errors import InputError, SymgameError
from symgame.notation.display import blocks_of
from symgame.notation.views.terminal import printable_lines, to_text


def main(argv: Sequence[str] | None = None) -> int:
    """The ``symgame`` command. Returns its exit status."""
    # The checkers make millions of small objects, and few of them are garbage in cycles.
    gc.set_threshold(100_000)
    words = as_typed(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A legacy code page must not turn a Greek letter into a crash.
            stream.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
            return _run(words)
    except InputError as error:
        _say(f"error: {error}")
        return 2
    except SymgameError as error:
        _say(f"no answer: {error}")
        if "--json" in words:
            print(json.dumps({"status": "no answer", "reason": str(error)}, indent=2))
        return 1
    except KeyboardInterrupt:
        _say("interrupted")
        return 130
    except BrokenPipeError:
        # The reader has gone, as `head` does; keep Python's last flush from complaining.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except Exception as error:
        if os.environ.get("SYMGAME_DEBUG"):
            raise
        _say(
            f"no answer: this is a fault in symgame ({type(error).__name__}: {error}). "
            "Run again with SYMGAME_DEBUG=1 for the details to report."
        )
        return 1


def _run(words: list[str]) -> int:
    parser = build_parser()
    options = parser.parse_args(words)
    if options.verb is None:
        parser.print_help(sys.stderr)
        return 2
    from symgame.cli import verbs

    is_latex = getattr(options, "latex", False)
    if options.verb != "examples":
        if (options.names or options.width) and not (is_latex or getattr(options, "out", None)):
            raise InputError("--names and --width are about LaTeX. Add --latex.")
        options.names = _letters(options.names or [])
    outcome = getattr(verbs, options.verb)(options)
    if options.json:
        text = json.dumps(outcome.result.to_dict(), indent=2)
    elif getattr(options, "csv", False):
        text = outcome.result.to_csv()
    elif is_latex:
        # Tables have few digits unless more are asked for.
        digits = options.digits if any(word.startswith("--dig") for word in words) else None
        text = outcome.result.latex(options.names, options.width, digits=digits)
    else:
        text = outcome.text or to_text(blocks_of(outcome.result), fit_terminal=True)
    print(text.rstrip("\n"), flush=True)
    return 0 if outcome.succeeded else 1


def _letters(pairs: Sequence[str]) -> dict[str, str]:
    """A comma also parts two pairs, so that the list can be one word."""
    pairs = [pair for word in pairs for pair in re.split(r",\s*(?=\w+=)", word)]
    for pair in pairs:
        if "=" not in pair:
            raise InputError(f"--names takes NAME=LATEX, as in v='\\theta', not {pair!r}.")
    return dict(pair.split("=", 1) for pair in pairs)


def _say(message: str) -> None:
    print(f"symgame: {printable_lines(message)}", file=sys.stderr)
