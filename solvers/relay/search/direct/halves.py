"""Two threads on one large solution: each takes half of the routes for an epoch, and the halves are joined again.

Routes without handoffs do not depend on each other, so both threads' gains add up. The cut is new in each epoch.
"""

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.core.arrays import Floats, Records
from wayshare.solvers.relay.search.direct.data import NONE, Data
from wayshare.solvers.relay.search.direct.state import ELSEWHERE, UNSERVED
from wayshare.solvers.relay.search.direct.storing import Routes

Mask = NDArray[np.bool_]

_FAR = 1e9  # in place of an infinite distance or time


def _positions(data: Data, visits: Records, carriers: Records, rng: np.random.Generator) -> Floats:
    """Where each visit lies along a random line: from one visit to another or, if carriers' hours differ, in time."""
    hours = visits["opens"][carriers["start"]]
    if hours.min() < hours.max() and rng.random() < 0.5:
        ready = visits["opens"]
        due = visits["closes"]
        return np.asarray(ready + rng.random() * np.where(due < np.inf, due - ready, 0.0))
    own = np.flatnonzero(visits["group"][: len(data.neighbours)] == NONE)
    ends = visits["place"][rng.choice(own, size=2)]
    first, second = np.minimum(data.tables[rng.choice(carriers["table"]), ends], _FAR)
    places = np.minimum(visits["place"], len(first) - 1)
    return np.asarray((first - second)[places])


def cut(data: Data, visits: Records, carriers: Records, routes: Routes, rng: np.random.Generator) -> Mask:
    """Which visits the first thread gets. Both get about as many stops, and like idle carriers are dealt out evenly."""
    count = len(data.neighbours)
    position = _positions(data, visits, carriers, rng)
    served = np.flatnonzero(routes.carrier[:count] != UNSERVED)
    owner = routes.carrier[served]
    stops = np.bincount(owner, minlength=len(carriers))
    centre = np.bincount(owner, position[served], len(carriers)) / np.maximum(stops, 1)
    centre = np.where(stops > 0, centre, position[carriers["start"] + 1])
    order = centre.argsort(kind="stable")
    middle = (stops[order].cumsum() - stops[order] / 2).searchsorted(len(served) / 2).clip(0, len(order) - 1)
    first = np.zeros(len(carriers), np.bool_)
    first[order[:middle]] = True
    alike = (stops == 0) & (np.bincount(carriers["kind"])[carriers["kind"]] > 1)
    first[alike] = (np.arange(alike.sum()) + rng.integers(2)) % 2
    parcels = (position[0:count:2] + position[1:count:2] < 2 * centre[order[middle]]).repeat(2)
    parcels[served] = first[owner]
    return np.concatenate((parcels, first.repeat(2)))


def half(routes: Routes, own: Mask) -> Routes:
    return Routes(routes.next.copy(), np.where(own, routes.carrier, np.int32(ELSEWHERE)))


def join(first: Routes, second: Routes) -> Routes:
    own = first.carrier != ELSEWHERE
    return Routes(np.where(own, first.next, second.next), np.where(own, first.carrier, second.carrier))
