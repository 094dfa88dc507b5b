"""The page of a single run."""

import json
from pathlib import Path

from hitless.inputs.scenario import Scenario
from hitless.reporting.day import draw_day
from hitless.reporting.exhibits import Exhibit
from hitless.reporting.files import write_files
from hitless.reporting.ladder import ladder_exhibit
from hitless.reporting.pages import ladder_values
from hitless.reporting.playback import playback
from hitless.results.bottlenecks import Bottlenecks, bottlenecks_of
from hitless.results.ladder import Ladder
from hitless.results.records import Row
from hitless.results.run_folder import RunFolder
from hitless.results.run_tables import LOADS
from hitless.results.run_wording import summary_lines
from hitless.results.wording import ladder_notes, ladder_sentence

_MOST_BOTTLENECKS = 6
"""Of nodes, and of fibre links. The folder's tables have all."""
_DAY_NOTE = (
    "The first step lights the whole network, so its set-ups are not drawn. Traffic is in circuit "
    "equivalents: 1 fills a circuit."
)


def report_run(path: Path) -> list[str]:
    """Its answer, its ladder, its day, its bottlenecks, and its circuits on a map."""
    folder = RunFolder(path)
    results = folder.results()
    summary = results.summary
    ladder = Ladder([summary])
    lines = list(summary_lines(summary))
    findings = [f"{name}: {text}" for name, text in lines]
    exhibits = [Exhibit("day", "The day", results.steps, draw_day(results), _DAY_NOTE)]
    if ladder.opponents:
        findings.insert(0, f"In this run, {ladder_sentence(ladder)}")
        exhibits.insert(0, ladder_exhibit(ladder))
    loads = folder.table(LOADS) if folder.has_planners_tables else None
    values = ladder_values(ladder) | {
        "lines": [line for line in lines if line not in list(ladder_notes(ladder))],
        "summary": summary,
        "bottlenecks": _bottleneck_values(bottlenecks_of(folder)),
        "data": playback(results, folder.changes(), loads, folder.description()["map"]),
        "settings": _settings(summary["scenario"]),
    }
    write_files(path, "run.html", findings, exhibits, values)
    return findings


def _bottleneck_values(found: Bottlenecks | None) -> Row | None:
    if found is None:
        return None

    nodes = found.nodes.head(_MOST_BOTTLENECKS).to_dict("records")
    links = found.links.head(_MOST_BOTTLENECKS).to_dict("records")
    return {
        "lines": list(found.lines()),
        "tables": [("Node", "port pairs", nodes), ("Fibre link", "channels", links)],
    }


def _settings(scenario: Row) -> Row:
    """The lines of a scenario file: those that differ from the defaults, and all."""
    defaults = Scenario().model_dump(mode="json")
    lines = {
        key: f"{key} = {json.dumps(value, ensure_ascii=False)}"
        for key, value in scenario.items()
        if value is not None and key != "out"
    }
    own = [line for key, line in lines.items() if scenario[key] != defaults.get(key)]
    return {"own": own, "all": list(lines.values())}
