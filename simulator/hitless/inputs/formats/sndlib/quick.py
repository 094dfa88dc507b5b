"""The quick way through a native matrix that is laid out exactly as SNDlib writes it.

A measured trace has up to 48,000 such files. Their demands are split into words all at once, and
each field is then a slice of those words. Anything unusual is left to the parser in `native`,
which also words the messages.
"""

import re

import numpy as np

from hitless.inputs.files import Document
from hitless.inputs.formats.sndlib.content import seconds_in
from hitless.inputs.numbers import are_volumes
from hitless.inputs.rates import unit_in
from hitless.inputs.traces.collector import Collector

_META = re.compile(
    rb"\?SNDlib native.*?\nMETA \(\s+"
    rb"granularity\s*= (\w+)\s+time\s*= ([\d-]+)\s+unit\s*= (\w+)\s",
    re.DOTALL,
)
_DEMANDS_OPEN = b"\nDEMANDS (\n"
_DEMANDS_CLOSE = b"\n)"
_FIELDS = ("name", "(", "source", "target", ")", "routing unit", "volume", "path length limit")
"""The words of one demand, such as `A_B ( A B ) 1 12.5 UNLIMITED`."""
_WORDS_OF = {field: slice(first, None, len(_FIELDS)) for first, field in enumerate(_FIELDS)}
"""What picks one field of every demand from the words of all."""


def read_plain_matrix(document: Document, collector: Collector) -> bool:
    """Collect the matrix if the file is plain, and say whether it was."""
    meta = _META.match(document.data)
    if not meta or collector.is_whole_trace(document.name):  # One file gains nothing here.
        return False
    try:
        words = _demand_words(document.data)
        volumes = np.array(words[_WORDS_OF["volume"]], dtype=np.float64)
    except ValueError:
        return False
    if not _are_whole_demands(words) or not are_volumes(volumes):
        return False
    if set(words[_WORDS_OF["routing unit"]]) != {"1"}:
        return False
    sources = list(map(collector.nodes.get, words[_WORDS_OF["source"]]))
    targets = list(map(collector.nodes.get, words[_WORDS_OF["target"]]))
    if None in sources or None in targets:
        return False

    granularity, time, unit = map(bytes.decode, meta.groups())
    collector.periods.add(seconds_in(granularity))
    factor = collector.units.factor(unit_in(unit), document.name)
    matrix = collector.new_matrix(time, document.name)
    collector.add(matrix, np.array(sources), np.array(targets), factor * volumes)
    return True


def _demand_words(data: bytes) -> list[str]:
    """The words of the section DEMANDS. There are none if it is missing, or has comments."""
    start = data.find(_DEMANDS_OPEN)
    end = data.find(_DEMANDS_CLOSE, start)
    if start < 0 or end < 0:
        return []
    section = data[start + len(_DEMANDS_OPEN) : end]
    if b"#" in section:
        return []
    return section.decode().split()


def _are_whole_demands(words: list[str]) -> bool:
    """Whether there are demands, each with all its fields and with the brackets in their place."""
    demands, left_over = divmod(len(words), len(_FIELDS))
    opened = words[_WORDS_OF["("]].count("(")
    closed = words[_WORDS_OF[")"]].count(")")
    return demands > 0 and not left_over and opened == closed == demands
