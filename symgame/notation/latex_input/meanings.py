"""What a letter of LaTeX stands for: a variable, a call of a function, or a defined part."""

import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from symgame.errors import InputError
from symgame.notation.input_limits import MAX_FORMULA_LENGTH
from symgame.notation.latex_input.nesting import Nodes, Run, split
from symgame.notation.latex_input.plain_terms import (
    CONSTANTS,
    closed,
    names_of,
    operator_variables,
    raised,
)
from symgame.notation.latex_input.scanner import Node
from symgame.notation.latex_input.spelling import Letter, Spelling, is_minus_one, names_by_look
from symgame.notation.ordering import WEIGHTS
from symgame.notation.parser.pasted_latex import Known
from symgame.notation.typesetting.symbols import name_latex

# Before a bracket, a reader takes these for functions however they are spaced.
_LIKE_FUNCTIONS = ("f", "g", "h", "F", "G", "H", "phi", "psi", "Phi", "Psi")
_VARIANTS = re.compile(r"^var(epsilon|theta|phi|rho|sigma)(?![a-z])")
_EXPECTATIONS = ("E", "P", "E_bb", "P_bb")


class Part(NamedTuple):
    """What a "where" defines."""

    parameters: list[str]
    body: Nodes


def is_subscripted_weight(letter: Letter) -> bool:
    """Whether it is written as the paper writes n(v) and m(v): n_v and m_v."""
    return letter.stem in WEIGHTS and bool(letter.index) and letter.index[0].kind != "digit"


