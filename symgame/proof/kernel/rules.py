"""The rules of logic and algebra.

A rule takes the facts, a goal and a witness, and returns sequents from which the goal follows, or
raises `Refused`. Its annotations are enforced: `replay` applies it to nothing else.
"""

import sympy as sp

from symgame.evaluation.workload import built
from symgame.proof.kernel.conditions import (
    ANY,
    FALSE,
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    TRUE,
    ZERO,
    Atom,
    Condition,
    Every,
    Sign,
    Some,
    assume_at,
    every,
    goal_at,
    has_sign,
    is_real_form,
    negate,
    rewrite,
    times,
    variables,
)
from symgame.proof.kernel.domains import KINKED, domain, domain_beyond
from symgame.proof.kernel.facts import Facts, Side, as_linear
from symgame.proof.kernel.oracles.smt import Answer, satisfy
from symgame.proof.kernel.points import holds_at
from symgame.proof.kernel.sequents import Refused, Sequent, require
from symgame.runtime.effort import OutOfTime
from symgame.runtime.memory import recalled

_MOST_Z3_STEPS = 10_000
_Z3_SLACK = 10


def signs(
    facts: Facts, goal: Condition, true: tuple[Atom, ...], abandoned: tuple[Atom, ...]
) -> list[Sequent]:
    """Some atoms are evident. Giving up on others only makes the goal harder."""
    require(all(evident(facts, atom) for atom in true), "a sign does not follow from the facts")
    left = rewrite(
        goal, lambda atom: TRUE if atom in true else FALSE if atom in abandoned else atom
    )
    return _here(facts, left)


def evident(facts: Facts, atom: Atom) -> bool | None:
    return facts.judge(atom) if atom.expr.free_symbols else holds_at(atom, {})


def arithmetic(facts: Facts, goal: Condition, steps: int) -> list[Sequent]:
    """Z3 finds, within so many steps, that the goal cannot fail."""
    require(0 < steps <= _MOST_Z3_STEPS, "it asks for too much of Z3")
    answer = ask_z3(facts.condition, goal, steps)
    if answer.status == "unknown":
        # Another version of Z3, or a busier machine, may need more.
        answer = ask_z3(facts.condition, goal, _Z3_SLACK * steps)
    if answer.was_cut_short:
        raise OutOfTime("Z3 ran out of time")
    require(answer.status != "unknown", "Z3 does not decide it in the steps allowed")
    require(answer.status == "unsat", "Z3 does not confirm it")
    return []


@recalled
def ask_z3(given: Condition, goal: Condition, steps: int) -> Answer:
    return satisfy([given, negate(goal)], steps)


def both(facts: Facts, goal: Every) -> list[Sequent]:
    """Prove each part."""
    return _here(facts, *goal.parts)


def alternative(facts: Facts, goal: Some, part: Condition) -> list[Sequent]:
    """Prove one alternative where the others fail."""
    require(part in goal.parts, "that is not one of the alternatives")
    others = [negate(other) for other in goal.parts if other != part]
    return [Sequent(every([facts.condition, *others]), part)]


def deny(facts: Facts, goal: Condition, hypothesis: Condition) -> list[Sequent]:
    """Anything follows if one hypothesis is false where the others hold."""
    return [Sequent(_apart_from(facts, hypothesis), negate(hypothesis))]


def either(facts: Facts, goal: Condition, hypothesis: Some) -> list[Sequent]:
    """Go through the alternatives in a hypothesis that are still possible."""
    rest = _apart_from(facts, hypothesis)
    left = rewrite(hypothesis, lambda atom: FALSE if facts.judge(atom) is False else atom)
    options = left.parts if isinstance(left, Some) else (left,)
    return [Sequent(every([rest, option]), goal) for option in options]


def cases(facts: Facts, goal: Sign, expr: sp.Expr) -> list[Sequent]:
    """Go through the signs that an expression may have."""
    options = [_where(facts, expr, sign, goal) for sign in sorted(facts.signs(expr))]
    return [*_here(facts, domain_beyond(expr, goal)), *options]


