"""The best plan for a few trucks with long routes, which are too many to list, by an integer program on the hauls.

The distance driven and the time flow along the hauls in use, and grow on the way. That keeps the limits, and rules out
rounds that miss the depot. Gavish and Graves, "The travelling salesman problem and related problems".
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.highs import Numbers, Program
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.trucks.incumbent import Incumbent, rounding_error
from wayshare.solvers.trucks.instance import Instance, Route

_SOLVER_SLACK = 1e-3  # metres or seconds by which the program's cost may differ from that of its routes
_LEAST_STEP = 1e-4  # of a resource's range; a smaller step could vanish in the solver's tolerances


class _Resource(NamedTuple):
    """It lies between `low` and `high` at the start of each node, and grows by `step` along each haul."""

    low: Floats
    high: Floats
    step: Floats


def arc_flow(incumbent: Incumbent, trucks: int, budget: Budget) -> bool:
    """Settle a fleet size: the incumbent gets its best plan, or learns that it has none. False if the time ran out.

    Node 0 is the depot, and node n is a truckload of `load[n - 1]`. Hauls whose reduced cost passes the gap are
    left out.
    """
    instance = incumbent.instance
    flow = incumbent.flow
    relaxed = incumbent.cheapest(trucks, budget)
    load = np.repeat(np.arange(len(instance.loads)), instance.count)
    upper_bound = incumbent.upper_bound(trucks)
    most_empty = upper_bound - instance.loaded + rounding_error(upper_bound)
    pairs = np.ix_(np.r_[0, flow.row[load]], np.r_[0, flow.column[load]])
    useful = (flow.reduced_cost(relaxed)[pairs] <= most_empty - relaxed.bound) & (flow.cost[pairs] < flow.big_m)
    np.fill_diagonal(useful, False)
    resources = list(_resources(instance, load))
    for low, high, step in resources:
        useful &= low[:, None] + step <= high + TOLERANCE
    if not (useful.any(axis=0).all() and useful.any(axis=1).all()):
        incumbent.settle(trucks)
        return True
    tails, heads = np.nonzero(useful)
    program = Program()
    used = program.add(len(tails), flow.cost[pairs][useful])
    visits = np.r_[trucks, np.ones(len(load))]
    for ends in (tails, heads):
        program.require(len(visits), (ends, used, 1), low=visits, high=visits)
    for resource in resources:
        _keep_within(program, resource, used, tails, heads)
    answer = program.solve(budget, cutoff=most_empty + _SOLVER_SLACK)
    if answer.values is not None:
        chosen = answer.values[used] > 0.5
        routes = _routes(tails[chosen].tolist(), heads[chosen].tolist(), load)
        if sum(map(len, routes)) == len(load):
            incumbent.offer(routes)
    lower_bound = instance.loaded + answer.bound
    if answer.proven and lower_bound >= incumbent.upper_bound(trucks) - _SOLVER_SLACK:
        incumbent.settle(trucks)
        return True
    incumbent.raise_bound(trucks, min(lower_bound, upper_bound) - _SOLVER_SLACK)
    return incumbent.trucks <= trucks and incumbent.cost < upper_bound and not budget.spent


def _resources(instance: Instance, load: Numbers) -> Iterator[_Resource]:
    """The time and the distance, where they have limits; and a count of the truckloads, if neither always grows."""
    origin = instance.origin[load]
    destination = instance.destination[load]
    length = instance.length[load]
    duration = instance.duration[load]
    back = instance.distance[destination, 0]
    hauls = instance.distance[np.ix_(destination, origin)]
    limits = [(instance.ready[load], instance.due[load], duration)] if instance.has_windows else []
    if instance.route_limit < (instance.due[load] + duration + back).max() - TOLERANCE:
        limits.append((instance.distance[0, origin], instance.route_limit - length - back, length))
    always_grows = False
    for low, high, taken in limits:
        step = taken[:, None] + hauls
        high = np.minimum(high, low.max() + step.max(axis=1).sum())
        always_grows |= bool(step.min() > _LEAST_STEP * high.max())
        yield _with_depot(low, np.maximum(high, low), step)
    if not always_grows:
        yield _with_depot(np.zeros(len(load)), np.full(len(load), len(load) - 1.0), np.ones_like(hauls))


def _with_depot(low: Floats, high: Floats, step: Floats) -> _Resource:
    """The limits of the truckloads already allow for the drives from the depot and back."""
    return _Resource(np.r_[0.0, low], np.r_[high.max(), high], np.pad(step, (1, 0)))


def _keep_within(program: Program, resource: _Resource, used: Numbers, tails: Numbers, heads: Numbers) -> None:
    """A haul in use carries how far the resource was above its least at the start of the haul's tail."""
    low, high, steps = resource
    step = steps[tails, heads]
    room = np.maximum(np.minimum(high[tails], high[heads] - step) - low[tails], 0.0) + TOLERANCE
    hauls = np.arange(len(used))
    above = program.add(len(used), high=room, integer=False)
    program.require(len(used), (hauls, above, 1), (hauls, used, -room), high=0)
    inward = heads > 0
    outward = tails > 0
    arriving = low[tails] + step - low[heads]
    program.require(
        len(low) - 1,
        (tails[outward] - 1, above[outward], 1),
        (heads[inward] - 1, above[inward], -1),
        (heads[inward] - 1, used[inward], -arriving[inward]),
        low=0,
    )


def _routes(tails: list[int], heads: list[int], load: Numbers) -> list[Route]:
    following = dict(zip(tails, heads))
    routes = []
    for node in (head for tail, head in zip(tails, heads) if tail == 0):
        route = []
        while node:
            route.append(int(load[node - 1]))
            node = following[node]
        routes.append(route)
    return routes
