"""Stored results with chosen figures, for reports that need no simulation."""

import json
import shutil
from pathlib import Path

from hitless import Scenario
from hitless.results.stored_results import MAIN_STUDY, Campaign, Finished, StoredResults
from hitless.results.summary import upgraded
from tests.support import ROOT

FORMATS = ROOT / "tests/formats"
CHECKSUM = "0123456789abcdef"
_SUMMARY = upgraded(json.loads((FORMATS / "run-1/summary.json").read_text()))


def campaign_of(*runs, target=1e-4, steps_in=Path()):
    """Each run is a dict of settings and figures. Its traffic is measured, and on abilene."""
    finished = []
    for number, run in enumerate(runs):
        labels = {key: value for key, value in run.items() if key in Scenario.model_fields}
        figures = {key: value for key, value in run.items() if key not in labels}
        scenario = Scenario().model_dump(mode="json") | labels
        facts = {"key": str(number), "synthetic": False, "scenario": scenario, "ladder_key": "one"}
        finished.append(Finished(labels, steps_in, _SUMMARY | facts | figures))
    description = {
        "study": MAIN_STUDY,
        "report": {"blocking_target": target},
        "points": [{"labels": run.labels} for run in finished],
    }
    return Campaign(description, StoredResults(description, finished, Path()), [])


def stored_by(engine, sample, folder):
    """A copy of one of `tests/formats`, as if a user's engine had made it on another machine."""
    shutil.copytree(FORMATS / sample, folder)
    for path in (*folder.rglob("run.json"), *folder.rglob("summary.json")):
        document = json.loads(path.read_text())
        document["scenario"]["engine"] = engine
        document["checksums"]["engine"] = CHECKSUM
        path.write_text(json.dumps(document))
    return folder
