"""Readers for networks, traces, scenarios and steps, and the synthetic traffic."""
