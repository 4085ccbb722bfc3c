"""Each trusted part of the prover against mpmath, and the methods against false claims."""

import random
from contextlib import suppress
from fractions import Fraction
from itertools import islice

import pytest
import sympy as sp

from symgame import InputError, NoAnswerError
from symgame.evaluation.asymptotics.expansion import Approach, behaviour, limit
from symgame.evaluation.ranges import range_of
from symgame.notation.parsing import parse
from symgame.proof.claim_reading import read_problem
from symgame.proof.kernel.domains import evaluated, holds
from symgame.proof.kernel.oracles import lemmas
from symgame.proof.kernel.oracles.smt import satisfy
from symgame.proof.tactics.region import Region
from symgame.proof.tactics.search import Search
from symgame.proof.tactics.strategy import new_search
from symgame.runtime.effort import OutOfSteps, in_steps
from symgame.runtime.memory import fresh_memory
from tests.proof import random_claims as oracle
from tests.proof.textbook import TEXTBOOK

x, y = sp.symbols("x y", real=True)
mp = oracle.mp


def random_values(seed):
    """An expression, a region, and the expression's values at points of it."""
    names, (tree, _, _), given = oracle.claim_and_hypotheses(seed)
    try:
        expr = evaluated(parse(oracle.text(tree), evaluate=False))
        region = Region([read_problem("x > 0", list(map(oracle.written, given))).hypotheses()])
    except (InputError, NoAnswerError):
        return
    for point in islice(oracle.allowed_points(names, given, seed), 0, 400, 25):
        with suppress(oracle.NoValue, oracle.TooHard):
            yield expr, region, point, oracle.value(tree, point)


def check_signs_ranges_and_factors(seed):
    checked = 0
    for expr, region, point, value in random_values(seed):
        slack = oracle.TINY * (1 + abs(value))
        low, high, *_ = range_of(expr, region.box)
        assert isinstance(low, float) or oracle.number(low) <= value + slack, (seed, expr)
        assert isinstance(high, float) or value - slack <= oracle.number(high), (seed, expr)
        assert abs(value) < slack or mp.sign(value) in region.factored_signs(expr), (seed, expr)
        if checked < 2:
            exact = {sp.Symbol(name, real=True): sp.Float(str(v), 120) for name, v in point.items()}
            product = region.product(expr, thorough=seed % 2 == 0).expr.xreplace(exact).evalf(120)
            assert abs(mp.mpf(str(product)) - value) < 1e-30 * (1 + abs(value)), (seed, expr)
        checked += 1
    return checked


def test_signs_ranges_and_factors_agree_with_values():
    assert sum(map(check_signs_ranges_and_factors, range(50))) > 200


def check_series(seed):
    """The sign of f(x) - c holds at points throughout the neighbourhood that is claimed."""
    chance = random.Random(seed)
    tree = oracle.expression(chance, ["x"], chance.randint(2, 3))
    tree = ("-", tree, oracle.expression(chance, ["x"], chance.randint(0, 2)))
    origin, direction = chance.choice([None, None, 0, 0, 1]), chance.choice([1, 1, -1])
    approach = Approach(x, None if origin is None else sp.S(origin), direction)
    try:
        found = behaviour(evaluated(parse(oracle.text(tree), evaluate=False)), approach)
    except (InputError, NoAnswerError):
        return 0
    checked = 0
    for stretch in (1, Fraction(9, 8), 2, 7, 100, 10**4) if found and found.reach < 40 else ():
        place = approach.at(sp.Rational(2**found.reach * stretch))
        with suppress(oracle.TooHard, oracle.NoValue):
            signs = oracle.signs((tree, "", "0"), {"x": oracle.number(str(place))})
            assert found.sign in signs, (seed, oracle.text(tree), approach)
            checked += 1
    return checked


def test_series_give_the_sign_throughout_their_reach():
    assert sum(map(check_series, range(90))) > 150


@pytest.mark.parametrize(
    ("expr", "origin", "expected"),
    [
        (x**x, 0, 1),
        ((sp.sin(x) - x) / x**3, 0, -sp.Rational(1, 6)),
        (x * (sp.E - (1 + 1 / x) ** x), None, sp.E / 2),
        (x**3 * sp.exp(x**2) * sp.erfc(x) * sp.sqrt(sp.pi) - x**2, None, -sp.S.Half),
        (x * (sp.gamma(x + 1) * sp.exp(x) / x**x / sp.sqrt(2 * sp.pi * x) - 1), None, sp.S(1) / 12),
        (x * (sp.pi / 2 - sp.atan(x)), None, 1),
        (sp.acos(1 - x) / sp.sqrt(x), 0, sp.sqrt(2)),
        (sp.sin(x) / x, None, 0),
        (sp.sin(1 / x), 0, None),
        (sp.log(x), 0, None),
    ],
)
def test_limits(expr, origin, expected):
    assert limit(expr, Approach(x, None if origin is None else sp.S(origin), 1)) == expected


@pytest.mark.parametrize("kind", sorted({*lemmas.SINGLE, *lemmas.PAIRED}, key=str), ids=str)
def test_true_values_satisfy_every_lemma(kind):
    chance, checked = random.Random(0), 0
    p, q = sp.symbols("p q", real=True)
    terms = [x**p, y**q] if kind is sp.Pow else [kind(x), kind(y)]
    for _ in range(14):
        scale = chance.choice([12, 4, 4, 2])
        point = {s: sp.Rational(chance.randint(-6, 14), scale) for s in (x, y, p, q)}
        facts = [sp.Eq(s, value) for s, value in point.items()]
        for term in terms:
            if (value := term.subs(point).evalf(30)).is_real:
                facts.append(abs(term - sp.Rational(value)) <= sp.Rational(1, 10**20))
                checked += 1
        assert satisfy(facts, 200_000).status == "sat", point
    assert checked > 5


def test_terms_without_a_value_prove_nothing_in_z3():
    assert satisfy([sp.Eq(x, 0), sp.Ne(1 / x, 0)]).status == "sat"
    assert satisfy([sp.sqrt(x) > 1, x < 0]).status == "sat"
    for term, point in [(sp.cosh(sp.log(x)), -1), (sp.exp(x * (1 / x + 1)), 0)]:
        assert satisfy([sp.Eq(x, point), sp.Or(x <= 0, term > 2)]).status == "sat"
    assert satisfy([x > 0, sp.Max(1 / x, sp.sqrt(x)) < 1]).status == "unsat"


def is_proved_blind(claim, given, depth, steps):
    """Run the methods with no sample points to warn them off."""
    problem = read_problem(claim, given)
    search = new_search()
    with pytest.MonkeyPatch.context() as patch, suppress(OutOfSteps), fresh_memory():
        patch.setattr(Search, "samples", lambda *_: [])
        region, goal = Region([problem.hypotheses()]), holds(problem.claim)
        attempts = (search.show(region, goal, d) is not None for d in range(depth + 1))
        return in_steps(steps, lambda: any(attempts))
    return False


def test_no_method_proves_a_false_claim():
    assert is_proved_blind("(1 + x)**r >= 1 + r*x", ["x > -1", "r >= 1"], 1, 200_000)
    for case in [case for case in TEXTBOOK if case.status == "refuted"][::3]:
        assert not is_proved_blind(case.claim, case.given, 1, 4_000), case
