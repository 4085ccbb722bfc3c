"""Figures, as ``symgame.plot``. Each draws on ``ax``, or on a new figure, and returns the axes.

They need matplotlib, which the extra ``plot`` installs.
"""

from symgame.reporting.learning_figure import learning_path
from symgame.reporting.price_figures import (
    revenue_against_price,
    revenue_against_queues,
    threshold_against_price,
)
from symgame.reporting.type_figures import arrival_times, joining_costs, queue_choice, y_bound

__all__ = [
    "arrival_times",
    "joining_costs",
    "learning_path",
    "queue_choice",
    "revenue_against_price",
    "revenue_against_queues",
    "threshold_against_price",
    "y_bound",
]
