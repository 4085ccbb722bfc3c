"""One queue with any cost c(F, t, v), such as an auction's."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any

import sympy as sp

from symgame.closed_forms.checks import Checked
from symgame.closed_forms.formula import Formula, Step
from symgame.closed_forms.pickled import Compiled
from symgame.equilibrium.one_expression.ode import Arrivals
from symgame.equilibrium.one_expression.regret import measure_regret
from symgame.equilibrium.one_expression.solvability import require_solution
from symgame.equilibrium.one_expression.type_line import type_line
from symgame.errors import InputError, NoAnswerError, SymgameError
from symgame.evaluation.to_mpmath import to_mpmath
from symgame.model.messages import shown
from symgame.notation.digits import Digits
from symgame.notation.display import Block, Displayed, Equation, Heading, Paragraph, blocks_of
from symgame.notation.input_limits import check_digits
from symgame.notation.latex import display
from symgame.notation.names import unused
from symgame.notation.substitution import put
from symgame.notation.text import symbol_names, text
from symgame.runtime.effort import OutOfSteps, in_steps
from symgame.runtime.progress import progress
from symgame.theory.letters import equal
from symgame.theory.one_expression import Order, Problem
from symgame.theory.one_expression_forms import Candidate, candidates

_CHECK_DIGITS = 15
_CHECK_STEPS = 200_000
_TITLE = "Arrival time"


@dataclass(frozen=True, repr=False)
class OneQueue(Displayed):
    """The equilibrium of one queue whose cost is a single expression.

    Attributes
    ----------
    cost
        c(F, t, v), in SymPy.
    first
        ``"low"`` or ``"high"``: the types that arrive first.
    first_order_condition, ode
        Formulas, each an equation.
    arrival_time
        T(v), a Formula. Where none was found its ``expr`` is the ODE, which ``.mpmath(digits)``
        and ``.numpy()`` then solve.
    regret
        The most that a type was found to gain by deviating, or None if a symbol has no value.
    notes
        What the result assumes.
    """

    cost: sp.Expr
    first: str
    first_order_condition: Formula
    ode: Formula
    arrival_time: Formula
    regret: Digits | None
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        formulas = ("first_order_condition", "ode", "arrival_time")
        return {
            "cost": text(self.cost),
            "first": self.first,
            **{name: getattr(self, name).to_dict() for name in formulas},
            "regret": None if self.regret is None else str(self.regret),
            "notes": list(self.notes),
        }

    def _blocks(self) -> Iterator[Block]:
        yield Heading("One queue")
        name = sp.Symbol(unused("c", symbol_names(self.cost, self.ode.expr)))
        yield Equation(display(equal(name, self.cost)), "Cost:")
        yield Paragraph(f"{self.first.capitalize()} types arrive first.")
        yield from blocks_of(self.first_order_condition)
        if self.arrival_time.lhs is not None:
            yield from blocks_of(self.ode)
        yield from blocks_of(self.arrival_time)
        if self.regret is not None:
            yield Paragraph(f"Largest gain found from deviating: {self.regret}")
        yield from map(Paragraph, self.notes)


def one_queue(
    cost: Any,
    *,
    support: Any,
    density: Any = None,
    cdf: Any = None,
    distribution: Any = None,
    parameters: Mapping[Any, Any] | None = None,
    symbols: Any = None,
) -> OneQueue:
    """Solve one queue in which type v pays ``cost`` for waiting t with a fraction F ahead.

    The cost need not be separable. It must rise with F and with t, and the rate at which a type
    trades one for the other must rise or fall with v. In an auction t is the bid.

    Parameters
    ----------
    cost
        Text or SymPy, in F, t, v and the parameters.
    support, density, cdf, distribution, parameters, symbols
        As for `Game`.

    Raises
    ------
    NoAnswerError
        If the first-order condition has no solution, or a type gains by deviating from it.

    Examples
    --------
    The first-price auction with k bidders whose values are uniform:

    >>> auction = one_queue("-(v - t)*(1 - F)^(k - 1)", support=(0, 1), symbols=["k"])
    >>> auction.arrival_time.expr
    v*(k - 1)/k
    >>> auction.arrival_time.mpmath(20, k=3)("0.4")
    0.26666666666666666667
    """
    types = {"density": density, "cdf": cdf, "distribution": distribution}
    given = {key: source for key, source in types.items() if source is not None}
    return _equilibrium(Problem(cost, support, given, parameters, symbols))


def _renewed(problem: Problem, name: str, /, **values: Any) -> Formula:
    formula: Formula = getattr(_equilibrium(problem.with_values(values)), name)
    return formula


def _equilibrium(problem: Problem) -> OneQueue:
    failures = []
    with progress("Solving the first-order condition"):
        for arrival in problem.orders():
            try:
                return _solve(Order(problem, arrival))
            except NoAnswerError as error:
                failures.append(str(error))
    tried = f" This is at {_trial_values(problem)}; give values to try others." * bool(
        problem.unvalued
    )
    raise NoAnswerError(failures[0] + tried)


def _trial_values(problem: Problem) -> str:
    return ", ".join(f"{s} = {shown(problem.trial[s])}" for s in problem.unvalued)


def _solve(order: Order) -> OneQueue:
    p = order.problem
    solver = Arrivals(order, _CHECK_DIGITS)
    exists = require_solution(order, solver)
    found = next((c for c in candidates(order) if _passes(c, order, solver)), None)
    if found is None:
        note = "No closed form was found: the equation is solved numerically, from the last type."
        base = order.formula(_TITLE, Checked(order.ode.expr, exists, (note,)), order.ode.steps)
        arrival: Formula = _Numerical(
            **{f.name: getattr(base, f.name) for f in fields(base)}, _order=order
        )
        times = solver.numpy()
    else:
        step = Step(
            f"{found.method}, who waits as little as will keep its place:",
            equal(p.choice.time, found.form.expr),
        )
        form = replace(found.form, conditions=found.form.conditions + exists)
        arrival = order.formula(_TITLE, form, (*order.ode.steps, step), p.choice.time)
        times = replace(arrival, values=p.trial).numpy()
    regret = measure_regret(order, times)
    notes = list(p.caveats)
    if p.unvalued:
        notes.append(
            f"The order of arrival, the solution and deviations were checked at {_trial_values(p)} "
            "only. Giving values, as in .substitute(), solves and checks the game at those."
        )

    def renewable(name: str, formula: Formula) -> Formula:
        return replace(formula, rederive=partial(_renewed, p, name))

    return OneQueue(
        p.cost,
        order.arrival.leaders,
        renewable("first_order_condition", order.first_order_condition),
        renewable("ode", order.ode),
        renewable("arrival_time", arrival),
        None if p.unvalued else Digits(regret, 2),
        tuple(notes),
    )


def _passes(candidate: Candidate, order: Order, solver: Arrivals) -> bool:
    """Whether a formula agrees with the numerical solution, which uses none of its algebra."""
    p = order.problem
    first, last = order.trial.ends
    types = [type_line(order).sample(sp.Rational(k, 1000)) for k in (31, 373, 701, 997)]

    def check() -> bool:
        expr = put(candidate.form.expr, p.trial)
        form = to_mpmath(
            expr, [p.v], _CHECK_DIGITS, domain={p.v: order.arrival.ordered((first, last))}
        )
        values = [form(v) for v in types]
        try:
            truths = [solver(v) for v in types]
        except NoAnswerError:
            # A density with gaps or poles defeats the solver, but not a checked integral.
            return candidate.derived and form(last) == 0 and 0 <= values[0] <= values[-1] < sp.oo
        return all(abs(a - b) <= 1e-13 * b for a, b in zip(values, truths, strict=True))

    try:
        return in_steps(_CHECK_STEPS, check)
    except (OutOfSteps, SymgameError):
        return False


@dataclass(frozen=True, repr=False)
class _Numerical(Formula):
    """An arrival time that is known only as the solution of its ODE."""

    _order: Order = field(kw_only=True, compare=False)

    def mpmath(self, /, digits: int = 30, **values: Any) -> Callable[..., Digits]:
        if values:
            return self.substitute(**values).mpmath(digits)
        function = self.checked_call(self._solver(check_digits(digits)), lambda a, b: False)
        return Compiled(self, "mpmath", (digits,), function)

    def numpy(self, /, **values: Any) -> Callable[..., Any]:
        if values:
            return self.substitute(**values).numpy()
        function = self.checked_call(self._solver(_CHECK_DIGITS).numpy(), lambda a, b: False)
        return Compiled(self, "numpy", (), function)

    def _solver(self, digits: int) -> Arrivals:
        if names := [symbol.name for symbol in self._order.problem.unvalued]:
            raise InputError(
                f"there is no value for {', '.join(names)}. Give each by keyword, as in "
                f"mpmath(30, {names[0]}=2), or in parameters."
            )
        return Arrivals(self._order, digits)
