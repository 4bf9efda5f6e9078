"""The precedence graph of a relay solution: who waits for whom, and the times that follow from that."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from wayshare.solvers.core.schedule import Wait, earliest_starts
from wayshare.solvers.relay.instance import Instance
from wayshare.solvers.relay.rules import GRACE, Window
from wayshare.solvers.relay.solution import Ride, Solution, Stop, is_handoff, steps, window_of


class Task(NamedTuple):
    """A carrier's setting out, one of its stops, or its arrival; or either end of a ride, which has a fixed time."""

    junction: int
    travel: float  # seconds from the task before
    window: Window
    stop: Stop | None = None


class Precedence(NamedTuple):
    """Tasks are numbered by their positions in `tasks`. Each waits for the one before it in its route.

    The two ends of each ride follow the last route, in the order of the solution's rides.
    """

    tasks: list[Task]
    routes: list[range]  # of each carrier
    handoffs: list[tuple[int, int]]  # the drop, and the pickup that waits for it
    waits: list[Wait]  # all the arcs

    def windows_in_use(self) -> tuple[list[float], list[float]]:
        """When each task may start and must: by the first of its windows that it can make.

        Waiting for one may push later tasks into their closures. Raises Deadlock if carriers wait in a ring.
        """
        opens = [task.window.opens for task in self.tasks]
        closes = [task.window.closes for task in self.tasks]
        several = [at for at, task in enumerate(self.tasks) if task.window.closures]
        pushed = True
        while several and pushed:
            starts = earliest_starts(opens, self.waits)
            pushed = False
            for at in several:
                window = self.tasks[at].window
                start = float(window.with_grace().next_starts(starts[at] - GRACE))
                ahead = [begins for begins, ends in window.closures if start < ends]
                closes[at] = min(ahead, default=window.closes)
                if start > starts[at]:
                    opens[at] = start
                    pushed = True
        return opens, closes


def _tasks(instance: Instance, number: int, stops: Sequence[Stop]) -> list[Task]:
    carrier = instance.problem.carriers[number]
    travel = [length / carrier.speed for length in steps(instance, number, stops)]
    calls = [
        Task(instance.junctions.item(stop.place), seconds, window_of(instance, stop), stop)
        for stop, seconds in zip(stops, travel)
    ]
    origin = carrier.origin
    destination = carrier.destination
    if not calls and (carrier.open_start or carrier.open_end):
        origin = destination
    if calls and carrier.open_start:
        origin = calls[0].junction
    if calls and carrier.open_end:
        destination = calls[-1].junction
    setting_out = Task(origin, 0.0, Window(carrier.earliest, math.inf, 0.0))
    arrival = Task(destination, travel[-1], Window(0.0, carrier.latest, 0.0))
    return [setting_out, *calls, arrival]


def ride_times(instance: Instance, ride: Ride) -> tuple[float, float]:
    run = instance.problem.lines[ride.line].runs[ride.run]
    departs = run[ride.on].departs
    arrives = run[ride.off].arrives
    assert departs is not None and arrives is not None
    return departs, arrives


def _ride_tasks(instance: Instance, ride: Ride) -> list[Task]:
    return [
        Task(instance.junctions.item(stop.place), 0.0, Window(time, time, 0.0), stop)
        for stop, time in zip(ride.stops, ride_times(instance, ride))
    ]


def precedence_graph(instance: Instance, solution: Solution) -> Precedence:
    tasks = list[Task]()
    routes = []
    for number, stops in enumerate(solution.stops):
        first = len(tasks)
        tasks += _tasks(instance, number, stops)
        routes.append(range(first, len(tasks)))
    for ride in solution.rides:
        tasks += _ride_tasks(instance, ride)
    halves = {task.stop: at for at, task in enumerate(tasks) if task.stop and is_handoff(instance, task.stop)}
    handoffs = [(drop, halves[stop._replace(pick=True)]) for stop, drop in halves.items() if not stop.pick]
    waits = [(a, b, tasks[a].window.seconds + tasks[b].travel) for route in routes for a, b in pairwise(route)]
    waits += [(drop, pick, tasks[drop].window.seconds + instance.problem.handoff_seconds) for drop, pick in handoffs]
    return Precedence(tasks, routes, handoffs, waits)
