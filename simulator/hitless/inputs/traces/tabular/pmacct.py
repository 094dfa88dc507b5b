"""The CSV of pmacct's print plug-in: bytes by addresses, and by whatever else it was told to count.

Such as:

    PEER_SRC_IP, PEER_DST_IP, PROTOCOL, PACKETS, BYTES
    192.0.2.1,   192.0.2.2,   tcp,      2000,    1500000

Rows of one pair and time add up. A file is one matrix with its time in its name, unless a column
has times. Addresses are those of the list of nodes, or else the nodes' own names.
"""

from collections import defaultdict
from dataclasses import replace
from datetime import datetime, timedelta

from hitless.inputs.names import bare
from hitless.inputs.numbers import Numbers
from hitless.inputs.rates import unit_in
from hitless.inputs.tables import Rows, Table
from hitless.inputs.traces.collector import Collector
from hitless.inputs.traces.nodes import TraceNodes
from hitless.inputs.traces.tabular.titles import Header
from hitless.inputs.traces.times import in_utc, parse_times, time_in_name
from hitless.inputs.traces.trace import Pair

_ENDS = (
    ("peersrcip", "peerdstip"),
    ("peeripsrc", "peeripdst"),
    ("srcip", "dstip"),
    ("ipsrc", "ipdst"),
    ("srcnet", "dstnet"),
    ("srcas", "dstas"),
    ("assrc", "asdst"),
)
"""The columns that may hold a demand's two ends, the routers first. The printed names come with
those of pmacct's SQL tables."""
_TIMES = (
    "stampinserted",
    "timestampstart",
    "timestampmin",
    "timestamparrival",
    "timestamp",
    "time",
)
_NO_END = ("", "0.0.0.0", "::")
"""What stands where pmacct knows no next hop."""
_MARKER = "--"
"""How the lines `--START (...)--` and `--END--` begin."""

_Counts = dict[str | None, dict[Pair, float]]
"""The bytes by time and demand."""


def fits(header: Header, nodes: TraceNodes) -> bool:
    """Whether there are bytes, and two of pmacct's columns for the ends."""
    keys = list(map(bare, header.titles))
    return "bytes" in keys and bool(_end_columns(keys))


def read(table: Table, header: Header, collector: Collector) -> None:
    """Collect a matrix for each time."""
    table = _without_markers(table)
    keys = list(map(bare, header.titles))
    ends = _end_columns(keys)
    count_column = keys.index("bytes")
    time_column = next((keys.index(key) for key in _TIMES if key in keys), None)
    time = time_in_name(table.name)
    if "samplingrate" in keys:
        collector.warn("the bytes are taken as they are, whatever their sampling rate")

    numbers = Numbers(table, [count_column], collector.scenario.decimal)
    counts: _Counts = defaultdict(lambda: defaultdict(float))
    places: dict[str, str] = {}
    for line, cells in table.rows():
        place = table.place(line)
        if any(cells[column] in _NO_END for column in ends):
            collector.warn("rows without an address at either end are left out")
            continue
        if time_column is not None:
            time = cells[time_column]
            places.setdefault(time, place)
        source, target = (collector.nodes.find(cells[column], place) for column in ends)
        counts[time][source, target] += numbers.one(cells[count_column], line, count_column)
    if places:
        counts = _in_bins(counts, places, collector)

    factor = collector.units.factor(unit_in("bytes"), table.name)
    for time, demands in counts.items():
        matrix = collector.new_matrix(time, table.name)
        sources, targets = zip(*demands, strict=True)
        collector.add(matrix, sources, targets, [factor * count for count in demands.values()])


def _end_columns(keys: list[str]) -> list[int]:
    for ends in _ENDS:
        if set(ends) <= set(keys):
            return list(map(keys.index, ends))
    return []


def _without_markers(table: Table) -> Table:
    def rows() -> Rows:
        return (row for row in table.sheet.rows() if not row[1][0].startswith(_MARKER))

    return replace(table, sheet=table.sheet._replace(rows=rows))


def _in_bins(counts: _Counts, places: dict[str, str], collector: Collector) -> _Counts:
    """Times on whole minutes are bins already. Others are those of single flows."""
    scenario = collector.scenario
    times = parse_times(places, scenario.date_order, tick=None)
    if not any(in_utc(time, None).second for time in times.values()):
        return counts
    seconds = max(1, round(60 * (scenario.period or scenario.interval)))
    collector.periods.add(seconds)
    collector.warn(f"each flow counts in the {seconds / 60:g} minutes in which it starts")
    bins: _Counts = defaultdict(lambda: defaultdict(float))
    for text, time in times.items():
        into_bin = (time.replace(tzinfo=None) - datetime.min) % timedelta(seconds=seconds)
        for pair, count in counts[text].items():
            bins[(time - into_bin).isoformat()][pair] += count
    return bins
