"""How much it takes to have parcels carried to a stop, from one, or all the way. Nothing is solved."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from wayshare.roads.area import Area
from wayshare.roads.geometry import distances
from wayshare.scenario.fields import Document
from wayshare.scenario.measures import modes_of
from wayshare.scenario.places import junction_of
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.replay import Ruler
from wayshare.solvers.routing.modes import Mode

_MOST_TRIPS = 150  # parcels, and carriers, that are looked at
_CARRIED = 0.5  # what the way with the parcel counts beside a detour, since no one carrier takes everything
_ON_FOOT = 3.0  # and what a walker's detour counts
_MOST_WORK = 15_000_000  # places x junctions, which is some seconds. Beyond it, ways are as the crow flies

Places = NDArray[np.intp]


class Efforts:
    """The effort of a way is the least detour that any carrier would make for it, and a part of its length.

    `sites` are junctions. Without parcels, it is as if they went between any two of them.
    """

    def __init__(self, document: Document, area: Area, sites: Sequence[int]) -> None:
        parcels = [ends for _, ends in _trips(document, area, "parcels")]
        parcels = parcels or np.random.default_rng(0).choice(sites, (_MOST_TRIPS, 2)).tolist()
        carriers = list(_trips(document, area, "carriers"))
        junctions = np.unique([*sites, *np.ravel(parcels), *(end for _, ends in carriers for end in ends)])
        self._between = _table(area, next(iter(modes_of(document)), None), junctions)
        self._carriers = [
            (junctions.searchsorted(ends), _ON_FOOT if (item.get("mode") or document.get("mode")) == Mode.WALK else 1)
            for item, ends in carriers
        ]
        origins, destinations = junctions.searchsorted(parcels).T
        stops = junctions.searchsorted(sites)[:, None]
        self.direct = self._of(origins, destinations)
        self.to_site = self._of(origins, stops)  # by site and parcel
        self.from_site = self._of(stops, destinations)

    def _of(self, starts: Places, ends: Places) -> NDArray[np.float32]:
        between = self._between
        carried = between[starts, ends]
        least = np.full(carried.shape, np.inf if self._carriers else 0.0)
        for (home, goal), weight in self._carriers:
            detour = between[home, starts] + carried + between[ends, goal] - between[home, goal]
            least = np.minimum(least, weight * np.maximum(detour, 0))
        return np.where(starts == ends, 0, _CARRIED * carried + least).astype(np.float32)


def _trips(document: Document, area: Area, key: str) -> Iterator[tuple[Document, list[int]]]:
    """Some of a list's items, with the junctions at their ends. The scenario need not be sound."""
    items = document.get(key) or []
    modes = modes_of(document)
    for item in items[:: len(items) // _MOST_TRIPS + 1]:
        try:
            yield item, [junction_of(area, item.get(end), modes) for end in ("origin", "destination")]
        except InputError:
            continue


def _table(area: Area, mode: Mode | None, junctions: Places) -> Floats:
    """From each of these to each. A way that does not exist counts as twice the longest that does."""
    network = area.network_for(mode)
    if len(junctions) * len(network) > _MOST_WORK:
        return distances(area.points[junctions, None], area.points[junctions])
    ruler = Ruler(network)
    table = np.array([ruler.distances(junction)[junctions] for junction in junctions.tolist()])
    return np.where(np.isfinite(table), table, 2 * table[np.isfinite(table)].max())
