"""A report shows users' engines beside the built-in ones, though they are not installed."""

from matplotlib.colors import to_hex

from hitless.registry import BUILT_IN
from hitless.reporting import ladder
from hitless.reporting.axis import LOAD, Axis
from hitless.reporting.charts import Chart
from hitless.reporting.day import draw_day
from hitless.reporting.thesis.gaps import gap_boxes
from hitless.reports import write_report
from hitless.results.run_folder import RunFolder
from tests.reporting.made_up import CHECKSUM, campaign_of, stored_by

NAMES = [engine.name for engine in BUILT_IN]


def legend_of(exhibit):
    (legend,) = exhibit.figure.legends
    return dict(zip((text.get_text() for text in legend.texts), legend.legend_handles, strict=True))


def looks(campaign, frame=None, series=("engine",)):
    """The colour and marker of each line of a chart."""
    chart = Chart("saving", "Saving", LOAD, [Axis.of("saving")], series)
    (exhibit,) = chart.draw(campaign, frame)
    return {
        name: (line.get_color(), line.get_marker()) for name, line in legend_of(exhibit).items()
    }


def test_every_engine_has_a_colour_and_a_marker_of_its_own():
    found = looks(campaign_of(*({"engine": name} for name in ["mine", *NAMES, "yours"])))
    colours, markers = zip(*found.values(), strict=True)
    assert len(set(colours)) == len(set(markers)) == len(NAMES) + 2


def test_a_users_engine_keeps_its_colour_throughout_a_report():
    runs = [
        {"engine": engine, "guard": guard}
        for engine in ("groom", "mine", "yours")
        for guard in (True, False)
    ]
    campaign = campaign_of(*(run | {"load": load} for run in runs for load in (1, 2)))
    by_guard = looks(campaign, series=["guard"])
    without_mine = looks(campaign, campaign.frame.query("engine != 'mine' and guard"))
    assert len(set(by_guard.values())) == len(runs)
    assert by_guard["guard, yours"][0] == by_guard["no guard, yours"][0] == without_mine["yours"][0]


def test_a_users_engine_tops_a_ladder_beside_groom():
    powers = {"fixed": 100, "groom": 80, "mine": 70}
    campaign = campaign_of(*({"engine": name, "mean_power": powers[name]} for name in powers))
    *findings, savings, figure = ladder.parts(campaign)
    assert "the saving of mine is 30.0 % against fixed" in findings[1]
    assert savings.data["engine"].tolist() == ["groom", "mine"]
    bars = [to_hex(axes.patches[-1].get_facecolor()) for axes in figure.figure.axes]
    assert bars == [to_hex(looks(campaign)[name][0]) for name in ("groom", "mine")]


def test_a_users_gaps_have_its_colour(tmp_path):
    (tmp_path / "steps.csv").write_text("warmup,cost,bound\nFalse,11,10\nFalse,12,10\n")
    runs = [{"engine": "mine", "mean_gap": 0.15, "dimensioning": factor} for factor in (1, 2)]
    exact = [{"engine": "milp", "mean_gap": 0.15, "load": load} for load in (1, 2)]
    campaign = campaign_of(*exact, *runs, steps_in=tmp_path)
    (exhibit,) = gap_boxes(campaign)
    _, first, second = legend_of(exhibit).values()
    colour, _ = looks(campaign, campaign.frame.query("dimensioning == 1"))["mine"]
    assert to_hex(first.get_facecolor()) == to_hex(second.get_facecolor()) == colour
    assert first.get_hatch() != second.get_hatch()


def test_the_page_says_how_to_get_the_engine_and_which_source_ran(tmp_path):
    folder = stored_by("<b>$mine$", "run-1", tmp_path / "out")
    assert "the saving of <b>$mine$ is" in write_report(folder)[0]
    page = (folder / "report.html").read_text()
    assert "Engine &lt;b&gt;$mine$ is not built in" in page
    assert CHECKSUM in page
    assert "<b>" not in page


def test_a_name_that_begins_with_an_underscore_is_in_the_legend(tmp_path):
    results = RunFolder(stored_by("_mine", "run-1", tmp_path / "out")).results()
    legend = draw_day(results).axes[1].get_legend()
    assert "_mine" in [text.get_text().strip() for text in legend.texts]
