"""Which loads the annealing tries to put after which: those whose empty haul has a low reduced cost in the flow.

It is a granular neighbourhood, after Toth and Vigo, "The granular tabu search and its application to the
vehicle-routing problem". It is kept by the flow's rows and columns, so it does not grow with the square of the loads.
"""

from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.arrays import Ints
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.trucks.flow import Flow
from wayshare.solvers.trucks.transport import Transport

_NEIGHBOURS = 16  # columns for each row
_WAIT_WEIGHT = 0.3  # what a wait that no timetable avoids counts, beside driving for as long


class Neighbourhood(NamedTuple):
    """`near[row]` are the columns that are cheapest to go on to, in order.

    Truckloads are numbered column by column from `first[column]`, and `load` gives each one's load. `temperature` is
    the median reduced cost of a neighbour: about what a move changes.
    """

    near: Ints
    first: Ints
    load: Ints
    temperature: float


def neighbourhood_of(flow: Flow, relaxed: Transport) -> Neighbourhood:
    instance = flow.instance
    reduced_cost = flow.reduced_cost(relaxed)
    if flow.by_load:
        waits = instance.ready - (instance.due + instance.duration)[:, None] - flow.cost[1:, 1:]
        reduced_cost[1:, 1:] += _WAIT_WEIGHT * np.maximum(waits, 0)
    size = min(_NEIGHBOURS, reduced_cost.shape[1])
    near = np.array([np.argpartition(row, range(size))[:size].astype(np.int32) for row in reduced_cost])
    rises = np.take_along_axis(reduced_cost, near, axis=1)
    rises = rises[(rises > TOLERANCE) & (rises < flow.big_m / 4)]  # neither free nor ruled out
    order = np.argsort(flow.column, kind="stable")
    load = np.repeat(order, instance.count[order]).astype(np.int32)
    first = np.searchsorted(flow.column[load], np.arange(reduced_cost.shape[1] + 1)).astype(np.int32)
    temperature = float(np.median(rises)) if len(rises) else float(instance.length.mean()) + 1
    return Neighbourhood(near, first, load, temperature)
