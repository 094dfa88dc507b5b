"""The related papers' own problems, one folder each. `registry` says what such a folder holds.

The `__init__` files here import nothing, so that a report can draw a study without its solvers.
"""
