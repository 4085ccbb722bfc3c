"""Certificates replay, say what they prove, and survive no tampering that matters."""

import copy
import json
import os
import pickle
import random
import subprocess
import sys
from functools import cache
from itertools import count
from types import SimpleNamespace

import pytest
import sympy as sp

from symgame import InputError, prove, recheck
from symgame.cli.run import main
from symgame.notation.inverse import Inverse
from symgame.proof.kernel.oracles import z3_runner
from symgame.proof.kernel.oracles.z3_runner import Runner
from symgame.proof.tactics.search import Search
from tests.tex import compile_body, needs_tex

x, y, t = sp.symbols("x y t", real=True)

# A claim, its hypotheses, a false claim close to it, and hypotheses too weak for it.
CLAIMS = [
    ("log(B/v) <= B/v - 1", ("0 < v", "v < B"), "log(B/v) <= B/v - 2", ("v < B",)),
    ("(1 + x)**r >= 1 + r*x", ("x > -1", "r >= 1"), "(1 + x)**r > 1 + r*x", ("x > -1", "r > 0")),
    ("x**x >= exp(-1/e)", ("x > 0",), "x**x > exp(-1/e)", ("x >= 0",)),
    ("a*b + b*c + c*a <= 1/3", ("a + b + c == 1",), "a*b + b*c + c*a < 1/3", ()),
    ("abs(exp(x) - 1 - x) <= x**2", ("abs(x) <= 1",), "abs(exp(x) - 1) <= x**2", ("abs(x) <= 2",)),
    (
        "exp(x*y) > log(2 + x + y) - 0.1",
        ("0 <= x <= 1", "0 <= y <= 1"),
        "exp(x*y) > log(2 + x + y)",
        ("0 <= x <= 1",),
    ),
    ("x**0.6666666666666666 < x", ("x > 1",), "x**0.6666666666666666 > x", ("x > 0",)),
]


@cache
def text_of(claim, given):
    return json.dumps(prove(claim, given).certificate)


def certificate(claim="log(x) <= x - 1", given=("x > 0",)):
    return json.loads(text_of(claim, given))


def steps(proof):
    if isinstance(proof, dict):
        yield proof
        for part in proof["then"]:
            yield from steps(part)


@pytest.mark.parametrize(("claim", "given", "false", "weaker"), CLAIMS)
def test_a_certificate_proves_its_own_claim_only(monkeypatch, claim, given, false, weaker):
    data = certificate(claim, given)
    monkeypatch.delattr(Search, "show")
    assert (data["claim"], data["given"]) == (claim, list(given))
    assert recheck(data).status == "proved"
    assert recheck(data).certificate == data
    for change in ({"claim": false}, {"given": list(weaker)}, {"status": "refuted"}):
        verdict = recheck({**data, **change})
        assert verdict.status == "unknown" and "kernel refuses" in verdict.reason
    assert recheck({**data, "status": "contradictory", "point": None}).status == "unknown"


@pytest.mark.parametrize(("claim", "given"), [row[:2] for row in CLAIMS[:2]])
def test_no_branch_can_be_removed_or_left_open(claim, given):
    data = certificate(claim, given)
    for step in steps(data["proof"]):
        whole = step["then"]
        for k in (k for k, part in enumerate(whole) if part != "trivial"):
            for stand_in in ([], ["trivial"]):
                step["then"] = [*whole[:k], *stand_in, *whole[k + 1 :]]
                assert recheck(data).status == "unknown"
        step["then"] = whole
    assert recheck(data)


def test_no_cut_piece_or_run_of_cells_can_be_removed():
    data = certificate()
    (cover,) = (step for step in steps(data["proof"]) if step["rule"] == "cover")
    name, cuts, (*others, last) = cover["with"]
    assert cuts == ["0", "1"] and len(last) > 2
    for witness in (
        [cuts[:1], others],
        [cuts, others],
        [cuts, [*others, []]],
        [cuts, [*others, last[1:]]],
        [cuts, [*others, last[:-1]]],
        [cuts, [*others, [last[0], last[-1]]]],
    ):
        cover["with"] = [name, *witness]
        assert recheck(data).status == "unknown"


