"""Traces in tables.

Each layout with a header is a module with two functions: `fits` recognises that header, and `read`
hands its matrices to the collector. `layouts` lists them. A table without such a header goes to
`without_header`, which chooses among `unlabelled`, `flat`, `long` and `abilene` by its shape.

They share the words of a header (`titles`), the search for the time (`time_columns`), the cells of
traffic (`volumes`) and the rows that are left out (`totals`).
"""
