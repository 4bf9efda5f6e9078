"""Ways, which are chains of points, as a network whose edges run from junction to junction.

The rule for a junction is that of OSMnx's `simplify_graph`, applied to arrays, because a region's points as a
NetworkX graph take gigabytes.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.roads.area import Area
from wayshare.roads.geometry import distances
from wayshare.roads.streets import Streets
from wayshare.roads.tags import direction, street_name
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.routing.modes import Mode

Numbers = NDArray[np.intp]


class Way(NamedTuple):
    name: str
    road_class: str
    direction: int

    @classmethod
    def of(cls, tags: Mapping[str, str], mode: Mode) -> "Way":
        name = street_name(tags.get("name", ""), tags.get("ref", ""))
        return cls(name, tags.get("highway", ""), direction(tags, mode))


class Segments(NamedTuple):
    """Straight pieces between numbered points, and the way of each."""

    tails: Numbers
    heads: Numbers
    ways: Numbers

    @classmethod
    def along(cls, points: Numbers, ways: Numbers) -> "Segments":
        """From every way's points in a row, and the way that each belongs to."""
        return cls(points[:-1], points[1:], ways[1:]).where((ways[:-1] == ways[1:]) & (points[:-1] != points[1:]))

    def where(self, chosen: Numbers | NDArray[np.bool_]) -> "Segments":
        return Segments(self.tails[chosen], self.heads[chosen], self.ways[chosen])


def no_roads(name: str, mode: Mode) -> InputError:
    return InputError(
        f'"{name}" holds no roads for {mode.doing}. '
        "Use a file with a street network in it, or choose another way of travelling."
    )


def area_from_ways(
    ways: Sequence[Way], segments: Segments, points: Floats, ids: NDArray[np.int64], keep: Numbers | None = None
) -> Area:
    """`ids` name the points. Those in `keep` become junctions even where the road only passes through."""
    arcs = _arcs(ways, segments, len(points))
    is_junction = ~_passed_through(arcs, len(points))
    if keep is not None:
        is_junction[keep] = True
    if is_junction[arcs.tails].sum() < 2:  # a plain ring
        is_junction[:] = True
    order, first = _chains(arcs, is_junction)
    arcs, last = arcs.where(order), first[1:] - 1
    metres = distances(points[arcs.tails], points[arcs.heads])
    chief = [ways[way] for way in arcs.ways[_chief_arcs(ways, arcs, metres, first)].tolist()]
    junctions, ends = np.unique(np.r_[arcs.tails[first[:-1]], arcs.heads[last]], return_inverse=True)
    tails, heads = ends.astype(np.int32).reshape(2, -1)
    streets = Streets(
        tails,
        heads,
        np.add.reduceat(metres, first[:-1]),
        [way.name for way in chief],
        [way.road_class for way in chief],
        first - np.arange(len(first)),
        points[np.delete(arcs.heads, last)],
    )
    return Area(list(map(str, ids[junctions].tolist())), streets, points[junctions], directed=True, geographic=True)


def _arcs(ways: Sequence[Way], segments: Segments, size: int) -> Segments:
    """Each segment in each direction that is allowed, once, sorted by tail."""
    oneway = np.array([way.direction for way in ways])[segments.ways]
    along, against = segments.where(oneway >= 0), segments.where(oneway <= 0)
    arcs = Segments(
        np.r_[along.tails, against.heads], np.r_[along.heads, against.tails], np.r_[along.ways, against.ways]
    )
    return arcs.where(np.unique(arcs.tails * size + arcs.heads, return_index=True)[1])


def _passed_through(arcs: Segments, size: int) -> NDArray[np.bool_]:
    """Points with two neighbours, and either one way through or both."""
    pairs = np.unique(np.r_[arcs.tails * size + arcs.heads, arcs.heads * size + arcs.tails])
    neighbours, out, into = (np.bincount(ends, minlength=size) for ends in (pairs // size, arcs.tails, arcs.heads))
    return np.asarray((neighbours == 2) & (out == into))


def _chains(arcs: Segments, is_junction: NDArray[np.bool_]) -> tuple[Numbers, NDArray[np.int64]]:
    """The arcs in the order in which they are driven from junction to junction, and where each chain begins."""
    onward = np.searchsorted(arcs.tails, arcs.heads).clip(max=len(arcs.tails) - 1)
    onward += arcs.heads[onward] == arcs.tails  # no turning back
    following = np.where(is_junction[arcs.heads], -1, onward).tolist()
    order, first = [], [0]
    for arc in np.flatnonzero(is_junction[arcs.tails]).tolist():
        while arc >= 0:
            order.append(arc)
            arc = following[arc]
        first.append(len(order))
    return np.array(order, np.intp), np.array(first, np.int64)


def _chief_arcs(ways: Sequence[Way], arcs: Segments, metres: Floats, first: NDArray[np.int64]) -> Numbers:
    """The arc that gives each chain its name and class: the longest that has a name, else the longest."""
    named = np.array([bool(way.name) for way in ways])[arcs.ways]
    chain = np.repeat(np.arange(len(first) - 1), np.diff(first))
    return np.asarray(np.lexsort((metres, named, chain))[first[1:] - 1])