def test_counterexamples_and_contradictions_have_certificates():
    data = certificate("log(x) < x/e")
    assert recheck(data).counterexample == {"x": sp.E}
    assert recheck({**data, "point": {"x": "2"}}).status == "unknown"
    root = certificate("x**5 - x != 1", ())
    assert recheck(root).counterexample == prove("x**5 - x != 1").counterexample
    data = certificate("x > 0", ("exp(x) < 1 + x",))
    assert recheck(data).status == "contradictory"
    assert recheck({**data, "given": ["exp(x) <= 1 + x"]}).status == "unknown"
    assert prove("x/x == 1").certificate is None


p, n = sp.Symbol("p", positive=True), sp.Symbol("n", integer=True)
f, odd = sp.Function("f", positive=True), sp.Symbol("v_{l+1}", positive=True)


@pytest.mark.parametrize(
    ("claim", "given"),
    [
        (sp.log(p) <= p - 1, []),
        (n**2 >= n, []),
        (sp.log(odd) < odd + sp.Symbol("pi") ** 2 * sp.pi, []),
        (1 / (p + 1) / 2 + 1 / p / y > 0, [y > 0]),
        (f(x) + y > 1, [y > 1]),
        (f(x).diff(x) > 0, [f(x).diff(x) > 1]),
        (sp.Function("gamma")(x) > 0, [sp.Function("gamma")(x) > 1]),
        (sp.Integral(sp.exp(-(t**2)), (t, 0, x)) < 1, ["0 < x < 2"]),
        (Inverse(sp.Lambda(t, t + sp.exp(t)), 2, 0, 1) < 1, []),
        (sp.Piecewise((x**2, x < 1), (1 + 2 * sp.log(x), True)) >= 0, []),
        (sp.Implies(x > y, sp.exp(x) > sp.exp(y)), []),
    ],
    ids=str,
)
def test_a_claim_from_sympy_is_stated_as_text(claim, given):
    verdict = pickle.loads(pickle.dumps(prove(claim, given)))
    assert verdict and recheck(json.loads(json.dumps(verdict.certificate)))


def test_what_a_symbol_or_function_declares_is_in_sight():
    data = prove(f(x) + n**2 + p > n).certificate
    assert data["given"] == ["n == floor(n)", "p > 0"] and "positive" in data["functions"]["f"]
    assert recheck(data).to_dict()["claim"].endswith("p > 0 and f(x) > 0")
    assert not recheck({**data, "functions": {"f": []}})


def test_the_same_claim_gives_the_same_certificate():
    claims = [row[:2] for row in CLAIMS[:5]]
    script = f"for c in {claims[::-1]}: print(json.dumps(symgame.prove(*c).certificate))"
    command = [sys.executable, "-c", f"import json, symgame\n{script}"]
    output = subprocess.check_output(command, env={**os.environ, "PYTHONHASHSEED": "7"}, text=True)
    assert output.splitlines()[::-1] == [text_of(*claim) for claim in claims]


