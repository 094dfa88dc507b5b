"""Readers for networks, traces, scenarios and steps, and the synthetic traffic.

`loading` reads all that a scenario names, so start there. The rest, from the bottom up:

- `limits`, `foreign`: what is refused, for its size or its kind.
- `files`, `archives`, `decoding`: from a path to the content of each file in it.
- `tables`, `headless`, `workbooks`, `roles`, `markup`: from that content to rows or elements.
- `cells`, `numbers`, `rates`, `names`: what one cell means.
- `formats`: the files of other tools, and how to add one.
- `networks`, `traces`: the rules that hold whatever the format, and plain tables of each.
- `cuts`, `cut_files`, `power_files`, `step_files`, `scenario`, `validation`: our own files.

A file either reads, with a warning for each rule that changed it, or raises an `InputError`. Both
kinds of message begin with a *place*, such as `trace.csv, line 3`, or with the *origin*, which is
the name of the whole input.
"""
