"""Timetables for tasks that wait for each other.

A wait is (task, later task, least seconds from the start of one to the start of the other). The waits form the
precedence graph, and a cycle in it is a deadlock.
"""

from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.highs import Program
from wayshare.solvers.core.problem import TOLERANCE

Wait = tuple[int, int, float]

_SECONDS_TO_SHIFT = 0.5  # for the linear program, which a plan of thousands of trips needs a tenth of


class Deadlock(Exception):
    """Tasks that wait for each other in a ring. `cycle` lists them in order, each once."""

    def __init__(self, cycle: list[int]) -> None:
        super().__init__(cycle)
        self.cycle = cycle


class _PrecedenceGraph:
    def __init__(self, tasks: int, waits: Iterable[Wait]) -> None:
        self.before: dict[int, dict[int, float]] = {task: {} for task in range(tasks)}
        for task, later, seconds in waits:
            self.before[later][task] = max(seconds, self.before[later].get(task, seconds))
        try:
            self.order = list(TopologicalSorter(self.before).static_order())
        except CycleError as error:
            raise Deadlock(error.args[1][:-1]) from None

    def earliest(self, ready: Sequence[float]) -> list[float]:
        starts = list(ready)
        for later in self.order:
            for task, seconds in self.before[later].items():
                starts[later] = max(starts[later], starts[task] + seconds)
        return starts

    def latest(self, due: Sequence[float]) -> list[float]:
        starts = list(due)
        for later in reversed(self.order):
            for task, seconds in self.before[later].items():
                starts[task] = min(starts[task], starts[later] - seconds)
        return starts

    def waits_on_the_way(self, journey: Sequence[int], starts: Sequence[float]) -> bool:
        return any(starts[b] - starts[a] > self.before[b].get(a, 0.0) + TOLERANCE for a, b in pairwise(journey))


def earliest_starts(ready: Sequence[float], waits: Iterable[Wait]) -> list[float]:
    """When each task can start at the soonest, given its own `ready` time."""
    return _PrecedenceGraph(len(ready), waits).earliest(ready)


def latest_starts(due: Sequence[float], waits: Iterable[Wait]) -> list[float]:
    """When each task must start at the latest, for all to start by their own `due` times."""
    return _PrecedenceGraph(len(due), waits).latest(due)


def just_in_time(
    ready: Sequence[float], due: Sequence[float], waits: Iterable[Wait], journeys: Iterable[Sequence[int]]
) -> list[float]:
    """When each task starts, so that nobody sets out early only to wait on the way.

    A task starts from its `ready` time and by its `due` time, which the earliest starts must meet. A journey lists one
    mover's tasks in order. The timetable has the least waiting within journeys, and then their earliest ends.
    """
    graph = _PrecedenceGraph(len(ready), waits)
    journeys = [journey for journey in journeys if len(journey) > 1]
    earliest = graph.earliest(ready)
    due = list(map(max, due, earliest))  # so that rounding cannot make it impossible

    def setting_out_at(times: Sequence[float]) -> list[float]:
        starts = list(earliest)
        for first, *_ in journeys:
            starts[first] = max(starts[first], times[first])
        return graph.earliest(starts)

    # Usually it is enough that everyone leaves as late as they can without anyone arriving later.
    ends = {journey[-1] for journey in journeys}
    starts = setting_out_at(graph.latest([earliest[task] if task in ends else due[task] for task in range(len(due))]))
    if not any(graph.waits_on_the_way(journey, starts) for journey in journeys):
        return starts
    return setting_out_at(_least_waiting(graph, earliest, due, journeys) or starts)


def _least_waiting(
    graph: _PrecedenceGraph, earliest: list[float], due: list[float], journeys: list[Sequence[int]]
) -> list[float] | None:
    """The same by a linear program, which may also let someone arrive later so that another need not wait."""
    cost = np.zeros(len(earliest))
    for journey in journeys:
        cost[journey[0]] -= 1
        cost[journey[-1]] += 1 + 0.5 / len(journeys)  # all ends together weigh less than one mover's wait
    tasks, laters, lags = zip(*((a, b, seconds) for b, before in graph.before.items() for a, seconds in before.items()))
    program = Program()
    rows = np.arange(len(lags))
    program.add(len(cost), cost, low=earliest, high=due, integer=False)
    program.require(len(lags), (rows, laters, 1), (rows, tasks, -1), low=lags)
    answer = program.solve(Budget(seconds=_SECONDS_TO_SHIFT))
    return answer.values.tolist() if answer.proven and answer.values is not None else None
