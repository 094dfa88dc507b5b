"""Engines side by side with their references. Run `python -m experiments.benchmark --help`."""
