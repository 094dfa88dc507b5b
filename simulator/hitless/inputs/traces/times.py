"""Times in their usual spellings. Where two readings are possible, the user is asked."""

import math
import re
import warnings
from collections.abc import Collection, Mapping
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from dateutil import parser

from hitless.inputs.files import base_name
from hitless.inputs.numbers import QUOTED_CHARACTERS
from hitless.model.errors import InputError

NO_DATE = datetime(2000, 1, 3)
"""Where a trace without dates begins: a Monday."""
EXCEL_EPOCH = datetime(1899, 12, 30)
"""A spreadsheet's dates count days from here."""
FIRST_EXCEL_DAY = 25_000
"""A smaller number is not taken for a spreadsheet's date. This one is in 1968."""
_LAST_EXCEL_DAY = 75_000
"""Nor is a larger one. This one is in 2105."""
_FIRST_EPOCH_SECOND = 1e8
"""From here on, a number is a Unix time. This one is in 1973."""
_LAST_EPOCH_SECOND = 1e11
"""From here on, a Unix time is in milliseconds, or finer still."""
_FIRST_YEAR = 1000
_LAST_YEAR = 9000
"""Times beyond these two are mistakes, and could not be shifted to another zone."""
_CENTURY_PIVOT = 70
"""A year of two digits is 20xx below this, and else 19xx."""

_HOURS_EAST = {
    "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3,
    "EST": -5, "EDT": -4, "PST": -8, "PDT": -7,
}  # fmt: skip
"""The abbreviations of zones that a time may carry, with their offsets from UTC."""
_SECONDS_EAST = {name: 3600 * hours for name, hours in _HOURS_EAST.items()}
"""The same, as dateutil takes them."""

TIME_OF_DAY = re.compile(r"\d{1,2}:\d\d[\d:. APMapm]*")
"""A time without a date: `9:30`, `09:30:15.5`, `9:30 PM`."""
_SHORT_DATE = re.compile(
    r"""
    (?<![\d:./-])               # Not the tail of 2024-03-14, or of a time of day.
    (?P<first> \d{1,2} )
    (?P<separator> [./-] ) [ ]?
    (?P<second> \d{1,2} )
    (?P=separator) [ ]?
    (?P<third> \d{4} | \d\d )
    (?![\d:])
    """,
    re.VERBOSE,
)
"""A date that does not begin with a full year: `14.03.2024`, `3/14/24`, `24-03-14`."""
_COMPACT_TIME = re.compile(
    r"""
    ( (?:19|20)\d\d ) ( 0[1-9] | 1[0-2] )       # Year and month,
    (?: (\d\d)                                  # perhaps the day,
        (?: [-_T ]? (\d\d) (\d\d) (\d\d)? )?    # and then perhaps hour, minute and second.
    )?
    """,
    re.VERBOSE,
)
"""Digits run together, as SNDlib has them: `200401`, `20040301`, `20040301-0005`."""
_TIME_IN_NAME = re.compile(
    r"""
    (?P<year> (?:19|20)\d\d ) [-_]? (?P<month> \d\d ) [-_]? (?P<day> \d\d )
    (?: [-_T ]? (?P<hour> \d\d ) [-_:h.]? (?P<minute> \d\d ) )?
    """,
    re.VERBOSE,
)
"""A date within a file's name, perhaps with a time: `tm-2005-05-04-15-30.xml`, `20240314.csv`."""
_EPOCH_IN_NAME = re.compile(r"(?<!\d)1[0-8]\d{8}(?!\d)")
"""A Unix time from 2001 to 2030, as collectors of flows name their files."""
_NUMBER = re.compile(r"\d+([.,]\d*)?([eE]\+?\d+)?")
"""A number without a sign: `15`, `45365,5`, `1.7e+09`."""
_END_OF_DAY = re.compile(r"(?<![\d:])24:00(:00)?(?![\d:])")
"""Midnight as `24:00` or `24:00:00`, but not the minutes and seconds of `10:24:00`."""
_SIGN_OF_A_TIME = re.compile(r"\d:\d\d|\d{4}|\d[- ][A-Za-z]{3}[- ]\d")
"""Such as `9:30`, `2024` or `14-Mar-24`. dateutil would make a date of much less."""
_ZONE_BEFORE_OFFSET = re.compile(r"(UTC|GMT)(?=[-+])")
"""The `GMT` of `GMT+1`. With it, dateutil goes an hour west as POSIX does; people mean east."""


def zone_of(name: str | None) -> ZoneInfo | None:
    """The zone that `--time-zone` names, if it is given."""
    if not name:
        return None
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"time_zone: {name!r} is not a zone name such as Europe/Berlin") from None


def in_utc(time: datetime, zone: ZoneInfo | None, again: bool = False) -> datetime:
    """The time in UTC to the nearest second. Without an offset or a `zone`, it is not shifted.

    `again` picks the second of the two hours that have one name when clocks go back.
    """
    if time.tzinfo is None and zone:
        time = time.replace(tzinfo=zone, fold=int(again))
    if time.tzinfo:
        time = time.astimezone(UTC).replace(tzinfo=None)
    return (time + timedelta(seconds=0.5)).replace(microsecond=0)


def time_in_name(name: str) -> str | None:
    """The time in the name of a file or an archive's member, as `200505041530`."""
    member = base_name(name)
    if epoch := _EPOCH_IN_NAME.search(member):
        return epoch[0]
    found = _TIME_IN_NAME.search(member)
    if not found:
        return None
    is_date = 1 <= int(found["month"]) <= 12 and 1 <= int(found["day"]) <= 31
    return "".join(found.groups(default="00")) if is_date else None


