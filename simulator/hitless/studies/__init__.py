"""The related papers' own problems. Each study is a module with `Options`, `load` and `run`."""
