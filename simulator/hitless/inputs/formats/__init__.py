"""The file formats of other tools, a module each. Plain tables are not among them.

To add a format, write a module with two functions, and give them one line in a table:

- For a network, `recognises(document)` and `read(document)`, which returns a `Draft` of what the
  file states. The table is `NETWORK_FORMATS` in `networks/reading.py`.
- For a trace, `recognises(document)` and `read(document, collector)`, which most easily ends with
  `collector.add_matrix`. The table is `TRACE_FORMATS` in `traces/reading.py`.

`totem` is a short example of both. A reader sees neither compression, archives nor encodings, and
applies no rules of its own to links, node names, units or times. Only `read` may raise: an
`InputError` that begins with the place of the fault.
"""
