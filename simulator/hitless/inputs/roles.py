"""Which tables of a workbook or a folder describe the network, and which its traffic."""

import re

from hitless.inputs.networks.attributes import FIBRES, LENGTHS
from hitless.inputs.tables import Table, has_column

_TIMES = ("time", "timestamp", "date", "datetime")
_OF_THE_NETWORK = re.compile(
    r"(?<![a-z])(links?|edges|fib(re|er)s|spans|topology|distances?|lengths|km|sites|nodes|cuts|outages)"
    r"(?![a-z])"
)
_OF_TRAFFIC = re.compile(r"traffic|demand|trace|matri[xc]|service|flows|(?<![a-z])tm(?![a-z])")
_OF_LENGTHS = re.compile(r"distance|length|(?<![a-z])km(?![a-z])")


def is_timed(table: Table) -> bool:
    """Whether a column holds times, as those of a list of links do not."""
    return has_column(table.header, _TIMES)


def has_lengths(table: Table) -> bool:
    """Whether a column holds lengths or counts of fibres."""
    return has_column(table.header, (*LENGTHS, *FIBRES))


def is_called_traffic(table: Table) -> bool:
    """Whether the name of its sheet or file says that it holds traffic."""
    title = table.sheet.title.lower()
    return bool(_OF_TRAFFIC.search(title)) and not _OF_LENGTHS.search(title)


def is_called_network(table: Table) -> bool:
    """Whether that name says that it holds links, sites, distances or cuts."""
    return bool(_OF_THE_NETWORK.search(table.sheet.title.lower())) and not is_called_traffic(table)


def describes_network(table: Table) -> bool:
    """Whether a table that lies among others is about the network, by its columns or its name."""
    if is_timed(table) or is_called_traffic(table):
        return False
    return has_lengths(table) or is_called_network(table)
