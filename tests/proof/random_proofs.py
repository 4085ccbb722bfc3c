"""Hypothesis strategies for a short proof, and a second one that builds on it."""

import re
from dataclasses import dataclass, replace

from hypothesis import strategies as st

from tests.proof.proof_templates import CASES, HOLES, NEW_VARIABLES, REPLACEMENTS, WITNESSES
from tests.proof.worlds import FUNCTIONS, Worlds, letters

NAMES = ["main", "side", "last", "main", None]
KINDS = ["step", "cell", "cell", "cell", "block", "obtain"]


@dataclass(frozen=True)
class Move:
    """A call of the method of `Proof` named ``kind``. A block has a ``body`` of moves."""

    kind: str
    text: str = ""
    by: str | None = None
    name: str | None = None
    body: tuple = ()


@dataclass(frozen=True)
class Draft:
    """``function`` is what `Proof.function` takes, or a signature and a formula to define.

    With neither, the proof is within the one before.
    """

    function: tuple
    moves: tuple


def flattened(moves):
    for move in moves:
        yield move
        yield from flattened(move.body)


def substituted(text, old, new):
    return text and re.sub(rf"(\b|(?<=d/d)){old}\b", new, text)


@st.composite
def proofs(draw, topic):
    """A lemma and its sequel."""
    author = Author(draw, topic)
    lemma = author.lemma()
    return lemma, author.sequel(lemma)


class Author:
    """Writes about one topic, with hypotheses that some concrete function meets."""

    def __init__(self, draw, topic):
        self.draw, self.topic = draw, topic
        holes = {name: self.pick(options) for name, options in HOLES.items()}
        self.hypotheses = [text.format(**holes) for text in topic.hypotheses]
        self.claims = [(*text.format(**holes).split(" by "), None)[:2] for text in topic.claims]

    def pick(self, options):
        return self.draw(st.sampled_from(options))

    def setting(self):
        topic = self.topic
        function = (topic.signature, self.pick(topic.properties), self.pick(topic.intervals))
        worlds = Worlds.declared(*function)
        hypothesis = self.pick(
            [text for text in self.hypotheses if worlds.where(text)] or ["n > 0"]
        )
        self.worlds = worlds.where(hypothesis)
        return function, Move("assume", hypothesis, name="h")

    def lemma(self):
        function, hypothesis = self.setting()
        moves = self.moves(self.topic.moves)
        said = {move.text for move in moves if move.kind != "attempt"}
        rest = [Move("conclude", *claim) for claim in self.claims if claim[0] not in said]
        return Draft(function, (hypothesis, *moves, *rest, Move("finish")))

    def sequel(self, lemma):
        """It tries the lemma's statements again, where they may no longer be true."""
        again = [Move("attempt", text) for text, _ in self.claims]
        way = self.pick(["formula", "other value", "other setting", "within"])
        if way == "within":
            return Draft((), (*self.moves(1), *self.pick([(), (Move("use"),)]), *again))
        if way == "formula":
            return self.with_formula(lemma, again)
        if way == "other setting":
            function, hypothesis = self.setting()
            return Draft(function, (hypothesis, Move("use"), *again))
        value = self.pick(REPLACEMENTS)
        use = Move("use", f"a = {value}")
        case = Move("suppose", self.pick(CASES), body=(use, Move("attempt", "false")))
        return Draft(lemma.function, (lemma.moves[0], case, use, *self.about(f"({value})")))

    def with_formula(self, lemma, again):
        """A concrete function takes the place of f, whether or not it meets the setting."""
        signature, hypothesis = self.topic.signature, lemma.moves[0]
        fitting = list(dict.fromkeys(world["f"] for world in self.worlds.choices))
        formula = self.pick(self.pick([fitting, FUNCTIONS[signature]]))
        possible = Worlds(({"f": formula},)).where(hypothesis.text)
        return Draft((signature, formula), (*[hypothesis] * bool(possible), Move("use"), *again))

    def about(self, value):
        """The claims that speak of a, for another value."""
        texts = (text for text, _ in self.claims if "a" in letters(text) and "diff" not in text)
        return [Move("attempt", substituted(text, "a", value)) for text in texts]

    def moves(self, most, kinds=KINDS):
        moves = []
        for _ in range(self.pick(range(1, most + 1))):
            kind, name = self.pick(kinds), self.pick(NAMES)
            if kind == "cell":
                moves += self.cell(name)
            elif kind == "block":
                moves += self.block(name)
            elif kind == "obtain":
                moves += [Move(kind, self.pick(WITNESSES), "h"), *self.about("z")[:1]]
            else:
                moves.append(Move("step", *self.pick(self.claims), name))
        return tuple(moves)

    def cell(self, name):
        """A cell of a notebook is edited until it is true, and may then be run again or undone."""
        wrong = [claim for claim in self.claims if self.worlds.counterexample(claim[0])]
        right = [claim for claim in self.claims if claim not in wrong]
        moves = [
            Move(kind, *self.pick(wrong), name)
            for kind in ("step", "goal")
            for _ in range(self.pick([0, 1, 1, 2]) if wrong else 0)
        ]
        moves.append(Move(self.pick(["goal", "step"]), *self.pick(right or wrong), name))
        again, undone = moves[-1], Move("retract", name=name or "1")
        return [*moves, *self.pick([(), (again,), (undone,), (replace(again, name="other"),)])]

    def block(self, name):
        """Its statements are tried again after it, without its condition."""
        body = self.moves(2, ["step", "step", "obtain"])
        after = [Move("attempt", move.text) for move in body if move.kind != "attempt"]
        kind, openings = self.pick([("suppose", CASES), ("for_any", NEW_VARIABLES)])
        return [Move(kind, self.pick(openings), name=name, body=body), *after]


def renamed(drafts, choices):
    """The proofs with other bound variables. A free one's name is taken if that captures none."""
    texts = [f"{m.text} {m.by}" for draft in drafts for m in flattened(draft.moves)]
    beside_x = {name for text in texts if re.search(r"x\b", text) for name in letters(text)}
    new = {"y": "c", "k": "w", "x": next(name for name in choices if name not in beside_x)}

    def rename(move):
        text, by = move.text, move.by
        for pair in new.items():
            text, by = substituted(text, *pair), substituted(by, *pair)
        return replace(move, text=text, by=by, body=tuple(map(rename, move.body)))

    return [replace(draft, moves=tuple(map(rename, draft.moves))) for draft in drafts]
