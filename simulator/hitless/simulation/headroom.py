"""The headroom that past forecast errors call for."""

import numpy as np
from scipy import sparse

from hitless.model.flows import Flows
from hitless.model.units import Floats

_FIRST_MARGIN, _FEW_ERRORS = 0.25, 4
"""Until this many errors are known, each demand gets a flat margin."""
_ABOVE_PEAK = 1.1


def relevance(ages: Floats, steps_a_day: int) -> Floats:
    """Weights for errors this many steps before the coming one: all count, recent ones and its hour more."""
    days = ages / steps_a_day
    parts = (
        np.ones_like(days),
        np.exp(-2 * (days - days.min())),
        np.exp(-((((days + 0.5) % 1 - 0.5) / 0.1) ** 2)) + 1e-6,
    )
    return np.asarray(
        sum(share * part / part.sum() for share, part in zip((0.3, 0.3, 0.4), parts, strict=True))
    )


def with_headroom(
    forecast: Floats,
    errors: Floats,
    weights: Floats,
    peak: Floats,
    routing: Flows | None,
    risk: float,
) -> Floats:
    """Add what would have held the loss on full links to the share `risk` of the traffic, given past errors.

    With a routing, errors are summed on its virtual links, where they partly cancel. Each link's headroom is
    then shared among the demands that caused its shortfalls, so that any engine can plan for it. Without
    one, each demand is covered alone. No demand is expected far above the `peak` measured so far.
    """
    if len(errors) < _FEW_ERRORS:
        return forecast * (1 + _FIRST_MARGIN)
    size = len(forecast)
    errors = np.minimum(errors, np.maximum(_ABOVE_PEAK * peak - forecast, 0.1 * forecast)).reshape(
        len(errors), -1
    )
    shares = _shares(routing, size) if routing else sparse.eye_array(size * size, format="coo")
    short = np.maximum(shares.tocsr() @ errors.T, 0)
    # The third moment, since rare jumps cause most of the loss.
    moment = short**3 @ weights
    spread, low, high = np.cbrt(moment), 0.0, 16.0
    for _ in range(12):
        middle = (low + high) / 2
        lost = (np.maximum(short - middle * spread[:, None], 0) @ weights).sum()
        low, high = (middle, high) if lost > risk * forecast.sum() else (low, middle)
    blame = np.einsum("kt,tk->k", (short**2 * weights)[shares.row], errors[:, shares.col])
    asked = np.maximum(high * blame * (spread / np.maximum(moment, 1e-300))[shares.row], 0)
    # A demand gets the mean of what its links ask.
    total, weight = (
        np.bincount(shares.col, shares.data * part, size * size) for part in (asked, 1.0)
    )
    margin = total / np.maximum(weight, 1e-300)
    return np.asarray(forecast + margin.reshape(size, size))


def _shares(routing: Flows, size: int) -> "sparse.coo_array":
    """The share matrix, with rows only for the links in use."""
    shares = routing.share_matrix(size)
    used, rows = np.unique(shares.row, return_inverse=True)
    return sparse.coo_array((shares.data, (rows, shares.col)), (len(used), size * size))
