"""A working copy of a snapshot's routes, on which the heuristics try their moves."""

from collections.abc import Callable

from hitless.studies.release.snapshot import Chain, Flow, Release, Snapshot

Router = Callable[[Flow], Chain]
"""Gives a flow a route over arcs that have room for it, or an empty one if there is none."""


class Draft:
    """Routes and released arcs, where the moves of the latest attempt can be undone.

    An arc's room is always its capacity, or 0 once it is released, less what its users book.
    """

    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        """What the draft started from. Its flows keep their original routes."""
        self.routes: dict[int, Chain] = dict.fromkeys(snapshot.flows, ())
        """Each flow's route in this draft."""
        self.room = dict.fromkeys(snapshot.arcs, snapshot.capacity)
        """The units of bandwidth that each arc has left."""
        self.users: dict[int, set[int]] = {arc: set() for arc in snapshot.arcs}
        """The flows on each arc."""
        self.released: set[int] = set()
        """The arcs that no flow may take."""
        self.moved_from: dict[int, Chain] = {}
        """Each flow that the present attempt has moved, with the route that it had before."""
        for number, flow in snapshot.flows.items():
            self._book(number, flow.route)

    def result(self) -> Release:
        """The present routes, and the arcs that they leave empty."""
        empty = frozenset(arc for arc, users in self.users.items() if not users)
        return Release(empty, dict(self.routes))

    def release(self, arc: int) -> None:
        """Close an arc to further flows. Those that it has stay until it is evacuated."""
        self.room[arc] -= self.snapshot.capacity
        self.released.add(arc)

    def restore(self, arc: int) -> None:
        """Open a released arc again."""
        self.room[arc] += self.snapshot.capacity
        self.released.remove(arc)

    def begin_attempt(self) -> None:
        """Keep all moves so far: `undo_moves` goes back only to here."""
        self.moved_from = {}

    def undo_moves(self) -> None:
        """Give every flow the route that it had when the attempt began."""
        for number, route in self.moved_from.items():
            self._book(number, route)

    def move(self, number: int, route: Chain) -> None:
        """Put a flow on a route, whether or not that has room."""
        self.moved_from.setdefault(number, self.routes[number])
        self._book(number, route)

    def evacuate(self, arc: int, router: Router) -> bool:
        """Move the flows off a released arc, the largest first. False once one finds no route."""
        flows = self.snapshot.flows
        largest_first = sorted(self.users[arc], key=lambda k: (-flows[k].bandwidth, k))
        for number in largest_first:
            self.move(number, ())  # The new route may use what the old one frees.
            route = router(flows[number])
            if not route:
                return False
            self._book(number, route)
        return True

    def _book(self, number: int, route: Chain) -> None:
        bandwidth = self.snapshot.flows[number].bandwidth
        for arc in self.routes[number]:
            self.room[arc] += bandwidth
            self.users[arc].remove(number)
        for arc in route:
            self.room[arc] -= bandwidth
            self.users[arc].add(number)
        self.routes[number] = route
