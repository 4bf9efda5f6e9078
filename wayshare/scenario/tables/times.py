"""A table's times. What a bare number or a date means depends on the rest of the table."""

import contextlib
import re
import unicodedata
from collections.abc import Iterable
from datetime import datetime, time, timedelta

from wayshare.files.cells import Broken, Cell, DecimalMark, cell_text
from wayshare.files.clock import parse_clock
from wayshare.files.numbers import parse_number
from wayshare.scenario.fields import time_text
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import DAY, clock_text

_DATED = re.compile(r"(\d{4})[-/](\d\d?)[-/](\d\d?)[ T]+(.+)")
_MOST_HOURS = 48


class Times:
    """Bare numbers are seconds from midnight, unless all are so small that they must be hours or parts of a day.

    On a drawn graph, whose trips take seconds, they are always seconds.
    """

    def __init__(self, cells: Iterable[Cell], decimal: DecimalMark, *, on_map: bool) -> None:
        self._decimal = decimal
        numbers, dates, has_clock_times = [], [], False
        for cell in cells:
            with contextlib.suppress(InputError):
                value = self._value(cell)
                has_clock_times |= not isinstance(value, float)
                if isinstance(value, datetime):
                    dates.append(value.date())
                elif isinstance(value, float) and value > 0:
                    numbers.append(value)
        self._largest = max(numbers, default=0.0) if on_map else 0.0
        self._in_days = 0 < self._largest < 2 and any(number % 1 for number in numbers)
        self._may_be_hours = on_map and (has_clock_times or self._largest <= _MOST_HOURS)
        self._midnight = datetime.combine(min(dates), time()) if dates else None

    @property
    def notices(self) -> list[str]:
        notices = [f"its times are counted from the start of {self._midnight:%Y-%m-%d}."] if self._midnight else []
        if self._in_days:
            notices.append("its times are parts of a day, as Excel keeps them: 0.5 is read as 12:00.")
        elif _MOST_HOURS < self._largest <= 2400:
            example = f"{self._largest:g} is {clock_text(self._largest, exact=True)}"
            notices.append(f"times without a colon are seconds from midnight: {example}.")
        return notices

    def read(self, cell: Cell) -> str | float:
        """A time as a scenario writes it."""
        value = self._value(cell)
        if isinstance(value, datetime):
            assert self._midnight
            return _written((value - self._midnight).total_seconds())
        if isinstance(value, timedelta):
            return _written(value.total_seconds())
        if self._in_days and value > 0:
            return _written(round(value * DAY))
        if self._may_be_hours and 0 < value <= _MOST_HOURS:
            raise InputError(f'"{cell_text(cell)}" could be hours or seconds. Write it with a colon, like 08:30.')
        return int(value) if value.is_integer() else value

    def _value(self, cell: Cell) -> float | timedelta | datetime:
        if isinstance(cell, timedelta | datetime):
            return cell
        if isinstance(cell, float | Broken):
            return parse_number(cell, self._decimal)
        text = unicodedata.normalize("NFKC", cell_text(cell)[:200])
        if dated := _DATED.fullmatch(text):
            with contextlib.suppress(ValueError, OverflowError):
                return datetime(int(dated[1]), int(dated[2]), int(dated[3])) + timedelta(seconds=parse_clock(dated[4]))
        if re.fullmatch(r"[+-]?[\d.,' ]+([eE][+-]?\d+)?", text) and not re.fullmatch(r"0\d{3,5}", text):
            return parse_number(text, self._decimal)
        return timedelta(seconds=parse_clock(text))


def _written(seconds: float) -> str | float:
    """A clock time keeps the rule of the next day; a fraction of a second needs a number."""
    return time_text(seconds) if seconds % 1 == 0 and 0 <= seconds < 1000 * 3600 else seconds
