"""Feller's thesis: its figures and tables from our results, and its claims beside them."""
