"""The exact models of stable routing and of full reconfiguration. Equations are the paper's."""

from dataclasses import replace

import numpy as np

from hitless.engines.traffic import Traffic, paths_of
from hitless.model.flows import Flows
from hitless.model.units import Floats, Ints, circuits_for
from hitless.solvers import mathopt
from hitless.solvers.program import Effort, Program
from hitless.studies.solving import whole_bound
from hitless.studies.stable.designs import (
    Design,
    cheapest,
    heuristic_reconfigurable,
    heuristic_stable,
    reconfigurable_design,
    stable_design,
)


def exact_stable(
    matrices: Floats, epoch: int, effort: Effort, hitless: bool = False, known: Design | None = None
) -> Design:
    """The paper's SR-VTCA. `known` has any stable routing to beat, beside DSRA's."""
    best = heuristic_stable(matrices, epoch, hitless)
    if known:
        best = cheapest(best, stable_design(known.routings[0], matrices, epoch, hitless))

    bundles = _Bundles(matrices, epoch, hitless)
    shares = _Shares(bundles, matrices, epoch)
    values, bound = bundles.solve(effort, best)
    if values is not None:
        best = cheapest(best, stable_design(shares.read(values), matrices, epoch, hitless))
    return replace(best, bound=bound)


def exact_reconfigurable(
    matrices: Floats, effort: Effort, hitless: bool = False, known: Design | None = None
) -> Design:
    """Routes and lightpaths may change in every slot. `known` is a design to beat."""
    best = heuristic_reconfigurable(matrices, hitless)
    if known:
        best = cheapest(best, known)

    bundles = _Bundles(matrices, 1, hitless)
    slots = [Traffic(bundles.program, 0.0, matrix, bundles.links) for matrix in matrices]
    for traffic, sizes in zip(slots, bundles.sizes, strict=True):
        bundles.program.add(traffic.capacity, sizes, -1)
    values, bound = bundles.solve(effort, best)
    if values is not None:
        routings = [traffic.read(values) for traffic in slots]
        best = cheapest(best, reconfigurable_design(routings, matrices, hitless))

    if best is not known:
        repeats = len(matrices) // len(best.routings)
        best = reconfigurable_design(best.routings * repeats, matrices, hitless)
    return replace(best, hitless=hitless, bound=bound)


class _Bundles:
    """Bundle sizes and the transceivers that they take: (1a), (1d) and (1e)."""

    def __init__(self, matrices: Floats, epoch: int, hitless: bool) -> None:
        self.program = Program()
        self._nodes = matrices.shape[1]
        self.links = np.nonzero(~np.eye(self._nodes, dtype=bool))
        """The tails and the heads of all bundles."""
        tails, heads = self.links
        first_slots = np.arange(0, len(matrices), epoch)
        self.sizes = self.program.variables((len(first_slots), len(tails)), integer=True)
        """The lightpaths, by epoch and bundle."""

        lit = self._lit_during_changes() if hitless else self.sizes
        most_sent = np.maximum.reduceat(matrices.sum(axis=2), first_slots)
        most_received = np.maximum.reduceat(matrices.sum(axis=1), first_slots)
        self._add_transceivers(lit, tails, most_sent)
        self._add_transceivers(lit, heads, most_received)

    def _lit_during_changes(self) -> Ints:
        """Variables that hold at least a bundle's size in an epoch, and in the next."""
        lit = self.program.variables(self.sizes.shape)
        self.program.at_most(0, (self.sizes, 1), (lit, -1))
        self.program.at_most(0, (np.roll(self.sizes, -1, axis=0), 1), (lit, -1))
        return lit

    def _add_transceivers(self, lit: Ints, ends: Ints, own_traffic: Floats) -> None:
        """The transmitters, or the receivers, of the nodes at these ends of the bundles."""
        program = self.program
        installed = program.variables(self._nodes, cost=1, integer=True)
        enough = program.at_most(0, (np.tile(installed, (len(self.sizes), 1)), -1))
        program.add(enough[:, ends], lit)
        # A cut that tightens the bound: a node has whole lightpaths for its own traffic.
        whole = program.rows(enough.shape, lower=circuits_for(own_traffic))
        program.add(whole[:, ends], self.sizes)

    def solve(self, effort: Effort, known: Design) -> tuple[Floats | None, float]:
        """A solution that beats the known design, if one is found, and the bound."""
        program = self.program
        fewer = program.rows(1, upper=known.transceivers - 1)
        program.add(fewer, np.flatnonzero(program.cost))
        outcome = mathopt.solve(program, "highs", effort)
        return outcome.values, float(min(known.transceivers, whole_bound(outcome)))


class _Shares:
    """One routing for all slots, which the bundles carry in each: (1b) and (1c)."""

    def __init__(self, bundles: _Bundles, matrices: Floats, epoch: int) -> None:
        program = bundles.program
        tails, heads = bundles.links
        sources, targets = np.nonzero(matrices.max(axis=0))
        at_node = np.eye(matrices.shape[1])
        self._links = bundles.links
        self._sources = sources
        self._wanted = at_node[targets]

        no_way_back = (heads != sources[:, None]) & (tails != targets[:, None])
        self._share = program.variables((len(sources), len(tails)), upper=no_way_back)
        """The fraction of each demand on each bundle."""
        arriving = at_node[targets] - at_node[sources]
        balance = program.rows(arriving.shape, lower=arriving, upper=arriving)
        program.add(balance[:, heads], self._share, 1)
        program.add(balance[:, tails], self._share, -1)

        epoch_of_slot = np.arange(len(matrices)) // epoch
        capacity = program.at_most(0, (bundles.sizes[epoch_of_slot], -1))
        program.add(capacity[:, None, :], self._share, matrices[:, sources, targets, None])

    def read(self, values: Floats) -> Flows:
        """The paths of a solution, without any cycles."""
        demands = zip(values[self._share], self._sources.tolist(), self._wanted, strict=True)
        return Flows.of(
            path
            for flow, source, wanted in demands
            for path in paths_of(self._links, flow, source, wanted)
        )