def kink(facts: Facts, goal: Sign, term: sp.Expr) -> list[Sequent]:
    """Abs, Min or Max is its first branch where that leads, and else the rest."""
    require(isinstance(term, KINKED), "that term has no kink")
    first, *others = term.args
    second = -first if isinstance(term, sp.Abs) else term.func(*others)
    lead = second - first if isinstance(term, sp.Min) else first - second
    subgoals = _here(facts, domain_beyond(term, goal))
    for allowed, branch in ((NONNEGATIVE, first), (NEGATIVE, second)):
        case = FALSE if facts.judge(Sign(lead, allowed)) is False else has_sign(lead, allowed)
        given = every([facts.condition, assume_at(facts.condition, {term: branch}), case])
        subgoals.append(Sequent(given, goal_at(goal, {term: branch})))
    return subgoals


def consequences(facts: Facts, goal: Condition, added: tuple[Sign, ...]) -> list[Sequent]:
    """Add hypotheses that the facts already hold."""
    for atom in added:
        is_evident = domain(atom.expr) == TRUE and facts.judge(atom)
        require(facts.has(atom) or is_evident, "a new hypothesis does not follow")
    return [Sequent(every([facts.condition, *added]), goal)]


def tidy(facts: Facts, goal: Condition, tangled: tuple[Sign, ...]) -> list[Sequent]:
    """Clear some hypotheses of their factors of known sign."""
    return [Sequent(every([_apart_from(facts, *tangled), *map(facts.stripped, tangled)]), goal)]


def factor(facts: Facts, goal: Sign, thorough: bool) -> list[Sequent]:
    """Bring the goal to a normal form, and drop its factors of known sign."""
    return _here(facts, facts.stripped(goal, thorough))


def product(facts: Facts, goal: Sign, part: sp.Expr, possible: tuple[int, ...]) -> list[Sequent]:
    """Prove which signs one factor can have, and for each what it leaves to the others."""
    others = list(sp.Mul.make_args(goal.expr))
    require(part in others, "that is not one of the factors")
    require(possible and set(possible) <= ANY, "those are not signs")
    others.remove(part)
    base, power = whole_power(part)
    subgoals = _here(facts, TRUE if set(possible) == ANY else Sign(base, frozenset(possible)))
    for sign in possible:
        if sign == 0:
            rest: Condition = TRUE if 0 in goal.allowed or power < 0 else FALSE
        else:
            rest = has_sign(sp.Mul(*others), times(goal.allowed, frozenset({sign ** (power % 2)})))
        subgoals.append(_where(facts, base, sign, rest))
    return subgoals


def whole_power(term: sp.Expr) -> tuple[sp.Expr, int]:
    is_whole = term.is_Pow and term.exp.is_Integer and term.exp != 0
    return (term.base, int(term.exp)) if is_whole else (term, 1)


def isolate(facts: Facts, goal: Sign, term: sp.Expr) -> list[Sequent]:
    """Divide by the coefficient of a term."""
    weight, rest = as_linear(goal.expr, term)
    sign = facts.factored_signs(weight)
    require(sign in (POSITIVE, NEGATIVE), "the sign of the divisor is not known")
    return _here(facts, has_sign(term + rest / weight, times(goal.allowed, sign)))


def estimate(facts: Facts, goal: Sign, margins: tuple[sp.Expr, ...]) -> list[Sequent]:
    """An inequality holds if it does with margins given away."""
    require(len(goal.allowed & NONZERO) == 1, "the goal is not an inequality")
    valued = every(domain_beyond(margin, goal) for margin in margins)
    lost = [has_sign(margin, goal.allowed | ZERO) for margin in margins]
    return _here(facts, has_sign(goal.expr - sp.Add(*margins), goal.allowed), valued, *lost)


def logarithms(
    facts: Facts, goal: Sign, left: tuple[sp.Expr, ...], right: sp.Expr, sign: Side
) -> list[Sequent]:
    """Compare two positive sides by their logarithms. The left one is given in factors."""
    return _here(facts, *facts.logarithmic(goal, left, right, sign))


