"""The path on which some parts of a demand add the least energy, by Dijkstra's algorithm.

A link's price has three terms: the load price, which is the same on every hop; the power of the
circuits and pairs that the parts would light, estimated on the sampled steps and raised by noise;
and the price of the hardware that they would leave missing.

Pricing a link takes a pass over its row, so a link is priced only if it could still lead to a
cheaper path. Links without circuits all light the same circuits, so that *opening price* is worked
out once. Where it is too high, only the links with circuits are tried.

Invariant: the target's label holds the price to beat, at first the caller's limit. The search
changes only the labels, `board.path`, the random numbers and the work.
"""

import math
from typing import NamedTuple

from hitless.engines.bitsets import has, lowest
from hitless.engines.compiling import inline, inner
from hitless.engines.fixed import series as rows
from hitless.engines.fixed.board import Board, may_take
from hitless.engines.fixed.bookkeeping import added_shortage, spend
from hitless.engines.randomness import draw

_EVERY_NODE = -1
"""A word of a node set with all its bits on."""
_LEAST_HOP_PRICE = 1e-9
"""So that of two paths that cost nothing, the shorter is taken."""
_LABEL_WORK = 4
"""Looking at one node's label takes as long as this many columns."""
_NEVER_LOADED = 0
"""The link from node 0 to itself."""


class _Request(NamedTuple):
    """The traffic that a path is sought for, with the prices that are the same on all links."""

    demand: int
    """Its number."""
    parts: int
    """How many of the demand's parts are to be routed."""
    hop_price: float
    """The load price of those parts, on any one link."""
    opening_price: float
    """The mean power of the circuits that they would light on a link that has none."""


@inline
def _opening_price(board: Board, demand: int, parts: int) -> float:
    books = board.books
    series = books.series
    spend(books, series.sampled)
    no_load = books.loads[_NEVER_LOADED]
    lit = rows.lit(no_load, series.part[demand], parts, series.sampled, series.shift)
    return float(books.totals[0].circuit_price * lit / min(series.sampled, series.steps))


@inline
def _newly_lit(board: Board, link: int, request: _Request) -> int:
    """The circuits that the traffic would add on a link, summed over the sampled steps."""
    books = board.books
    series = books.series
    row = books.loads[link]
    part = series.part[request.demand]
    spend(books, series.sampled)
    before = books.links[link].lit
    if series.sampled != series.priced:
        before = rows.lit(row, part, 0, series.sampled, series.shift)
    return int(rows.lit(row, part, request.parts, series.sampled, series.shift) - before)


@inline
def _newly_paired(board: Board, link: int, request: _Request) -> int:
    """The same for the port pairs at each of its ends."""
    books = board.books
    series = books.series
    row = books.loads[link]
    opposite = books.loads[books.links[link].reverse]
    part = series.part[request.demand]
    spend(books, series.sampled)
    before = books.links[link].paired
    if series.sampled != series.priced:
        before = rows.paired(row, part, 0, opposite, series.sampled, series.shift)
    after = rows.paired(row, part, request.parts, opposite, series.sampled, series.shift)
    return int(after - before)


@inline
def _peak_at_most(board: Board, link: int, request: _Request) -> int:
    """The link's peak with the traffic on it, if the two peak in the same step."""
    books = board.books
    return int(books.links[link].peak + request.parts * books.series.peak[request.demand])


@inline
def _equipment_price(board: Board, link: int, request: _Request) -> float:
    """The mean power that the traffic would add on a link."""
    series = board.books.series
    totals = board.books.totals[0]
    price = totals.circuit_price * _newly_lit(board, link, request)
    if totals.pair_price and rows.circuits(_peak_at_most(board, link, request), series.shift):
        price += 2 * totals.pair_price * _newly_paired(board, link, request)
    return float(price / min(series.sampled, series.steps))


