"""Figures fit a paper, plot over what was swept, and compare engines pair by pair."""

import warnings

import pandas as pd
import pytest
from matplotlib.text import Text

from hitless.reporting import pairing, pictures
from hitless.reporting.axis import LOAD, Axis
from hitless.reporting.charts import Chart
from hitless.reporting.clock import clock_ticks
from hitless.reporting.looks import line_looks
from tests.reporting.made_up import campaign_of

CHART = Chart("saving", "Saving", x=LOAD, ys=[Axis.of("saving")])


def drawn(*runs):
    [exhibit] = CHART.draw(campaign_of(*runs))
    return exhibit


@pytest.mark.parametrize(
    ("key", "values", "x_label", "ticks"),
    [
        ("load", [1, 2], LOAD.label, ["1", "2"]),
        ("reach_km", [500, 900], "Reach (km)", ["500", "900"]),
        ("guard", [False, True], "Guard", ["off", "on"]),
        ("engine", ["groom", "anneal"], "Engine", ["groom", "anneal"]),
    ],
)
def test_the_x_axis_is_what_was_swept(key, values, x_label, ticks):
    exhibit = drawn(*({key: value} for value in values))
    [axes] = exhibit.figure.axes
    assert axes.get_xlabel() == x_label
    assert [tick.get_text() for tick in axes.get_xticklabels()] == ticks
    assert "load" in exhibit.data


def test_a_figure_fits_one_column_with_legible_type_and_embedded_fonts():
    figure = drawn({"load": 1}, {"load": 2, "engine": "anneal", "guard": True}).figure
    pdf = pictures.picture(figure, "pdf")
    assert b"/FontFile2" in pdf
    assert b"/Type3" not in pdf
    assert figure.get_figwidth() == 3.5
    assert min(text.get_fontsize() for text in figure.findobj(Text) if text.get_text()) >= 8
    drawing = figure.get_tightbbox()
    assert 0 <= drawing.x0 < drawing.x1 <= 3.5


def test_no_two_lines_differ_in_colour_alone():
    lines = [(engine, k) for engine in ("groom", "anneal", "milp") for k in (0.0, 1.0, 2.0)]
    looks = line_looks(["engine", "change_penalty"], lines, []).values()
    assert len({(look["marker"], look["fillstyle"]) for look in looks}) == len(lines)
    assert len({(look["marker"], look["linestyle"]) for look in looks}) == len(lines)


def test_letters_without_a_font_give_one_warning_in_all(capsys):
    pictures._say_once_that_fonts_lack.cache_clear()
    unassigned = "\u0378\u0379"
    figure = drawn({"network": f"東京{unassigned}"}).figure
    with warnings.catch_warnings(action="error"):
        files = [pictures.picture(figure, suffix) for suffix in ("pdf", "png", "svg")]
    assert capsys.readouterr().err.count("\n") == 1
    assert "東京" in files[-1].decode()


def test_a_letter_that_only_another_font_has_gets_that_font(capsys):
    pictures._say_once_that_fonts_lack.cache_clear()
    figure = drawn({"network": "\N{MATHEMATICAL BOLD CAPITAL A}"}).figure  # Matplotlib ships STIX.
    pictures.picture(figure, "pdf")
    assert len(figure.axes[0].title.get_fontfamily()) == 2
    assert not capsys.readouterr().err


def times(start, steps):
    return [f"{time:%Y-%m-%dT%H:%M}" for time in pd.date_range(start, periods=steps, freq="15min")]


def test_time_axes_show_clock_times_also_across_a_gap():
    assert clock_ticks(times("2024-03-01 00:00", 96)) == {
        0: "1 Mar",
        24: "06:00",
        48: "12:00",
        72: "18:00",
    }
    skipping = times("2024-03-01 10:15", 7) + times("2024-03-01 15:30", 6)
    assert clock_ticks(skipping) == {3: "11:00", 7: "15:30"}
    assert clock_ticks(times("2024-03-01 10:07", 1)) == {0: "10:07"}


def paired(ours, theirs, **of_theirs):
    runs = [{"engine": "groom", "design_seed": k, "mean_power": p} for k, p in enumerate(ours)]
    for seed, power in reversed(list(enumerate(theirs))):
        runs.append({"engine": "anneal", "design_seed": seed, "mean_power": power} | of_theirs)
    return list(pairing.parts(campaign_of(*runs)))


def test_a_small_steady_difference_shows_though_the_designs_differ_far_more():
    finding, _, figure = paired([100, 200, 300], [102, 206, 312])
    [row] = figure.data.to_dict("records")
    assert row["difference"] == pytest.approx(0.03)
    assert row["difference_ci95"] == pytest.approx(4.3027 * 0.01 / 3**0.5, rel=1e-4)
    assert "anneal against groom: draws more (3.0 % ± 2.5 % of the power, 3 pairs)" in finding


def test_no_engine_wins_by_chance_by_dropping_traffic_or_on_one_pair():
    assert "no clear difference" in paired([100, 200, 300], [102, 196, 303])[0]
    assert "not comparable" in paired([100, 200], [50, 100], blocked_share=0.5)[0]
    [table] = paired([100, 200], [90])
    assert table.data["verdict"].tolist() == ["one pair only"]
