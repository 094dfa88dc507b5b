"""How results show themselves in a notebook or at a prompt. Users' text is always escaped."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING

import pandas as pd

from hitless.results.wording import Line, ladder_table, loss_warning, run_title, savings_text

if TYPE_CHECKING:  # A ladder shows itself through this module.
    from hitless.results.ladder import Ladder

_MOST_ROWS = 60
"""A longer frame shows only its first and last rows."""


def ladder_line(ladder: Ladder) -> str:
    """What was run, and what it saves against each opponent."""
    return f"{run_title(ladder.first)}; saving {savings_text(ladder) or 'not known'}"


def ladder_html(ladder: Ladder, notes: Iterable[Line]) -> str:
    """Any loss that spoils the comparison, then the rungs, then the notes."""
    parts = []
    if warning := loss_warning(ladder):
        parts.append(f"<p><strong>{escape(warning)}</strong></p>")
    if ladder.opponents:
        header, *rungs = ladder_table(ladder)
        parts.append(_table(rungs, header))
    parts.append(_table(notes))
    return _titled(run_title(ladder.first), "".join(parts))


def frame_html(title: str, frame: pd.DataFrame) -> str:
    """A frame with all its columns, under a title."""
    return _titled(title, frame.to_html(max_rows=_MOST_ROWS, escape=True, border=0))


def _titled(title: str, body: str) -> str:
    # The classes keep a notebook from reading dollar signs in a user's text as mathematics.
    opening = '<div class="tex2jax_ignore mathjax_ignore" style="overflow-x: auto">'
    return f"{opening}<p><strong>{escape(title)}</strong></p>{body}</div>"


def _table(rows: Iterable[Sequence[str]], header: Sequence[str] = ()) -> str:
    head = f"<thead>{_row(header, 'th')}</thead>" if header else ""
    body = "".join(_row(row, "td") for row in rows)
    return f"<table>{head}<tbody>{body}</tbody></table>"


def _row(cells: Sequence[str], tag: str) -> str:
    tagged = (f'<{tag} style="text-align: left">{escape(cell)}</{tag}>' for cell in cells)
    return f"<tr>{''.join(tagged)}</tr>"
