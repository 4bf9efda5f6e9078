"""Where a point on a map goes: to the nearest street on which its mover may stop, and then to its nearer junction."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from wayshare.roads.area import Area
from wayshare.roads.geometry import distances
from wayshare.solvers.routing.modes import Mode

MAX_SNAP = 500.0  # metres from the nearest road
SHARED_WITHIN = 250.0  # metres: how far a place goes to be where several modes can all reach it
EXACTLY = 0.12  # metres: what rounding to six decimals can move a junction
REMEMBERED = 20_000  # points for each set of modes, since every edit places the whole scenario again

Flags = NDArray[np.bool_]


class Snapped(NamedTuple):
    junction: int
    metres: float  # from the point to the street


def snapped(area: Area, lat: float, lon: float, modes: Sequence[Mode] = ()) -> Snapped:
    """For a mover of one mode, or for something that movers of several must reach. It may be beyond `MAX_SNAP`."""
    junction, metres = area.nearest(lat, lon)
    movers: list[Mode | None] = [*sorted(set(modes))] or [None]
    usable = [area.junctions_for(mode)[junction] for mode in movers]
    if metres <= EXACTLY and all(usable):
        return Snapped(junction, metres)
    if len(movers) > 1 and (found := _index(area, movers, "shared").nearest(lat, lon)).metres <= SHARED_WITHIN:
        return found
    if metres <= EXACTLY and any(usable):
        return Snapped(junction, metres)
    if (found := _index(area, movers, "stops").nearest(lat, lon)).metres <= MAX_SNAP:
        return found
    found = _index(area, movers, "roads").nearest(lat, lon)  # as on a network of motorways alone
    return found if found.junction >= 0 else Snapped(junction, metres)


class _StreetIndex:
    """Finds the nearest of some streets, and of some junctions that lie on none of them."""

    def __init__(self, area: Area, edges: Flags, junctions: Flags) -> None:
        import shapely

        placed = ~np.isnan(area.given[:, 0])
        edges = edges & placed[area.streets.tails] & placed[area.streets.heads] & (not area.is_matrix)
        streets = area.streets.subset(np.flatnonzero(edges)).without_reverses()
        alone = junctions & placed
        alone[streets.tails] = alone[streets.heads] = False
        self.scale = np.array([1, np.cos(np.radians(np.nanmean(area.given[:, 0])))])
        corners, first = streets.polylines(area.given)
        corners = np.r_[corners, area.given[alone].repeat(2, axis=0)] * self.scale
        sizes = np.r_[np.diff(first), np.full(alone.sum(), 2)]
        self.lines = shapely.linestrings(corners, indices=np.repeat(np.arange(len(sizes)), sizes)) if len(sizes) else []
        self.tails, self.heads = (np.r_[ends, np.flatnonzero(alone)] for ends in (streets.tails, streets.heads))
        self.tree = shapely.STRtree(self.lines)
        self.nearest = lru_cache(REMEMBERED)(self._nearest)

    def _nearest(self, lat: float, lon: float) -> Snapped:
        import shapely

        point = shapely.points(self.scale * (lat, lon))
        if not len(found := self.tree.query_nearest(point)):
            return Snapped(-1, np.inf)
        line = self.lines[street := found.min()]
        along = shapely.line_locate_point(line, point)
        foot = shapely.get_coordinates(shapely.line_interpolate_point(line, along))[0] / self.scale
        ends = self.tails if 2 * along <= line.length else self.heads
        return Snapped(int(ends[street]), float(distances((lat, lon), foot)))


_indexes: WeakKeyDictionary[Area, dict[tuple[str | None, ...], _StreetIndex]] = WeakKeyDictionary()


def _index(area: Area, modes: Sequence[Mode | None], kind: str) -> _StreetIndex:
    """Of the modes' "roads", of those with "stops", or of those whose ends are "shared" by all the modes."""
    known = _indexes.setdefault(area, {})
    if (key := (kind, *modes)) not in known:
        each = [area.edges_for(mode) & (True if kind == "roads" else area.may_stop) for mode in modes]
        ends = [area.ends_of(edges) for edges in each]
        edges = np.any(each, axis=0)
        junctions = np.all(ends, axis=0) if kind == "shared" else np.any(ends, axis=0)
        edges &= junctions[area.streets.tails] & junctions[area.streets.heads]
        known[key] = _StreetIndex(area, edges, junctions)
    return known[key]
