"""The words that the command line shares with the pages. `results` defines them for notebooks."""

from hitless.results.run_wording import result_warnings, summary_lines
from hitless.results.wording import ladder_notes, ladder_table, loss_warning, percent

__all__ = [
    "ladder_notes",
    "ladder_table",
    "loss_warning",
    "percent",
    "result_warnings",
    "summary_lines",
]
