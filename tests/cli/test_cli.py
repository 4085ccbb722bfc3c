import csv
import io
import json
import math
import signal
import subprocess
import sys
from decimal import Decimal

import pytest

import symgame as sg
from symgame.cli import main
from tests.known import CASES, EXPECTED


@pytest.fixture
def run(capsys):
    def run(*words):
        status = main([str(word) for word in words])
        return (status, *capsys.readouterr())

    return run


PRECISE = [case for case in EXPECTED if "thresholds" in case["expected"]]


@pytest.mark.parametrize("case", PRECISE, ids=lambda c: "-".join([c["model"], *c["arguments"]]))
def test_known_answers_to_36_digits(case, run):
    verb, *options = case["arguments"]
    status, out, _ = run(verb, CASES / case["model"], *options, "--digits", 40, "--json")
    found = json.loads(out)
    assert (status, found["interval"]) == (0, True)
    for key, wanted in case["expected"].items():
        pairs = zip(found[key], wanted, strict=True) if key[-1] == "s" else [(found[key], wanted)]
        for ours, theirs in pairs:
            assert abs(Decimal(ours) - Decimal(theirs)) <= Decimal("1e-36") * Decimal(theirs)


def test_the_main_job_prints_formulas_verdicts_and_the_equilibrium(run):
    status, out, _ = run("report", "three-queues")
    assert status == 0
    assert "y(v) = epsilon*log(B/v)/(N*(B/v - 1))" in out
    assert "A1.integrable, refuted" in out
    assert "15.02453249670920279524747851068274612617" in out


@pytest.mark.parametrize(
    ("words", "key"),
    [
        ("report two-queues", "equilibrium"),
        ("derive three-queues --substitute", "y"),
        ("derive", "u"),
        ("check two-queues", "assumptions"),
        ("solve all-pay-auction", "shares"),
        ("solve two-queues --certify", "certificate"),
        ("compare uniform-0-20 --queues 3", "rows"),
        ("sweep two-queues --over P1 --values 5:120:4", "rows"),
        ("prove x**2>=0", "status"),
        ("examples", "three-queues"),
    ],
)
def test_json(words, key, run):
    status, out, _ = run(*words.split(), "--json")
    assert status == 0
    assert json.loads(out)[key]


@pytest.mark.parametrize(
    "words",
    [
        "solve three-queues",
        "compare uniform-0-20 --queues 3",
        "sweep three-queues --over δ --values 0.01,0.05",
        "sensitivity three-queues",
        "welfare three-queues",
    ],
)
def test_csv_is_a_rectangle(words, run):
    status, out, _ = run(*words.split(), "--csv")
    rows = list(csv.reader(io.StringIO(out)))
    assert status == 0
    assert len(rows) > 2 and len(set(map(len, rows))) == 1


@pytest.mark.parametrize(
    ("words", "status"),
    [
        (["check", "three-queues"], 1),
        (["prove", "exp(x) > 1 + x"], 1),
        (["prove", "pi*(1 - pi) > 0", "--given", "0 < pi < 1", "--variables", "pi"], 0),
        (["prove", "-x<=0", "--given", "x>0"], 0),
        (["prove", "x > 0", "--given", "x > y", "y > 0"], 0),
        (["prove", "x > 0", "--given", "x > y", "--given", "y > 0"], 0),
        (["solve", "three-queues", "--prices", "0,", "8.75,", "11.45"], 0),
    ],
)
def test_exit_status(words, status, run):
    assert run(*words)[0] == status


@pytest.mark.parametrize(
    ("words", "hint"),
    [
        ("sovle three-queues", "Did you mean solve"),
        ("solve three-queue", "three-queues"),
        ("solve missing.toml", "missing.toml"),
        ("solve three-queues --prices 9,8", "above the one before"),
        ("solve three-queues --prices -1,8", "above the one before"),
        ("solve three-queues --digits many", "whole number"),
        ("solve three-queues --digits 99999999", "digits"),
        ("optimize three-queues", "--queues"),
        ("sweep two-queues --over P1 --values 1:2", "FROM:TO:COUNT"),
        ("prove --given x>0 x>=0", "claim first"),
        ("prove x>", "x>"),
    ],
)
def test_bad_input_exits_2_with_the_cause(words, hint, run):
    status, out, err = run(*words.split())
    assert (status, out) == (2, "")
    assert hint in err


def test_chosen_types_get_their_queue_and_arrival_time(run):
    out = run("solve", "three-queues", "--types", "14,19", "--digits", 15, "--json")[1]
    free, top = json.loads(out)["types"]
    assert (free["queue"], top["queue"]) == (0, 2)
    assert float(top["arrival_time"]) == pytest.approx(math.log(20 / 19) / 2, rel=1e-14)


def test_no_answer_is_still_json(run, tmp_path):
    model = tmp_path / "model.toml"
    model.write_text(run("examples", "two-queues")[1].replace("delta = 0.01", "delta = 0"))
    status, out, err = run("optimize", model, "--queues", 2, "--json")
    assert (status, json.loads(out)["status"]) == (1, "no answer")
    assert "no maximum" in err


def test_a_folder_does_not_shadow_an_example(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "two-queues").mkdir()
    assert run("solve", "two-queues")[0] == 0


def test_help_and_version_import_no_sympy():
    command = [sys.executable, "-X", "importtime", "-m", "symgame"]
    for flag, shown in (("--help", "optimize"), ("--version", sg.__version__)):
        done = subprocess.run([*command, flag], capture_output=True, text=True, check=True)
        assert shown in done.stdout
        assert "sympy" not in done.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_stops_without_a_traceback():
    words = ["compare", "uniform-0-150", "--queues", "30", "--digits", "1000"]
    with subprocess.Popen(
        [sys.executable, "-m", "symgame", *words],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert "..." in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
        assert process.wait() == 130
