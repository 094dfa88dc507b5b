"""The SimPy model, and what it needs prepared."""
