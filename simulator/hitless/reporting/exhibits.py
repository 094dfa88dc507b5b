"""What a report consists of."""

from dataclasses import dataclass

import pandas as pd
from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Exhibit:
    """A table, or a figure with the data behind it."""

    name: str
    """The stem of its files."""
    title: str
    """A table's heading, or the text that stands in for a figure."""
    data: pd.DataFrame
    """What is saved as CSV. Without a figure, the page shows it."""
    figure: Figure | None = None
    """None for a table."""
    note: str = ""
    """The caption."""


Part = Exhibit | str
"""A text is a finding."""
