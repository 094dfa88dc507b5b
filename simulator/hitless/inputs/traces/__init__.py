"""Traces: series of demand matrices, and what is done with them before a run.

Every reader writes to a `Collector`, which gives a `Trace`. `quality` finds its faults, and
`window` turns it into one matrix an interval.
"""
