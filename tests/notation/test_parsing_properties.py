import contextlib
import random

import pytest
import sympy as sp

from symgame.errors import InputError
from symgame.notation.parsing import parse, parse_condition
from symgame.notation.text import text

SYMBOLS = {name: sp.Symbol(name, positive=True) for name in ("v", "N", "E", "lambda", "beta")}
SYMBOLS["x"] = sp.Symbol("x", real=True)
UNARY = [sp.exp, sp.sin, sp.atan, sp.erf, sp.Abs, sp.tanh, lambda a: sp.log(1 + a**2)]
FRAGMENTS = [
    *"0123456789xveNB+-*/^()[]|,.<>=!&~ _'\\{}ε²−×√½∞\x00",
    *["**", "1e9", "log(", "exp(", "max(", "Piecewise((", "gamma", "sqrt(", "True", "oo", "))"],
    *[" and ", " or ", " not ", " if ", " else "],
]


def random_formula(rng, depth):
    if depth == 0:
        fraction = sp.Rational(rng.randint(1, 9), rng.randint(1, 4))
        return rng.choice([*SYMBOLS.values(), fraction, -fraction, sp.pi, sp.E])
    a, b = (random_formula(rng, rng.randrange(depth)) for _ in range(2))
    exponent = rng.choice([-2, -1, 3, sp.S.Half, sp.Rational(-2, 3), SYMBOLS["N"], -SYMBOLS["v"]])
    makers = [
        lambda: a + b,
        lambda: a - b,
        lambda: a * b,
        lambda: a / b if b != 0 else a,
        lambda: (a if a.is_positive else 1 + a**2) ** exponent,
        lambda: rng.choice(UNARY)(a),
        lambda: sp.Max(a, SYMBOLS["x"]),
        lambda: sp.Piecewise((a, (SYMBOLS["x"] < 1) & (SYMBOLS["v"] > 2)), (b, True)),
    ]
    return rng.choice(makers)()


@pytest.mark.parametrize("seed", range(4))
def test_printing_then_parsing_is_the_identity(seed):
    rng = random.Random(seed)
    for _ in range(100):
        formula = random_formula(rng, 4).doit()
        found = parse(text(formula), SYMBOLS, strict=True)
        # SymPy multiplies 2*(a + b) out in some places and not in others.
        assert found == formula or sp.expand_mul(found) == sp.expand_mul(formula), text(formula)


def test_precedence_is_pythons():
    rng = random.Random(0)
    for _ in range(300):
        operators = rng.sample(["+", "-", "*", "/", "*-", "/-", "**", "**-", "--", "+"], 4)
        typed = "".join(f"{rng.randint(2, 3)}{operator}" for operator in operators) + "2"
        assert parse(typed) == sp.sympify(typed), typed


@pytest.mark.parametrize("seed", range(4))
def test_any_text_parses_or_raises_our_error(seed):
    rng = random.Random(seed)
    parsed = 0
    for _ in range(1000):
        typed = "".join(rng.choices(FRAGMENTS, k=rng.randint(1, 7)))
        with contextlib.suppress(InputError):
            result = rng.choice([parse, parse, parse_condition])(typed, evaluate=rng.random() < 0.5)
            assert isinstance(result, sp.Basic)
            parsed += 1
    assert parsed > 20
