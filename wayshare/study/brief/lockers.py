"""Vans to lockers: which sites to open, and who collects a parcel from which.

It is the greedy heuristic of facility location. The site that saves most is opened next, for as long as one saves more
than its rent. What a recipient saves the vans is estimated; the vans' routes are then planned in full.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.roads.area import Area
from wayshare.scenario.demand.density import connected
from wayshare.scenario.edits import with_values
from wayshare.scenario.fields import LARGEST, Document
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.relay.problem import Parcel, Relay, RelayPoint
from wayshare.solvers.routing.modes import Mode
from wayshare.solvers.routing.network import Network

# A round through n stops is about as long as the root of n, so one stop less saves half of a mean drive between two.
_DRIVE_SAVED = 0.5


class Collection(NamedTuple):
    """A recipient walks so many `metres` to a locker, and as many back."""

    parcel: str
    locker: RelayPoint
    metres: float


def _footways(area: Area) -> Network:
    """In metres, and both ways along every street. Where the map does not know walking, any street will do."""
    streets = area.streets
    edges = area.edges_for(Mode.WALK) if Mode.WALK in area.modes else area.may_stop
    return Network(area.ids, streets.tails[edges], streets.heads[edges], streets.lengths[edges], directed=False)


def _may_take(site: RelayPoint, parcel: Parcel) -> bool:
    is_open = site.earliest <= parcel.latest and parcel.earliest <= site.latest
    return is_open and parcel.origin not in (site.at, parcel.destination)


def _savings(problem: Relay, to_doors: Plan) -> Floats:
    """For each parcel, what it saves if it goes to a locker at which the van stops anyway."""
    legs = [leg for route in to_doors.routes for leg in route.legs]
    drive = sum(leg.arrive - leg.depart for leg in legs) / max(len(legs), 1)
    per_second = min(carrier.per_hour for carrier in problem.carriers if carrier.van) / 3600
    stops = np.array([parcel.delivery_seconds - parcel.relay_seconds for parcel in problem.parcels])
    return np.asarray(per_second * (stops + _DRIVE_SAVED * drive) - problem.per_handoff)


def _opened(is_near: NDArray[np.bool_], savings: Floats, rents: Floats) -> Iterator[int]:
    """The sites that pay, in turn."""
    waiting = savings.clip(0)
    while (gains := is_near @ waiting - rents).max() > 0:
        yield (site := int(gains.argmax()))
        waiting[is_near[site]] = 0


def collections(problem: Relay, area: Area, walk_metres: float, to_doors: Plan) -> list[Collection]:
    """Those within the walk of an open locker collect from the nearest. `to_doors` is the plan without lockers."""
    from wayshare.solvers.routing.router import Router

    van = next(carrier for carrier in problem.carriers if carrier.van)
    reached = connected(problem.network_for(van.mode))
    sites = [site for site in problem.relay_points if reached[site.at]]
    if not sites:
        return []
    parcels = problem.parcels
    metres = Router(_footways(area)).table([site.at for site in sites], [parcel.destination for parcel in parcels])
    metres[np.array([[not _may_take(site, parcel) for parcel in parcels] for site in sites])] = np.inf
    savings = _savings(problem, to_doors)
    is_near = (metres <= walk_metres) & (savings > 0)
    opened = list(_opened(is_near, savings, np.array([site.fixed for site in sites])))
    found = []
    for number in np.flatnonzero(is_near[opened].any(axis=0)):
        nearest = opened[metres[opened, number].argmin()]
        found.append(Collection(parcels[number].id, sites[nearest], float(metres[nearest, number])))
    return found


def to_locker(item: Document, parcel: Parcel, locker: RelayPoint, area: Area) -> Document:
    """The locker's hours and its shorter stop take the place of the door's. The deadline stays."""
    is_always_open = (locker.earliest, locker.latest) == (0, np.inf)
    hours = None if is_always_open else [[locker.earliest, min(locker.latest, LARGEST)]]
    deadline = parcel.latest if parcel.latest < np.inf else None
    changes = {"destination": area.ids[locker.at], "delivery_seconds": parcel.relay_seconds, "deliver_from": None}
    return with_values(item, changes | {"delivery_windows": hours, "latest": deadline})
