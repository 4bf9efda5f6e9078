"""One calendar for all of a scenario's tables: the day from which times count, and the zone of their clocks."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, tzinfo
from typing import Any, NamedTuple

from wayshare.files.dates import Dated, parse_zone
from wayshare.files.hours import WEEKDAYS
from wayshare.files.reading import Basis, Reading
from wayshare.scenario.columns import item_lists, keys_holding
from wayshare.scenario.fields import LARGEST, Document, Holds, seconds_of, shown, time_text
from wayshare.scenario.hours import windows_of
from wayshare.scenario.kinds import kind_of
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import DAY, names_text

_ORDERS = {"day_first": "day first (2/3 is 2 March)", "month_first": "month first (2/3 is 3 February)"}
_MOST_DAYS_OFFERED = 31


class Dates(NamedTuple):
    """Those of one table."""

    reading: Reading
    dates: list[Dated]


@dataclass(frozen=True)
class Calendar:
    """Times count from the start of `first`. Those without a date fall `plain_days` later."""

    first: date
    zone: tzinfo
    zone_name: str | None
    plain_days: int
    day_first: Mapping[str, bool]  # by list

    def seconds(self, dated: Dated, key: str, *, is_end: bool = False) -> float:
        """Of a date in the list `key`. A whole day ends at the next midnight."""
        if (moment := dated.local(day_first=self.day_first[key], zone=self.zone)) is None:
            raise InputError("there is no such date. Correct it, or say whether the day or the month comes first.")
        whole_day = DAY if is_end and dated.seconds is None else 0
        return (moment - datetime.combine(self.first, time())).total_seconds() + whole_day


def calendar_of(tables: Mapping[str, Dates], known: Mapping[str, Any], *, has_plain_times: bool) -> Calendar:
    """`known` is the scenario's "calendar". Each table is told the choices, and any of them may state them for all."""
    readings = [table.reading for table in tables.values()]
    zones = [dated.zone for table in tables.values() for dated in table.dates]
    zone_name = known.get("time_zone")
    if offsets := list(dict.fromkeys(str(zone) for zone in zones if zone)):
        is_sure = zone_name or not (has_plain_times or None in zones or known.get("date"))
        guess = zone_name or next((name for name in offsets if name != "UTC"), "UTC")
        why = "Times without a zone are taken to be in this one. Another is written like +01:00 or Europe/Stockholm."
        zone_name = _for_all(readings, "time_zone", "time zone", guess, offsets[:20], "" if is_sure else why)
    zone = parse_zone(zone_name) if zone_name else UTC
    plain_day = [_date(known["date"])] if known.get("date") else []
    day_first = {key: _day_first(table, tables.values(), plain_day) for key, table in tables.items()}
    days = sorted({day for key, x in tables.items() for day in _days(x.dates, day_first[key], zone)}) or [date.today()]
    why = (
        "Times without a date are taken to be on this day."
        if len(days) > 1 and has_plain_times and not plain_day
        else ""
    )
    offered = [str(day) for day in days[:_MOST_DAYS_OFFERED]]
    chosen = _date(_for_all(readings, "date", "the scenario's day", str([*plain_day, *days][0]), offered, why))
    first = min(chosen, days[0])
    for reading in readings:
        reading.remarks.append(f"Times are counted from the start of {first}.")
    return Calendar(first, zone, zone_name, (chosen - first).days, day_first)


def _for_all(readings: Sequence[Reading], key: str, label: str, guess: str, options: list[str], doubt: str) -> str:
    stated = list(dict.fromkeys(reading.stated[key] for reading in readings if key in reading.stated))
    if len(stated) > 1:
        raise InputError(
            f'One table states "{key}" as {shown(stated[0])}, and another as {shown(stated[1])}. Keep one.'
        )
    value = [*stated, guess][0]
    basis = Basis.STATED if stated else Basis.DOUBTFUL if doubt else Basis.HARMLESS
    for reading in readings:
        reading.choose(key, label, value, {option: option for option in options}, basis, doubt, free=True)
    return value


def stated_weekday(readings: Sequence[Reading]) -> str | None:
    """The day of the week that tables without dates state for all, by its name or by a date."""
    days = [reading.stated["weekday"] for reading in readings if reading.stated.get("weekday") in WEEKDAYS]
    days += [WEEKDAYS[_date(reading.stated["date"]).weekday()] for reading in readings if "date" in reading.stated]
    if len(set(days)) > 1:
        raise InputError(f"The tables state the days {names_text(sorted(set(days)))} for the scenario. Keep one.")
    return days[0] if days else None


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise InputError(f'The "date" is {shown(text)}. Write it like 2026-03-02.') from None


def _days(dates: Iterable[Dated], day_first: bool, zone: tzinfo = UTC) -> set[date]:
    return {moment.date() for dated in set(dates) if (moment := dated.local(day_first=day_first, zone=zone))}


def _day_first(table: Dates, tables: Iterable[Dates], others: list[date]) -> bool:
    """The order that gives real dates; and if both do, the one that brings all the tables' dates closest together."""
    if not (unsure := [dated for dated in table.dates if dated.either]):
        return True
    every = {dated for each in tables for dated in each.dates}

    def faults(dates: Iterable[Dated], day_first: bool) -> int:
        return sum(dated.local(day_first=day_first) is None for dated in dates)

    def badness(day_first: bool) -> tuple[int, int, int]:
        days = [*_days(every, day_first), *others] or [date.min]
        return faults(unsure, day_first), faults(every, day_first), (max(days) - min(days)).days

    guess = min((True, False), key=badness)
    one_day = len({dated[:3] for dated in every}) == 1 and not others
    basis = Basis.EVIDENT if faults(unsure, not guess) else Basis.HARMLESS if one_day else Basis.DOUBTFUL
    return table.reading.choose("date_order", "dates", list(_ORDERS)[not guess], _ORDERS, basis) == "day_first"


def written(seconds: float) -> str | float:
    """A clock time keeps the rule of the next day; a fraction of a second needs a number."""
    return time_text(seconds) if seconds % 1 == 0 and 0 <= seconds < 1000 * 3600 else seconds


def later(document: Document, days: int) -> Document:
    """The scenario with each of its times so many days later."""

    def moved(part: Any, keys: list[str]) -> Any:
        if not isinstance(part, dict):
            return part
        times = {key: seconds for key in keys if (seconds := seconds_of(part, key)) is not None}
        changed: Document = {key: written(seconds + days * DAY) for key, seconds in times.items()}
        for key in (key for key in part if key.endswith("_windows")):
            if windows := windows_of(part, key):
                changed[key] = [[written(min(end + days * DAY, LARGEST)) for end in window] for window in windows]
        return part | changed

    lists = {
        key: [moved(item, keys_holding(model, Holds.TIME)) for item in document[key]]
        for key, model in item_lists(kind_of(document["problem"]).model).items()
        if isinstance(document.get(key), list)
    }
    shift = {"shift": moved(document["shift"], ["earliest", "latest"])} if "shift" in document else {}
    return document | lists | shift
