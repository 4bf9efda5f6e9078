"""The times of one row as a scenario writes them: from its columns of times, of windows and of dates."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, NamedTuple

from wayshare.files.cells import Cell, Row, cell_text
from wayshare.files.dates import Dated
from wayshare.files.spans import parse_spans
from wayshare.scenario.columns import columns, keys_holding
from wayshare.scenario.fields import LARGEST, Document, Holds, Item
from wayshare.scenario.tables.calendar import Calendar, written
from wayshare.scenario.tables.headers import Header
from wayshare.scenario.tables.times import WINDOWS, Times
from wayshare.scenario.tables.words import DATE, END_DATE, WINDOW
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import DAY

_ENDS = ("latest", "pickup_by")


class _Time(NamedTuple):
    seconds: float
    is_clock: bool  # so it may mean the next day
    is_number: bool = False


@dataclass(frozen=True)
class RowTimes:
    """Of the list `key`. There is a `calendar` if the table has dates."""

    key: str
    model: type[Item]
    header: Header
    times: Times
    calendar: Calendar | None

    def of(self, row: Row, fault: Callable[[str, InputError], None]) -> Document:
        def attempt(key: str, read: Callable[..., Any], *more: Any) -> Any:
            try:
                return None if (cell := self.header.cell(row, key)) == "" else read(cell, key, *more)
            except InputError as error:
                return fault(key, error)

        dated = attempt(DATE, self._dated)
        end_dated = attempt(END_DATE, self._dated)
        day, end_day = (x and x.seconds // DAY * DAY for x in (dated, end_dated or dated))
        found = {
            key: attempt(key, self._time, end_day if key == "latest" else day, key in _ENDS)
            for key in keys_holding(self.model, Holds.TIME)
        }
        windows = {key: spans for key in WINDOWS if (spans := attempt(key, self._spans, day))}
        if spans := windows.pop(WINDOW, None):
            if len(spans) > 1 and "delivery_windows" in columns(self.model):
                windows = dict.fromkeys(WINDOWS[1:], spans) | windows
            elif len(spans) > 1:
                fault(WINDOW, InputError(f"a {self.model.noun} has one window. Keep one, or give each a row."))
            for key, seconds in (("earliest", min(spans)[0]), ("latest", max(end for _, end in spans))):
                found[key] = found[key] or (_Time(seconds, False) if seconds < math.inf else None)
        if dated:
            found["earliest"] = found["earliest"] or dated
        if end_day is not None and not found["latest"]:
            is_timed = end_dated and end_dated.seconds != end_day
            found["latest"] = end_dated if is_timed else _Time(end_day + DAY, False)
        start = found["earliest"].seconds if found.get("earliest") else 0.0
        item: Document = {key: _written(time, start) for key, time in found.items() if time}
        return item | {
            key: [[written(min(x, LARGEST)) for x in span] for span in spans] for key, spans in windows.items()
        }

    def _dated(self, cell: Cell, key: str) -> _Time:
        if not isinstance(self.times.moment(cell, key), Dated):
            raise InputError(f'"{cell_text(cell)[:40]}" is not a date. Write it like 2026-03-02.')
        return self._time(cell, key, None, False)

    def _time(self, cell: Cell, key: str, day: float | None, is_end: bool) -> _Time:
        moment = self.times.moment(cell, key)
        if isinstance(moment, Dated):
            assert self.calendar
            return _Time(self.calendar.seconds(moment, self.key, is_end=is_end), False)
        if day is None:
            day = self.calendar.plain_days * DAY if self.calendar else 0
        if isinstance(moment, timedelta):
            return _Time(day + moment.total_seconds(), True)
        return _Time(day + moment, False, True)

    def _spans(self, cell: Cell, key: str, day: float | None) -> list[tuple[float, float]]:
        spans = []
        for first, last in parse_spans(cell_text(cell)):
            start = self._time(first, key, day, False) if first else _Time(day or 0.0, True)
            own_day = day if start.is_clock or start.is_number else start.seconds // DAY * DAY
            end = self._time(last, key, own_day, True) if last else _Time(math.inf, False)
            overnight = end.is_clock and end.seconds < start.seconds
            spans.append((start.seconds, end.seconds + DAY if overnight else end.seconds))
        return spans


def _written(time: _Time, earliest: float) -> str | float:
    """A date before the row's `earliest` must not be taken for the next day, so it is written as a number."""
    if time.is_number or (time.seconds < earliest and not time.is_clock):
        return int(time.seconds) if time.seconds % 1 == 0 else time.seconds
    text = written(time.seconds)
    return text if isinstance(text, str) or time.seconds >= earliest or time.seconds < 0 else time.seconds + DAY
