"""A problem as the text that its certificate states, and that text as a problem again."""

import re
from collections.abc import Container
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symgame.errors import InputError
from symgame.evaluation.workload import built
from symgame.notation.inverse import Inverse
from symgame.notation.names import quoted, unused
from symgame.notation.parser.callable_functions import FUNCTIONS
from symgame.notation.parsing import parse
from symgame.notation.text import text
from symgame.proof.claim_reading import as_shown, read_problem, unsimplified
from symgame.proof.kernel.binding import replaced
from symgame.proof.kernel.conditions import OPERATORS
from symgame.proof.problem import Problem, Statement, declared_signs
from symgame.proof.term_table import OPERATIONS

_DECLARATIONS = ("positive", "negative", "nonnegative", "nonpositive", "nonzero", "zero", "integer")


def statement_of(problem: Problem) -> Statement:
    """The text that was typed, or else text for SymPy's objects, with their declarations."""
    if problem.typed is not None:
        return problem.typed
    names: dict[str, sp.Symbol] = {}
    renamed = {}
    for x in problem.symbols:
        name = (
            x.name
            if _reads_back(x)
            else unused(_typable(x.name), {*names, *map(str, problem.symbols)})
        )
        names[name] = renamed[x] = sp.Symbol(name, real=True)
    trees = [problem.claim, *problem.given]
    trees = [_with_free_names(replaced(tree, renamed, unsimplified), names) for tree in trees]
    claim, *given = (text(as_shown(tree, names), names.values()) for tree in trees)
    for plain, own in sorted(problem.declared, key=str):
        x = renamed[plain]
        given += [
            f"{x} {OPERATORS[signs]} 0" for signs in [declared_signs(own)] if signs in OPERATORS
        ]
        given += [f"{x} == floor({x})"] if own.is_integer else []
    functions = {f.name: _declared(f) for tree in trees for f in tree.atoms(AppliedUndef)}
    return Statement(claim, tuple(given), tuple(names), tuple(sorted(functions.items())))


def read_statement(statement: Statement) -> Problem:
    """Beside what text may always hold, it may call its own functions and SymPy's binders."""
    calls = {
        name: partial(_call, operation)
        for name, operation in OPERATIONS.items()
        if name.lower() not in FUNCTIONS
        and name not in statement.variables
        and any(f"{name}(" in line for line in (statement.claim, *statement.given))
    }
    for name, function in functions_of(statement).items():
        calls[name] = partial(_call, function)
        calls |= {name + "'" * order: partial(_derivative, function, order) for order in (1, 2, 3)}
    problem = read_problem(statement.claim, statement.given, statement.variables, calls)
    return replace(problem, typed=statement)


def functions_of(statement: Statement) -> dict[str, Any]:
    functions = {}
    for name, declared in statement.functions:
        if not _is_free(name, statement.variables):
            raise InputError(f"a certificate cannot declare a function named {quoted(name)}.")
        try:
            assumptions = {_DECLARATIONS[_DECLARATIONS.index(word)]: True for word in declared}
            functions[name] = sp.Function(name, **assumptions)
        except ValueError:
            raise InputError(f"a function {quoted(name)} cannot be {quoted(declared)}.") from None
    return functions


def _call(operation: Any, *arguments: Any) -> Any:
    parts = [sp.Tuple(*part) if isinstance(part, tuple) else part for part in arguments]
    if operation is sp.Lambda:
        # It is no number, so it stays a pair until an inverse takes it.
        return sp.Tuple(*parts)
    try:
        if operation is Inverse and parts:
            parts[0] = sp.Lambda(*parts[0])
        # Evaluating finds a term too large, but the domain is read from the term as it is written.
        built(operation, *parts)
        return unsimplified(operation, *parts)
    except (TypeError, ValueError, ArithmeticError, AttributeError):
        raise InputError(f"{operation.__name__} does not take these arguments") from None


def _derivative(function: Any, order: int, *places: Any) -> Any:
    t = sp.Dummy("t", real=True)
    return _call(sp.Subs, sp.Derivative(function(t), (t, order)), t, *places)


def _reads_back(x: sp.Symbol) -> bool:
    with suppress(InputError):
        return x.name.isidentifier() and bool(parse(x.name, {x.name: x}) == x)
    return False


def _typable(name: str) -> str:
    return "_".join(["x", *re.findall(r"[A-Za-z0-9]+", name)])


def _with_free_names(tree: sp.Basic, variables: Container[str]) -> sp.Basic:
    """The tree with no function that is named like a known one or a variable."""
    if isinstance(tree, AppliedUndef) and not _is_free(tree.name, variables):
        function = sp.Function(_typable(tree.name), **dict.fromkeys(_declared(tree), True))
        return function(*(_with_free_names(part, variables) for part in tree.args))
    parts = tuple(_with_free_names(part, variables) for part in tree.args)
    return tree if parts == tree.args else unsimplified(tree.func, *parts)


def _is_free(name: str, variables: Container[str]) -> bool:
    is_known = name.lower() in FUNCTIONS or name in OPERATIONS
    return name.isascii() and name.isidentifier() and not is_known and name not in variables


def _declared(term: sp.Expr) -> tuple[str, ...]:
    return tuple(word for word in _DECLARATIONS if getattr(term, f"is_{word}"))
