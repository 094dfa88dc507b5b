"""Trace readers, one a format, and what is done with their matrices before a run."""
