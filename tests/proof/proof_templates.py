"""What random proofs are made of. To test a new rule, add a topic, or claims to one.

A claim is a statement, or a statement and its reasons after " by ". Whether it follows depends on
the declaration, the hypothesis (named h) and the `HOLES`, which are all drawn at random; many are
near misses. The letters a, b and n are free, and x, y and k are bound.
"""

from dataclasses import dataclass

HOLES = {
    "p": ["1/2", "0", "1", "a"],
    "q": ["2", "1", "b"],
    "c": ["0", "1"],
    "le": ["<=", ">="],
    "rel": ["<=", ">=", "=", "<", ">"],
    "span": ["", " in [0, 1]", " in (0, 1)", " in [0, 2]", " >= 0"],
    "smooth": ["continuous", "differentiable"],
    "either": ["x", "y"],
    "sign": ["-", "+"],
    "side": ["", ", left", ", right"],
}
CASES = ["a > 0", "a < b", "a = 1", "0 <= a <= 1", "n > 1"]
NEW_VARIABLES = ["a > 0", "a in [0, 1]", "a", "b in (0, 1]"]
REPLACEMENTS = ["b", "n", "1", "1 - a"]
WITNESSES = ["z > a", "z = a", "z = 1 and z > a"]


@dataclass(frozen=True)
class Topic:
    hypotheses: list
    claims: list
    properties: tuple = ("",)
    intervals: tuple = ("[0, 1]", "", "(0, 1)")
    signature: str = "f(x)"
    # How many proofs to try, and the most moves in each.
    examples: int = 8
    moves: int = 1