@inline
def _shortage_price(board: Board, link: int, request: _Request) -> float:
    """What the hardware would cost that the traffic leaves missing on a link."""
    books = board.books
    series = books.series
    owned = books.links[link].owned
    needed = rows.circuits(min(_peak_at_most(board, link, request), rows.LARGEST), series.shift)
    if needed == owned or not added_shortage(books, link, needed):
        return 0.0
    if owned:  # The two may peak in different steps, which only a pass over the row can tell.
        spend(books, books.loads.shape[1])
        peak = rows.highest(books.loads[link], series.part[request.demand], request.parts)
        needed = rows.circuits(peak, series.shift)
    return float(board.state[0].shortage_price * added_shortage(books, link, needed))


@inline
def _relax(board: Board, link: int, request: _Request, price: float, limit: float) -> None:
    """Reach a link's target over it, if `price` and the link's own stay under `limit`."""
    books = board.books
    account = books.links[link]
    if not may_take(board, link):
        return
    if not account.owned and price + request.opening_price >= limit:
        return
    equipment = request.opening_price
    # Even a link without circuits needs a pass for its pairs, which its opposite may have lit.
    if account.owned or books.totals[0].pair_price:
        equipment = _equipment_price(board, link, request)
    price += equipment * (1 + board.tuning[0].price_noise * draw(board.state))
    if price < limit:
        price += _shortage_price(board, link, request)
    if price < limit:
        board.labels[account.target].price = price
        board.labels[account.target].link = link


@inline
def _least_rest(board: Board, node: int, target: int, request: _Request) -> float:
    """The least price from a node to the target: one lit hop, or else two, or a new circuit."""
    if has(board.books.onward, node, target):
        return request.hop_price
    return request.hop_price + min(request.hop_price, request.opening_price)


@inline
def _expand(board: Board, node: int, target: int, request: _Request) -> None:
    """Try the links that leave a node. The one to the target goes first, to lower the limit."""
    books = board.books
    labels = board.labels
    size = books.size
    labels[node].done = True
    price = labels[node].price + request.hop_price
    spend(books, _LABEL_WORK * size)
    _relax(board, node * size + target, request, price, labels[target].price)

    may_open = price + request.opening_price + request.hop_price < labels[target].price
    for word in range(books.onward.shape[1]):
        bits = _EVERY_NODE if may_open else books.onward[node, word]
        while bits and lowest(bits, word) < size:
            other = lowest(bits, word)
            bits &= bits - 1
            worthwhile = labels[target].price - _least_rest(board, other, target, request)
            limit = min(labels[other].price, worthwhile)
            if price < limit and other != target:
                _relax(board, node * size + other, request, price, limit)


@inline
def _nearest(board: Board, target: int) -> int:
    """The node that is cheapest to reach among those not done; the target, if none is cheaper."""
    nearest = target
    least = board.labels[target].price
    for node in range(board.books.size):
        label = board.labels[node]
        if not label.done and label.price < least:
            nearest = node
            least = label.price
    return nearest


@inline
def _write_path(board: Board, source: int, target: int) -> int:
    """Follow the labels back from the target: once to count the hops, and once to write them."""
    links = board.books.links
    hops = 0
    node = target
    while node != source:
        node = links[board.labels[node].link].source
        hops += 1
    node = target
    for hop in range(hops - 1, -1, -1):
        board.path[hop] = board.labels[node].link
        node = links[board.path[hop]].source
    return hops


@inner
def cheapest_path(board: Board, demand: int, parts: int, limit: float) -> int:
    """Write the path to `board.path` and return its hops, or 0 if none costs less than `limit`."""
    books = board.books
    labels = board.labels
    source, target = divmod(demand, books.size)
    hop_price = board.state[0].load_price * parts * books.series.mean[demand] + _LEAST_HOP_PRICE
    request = _Request(demand, parts, hop_price, _opening_price(board, demand, parts))
    for node in range(books.size):
        labels[node].price = math.inf
        labels[node].done = False
    labels[source].price = 0.0
    labels[target].price = limit

    node = source
    while node != target and labels[node].price + hop_price < labels[target].price:
        _expand(board, node, target, request)
        node = _nearest(board, target)
    if labels[target].price < limit:
        return _write_path(board, source, target)
    return 0
