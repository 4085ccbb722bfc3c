"""Input past the limits is refused, in a process whose memory and processor time are capped."""

import json
import subprocess
import sys

import pytest

from symgame.notation.parsing import parse

CAPPED = """
import json, resource, sys
resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
resource.setrlimit(resource.RLIMIT_CPU, (40, 40))
import symgame as sg
for path in sys.argv[1:]:
    try:
        sg.load(path)
        print(json.dumps("accepted"))
    except sg.InputError as error:
        print(json.dumps(str(error)))
"""

FORMULAS = [
    "9**9**9**9",
    "9^9^9^v",
    "(9*v)^(10^9)",
    "2^(v + 10^10)",
    "((v + 9)^9999 + 1)^9999",
    "(10^3999)^9999",
    "1e999999999",
    "1e-99999999999999999999999",
    "9" * 5000,
    "factorial(10^9)",
    "((9!)!)!",
    "gamma(10^9 + 1/2)",
    "binomial(10^9, 10^8)",
    "uppergamma(10^8, v)",
    "exp(10^10*log(9))",
    "exp(v*(10^10*log(9) + log(2)))",
    "e^e^e^e^e^e",
    "exp(exp(exp(exp(v))))",
    "sin(exp(10^9))",
    "floor(10^9*v)",
    "(" * 2000 + "v" + ")" * 2000,
    "v" + "^v" * 2000,
    "not " * 2000 + "v",
    "v + " * 5000 + "v",
    "*".join(["10^3999"] * 1000),
]


def model(time_weight="v", parameters="", types=""):
    return (
        f"customers = 10\n[types]\nsupport = [1, 20]\n{types}\n"
        f'[cost]\ntime_weight = "{time_weight}"\n[parameters]\n{parameters}\n'
    )


def chain(step):
    return "a0 = 9\n" + "\n".join(f'a{i + 1} = "{step.replace("#", f"a{i}")}"' for i in range(150))


FILES = [
    *map(model, FORMULAS),
    model("v*a^a^a^a", "a = 9"),
    model("v*gamma(a)", "a = 1e9"),
    model("v", chain("#^#")),
    model("v", chain("#*# + 1")),
    model("v", chain("sin(#) + cos(#)")),
    model("v", "a = 1e999999999"),
    model("v", "a = " + "9" * 5000),
    model("v", "a = " + "[" * 50_000),
    model("v", "a" + ".a" * 200_000 + " = 1"),
    model("v", "\n".join(f"a{i} = 1" for i in range(5000))),
    model("v", "#" * 2_000_000),
    model(types='distribution = "power(10^10)"'),
    model(types='distribution = "beta(a, a, A, B)"', parameters="a = 1e12"),
]


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are set with Linux's rlimits")
def test_each_is_refused_under_caps_on_memory_and_time(tmp_path):
    paths = [tmp_path / f"{index}.toml" for index in range(len(FILES))]
    for path, content in zip(paths, FILES, strict=True):
        path.write_text(content)
    run = subprocess.run([sys.executable, "-c", CAPPED, *paths], capture_output=True, text=True)
    messages = [json.loads(line) for line in run.stdout.splitlines()]
    assert run.returncode == 0, (FILES[min(len(messages), len(FILES) - 1)][:200], run.stderr)
    for content, message in zip(FILES, messages, strict=True):
        assert any(words in message for words in ("limit", "at most", "range")), content[:200]
        assert "seconds" not in message, content[:200]
        assert len(message) < 600


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("exp(-10^12*(1/pi - 1/3)^2) + 1", 1),
        ("1.001^1000", 1.001**1000),
        ("1e300/100!", 1e300 / 9.332621544394415e157),
        ("(" * 35 + "2" + " + 1)" * 35, 37),
        (" + ".join(["1"] * 2000), 2000),
    ],
)
def test_large_but_real_formulas_are_read(typed, value):
    assert float(parse(typed)) == pytest.approx(value, rel=1e-12)


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are set with Linux's rlimits")
def test_long_decimal_exponents_do_not_hang_sympy():
    code = CAPPED + (
        "import sympy, symgame.notation.parsing as parsing\n"
        "x = sympy.Symbol('x')\n"
        "for e in (2/3, -0.7123456789123, 1.41421356237):\n"
        "    power = parsing.parse(x**e, {'x': x})\n"
        "    for base in map(sympy.Rational, ('24', '1080', '40/189', '-54', '36', '7')):\n"
        "        print(abs(complex(power.subs(x, base)) / complex(base)**e - 1))\n"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    errors = [float(error) for error in run.stdout.split()]
    assert len(errors) == 18, run.stderr
    assert max(errors) < 1e-14
