"""Run a user's engine so that whatever goes wrong is told by its name and cause."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Integral, Real

from hitless.model.configuration import Circuit, Configuration
from hitless.model.errors import EngineError, InvalidConfiguration
from hitless.model.flows import Flows
from hitless.model.step import Budget, Engine, Proposal, Step
from hitless.plugins.engines import UserEngine, cause_of
from hitless.plugins.sources import Sources


def _expect(value: object, kind: type, what: str) -> None:
    if not isinstance(value, kind):
        raise InvalidConfiguration(f"{what} a {type(value).__name__}, not a {kind.__name__}")


def _plain_circuit(circuit: Circuit) -> Circuit:
    """With Python's own integers, where an engine may well have used NumPy's."""
    _expect(circuit, Circuit, "a circuit is")
    _expect(circuit.route, tuple, "a circuit's route is")
    numbers = (*circuit.route, circuit.source_pair, circuit.target_pair)
    if not all(isinstance(number, Integral) for number in numbers):
        raise InvalidConfiguration(f"{circuit} does not give its nodes and pairs as whole numbers")
    *route, source_pair, target_pair = map(int, numbers)
    return Circuit(tuple(route), source_pair, target_pair)


def well_formed(proposal: Proposal) -> Proposal:
    """Check that an answer is made of the right types, which the audit takes for granted."""
    _expect(proposal, Proposal, "it is")
    configuration = proposal.configuration
    _expect(configuration, Configuration, "its configuration is")
    _expect(configuration.flows, Flows, "its flows are")
    if not isinstance(configuration.circuits, set | list | tuple):
        _expect(configuration.circuits, frozenset, "its circuits are")
    if proposal.bound is not None and not isinstance(proposal.bound, Real):
        raise InvalidConfiguration("its bound is not a number")
    circuits = frozenset(map(_plain_circuit, configuration.circuits))
    if configuration.backups is not None:
        _expect(configuration.backups, Mapping, "its backups are")
        for cut, backup in configuration.backups.items():
            _expect(backup, Flows, "a backup is")
            if not (isinstance(cut, tuple) and len(cut) == 2):
                raise InvalidConfiguration(f"a backup is for {cut!r}, not for a pair of nodes")
    return replace(proposal, configuration=replace(configuration, circuits=circuits))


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
