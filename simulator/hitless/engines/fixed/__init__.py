"""The best routing that never changes: the opponent that reconfiguration has to beat.

`planning` is the way in. It cools (`cooling`) chains of moves (`search`, `annealing`). A move lifts
traffic off the network (`picking`, `ruin`) and routes it again (`recreate`, `paths`). Its state is
the `board`, with the `books` of every link's load over time (`series`, `bookkeeping`).

The kernels share these words:

- A *link* is a virtual link. Link i->j and the demand from i to j have the number `i * size + j`.
- A *part* is a 64th of a demand, in every step at once.
- A *piece* is one path of a demand, with the number of parts that take it. A *slot* is one of its
  hops. `hitless.engines.pieces` keeps both in linked lists, which end at number 0.
- A *row* holds a volume for each step of the window, and a *column* is one of those steps.
- *Work* is the search's clock: the columns gone through. Unlike seconds, it repeats.
"""
