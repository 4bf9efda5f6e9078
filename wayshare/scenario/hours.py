"""The keys that hold several spans of time: a parcel's windows, and a relay point's hours."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from wayshare.files.hours import WEEKDAYS, Seconds, clock_seconds, parse_week, weekly_hours
from wayshare.scenario.fields import LARGEST, ClockTime, Time, read_time, seconds_of, shown, time_text
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import DAY

_MOST_WINDOWS = 100
_MOST_DAYS = 62  # on which hours are repeated
_MINUTE = 60  # hours that end at 23:59 last until midnight


def written_windows(text: str) -> list[list[str | float]]:
    """From text such as '8h30-10h; 2-4pm' to pairs of times."""
    spans, *other_days = parse_week(text)
    if spans is None or any(other != spans for other in other_days):
        raise InputError(f"{shown(text)} differs by the day of the week. Give one day's windows, like 08:00-10:00.")
    windows = [(span, clock_seconds(span, moments=True)) for span in spans]
    return [[time_text(start), time_text(end) if last else LARGEST] for (_, last), (start, end) in windows]


def _pairs(value: Any) -> Any:
    try:
        return written_windows(value) if isinstance(value, str) else value
    except InputError as error:
        raise ValueError(f"cannot be read: {error}") from None


def _over_midnight(windows: list[list[float]]) -> list[list[float]]:
    """A clock time before its window's start is on the next day, and midnight is the end of a day."""
    for number, window in enumerate(windows, 1):
        start, end = window
        if isinstance(end, ClockTime) and (end < start or not end):
            window[1] = ClockTime(end + DAY)
        if window[1] < start:
            raise ValueError(f"has a window, number {number}, that ends before it starts. Swap its two times.")
    return windows


def _sound_hours(text: str) -> str:
    try:
        weekly_hours(text)
    except InputError as error:
        raise ValueError(f"cannot be read: {error}") from None
    return text


Windows = Annotated[
    list[Annotated[list[Time], Field(min_length=2, max_length=2)]],
    Field(max_length=_MOST_WINDOWS),
    BeforeValidator(_pairs),
    AfterValidator(_over_midnight),
]
Hours = Annotated[str, AfterValidator(_sound_hours)]


def after(windows: Iterable[list[float]], earliest: float) -> list[list[float]]:
    """In order. A window of clock times that is over before `earliest` is on the next day."""

    def placed(start: float, end: float) -> list[float]:
        later = DAY if isinstance(end, ClockTime) and end < earliest else 0
        return [start + later, end + later]

    return sorted(placed(*window) for window in windows)


def first_pickup(earliest: float, pickup_windows: Sequence[Sequence[float]]) -> float:
    """Before this, no delivery can be meant."""
    return max(earliest, min((start for start, _ in pickup_windows), default=0))


def windows_of(item: Mapping[str, Any], key: str) -> list[list[float]]:
    """The windows of an item in a document, in seconds; none if they cannot be read."""
    earliest = seconds_of(item, "earliest") or 0.0
    if key == "delivery_windows":
        earliest = first_pickup(earliest, windows_of(item, "pickup_windows"))
    try:
        return after(_over_midnight([[read_time(a), read_time(b)] for a, b in _pairs(item.get(key))]), earliest)
    except (TypeError, ValueError):
        return []


def first_weekday(calendar: Mapping[str, Any]) -> int | None:
    """That of the day from which a scenario's times count, if its "calendar" tells it. Monday is 0."""
    with suppress(ValueError):
        return date.fromisoformat(calendar.get("date") or "").weekday()
    return WEEKDAYS.index(calendar["weekday"]) if calendar.get("weekday") in WEEKDAYS else None


def days_between(times: Iterable[float]) -> range:
    """The days from that of the first time that is set to that of the last, by their numbers."""
    named = [time for time in times if 0 < time < LARGEST]
    first = int(min(named, default=0) // DAY)
    last = math.ceil(max(named, default=DAY) / DAY) - 1
    start = 0 if last < _MOST_DAYS else first
    return range(start, min(max(last, first), start + _MOST_DAYS) + 1)


def open_spans(hours: str, weekday: int, days: range) -> list[Seconds]:
    """When a place is open on these `days`, of which day 0 is this `weekday`."""
    week = weekly_hours(hours)
    if all(spans == [(0, DAY)] for spans in week):
        return [(0, math.inf)]
    every = sorted(
        (max(day * DAY + start, 0), day * DAY + end)
        for day in (days.start - 1, *days)  # the day before may run over midnight
        for start, end in week[(weekday + day) % len(WEEKDAYS)]
        if day * DAY + end > days.start * DAY
    )
    joined = every[:1]
    for opens, closes in every[1:]:
        opened, closed = joined[-1]
        if opens - closed <= _MINUTE:
            joined[-1] = opened, max(closed, closes)
        else:
            joined.append((opens, closes))
    return joined
