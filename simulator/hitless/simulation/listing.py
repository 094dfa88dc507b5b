"""Show Python callers the nodes in their input's order, though a run sorts them by name."""

from dataclasses import dataclass, replace

import numpy as np

from hitless.engines.ordering import RenumberedEngine
from hitless.engines.supervision import WellFormedEngine
from hitless.inputs.networks.topology import Topology
from hitless.model.numbering import Renumbering
from hitless.model.step import Engine
from hitless.model.units import Floats
from hitless.results.records import Record
from hitless.simulation.forecasting import Forecaster


@dataclass(frozen=True)
class _RenumberedForecaster:
    forecaster: Forecaster
    renumbering: Renumbering

    def forecast(self, history: Floats, ahead: int) -> Floats:
        matrix = np.asarray(self.forecaster.forecast(self.renumbering.matrices(history), ahead))
        if matrix.shape != history.shape[1:]:
            return matrix  # The caller refuses it.
        return self.renumbering.back().matrices(matrix)


class AsListed:
    """Translates between a run's node numbers and the input's. They often agree."""

    def __init__(self, topology: Topology) -> None:
        self._differs = topology.listed != topology.network.names
        self._renumbering = Renumbering(topology.network.names, topology.listed)
        self._network = self._renumbering.network(topology.network)

    def engine(self, own: Engine | None) -> Engine | None:
        """A caller's engine, as the run can use it."""
        if own is None:
            return None
        if self._differs:
            return RenumberedEngine(own, self._network)
        return WellFormedEngine(own)

    def forecaster(self, own: Forecaster | None) -> Forecaster | None:
        """A caller's forecaster, as the run can use it."""
        if own is None or not self._differs:
            return own
        return _RenumberedForecaster(own, self._renumbering)

    def record(self, record: Record) -> Record:
        """A run's record, as the caller numbers it."""
        if not self._differs:
            return record
        renumbering = self._renumbering
        configuration = renumbering.configuration(record.solution.configuration)
        return Record(
            record.row,
            renumbering.step(record.step, self._network),
            replace(record.solution, configuration=configuration),
            renumbering.circuits(record.dropped),
        )
