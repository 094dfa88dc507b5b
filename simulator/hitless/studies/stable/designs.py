"""Designs for a periodic sequence of matrices: exact and heuristic, stable and fully reconfigurable."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hitless.engines.stable.dsra import bundle_sizes, dsra
from hitless.engines.traffic import Traffic, paths_of
from hitless.model.flows import Flows
from hitless.model.units import Floats, Ints, circuits_for
from hitless.solvers import mathopt
from hitless.solvers.program import Effort, Program


@dataclass(frozen=True, eq=False)
class Design:
    routings: list[Flows]
    """One for all slots, or one for each."""
    sizes: Ints
    """The lightpaths of each bundle in each epoch."""
    hitless: bool = False
    """Whether the lightpaths of neighbouring epochs need their transceivers at once."""
    bound: float | None = None

    @property
    def transceivers(self) -> int:
        held = (
            np.maximum(self.sizes, np.roll(self.sizes, -1, axis=0)) if self.hitless else self.sizes
        )
        return int(held.sum(axis=2).max(axis=0).sum() + held.sum(axis=1).max(axis=0).sum())


def heuristic_stable(matrices: Floats, epoch: int, hitless: bool = False) -> Design:
    routing = dsra(matrices.max(axis=0))
    return Design([routing], bundle_sizes(routing, matrices, epoch), hitless)


def _each_slot(
    routings: list[Flows], matrices: Floats, hitless: bool, bound: float | None = None
) -> Design:
    sizes = [
        bundle_sizes(routing, matrix[None], 1)[0]
        for routing, matrix in zip(routings, matrices, strict=True)
    ]
    return Design(routings, np.array(sizes), hitless, bound)


def heuristic_reconfigurable(matrices: Floats, hitless: bool = False) -> Design:
    """Ours, not the paper's GARF: DSRA's two steps on each slot, or DSRA itself if that is cheaper."""
    own = _each_slot([dsra(matrix) for matrix in matrices], matrices, hitless)
    return min(own, heuristic_stable(matrices, 1, hitless), key=lambda design: design.transceivers)


class _Bundles:
    """Bundle sizes and the transceivers that they take: (1a), (1d) and (1e)."""

    def __init__(self, matrices: Floats, epoch: int, hitless: bool) -> None:
        self.program = program = Program()
        size, starts = matrices.shape[1], np.arange(0, len(matrices), epoch)
        self.links = np.nonzero(~np.eye(size, dtype=bool))
        self.sizes = held = program.variables((len(starts), len(self.links[0])), integer=True)
        if hitless:
            held = program.variables(self.sizes.shape)
            for sizes in (self.sizes, np.roll(self.sizes, -1, axis=0)):
                program.at_most(0, (sizes, 1), (held, -1))
        for ends, axis in zip(self.links, (2, 1), strict=True):
            installed = program.variables(size, cost=1, integer=True)
            rows = program.at_most(0, (np.tile(installed, (len(starts), 1)), -1))
            program.add(rows[:, ends], held)
            # A cut: a node has whole lightpaths for what it sends, and for what it receives.
            rows = program.rows(
                rows.shape, lower=circuits_for(np.maximum.reduceat(matrices.sum(axis=axis), starts))
            )
            program.add(rows[:, ends], self.sizes)

    def solve(self, effort: Effort, known: Design) -> tuple[Floats | None, float]:
        """Only what beats the known design is looked for."""
        program = self.program
        program.add(program.rows(1, upper=known.transceivers - 1), np.flatnonzero(program.cost))
        outcome = mathopt.solve(program, "highs", effort)
        return outcome.values, float(min(known.transceivers, np.ceil((outcome.bound or 0) - 1e-6)))


def exact_stable(
    matrices: Floats, epoch: int, effort: Effort, hitless: bool = False, known: Design | None = None
) -> Design:
    """SR-VTCA. `known` is any stable routing to beat, beside DSRA's."""
    starts = [heuristic_stable(matrices, epoch, hitless)]
    starts += (
        [Design(known.routings, bundle_sizes(known.routings[0], matrices, epoch), hitless)]
        if known
        else []
    )
    best, bundles = (
        min(starts, key=lambda design: design.transceivers),
        _Bundles(matrices, epoch, hitless),
    )
    program, (tails, heads), size = bundles.program, bundles.links, matrices.shape[1]
    sources, targets = np.nonzero(matrices.max(axis=0))
    share = program.variables(
        (len(sources), len(tails)), upper=(heads != sources[:, None]) & (tails != targets[:, None])
    )
    arriving = np.eye(size)[targets] - np.eye(size)[sources]
    balance = program.rows(arriving.shape, lower=arriving, upper=arriving)
    program.add(balance[:, heads], share, 1)
    program.add(balance[:, tails], share, -1)
    capacity = program.at_most(0, (bundles.sizes[np.arange(len(matrices)) // epoch], -1))
    program.add(capacity[:, None, :], share, matrices[:, sources, targets, None])
    values, bound = bundles.solve(effort, best)
    if values is not None:
        flows = zip(values[share], sources.tolist(), np.eye(size)[targets], strict=True)
        routing = Flows.of(
            path
            for flow, source, wanted in flows
            for path in paths_of(bundles.links, flow, source, wanted)
        )
        best = min(
            best,
            Design([routing], bundle_sizes(routing, matrices, epoch), hitless),
            key=lambda d: d.transceivers,
        )
    return Design(best.routings, best.sizes, hitless, bound)


def exact_reconfigurable(
    matrices: Floats, effort: Effort, hitless: bool = False, known: Design | None = None
) -> Design:
    starts = [heuristic_reconfigurable(matrices, hitless), *([known] if known else [])]
    best, bundles = (
        min(starts, key=lambda design: design.transceivers),
        _Bundles(matrices, 1, hitless),
    )
    slots = [Traffic(bundles.program, 0.0, matrix, bundles.links) for matrix in matrices]
    for traffic, sizes in zip(slots, bundles.sizes, strict=True):
        bundles.program.add(traffic.capacity, sizes, -1)
    values, bound = bundles.solve(effort, best)
    if values is not None:
        found = _each_slot([traffic.read(values) for traffic in slots], matrices, hitless)
        best = min(best, found, key=lambda design: design.transceivers)
    routings = best.routings * (len(matrices) // len(best.routings))
    return (
        _each_slot(routings, matrices, hitless, bound)
        if best is not known
        else Design(best.routings, best.sizes, hitless, bound)
    )


def reconfigurations(design: Design) -> float:
    """A slot's lightpath changes, plus the (demand, lightpath) fractions that move by 0.01 or more."""
    epochs, size, _ = design.sizes.shape
    routings = design.routings * (epochs // len(design.routings))
    shares, sizes, total = (
        [r.share_matrix(size).tocsr() for r in routings],
        design.sizes.reshape(epochs, -1),
        0,
    )
    for a, b in pairwise([*range(epochs), 0]):
        before, after = (
            shares[k].multiply(1 / np.maximum(sizes[k], 1)[:, None]).tocsr() for k in (a, b)
        )
        both = np.minimum(sizes[a], sizes[b])
        for moved, lightpaths in (
            (abs(after - before), both),
            (before, sizes[a] - both),
            (after, sizes[b] - both),
        ):
            total += int((moved >= 0.01).sum(axis=1) @ lightpaths)
        total += int(abs(sizes[a] - sizes[b]).sum())
    return float(total / epochs)


def adjacency_changes(design: Design) -> float:
    """The bundles that go from or to no lightpaths, for each epoch."""
    lit = design.sizes > 0
    return float((lit != np.roll(lit, 1, axis=0)).sum() / len(lit))
