"""Traces in tables.

Each layout is a module with two functions: `fits` recognises its header, and `read` hands its
matrices to the collector. `layouts` lists them. They share the words of a header (`titles`), the
search for the time (`time_columns`) and the unit of a column (`volumes`).
"""
