"""Write the report of any result folder."""

from pathlib import Path

from hitless.reporting.limit import report_limit
from hitless.reporting.pages import report_campaign, report_comparison
from hitless.reporting.run_page import report_run
from hitless.reporting.topics import simulation_parts
from hitless.results.campaign_folder import MAIN_STUDY, CampaignFolder
from hitless.results.limit_folder import LimitFolder
from hitless.results.ownership import holds_limit
from hitless.studies.registry import report_parts


def write_report(path: Path, blocking_target: float | None = None) -> list[str]:
    """Write the folder's `report.html` and `figures/`, and return the findings.

    `blocking_target` is the share of the traffic that a campaign's what-if may lose.
    """
    if holds_limit(path):
        return report_limit(LimitFolder(path).limit())
    folder = CampaignFolder(path)
    if not folder.exists:
        return report_run(path)
    if folder.compares:
        return report_comparison(folder)
    study = folder.description()["study"]
    parts_of = simulation_parts if study == MAIN_STUDY else report_parts(study)
    return report_campaign(folder, parts_of, blocking_target)
