"""The command line's grammar. It imports nothing heavy, so that ``--help`` is instant."""

import argparse
import difflib
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from symgame import __version__
from symgame.errors import InputError

_DESCRIPTION = """\
Derive, prove and evaluate the equilibria of strategic-arrival games.
MODEL is a TOML file or the name of a built-in example."""
_EPILOG = """\
start here:
  symgame report three-queues
  symgame examples three-queues > model.toml    a model file to edit

exit status:
  0 done; 1 something asked about is not proved, or there is no answer; 2 bad input"""

_OPTIONS: dict[str, dict[str, Any]] = {
    "model": {"metavar": "MODEL", "help": "a model file, or a name from `symgame examples`"},
    "--prices": {
        "metavar": "P1,P2,...",
        "help": "prices of the paid queues, cheapest first (default: the model's)",
    },
    "--digits": {"type": int, "metavar": "D", "help": "significant digits (default: %(default)s)"},
    "--within": {
        "choices": ["all", "a2", "equilibria"],
        "type": str.lower,
        "default": "all",
        "help": "all (default): every price, whether or not types mix; a2: prices that meet A2 and "
        "A3; equilibria: prices at which the queues are intervals of types",
    },
    "--objective": {
        "choices": ["revenue", "welfare"],
        "type": str.lower,
        "default": "revenue",
        "help": "revenue (default): earn the most; welfare: least mean cost of waiting and rank",
    },
    "--queues": {"type": int, "metavar": "L", "required": True},
    "--out": {"metavar": "DIR"},
    "--names": {
        "nargs": "+",
        "action": "extend",
        "metavar": "NAME=LATEX",
        "help": r"your own letters in LaTeX, as in v='\theta' G=F",
    },
    "--width": {"metavar": "LENGTH", "help": "the width of your text in LaTeX, as in 3.25in"},
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        if found := re.search(r"invalid choice: '(.*?)' \(choose from (.*)\)", message):
            near = difflib.get_close_matches(found[1], re.findall(r"\w+", found[2]), 1)
            message += f". Did you mean {near[0]}?" if near else ""
        message = message.replace("invalid int value:", "needs a whole number, not")
        raise InputError(f"{message}\nSee `{self.prog} --help`.")


class _Verb:
    """One sub-command, whose options come from the shared table."""

    def __init__(self, verbs: Any, name: str, summary: str, example: str) -> None:
        self.parser = verbs.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog=f"example:\n  symgame {name} {example}".rstrip(),
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        self.formats = self.parser.add_mutually_exclusive_group()
        self.formats.add_argument("--json", action="store_true", help="print JSON")
        if name != "examples":
            self.formats.add_argument("--latex", action="store_true", help="print LaTeX")
            self.add("--names", "--width")

    def add(self, *names: str, **overrides: Any) -> "_Verb":
        for name in names:
            self.parser.add_argument(name, **{**_OPTIONS.get(name, {}), **overrides})
        return self

    def flag(self, name: str, summary: str) -> "_Verb":
        return self.add(name, action="store_true", help=summary)

    def csv(self) -> "_Verb":
        self.formats.add_argument("--csv", action="store_true", help="print CSV")
        return self


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="symgame",
        description=_DESCRIPTION,
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"symgame {__version__}")
    verbs = parser.add_subparsers(dest="verb", metavar="VERB", title="verbs")
    queues = "number of queues, a free one included"

    verb = _Verb(
        verbs, "report", "formulas, A1-A3, equilibrium and best prices", "three-queues --out report"
    )
    verb.add("model", "--prices")
    verb.add("--digits", help="significant digits (default: 50, of which LaTeX shows 6)")
    verb.add(
        "--queues",
        required=False,
        help=f"{queues}, for the best prices (default: as priced, else 3)",
    )
    verb.add("--out", help="also write report.tex, formulas.tex and figures there")

    verb = _Verb(verbs, "derive", "derive the formulas from the cost", "three-queues --latex")
    verb.add("model", nargs="?", help=_OPTIONS["model"]["help"] + " (default: the general game)")
    verb.flag("--substitute", "put in the model's values")
    verb.flag("--steps", "show how each formula follows from the cost")

    verb = _Verb(verbs, "check", "decide assumptions A1-A3", "two-queues --prices 20")
    verb.add("model", "--prices")

    verb = _Verb(
        verbs, "solve", "find the equilibrium at given prices", "three-queues --prices 8.75,11.45"
    )
    verb.csv().add("model", "--prices").add("--digits", default=30)
    verb.add("--types", metavar="V1,V2,...", help="also give these types' queue, time and cost")
    verb.flag("--certify", "also prove enclosures of the thresholds and revenue")

    verb = _Verb(verbs, "optimize", "find the best prices", "uniform-0-150 --queues 3")
    verb.csv().add("model").add("--queues", help=queues).add("--digits", default=30).add("--within")
    verb.add("--objective")

    verb = _Verb(
        verbs, "compare", "best revenue for each number of queues", "uniform-0-20 --queues 5"
    )
    verb.csv().add("model").add("--queues", metavar="K", help="compare 2 to K queues")
    verb.add("--digits", default=15).add("--within")

    verb = _Verb(
        verbs,
        "sweep",
        "follow the equilibrium as a price or parameter moves",
        "two-queues --over P1 --values 5:120:24",
    )
    verb.csv().add("model")
    verb.add("--over", required=True, metavar="NAME", help="P1, P2, ..., a parameter, N, A or B")
    verb.add(
        "--values",
        required=True,
        metavar="FROM:TO:COUNT",
        help="evenly spaced values, or a list such as 1,2,5",
    )
    verb.add("--prices")

    verb = _Verb(
        verbs,
        "sensitivity",
        "derivatives of thresholds, shares and revenue",
        "three-queues --over delta",
    )
    verb.csv().add("model", "--prices").add("--digits", default=30)
    verb.add("--over", metavar="NAME", help="a parameter, N, A or B (default: each price)")

    verb = _Verb(
        verbs, "welfare", "mean waiting, rank and money cost against one queue", "three-queues"
    )
    verb.csv().add("model", "--prices").add("--digits", default=10)

    verb = _Verb(
        verbs,
        "prove",
        "decide a claim, or with none check the paper's proofs",
        '"log(B/v) <= B/v - 1" --given "0 < v < B"',
    )
    verb.add("claim", nargs="?", metavar="CLAIM", help="a claim over the reals, in text or LaTeX")
    verb.add("--about", metavar="MODEL", help="let the claim use this model's formulas")
    verb.add(
        "--given",
        nargs="+",
        action="extend",
        default=[],
        metavar="HYPOTHESIS",
        help="what may be assumed; may be repeated",
    )
    verb.add(
        "--variables",
        nargs="+",
        action="extend",
        default=[],
        metavar="NAME",
        help="read e or pi as a variable, not as the constant",
    )
    verb.add(
        "--seconds", type=float, metavar="S", help="search this long, not a set count of steps"
    )
    verb.add(
        "--certificate", metavar="FILE", help="also write the proof there, for `symgame recheck`"
    )

    verb = _Verb(verbs, "recheck", "check a certificate with the kernel alone", "proof.json")
    verb.add("file", metavar="FILE", help="what `symgame prove --certificate` wrote")

    verb = _Verb(verbs, "reproduce", "recompute the paper's tables and numbers", "--out paper")
    verb.add("--out", help="also write its four figures and two tables there")

    verb = _Verb(
        verbs,
        "examples",
        "list the built-in models, or print one's file",
        "three-queues > model.toml",
    )
    verb.add("name", nargs="?", metavar="NAME", help="the example to print")
    return parser


def as_typed(words: Sequence[str]) -> list[str]:
    """Mend what argparse would misread: a formula with a leading minus, a list with spaces."""
    mended: list[str] = []
    for word in words:
        is_number = re.fullmatch(r"[\d.,][\d.,/eE+\-\]]*", word) is not None
        if is_number and mended[-2:-1] in (["--prices"], ["--values"], ["--types"]):
            mended[-1] = f"{mended[-1].rstrip(',')},{word.lstrip(',')}"
        elif re.match(r"-(?!-)(.*[<>=]|[\d.])", word):
            mended.append(f" {word}")
        else:
            mended.append(word)
    return mended
