"""Which topics the report of a campaign of simulations has, and in what order."""

from collections.abc import Iterator

from hitless.reporting import dimensioning, ladder, operation, pairing
from hitless.reporting.captions import loss_clause, source_of
from hitless.reporting.exhibits import Part
from hitless.reporting.overview import overview
from hitless.reporting.thesis import claims, figures
from hitless.results.stored_results import Campaign


def simulation_parts(campaign: Campaign) -> Iterator[Part]:
    """The topics that the campaign's grid asks about. The thesis's fill in what those leave."""
    what_if = list(dimensioning.parts(campaign))
    yield from what_if  # Its findings are about loss already, so they need no warning first.
    if loss := loss_clause(campaign.frame):
        yield f"Dropped traffic is no saving{source_of(campaign.frame)}: {loss}."
    savings = [*ladder.parts(campaign), *operation.parts(campaign)]
    yield from savings

    asked_for = what_if + savings
    has_findings = any(isinstance(part, str) for part in asked_for)
    if not has_findings:
        yield from figures.findings(campaign)
    yield overview(campaign)
    yield from pairing.parts(campaign)
    if not asked_for:
        yield from claims.parts(campaign)
    if "load" in campaign.axes or not asked_for:
        yield from figures.parts(campaign)
