import numpy as np
import pytest
import sympy as sp
from scipy import stats
from sympy import stats as symbolic

from symgame import Game, InputError

TYPES = np.linspace(1.1, 3.9, 8)


def game(**changes):
    return Game(**({"customers": 10, "support": (1, 4), "time_weight": "v"} | changes))


def at_types(made, formula):
    return np.array([float(made.substitute(formula).subs(made.v, v)) for v in TYPES])


@pytest.mark.parametrize(
    ("distribution", "truth"),
    [
        ("uniform", stats.uniform(1, 3)),
        ("U[0, 9]", stats.uniform(0, 9)),
        ("triangular(2)", stats.triang(1 / 3, 1, 3)),
        ("triangular(0, 2, 5)", stats.triang(2 / 5, 0, 5)),
        ("triangular(0, 5, 2)", stats.triang(2 / 5, 0, 5)),
        ("triangular(mode=A)", stats.triang(0, 1, 3)),
        ("triangular(4)", stats.triang(1, 1, 3)),
        ("beta(0.5, 3, A, B)", stats.beta(0.5, 3, 1, 3)),
        ("beta(a=2, b=k, high=5)", stats.beta(2, 3, 0, 5)),
        ("Normal(4,2)", stats.norm(4, 2)),
        ("normal(σ=k/2, μ=-1)", stats.norm(-1, 1.5)),
        ("gaussian(2, variance=9)", stats.norm(2, 3)),
        ("log-normal(1, 0.5)", stats.lognorm(0.5, scale=np.e)),
        ("exponential(2)", stats.expon(scale=0.5)),
        ("exponential(mean=2)", stats.expon(scale=2)),
        ("gamma(k, 2)", stats.gamma(3, scale=2)),
        ("gamma(k, rate=2)", stats.gamma(3, scale=0.5)),
        ("weibull(2, 1.5)", stats.weibull_min(1.5, scale=2)),
        ("pareto(2.5)", stats.pareto(2.5)),
        ("pareto(0.5, k)", stats.pareto(3, scale=0.5)),
        ("power(k)", stats.powerlaw(3, scale=4)),
        (symbolic.Normal("X", sp.Symbol("k"), 0.5), stats.norm(3, 0.5)),
        (symbolic.Gamma("X", 2, 3), stats.gamma(2, scale=3)),
        (symbolic.Triangular("X", 0, 5, 2), stats.triang(2 / 5, 0, 5)),
        (1 + 3 * symbolic.Beta("X", 2, 3), stats.beta(2, 3, 1, 3)),
        (4 - 3 * symbolic.Beta("X", 2, 3), stats.beta(3, 2, 1, 3)),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_densities_are_scipys_up_to_a_constant(distribution, truth):
    made = game(distribution=distribution, parameters={"k": 3})
    ratio = at_types(made, made.density) / truth.pdf(TYPES)
    assert ratio[0] > 0
    assert ratio == pytest.approx(ratio[0], rel=1e-12)
    assert (made.cdf, made.caveats) == (None, ())


@pytest.mark.parametrize(
    ("variable", "named"),
    [
        (symbolic.Normal("X", 1.5, 0.3), "normal(1.5, 0.3)"),
        (symbolic.LogNormal("X", 0.1, 0.7), "lognormal(0.1, 0.7)"),
        (symbolic.Gamma("X", 2.3, 0.7), "gamma(2.3, 0.7)"),
        (symbolic.Triangular("X", 0.1, 0.8, 0.3), "triangular(0.1, 0.3, 0.8)"),
        (symbolic.Kumaraswamy("X", 1, 2.1), "beta(1, 2.1)"),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_floats_in_a_random_variable_are_the_decimals_typed(variable, named):
    first, second = (game(distribution=law, support=(0.1, 0.8)) for law in (variable, named))
    ratio = first.density / second.density
    low, high = (ratio.subs(first.v, sp.Rational(k, 10)).evalf(50) for k in (2, 7))
    assert abs(low / high - 1) < 1e-40


def test_a_triangles_peak_is_a_breakpoint_and_stays_a_symbol():
    made = game(distribution="triangular(c)", parameters={"c": 2.5})
    assert made.breakpoints == (sp.Rational(5, 2),)
    assert made.density.has(made.symbol("c"))


@pytest.mark.parametrize(
    ("cdf", "low", "truth"),
    [
        ("1 - exp(-v)", 1, stats.expon()),
        ("v^2", 1, stats.powerlaw(2, scale=9)),
        ("(1 + erf(log(v)/sqrt(2)))/2", 0, stats.lognorm(1)),
        ("v^2/8 if v < 2 else 1 - (4 - v)^2/8", 0, stats.triang(0.5, 0, 4)),
        ("(v - 2)*(4 - |v - 2|)", 0, stats.triang(0.5, 0, 4)),
    ],
)
def test_a_cdf_is_truncated_to_the_support(cdf, low, truth):
    made = game(cdf=cdf, support=(low, 4))
    expected = (truth.cdf(TYPES) - truth.cdf(low)) / (truth.cdf(4) - truth.cdf(low))
    assert at_types(made, made.cdf) == pytest.approx(expected, rel=1e-12)
    ratio = at_types(made, made.density) / truth.pdf(TYPES)
    assert ratio == pytest.approx(ratio[0], rel=1e-12)


@pytest.mark.parametrize(
    ("distribution", "words"),
    [
        ("nromal(1, 2)", "Did you mean 'normal'"),
        ("N(1, 2)", "variance or the sd"),
        ("normal(1)", "needs its sd"),
        ("normal(1, -2)", "sd must be positive"),
        ("normal(1, variance=-2)", "must be positive"),
        ("normal(1, 2, 3)", "at most 2 arguments"),
        ("normal(4,5, 2)", "'4.5, 2' or '4, 5, 2'"),
        ("normal(1, mean=2)", "mean is given twice"),
        ("normal(1, sdev=2)", "Did you mean 'sd'"),
        ("normal(v, 1)", "cannot depend on v"),
        ("normal(1, 0)", "sd must be positive"),
        ("normal(oo, 1)", "finite"),
        ("beta(2, 3)", "beta(alpha, beta, A, B)"),
        ("pareto(3, 1)", "no types below 3"),
        ("triangular(5)", "high - mode must be positive"),
        ("triangular(2, 3)", "mode alone, or all three"),
        ("exp(-v)", "cannot depend on v"),
        ("v^2", "For a formula, use density"),
        (symbolic.Beta("X", 2, 3), "no types above 1"),
        (symbolic.Kumaraswamy("X", 2, 3), "no types at v = "),
        (symbolic.Frechet("X", 3, 1, 10), "no types at v = "),
        (symbolic.Davis("X", 1, 2, 2), "no types at v = "),
        (symbolic.Die("X"), "continuous"),
        (symbolic.Normal("X", 0, 1) ** 2, "a*X + b"),
        (stats.norm(), "named distribution"),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_bad_distributions(distribution, words):
    with pytest.raises(InputError, match=r"^distribution: ") as error:
        game(distribution=distribution)
    assert words in str(error.value)
