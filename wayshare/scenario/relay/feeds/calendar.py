"""On which dates a feed's services run."""

import re
from collections import defaultdict
from collections.abc import Mapping
from datetime import date, timedelta
from typing import NamedTuple

from wayshare.files.hours import WEEKDAYS
from wayshare.scenario.relay.feeds.archive import Archive
from wayshare.solvers.core.errors import InputError

_ADDED = "1"  # an exception_type; the other takes a service away
_OFFERED = 60  # days


class _Weekly(NamedTuple):
    service: str
    first: date
    last: date
    weekdays: tuple[bool, ...]


def read_date(text: str) -> date | None:
    """From 20260512 or 2026-05-12."""
    match = re.fullmatch(r"(\d{4})[-/]?(\d\d)[-/]?(\d\d)", text.strip())
    try:
        return date(*map(int, match.groups())) if match else None
    except ValueError:
        return None


class Calendar:
    """Either of calendar.txt and calendar_dates.txt may be absent. `trips` counts each service's."""

    def __init__(self, archive: Archive, trips: Mapping[str, int]) -> None:
        self._name = archive.name
        self._trips = trips
        weekly = archive.optional("calendar", ["service_id", "start_date", "end_date", *WEEKDAYS])
        self._weekly = [
            _Weekly(service, self._date(first), self._date(last), tuple(flag == "1" for flag in flags))
            for service, first, last, *flags in weekly.itertuples(index=False)
            if service in trips and "1" in flags
        ]
        self._exceptions = defaultdict[date, dict[str, bool]](dict)
        exceptions = archive.optional("calendar_dates", ["service_id", "date", "exception_type"])
        days = {text: self._date(text) for text in exceptions["date"].unique()}
        for service, day, kind in exceptions.itertuples(index=False):
            if service in trips:
                self._exceptions[days[day]][service] = kind == _ADDED
        ends = [day for day, changes in self._exceptions.items() if any(changes.values())]
        ends += [day for week in self._weekly for day in (week.first, week.last)]
        if not ends:
            raise InputError(f'"{self._name}" gives no date on which any of its trips runs. Ask for a whole feed.')
        self.first = min(ends)
        self.last = max(ends)

    def _date(self, text: str) -> date:
        if not (day := read_date(text)):
            raise InputError(f'"{self._name}" has "{text[:40]}" as a date in its calendar. Write it like 20260512.')
        return day

    def services(self, day: date) -> set[str]:
        usual = {x.service for x in self._weekly if x.first <= day <= x.last and x.weekdays[day.weekday()]}
        changes = self._exceptions.get(day, {})
        return {service for service in usual | changes.keys() if changes.get(service, True)}

    def offered(self, near: date) -> dict[date, int]:
        """The dates to choose from, with the number of trips on each: some weeks of them, from `near` if it can be."""
        start = max(min(near.toordinal(), self.last.toordinal() - _OFFERED + 1), self.first.toordinal())
        days = map(date.fromordinal, range(start, min(start + _OFFERED, self.last.toordinal() + 1)))
        counts = {day: sum(self._trips[service] for service in self.services(day)) for day in days}
        return {day: count for day, count in counts.items() if count}

    def refusal(self, day: date, what: str = "Nothing") -> InputError:
        other = min(self.offered(day), key=lambda x: abs(x - day), default=None) if what == "Nothing" else None
        return InputError(
            f'{what} in "{self._name}" runs on {day:%A} {day}. The feed covers {self.first} to {self.last}. '
            f'Give another "date"{f", such as {other}" if other else ""}.'
        )


def day_before(day: date) -> date:
    return max(day, date.min + timedelta(1)) - timedelta(1)
