"""The claims in tests/cases/textbook-claims.txt."""

from typing import NamedTuple

from tests.known import CASES


class Case(NamedTuple):
    group: str
    claim: str
    given: list[str]
    status: str

    def __str__(self):
        return f"{self.claim} given {self.given}"


def _read():
    group = ""
    for line in (CASES / "textbook-claims.txt").read_text().splitlines():
        if line.startswith("#"):
            group = line.lstrip("# ")
        elif line:
            claim, given, status = (part.strip() for part in line.split("|"))
            yield Case(group, claim, [g.strip() for g in given.split(";") if g.strip()], status)


TEXTBOOK = list(_read())