class Meanings(Spelling, ABC):
    def __init__(self, source: str, known: Known) -> None:
        super().__init__(source)
        self.known = known
        self.parts: dict[str, Part] = {}
        # Each variable as it is met, until an operator binds it; and those being bound.
        self.free: list[str] = []
        self.bound: list[str] = []
        # Every variable; and the errors that stand unless a letter proves to be a variable.
        self.variables: set[str] = set()
        self._doubts: dict[str, InputError] = {}
        # Known names that were typed as a bare run of letters.
        self._runs: dict[str, Node] = {}
        self._spellings: dict[str, str] = {}
        self._expanded: dict[str, tuple[str, list[str]] | None] = {}
        odd = [x for x in known.symbols if x in CONSTANTS or x.endswith("_")]
        looks = names_by_look({x: name_latex(x) for x in odd})
        self._printed = {look: name for look, name in looks.items() if look not in known}
        self._authors = names_by_look(known.notation)

    @abstractmethod
    def term(self, nodes: Nodes, owner: Node) -> str:
        """The nodes as one term. ``owner`` is blamed if there are none."""

    @abstractmethod
    def indicator(self, condition: Nodes, owner: Node) -> str: ...

    def arguments(self, group: Node) -> list[str]:
        parts, _ = split(group.inside, lambda node: node.is_sign(",", ";"))
        return [self.term(part, group) for part in parts]

    def meant(self, letter: Letter, at: Node, primed: bool = True) -> str:
        """The letter's name among those that are known."""
        whole = self.name(letter, primed)
        own = self._authors.get(whole)
        if own is None and letter.stem in self._authors:
            own = self.name(replace(letter, stem=self._authors[letter.stem]), primed)
        if own is not None and (own in self.known or whole not in self.known):
            if own != whole and own in self.known.symbols and whole in self.known.symbols:
                raise self.error(at, at, f"this could be {whole}, or the notation for {own}.")
            return own
        if whole in self.known or whole in self._printed:
            return self._printed.get(whole, whole)
        if whole.replace("_cal", "", 1) in self.known.functions:
            return whole.replace("_cal", "", 1)
        name = _VARIANTS.sub(r"\1", whole)
        if (other := self._spellings.setdefault(name, whole)) != whole:
            message = rf"\{other} and \{whole} could be one variable or two. Use one of them only."
            raise self.error(at, at, message)
        return name

    def variable(self, nodes: Nodes, owner: Node) -> str:
        """The variable of an operator."""
        letter = self.only_letter(nodes)
        if letter is None or letter.power:
            raise self.error(owner, owner, "this needs one letter as its variable.")
        self.variables.add(name := self.meant(letter, owner))
        return name

    @contextmanager
    def binding(self, name: str, stays_free: bool = False) -> Iterator[None]:
        start = len(self.free)
        self.bound.append(name)
        yield
        self.bound.pop()
        self.free[start:] = [x for x in self.free[start:] if x != name] + [name] * stays_free

    def named(self, letter: Letter, first: Node, run: Run) -> str:
        """A letter that was just read, with the arguments that follow if it is a function."""
        if letter.stem == "indicator":
            return self.indicator(letter.index or run.take().inside, first)
        if (called := self._called(letter, first, run)) is not None:
            return called
        name = self.meant(letter, first)
        if name in self.parts:
            return self._raised(self._part(name, first), letter)
        for own, part in self.parts.items():
            stem, _, index = own.partition("_")
            typed = self.source[part.body[0].start : part.body[-1].end] if part.body else ""
            is_term = letter.index and index.isalpha() and index in re.sub(r"\\\w+", "", typed)
            if stem == letter.stem and (is_term or (letter.primes and not index)):
                raise self.error(first, run.last, f"only {own} is defined. Define {stem}(x).")
        self._check_constant(letter, name, first, run.last)
        if name in ("Gamma", "gamma") and (special := self._gamma(name, run)):
            return self._raised(special, letter)
        if name == "Delta" and run.next.kind == "letter" and not letter.power:
            after = self.typed(run.next, run.next)
            if name not in self.known:
                one = rf"one name, \Delta_{{{after}}}"
                raise self.two_readings(first, run.next, rf"\Delta \cdot {after}", one)
        self.free.append(name)
        if name[1:] and self.source[first.start : first.end] == name:
            self._runs[name] = first
        if run.next.is_group("(", "[") and (not letter.power or is_minus_one(letter.power)):
            self._doubt(letter, name, first, run)
        else:
            self.variables.add(name)
        return self._raised(name, letter)

    def settle(self) -> None:
        """Raise for what still has two readings, now that every variable has been met."""
        for name, error in self._doubts.items():
            if name not in self.variables:
                raise error
        for name, node in self._runs.items():
            alone = [letter in self.variables for letter in name]
            if all(alone) or (any(alone) and len(name) < 4):
                product = f"the product {' '.join(name)}"
                raise self.two_readings(node, node, product, rf"one name, \mathit{{{name}}}")

    def _raised(self, base: str, letter: Letter) -> str:
        if not letter.power:
            return base
        first, *more = letter.power
        if not more and first.is_sign("+"):
            return f"max({base}, 0)"
        if not more and first.is_group("(") and len(first.inside) == 1:
            power = self.typed(first.inside[0], first.inside[0])
            raise self.two_readings(first, first, f"the power ^{{{power}}}", f"a label, _{power}")
        return raised(base, self.term(letter.power, first))

    def _called(self, letter: Letter, first: Node, run: Run) -> str | None:
        """The call of a function that is known, if the letter is one."""
        functions, has_bracket = self.known.functions, run.next.is_group("(")
        if letter.power[1:] and all(node.kind == "letter" for node in letter.power):
            labelled = replace(letter, label=f"_{self.label(letter.power)}", power=())
            letter = labelled if self.name(replace(labelled, index=())) in self.known else letter
        stem = self.meant(Letter(letter.stem, label=letter.label), first)
        if (defined := self._defined(letter, first, run)) is not None:
            return self._raised(defined, letter)
        is_sequence = bool(letter.index) and f"{stem}[]" in functions
        primes = "'" * letter.primes
        if is_sequence:
            head = f"{stem}[{self.term(letter.index, first)}]{primes}"
            # A sequence of numbers before a bracket is a product, which is set with a space.
            if not has_bracket or run.next.spaced:
                return self._raised(head, letter)
            return self._raised(f"{head}({', '.join(self.arguments(run.take()))})", letter)
        name = self.meant(letter, first, primed=False)
        if name in self.parts or (name in self.known.symbols and name not in functions):
            return None
        if name in functions and has_bracket:
            return self._call(name, letter, [], first, run)
        if name in functions and primes:
            raise self.error(first, run.last, f"write this with its argument: {name}{primes}(x).")
        if name in functions or stem not in functions or not letter.index:
            return None
        if is_subscripted_weight(letter):
            return self._raised(f"{stem}{primes}({self.term(letter.index, first)})", letter)
        if has_bracket and self.known.statements:
            return self._call(stem, letter, [self.term(letter.index, first)], first, run)
        return None

    def _call(self, name: str, letter: Letter, given: list[str], first: Node, run: Run) -> str:
        power, primes = letter.power, letter.primes
        if is_minus_one(power):
            if f"{name}_inv" not in self.known.functions:
                readings = f"the inverse of {name}, which is not declared,", f"1/{name}(...)"
                raise self.two_readings(first, run.next, *readings)
            name, power = f"{name}_inv", ()
        elif len(power) == 1 and [node.kind for node in power[0].inside] == ["digit"]:
            primes, power = primes + int(power[0].inside[0].text), ()
        elif power[1:] and all(node.kind == "letter" and node.text.isupper() for node in power):
            label = rf"a label, ^{{\text{{{self.label(power)}}}}}"
            raise self.two_readings(first, run.next, "a power, after the bracket,", label)
        inside = ", ".join([*given, *self.arguments(run.take())])
        return self._raised(name + "'" * primes + f"({inside})", replace(letter, power=power))

    def _gamma(self, name: str, run: Run) -> str | None:
        if name in self.known or not run.next.is_group("("):
            return None
        if any(node.is_sign(",") for node in run.next.inside):
            function = "uppergamma" if name == "Gamma" else "lowergamma"
        elif name == "Gamma":
            function = "Gamma"
        else:
            return None
        return f"{function}({', '.join(self.arguments(run.take()))})"

    def _doubt(self, letter: Letter, name: str, first: Node, run: Run) -> None:
        """A letter before a bracket multiplies it only if it is plainly no function."""
        group = run.next
        head, inside = self.typed(first, run.last), self.typed(group, group)
        advice = " Declare it with function() or define()." if self.known.statements else ""
        error = self.error(
            first,
            group,
            rf"this could be the product {head} \cdot {inside} or a call of a function {name}, "
            rf"and there is no such function.{advice} For the product, write the \cdot.",
        )
        is_one = all(node.kind == "digit" for node in group.inside) or (
            (alone := self.only_letter(group.inside)) is not None and not alone.power
        )
        if group.text == "[" and name not in _EXPECTATIONS:
            self.variables.add(name)
        elif is_one or any(node.is_sign(",", ";") for node in group.inside):
            raise error
        elif group.spaced and letter.stem not in _LIKE_FUNCTIONS and not letter.primes:
            self.variables.add(name)
        elif name not in self.known.symbols and name not in (*CONSTANTS, *self.bound):
            self._doubts.setdefault(name, error)

    def _check_constant(self, letter: Letter, name: str, first: Node, last: Node) -> None:
        """Under a sum over k, a_k is not one number."""
        is_word = re.fullmatch("[a-z]{3,}", self.label(letter.index)) and len(letter.index) > 2
        inside = {node.text for node in letter.index if node.kind == "letter" and not is_word}
        inside.add(self.label(letter.index))
        if name not in self.bound and (moving := sorted(inside & set(self.bound))):
            advice = "Declare it with function() or define()" * self.known.statements
            message = f"this varies with {moving[0]}, but there is no function {letter.stem}. "
            raise self.error(first, last, f"{message}{advice or 'Write its formula in its place'}.")

    def _part(self, name: str, at: Node) -> str:
        if name not in self._expanded:
            self._expanded[name] = None
            start = len(self.free)
            self._expanded[name] = self.term(self.parts[name].body, at), self.free[start:]
            del self.free[start:]
        if (found := self._expanded[name]) is None:
            raise self.error(at, at, f"{name} is defined by itself.")
        self.free += set(found[1])
        return closed(self.short(found[0]))

    def _defined(self, letter: Letter, first: Node, run: Run) -> str | None:
        """The call of a function that a "where" defines, if the letter is one."""
        is_weight = is_subscripted_weight(letter)
        head = replace(letter, index=()) if is_weight else letter
        # A derivative may have a definition of its own.
        primes = 0 if self.meant(head, first) in self.parts else letter.primes
        name = self.meant(head, first, primed=not primes)
        parameters = self.parts[name].parameters if name in self.parts else []
        if not parameters or not (is_weight or run.next.is_group("(")):
            return None
        start, body = len(self.free), self._part(name, first)
        self.free[start:] = [x for x in self.free[start:] if x not in parameters]
        values = [self.term(letter.index, first)] if is_weight else self.arguments(run.take())
        if len(values) != len(parameters) or is_minus_one(letter.power):
            message = f"{name} is defined as {name}({', '.join(parameters)})."
            raise self.error(first, run.last, message)
        for _ in range(primes):
            body = f"diff({body}, {self.only(parameters, first)})"
        return self.put(body, dict(zip(parameters, values, strict=True)), first, run.last)

    def only(self, names: Collection[str], at: Node) -> str:
        if len(names) != 1:
            raise self.error(at, at, "it is not clear which variable this is about. Name it.")
        return next(iter(names))

    def put(self, text: str, values: Mapping[str, str], first: Node, last: Node) -> str:
        """The term with values in place of variables."""
        values = {name: value for name, value in values.items() if value != name}
        # The derivative of a function by itself has a spelling that takes any argument.
        text = re.sub(r"diff\((\w+)(\[[^][]*\])?('*)\((\w+)\), \4\)", self._primed, text)
        inner = operator_variables(text)
        for name, value in values.items():
            renames = value.isidentifier() and value not in names_of(text) and len(values) == 1
            if not renames and inner & {name, *names_of(value)}:
                message = f"{value} cannot be put for {name} inside an operator. Write it out."
                raise self.error(first, last, message)
        return self.short(
            re.sub(r"\b[A-Za-z]\w*\b(?![(\['])", lambda x: closed(values.get(x[0], x[0])), text)
        )

    def _primed(self, match: re.Match[str]) -> str:
        name, index, primes, x = match.groups("")
        is_known = f"{name}{'[]' * bool(index)}{primes}'" in self.known.functions
        return f"{name}{index}{primes}'({x})" if is_known and x not in names_of(index) else match[0]

    def short(self, text: str) -> str:
        if len(text) > MAX_FORMULA_LENGTH:
            raise InputError(f"written out, this is longer than {MAX_FORMULA_LENGTH:,} characters")
        return text
