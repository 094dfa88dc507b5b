"""Releasing lightpaths in a dynamic two-layer network (Ruiz 2012, chapter 8).

An arc is a lightpath between two routers, and a flow a client's connection over a chain of arcs.
Both are two-way, as are the fibres. Bandwidths are whole units.
"""
