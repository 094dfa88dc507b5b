"""Keep the books as loads change, with undo.

A link lights ceil(load) circuits in each step, and owns the ports and channels for its busiest
one. The hardware is a soft limit: what is missing counts as *shortage*, which the search pays for.

1. `add_load` changes a link's row. The first change copies the row to the journal.
2. `recount` works out the link's circuits and hardware. Cards and chassis are priced by the pair,
   as if they were always full.
3. `price_underfill` adds what they draw beyond that. It is slow, so it comes once, at a move's end.
4. `settle` keeps all of it, or puts the journal's rows back.

Invariant: after `recount`, a link's account and the totals agree with its row of loads. After
`settle`, so does every node's underfill, and the journal is empty.
"""

from hitless.engines import bitsets
from hitless.engines.compiling import Table, inline, inner
from hitless.engines.fixed import series as rows
from hitless.engines.fixed.books import Books

_ROW_OVERHEAD = 160
"""Going through a row takes as long as this many more columns would."""
_LOOKUP_WORK = 8
"""Looking up a node's power for one step takes as long as this many columns."""


@inline
def spend(books: Books, columns: int) -> None:
    """Count one pass over a row as work."""
    books.totals[0].work += _ROW_OVERHEAD + columns


@inline
def mean_power(books: Books, underfill_weight: float) -> float:
    """With a weight of 1 it is the true mean power plus a constant: first hops pay transit too."""
    totals = books.totals[0]
    equipment = totals.circuit_price * totals.lit + 2 * totals.pair_price * totals.paired
    transit = totals.transit_price * totals.load
    return float(equipment / books.series.steps + underfill_weight * totals.underfill + transit)


@inline
def add_load(books: Books, link: int, addend: Table, times: int) -> None:
    """Add a multiple of a row to a link's loads. Its account waits for `recount`."""
    account = books.links[link]
    totals = books.totals[0]
    if not account.touched:
        account.touched = True
        books.journal[totals.journal_length] = link
        rows.copy(books.loads[link], books.old_loads[totals.journal_length])
        totals.journal_length += 1
    rows.add(books.loads[link], addend, times)
    spend(books, len(addend))


@inline
def _more_missing(free: int, taken: int) -> int:
    """How the shortage changes when so many are taken from a stock, which may be negative."""
    return max(taken - free, 0) - max(-free, 0)


@inline
def _added_pairs(books: Books, link: int, owned: int) -> int:
    """How the port pairs at each end would change if the link owned this many circuits."""
    account = books.links[link]
    opposite = books.links[account.reverse].owned
    return int(max(owned, opposite) - max(account.owned, opposite))


@inline
def added_shortage(books: Books, link: int, owned: int) -> int:
    """How the shortage would change if the link owned this many circuits."""
    account = books.links[link]
    pairs = _added_pairs(books, link, owned)
    missing = _more_missing(books.nodes[account.source].free, pairs)
    missing += _more_missing(books.nodes[account.target].free, pairs)
    for k in range(account.route_start, account.route_end):
        missing += _more_missing(books.free_channels[books.route_fibres[k]], owned - account.owned)
    return missing


@inline
def _reserve(books: Books, link: int, owned: int) -> None:
    """Give a link the ports and channels for this many circuits."""
    account = books.links[link]
    pairs = _added_pairs(books, link, owned)
    books.totals[0].shortage += added_shortage(books, link, owned)
    books.nodes[account.source].free -= pairs
    books.nodes[account.target].free -= pairs
    for k in range(account.route_start, account.route_end):
        books.free_channels[books.route_fibres[k]] -= owned - account.owned
    account.owned = owned
    bitsets.put(books.onward, account.source, account.target, owned > 0)


@inner
def recount(books: Books, link: int) -> None:
    """Bring a link's account and the totals up to date with its loads."""
    account = books.links[link]
    series = books.series
    totals = books.totals[0]
    row = books.loads[link]
    spend(books, 2 * len(row))

    account.peak = rows.highest(row, row, 0)
    owned = rows.circuits(account.peak, series.shift)
    if owned != account.owned:
        _reserve(books, link, owned)

    lit = rows.lit(row, row, 0, series.priced, series.shift)
    totals.lit += lit - account.lit
    account.lit = lit

    if totals.pair_price:
        spend(books, series.priced)
        paired = rows.paired(row, row, 0, books.loads[account.reverse], series.priced, series.shift)
        totals.paired += paired - account.paired
        account.paired = paired
        books.links[account.reverse].paired = paired


@inline
def _count_pairs(books: Books, node: int) -> None:
    """Write a node's active port pairs in each priced step to `books.node_pairs`."""
    series = books.series
    pairs = books.node_pairs
    for step in range(series.priced):
        pairs[step] = 0
    for link in range(node * books.size, (node + 1) * books.size):
        if books.links[link].paired:
            there = books.loads[link]
            back = books.loads[books.links[link].reverse]
            for step in range(series.priced):
                pairs[step] += rows.circuits(max(there[step], back[step]), series.shift)
            spend(books, series.priced)


@inline
def _underfill(books: Books, node: int) -> float:
    """The mean power of a node's whole cards and chassis, less their price by the pair."""
    _count_pairs(books, node)
    steps = books.series.steps
    pairs = books.node_pairs
    power = 0.0
    total_pairs = 0
    for step in range(steps):
        power += books.node_power[pairs[step]]
        total_pairs += pairs[step]
    spend(books, _LOOKUP_WORK * steps)
    return float((power - books.totals[0].pair_price * total_pairs) / steps)


@inner
def price_underfill(books: Books) -> None:
    """Count the whole cards and chassis at the ends of the changed links. Once before `settle`."""
    totals = books.totals[0]
    if not totals.pair_price:
        return
    for k in range(totals.journal_length):
        account = books.links[books.journal[k]]
        for end in (account.source, account.target):
            node = books.nodes[end]
            if not node.repriced:
                node.repriced = True
                node.underfill = _underfill(books, end)
                totals.underfill += node.underfill - node.old_underfill


@inline
def _update_used(books: Books, link: int) -> None:
    """List a link that has got traffic. One that has lost all gives its place to the last."""
    account = books.links[link]
    totals = books.totals[0]
    if account.pieces and not account.place:
        books.used[totals.used] = link
        totals.used += 1
        account.place = totals.used
    elif account.place and not account.pieces:
        totals.used -= 1
        last = books.used[totals.used]
        books.used[account.place - 1] = last
        books.links[last].place = account.place
        account.place = 0


@inline
def _settle_node(books: Books, end: int, keep: bool) -> None:
    node = books.nodes[end]
    if not keep:
        books.totals[0].underfill += node.old_underfill - node.underfill
        node.underfill = node.old_underfill
    node.old_underfill = node.underfill
    node.repriced = False


@inner
def settle(books: Books, keep: bool) -> None:
    """Keep or undo the changes since the last call. The caller undoes the links' `pieces` first."""
    totals = books.totals[0]
    for k in range(totals.journal_length):
        link = books.journal[k]
        account = books.links[link]
        account.touched = False
        _update_used(books, link)
        if not keep:
            rows.copy(books.old_loads[k], books.loads[link])
            recount(books, link)
        _settle_node(books, account.source, keep)
        _settle_node(books, account.target, keep)
    if not keep:
        totals.load = totals.old_load
    totals.old_load = totals.load
    totals.journal_length = 0
