"""Reading a claim and its hypotheses from what the user gave."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import sympy as sp

from symgame.errors import InputError
from symgame.notation.names import checked_name, quoted, unused
from symgame.notation.parser.callable_functions import FUNCTIONS, as_typed
from symgame.notation.parser.pasted_latex import Form, Known, looks_like_latex
from symgame.notation.parsing import names_in, once_transcribed, parse_condition
from symgame.proof.constant_names import CONSTANTS, note, two_readings
from symgame.proof.kernel.binding import replaced
from symgame.proof.problem import Problem, Statement

if TYPE_CHECKING:
    from symgame.notation.latex_input.transcript import Transcript

_SETTLED_BY_SYMPY = (
    "SymPy reduced the claim to {} as it was built, using whatever its symbols declare. "
    "To have it examined, give it as text, or build it with evaluate=False."
)
_OPERATIONS = (sp.Add, sp.Mul, sp.Pow, sp.Function, sp.Rel, sp.Min, sp.Max, sp.And, sp.Or, sp.Not)


@dataclass(frozen=True)
class Chained(Problem):
    """A claim to be decided link by link: the text of each link, and the row that it is on.

    A link is to be read with the ``premises`` and the ``letters`` as its hypotheses and variables.
    """

    links: tuple[tuple[str, int], ...] = ()
    premises: tuple[Any, ...] = ()
    letters: tuple[str, ...] = ()


def read_problem(
    claim: Any,
    given: Any,
    variables: Any = (),
    functions: Mapping[str, Any] | None = None,
    notation: Mapping[str, str] | None = None,
) -> Problem:
    """``notation`` is the LaTeX that an author has for some of the names."""
    sources = [claim, *_listed(given)]
    if not any(map(_is_latex, sources)):
        return _problem(sources, variables, functions)
    declared = _variable_names(variables)
    read = _transcripts(sources, Known(declared, functions or {}, notation or {}))
    plain = [read[place].text if place in read else x for place, x in enumerate(sources)]
    if 0 in read:
        plain = [read[0].body, *plain[1:], *read[0].given]
    found = {name for transcript in read.values() for name in transcript.variables}
    letters = (*declared, *sorted(found - {*CONSTANTS, *declared, *(functions or ())}))
    with once_transcribed():
        whole = _problem(plain, letters, functions)
    shown = [text for place, text in enumerate(plain) if place in read or place >= len(sources)]
    is_chain = 0 in read and len(read[0].links) > 1
    reading = "as the links that are listed" if is_chain else f"as: {'; '.join(shown)}"
    whole = replace(
        whole,
        remarks=(*whole.remarks, f"The LaTeX was read {reading}."),
        typed=whole.typed and Statement(claim, tuple(sources[1:]), tuple(declared)),
    )
    if not is_chain:
        return whole
    return Chained(**vars(whole), links=read[0].links, premises=tuple(plain[1:]), letters=letters)


def _transcripts(sources: list[Any], known: Known) -> dict[int, "Transcript"]:
    """Each source in LaTeX, by its place. A letter that is a variable in one is so in all."""
    from symgame.notation.latex_input.transcript import transcribe

    mentioned = [_variables_of(source, known) - CONSTANTS.keys() for source in sources]
    found = {}
    for place, source in enumerate(sources):
        if _is_latex(source):
            others = set(known.symbols).union(*mentioned[:place], *mentioned[place + 1 :])
            form: Form = "anything" if place else "claim"
            found[place] = transcribe(source, replace(known, symbols=others), form)
    return found


def _is_latex(source: Any) -> bool:
    return isinstance(source, str) and looks_like_latex(source)


def _variables_of(source: Any, known: Known) -> set[str]:
    if isinstance(source, sp.Basic):
        return {checked_name(x.name) for x in source.atoms(sp.Symbol)}
    names = names_in(source, known) if isinstance(source, str) else set()
    return {name for name in names if name.lower() not in FUNCTIONS or f"{name}(" not in source}


def _problem(sources: list[Any], variables: Any, functions: Mapping[str, Any] | None) -> Problem:
    claim = sources[0]
    if any(isinstance(source, bool) for source in sources):
        raise InputError(
            "got True or False in place of a claim: Python's == and != compare SymPy expressions "
            'at once. Write sympy.Eq(a, b), sympy.Ne(a, b), or a string such as "a == b".'
        )
    trees = [source for source in sources if isinstance(source, sp.Basic)]
    slopes = (node for tree in trees for node in tree.atoms(sp.Derivative))
    if not all(order.is_Integer for node in slopes for _, order in node.variable_count):
        raise InputError("the order of a derivative must be a number.")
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
    return names_in(source) if isinstance(source, str) else set()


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
