"""Dates, with or without a time and a zone, as people and programs write them."""

import re
import unicodedata
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo

from wayshare.files.clock import parse_clock
from wayshare.solvers.core.errors import InputError

_MONTH_WORDS = (
    "jan ene gen, feb fev fév, mar mär mrz maa, apr avr abr, may mai maj mei mag, jun juin giu, "
    "jul juil lug, aug aoû aou ago, sep set, oct okt out ott, nov, dec dez déc dic des"
)
_MONTHS = {word: number for number, words in enumerate(_MONTH_WORDS.split(", "), 1) for word in words.split()}
_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?"
_WEEKDAY = r"(?:[^\W\d_]{2,10}\.?,? )?"
_YEAR = r"(?P<year>\d{4}|\d\d(?![\d:]))"
_FORMS = [
    re.compile(_WEEKDAY + form + r"(?: ?\(\w{1,3}\))?(?:(?:,? at |,? |t|(?<=[日일)])|(?<=\d{8}))(?P<time>.+))?")
    for form in (
        r"(?P<year>\d{4})[-/.年년] ?(?P<month>\d\d?)[-/.月월] ?(?P<day>\d\d?)[日일]?",
        r"(?P<year>20\d\d)(?P<month>0[1-9]|1[0-2])(?P<day>[0-3]\d)(?=$|[t ]|\d{4}$|\d{6}$)",
        r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?" + _YEAR,
        r"(?P<day>\d\d?)(?P<either>[-/])(?P<month>\d\d?)(?P=either)" + _YEAR,
        _DAY + r"(?: de |[- ])?" + _NAME + r"(?: de |[- ]|, )?" + _YEAR,
        _NAME + " " + _DAY + r",? (?P<year>\d{4})",
    )
]
_OFFSET = r"(?:utc|gmt)?(?P<sign>[+-])(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?"
# Only those that mean one thing: CST, IST and BST each name several zones.
_ABBREVIATIONS = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "jst": 9, "kst": 9}
_ABBREVIATIONS |= {"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_ZONED = re.compile(rf"(?P<clock>.+?) ?(?P<zone>{_OFFSET}|{'|'.join(_ABBREVIATIONS)})(?:\[.+\])?")


class Dated(NamedTuple):
    """With `either`, the day and the month may be the other way round. Without `seconds`, it is the whole day."""

    year: int
    month: int
    day: int
    seconds: float | None
    zone: tzinfo | None = None
    either: bool = False

    @classmethod
    def of(cls, moment: datetime) -> "Dated":
        since = moment - moment.replace(hour=0, minute=0, second=0, microsecond=0)
        return cls(moment.year, moment.month, moment.day, since.total_seconds(), moment.tzinfo)

    def local(self, *, day_first: bool, zone: tzinfo = UTC) -> datetime | None:
        """On the clocks of `zone`; None if there is no such date."""
        month, day = (self.day, self.month) if self.either and not day_first else (self.month, self.day)
        with suppress(ValueError, OverflowError):
            moment = datetime(self.year, month, day, tzinfo=self.zone) + timedelta(seconds=self.seconds or 0)
            return moment.astimezone(zone).replace(tzinfo=None) if self.zone else moment
        return None


def parse_dated(text: str) -> Dated | None:
    """'2026-03-02T08:00Z', '2.3.2026 8:00', '03/02/26 8:00 AM', '2 Mar 2026' or '2026年3月2日 8時'; else None."""
    plain = " ".join(unicodedata.normalize("NFKC", text[:100]).lower().split())
    if len(plain) >= 6:
        for form in _FORMS:
            if not (match := form.fullmatch(plain)):
                continue
            parts = match.groupdict()
            name = parts.get("name") or ""
            if month := _MONTHS.get(name[:4]) or _MONTHS.get(name[:3]) if name else int(parts["month"]):
                year = int(parts["year"]) + 2000 * (len(parts["year"]) == 2)
                with suppress(InputError):
                    return Dated(
                        year, month, int(parts["day"]), *_time_of_day(parts["time"]), bool(parts.get("either"))
                    )
    return None


def _time_of_day(text: str | None) -> tuple[float | None, tzinfo | None]:
    if text is None:
        return None, None
    zoned = _ZONED.fullmatch(text)
    clock = zoned["clock"] if zoned else text
    if compact := re.fullmatch(r"(\d\d?)\.?(\d\d)(?:\.?(\d\d))?", clock):
        clock = ":".join(filter(None, compact.groups()))
    return parse_clock(clock), parse_zone(zoned["zone"]) if zoned else None


def parse_zone(text: str) -> tzinfo:
    """'UTC', '+01:00' or 'Europe/Stockholm'."""
    if (hours := _ABBREVIATIONS.get(text.lower())) is not None:
        return timezone(timedelta(hours=hours))
    if match := re.fullmatch(_OFFSET, text.lower()):
        offset = timedelta(hours=int(match["hours"]), minutes=int(match["minutes"] or 0))
        return timezone(-offset if match["sign"] == "-" else offset)
    try:
        return ZoneInfo(text)
    except (KeyError, ValueError, OSError):
        raise InputError(f'"{text[:60]}" is no time zone. Write it like +01:00 or Europe/Stockholm.') from None
