"""Models that are awkward for a search over prices, each in its own way."""

import random

import symgame as sg

PAPER_WEIGHT = "N/(B - A) * (B*log(B/v) - (B - v)) + N*delta"

AWKWARD = {
    "triangular": {"support": (1, 5), "density": "Min(v - 1, (5 - v)/3)", "money_weight": "60/v^3"},
    "step in the density": {
        "support": (1, 4),
        "density": "Piecewise((1, v < 3), (4, True))",
        "money_weight": "30/v^3",
    },
    "kink in the money weight": {
        "support": (1, 4),
        "money_weight": "Piecewise((31 - 10*v, v < 3), (1.6 - v/5, True))",
    },
    "narrow peak": {
        "support": (1, 150),
        "distribution": "normal(37, 0.5)",
        "money_weight": "10*exp(37 - v) + 1/v",
    },
    "two peaks": {
        "support": (1, 10),
        "density": "3*exp(-4*(v - 3)^2) + exp(-4*(v - 8)^2)",
        "money_weight": "50/v^2",
    },
    "density infinite at both ends": {
        "support": (1, 2),
        "density": "1/sqrt((v - 1)*(2 - v))",
        "money_weight": "40/v^6",
    },
    "mass with only a limit at the top": {
        "support": (1, 2),
        "density": "-log(2 - v)*sqrt(2 - v)",
        "money_weight": "10/(5*v - 4)^2",
    },
    "tiny support": {
        "support": (0, "1e-9"),
        "money_weight": PAPER_WEIGHT,
        "parameters": {"delta": "1/20"},
    },
    "huge support": {
        "support": (0, "1e9"),
        "money_weight": PAPER_WEIGHT,
        "parameters": {"delta": "1/20"},
    },
    "nearly free money": {
        "support": (5, 15),
        "money_weight": PAPER_WEIGHT,
        "parameters": {"delta": "1e-12"},
    },
    "decreasing time weight": {"support": (1, 4), "time_weight": "1/v", "money_weight": "12/v^3"},
    "increasing money weight": {"support": (1, 4), "money_weight": "v^4/10"},
    "both reversed": {"support": (1, 4), "time_weight": "5 - v", "money_weight": "exp(2*v)/20"},
    "negative types": {"support": (-2, 1), "time_weight": "v + 3", "money_weight": "exp(-2*v)"},
    "exponential rank": {"support": (1, 4), "money_weight": "40/v^4", "rank": "4*exp(F)"},
    "concave rank": {"support": (1, 4), "money_weight": "12/v^3", "rank": "N*sqrt(F)"},
    "no closed form": {
        "support": (1, 3),
        "density": "exp(sin(v))",
        "time_weight": "v + log(v)",
        "money_weight": "30/v^5",
    },
    "weight vanishes slowly": {"support": (5, 15), "money_weight": "4*sqrt(B - v)"},
}


def plain(**keys):
    return sg.Game(**{"customers": 10, "support": (1, 4), "time_weight": "v", **keys})


def awkward(name):
    return sg.Game(**{"customers": 10, "time_weight": "v", **AWKWARD[name]})


def seeded(seed):
    """A model and a number of queues, drawn from families that mix in different ways."""
    draw = random.Random(seed)
    low = draw.choice([1, 2, 5])
    high = low + draw.choice([1, 2, 3, 10])
    along = f"((v - {low})/{high - low})"
    step = f"Piecewise((1, {along} < 2/3), ({draw.choice(['1/8', '4'])}, True))"
    density = draw.choice(
        ["1", "1", "v", "1/v^2", f"1/20 + {along}^4", f"1/50 + (2*{along} - 1)^2", step]
    )
    money = draw.choice(
        [f"({low}/v)^{power}" for power in ("(1/2)", 1, 2, 4)]
        + [f"1 + {draw.choice(['1/50', '1/5', '2'])} - {along}^{power}" for power in (1, 2)]
        + [f"(1 - {along})^2 + 1/{draw.choice([5, 30])}", f"exp(-{draw.randint(1, 4)}*{along})"]
        + [f"1 + {along}^2"]
    )
    game = sg.Game(
        customers=10,
        support=(low, high),
        density=density,
        time_weight=draw.choice(["v", "v", "v^2", "v^3"]),
        money_weight=money,
        rank=draw.choice(["N*F"] * 5 + ["N*F^2", "N*(F + F^2)"]),
    )
    return game, draw.choice([2, 2, 3, 3, 3, 4])
