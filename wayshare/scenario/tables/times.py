"""A table's times. What a bare number means depends on the table's other times, and on the scenario's."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from wayshare.files.cells import Broken, Cell, DecimalMark, cell_text
from wayshare.files.clock import parse_clock
from wayshare.files.dates import Dated, parse_dated
from wayshare.files.hours import WEEKDAYS, Week, parse_week
from wayshare.files.numbers import parse_number
from wayshare.files.reading import Basis, Reading
from wayshare.files.rules import Rules
from wayshare.files.spans import parse_spans
from wayshare.scenario.columns import keys_holding
from wayshare.scenario.fields import Holds, Item
from wayshare.scenario.tables.headers import Header
from wayshare.scenario.tables.values import DURATIONS
from wayshare.scenario.tables.words import DATES, HOURS, WINDOW
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import DAY

Moment = float | timedelta | Dated  # seconds, a clock time, or a date
_WINDOWS = (WINDOW, HOURS, "pickup_windows", "delivery_windows")

_NUMBERS = {
    "seconds": "seconds from midnight",
    "minutes": "minutes from midnight",
    "hours": "hours (8.5 is 08:30)",
    "hhmm": "clock times (830 is 08:30)",
    "hhmmss": "clock times (83000 is 08:30)",
    "days": "parts of a day (0.5 is 12:00)",
    "excel": "Excel's dates",
    "unix": "Unix times in seconds",
    "unix_ms": "Unix times in milliseconds",
}
_CLOCKS = ("hhmm", "hhmmss", "hours", "days")  # in which 0 is midnight on a clock
_MOST_HOURS = 48
_EXCEL_DAY_ZERO = datetime(1899, 12, 30)
_UNIX_ZERO = datetime(1970, 1, 1, tzinfo=UTC)
_EXCEL_DAYS = 36_526, 73_050  # the years 2000 to 2099
_LONGEST_STUDY = 62  # days

# from 1973
_UNIX_SECONDS = 1e8
_UNIX_MILLISECONDS = 1e11


class _Seconds(float):
    """A number that says its unit, as '800 s' does."""


class Times:
    """`others` is the bare numbers among the times of the scenario's own lists, which are seconds."""

    def __init__(
        self,
        header: Header,
        model: type[Item],
        decimal: DecimalMark,
        reading: Reading,
        others: list[float],
        *,
        on_map: bool,
    ) -> None:
        self._header = header
        self._decimal = decimal
        self._rules = reading.rules
        self._keys = keys_holding(model, Holds.TIME)
        self._parsed: dict[Cell, Moment] = {}
        cells = [cell for key, cell in self._cells() if key not in (*DATES, *header.units)]
        moments = []
        for cell in cells:
            with suppress(InputError):
                moments.append(self._as_written(cell))
        numbers = [moment for moment in moments if type(moment) is float and moment > 0]
        padded = max((len(x) for x in cells if isinstance(x, str) and re.fullmatch(r"0\d{3}(\d\d)?", x)), default=0)
        self._numbers = "seconds"
        self._may_be_hours = False
        self._whole_days = {key for key in self._keys if all(map(_is_midnight, header.cells(key)))}
        if numbers:
            guess, basis = _guess(numbers, padded, others, self._rules, on_map=on_map)
            self._numbers = reading.choose("numbers", "bare times", guess, _NUMBERS, basis)
            has_clock_times = any(not isinstance(moment, float) for moment in moments)
            is_open = "numbers" not in reading.stated and guess in ("seconds", "hhmm") and on_map and not padded
            self._may_be_hours = is_open and (has_clock_times or guess == "hhmm" or max(numbers) <= _MOST_HOURS)

    def _cells(self) -> Iterator[tuple[str, Cell]]:
        for key in (*self._keys, *DATES):
            yield from ((key, cell) for cell in self._header.cells(key))
        for key in _WINDOWS:
            for cell in self._header.cells(key):
                with suppress(InputError):
                    spans = dict.fromkeys(span for day in self.week(cell) for span in day or ())
                    yield from ((key, end) for span in spans for end in span if end)

    def week(self, cell: Cell) -> Week:
        """The windows that a cell gives for each day of the week."""
        if self._rules.daily_hours:
            return parse_week(cell_text(cell))
        return [parse_spans(cell_text(cell), knows_always=False)] * len(WEEKDAYS)

    def moments(self) -> list[tuple[str, Moment]]:
        """All that can be read, with their keys."""
        found = []
        for key, cell in self._cells():
            with suppress(InputError):
                found.append((key, self.moment(cell, key)))
        return found

    def moment(self, cell: Cell, key: str) -> Moment:
        value = self._as_written(cell)
        if isinstance(cell, datetime) and key in self._whole_days and self._rules.numbers_as_dates:
            return Dated.of(cell)._replace(seconds=None)
        if type(value) is not float:
            return float(value) if isinstance(value, float) else value
        numbers = "excel" if key in DATES else self._header.units.get(key, self._numbers)
        if self._may_be_hours and key not in self._header.units and 0 < value <= _MOST_HOURS:
            raise InputError(f'"{cell_text(cell)}" could be hours or seconds. Write it with a colon, like 08:30.')
        is_midnight = value == 0 and numbers in _CLOCKS and self._rules.late_ends
        try:
            return _converted(value, numbers) if value > 0 or is_midnight else value
        except (OverflowError, ValueError):
            raise InputError(f'"{cell_text(cell)[:40]}" is none of {_NUMBERS[numbers]}. Write it like 08:30.') from None

    def _as_written(self, cell: Cell) -> Moment:
        if isinstance(cell, timedelta):
            return cell
        if isinstance(cell, datetime):
            return Dated.of(cell)
        if isinstance(cell, Broken):
            return parse_number(cell, self._decimal)
        if (text := cell_text(cell)[:200]) not in self._parsed:
            self._parsed[text] = self._parse(unicodedata.normalize("NFKC", text), cell)
        return self._parsed[text]

    def _parse(self, text: str, cell: Cell) -> Moment:
        if (self._rules.numbers_as_dates or not text.isdigit()) and (dated := parse_dated(text)):
            return dated
        if isinstance(cell, float) or re.fullmatch(r"[+-]?[\d.,' ]+([eE][+-]?\d+)?", text):
            return parse_number(cell, self._decimal)
        if seconds := re.fullmatch(r"(\d+(?:\.\d+)?) ?s", text):
            return _Seconds(seconds[1])
        return timedelta(seconds=parse_clock(text))


