"""Better routes for a plan with handoffs, by the search without them.

If each handoff keeps its place and is given a moment, routes no longer wait for each other. Each leg is then a parcel
of its own, and the quicker search can move it to any carrier. So the van rounds of a plan get the same care as those of
its baseline, and so does the feeding of lockers in bulk.
"""

import math
from dataclasses import replace

import numpy as np

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.schedule import earliest_starts, latest_starts
from wayshare.solvers.relay.instance import Instance
from wayshare.solvers.relay.precedence import Precedence, precedence_graph
from wayshare.solvers.relay.problem import Parcel
from wayshare.solvers.relay.rules import GRACE, Window, with_windows
from wayshare.solvers.relay.search.direct import heuristic as direct
from wayshare.solvers.relay.solution import Solution, Stop, best_of
from wayshare.solvers.relay.start import repaired, taken_back

_DAY = 86_400.0  # seconds by which a task with no deadline may be put off


def _windows(graph: Precedence, handoff_seconds: float, rng: np.random.Generator) -> list[Window]:
    """Each task's window, once every handoff has its moment.

    Any mean of the earliest and the latest timetable is a timetable too, so the present routes stay feasible.
    """
    opens, closes = graph.windows_in_use()
    earliest = np.array(earliest_starts(opens, graph.waits))
    latest = np.array(latest_starts(np.clip(closes, earliest, earliest.max() + _DAY).tolist(), graph.waits))
    starts = (earliest + rng.uniform(0.2, 0.8) * (latest - earliest)).tolist()
    windows = [task.window for task in graph.tasks]
    for drop, pickup in graph.handoffs:
        lead = windows[drop].seconds + handoff_seconds
        moment = starts[pickup] - rng.random() * max(starts[pickup] - starts[drop] - lead, 0.0)
        windows[drop] = windows[drop]._replace(closes=min(windows[drop].closes, moment - lead - GRACE / 2))
        windows[pickup] = windows[pickup]._replace(opens=max(windows[pickup].opens, moment))
    return windows


def _as_legs(instance: Instance, solution: Solution, seed: int) -> tuple[Instance, Solution, list[int]]:
    """An instance whose parcels are the solution's legs, the solution as one of that, and each leg's own parcel."""
    graph = precedence_graph(instance, solution)
    windows = _windows(graph, instance.problem.handoff_seconds, np.random.default_rng(seed))
    legs = list[Parcel]()
    ends = list[tuple[int, int]]()
    owners = list[int]()
    routes = []
    for route in graph.routes:
        stops = [(at, stop) for at in route if (stop := graph.tasks[at].stop)]
        pickups = {}
        numbers = {}
        for at, stop in stops:
            if stop.pick:
                pickups[stop.parcel] = at, stop.place
            else:
                first, place = pickups.pop(stop.parcel)
                numbers[first] = numbers[at] = len(legs)
                legs.append(with_windows(instance.problem.parcels[stop.parcel], windows[first], windows[at]))
                ends.append((place, stop.place))
                owners.append(stop.parcel)
        routes.append(tuple(stop._replace(parcel=numbers[at]) for at, stop in stops))
    origin, destination = np.array(ends, np.int32).reshape(-1, 2).T.copy()
    problem = replace(instance.problem, parcels=tuple(legs), lines=())
    chains = tuple(ends)
    direct_lengths = np.full(len(legs), math.inf)
    of_legs = replace(
        instance, problem=problem, origin=origin, destination=destination, chains=chains, direct=direct_lengths
    )
    return of_legs, Solution(tuple(routes)), owners


def _without_idle_handoffs(instance: Instance, stops: tuple[Stop, ...]) -> tuple[Stop, ...]:
    """A carrier who has got two legs in a row, and would not move in between, just keeps the parcel."""
    for parcel in set(taken_back(instance, stops)):
        own = [at for at, stop in enumerate(stops) if stop.parcel == parcel]
        idle = {
            at
            for drop, pickup in zip(own[1::2], own[2::2])
            if len({instance.junctions.item(stop.place) for stop in stops[drop : pickup + 1]}) == 1
            for at in (drop, pickup)
        }
        stops = tuple(stop for at, stop in enumerate(stops) if at not in idle)
    return stops


def rerouted(instance: Instance, budget: Budget, solution: Solution, *, heat: float) -> Solution:
    """A solution that is no worse, in which each parcel changes hands where it did, or less often."""
    if not any(solution.stops) or budget.spent:
        return solution.without_claims()
    of_legs, start, owners = _as_legs(instance, solution, budget.seed)
    found = direct.search(of_legs, budget.quiet(), start=start, heat=heat)
    if sum(map(len, found.stops)) < 2 * len(owners):
        return solution.without_claims()
    routes = (tuple(stop._replace(parcel=owners[stop.parcel]) for stop in stops) for stops in found.stops)
    joined = Solution(tuple(_without_idle_handoffs(instance, stops) for stops in routes), rides=solution.rides)
    return best_of(instance, solution.without_claims(), repaired(instance, joined))
