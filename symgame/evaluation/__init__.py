"""Expressions to numbers: rigorous balls, and float64 arrays. Knows no games."""

from sympy import Integral

from symgame.evaluation.balls.analytic import Analytic
from symgame.evaluation.balls.exact_constants import as_float
from symgame.evaluation.balls.real import Real
from symgame.evaluation.balls.roots import RealInverse
from symgame.evaluation.integrals.continued import AnalyticIntegral
from symgame.evaluation.integrals.definite import real_integral
from symgame.notation.inverse import Inverse

# A formula may hold an integral, whose integrand is a formula. That recursion is tied here alone.
Real.nested = {Integral: real_integral, Inverse: RealInverse}
Analytic.nested = {Integral: AnalyticIntegral}
Inverse.as_float = as_float