def exponentials(facts: Facts, goal: Sign, left: sp.Expr, scale: sp.Rational) -> list[Sequent]:
    """Scale the goal, write it as ``left`` less the rest, and compare their exponentials."""
    difference = built(sp.exp, left) - built(sp.exp, left - scale * goal.expr)
    require(scale > 0 and is_real_form(difference), "the exponentials are not comparable")
    return _here(facts, domain_beyond(left, goal), has_sign(difference, goal.allowed))


def equation(facts: Facts, goal: Condition, atom: Sign, x: sp.Symbol) -> list[Sequent]:
    """Remove a variable by a hypothesis that is an equation, linear in it once it is factored."""
    require(facts.has(atom) and atom.allowed == ZERO, "that equation is not known")
    return _put(facts, goal, {x: solution(facts, atom, x)})


def solution(facts: Facts, atom: Sign, x: sp.Symbol) -> sp.Expr:
    try:
        return _solved(facts, atom.expr, x, sp.S.Zero)
    except Refused:
        if not isinstance(simpler := facts.stripped(atom), Sign):
            raise
        return _solved(facts, simpler.expr, x, sp.S.Zero)


def change(
    facts: Facts, goal: Sign, changes: tuple[tuple[sp.Symbol, sp.Symbol, sp.Expr], ...]
) -> list[Sequent]:
    """For each ``(x, t, u)``: call u, which is linear in x, by the new name t, and remove x."""
    _require_new(facts, goal, [t for _, t, _ in changes], [u for _, _, u in changes])
    values = {x: _solved(facts, u, x, t) for x, t, u in changes}
    valued = every(domain_beyond(u, goal) for _, _, u in changes)
    return [*_here(facts, valued), *_put(facts, goal, values)]


def lambert(facts: Facts, goal: Sign, term: sp.Expr, t: sp.Symbol) -> list[Sequent]:
    """Call LambertW(u) by a new name t. Then t >= -1 and t*exp(t) == u."""
    require(isinstance(term, sp.LambertW) and len(term.args) == 1, "that is not LambertW")
    _require_new(facts, goal, [t], [term])
    meaning = [Sign(t + 1, NONNEGATIVE), Sign(t * sp.exp(t) - term.args[0], ZERO)]
    given = every([assume_at(facts.condition, {term: t}), *meaning])
    return [*_here(facts, domain_beyond(term, goal)), Sequent(given, goal_at(goal, {term: t}))]


def period(facts: Facts, goal: Condition, x: sp.Symbol, turns: int) -> list[Sequent]:
    """A goal that so many turns of ``x`` leave as it was need only hold on one period."""
    require(turns > 0 and goal_at(goal, {x: x + 2 * turns * sp.pi}) == goal, "that is not a period")
    return [Sequent(every(Sign(turns * sp.pi + side * x, NONNEGATIVE) for side in (1, -1)), goal)]


def _here(facts: Facts, *goals: Condition) -> list[Sequent]:
    return [Sequent(facts.condition, goal) for goal in goals]


def _where(facts: Facts, expr: sp.Expr, sign: int, goal: Condition) -> Sequent:
    return Sequent(every([facts.condition, has_sign(expr, frozenset({sign}))]), goal)


def _apart_from(facts: Facts, *used: Condition) -> Condition:
    require(set(used) <= set(facts.hypotheses), "it uses what is not a hypothesis")
    return every(hypothesis for hypothesis in facts.hypotheses if hypothesis not in used)


def _put(facts: Facts, goal: Condition, values: dict[sp.Expr, sp.Expr]) -> list[Sequent]:
    return [Sequent(assume_at(facts.condition, values), goal_at(goal, values))]


def _solved(facts: Facts, expr: sp.Expr, x: sp.Symbol, value: sp.Expr) -> sp.Expr:
    slope, rest = as_linear(expr, x)
    require(0 not in facts.signs(slope), "it divides by what may be 0")
    return (value - rest) / slope


def _require_new(facts: Facts, goal: Sign, names: list[sp.Symbol], terms: list[sp.Expr]) -> None:
    taken = {*variables(every([facts.condition, goal])), *sp.Tuple(*terms).free_symbols}
    require(len(set(names) - taken) == len(names), "a new variable is not new")
