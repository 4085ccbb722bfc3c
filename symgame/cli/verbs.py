"""Each verb: from parsed options to a result. The work itself is the Python function's."""

import json
import os
import tomllib
import warnings
from argparse import Namespace
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import symgame as sg
from symgame.errors import InputError
from symgame.notation.display import Block, Displayed, Table, blocks_of
from symgame.paper import catalog

_MOST_SWEEP_VALUES = 1_000_000


@dataclass(frozen=True)
class Outcome:
    """A result, whether it earns exit status 0, and text to print in place of its own."""

    result: Any
    succeeded: bool = True
    text: str | None = None


@dataclass(frozen=True, repr=False)
class _Examples(Displayed):
    files: dict[str, str]

    def to_dict(self) -> dict[str, Any]:
        return {name: {"title": _title(text), "file": text} for name, text in self.files.items()}

    def _blocks(self) -> Iterator[Block]:
        yield Table(("example", "model"), [(k, _title(text)) for k, text in self.files.items()])


@dataclass(frozen=True, repr=False)
class _WithSteps(Displayed):
    forms: Any

    @property
    def game(self) -> Any:
        return self.forms.game

    def to_dict(self) -> Any:
        return self.forms.to_dict()

    def _blocks(self) -> Iterable[Block]:
        return blocks_of(self.forms, steps=True)


def _title(model_file: str) -> str:
    return str(tomllib.loads(model_file)["title"])


def report(options: Namespace) -> Outcome:
    from symgame.reporting.main_job import report as run

    game = _game(options.model)
    result = run(
        game,
        options.out,
        prices=options.prices,
        queues=options.queues,
        digits=options.digits,
        names=options.names,
        width=options.width,
    )
    unpriced = not (game.free_queue or result.game.prices)
    return Outcome(result, result.equilibrium is not None or bool(game.unvalued) or unpriced)


def derive(options: Namespace) -> Outcome:
    forms = sg.derive(None if options.model is None else _game(options.model))
    forms = forms.substitute() if options.substitute else forms
    return Outcome(_WithSteps(forms) if options.steps else forms)


def check(options: Namespace) -> Outcome:
    result = sg.check(_game(options.model), options.prices)
    return Outcome(result, bool(result) or not result.asked)


def solve(options: Namespace) -> Outcome:
    from symgame.model.keys import listed
    from symgame.reporting.type_table import WithTypes, with_some_types

    game = _game(options.model)
    result = sg.solve(game, options.prices, digits=options.digits, certify=options.certify)
    succeeded = bool(result.certificate) or not options.certify
    if options.types is not None:
        if game.classes:
            raise InputError("--types is for a continuum. Leave it out: every class is shown.")
        return Outcome(WithTypes(result, listed(options.types), options.digits), succeeded)
    if result.prices or options.json or options.csv:
        return Outcome(result, succeeded)
    if game.can_pay and options.prices is None:
        warnings.warn("the model has no prices, so this is one queue. See --prices.", stacklevel=1)
    return Outcome(with_some_types(result), succeeded)


def optimize(options: Namespace) -> Outcome:
    game = _game(options.model)
    wanted = {"digits": options.digits, "within": options.within, "objective": options.objective}
    return Outcome(sg.optimize(game, options.queues, **wanted))


def compare(options: Namespace) -> Outcome:
    game = _game(options.model)
    result = sg.compare(game, options.queues, digits=options.digits, within=options.within)
    return Outcome(result, any(row.equilibrium is not None for row in result.rows))


def sweep(options: Namespace) -> Outcome:
    game, values = _game(options.model), _values(options.values)
    return Outcome(sg.sweep(game, options.over, values, prices=options.prices))


def sensitivity(options: Namespace) -> Outcome:
    game = _game(options.model)
    return Outcome(sg.solve(game, options.prices, digits=options.digits).sensitivity(options.over))


def welfare(options: Namespace) -> Outcome:
    return Outcome(sg.welfare(_game(options.model), options.prices, digits=options.digits))


def prove(options: Namespace) -> Outcome:
    if options.claim is not None:
        claim, given = options.claim.strip(), [text.strip() for text in options.given]
        about = None if options.about is None else _game(options.about)
        result = sg.prove(
            claim, given, variables=options.variables, seconds=options.seconds, about=about
        )
        if options.certificate is not None:
            _save(result.certificate, Path(options.certificate))
    elif (
        options.given
        or options.variables
        or {options.seconds, options.certificate, options.about} != {None}
    ):
        raise InputError('Put the claim first, as in: symgame prove "x < 2*x" --given "x > 0"')
    else:
        result = sg.check_paper()
    return Outcome(result, bool(result))


def _save(certificate: dict[str, Any] | None, path: Path) -> None:
    if certificate is None:
        warnings.warn(f"{path} was not written: the claim is undecided", stacklevel=1)
        return
    # One key a line, so that the claim and its hypotheses can be read at the top.
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in certificate.items()]
    try:
        path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Name another file.") from None


def recheck(options: Namespace) -> Outcome:
    result = sg.recheck(options.file)
    return Outcome(result, bool(result))


def reproduce(options: Namespace) -> Outcome:
    return Outcome(sg.reproduce(options.out))


def examples(options: Namespace) -> Outcome:
    names = catalog.names() if options.name is None else (options.name,)
    listing = _Examples({name: catalog.source(name) for name in names})
    return Outcome(listing, text=listing.files.get(options.name))


def _game(model: str) -> Any:
    """A file wins over an example of the same name; a folder, such as a report's, does not."""
    is_a_name = os.path.basename(model) == model and "." not in model
    if is_a_name and (os.path.isdir(model) or not os.path.exists(model)):
        try:
            return sg.example(model)
        except InputError as error:
            is_near = os.path.isfile(f"{model}.toml")
            advice = f"did you mean {model}.toml?" if is_near else f"also, {error}"
            raise InputError(f"there is no model file named {model!r}; {advice}") from None
    return sg.load(model)


def _values(text: str) -> list[Any]:
    from symgame.model.keys import listed
    from symgame.notation.exact import exact

    if ":" not in text:
        return listed(text)
    *ends, count = (part.strip() for part in text.split(":"))
    steps = int(count) - 1 if count.isdecimal() and len(count) < 9 else 0
    if len(ends) != 2 or not 0 < steps < _MOST_SWEEP_VALUES:
        raise InputError(
            f"--values takes FROM:TO:COUNT with a count from 2 to {_MOST_SWEEP_VALUES:,}, "
            "as in 5:120:24, or a list such as 1,2,5."
        )
    start, stop = (exact(end, "--values") for end in ends)
    return [start + (stop - start) * step / steps for step in range(steps + 1)]
