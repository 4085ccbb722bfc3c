"""Certificates: a claim as text, and its proof as JSON data.

Nothing here is trusted. Whatever a certificate decodes to, the kernel checks against the claim.
"""

import json
import os
import re
from collections.abc import Mapping
from typing import Any, NamedTuple, get_args

import sympy as sp

from symgame.errors import InputError
from symgame.notation.file_text import decode
from symgame.notation.names import about, quoted
from symgame.proof.claim_text import functions_of, read_statement
from symgame.proof.kernel.points import Point
from symgame.proof.kernel.replay import Decision, Judgement
from symgame.proof.kernel.sequents import TRIVIAL, Record, Step
from symgame.proof.problem import Problem, Statement
from symgame.proof.term_table import Broken, TermReader, TermWriter, expect
from symgame.runtime.effort import OutOfSteps, in_steps

FORMAT = 1
MAX_BYTES = 20_000_000
MAX_ITEMS = 500_000
MAX_DEPTH = 200

_MOST_STEPS_TO_READ = 200_000
_KEYS = ("format", "claim", "given", "status", "point", "proof", "records", "terms")
_STEP_KEYS = {"rule", "with", "record", "then"}


class Offer(NamedTuple):
    """What a certificate asks the kernel to accept."""

    problem: Problem
    status: Decision
    proof: Step | None
    point: Point | None
    links: Any = None


def encoded(statement: Statement, judgement: Judgement) -> dict[str, Any]:
    terms, records = TermWriter(), dict[Record, int]()

    def step(proof: Step) -> Any:
        if proof == TRIVIAL:
            return TRIVIAL.rule
        return {
            "rule": proof.rule,
            "with": terms.write(proof.witness),
            "record": records.setdefault(proof.record, len(records)),
            "then": [step(part) for part in proof.below],
        }

    status, proof, point = judgement
    return {
        "format": FORMAT,
        "claim": statement.claim,
        "given": list(statement.given),
        "variables": list(statement.variables),
        "functions": {name: list(declared) for name, declared in statement.functions},
        "status": status,
        "point": point and {x.name: terms.write(point[x]) for x in sorted(point, key=str)},
        "proof": proof and step(proof.step),
        "records": [
            {
                "hypotheses": terms.write(record.hypotheses),
                "inferences": [
                    [name, *map(terms.write, rest)] for name, *rest in record.inferences
                ],
            }
            for record in records
        ],
        "terms": terms.table,
    }


def decoded(source: Any) -> Offer:
    """Read a certificate, or the file that holds one. Raise `InputError` if it is broken."""
    try:
        data = _loaded(source) if isinstance(source, str | os.PathLike) else source
        if not isinstance(data, Mapping):
            raise InputError(
                "expected a certificate, such as prove(...).certificate, or the name of its file, "
                f"not {quoted(data)}. A verdict of unknown has none."
            )
        _check_size(data)
        return in_steps(_MOST_STEPS_TO_READ, lambda: _offer(data))
    except OutOfSteps:
        raise InputError("the certificate's terms take too long to read.") from None
    except Broken as fault:
        raise InputError(f"the certificate is broken: {fault}.") from None


def _loaded(path: str | os.PathLike[str]) -> Any:
    name = quoted(os.fspath(path))
    if isinstance(path, str) and re.match(r'\s*\{\s*"', path):
        raise InputError("recheck takes a file's name, not its text. Pass json.loads(text).")
    try:
        with open(os.path.expanduser(path), "rb") as file:
            content = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {name}: {getattr(error, 'strerror', error)}.") from None
    if len(content) > MAX_BYTES:
        raise InputError(f"{name} is larger than {MAX_BYTES:,} bytes, the limit of a certificate.")
    with about(name):
        text, _ = decode(content)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"{name} is not a certificate, which is JSON: {error}.") from None
    except (ValueError, RecursionError):
        raise Broken("it is nested too deeply, or holds too long a number") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON keeps the last of two claims, where a reader would see the first."""
    expect(len(data := dict(pairs)) == len(pairs), "a key is given twice")
    return data


def _check_size(data: Any) -> None:
    level, items = [data], 0
    for _ in range(MAX_DEPTH):
        parts = [list(v.values()) if isinstance(v, Mapping) else v for v in level]
        parts = [part for part in parts if isinstance(part, list)]
        items += sum(map(len, parts))
        expect(items <= MAX_ITEMS, f"it has more than {MAX_ITEMS:,} items, the limit")
        if not (level := [item for part in parts for item in part]):
            return
    raise Broken(f"it is nested more than {MAX_DEPTH} deep, the limit")


def _offer(data: Mapping[str, Any]) -> Offer:
    for key in _KEYS:
        expect(key in data, f"it has no '{key}'")
    expect(data["format"] == FORMAT, f"its format is {quoted(data['format'])}, and not {FORMAT}")
    expect(data["status"] in get_args(Decision), f"{quoted(data['status'])} is not a status")
    statement = _statement(data)
    problem = read_statement(statement)
    terms = TermReader(_typed(data, "terms", list), functions_of(statement))
    records = [_record(entry, terms) for entry in _typed(data, "records", list)]

    def step(entry: Any) -> Step:
        if entry == TRIVIAL.rule:
            return TRIVIAL
        is_step = isinstance(entry, Mapping) and entry.keys() == _STEP_KEYS
        expect(is_step, "a step needs 'rule', 'with', 'record' and 'then', and nothing else")
        index = _typed(entry, "record", int)
        expect(0 <= index < len(records), "a step names a record that is not there")
        below = tuple(map(step, _typed(entry, "then", list)))
        witness = terms.read(_typed(entry, "with", list))
        return Step(_typed(entry, "rule", str), witness, records[index], below)

    point = None
    if data["point"] is not None:
        values = {name: terms.read(value) for name, value in _typed(data, "point", dict).items()}
        expect(all(isinstance(v, sp.Expr) for v in values.values()), "a value is not a number")
        point = {x: values[x.name] for x in problem.symbols if x.name in values}
    proof = None if data["proof"] is None else step(data["proof"])
    return Offer(problem, data["status"], proof, point, data.get("links"))


def _statement(data: Mapping[str, Any]) -> Statement:
    optional = {"variables": [], "functions": {}, **data}
    functions = _typed(optional, "functions", dict)
    expect(all(isinstance(name, str) for name in functions), "a function's name must be text")
    return Statement(
        _typed(data, "claim", str),
        _texts(data, "given"),
        _texts(optional, "variables"),
        tuple((name, _texts(functions, name)) for name in functions),
    )


def _record(entry: Any, terms: TermReader) -> Record:
    expect(isinstance(entry, Mapping), "a record needs 'hypotheses' and 'inferences'")
    inferences = _typed(entry, "inferences", list)
    is_named = all(isinstance(i, list) and i and isinstance(i[0], str) for i in inferences)
    expect(is_named, "an inference is a list that starts with its name")
    return Record(
        terms.read(_typed(entry, "hypotheses", list)),
        tuple((name, *terms.read(rest)) for name, *rest in inferences),
    )


def _typed(data: Mapping[str, Any], key: str, kind: type) -> Any:
    words = {str: "text", list: "a list", dict: "an object", int: "a whole number"}
    expect(isinstance(data.get(key), kind), f"{quoted(key)} must be {words[kind]}")
    return data[key]


def _texts(data: Mapping[str, Any], key: str) -> tuple[str, ...]:
    texts = _typed(data, key, list)
    expect(all(isinstance(text, str) for text in texts), f"{quoted(key)} must be a list of texts")
    return tuple(texts)
