"""The child process that runs SymPy's open-ended calls."""

import _thread
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
import sympy as sp

from symgame.runtime import worker
from symgame.runtime.effort import OutOfSteps, OutOfTime, in_seconds, remembered
from symgame.runtime.worker import attempt, isolated

x = sp.Symbol("x")


def run(tmp_path, script):
    (path := tmp_path / "script.py").write_text(script)
    done = subprocess.run([sys.executable, path], capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def works():
    return isolated(sp.integrate, x) == x**2 / 2


def test_threads_get_their_own_answers():
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda k: isolated(sp.integrate, x**k), range(1, 9)))
    assert found == [x ** (k + 1) / (k + 1) for k in range(1, 9)]


def test_errors_come_back():
    with pytest.raises(sp.PolynomialError):
        isolated(sp.Poly, sp.sin(x) + x, x)
    assert attempt(sp.Poly, sp.sin(x) + x, x) is None


def test_too_many_calls():
    with pytest.raises(OutOfSteps):
        isolated(sp.integrate, sp.sin(x) * x, calls=100)
    assert works()


def test_a_crash_is_survived_and_not_remembered():
    jobs = [(os._exit, 1), (sp.integrate, x)]

    @remembered(4)
    def search():
        try:
            return isolated(*jobs.pop(0))
        except OutOfTime:
            return None

    assert [search(), search(), search()] == [None, x**2 / 2, x**2 / 2]


def test_the_cap_on_memory(monkeypatch):
    assert works()
    monkeypatch.setattr(worker, "MOST_BYTES", 2**28)
    hoard = "import time; held = b'x' * 2**28; time.sleep(600)"
    with pytest.raises(OutOfTime, match="memory"):
        isolated(exec, hoard, {})
    assert works()


def test_the_cap_on_one_long_operation(monkeypatch):
    assert works()
    with monkeypatch.context() as patch, pytest.raises(OutOfTime, match="time"):
        patch.setattr(worker, "_START_SECONDS", 0.3)
        isolated(pow, 3, 10**9, calls=100)
    assert works()


def test_a_deadline_and_ctrl_c_leave_it_usable():
    with pytest.raises(OutOfTime):
        in_seconds(0.05, lambda: isolated(time.sleep, 600))
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.2, _thread.interrupt_main).start()
        isolated(time.sleep, 600)
    assert works()


def test_a_script_with_no_guard_runs_once_and_its_child_dies_with_it(tmp_path):
    script = """
import os, threading, time
from symgame.runtime.worker import isolated
print(isolated(os.getpid), flush=True)
threading.Timer(0.2, os._exit, [0]).start()
isolated(time.sleep, 600)
"""
    (child,) = run(tmp_path, script)
    for _ in range(600):
        try:
            if psutil.Process(int(child)).status() == psutil.STATUS_ZOMBIE:
                return
        except psutil.NoSuchProcess:
            return
        time.sleep(0.05)
    pytest.fail("the child outlived its parent")


def test_the_examples_leave_sympy_as_it_was_and_never_start_the_child(tmp_path):
    script = """
import pathlib, sys, types
import mpmath, sympy

def code():
    modules = [module for name, module in list(sys.modules.items()) if name.startswith("sympy")]
    classes = {id(v): v for m in modules for v in vars(m).values() if isinstance(v, type)}
    return {
        (owner, name): part
        for owner in (*modules, *classes.values())
        for name, part in vars(owner).items()
        if isinstance(part, types.FunctionType) and "mpmath" not in str(part.__module__)
    }

before = code()
import symgame as sg
from symgame.runtime import worker

models = sorted((pathlib.Path(sg.__file__).parent / "paper" / "models").glob("*.toml"))
for path in models:
    game = sg.example(path.stem)
    sg.derive(game).to_dict()
    if game.prices:
        sg.check(game), sg.solve(game)
sg.optimize(sg.example("two-queues"), 2)
after = code()
print(len(models) > 5, sum(after[key] is not part for key, part in before.items()))
print(len(worker._workers), mpmath.mp.prec)
"""
    assert run(tmp_path, script) == ["True", "0", "0", "53"]
