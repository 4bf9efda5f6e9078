"""Weighted zones or points, with or without the trips between them, and how they lie on a map."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.roads.area import Area
from wayshare.scenario.demand.density import homes, metres_per_unit
from wayshare.solvers.core.arrays import Floats, Ints

FARTHEST = 1000.0  # metres from a point, or a zone without a street, to the junction that stands for it


class Flows(NamedTuple):
    """An origin-destination table: a row for each pair of zones, by their numbers."""

    origins: Ints
    destinations: Ints
    trips: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Zones:
    """`shapes` are Shapely's, with x for longitude. `labels` has each column that names the zones, by its title.

    Trips follow `flows` if there are any. Else they join `residents` and `jobs`, or what the map tells of those.
    """

    name: str
    shapes: NDArray[Any]
    residents: Floats
    jobs: Floats | None = None
    labels: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    flows: Flows | None = None

    def __len__(self) -> int:
        return len(self.shapes)

    @cached_property
    def key(self) -> str:
        """A digest of all that decides a draw."""
        import shapely

        arrays = (shapely.get_coordinates(self.shapes), self.residents, self.jobs, *(self.flows or ()))
        return hashlib.sha256(b"|".join(b"" if array is None else array.tobytes() for array in arrays)).hexdigest()


class Cover(NamedTuple):
    """Which junctions stand for which zone, sorted by zone. The `shares` of a zone that is on the map add up to 1."""

    zones: NDArray[np.intp]
    junctions: NDArray[np.intp]
    shares: Floats

    def spread(self, weights: Floats, size: int) -> Floats:
        """From a weight for each zone to one for each of `size` junctions."""
        return np.asarray(np.bincount(self.junctions, weights[self.zones] * self.shares, size), float)

    def pick(self, zones: Ints, rng: np.random.Generator) -> NDArray[np.intp]:
        """A junction in each of these zones, which must be on the map."""
        first = self.zones.searchsorted(zones)
        last = self.zones.searchsorted(zones, "right") - 1
        running = np.r_[0, self.shares.cumsum()]
        rows = running.searchsorted(running[first] + rng.random(len(zones)), "right") - 1
        return np.asarray(self.junctions[rows.clip(first, last)])


def cover(zones: Zones, area: Area, usable: NDArray[np.bool_]) -> Cover:
    """A zone's people live along its residential streets. Those of a point live at the nearest usable junction."""
    import shapely
    from scipy.spatial import KDTree

    junctions = np.flatnonzero(usable)
    scale = metres_per_unit(area)
    points = area.points[junctions]
    owners, inside = shapely.STRtree(shapely.points(points[:, ::-1])).query(zones.shapes, "intersects")
    bare = np.setdiff1d(np.arange(len(zones)), owners)
    middles = shapely.get_coordinates(shapely.centroid(zones.shapes[bare]))[:, ::-1]
    away, nearest = KDTree(points * scale).query(middles * scale)
    owners = np.r_[owners, bare[away <= FARTHEST]]
    inside = junctions[np.r_[inside, nearest[away <= FARTHEST]]]
    order = np.lexsort((inside, owners))
    owners = owners[order]
    inside = inside[order]
    weights = homes(area)[inside] + 1e-6
    return Cover(owners, inside, weights / np.bincount(owners, weights)[owners])
