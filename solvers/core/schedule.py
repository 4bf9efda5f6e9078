"""Earliest times for tasks that wait for each other."""

from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter


class Deadlock(Exception):
    """Tasks that wait for each other in a ring. `cycle` lists them in order, each once."""

    def __init__(self, cycle: list[int]) -> None:
        super().__init__(cycle)
        self.cycle = cycle


def earliest_starts(ready: Sequence[float], waits: Iterable[tuple[int, int, float]]) -> list[float]:
    """When each task can start, given its own `ready` time and waits (task, later task, least seconds between).

    The waits form the precedence graph. A cycle in it is a deadlock; otherwise one pass in topological
    order settles every task after all that it waits for.
    """
    before: dict[int, dict[int, float]] = {task: {} for task in range(len(ready))}
    for task, later, seconds in waits:
        before[later][task] = max(seconds, before[later].get(task, seconds))
    try:
        order = list(TopologicalSorter(before).static_order())
    except CycleError as error:
        raise Deadlock(error.args[1][:-1]) from None
    starts = list(ready)
    for later in order:
        starts[later] = max([starts[later], *(starts[task] + seconds for task, seconds in before[later].items())])
    return starts
