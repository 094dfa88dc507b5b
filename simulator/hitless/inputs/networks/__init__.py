"""Networks. Every reader gives a `Draft`, which one set of rules turns into a `Topology`."""
