"""The lines that a run prints for the options that it used."""

from hitless import Simulation
from hitless.results.run_wording import summary_lines
from tests.support import pair_scenario


def lines(folder, **options):
    scenario = pair_scenario(folder, [2, 1, 1, 2], load=2, **options)
    return dict(summary_lines(Simulation(scenario).run().summary))


def test_cuts(tmp_path):
    (tmp_path / "cuts.csv").write_text("source,target,start,end\nA,B,15,30\n")
    found = lines(tmp_path, cuts=tmp_path / "cuts.csv", resilience=True)
    assert found["Cuts"] == (
        "1: 16.7 % of the traffic lost (scaling 16.7 %); 15 minutes to recover (scaling 15)"
    )
    assert found["Worst cut"] == "would lose 83.3 % of the traffic (scaling 83.3 %)"


def test_energy_that_drops_traffic_is_no_saving(tmp_path):
    (tmp_path / "w.toml").write_text('unit = "W"\nport = 1000\ntransit = 0')
    found = lines(tmp_path, power=tmp_path / "w.toml", dimensioning=0.5)
    assert found["Energy"] == "2.0 kWh used, and 3.0 kWh by scaling; the difference is no saving"


def test_a_gap_has_a_line_only_with_a_bound(tmp_path):
    assert "Cost" not in lines(tmp_path)
    assert lines(tmp_path, bound=True)["Cost"].startswith("at most 0.0 % above optimal")
