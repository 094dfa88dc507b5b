"""Times in their usual spellings. Where two readings are possible, the user is asked."""

import re
import warnings
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from pathlib import PurePath
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from dateutil import parser

from hitless.model.errors import InputError

NO_DATE = datetime(2000, 1, 3)
"""Where a trace without dates begins: a Monday."""
_SHORT_DATE = re.compile(r"(?<![\d:./-])(\d{1,2})([./-]) ?(\d{1,2})\2 ?(\d{4}|\d\d)(?![\d:])")
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(?:(\d\d)(?:[-_T ]?(\d\d)(\d\d)(\d\d)?)?)?")
_IN_A_NAME = re.compile(r"((?:19|20)\d\d)[-_]?(\d\d)[-_]?(\d\d)(?:[-_T ]?(\d\d)[-_:h.]?(\d\d))?")
_HOURS_EAST = {
    "CET": 1,
    "CEST": 2,
    "WET": 0,
    "WEST": 1,
    "EET": 2,
    "EEST": 3,
    "EST": -5,
    "EDT": -4,
    "PST": -8,
    "PDT": -7,
}
EXCEL_EPOCH = datetime(1899, 12, 30)
EXCEL_DAYS = (25_000, 75_000)
"""Numbers in this range can be a spreadsheet's dates, which count days from its epoch."""


def zone_of(name: str | None) -> ZoneInfo | None:
    try:
        return ZoneInfo(name) if name else None
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"time_zone: {name!r} is not a zone name such as Europe/Berlin") from None


def in_utc(time: datetime, zone: ZoneInfo | None, again: bool = False) -> datetime:
    """`again` picks the second of the two hours that have one name when clocks go back."""
    if time.tzinfo is None and zone:
        time = time.replace(tzinfo=zone, fold=int(again))
    time = time.astimezone(UTC).replace(tzinfo=None) if time.tzinfo else time
    return (time + timedelta(seconds=0.5)).replace(microsecond=0)


def time_in_name(name: str) -> str | None:
    found = _IN_A_NAME.search(PurePath(name.rpartition(":")[2] or name).name)
    return (
        "".join(found.groups("00"))
        if found and 0 < int(found[2]) <= 12 and 0 < int(found[3]) <= 31
        else None
    )


def parse_times(
    places: Mapping[str, str], order: str | None, tick: float | None
) -> dict[str, datetime]:
    """Read the texts of one trace, each given with its place. Small numbers count `tick` seconds."""
    order = order or _date_order(places)
    times = {}
    for text, place in places.items():
        try:
            times[text] = _parse(text.strip(), order, tick)
        except (ValueError, OverflowError, OSError, parser.UnknownTimezoneWarning) as error:
            cause = error.args[0] if isinstance(error, InputError) else "is not a time"
            raise InputError(f"{place}: {text[:40]!r} {cause}") from None
    aware = {time.tzinfo is not None: text for text, time in times.items()}
    if len(aware) > 1 and any(time.utcoffset() for time in times.values()):
        raise InputError(
            f"{places[aware[False]]}: {aware[False]!r} has no UTC offset, but {aware[True]!r} has"
        )
    return times


def _date_order(places: Mapping[str, str]) -> str:
    dates = [
        (found, place) for text, place in places.items() if (found := _SHORT_DATE.search(text))
    ]
    for found, _ in dates:
        if found[2] == "." or (int(found[1]) > 12 and (len(found[4]) == 4 or found[2] == "/")):
            return "dmy"
        if int(found[3]) > 12 and (len(found[4]) == 4 or found[2] == "/"):
            return "mdy"
    for found, place in dates:
        if int(found[1]) != int(found[3]) or (len(found[4]) == 2 and found[2] == "-"):
            raise InputError(
                f"{place}: in {found[0]}, day and month are ambiguous; give --date-order dmy or mdy"
            )
    return "dmy"


def _parse(text: str, order: str, tick: float | None) -> datetime:
    if compact := _COMPACT.fullmatch(text):
        year, month, day, *clock = (int(part) for part in compact.groups("0"))
        return datetime(year, month, day or 1, clock[0], clock[1], clock[2])
    if re.fullmatch(r"\d+([.,]\d*)?([eE]\+?\d+)?", text):
        return _from_number(float(text.replace(",", ".")), tick)
    if found := _SHORT_DATE.search(text):
        parts = dict(
            zip(
                order if len(found[4]) == 2 else order.replace("ymd", "dmy"),
                found.group(1, 3, 4),
                strict=True,
            )
        )
        year = int(parts["y"]) + (
            0 if len(parts["y"]) == 4 else 2000 if int(parts["y"]) < 70 else 1900
        )
        text = text.replace(
            found[0], f"{datetime(year, int(parts['m']), int(parts['d'])):%Y-%m-%d}"
        )
    if late := re.search(r"(?<![\d:])24:00(:00)?(?![\d:])", text):
        return _parse(text.replace(late[0], "00:00"), order, tick) + timedelta(days=1)
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        if not re.search(r"\d:\d\d|\d{4}|\d[- ][A-Za-z]{3}[- ]\d", text):
            raise
    with warnings.catch_warnings(action="error"):
        zones = {name: 3600 * hours for name, hours in _HOURS_EAST.items()}
        # dateutil reads "GMT+1" as POSIX does, an hour west; people mean east.
        return parser.parse(re.sub(r"(UTC|GMT)(?=[-+])", "", text), default=NO_DATE, tzinfos=zones)


def _from_number(value: float, tick: float | None) -> datetime:
    if value >= 1e8:
        while value >= 1e11:
            value /= 1000
        return datetime.fromtimestamp(value, UTC)
    if tick is not None:
        return NO_DATE + timedelta(seconds=value * tick)
    if EXCEL_DAYS[0] < value < EXCEL_DAYS[1]:
        return EXCEL_EPOCH + timedelta(days=value)
    raise InputError(
        "counts in an unknown unit; call the column step, minutes or seconds, or give --period"
    )
