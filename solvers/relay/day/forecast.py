"""When the tasks that are left will start, if nothing else goes wrong, and which of them will fail."""

import math
from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from wayshare.solvers.relay.day.state import Mover, State
from wayshare.solvers.relay.day.work import ROUNDING, Task


class Fault(NamedTuple):
    """A task that will not be done as planned: its parcel will not be there in time, or else its carrier will not."""

    task: Task
    lacks_parcel: bool


def start_of(task: Task, soonest: float) -> float:
    if soonest <= task.planned + ROUNDING:
        return task.planned
    window = task.window
    return float(window.with_grace().next_starts(soonest)) if window.closures else float(max(soonest, window.opens))


def patience(mover: Mover) -> list[float]:
    """For each task to do, until when its carrier can wait there, and still do all the rest in time."""
    limits = []
    leave_by = mover.latest - (mover.home.seconds if mover.home else 0.0)
    for task in reversed(mover.todo):
        start_by = min(leave_by - task.window.seconds, task.window.closes)
        for closes, opens in task.window.closures:
            if closes < start_by < opens:
                start_by = closes
        limits.append(start_by)
        leave_by = start_by - task.travel
    return limits[::-1]


def home_without_waiting(state: State, mover: Mover) -> float:
    """When it would be done, if every parcel were ready for it."""
    time = state.leaves(mover)
    for task in mover.todo:
        time = start_of(task, time + task.travel) + task.window.seconds
    return time + (mover.home.seconds if mover.home else 0.0)


def _retime(state: State, mover: Mover, moved: list[Task]) -> Fault | None:
    """Time one route up to its first fault. The drops whose times change are added to `moved`."""
    time = state.leaves(mover)
    for task, limit in zip(mover.todo, patience(mover)):
        time += task.travel
        if task.pick and not task.is_end:
            ready = state.ready_after(state.neighbour(task, -1))
            if ready > max(time, limit, task.planned) + ROUNDING:
                return Fault(task, lacks_parcel=True)
            time = max(time, ready)
        start = start_of(task, time)
        if start > task.window.closes + ROUNDING:
            return Fault(task, lacks_parcel=False)
        if not task.pick and start != task.start:
            moved.append(task)
        task.start = start
        time = start + task.window.seconds
    return None


def settle(state: State, carriers: Iterable[int]) -> list[Fault]:
    """Time these carriers' routes, and those of all who wait for them. A journey is cut where it will fail.

    A carrier waits for a parcel only as long as its other work allows, so a fault is the late parcel's, and no other's.
    """
    faults = []
    waiting = deque(sorted(carriers))
    while waiting:
        mover = state.movers[waiting.popleft()]
        moved = list[Task]()
        found = [_retime(state, mover, moved)]
        again = set()
        for drop in moved:
            pickup = state.neighbour(drop, 1)
            if pickup and not pickup.ride:
                again.add(pickup.carrier)
            elif pickup and state.ready_after(drop) > pickup.start + ROUNDING:
                found.append(Fault(pickup, lacks_parcel=True))
        for fault in filter(None, found):
            journey = state.journeys[fault.task.parcel]
            if fault.task in journey:
                faults.append(fault)
                again |= state.cut(fault.task.parcel, journey.index(fault.task))
        waiting.extend(sorted(again.difference(waiting)))
    return faults


def forget_times(mover: Mover) -> None:
    """Before routes that have all changed are timed. Times then only rise, so none is judged by another's old time."""
    for task in mover.todo:
        task.start = -math.inf
