"""Reading a claim and its hypotheses from what the user gave."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import sympy as sp

from symgame.errors import InputError
from symgame.notation.names import checked_name, quoted, unused
from symgame.notation.parser.callable_functions import as_typed
from symgame.notation.parser.tokens import tokenize
from symgame.notation.parsing import parse_condition
from symgame.proof.constant_names import CONSTANTS, note, two_readings
from symgame.proof.kernel.binding import replaced
from symgame.proof.problem import Problem, Statement

_SETTLED_BY_SYMPY = (
    "SymPy reduced the claim to {} as it was built, using whatever its symbols declare. "
    "To have it examined, give it as text, or build it with evaluate=False."
)
_OPERATIONS = (sp.Add, sp.Mul, sp.Pow, sp.Function, sp.Rel, sp.Min, sp.Max, sp.And, sp.Or, sp.Not)


def read_problem(
    claim: Any, given: Any, variables: Any = (), functions: Mapping[str, Any] | None = None
) -> Problem:
    sources = [claim, *_listed(given)]
    if any(isinstance(source, bool) for source in sources):
        raise InputError(
            "got True or False in place of a claim: Python's == and != compare SymPy expressions "
            'at once. Write sympy.Eq(a, b), sympy.Ne(a, b), or a string such as "a == b".'
        )
    trees = [source for source in sources if isinstance(source, sp.Basic)]
    if any(tree.has(sp.Limit) for tree in trees):
        raise InputError("a claim cannot hold a Limit. Write the limit's value in its place.")
    typed = {name for source in sources for name in _names_in(source)}
    plain = _plain_symbols(trees, typed)
    names = {name: sp.Symbol(name, real=True) for name in _variable_names(variables)}
    names |= {x.name: x for x in plain.values()}

    def read(source: Any) -> sp.Basic:
        if isinstance(source, sp.Basic):
            source = replaced(source, plain, unsimplified)
        tree = parse_condition(source, names, functions=functions, evaluate=False)
        return replaced(tree, {}, unsimplified) if functions else tree

    parsed = [read(source) for source in sources]
    constants = typed & CONSTANTS.keys() - names.keys()
    for hypothesis in sources[1:]:
        _check_one_reading(hypothesis, names, constants, functions)
    remarks = [_SETTLED_BY_SYMPY.format(claim)] if claim is sp.true or claim is sp.false else []
    remarks += [f"Here {name} is a variable." for name in CONSTANTS if name in names]
    remarks += [note(constants)] if constants else []
    is_text = all(isinstance(source, str) for source in sources)
    return Problem(
        claim=parsed[0],
        given=tuple(parsed[1:]),
        declared=tuple((x, own) for own, x in plain.items()),
        written=tuple(as_shown(part, names) for part in parsed),
        remarks=tuple(remarks),
        typed=Statement(claim, tuple(sources[1:]), tuple(names)) if is_text else None,
    )


def _listed(given: Any) -> list[Any]:
    if given is None or (isinstance(given, str) and not given):
        return []
    is_one = isinstance(given, str | sp.Basic) or not isinstance(given, Iterable)
    return [given] if is_one else list(given)


def _variable_names(variables: Any) -> list[str]:
    items = [item.name if isinstance(item, sp.Symbol) else item for item in _listed(variables)]
    if not all(isinstance(item, str) for item in items):
        raise InputError(f'variables takes names, such as "e, pi", not {quoted(variables)}.')
    return [checked_name(name) for item in items for name in re.findall(r"[^,\s]+", item)]


def _names_in(source: Any) -> set[str]:
    # The parser has more to say about text that cannot be split.
    with suppress(InputError):
        if isinstance(source, str):
            return {token.text for token in tokenize(source) if token.kind == "name"}
    return set()


def _plain_symbols(trees: list[sp.Basic], typed: set[str]) -> dict[sp.Symbol, sp.Symbol]:
    """A real symbol for each free one: of the same name, unless a Dummy's name is taken."""
    own = {x for tree in trees for x in tree.free_symbols if isinstance(x, sp.Symbol)}
    taken = typed | {checked_name(x.name) for x in own if not x.is_Dummy}
    plain = {}
    for x in sorted(own, key=sp.default_sort_key):
        if x.is_real is False:
            raise InputError(f"{x} is declared not to be real, and claims are about real numbers.")
        name = checked_name(x.name)
        if x.is_Dummy:
            name = unused(name, taken)
            taken.add(name)
        plain[x] = sp.Symbol(name, real=True)
    return plain


def _check_one_reading(
    hypothesis: Any,
    names: Mapping[str, sp.Symbol],
    constants: set[str],
    functions: Mapping[str, Any] | None,
) -> None:
    """Refuse a comparison that holds nothing but numbers and the names of constants."""
    stand_ins = {name: sp.Symbol(name, real=True) for name in constants & _names_in(hypothesis)}
    if not stand_ins:
        return
    tree = parse_condition(hypothesis, {**names, **stand_ins}, functions=functions, evaluate=False)
    used = [{x.name for x in relation.free_symbols} for relation in tree.atoms(sp.Rel)]
    if found := sorted({name for group in used if group <= constants for name in group}):
        listed = ", ".join(found)
        how = f'pass variables="{listed}", or on the command line --variables {" ".join(found)}'
        raise two_readings(hypothesis, found, how)


def as_shown(tree: sp.Basic, names: Mapping[str, sp.Symbol]) -> sp.Basic:
    """The tree with no constant or bound variable that would print like a free variable."""
    taken = set(names)
    changes = {sp.pi: sp.acos(-1, evaluate=False)} if "pi" in names else {}
    changes |= {sp.E: sp.exp(1, evaluate=False)} if "e" in names else {}
    for x in sorted(tree.atoms(sp.Dummy), key=str):
        changes[x] = sp.Symbol(unused("t", taken), real=True)
        taken.add(changes[x].name)

    def walk(node: sp.Basic) -> sp.Basic:
        if node in changes or not node.has(*changes):
            return changes.get(node, node)
        return unsimplified(node.func, *map(walk, node.args))

    return walk(tree)


def unsimplified(operation: Any, *args: Any) -> Any:
    return as_typed(operation, *args) if issubclass(operation, _OPERATIONS) else operation(*args)
