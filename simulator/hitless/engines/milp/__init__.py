"""The exact model (Feller 2016, 4.43-4.58), a search on it, and lower bounds from it.

docs/exact-model.md states every variable and row as an equation, under the names used here.
"""
