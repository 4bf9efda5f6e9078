"""A problem's lines as arrays, by the places of its instance.

The runs of a line are split into *patterns*, as in Delling, Pajor and Werneck, "Round-based public transit routing":
runs that make the same calls, and of which none overtakes another. So the first run that a parcel can catch is also the
first at every later call. A *slot* is one run at one call, and the slots of a run follow each other.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.core.arrays import Floats, Ints, Record, Records
from wayshare.solvers.relay import rules
from wayshare.solvers.relay.problem import Line, Relay


class Pattern(Record):
    """Its slots are a table with a row for each run, in order, and a column for each call."""

    line: int
    first_slot: int
    runs: int
    calls: int
    first_call: int  # in the list of all patterns' calls
    capacity: float
    fare: float


class Slot(Record):
    pattern: int
    run: int  # as its line numbers it
    call: int
    arrives: float  # infinite where nothing may get off
    departs: float  # minus infinity where nothing may get on


class Boarding(Record):
    """A call of a pattern at which a parcel may get on."""

    pattern: int
    call: int


class Lines(NamedTuple):
    """`boardings[first_boarding[place]:first_boarding[place + 1]]` are those at a place.

    Likewise `hubs[first_hub[call]:first_hub[call + 1]]` are the hubs at a call's junction.
    """

    patterns: Records
    slots: Records
    junctions: Ints  # of each call
    first_boarding: Ints
    boardings: Records
    first_hub: Ints
    hubs: Ints
    has_arrivals: NDArray[np.bool_]  # for each place, whether a parcel may get off there


def _times(line: Line) -> Floats:
    """[run, call, arrival or departure], with NaN where there is none."""
    return np.array(line.runs, np.float64).reshape(len(line.runs), len(line.junctions), 2)


def _patterns_of(times: Floats) -> Iterator[list[int]]:
    """The numbers of the runs of each pattern, in order of time."""
    by_calls = defaultdict[bytes, list[list[int]]](list)
    known = np.nan_to_num(times).reshape(len(times), -1)
    for run in known.sum(axis=1).argsort(kind="stable").tolist():
        patterns = by_calls[np.isnan(times[run]).tobytes()]
        follows = next((runs for runs in patterns if (known[runs[-1]] <= known[run]).all()), None)
        if follows is None:
            patterns.append([run])
        else:
            follows.append(run)
    for patterns in by_calls.values():
        yield from patterns


def _slots(pattern: int, runs: list[int], times: Floats) -> Records:
    slots = np.zeros((len(runs), times.shape[1]), Slot.dtype)
    slots["pattern"] = pattern
    slots["run"] = np.array(runs)[:, None]
    slots["call"] = np.arange(times.shape[1])
    slots["arrives"] = np.nan_to_num(times[runs, :, 0], nan=math.inf)
    slots["departs"] = np.nan_to_num(times[runs, :, 1], nan=-math.inf)
    slots["arrives"][:, 0] = math.inf
    slots["departs"][:, -1] = -math.inf
    return slots


def _firsts(lists: Sequence[Sequence[object]]) -> Ints:
    return np.cumsum([0, *map(len, lists)]).astype(np.int32)


def make_lines(problem: Relay, lines: Sequence[Line], junctions: Ints, hubs: Ints) -> Lines:
    """The arrays for these lines, where the places are at `junctions`."""
    patterns = list[tuple[float, ...]]()
    tables = [np.zeros(0, Slot.dtype)]
    calls = list[int]()
    boardings_at = defaultdict[int, list[tuple[int, int]]](list)
    arrivals_at = set[int]()
    slots = 0
    for number, line in enumerate(lines):
        if not line.runs or len(line.junctions) < 2:
            continue
        times = _times(line)
        for runs in _patterns_of(times):
            table = _slots(len(patterns), runs, times)
            for call, junction in enumerate(line.junctions):
                if table["departs"][0, call] > -math.inf:
                    boardings_at[junction].append((len(patterns), call))
                if table["arrives"][0, call] < math.inf:
                    arrivals_at.add(junction)
            terms = rules.room_on(line), rules.fare(problem, line)
            patterns.append((number, slots, len(runs), len(line.junctions), len(calls), *terms))
            tables.append(table.ravel())
            slots += table.size
            calls += line.junctions
    hubs_at = defaultdict[int, list[int]](list)
    for hub in hubs.tolist():
        hubs_at[junctions.item(hub)].append(hub)
    by_place = [boardings_at.get(junction, []) for junction in junctions.tolist()]
    by_call = [hubs_at[junction] for junction in calls]
    return Lines(
        patterns=np.array(patterns, Pattern.dtype),
        slots=np.concatenate(tables, dtype=Slot.dtype),
        junctions=np.array(calls, np.int32),
        first_boarding=_firsts(by_place),
        boardings=np.array([boarding for own in by_place for boarding in own], Boarding.dtype),
        first_hub=_firsts(by_call),
        hubs=np.array([hub for own in by_call for hub in own], np.int32),
        has_arrivals=np.array([junction in arrivals_at for junction in junctions.tolist()], np.bool_),
    )


def table_of(lines: Lines, pattern: Pattern) -> Records:
    """A pattern's slots, by run and call."""
    return lines.slots[pattern.first_slot : pattern.first_slot + pattern.runs * pattern.calls].reshape(pattern.runs, -1)


def quickest_rides(lines: Lines) -> dict[tuple[int, int], float]:
    """For each two junctions that a run links, the least seconds that this takes."""
    quickest: dict[tuple[int, int], float] = {}
    for pattern in Pattern.rows(lines.patterns):
        table = table_of(lines, pattern)
        junctions = lines.junctions[pattern.first_call : pattern.first_call + pattern.calls].tolist()
        seconds = (table["arrives"][:, None, :] - table["departs"][:, :, None]).min(axis=0)
        for on, off in np.argwhere(np.triu(seconds < math.inf, 1)).tolist():
            ends = junctions[on], junctions[off]
            quickest[ends] = min(seconds.item(on, off), quickest.get(ends, math.inf))
    return quickest