def _is_midnight(cell: Cell) -> bool:
    return isinstance(cell, datetime) and not Dated.of(cell).seconds


def _guess(numbers: list[float], padded: int, others: list[float], rules: Rules, *, on_map: bool) -> tuple[str, Basis]:
    """`padded` is the length of a number with a leading zero. On a drawn graph trips take seconds, so 800 is 800."""
    least = min(numbers)
    most = max(numbers)
    has_decimals = any(number % 1 for number in numbers)
    if on_map and most < 2 and has_decimals:
        return "days", Basis.DOUBTFUL
    if not rules.numbers_as_dates:
        return "seconds", Basis.EVIDENT
    if padded:
        return "hhmm" if padded == 4 else "hhmmss", Basis.EVIDENT
    if least >= _UNIX_SECONDS and max(others, default=0) < _UNIX_SECONDS:
        return "unix_ms" if least >= _UNIX_MILLISECONDS else "unix", Basis.EVIDENT
    round_minutes = any(number % 60 == 0 for number in numbers) and not has_decimals
    in_range = _EXCEL_DAYS[0] <= least and most <= _EXCEL_DAYS[1] and most - least <= _LONGEST_STUDY
    if in_range and not round_minutes and not others and (on_map or has_decimals):
        return "excel", Basis.DOUBTFUL
    is_clock = not has_decimals and _MOST_HOURS < most <= _MOST_HOURS * 100 and all(x % 100 < 60 for x in numbers)
    if on_map and is_clock and least <= 2400 and most < 3000 and not any(x < 3 * 3600 for x in others):
        return "hhmm", Basis.DOUBTFUL
    return "seconds", Basis.DOUBTFUL if on_map and (least < 3 * 3600 or in_range) else Basis.HARMLESS


def _converted(number: float, numbers: str) -> Moment:
    if numbers == "seconds":
        return number
    if numbers in DURATIONS:
        return timedelta(seconds=round(number * DURATIONS[numbers][0], 3))
    if numbers == "days":
        return timedelta(seconds=round(number * DAY))
    if numbers == "excel":
        dated = Dated.of(_EXCEL_DAY_ZERO + timedelta(seconds=round(number * DAY)))
        return dated if number % 1 else dated._replace(seconds=None)
    if numbers.startswith("unix"):
        return Dated.of(_UNIX_ZERO + timedelta(seconds=number / 1000 if numbers == "unix_ms" else number))
    clock, seconds = divmod(number, 100) if numbers == "hhmmss" else (number, 0.0)
    hours, minutes = divmod(clock, 100)
    if minutes > 59 or seconds > 59 or minutes % 1:
        raise ValueError
    return timedelta(hours=hours, minutes=minutes, seconds=seconds)
