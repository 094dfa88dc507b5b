"""One step's decision, in two stages so that a solver's tolerance cannot hide the cards."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from hitless.solvers.program import Effort
from hitless.studies.delay.routes import Demand, Option, Routing
from hitless.studies.delay.rules import Rules, fill_circuits
from hitless.studies.delay.stage import Stage


@dataclass(frozen=True)
class Controller(Rules):
    """Finds the routing that is best under its rules."""

    move_for_cards: bool = True
    """Without it, cards are minimised only over the demands that are new or move anyway, which is
    quicker but not exact."""
    effort: Effort = field(default_factory=Effort)
    """For each stage."""

    def decide(self, demands: Sequence[Demand], old: Routing) -> tuple[Routing, bool]:
        """The new routing, and whether both stages were solved to optimality."""
        first, first_proved = self._without_cards(demands, old)
        second, second_proved = self._fewest_cards(demands, old, first)
        best = min(second, first, key=lambda routing: self.cards(routing, old))
        return best, first_proved and second_proved

    def _without_cards(self, demands: Sequence[Demand], old: Routing) -> tuple[Routing, bool]:
        """Minimise blocking, hot fibres and slack."""
        # Where no circuit is shared, the fibres see only a demand's path: one cutting is as good
        # as any.
        cuttings = 1 if fill_circuits([*demands, *old]) else None
        offers = {demand: self._options(demand, old, cuttings) for demand in demands}
        stage = Stage(self, offers, old)
        if not self.move_for_cards:
            stage.prefer_staying()  # Each demand that moves makes the second stage larger.
        unchanged = {demand: old[demand] for demand in demands if demand in old}
        return stage.solve(self.effort, fallback=unchanged)

    def _fewest_cards(
        self, demands: Sequence[Demand], old: Routing, first: Routing
    ) -> tuple[Routing, bool]:
        """Minimise the cards among the routings that are otherwise as good as `first`."""
        offers = {}
        for demand in demands:
            stays = demand in first and first[demand] == old.get(demand)
            if stays and not self.move_for_cards:
                offers[demand] = [first[demand]]
            else:
                offers[demand] = self._options(demand, old, cuttings=None)
        stage = Stage(self, offers, old)
        stage.minimise_cards(self.objective(demands, first))
        return stage.solve(self.effort, fallback=first)

    def _options(self, demand: Demand, old: Routing, cuttings: int | None) -> list[Option]:
        """The option that a demand has now, and so many cuttings of each path within its limit."""
        options = [old[demand]] if demand in old else []
        for path in self.routes.paths(demand.pair, demand.limit_ms):
            options += self.routes.cuttings(path)[:cuttings]
        return list(dict.fromkeys(options))
