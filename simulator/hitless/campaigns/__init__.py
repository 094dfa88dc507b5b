"""Grids of scenarios, run on Dask and stored as they go."""
