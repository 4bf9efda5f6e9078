"""Route enumeration: every route that could be part of a plan no longer than an upper bound.

A plan's distance is the flow's bound plus the reduced costs of its hauls, none of which is negative. So a route whose
reduced costs alone pass the gap is of no use. Labels are extended a load at a time, all at once; of those with the same
loads and the same last one, only the ones that no other dominates in both distance and time go on. The idea is from
Baldacci, Christofides and Mingozzi, "An exact algorithm for the vehicle routing problem based on the set partitioning
formulation with additional cuts".
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.trucks.flow import Flow
from wayshare.solvers.trucks.instance import Instance
from wayshare.solvers.trucks.transport import Transport

_MOST_LABELS = 600_000  # of one length; beyond this or the next, the enumeration gives up to save memory
_MOST_ROUTES = 800_000

_Field = tuple[int, int, int]


class RoutePool(NamedTuple):
    """A row of loads for each route, filled up with -1, and its distance. No two have the same loads."""

    loads: NDArray[np.int16]
    distance: Floats


class _Labels(NamedTuple):
    """The starts of routes, a row for each. `taken` counts each load's truckloads in a bit field of its own."""

    loads: NDArray[np.int16]
    taken: NDArray[np.int64]
    driven: Floats
    clock: Floats
    reduced_cost: Floats

    def only(self, chosen: NDArray[np.int64]) -> "_Labels":
        return _Labels._make(field[chosen] for field in self)


def enumerate_routes(
    flow: Flow, relaxed: Transport, trucks: int, upper_bound: float, budget: Budget
) -> RoutePool | None:
    """`relaxed` is the flow's answer for this many trucks. None if the routes are too many to list."""
    instance = flow.instance
    fields = _bit_fields(flow.instance)
    lower_bound = instance.loaded + relaxed.bound
    # A route shorter than `shortest` would leave the other trucks more than they can drive.
    gap = upper_bound - lower_bound + 1e-3
    shortest = lower_bound - (trucks - 1) * min(instance.route_limit, upper_bound) - 1e-2
    reduced = flow.reduced_cost(relaxed)[
        np.ix_(np.append(flow.row, 0), np.append(flow.column, 0))
    ]  # the depot is at -1
    to_home = reduced[:-1, -1]
    for _ in fields:  # Bellman and Ford: the least reduced cost from each load to the depot
        to_home = np.minimum(to_home, (reduced[:-1, :-1] + to_home).min(axis=1))
    ends = np.append(instance.destination, 0)
    hauls = instance.distance[np.ix_(ends, instance.origin)]
    back = instance.distance[ends, 0]
    labels = _Labels(np.full((1, 1), -1, np.int16), np.zeros((1, fields[-1][0] + 1), np.int64), *np.zeros((3, 1)))
    found: list[RoutePool] = []
    while len(labels.driven):
        last = labels.loads[:, -1].astype(int)
        grown = []
        for load, (word, shift, mask) in enumerate(fields):
            at = np.flatnonzero(labels.reduced_cost + reduced[:, load][last] <= gap - to_home[load])
            at = at[(labels.taken[at, word] >> shift & mask) < instance.count[load]]
            longer = _extended(instance, labels, at, load, hauls[last[at], load], reduced[last[at], load])
            longer.taken[:, word] += 1 << shift
            grown.append(
                longer.only(_undominated(longer.taken, longer.driven, longer.clock if instance.has_windows else None))
            )
            if budget.spent or sum(len(part.driven) for part in grown) > _MOST_LABELS:
                return None
        labels = _Labels._make(map(np.concatenate, zip(*grown)))
        if trucks == 1 and instance.has_windows:  # no other truck can fetch a load that this one has left too late
            labels = _missing_nothing(instance, labels, fields, hauls)
        distance = labels.driven + back[labels.loads[:, -1]]
        at = np.flatnonzero((labels.reduced_cost + reduced[labels.loads[:, -1], -1] <= gap) & (distance >= shortest))
        at = at[_undominated(labels.taken[at], distance[at], None)]
        found.append(RoutePool(labels.loads[at, 1:], distance[at]))
        if sum(len(part.distance) for part in found) > _MOST_ROUTES:
            return None
    rows = [
        np.pad(part.loads, ((0, 0), (0, len(found) - size)), constant_values=-1) for size, part in enumerate(found, 1)
    ]
    return RoutePool(np.concatenate(rows), np.concatenate([part.distance for part in found]))


def _missing_nothing(instance: Instance, labels: _Labels, fields: list[_Field], hauls: Floats) -> _Labels:
    """The labels that can still be in time for each load that they have not finished."""
    for load, (word, shift, mask) in enumerate(fields):
        in_time = labels.clock + hauls[labels.loads[:, -1], load] <= instance.due[load] + TOLERANCE
        done = (labels.taken[:, word] >> shift & mask) == instance.count[load]
        labels = labels.only(np.flatnonzero(in_time | done))
    return labels


def _bit_fields(instance: Instance) -> list[_Field]:
    """For each load, the word, the shift and the mask of its field."""
    fields = []
    word = 0
    shift = 0
    for count in instance.count.tolist():
        if shift + count.bit_length() > 63:
            word = word + 1
            shift = 0
        fields.append((word, shift, (1 << count.bit_length()) - 1))
        shift += count.bit_length()
    return fields


def _extended(
    instance: Instance, labels: _Labels, at: NDArray[np.int64], load: int, haul: Floats, reduced: Floats
) -> _Labels:
    """Those of the labels `at` that can take the load next, having taken it."""
    driven = labels.driven[at] + haul + instance.length[load]
    start = np.maximum(labels.clock[at] + haul, instance.ready[load])
    in_limit = driven + instance.distance[instance.destination[load], 0] <= instance.route_limit + TOLERANCE
    fits = in_limit & (start <= instance.due[load] + TOLERANCE)
    at = at[fits]
    loads = np.column_stack((labels.loads[at], np.full(len(at), load, np.int16)))
    clock = start[fits] + instance.duration[load]
    return _Labels(loads, labels.taken[at], driven[fits], clock, labels.reduced_cost[at] + reduced[fits])


def _undominated(taken: NDArray[np.int64], distance: Floats, clock: Floats | None) -> NDArray[np.int64]:
    """Among labels with the same loads: the shortest, and any that is earlier than all shorter ones."""
    order = np.lexsort((distance, *taken.T))
    keep = np.ones(len(order), bool)
    keep[1:] = (taken[order[1:]] != taken[order[:-1]]).any(axis=1)
    if clock is not None:  # each group is set below the last, so that one running minimum serves them all
        rank = np.unique(clock.round(9), return_inverse=True)[1][order] - np.cumsum(keep) * len(order)
        keep[1:] = rank[1:] < np.minimum.accumulate(rank)[:-1]
    return order[keep]
