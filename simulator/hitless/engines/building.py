"""For users' engines: circuits from counts, and the evaluator. Both check what they are given."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from hitless.engines import realisation
from hitless.engines.inventory import Inventory, Plan
from hitless.model import evaluation
from hitless.model.audit import audit_flows
from hitless.model.configuration import Configuration
from hitless.model.errors import InputError
from hitless.model.flows import Flows, whole_numbers
from hitless.model.forms import plain_configuration, plain_flows
from hitless.model.step import Step
from hitless.model.units import Ints, circuits_for
from hitless.model.vetting import vetted

Counts = ArrayLike | Mapping[tuple[int, int], int]


def _as_matrix(counts: Counts, size: int) -> Ints:
    fault = InputError(
        f"counts: expected a {size} x {size} matrix, or a dictionary from pairs of node numbers, "
        "with whole numbers of 0 or more"
    )
    try:
        if isinstance(counts, Mapping):
            matrix = np.zeros((size, size))
            for link, count in counts.items():
                matrix.flat[np.ravel_multi_index(link, matrix.shape)] = count
        else:
            matrix = np.asarray(counts, dtype=np.float64)
        whole = whole_numbers(matrix)
    except (TypeError, ValueError):
        raise fault from None
    if whole.shape != (size, size) or (whole < 0).any():
        raise fault
    return whole


def realise(
    step: Step,
    counts: Counts | None,
    flows: Flows | Iterable[tuple[Sequence[int], float]],
) -> Configuration:
    """Turn circuit counts and flows into a configuration that fits beside the previous circuits.

    `counts[i, j]` is the number of circuits wanted from node i to node j, as a matrix or a
    dictionary. With `None`, each virtual link gets as many as its flows need. `flows` are pairs of
    a path of node numbers and a volume. Previous circuits are kept where they can be, and opposite
    ones share port pairs. A circuit that finds no port or channel is left out, so its traffic
    counts as blocked; `evaluate` tells.
    """
    step = vetted(step)
    size = step.network.size
    paths = plain_flows(flows if isinstance(flows, Flows) else Flows.of(flows))
    audit_flows(step.network, step.demands, paths)
    wanted = circuits_for(paths.loads(size)) if counts is None else _as_matrix(counts, size)
    return realisation.realise(Inventory(step), Plan(wanted, paths))


def evaluate(step: Step, configuration: Configuration) -> evaluation.Evaluation:
    """Check a configuration against the rules of a step, and price it.

    Raises `InvalidConfiguration`, with the rule that is broken, unless:

    - every circuit follows fibre links without a loop, and is one link long or within reach;
    - the circuits fit the ports and channels together with the previous and the reserved ones;
    - the two ports of a pair, where both are used, face the same remote pair;
    - every flow is a path without a loop over virtual links that could have a circuit;
    - no demand gets more than it asks for, or travels farther than its limit.

    Overloaded links and unrouted traffic break no rule: they are priced as blocking. Nor does
    a lack of protection, which is only recorded. Volumes up to 1e-6 circuit equivalents are
    ignored. A faulty step raises `InputError`.
    """
    plain = plain_configuration(configuration, "the configuration is")
    return evaluation.evaluate(vetted(step), plain)
