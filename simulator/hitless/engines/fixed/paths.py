"""The path on which some traffic adds the least mean power.

This is Dijkstra's algorithm. A link's price is the circuits that the traffic would light on it,
counted over the sampled steps, with a price on load and one on missing hardware. Pricing a link
takes a pass over its row, so a link is priced only if it could still lead to a cheaper path.
Links without circuits all cost the same, and need no pass.
"""

import math

from hitless.engines.bitsets import has, lowest
from hitless.engines.compiling import inline, inner
from hitless.engines.fixed import series as rows
from hitless.engines.fixed.board import Board
from hitless.engines.fixed.books import added_shortage, spend
from hitless.engines.randomness import draw

_EVERY_NODE = -1
"""A word of a node set with all its bits on."""
_LEAST_HOP_PRICE = 1e-9
"""So that of two paths that cost nothing, the shorter is taken."""


@inline
def _equipment_price(board: Board, e: int, demand: int, parts: int) -> float:
    """The mean power that these parts of a demand would add on link e."""
    books = board.books
    series = books.series
    totals = books.totals[0]
    link = books.link[e]
    row = books.loads[e]
    part = series.part[demand]
    sampled = series.sampled
    whole = sampled == series.priced
    spend(books, sampled)
    before = link.lit if whole else rows.lit(row, part, 0, sampled, series.shift)
    price = totals.circuit_price * (rows.lit(row, part, parts, sampled, series.shift) - before)
    if totals.pair_price and rows.circuits(link.peak + parts * series.peak[demand], series.shift):
        spend(books, sampled)
        opposite = books.loads[link.reverse]
        before = (
            link.paired if whole else rows.paired(row, part, 0, opposite, sampled, series.shift)
        )
        after = rows.paired(row, part, parts, opposite, sampled, series.shift)
        price += 2 * totals.pair_price * (after - before)
    return float(price / min(sampled, series.steps))


@inline
def _shortage_price(board: Board, e: int, demand: int, parts: int) -> float:
    """What the hardware would cost that these parts of a demand leave missing on link e."""
    books = board.books
    series = books.series
    link = books.link[e]
    # The link and the demand may peak in different steps, so this is an upper limit.
    most = rows.circuits(min(link.peak + parts * series.peak[demand], rows.LARGEST), series.shift)
    if most == link.most or not added_shortage(books, e, most):
        return 0.0
    if link.most:
        spend(books, books.loads.shape[1])
        most = rows.circuits(rows.highest(books.loads[e], series.part[demand], parts), series.shift)
    return float(board.dials[0].shortage_price * added_shortage(books, e, most))


@inline
def _opening_price(board: Board, demand: int, parts: int) -> float:
    """The mean power of the circuits alone, on a link that has none yet."""
    books = board.books
    series = books.series
    unused = books.loads[0]  # Row 0 would be a link from a node to itself.
    spend(books, series.sampled)
    lit = rows.lit(unused, series.part[demand], parts, series.sampled, series.shift)
    return float(books.totals[0].circuit_price * lit / min(series.sampled, series.steps))


@inline
def _relax(
    board: Board, e: int, demand: int, parts: int, price: float, limit: float, opening: float
) -> None:
    """Reach link e's target over it, if `price` and the link's own stay under `limit`."""
    books = board.books
    dials = board.dials[0]
    link = books.link[e]
    if not link.feasible or e == dials.barred or e == dials.barred_too:
        return
    if not link.most and price + opening >= limit:
        return
    priced_already = not link.most and not books.totals[0].pair_price
    own = opening if priced_already else _equipment_price(board, e, demand, parts)
    price += own * (1 + dials.noise * draw(board.dials))
    if price < limit:
        price += _shortage_price(board, e, demand, parts)
    if price < limit:
        board.label[link.target].price = price
        board.label[link.target].link = e


@inline
def _nearest(board: Board, target: int) -> int:
    """The node that is cheapest to reach among those not done; the target, if none is cheaper."""
    nearest = target
    least = board.label[target].price
    for node in range(board.books.size):
        label = board.label[node]
        if not label.done and label.price < least:
            nearest = node
            least = label.price
    return nearest


@inline
def _write_path(board: Board, source: int, target: int) -> int:
    link = board.books.link
    hops = 0
    node = target
    while node != source:
        node = link[board.label[node].link].source
        hops += 1
    node = target
    for k in range(hops - 1, -1, -1):
        board.path[k] = board.label[node].link
        node = link[board.path[k]].source
    return hops


@inner
def cheapest_path(board: Board, demand: int, parts: int, limit: float) -> int:
    """Write the path to `board.path` and return its hops, or 0 if none costs less than `limit`."""
    books = board.books
    label = board.label
    size = books.size
    source, target = divmod(demand, size)
    hop = board.dials[0].load_price * parts * books.series.mean[demand] + _LEAST_HOP_PRICE
    opening = _opening_price(board, demand, parts)
    for node in range(size):
        label[node].price = math.inf
        label[node].done = False
    label[source].price = 0.0
    label[target].price = limit

    node = source
    while node != target and label[node].price + hop < label[target].price:
        label[node].done = True
        price = label[node].price + hop
        spend(books, 4 * size)
        _relax(board, node * size + target, demand, parts, price, label[target].price, opening)
        may_open = price + opening + hop < label[target].price
        for word in range(books.onward.shape[1]):
            bits = _EVERY_NODE if may_open else books.onward[node, word]
            while bits and lowest(bits, word) < size:
                other = lowest(bits, word)
                bits &= bits - 1
                # From there it takes a hop that is lit, or two, or a new circuit.
                rest = hop if has(books.onward, other, target) else hop + min(hop, opening)
                most = min(label[other].price, label[target].price - rest)
                if price < most and other != target:
                    _relax(board, node * size + other, demand, parts, price, most, opening)
        node = _nearest(board, target)
    return _write_path(board, source, target) if label[target].price < limit else 0
