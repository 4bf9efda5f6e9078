"""The few carriers, relay points and runs among which another way is sought for one parcel.

A day may need hundreds of repairs, so each must take milliseconds, however large the scenario is.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.relay.day.state import Mover, State
from wayshare.solvers.relay.problem import Call, Line
from wayshare.solvers.relay.rules import room_on

_EVERYONE = 24  # up to so many carriers, all are asked
_NEAR_AN_END = 7  # people who are asked to fetch the parcel, and as many to deliver it
_ALL_THE_WAY = 5  # people who are asked to do both
_BUSY_VANS = 3
_HUBS = 24
_RUNS = 12  # of each line, the next ones

_NO_CALL = Call(None, None)


class Stranded(NamedTuple):
    """A parcel that can go on from a place, from some time on. It is aboard its `holder`, if it has one."""

    parcel: int
    place: int
    ready: float
    holder: Mover | None


def stranded(state: State, parcel: int) -> Stranded:
    progress = state.progress[parcel]
    if not progress:
        ready = max(state.now, state.problem.parcels[parcel].earliest)
        return Stranded(parcel, state.instance.origin.item(parcel), ready, None)
    last = state.journeys[parcel][progress - 1]
    if not last.pick:
        return Stranded(parcel, last.place, state.ready_after(last), None)
    holder = state.movers[last.carrier]
    return Stranded(parcel, holder.row, state.leaves(holder), holder)


def _can_come(state: State, parcel: Stranded) -> list[Mover]:
    """Of idle vans that are alike, one stands for all."""
    wanted = state.problem.parcels[parcel.parcel]
    kinds = state.instance.carrier_rows
    found: dict[object, Mover] = {}
    for mover in state.movers.values():
        carrier = mover.carrier
        is_about = mover.latest >= parcel.ready and carrier.earliest <= wanted.latest
        if is_about and mover.takes_work and wanted.size <= kinds[mover.number].capacity:
            is_unused = carrier.van and not (mover.todo or mover.moves or mover.done)
            found.setdefault(("kind", kinds[mover.number].kind) if is_unused else mover.number, mover)
    return list(found.values())


def _least_out_of_the_way(state: State, parcel: Stranded, people: list[Mover]) -> Iterator[Mover]:
    """As if they had nothing else to do."""
    instance = state.instance
    rules = instance.carriers[[mover.number for mover in people]]
    rows = np.array([mover.row for mover in people], np.int32)
    leave = np.array([max(mover.free, mover.carrier.earliest, state.now) for mover in people])
    latest = np.array([mover.latest for mover in people])
    spare = rules["max_length"] - [mover.driven for mover in people]
    goal = instance.destination.item(parcel.parcel)
    deadline = state.problem.parcels[parcel.parcel].latest

    def way(start: Any, end: Any) -> Floats:
        return np.asarray(instance.tables[rules["table"], start, end])

    rest = way(rows, rules["home"])
    for first, last, count in (
        (parcel.place, parcel.place, _NEAR_AN_END),
        (goal, goal, _NEAR_AN_END),
        (parcel.place, goal, _ALL_THE_WAY),
    ):
        there = way(rows, first)
        between = way(first, last)
        back = way(last, rules["home"])
        calls = np.maximum(leave + there * rules["pace"], parcel.ready) + between * rules["pace"]
        length = there + between + back
        fits = (length <= spare) & (calls <= deadline) & (calls + back * rules["pace"] <= latest) & (length < math.inf)
        able = fits.nonzero()[0]
        detours = (length[able] - rest[able]) * rules["scale"][able]
        yield from (people[at] for at in able[detours.argsort(kind="stable")[:count]])


def _nearest_vans(state: State, parcel: Stranded, vans: list[Mover]) -> list[Mover]:
    """Those that pass nearest to the parcel's goal, of the busy ones and of the others."""
    goal = state.instance.destination.item(parcel.parcel)

    def away(van: Mover) -> float:
        rows = [van.row, *(task.place for task in van.todo)]
        return float(state.instance.distances_of(van.number)[rows, goal].min())

    vans = sorted(vans, key=lambda van: (away(van), not van.done))
    return [van for van in vans if van.todo][:_BUSY_VANS] + [van for van in vans if not van.todo][:_BUSY_VANS]


def carriers_for(state: State, parcel: Stranded, former: Collection[int]) -> list[Mover]:
    """Those who had the parcel in their plans are always asked."""
    able = _can_come(state, parcel)
    if len(able) > _EVERYONE:
        people = [mover for mover in able if not mover.carrier.van]
        able = [
            *(mover for mover in able if mover.number in former),
            *_least_out_of_the_way(state, parcel, people),
            *_nearest_vans(state, parcel, [mover for mover in able if mover.carrier.van]),
        ]
    return sorted({*able, *filter(None, [parcel.holder])}, key=lambda mover: mover.number)


def hubs_for(state: State, parcel: Stranded, former: Collection[int]) -> list[int]:
    """The open ones that are least out of the parcel's way, its `former` ones, and those at which lines call."""
    instance = state.instance
    hubs = instance.hubs[instance.points["closes"][instance.hubs] >= parcel.ready]
    goal = instance.destination.item(parcel.parcel)
    detours = (instance.tables[:, parcel.place, hubs] + instance.tables[:, hubs, goal]).min(axis=0)
    is_served = np.isin(instance.junctions[hubs], [at for line in state.problem.lines for at in line.junctions])
    near = hubs[detours.argsort(kind="stable")[:_HUBS]]
    return sorted({*near.tolist(), *hubs[is_served | np.isin(hubs, list(former))].tolist()})


def lines_for(state: State, parcel: Stranded) -> list[tuple[Line, list[int]]]:
    """The lines with only their next runs, and each run's own number.

    A run that has no room for the parcel on some stretch becomes one run up to there, and another from there on.
    """
    parcels = state.problem.parcels
    loads = defaultdict[tuple[str, int], defaultdict[int, float]](lambda: defaultdict(float))
    for task in (task for journey in state.journeys for task in journey[::2]):
        if task.ride and not (task.parcel == parcel.parcel and task in state.ahead(task.parcel)):
            for stretch in range(task.ride.on, task.ride.off):
                loads[task.ride.line, task.ride.run][stretch] += parcels[task.parcel].size
    found = []
    for line in state.problem.lines:
        room = room_on(line) - parcels[parcel.parcel].size
        runs = []
        numbers = []
        for number in _next_runs(line, parcel.ready):
            full = sorted(stretch for stretch, load in loads[line.id, number].items() if load > room)
            for first, last in zip([0, *(stretch + 1 for stretch in full)], [*full, len(line.calls_at) - 1]):
                if first < last:
                    calls = enumerate(line.runs[number])
                    runs.append(tuple(call if first <= at <= last else _NO_CALL for at, call in calls))
                    numbers.append(number)
        if runs:
            found.append((replace(line, runs=tuple(runs)), numbers))
    return found


def _next_runs(line: Line, ready: float) -> list[int]:
    """All that are under way then, and the first few that start later."""
    under_way = []
    later = []
    for number, run in enumerate(line.runs):
        first = next((call.departs for call in run if call.departs is not None), -math.inf)
        if first >= ready:
            later.append((first, number))
        elif next((call.departs for call in reversed(run) if call.departs is not None), -math.inf) >= ready:
            under_way.append(number)
    return under_way + [number for _, number in sorted(later)[:_RUNS]]
