"""Units of traffic, as files, column titles and cells spell them."""

import re
from typing import NamedTuple


class Unit(NamedTuple):
    """What a value of 1 stands for."""

    mbit: float
    """So many megabits."""
    per_second: bool = True
    """False for a count, which is of all the time that its matrix lasts."""


_BITS_A_BYTE = 8
_BITS_A_MEGABIT = 1e6
_MBIT_BY_PREFIX = {"": 1e-6, "k": 1e-3, "m": 1.0, "g": 1e3, "t": 1e6}
"""The megabits in one bit with each decimal prefix, by its first letter."""
_BINARY_PREFIXES = ("ki", "mi", "gi", "ti")
"""The powers of 1024, from the first."""
_PREFIX = "(?P<prefix> kilo | mega | giga | tera | [kmgt]i | [kmgt] | )"
_RATE = re.compile(
    rf"""
    (?<![a-z]) {_PREFIX}
    (?P<base>
        bps | b/s (?:ec)?
        | bits? [ /_]? (?:per[ _]?)? s (?:ec(?:ond)?)?    # bit/s, bits per second, BITPERSEC
        | (?:byte|octet)s? (?: [/_] | [ _]?per[ _]? ) s (?:ec(?:ond)?)?
    )
    (?![a-z])
    """,
    re.IGNORECASE | re.VERBOSE,
)
"""A data rate that is not part of a longer word: `Gbit/s`, `kbps`, `MB/s`."""
_COUNT = re.compile(
    rf"""
    (?<![a-z]) (?<!\d[ ]) {_PREFIX} (?P<base> bytes | octets | (?<=[a-z]) byte )
    (?! [a-z] | [ ]?/[ ]?[a-z] | [ ]per[ ](?:day|hour|min) )    # Not a rate of another kind.
    """,
    re.IGNORECASE | re.VERBOSE,
)
"""Bytes in words: `bytes`, `Gbyte`, `octets`. Not `100 bytes`, which is a unit of its own."""
_SHORT_COUNT = re.compile(
    r"(?:^|(?<=[(\[])|(?<=\bin ))(?P<prefix>[kKMGT]i?)(?P<base>B)(?=[)\]]|$)",
)
"""`GB` alone, in brackets or after `in`. Elsewhere it may be a node."""
_LEFT_BY_UNIT = re.compile(r"[(\[]\s*(in\s*)?[)\]]|\bin\s*$")
"""What stood around a unit that was taken out: `()`, `[in ]`, or `in` at the end."""


def unit_in(text: str) -> Unit | None:
    """The unit that a text names, such as `Value (Gbit/s)`."""
    found = _search(text)
    if not found:
        return None
    base = found["base"]
    in_bytes = base.startswith(("B/s", "Bps")) or base == "B" or base.lower()[:2] in ("by", "oc")
    mbit = _mbit_with(found["prefix"].lower())
    if in_bytes:
        mbit *= _BITS_A_BYTE
    return Unit(mbit, per_second=found.re is _RATE)


def unit_called(name: str) -> Unit | None:
    """The unit that is all of this text, as after the number in a cell."""
    if name == "B":
        name = "bytes"
    return None if without_unit(name) else unit_in(name)


def without_unit(text: str) -> str:
    """What a title says apart from its unit: `Value` for `Value (Gbit/s)`."""
    found = _search(text)
    if not found:
        return text
    rest = text[: found.start()] + text[found.end() :]
    return _LEFT_BY_UNIT.sub("", rest).strip(" _")


def _search(text: str) -> re.Match[str] | None:
    return _RATE.search(text) or _COUNT.search(text) or _SHORT_COUNT.search(text)


def _mbit_with(prefix: str) -> float:
    if prefix in _BINARY_PREFIXES:
        bits: int = 1024 ** (1 + _BINARY_PREFIXES.index(prefix))
        return bits / _BITS_A_MEGABIT
    return _MBIT_BY_PREFIX[prefix[:1]]
