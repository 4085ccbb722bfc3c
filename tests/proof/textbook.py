"""The claims in tests/cases/textbook-claims.txt and calculus-textbook.txt."""

from typing import NamedTuple

from tests.known import CASES


class Case(NamedTuple):
    group: str
    claim: str
    given: list[str]
    status: str

    def __str__(self):
        return f"{self.claim} given {self.given}"


def _read(name):
    group = ""
    for line in (CASES / name).read_text().splitlines():
        if line.startswith("#"):
            group = line.lstrip("# ")
        elif line:
            claim, given, status = (part.strip() for part in line.split("|"))
            yield Case(group, claim, [g.strip() for g in given.split(";") if g.strip()], status)


def outcome(verdict):
    """The status, with "no value" told from any other unknown."""
    return "no value" if "no value at" in verdict.evidence else verdict.status


TEXTBOOK = list(_read("textbook-claims.txt"))
CALCULUS = [c._replace(group=f"calculus, {c.group}") for c in _read("calculus-textbook.txt")]