def nested(depth):
    return [nested(depth - 1)] if depth else []


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format": 2}, "format"),
        ({"claim": 3}, "'claim' must be text"),
        ({"claim": "__import__('os').getcwd() > 0"}, "__import__"),
        ({"given": "x > 0"}, "'given' must be a list"),
        ({"status": "true"}, "not a status"),
        ({"functions": {"f": ["blue"]}}, "cannot be"),
        ({"functions": {"log": ["zero"]}}, "cannot declare"),
        ({"functions": {1: []}}, "must be text"),
        ({"claim": "Lambda(x, x) > 0"}, "expected numbers"),
        ({"proof": {"rule": "both"}}, "a step needs"),
        ({"proof": nested(300)}, "nested more than"),
        ({"records": []}, "record that is not there"),
        ({"records": [0] * 600_000}, "items"),
        ({"terms": [["sympify", "x"]]}, "not an operation"),
        ({"terms": [["log", "#0"]]}, "earlier row"),
        ({"terms": [["log", 0.5]]}, "not a term"),
        ({"terms": [["Pow", "7", "999"], ["Pow", "#0", "999"]]}, "usable size"),
        ({"terms": [["sin", "x"], *(["Tuple", f"#{k}", f"#{k}"] for k in range(40))]}, "parts"),
        ({"terms": [["Tuple"], *(["Tuple", f"#{k}"] for k in range(200))]}, "deep"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_certificate_is_named(change, words):
    with pytest.raises(InputError, match=words):
        recheck({**certificate(), **change})


def places(data):
    for key in data if isinstance(data, dict) else range(len(data)):
        yield data, key
        if isinstance(data[key], dict | list):
            yield from places(data[key])


def test_no_damage_proves_a_false_claim_or_escapes_as_another_error():
    chance, refused = random.Random(0), 0
    for _ in range(150):
        claim, given, false, _ = chance.choice(CLAIMS[:5])
        data = certificate(claim, given)
        data["claim"] = chance.choice([claim, false])
        parts = list(places({key: data[key] for key in ("proof", "records", "terms")}))[1:]
        (holder, key), (other, source) = chance.sample(parts, 2)
        holder[key] = copy.deepcopy(chance.choice([other[source], other[source], None, "0", -1]))
        try:
            verdict = recheck(data)
        except InputError:
            continue
        assert data["claim"] == claim or not verdict
        refused += not verdict
    assert refused > 40


def test_the_command_line_writes_and_rechecks(tmp_path, capsys):
    path = tmp_path / "proof.json"
    assert main(["prove", "log(x) < x", "--given", "x > 0", "--certificate", str(path)]) == 0
    printed = capsys.readouterr().out
    assert main(["recheck", str(path)]) == 0
    assert capsys.readouterr().out == printed
    path.write_text(path.read_text().replace("log(x) < x", "log(x) < x - 2"))
    assert main(["recheck", str(path)]) == 1
    path.write_text(path.read_text()[:-20])
    assert main(["recheck", str(path)]) == main(["recheck", str(tmp_path / "none")]) == 2
    assert main(["prove", "x/x == 1", "--certificate", str(tmp_path / "none")]) == 1
    errors = capsys.readouterr().err
    assert "is not a certificate" in errors and "cannot read" in errors and "not written" in errors


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1253"])
def test_a_file_is_read_however_it_was_saved(tmp_path, encoding):
    text = json.dumps(certificate("ε < ε + 1", ()), ensure_ascii=False, indent=1)
    (path := tmp_path / "proof.json").write_text(text, encoding=encoding, newline="\r\n")
    assert recheck(path).certificate["claim"] == "ε < ε + 1"
    with pytest.raises(InputError, match="not its text"):
        recheck(text)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "line 1 column 1"),
        (bytes(range(256)), "not a text file"),
        (b"[" * 100_000, "too deeply"),
        (b'{"claim": "1 > 2", "claim": "1 < 2"}', "given twice"),
    ],
    ids=["empty", "binary", "deep", "two claims"],
)
def test_a_broken_file_is_named(tmp_path, content, words):
    (path := tmp_path / "proof.json").write_bytes(content)
    with pytest.raises(InputError, match=words):
        recheck(path)


def test_a_replay_that_the_clock_cuts_short_says_so(monkeypatch):
    data = certificate(*CLAIMS[3][:2])
    monkeypatch.setattr(Runner, "_check_aside", lambda self: "unknown")
    assert "does not decide it in the steps allowed" in recheck(data).reason
    monkeypatch.setattr(z3_runner, "time", SimpleNamespace(monotonic=count(step=1000).__next__))
    verdict = recheck(data)
    assert verdict.status == "unknown" and verdict.reason.startswith("The check was cut short")


@pytest.mark.parametrize(
    ("claim", "given"),
    [CLAIMS[0][:2], ("x**5 - x != 1", ()), ("x > 0", ("x**2 < 0",)), ("x/x == 1", ())],
)
def test_every_kind_of_verdict_pickles(claim, given):
    verdict = prove(claim, given)
    for original in [verdict, *([recheck(verdict.certificate)] if verdict.certificate else [])]:
        copied = pickle.loads(pickle.dumps(original))
        assert copied == original and copied.to_dict() == original.to_dict()
        assert copied.certificate == verdict.certificate


def test_the_argument_is_nested_in_every_view():
    verdict = prove("abs(sin(x)) <= x", "x >= 0")
    depths = [len(line) - len(line.lstrip()) for line in verdict.argument]
    assert depths[0] == 0 and set(depths) == {0, 2, 4}
    assert "\n    - Consider sin(x) <= x as x varies." in repr(verdict)
    assert "\n    - Consider $\\sin" in verdict._repr_markdown_()
    assert verdict.latex().count("\\begin{itemize}") == verdict.latex().count("\\end{itemize}") > 3


@needs_tex
def test_a_deep_argument_compiles(tmp_path):
    verdict = prove("a**p + b**p <= (a + b)**p", ["a >= 0", "b >= 0", "p >= 1"])
    assert max(len(line) - len(line.lstrip()) for line in verdict.argument) > 8
    compile_body(tmp_path, verdict.latex(), r"\sloppy")
