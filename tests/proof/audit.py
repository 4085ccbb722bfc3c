"""Writing a random proof through the public interface, and evaluating all that it calls proved."""

from collections import Counter

from symgame import InputError, Proof
from tests.proof.evaluation import read_binder
from tests.proof.worlds import Worlds


class Unsound(AssertionError):
    pass


class Audit:
    """``tally`` counts what was tried, and ``verdicts`` lists every answer in order."""

    def __init__(self, drafts):
        self.tally = Counter()
        self.verdicts = []
        self.proof = None
        for draft in drafts:
            self.begin(draft.function)
            self.play(draft.moves)
            self.verdicts.append(self.proof.status)
            if self.worlds and self.verdicts[-1] == "contradictory":
                raise Unsound(f"contradictory, but {self.worlds.choices[0]} fits\n{self.proof}")

    def begin(self, function):
        self.lemma, self.goals = self.proof, []
        if not function:
            self.proof = Proof(within=self.lemma)
            return
        self.proof = Proof()
        self.proof.let("n in 0..")
        if len(function) == 2:
            self.proof.define(" = ".join(function))
            self.worlds = Worlds(({"f": function[1]},))
        else:
            self.proof.function(*function)
            self.worlds = Worlds.declared(*function)

    def play(self, moves):
        for move in moves:
            try:
                getattr(self, move.kind)(move)
            except InputError:  # a name that is taken, a reason that does not fit, and the like
                self.verdicts.append("refused")
                self.tally["refused"] += 1

    def judge(self, step, statement):
        self.verdicts.append(step.status)
        world = self.worlds.counterexample(statement)
        if step and world is not None:
            raise Unsound(f"{statement} is proved, but false for {world}\n{self.proof}")
        if self.worlds:
            self.tally["proved" if step else "unproved" if world is None else "false"] += 1
        return step

    def assume(self, move):
        self.proof.assume(move.text, move.name)
        self.worlds = self.worlds.where(move.text)

    def step(self, move):
        self.judge(self.proof.step(move.text, move.by, move.name), move.text)

    def attempt(self, move):
        self.judge(self.proof.attempt(move.text, move.by), move.text)

    def conclude(self, move):
        self.judge(self.proof.conclude(move.text, move.by, move.name), move.text)

    def goal(self, move):
        self.proof.goal(move.text, move.name)
        self.goals.append(move)

    def retract(self, move):
        self.proof.retract(move.name)
        self.tally["retracted"] += 1

    def obtain(self, move):
        if self.judge(self.proof.obtain("z", move.text, move.by), f"exists z: {move.text}"):
            self.worlds = self.worlds.forgetting("z").where(move.text)

    def use(self, move):
        """What it adds is judged by the steps after it."""
        step = self.proof.use(self.lemma, where=move.text)
        self.verdicts.append(step.status)
        self.tally["used"] += bool(step)

    def suppose(self, move):
        self.block(self.proof.suppose(move.text, move.name), self.worlds.where(move.text), move)

    def for_any(self, move):
        name, _, condition = read_binder(move.text)
        inside = self.worlds.forgetting(name).where(condition.replace("bound", name))
        self.block(self.proof.for_any(move.text, name=move.name), inside, move)

    def block(self, opened, inside, move):
        with opened:
            outside, self.worlds = self.worlds, inside
            self.play(move.body)
            self.worlds = outside

    def finish(self, _):
        """Tidy up as an author would: try the goals, and take back what failed."""
        for goal in dict.fromkeys((goal.text, goal.by) for goal in self.goals):
            if self.proof.open_goals:
                self.judge(self.proof.step(*goal), goal[0])
        for step in self.proof.steps:
            if not step:
                self.proof.retract(step)
                self.tally["retracted"] += 1
