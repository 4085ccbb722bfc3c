"""The numbers of the paper's main text as printed: claims, to compare with recomputed ones.

Talak, Manjunath and Proutiere, "Strategic Arrivals to Queues Offering Priority Service",
arXiv:1704.05986. Each is a string, since its last digit says how exact it claims to be.
"""

from decimal import Decimal
from typing import Any

# The built-in example for each distribution of types in Table 2.
POPULATIONS = {
    "U[0,20]": "uniform-0-20",
    "U[0,150]": "uniform-0-150",
    "U[20,150]": "uniform-20-150",
}
TABLE_DELTA = "0.05"

# Table 1, by number of queues.
PRICED_POPULATION = "U[0,150]"
THRESHOLDS = {2: ("135.28",), 3: ("134.35", "143.46"), 4: ("134", "139.22", "142.52")}
PRICES = {2: ("76.73",), 3: ("71.68", "79.75"), 4: ("69.92", "73.65", "76.58")}

# Table 2: revenue per customer.
REVENUES = {
    "U[0,20]": {2: "2.26", 3: "2.46", 4: "2.50"},
    "U[0,150]": {2: "7.53", 3: "7.83", 4: "7.87"},
    "U[20,150]": {2: "7.41", 3: "7.65", 4: "7.68"},
}

# Section 5: the percentage that the third queue adds, and the fourth.
GAINS = {
    "U[0,20]": {3: "8.9", 4: "1.6"},
    "U[0,150]": {3: "4", 4: "0.5"},
    "U[20,150]": {3: "3.2", 4: "0.4"},
}

# Section 4: with three queues, the second of these types pays more and yet arrives earlier.
OVERTAKING_TYPES = (14, 16)
# Section 4.1: with this delta, the price at which the paid queue empties.
TWO_QUEUE_DELTA = "0.01"
EMPTYING_PRICE = "100"

# Formulas, in the notation of model files.
Y_BOUND = "epsilon/N"
# The example after A3 asks for price gaps above both of these; m_A is m(A).
SUFFICIENT_GAPS = ("epsilon", "N/m_A")
# Section 5, for uniform types, where the integral of dG/x from a to b is log(b/a)/(B - A).
UNIFORM_STAGE_REVENUE = "N*(G_b - a*log(b/a)/(B - A))*(1 - G_a)/m_a - N*G_a*(1 - G_b)/m_b"


def rounds_to(value: Any, printed: str) -> bool:
    """Whether ``value`` gives the printed number when rounded to as many places.

    >>> rounds_to(2.4568, "2.46"), rounds_to(2.5166, "2.50")
    (True, False)
    """
    return Decimal(str(value)).quantize(Decimal(printed)) == Decimal(printed)
