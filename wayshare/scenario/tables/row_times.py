"""The times of one row as a scenario writes them: from its columns of times, of windows, of hours and of dates."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, NamedTuple

from wayshare.files.cells import Cell, Row, cell_text
from wayshare.files.dates import Dated
from wayshare.files.hours import HALF_A_DAY, WEEKDAYS, Seconds, may_end_in_the_afternoon, week_text
from wayshare.files.reading import Basis, Reading
from wayshare.files.spans import Span
from wayshare.scenario.columns import columns, keys_holding
from wayshare.scenario.fields import ENDS, LARGEST, Document, Holds, Item, time_text
from wayshare.scenario.hours import first_pickup, first_weekday
from wayshare.scenario.tables.calendar import Calendar, written
from wayshare.scenario.tables.headers import Header
from wayshare.scenario.tables.times import Times
from wayshare.scenario.tables.words import DATE, END_DATE, HOURS, START_DATE, WINDOW, plain
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import DAY

_LIMITS = ("earliest", "latest")
_AT_THE_END = ("latest", "deliver_from", "delivery_windows")  # these fall on the row's end date
_EARLY_ENDS = {"afternoon": "the afternoon (9-5 ends at 17:00)", "next_day": "the next day (9-5 runs overnight)"}
_NO_DATE = "The hours differ by the day of the week, and the scenario has no date. Holidays are not known."


class _Time(NamedTuple):
    seconds: float
    is_clock: bool  # so it may mean the next day
    is_number: bool = False


@dataclass(frozen=True)
class RowTimes:
    """Of the list `key`. There is a `calendar` if any table has dates. `known` is the scenario's "calendar"."""

    key: str
    model: type[Item]
    header: Header
    times: Times
    calendar: Calendar | None
    known: Document
    reading: Reading
    has_dates: bool

    def of(self, row: Row, fault: Callable[[str, InputError], None]) -> Document:
        def attempt(key: str, read: Callable[..., Any], *more: Any) -> Any:
            try:
                return None if (cell := self.header.cell(row, key)) == "" else read(cell, key, *more)
            except InputError as error:
                return fault(key, error)

        dated = attempt(DATE, self._dated)
        start_dated = attempt(START_DATE, self._dated) or dated
        end_dated = attempt(END_DATE, self._dated)
        day, end_day = (x and x.seconds // DAY * DAY for x in (start_dated, end_dated or dated))

        def day_of(key: str) -> Any:
            at_the_end = key in _AT_THE_END if self.reading.rules.end_dates else key == "latest"
            return end_day if at_the_end and end_day is not None else day

        found = {
            key: attempt(key, self._time, day_of(key), key in ENDS) for key in keys_holding(self.model, Holds.TIME)
        }
        self._mend_ends(row, found, day)
        is_daily = self._has_daily_hours and day is None and end_day is None
        hours = attempt(HOURS, self._hours)
        is_window_daily = is_daily and not hours and self._is_undated(row)
        if is_window_daily:
            hours = attempt(WINDOW, self._hours)
        windows = {key: attempt(key, self._spans, day_of(key)) for key in ("pickup_windows", "delivery_windows")}
        if not is_window_daily and (spans := attempt(WINDOW, self._spans, day)):
            self._apply_window(spans, found, windows, (end_day or 0) - (day or 0) if start_dated else 0, fault)
        if is_daily and not hours:
            hours = self._daily(found)
        if start_dated:
            found["earliest"] = found["earliest"] or start_dated
        if end_day is not None and not found["latest"]:
            is_timed = end_dated and end_dated.seconds != end_day
            found["latest"] = end_dated if is_timed else _Time(end_day + DAY, False)
        start = found["earliest"].seconds if found.get("earliest") else 0.0
        late_ends = self.reading.rules.late_ends
        item: Document = {
            key: _written(time, start, is_end=late_ends and key in ENDS) for key, time in found.items() if time
        }
        is_plain = not (self.has_dates and late_ends)
        for key, spans in windows.items():
            if spans:
                item[key] = [_written_span(span, start, is_plain) for span in spans]
                start = first_pickup(start, spans)
        return item | ({HOURS: hours} if hours else {})

    def _apply_window(
        self,
        spans: list[Seconds],
        found: dict[str, Any],
        windows: dict[str, Any],
        days_later: float,
        fault: Callable[[str, InputError], None],
    ) -> None:
        """It narrows what other columns give. With a date for the end, it ends so many seconds later."""
        rules = self.reading.rules
        later = max(days_later, 0) if rules.end_dates else 0
        if len(spans) > 1 and "delivery_windows" in columns(self.model):
            windows["pickup_windows"] = windows["pickup_windows"] or spans
            windows["delivery_windows"] = windows["delivery_windows"] or [(a + later, b + later) for a, b in spans]
        elif len(spans) > 1:
            fault(WINDOW, InputError(f"a {self.model.noun} has one window. Keep one, or give each a row."))
        first = min(spans)[0]
        last = max(end for _, end in spans) + later
        if not found["earliest"] or (rules.windows_narrow and found["earliest"].seconds < first):
            found["earliest"] = _Time(first, False)
        if last < math.inf and (not found["latest"] or (rules.windows_narrow and last < found["latest"].seconds)):
            found["latest"] = _Time(last, False)

    def _mend_ends(self, row: Row, found: dict[str, Any], day: float | None) -> None:
        start = found.get("earliest") or _Time(self._day(day), False)
        for key in (key for key in ENDS if found.get(key)):
            seconds = self._end(start, found[key], cell_text(self.header.cell(row, key)))
            found[key] = found[key]._replace(seconds=seconds)

    def _end(self, start: _Time, end: _Time, text: str) -> float:
        """A clock time that is no later than its start may mean the afternoon, the day's end, or a whole day."""
        if not self.reading.rules.late_ends or not end.is_clock or not 0 <= start.seconds - end.seconds < DAY:
            return end.seconds
        has_shifts = HOURS in columns(self.model) or "depot" in columns(self.model)
        may_be_moment = end.seconds == start.seconds and not has_shifts
        if not end.seconds % DAY:
            self._remark("An end at midnight is the end of the day.")
            return end.seconds + DAY
        if may_be_moment:
            self._remark("A window that ends when it begins is one instant.")
        if may_be_moment or not start.is_clock:
            return end.seconds
        if may_end_in_the_afternoon(start.seconds % DAY, end.seconds % DAY, text):
            why = "An end such as 5:00 comes before its start, and names no half of the day."
            if self.reading.choose("early_ends", "early ends", "afternoon", _EARLY_ENDS, why=why) == "afternoon":
                return end.seconds + HALF_A_DAY
        if end.seconds == start.seconds:
            self._remark("Hours that end when they begin are a whole day.")
            return end.seconds + DAY
        return end.seconds

    def _remark(self, sentence: str) -> None:
        if sentence not in self.reading.remarks:
            self.reading.remarks.append(sentence)

    def _dated(self, cell: Cell, key: str) -> _Time:
        if not isinstance(self.times.moment(cell, key), Dated):
            raise InputError(f'"{cell_text(cell)[:40]}" is not a date. Write it like 2026-03-02.')
        return self._time(cell, key, None, False)

    def _day(self, day: float | None) -> float:
        """Where a row has no date, its times are on the scenario's day."""
        return day if day is not None else self.calendar.plain_days * DAY if self.calendar else 0

    def _time(self, cell: Cell, key: str, day: float | None, is_end: bool) -> _Time:
        moment = self.times.moment(cell, key)
        if isinstance(moment, Dated):
            assert self.calendar
            return _Time(self.calendar.seconds(moment, self.key, is_end=is_end), False)
        if isinstance(moment, timedelta):
            return _Time(self._day(day) + moment.total_seconds(), True)
        return _Time(self._day(day) + moment, False, True)

    def _spans(self, cell: Cell, key: str, day: float | None) -> list[Seconds]:
        """Those of the row's own day, if they differ by the day of the week."""
        week = self.times.week(cell)
        weekday = self._weekday(day) if week.count(week[0]) < len(week) else 0
        if (spans := week[weekday]) is None:
            raise InputError(f"it has no hours on a {WEEKDAYS[weekday].capitalize()}. Add some, or remove the row.")
        return [self._seconds(span, key, day) for span in spans]

    def _seconds(self, span: Span, key: str, day: float | None) -> Seconds:
        first, last = span
        start = self._time(first, key, day, False) if first else _Time(day or 0.0, False, True)
        if not last:
            return start.seconds, math.inf
        own_day = day if start.is_clock or start.is_number else start.seconds // DAY * DAY
        end = self._time(last, key, own_day, True)
        seconds = self._end(start, end, last)
        return start.seconds, seconds + DAY if end.is_clock and seconds < start.seconds else seconds

    def _weekday(self, day: float | None) -> int:
        if self.calendar:
            return (self.calendar.first.weekday() + int(self._day(day) // DAY)) % len(WEEKDAYS)
        if (weekday := first_weekday(self.known)) is not None and self.known.get("date"):
            return weekday
        options = {name: name.capitalize() for name in WEEKDAYS}
        basis = Basis.DOUBTFUL if weekday is None else Basis.EVIDENT
        guess = WEEKDAYS[weekday or 0]
        return WEEKDAYS.index(self.reading.choose("weekday", "the scenario's day", guess, options, basis, _NO_DATE))

    @property
    def _has_daily_hours(self) -> bool:
        """Columns with the keys' own names mean what the keys do, unless the scenario has dates."""
        if HOURS not in columns(self.model) or not self.reading.rules.daily_hours:
            return False
        own_names = any(plain(self.header.text(at)) == key for key, at in self.header.at.items() if key in _LIMITS)
        return not own_names or WINDOW in self.header.at or self.calendar is not None or bool(self.known.get("date"))

    def _is_undated(self, row: Row) -> bool:
        try:
            week = self.times.week(self.header.cell(row, WINDOW))
            ends = [end for spans in week for span in spans or () for end in span if end]
            return not any(isinstance(self.times.moment(end, WINDOW), Dated) for end in ends)
        except InputError:
            return False

    def _hours(self, cell: Cell, key: str) -> str:
        """As a scenario's "hours"."""
        week = self.times.week(cell)
        if week.count(week[0]) < len(week):
            self._weekday(None)
        days = [None if spans is None else [self._of_any_day(span, key) for span in spans] for spans in week]
        return week_text(["" if spans is None else _hours_text(spans) for spans in days])

    def _of_any_day(self, span: Span, key: str) -> Seconds:
        if any(isinstance(self.times.moment(end, key), Dated) for end in span if end):
            raise InputError('these hours have a date. Give dates under "earliest" and "latest".')
        start, end = self._seconds(span, key, 0)
        return start, DAY if end == math.inf else end

    def _daily(self, found: dict[str, Any]) -> str | None:
        """Takes an opening and a closing time out of `found`, if they are clock times of any day."""
        given = [found[key] for key in _LIMITS if found[key]]
        if not given or not all(time.is_clock for time in given):
            return None
        opens = found["earliest"]
        closes = found["latest"]
        start = opens.seconds - self._day(None) if opens else 0
        end = closes.seconds - self._day(None) if closes else DAY
        if start >= DAY or end - start > DAY:
            return None
        found |= dict.fromkeys(_LIMITS)
        return _hours_text([(start, end + DAY if end < start else end)])


def _hours_text(spans: list[Seconds]) -> str:
    if not spans or any(end - start >= DAY for start, end in spans):
        return "24/7"
    return ",".join(f"{time_text(start)}-{time_text(end)}" for start, end in spans)


def _written_span(span: Seconds, earliest: float, is_plain: bool) -> list[str | float]:
    """A dated window before the row's `earliest` must not be taken for the next day, so it is written in numbers."""
    ends = [min(end, LARGEST) for end in span]
    return [written(end) for end in ends] if is_plain or ends[1] >= earliest else [*ends]


def _written(time: _Time, earliest: float, *, is_end: bool) -> str | float:
    """A date before the row's `earliest` must not be taken for the next day, so it is written as a number."""
    if time.is_number or (time.seconds < earliest and not time.is_clock) or (is_end and not time.seconds):
        return int(time.seconds) if time.seconds % 1 == 0 else time.seconds
    text = written(time.seconds)
    return text if isinstance(text, str) or time.seconds >= earliest or time.seconds < 0 else time.seconds + DAY