def parse_times(
    places: Mapping[str, str], order: str | None, tick: float | None
) -> dict[str, datetime]:
    """Read the texts of one trace, each given with its place.

    `order` is that of day, month and year in short dates, such as `dmy`; by default the dates
    have to show it. Small numbers count `tick` seconds.
    """
    order = order or _date_order(places)
    counting = tick if tick and _all_count(places) else None
    times = {}
    for text, place in places.items():
        try:
            if counting:
                times[text] = NO_DATE + timedelta(seconds=_value(text) * counting)
            else:
                times[text] = _parse(text.strip(), order, tick)
            if not _FIRST_YEAR <= times[text].year <= _LAST_YEAR:
                raise InputError(f"is not between the years {_FIRST_YEAR} and {_LAST_YEAR}")
            times[text].utcoffset()  # This refuses one of a day or more.
        except (ValueError, ArithmeticError, OSError, parser.UnknownTimezoneWarning) as error:
            cause = error.args[0] if isinstance(error, InputError) else "is not a time"
            raise InputError(f"{place}: {text[:QUOTED_CHARACTERS]!r} {cause}") from None
    _check_offsets(times, places)
    return times


def counts_from_a_start(texts: Collection[str]) -> bool:
    """Whether these are numbers too small for any kind of date."""
    return all(map(_NUMBER.fullmatch, texts)) and min(map(_value, texts)) < FIRST_EXCEL_DAY


def _all_count(texts: Collection[str]) -> bool:
    """Whether numbers count from a start. Far into a long count, some look like dates."""
    if not all(map(_NUMBER.fullmatch, texts)) or all(map(_COMPACT_TIME.fullmatch, texts)):
        return False
    return min(map(_value, texts)) < _FIRST_EPOCH_SECOND


def _value(number: str) -> float:
    return float(number.replace(",", "."))


def _check_offsets(times: Mapping[str, datetime], places: Mapping[str, str]) -> None:
    """Refuse times without an offset among times with one, unless all those are in UTC."""
    local = [text for text, time in times.items() if time.tzinfo is None]
    zoned = [text for text, time in times.items() if time.tzinfo is not None]
    if local and any(times[text].utcoffset() for text in zoned):
        raise InputError(
            f"{places[local[-1]]}: {local[-1]!r} has no UTC offset, but {zoned[-1]!r} has"
        )


def _date_order(places: Mapping[str, str]) -> str:
    """The order that the first clear date shows. Without one, the order must not matter."""
    searched = [(_SHORT_DATE.search(text), place) for text, place in places.items()]
    dates = [(date, place) for date, place in searched if date]
    for date, _ in dates:
        if order := _order_shown_by(date):
            return order
    for date, place in dates:
        if int(date["first"]) != int(date["second"]) or not _ends_with_year(date):
            raise InputError(
                f"{place}: in {date[0]}, day and month are ambiguous; give --date-order dmy or mdy"
            )
    return "dmy"


def _order_shown_by(date: re.Match[str]) -> str | None:
    """With dots, the day is first. Else a number above 12 is the day, if it is not the year."""
    if date["separator"] == ".":
        return "dmy"
    if not _ends_with_year(date):
        return None
    if int(date["first"]) > 12:
        return "dmy"
    if int(date["second"]) > 12:
        return "mdy"
    return None


def _ends_with_year(date: re.Match[str]) -> bool:
    """Only a date such as `24-03-14` may begin with its year."""
    return len(date["third"]) == 4 or date["separator"] != "-"


def _parse(text: str, order: str, tick: float | None) -> datetime:
    """One time. A fault raises `InputError` with its cause, or whatever the libraries raise."""
    if compact := _COMPACT_TIME.fullmatch(text):
        year, month, day, hour, minute, second = map(int, compact.groups(default="0"))
        return datetime(year, month, day or 1, hour, minute, second)
    if _NUMBER.fullmatch(text):
        return _from_number(_value(text), tick)
    if date := _SHORT_DATE.search(text):
        text = text.replace(date[0], _iso_date(date, order))
    if midnight := _END_OF_DAY.search(text):
        start_of_day = _parse(text.replace(midnight[0], "00:00"), order, tick)
        return start_of_day + timedelta(days=1)
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        if not _SIGN_OF_A_TIME.search(text):
            raise
    with warnings.catch_warnings(action="error"):  # dateutil only warns of an unknown zone.
        text = _ZONE_BEFORE_OFFSET.sub("", text)
        return parser.parse(text, default=NO_DATE, tzinfos=_SECONDS_EAST)


def _iso_date(date: re.Match[str], order: str) -> str:
    """A short date as `2024-03-14`."""
    if order == "ymd" and len(date["third"]) == 4:
        order = "dmy"
    parts = dict(zip(order, date.group("first", "second", "third"), strict=True))
    day = datetime(_full_year(parts["y"]), int(parts["m"]), int(parts["d"]))
    return f"{day:%Y-%m-%d}"


def _full_year(digits: str) -> int:
    year = int(digits)
    if len(digits) == 4:
        return year
    century = 2000 if year < _CENTURY_PIVOT else 1900
    return century + year


def _from_number(value: float, tick: float | None) -> datetime:
    """A Unix time if it is large; else so many ticks, if there is one; else a spreadsheet's day."""
    if value >= _FIRST_EPOCH_SECOND:
        while _LAST_EPOCH_SECOND <= value < math.inf:
            value /= 1000
        return datetime.fromtimestamp(value, UTC)
    if tick is not None:
        return NO_DATE + timedelta(seconds=value * tick)
    if FIRST_EXCEL_DAY < value < _LAST_EXCEL_DAY:
        return EXCEL_EPOCH + timedelta(days=value)
    raise InputError(
        "counts in an unknown unit; call the column step, minutes or seconds, or give --period"
    )
