"""The baseline, in which each truckload is a round trip from the depot, and a truck makes as many as it can.

Its distance is fixed, and its fleet is a bin packing with time windows. That is the trucks problem again, with loads
that start and end at the depot, so the plan's own search and proofs pack it.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.trucks.instance import Instance, Route


def round_trips(instance: Instance) -> Instance:
    """The same loads, each with its drives from the depot and back counted into it."""
    out = instance.distance[0, instance.origin]
    back = instance.distance[instance.destination, 0]
    at_depot = np.zeros_like(instance.origin)
    lead = out if instance.has_windows else 0.0
    return replace(
        instance,
        junctions=instance.junctions[:1],
        distance=np.zeros((1, 1)),
        origin=at_depot,
        destination=at_depot,
        length=out + instance.length + back,
        duration=out + instance.duration + back,
        ready=instance.ready - lead,
        due=instance.due - lead,
    )


def first_fit(trips: Instance) -> list[Route]:
    """Each round trip goes to the first truck with room: those due first, and of these the longest.

    Without windows it is first fit decreasing: Johnson, "Near-optimal bin packing algorithms". All the truckloads of
    one load are dealt out at once.
    """
    routes: list[Route] = []
    driven, home = np.zeros((2, trips.truckloads))
    for load in np.lexsort((-trips.length, trips.due + trips.duration)).tolist():
        count = trips.count.item(load)
        length = trips.length[load]
        duration = trips.duration[load]
        start = np.maximum(home[: len(routes) + count], trips.ready[load])  # of the trucks in use, and enough new ones
        by_limit = _times(length, trips.route_limit - driven[: len(start)], count)
        room = np.minimum(by_limit, _times(duration, trips.due[load] + duration - start, count))
        room[len(routes) :] = np.maximum(room[len(routes) :], 1)
        taken = np.diff(np.minimum(np.cumsum(room), count), prepend=0)
        for truck in np.flatnonzero(taken).tolist():
            if truck == len(routes):
                routes.append([])
            routes[truck] += [load] * taken.item(truck)
            driven[truck] += taken[truck] * length
            home[truck] = start[truck] + taken[truck] * duration
    return routes


def _times(size: float, space: Floats, most: int) -> NDArray[np.int64]:
    """How often a size fits into each space, up to `most`."""
    fits = (space + TOLERANCE / 2) / max(size, 1e-9 * TOLERANCE)
    return np.asarray(fits.clip(0, most), np.int64)
