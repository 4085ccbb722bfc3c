import sys

import numpy as np
import pytest
from matplotlib.figure import Figure

import symgame as sg

FROM_A_GAME = [name for name in sg.plot.__all__ if name != "learning_path"]


@pytest.fixture
def ax():
    return Figure().add_subplot()


def curve(ax, label):
    (line,) = (line for line in ax.lines if line.get_label() == label)
    return line.get_xdata(), line.get_ydata()


@pytest.mark.parametrize("name", FROM_A_GAME)
def test_each_figure_draws_labelled_on_the_axes_given(name, ax):
    source = sg.example("business-leisure" if name == "revenue_against_queues" else "two-queues")
    assert getattr(sg.plot, name)(source, ax=ax) is ax
    assert ax.get_xlabel() and ax.get_ylabel() and ax.has_data()
    assert np.isfinite([*ax.get_xlim(), *ax.get_ylim()]).all()
    ax.figure.draw_without_rendering()


def test_arrival_times_follow_the_closed_form_and_stop_short_of_infinity(ax):
    sg.plot.arrival_times(sg.example("three-queues"), ax)
    v, top_queue = curve(ax, "$T_{2}(v)$")
    joined = v > 17.9253335
    assert np.isnan(top_queue[v < 17.9253334]).all()
    assert top_queue[joined] == pytest.approx(np.log(20 / v[joined]) / 2)
    assert 0.2 < ax.get_ylim()[1] < 2
    styles = {line._unscaled_dash_pattern for line in ax.lines if line.get_linewidth() == 1.6}
    assert len(styles) == 3


def test_joining_costs_cross_at_the_marked_thresholds(ax):
    sg.plot.joining_costs(sg.example("three-queues"), ax)
    marks = {text.get_text(): text.xy[0] for text in ax.texts}
    assert marks == pytest.approx({"$v_{1}$": 15.0245325, "$v_{2}$": 17.9253335})
    free, paid = (np.interp(15.0245325, *curve(ax, f"$c_{{{l}}}(v)$")) for l in (0, 1))
    assert free == pytest.approx(paid)


def test_y_is_drawn_under_its_bound(ax):
    sg.plot.y_bound(sg.example("three-queues"), ax)
    v, y = curve(ax, "$y(v)$")
    assert y == pytest.approx(np.log(20 / v) / (20 / v - 1) / 10)
    assert list(ax.lines[1].get_ydata()) == [0.1, 0.1]


@pytest.mark.parametrize("name", ["arrival_times", "joining_costs", "queue_choice"])
@pytest.mark.parametrize(
    ("example", "prices", "labels"),
    [("balking", [20], "leav"), ("business-leisure", [100], "business")],
)
def test_figures_of_leavers_and_of_classes_name_them(name, example, prices, labels, ax):
    getattr(sg.plot, name)(sg.solve(sg.example(example), prices), ax)
    words = [*ax.get_legend().texts, *ax.get_xticklabels()]
    assert any(labels in text.get_text() for text in words)
    ax.figure.draw_without_rendering()


def test_a_class_arrives_evenly_over_its_interval(ax):
    sg.plot.arrival_times(sg.example("concert-queue"), ax)
    t, later = curve(ax, "audience")
    assert later == pytest.approx(np.minimum(t / 30, 1))


def test_a_legend_names_only_what_is_drawn_in_the_authors_letters(ax):
    game = sg.example("two-queues").replace(notation={"v": r"\theta"})
    sg.plot.arrival_times(sg.solve(game, [10**6]), ax, names={"T": r"\tau"})
    assert ax.get_xlabel() == r"type $\theta$"
    labels = [text.get_text() for text in ax.get_legend().texts]
    assert r"$\tau_{1}(\theta)$" not in labels and r"$\tau_{1}(\theta)$, empty" in labels


def test_the_wrong_kind_of_result_is_named(ax):
    with pytest.raises(sg.InputError, match="result of sweep"):
        sg.plot.revenue_against_price([1, 2], ax)


def test_without_matplotlib_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(sg.InputError, match=r"pip install matplotlib"):
        sg.plot.arrival_times(sg.example("two-queues"))
