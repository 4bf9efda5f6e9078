"""The keys of a line, and its way to the solvers' `Line`."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, PlainValidator, model_validator

from wayshare.scenario.fields import Amount, ScenarioObject, read_time, shown, time_text
from wayshare.solvers.core.wording import clock_text, count_text
from wayshare.solvers.relay.problem import Call, Line

MOST_LINES = 5_000
MOST_CALLS = 2_000_000  # of all runs of all lines together
_NO_STOP = Call(None, None)


@lru_cache(maxsize=1 << 16)
def _clock(text: str) -> float:
    """A timetable has the same few thousand times over and over."""
    return float(read_time(text))


def _time(value: Any) -> float | None:
    if value is None:
        return None
    return _clock(value) if isinstance(value, str) else read_time(value)


def read_call(entry: Any) -> Call:
    """From a time, a pair of times, or null."""
    if entry is None:
        return _NO_STOP
    if not isinstance(entry, list):
        return Call(time := _time(entry), time)
    if len(entry) != 2:
        raise ValueError(f"is {shown(entry)}. Give one time, or two as [arrives, departs].")
    return Call(*map(_time, entry))


@lru_cache(maxsize=1 << 16)
def _text(seconds: float | None) -> str | None:
    return None if seconds is None else time_text(seconds)


def written_call(arrives: float | None, departs: float | None) -> str | list[str | None] | None:
    return _text(arrives) if arrives == departs else [_text(arrives), _text(departs)]


def _run(entries: Any, number: int) -> tuple[Call, ...]:
    if not isinstance(entries, list):
        raise ValueError(f"has {shown(entries)} as run number {number}. Give a list with a time for each call.")
    calls = []
    now = 0.0
    for position, entry in enumerate(entries, 1):
        try:
            calls.append(read_call(entry))
        except ValueError as error:
            raise ValueError(f"has a run, number {number}, whose call number {position} {error}") from None
        for time in calls[-1]:
            if time is not None and time < now:
                raise ValueError(
                    f"has a run, number {number}, that goes back from {clock_text(now, exact=True)} to "
                    f'{clock_text(time, exact=True)}. Times never fall: after midnight, write "24:10" for 00:10.'
                )
            now = time or now
    return tuple(calls)


def _runs(value: Any) -> tuple[tuple[Call, ...], ...]:
    if not isinstance(value, list):
        raise ValueError(f'is {shown(value)}. Give a list of runs, such as [["08:00", "08:12"], ["08:30", "08:42"]].')
    return tuple(_run(entries, number) for number, entries in enumerate(value, 1))


def _is_point(point: Any) -> bool:
    is_pair = isinstance(point, list) and len(point) == 2
    return is_pair and all(type(degrees) in (int, float) and abs(degrees) <= 180 for degrees in point)


def _shape(value: Any) -> object:
    if not (isinstance(value, list) and all(isinstance(way, list) and all(map(_is_point, way)) for way in value)):
        raise ValueError(f"is {shown(value)}. Give a list of [lat, lon] points for each way from a call to the next.")
    return value


class LinePart(ScenarioObject):
    noun: ClassVar[str] = "line"
    id: str = Field(min_length=1, max_length=200, title="Name")
    calls_at: list[str] = Field(min_length=2, title="Calls at")
    runs: Annotated[tuple[tuple[Call, ...], ...], PlainValidator(_runs)] = Field(title="Runs")
    capacity: Amount = Field(math.inf, title="Capacity", description="The total size that one run holds at one time.")
    per_parcel: Amount = Field(0, title="Fare", description="What it is paid for each parcel that gets on.")
    shape: Annotated[Any, PlainValidator(_shape)] = None  # for drawing alone
    credit: str = Field("", max_length=500)  # whose timetable it is

    @model_validator(mode="after")
    def _fits_its_calls(self) -> Self:
        calls = len(self.calls_at)
        for number, run in enumerate(self.runs, 1):
            if len(run) != calls:
                raise ValueError(
                    f'has {calls} relay points in "calls_at", but number {number} of its "runs" has '
                    f"{count_text(len(run), 'time')}. Give one for each, with null where the run does not stop."
                )
        if self.shape is not None and len(self.shape) != calls - 1:
            raise ValueError(
                f'has {calls} calls and a "shape" of {count_text(len(self.shape), "way")}. '
                'Give one way from each call to the next, or leave "shape" out.'
            )
        return self

    def line(self, junctions: Mapping[str, int]) -> Line:
        """`junctions` has those of the relay points, by their ids."""
        return Line(
            id=self.id,
            calls_at=tuple(self.calls_at),
            junctions=tuple(junctions[name] for name in self.calls_at),
            runs=self.runs,
            capacity=self.capacity,
            per_parcel=self.per_parcel,
        )


def line_faults(lines: Sequence[LinePart], points: Collection[str], names: Collection[str]) -> Iterator[str]:
    """`points` are the relay points' ids, and `names` those of all that is no line."""
    if sum(len(line.runs) * len(line.calls_at) for line in lines) > MOST_CALLS:
        yield f'The runs of "lines" make more than {MOST_CALLS:,} calls. Keep the lines and hours that you need.'
    taken = set(names)
    for line in lines:
        if line.id in taken:
            yield f"Line {shown(line.id)} has an id that is used already. Give it a name of its own."
        taken.add(line.id)
        for name in dict.fromkeys(name for name in line.calls_at if name not in points):
            yield (
                f'Line {shown(line.id)} calls at {shown(name)}, which is not in "relay_points". '
                'Add that relay point, or correct "calls_at".'
            )


def running_times(lines: Sequence[Line]) -> Iterator[tuple[float, float]]:
    """For each line, from its first call of the day to its last."""
    for line in lines:
        if times := [time for run in line.runs for call in run for time in call if time is not None]:
            yield min(times), max(times)
