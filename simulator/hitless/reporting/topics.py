"""Which topics the report of a campaign of simulations has, and in what order."""

from collections.abc import Iterator

from hitless.reporting import dimensioning, ladder, operation, pairing
from hitless.reporting.axis import LOAD, Axis
from hitless.reporting.captions import loss_clause, source_of
from hitless.reporting.charts import Chart
from hitless.reporting.exhibits import Part
from hitless.reporting.overview import overview
from hitless.reporting.thesis import claims, figures
from hitless.results.stored_results import Campaign

_MOST_SETTINGS_IN_A_CHART = 3
_SAVING_CHART = Chart("saving", "The saving", x=LOAD, ys=[Axis.of("saving")])
"""For a campaign that sweeps something other than the load, which then takes its place."""


def simulation_parts(campaign: Campaign) -> Iterator[Part]:
    """The topics that the campaign's grid asks about. The thesis's fill in what those leave."""
    what_if = list(dimensioning.parts(campaign))
    yield from what_if  # Its findings are about loss already, so they need no warning first.
    if loss := loss_clause(campaign.frame):
        yield f"Dropped traffic is no saving{source_of(campaign.frame)}: {loss}."
    ladders = list(ladder.parts(campaign))
    options = list(operation.parts(campaign))
    yield from ladders

    asked_for = what_if + ladders + options
    has_findings = any(isinstance(part, str) for part in asked_for)
    if not has_findings:
        yield from figures.findings(campaign)
    yield from pairing.parts(campaign)
    yield from options
    yield overview(campaign)
    if not asked_for:
        yield from claims.parts(campaign)
    if "load" in campaign.axes or not asked_for:
        yield from figures.parts(campaign)
    elif not what_if and 0 < len(campaign.axes) <= _MOST_SETTINGS_IN_A_CHART:
        yield from _SAVING_CHART.draw(campaign)
