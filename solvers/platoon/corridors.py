"""The roads that each vehicle might take in a best plan.

A vehicle adds at least eta a metre to any plan, and could go alone for its shortest distance d. So in a best plan it
drives at most d / eta, and only arcs on a way that short, and inside its window, need be considered.
"""

from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.platoon.instance import Instance

_MOST_ENTRIES = 6_000_000  # of all corridors together (120 MB); beyond its share, a vehicle loses its widest detours
_FEWEST_ENTRIES_KEPT = 500  # a vehicle's share is never less


class Corridors(NamedTuple):
    """Vehicle v's entries are `first[v]:first[v + 1]`. Each has an `arc` of `network.out`, and the vehicle's shortest
    distances up to it (`ahead`) and on from it (`behind`). Unless `complete`, the widest detours were left out."""

    first: Ints
    arc: Ints
    ahead: Floats
    behind: Floats
    complete: bool

    @property
    def owner(self) -> Ints:
        return np.repeat(np.arange(len(self.first) - 1, dtype=np.int32), np.diff(self.first))


def corridors_of(instance: Instance, budget: Budget) -> Corridors | None:
    """There must be at least one vehicle. None if the time runs out."""
    problem = instance.problem
    router = instance.router
    parts = []
    complete = True
    tails = problem.network.tails
    (_, heads, lengths) = problem.network.out
    most = max(_MOST_ENTRIES // len(problem.vehicles), _FEWEST_ENTRIES_KEPT)
    for vehicle, trip in zip(problem.vehicles, instance.alone):
        if budget.spent:
            return None
        in_time = (vehicle.latest - vehicle.earliest + TOLERANCE) * problem.speed
        # Finite even with eta 0 and no deadline, so that an arc into a dead end, infinitely far, never passes it.
        longest = max(min(trip.length / max(problem.eta, 1e-12), in_time), trip.length) * (1 + 1e-12) + 1e-9
        ahead = router.tree(vehicle.origin, limit=longest)[0][tails]
        behind = router.tree(vehicle.destination, backward=True, limit=longest)[0][heads]
        through = np.where((heads != vehicle.origin) & (tails != vehicle.destination), ahead + lengths + behind, np.inf)
        arcs = np.flatnonzero(through <= longest)
        if len(arcs) > most:
            arcs = arcs[through[arcs] <= np.partition(through[arcs], most)[most] + TOLERANCE]
            complete = False
        parts.append((arcs.astype(np.int32), ahead[arcs], behind[arcs]))
    arc, ahead, behind = (np.concatenate(column) for column in zip(*parts))
    return Corridors(np.cumsum([0, *(len(part[0]) for part in parts)], dtype=np.int32), arc, ahead, behind, complete)
