"""Paths over spare capacity, which need no new circuit.

The links with spare capacity are kept as bit sets, so a breadth-first search takes a whole level
at a time: the next level is the union of this one's neighbours, less the nodes reached before. It
stops at the first level that has a spare link into the target. The path is then chosen backwards,
one node from each level. Of the links that take the whole volume it picks one at random, and if
there is none, the one with most spare capacity.

Invariant: a path found has the fewest hops, and more than `SLIVER` to spare on each. After a search
that failed, `REACHED` holds all nodes to which spare capacity leads from its source.
"""

from hitless.engines.bitsets import clear, has, lowest, put
from hitless.engines.booking import spare
from hitless.engines.compiling import inline, inner
from hitless.engines.groom.board import DONE, FEEDERS, NO_LINK, REACHED, Board, uniform

SLIVER = 5e-4
"""Spare capacity up to this, in circuit equivalents, is not worth a piece of its own."""
_LOOKS_PER_WORK = 8
"""Looking at so many nodes or bridges takes as long as moving one hop."""


@inline
def note_spare(board: Board, e: int) -> None:
    """Bring the sets of spare, lit and cheap links up to date for one link."""
    link = board.ledger.link[e]
    has_spare = spare(board.ledger, e) > SLIVER
    is_cheap = link.circuits < max(link.previous, link.pairs)
    put(board.spare_out, link.source, link.target, has_spare)
    put(board.spare_in, link.target, link.source, has_spare)
    put(board.lit_out, link.source, link.target, link.circuits > 0)
    put(board.cheap_out, link.source, link.target, is_cheap)


@inline
def spare_path(board: Board, source: int, target: int, volume: float) -> int:
    """Write a shortest path over spare capacity to `board.path`. Returns its hops, or 0."""
    size = board.ledger.size
    if has(board.spare_out, source, target):
        board.path[0] = source * size + target
        return 1
    depth = _spread(board, source, target)
    if not depth:
        return 0
    head = target
    for level in range(depth, 0, -1):
        tail = _widest_into(board, source, level, head, volume)
        board.path[level] = tail * size + head
        head = tail
    board.path[0] = source * size + head
    return depth + 1


@inline
def _spread(board: Board, source: int, target: int) -> int:
    """Fill `board.levels` until one has a spare link into the target. Returns that level, or 0."""
    levels = board.levels
    marks = board.marks
    spare_out = board.spare_out
    words = levels.shape[1]
    arrivals = 0
    for word in range(words):
        neighbours = spare_out[source, word]
        levels[1, word] = neighbours
        marks[REACHED, word] = neighbours
        arrivals |= neighbours & board.spare_in[target, word]
    put(marks, REACHED, source, True)

    depth = 1
    while not arrivals:
        growth = 0
        for word in range(words):
            neighbours = 0
            for level_word in range(words):
                bits = levels[depth, level_word]
                while bits:
                    neighbours |= spare_out[lowest(bits, level_word), word]
                    bits &= bits - 1
            new = neighbours & ~marks[REACHED, word]
            levels[depth + 1, word] = new
            marks[REACHED, word] |= new
            growth |= new
            arrivals |= new & board.spare_in[target, word]
        if not growth:
            return 0
        depth += 1
    return depth


@inline
def _widest_into(board: Board, source: int, level: int, head: int, volume: float) -> int:
    """The node of this level whose link into `head` suits the volume best."""
    ledger = board.ledger
    choice = 0
    widest = -1.0
    for word in range(board.levels.shape[1]):
        bits = board.levels[level, word] & board.spare_in[head, word]
        while bits:
            node = lowest(bits, word)
            bits &= bits - 1
            width = spare(ledger, node * ledger.size + head)
            if level == 1:  # This choice fixes the first link too.
                width = min(width, spare(ledger, source * ledger.size + node))
            if width >= volume:
                width = volume + uniform(board)
            if width > widest:
                choice = node
                widest = width
    return choice


@inline
def mark_feeders(board: Board, target: int) -> None:
    """Set `FEEDERS` to the target and all nodes from which spare capacity leads to it."""
    marks = board.marks
    words = marks.shape[1]
    clear(marks, FEEDERS)
    clear(marks, DONE)
    put(marks, FEEDERS, target, True)
    growing = True
    while growing:
        growing = False
        for word in range(words):
            bits = marks[FEEDERS, word] & ~marks[DONE, word]
            marks[DONE, word] |= bits
            while bits:
                node = lowest(bits, word)
                bits &= bits - 1
                for other_word in range(words):
                    marks[FEEDERS, other_word] |= board.spare_in[node, other_word]
                growing = True


@inner
def bridge(board: Board, target: int) -> int:
    """After a failed search: a random lit link on which room would make a path, or NO_LINK."""
    mark_feeders(board, target)
    size = board.ledger.size
    chosen = NO_LINK
    found = 0
    for tail in range(size):
        if not has(board.marks, REACHED, tail):
            continue
        for word in range(board.marks.shape[1]):
            heads = board.lit_out[tail, word] & board.marks[FEEDERS, word]
            while heads:
                found += 1
                if uniform(board) * found < 1:
                    chosen = tail * size + lowest(heads, word)
                heads &= heads - 1
    board.progress[0].work += 1 + (size + found) // _LOOKS_PER_WORK
    return chosen
