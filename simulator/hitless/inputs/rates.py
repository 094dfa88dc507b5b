"""Units of traffic, as files and column titles spell them."""

import re

_MBPS_BY_PREFIX = {"": 1e-6, "k": 1e-3, "m": 1.0, "g": 1e3, "t": 1e6}
"""The Mbit/s in one bit/s with each prefix."""
_BITS_A_BYTE = 8
_UNIT = re.compile(
    r"""
    (?<![a-z])
    (?P<prefix> [kmgt]? )
    (?P<rate>
        bps | b/s
        | bits? [ /_]? (?:per[ _]?)? s (?:ec(?:ond)?)?    # bit/s, bits per second, BITPERSEC
        | bytes? [/_] s
    )
    (?![a-z])
    """,
    re.IGNORECASE | re.VERBOSE,
)
"""A data rate that is not part of a longer word: `Gbit/s`, `kbps`, `MB/s`."""
_LEFT_BY_UNIT = re.compile(r"[(\[]\s*(in\s*)?[)\]]|\bin\s*$")
"""What stood around a unit that was taken out: `()`, `[in ]`, or `in` at the end."""


def unit_in(text: str) -> float | None:
    """The Mbit/s in one of the unit that a text names: 1000 for `Value (Gbit/s)`."""
    found = _UNIT.search(text)
    if not found:
        return None
    mbps = _MBPS_BY_PREFIX[found["prefix"].lower()]
    rate = found["rate"]
    in_bytes = rate in ("B/s", "Bps") or rate.lower().startswith("byte")
    return mbps * _BITS_A_BYTE if in_bytes else mbps


def without_unit(text: str) -> str:
    """What a title says apart from its unit: `Value` for `Value (Gbit/s)`."""
    found = _UNIT.search(text)
    if not found:
        return text
    rest = text[: found.start()] + text[found.end() :]
    return _LEFT_BY_UNIT.sub("", rest).strip(" _")
