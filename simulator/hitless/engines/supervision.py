"""Run a user's engine so that whatever goes wrong is told by its name and cause."""

from dataclasses import dataclass, replace
from numbers import Real

from hitless.model.errors import EngineError, InvalidConfiguration
from hitless.model.forms import expect, plain_configuration
from hitless.model.step import Budget, Engine, Proposal, Step
from hitless.plugins.engines import UserEngine, cause_of
from hitless.plugins.sources import Sources


def well_formed(proposal: Proposal) -> Proposal:
    """Check that an answer is made of the right types, which the audit takes for granted."""
    expect(proposal, Proposal, "it is")
    configuration = plain_configuration(proposal.configuration, "its configuration is")
    if proposal.bound is not None and not isinstance(proposal.bound, Real):
        raise InvalidConfiguration("its bound is not a number")
    return replace(proposal, configuration=configuration)


@dataclass(frozen=True)
class WellFormedEngine:
    """A caller's own object, whose answers are checked before our wrappers work with them."""

    engine: Engine

    def solve(self, step: Step, budget: Budget) -> Proposal:
        """Its exceptions pass as they are."""
        return well_formed(self.engine.solve(step, budget))


@dataclass(frozen=True)
class SupervisedEngine:
    """A registered engine of a user's."""

    name: str
    own: Engine
    sources: Sources

    @classmethod
    def made_by(cls, user: UserEngine) -> "SupervisedEngine":
        """Call the user's factory."""
        try:
            own = user.factory()
        except (Exception, SystemExit) as error:
            cause = cause_of(error, user.sources)
            raise EngineError(f"engine {user.name} could not be made: {cause}") from error
        if not callable(getattr(own, "solve", None)):
            raise EngineError(f"engine {user.name} has no method solve(step, budget)")
        return cls(user.name, own, user.sources)

    def solve(self, step: Step, budget: Budget) -> Proposal:
        """The user's exception stays attached, for those who debug in Python."""
        try:
            proposal = self.own.solve(step, budget)
        except (Exception, SystemExit) as error:
            raise EngineError(
                f"engine {self.name} raised {cause_of(error, self.sources)}"
            ) from error
        return well_formed(proposal)
