"""Many days on which nobody's work changes.

Who waits for whom is then the same on every day. So one pass over the tasks, in an order that suits all that waiting,
plays all the days at once, with an array of times in place of each time.
"""

import math
from collections.abc import Iterator
from graphlib import TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.relay.day.mishaps import Mishaps
from wayshare.solvers.relay.day.work import ROUNDING, Task, Work
from wayshare.solvers.relay.problem import Relay

Flags = NDArray[np.bool_]


class AsPlanned(NamedTuple):
    """`failures` has each handoff's drop and pickup, and the days on which it was the first of its parcel's to fail."""

    on_time: Flags  # a row for each day, and a column for each parcel
    failures: list[tuple[Task, Task, int]]


def _patience(problem: Relay, work: Work) -> Iterator[tuple[Task, float]]:
    """Until when each task's carrier would wait there for a parcel.

    That is as long as it can still be home by its `latest`. A van also keeps the times that others count on.
    """
    taken_on = {drop: pickup for journey in work.journeys for drop, pickup in zip(journey[1::2], journey[2::2])}
    for number, duty in work.duties.items():
        carrier = problem.carriers[number]
        leave_by = carrier.latest - (duty.home.seconds if duty.home else 0.0)
        for task in reversed(duty.tasks):
            start_by = leave_by - task.window.seconds
            if carrier.van:
                start_by = min(start_by, task.window.closes)
            if carrier.van and task in taken_on:
                start_by = min(start_by, taken_on[task].start - problem.handoff_seconds - task.window.seconds)
            yield task, min(start_by, task.window.closes)
            leave_by = start_by - task.travel


def _in_order(work: Work) -> Iterator[Task]:
    graph = TopologicalSorter[Task]()
    for tasks in (*work.journeys, *(duty.tasks for duty in work.duties.values())):
        for before, after in pairwise(tasks):
            graph.add(after, before)
    return iter(graph.static_order())


def _starts(task: Task, soonest: Floats) -> Floats:
    return np.where(soonest <= task.start + ROUNDING, task.start, task.window.next_starts(soonest))


def play(problem: Relay, work: Work, mishaps: Mishaps) -> AsPlanned:
    """A carrier drives its whole route, and spends no time on a parcel that it does not have."""
    days = len(mishaps.absent)
    patience = dict(_patience(problem, work))
    free = {number: duty.sets_out + mishaps.late[:, number] for number, duty in work.duties.items() if duty.tasks}
    ready = np.zeros((len(problem.parcels), days))  # to be picked up; never, once the parcel is stranded
    done: dict[Task, Flags] = {}
    aboard = np.zeros(ready.shape, np.bool_)
    for task in _in_order(work):
        parcel = task.parcel
        window = task.window
        if task.ride:
            starts = np.full(days, task.start)
            done[task] = ready[parcel] <= task.start + ROUNDING if task.pick else aboard[parcel].copy()
        elif task.pick:
            arrives = free[task.carrier] + task.travel
            gives_up = np.maximum(arrives, max(patience[task], task.start))
            comes = (ready[parcel] < math.inf) & (ready[parcel] <= gives_up + ROUNDING)
            starts = _starts(task, np.maximum(arrives, ready[parcel]))
            done[task] = comes & (starts <= window.closes + ROUNDING) & ~mishaps.absent[:, task.carrier]
            waits_in_vain = ~comes & (gives_up < math.inf)
            leaves_without = np.where(waits_in_vain, gives_up, arrives)
            free[task.carrier] = np.where(done[task], starts + window.seconds, leaves_without)
        else:
            arrives = free[task.carrier] + task.travel
            starts = _starts(task, arrives)
            done[task] = aboard[parcel] & (starts <= window.closes + ROUNDING)
            free[task.carrier] = np.where(aboard[parcel], starts + window.seconds, arrives)
        if task.pick:
            aboard[parcel] = done[task]
        else:
            ready[parcel] = np.where(done[task], starts + window.seconds + problem.handoff_seconds, math.inf)
    on_time = np.empty((days, len(problem.parcels)), np.bool_)
    failures = []
    for number, (trip, journey) in enumerate(zip(problem.parcels, work.journeys)):
        on_time[:, number] = done[journey[-1]] if journey else trip.origin == trip.destination
        intact = days
        for drop, pickup in zip(journey[1::2], journey[2::2]):
            passed = int(done[pickup].sum())
            failures.append((drop, pickup, intact - passed))
            intact = passed
    return AsPlanned(on_time, failures)