TOPICS = {
    "bookkeeping": Topic(
        hypotheses=["a {rel} {c}"],
        claims=["a < a + 1", "2*a > a", "a {le} {c}"],
        examples=60,
        moves=2,
    ),
    "order": Topic(
        properties=("increasing", "nondecreasing", "nonincreasing, positive"),
        hypotheses=["0 <= a < b <= {q}", "f(a) {rel} f(b)", "for all x{span}: f(x) {le} f({p})"],
        claims=[
            "f(a) {rel} f(b)",
            "a {le} b",
            "for all x{span}: f(x) {le} f({p})",
            "if 0 < a < b < 1 then f(a) {le} f(b)",
            "exists x{span}: f(x) {le} f({p})",
        ],
    ),
    "instances": Topic(
        hypotheses=["for all x{span}: 0 <= f(x) <= b + abs(x)"],
        claims=["b + abs(a) >= 0", "f({p}) {le} b + 1 by h(x = {p})", "for all x: f(x) <= b + {c}"],
    ),
    "extremes": Topic(
        properties=("differentiable", "differentiable, nondecreasing", "continuous"),
        intervals=("[0, 1]", "[0, 1]", "", "(0, 1)"),
        hypotheses=["for all x: f(x) {le} f({p})", "for all x{span}: f(x) {le} f({p})"],
        claims=[
            "f'({p}) = 0 by d/dx h",
            "f'({q}) {le} 0",
            "for all x in (0, 1): if f(x) = f({p}) then f'(x) = 0 by d/dx h",
        ],
        examples=16,
    ),
    "derivatives": Topic(
        properties=("differentiable", "continuous", ""),
        hypotheses=["for all x{span}: f(x) = x", "f(a) = a", "diff(f(a), a) = {c}"],
        claims=[
            "f'({p}) = 1 by d/dx h",
            "diff(a^2, a) = 2*a",
            "diff(a*f(a), a) = f(a) + a*f'(a)",
            "for all x{span}: diff(f(2*x), x) = 2*f'(2*x)",
            "{smooth}(f({p}))",
        ],
    ),
    "mean and intermediate values": Topic(
        properties=("continuous", "differentiable", "nondecreasing"),
        intervals=("", "[0, 1]", "[0, 2]"),
        hypotheses=[
            "for all x in (0, 1): f'(x) {rel} 0",
            "for all x in (0, 2]: if x != 1 then f'(x) {le} 0",
            "for all x > 1: {smooth}(f(x))",
        ],
        claims=[
            "f(0) {le} f({q}) by h, mean value theorem on f(x) for x in [0, {q}]",
            "f(1) {le} f(3/2) by h, mean value theorem on f(x) for x in [1, 3/2]",
            "exists x in [0, 2]: x + abs(x) = 1"
            " by intermediate value theorem on x + abs(x) - 1 for x in [0, 2]",
            "if f(0) <= 1/2 <= f({q}) and {q} > 0 then exists x in [0, {q}]: 1/4 <= f(x) <= 3/4"
            " by intermediate value theorem on f(x) - 1/2 for x in [0, {q}]",
        ],
    ),
    "two arguments": Topic(
        signature="f(x, y)",
        properties=("", "nondecreasing", "continuous"),
        intervals=("",),
        hypotheses=[
            "for all x, y: diff(f(x, y), {either}) = {c}",
            "diff(f(a, b), a) = 0 and diff(f(a, b), b) = 0",
            "f'(a, b) {le} {c}",
        ],
        claims=[
            "{smooth}(f(a, b))",
            "if a = b then diff(f(a, a), a) = {c}",
            "f'(a, b) {le} {c}",
            "f(a, 0) <= f(a, 1) by h, mean value theorem on f(a, y) for y in [0, 1]",
        ],
    ),
    "integrals": Topic(
        properties=("continuous", "nondecreasing", "integrable"),
        hypotheses=["for all x{span}: f(x) {rel} {c}", "for all x > 1: continuous(f(x))"],
        claims=[
            "integral(f(x), x, 0, {q}) {rel} {c}",
            "integral(f(x), x, 0, {p}) + integral(f(x), x, {p}, {q}) = integral(f(x), x, 0, {q})",
            "for all x{span}: diff(integral(f(y), y, 0, x), x) = f(x)",
            "integral(a*x, x, 0, 1) = a/2",
        ],
    ),
    "theorems of integration": Topic(
        properties=("continuously differentiable", "continuous, nondecreasing", "nondecreasing"),
        intervals=("[0, 1]", "[0, 2]"),
        hypotheses=["f(0) = 0", "for all x > 1: differentiable(f(x)) and continuous(f'(x))"],
        claims=[
            "integral(f'(x), x, 0, {q}) = f({q}) {sign} f(0)",
            "integral(x*f'(x), x, 0, 1) = f(1) {sign} integral(f(x), x, 0, 1)",
            "integral(x, x, 0, 1, f(x)) = f(1) - integral(f(x), x, 0, 1)",
            "integral(x, x, 0, 1, f(x)) = integral(x*f'(x), x, 0, 1) + {c}",
            "2*integral(f(2*x), x, 0, 1/2) = integral(f(y), y, {c}, 1)",
        ],
        examples=4,
    ),
    "integrals in two variables": Topic(
        signature="f(x, y)",
        properties=("continuously differentiable", "twice differentiable", "continuous"),
        intervals=("",),
        hypotheses=["f(0, 0) = 0"],
        claims=[
            # The evaluator's rule is only close on a quotient.
            "integral(integral(f(x, y), y, 0, x), x, 0, 1)"
            " <= integral(integral(f(x, y), x, y, {c}), y, 0, 1) + 1/50",
            "if a = 0 then diff(integral(f(a, y), y, 1, 2), a)"
            " = integral(diff(f(a, y), a), y, 1, 2) + {c}",
            "if a = 0 and b = 0 then diff(diff(f(a, b), a), b) = diff(diff(f(a, b), b), a)",
        ],
        examples=4,
    ),
    "limits": Topic(
        properties=("continuous", "nondecreasing", "integrable"),
        intervals=("", "[0, 1]"),
        hypotheses=["limit(f(x), x, oo) = {c}", "for all x > 1: f(x) = 0"],
        claims=[
            "limit(f(x), x, 1{side}) = f(1)",
            "limit(2*f(x) + 1/x, x, oo) {rel} 0",
            "limit(f(x), x, 1, right) = 0",
            "integral(f(x), x, {c}, oo) = integral(f(x), x, 0, 1)",
        ],
        examples=4,
    ),
    "convexity": Topic(
        properties=("convex", "concave", "convex, differentiable"),
        hypotheses=["f(0) {le} f(1)"],
        claims=[
            "2*f(1/2) {rel} f(0) + f(1)",
            "f(1) {le} f(1/2) + f'(1/2)/2",
            "continuous(f({p}))",
            "f(0) + f(2) >= 2*f(1)",
        ],
        examples=4,
    ),
    "sums and induction": Topic(
        properties=("", "positive"),
        intervals=("",),
        hypotheses=["for all x in {c}..: f(x) {le} f(x + 1)", "for all x in {c}..: f(x) {le} 1"],
        claims=[
            "for all x in 0..: f(0) {le} f(x) by h, induction on x",
            "for all x in 0..: sum(k, k, 1, x) = x*(x + 1)/2 + {c} by induction on x",
            "sum(f(k), k, {c}, n) {le} n",
            "sum(f(k + 1), k, 0, n) = sum(f(k), k, 1, n + {c})",
        ],
    ),
}
