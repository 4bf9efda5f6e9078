"""Ways, which are chains of points, as a network whose edges run from junction to junction.

The rule for a junction is that of OSMnx's `simplify_graph`, applied to arrays, because a region's points as a
NetworkX graph take gigabytes.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.files.rules import TODAY, Rules
from wayshare.roads import limits
from wayshare.roads.area import Area
from wayshare.roads.geometry import distances
from wayshare.roads.profiles import Profile
from wayshare.roads.streets import LONGEST_EDGE, Streets
from wayshare.roads.tags import road_class_for_cars, street_name
from wayshare.roads.times import WAITS, junction_waits, priorities
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.routing.modes import Mode

Numbers = NDArray[np.intp]


class Way(NamedTuple):
    name: str
    road_class: str
    speeds: tuple[tuple[float, float], ...]  # for each mode, km/h as it is drawn and against that; 0 if it is closed
    allows_stops: bool = True
    timed: tuple[int, ...] = ()  # the positions of the modes whose speeds are its own, and include all waits

    @classmethod
    def of(cls, tags: Mapping[str, str], modes: Sequence[Mode], open_to: Sequence[Mode], profile: Profile) -> "Way":
        """Without `modes`, it has the directions for driving."""
        speeds = []
        for mode in modes or [Mode.DRIVE]:
            oneway = profile.direction(tags, mode) if mode in open_to else None
            forward = profile.kmh(tags, mode, "forward") if oneway in (0, 1) else 0.0
            backward = profile.kmh(tags, mode, "backward") if oneway in (0, -1) else 0.0
            speeds.append((forward, backward))
        name = street_name(tags.get("name", ""), tags.get("ref", ""))
        road_class = road_class_for_cars(tags) if Mode.DRIVE in open_to else tags.get("highway", "")
        return cls(name, road_class, tuple(speeds), profile.allows_stops(tags))

    def at_speed(self, kmh: float, positions: Collection[int]) -> "Way":
        """With a speed of its own for the modes in these positions, wherever it is open to them."""
        speeds = list(self.speeds)
        for at in positions:
            forward, backward = speeds[at]
            speeds[at] = (kmh if forward else 0.0, kmh if backward else 0.0)
        return self._replace(speeds=tuple(speeds), timed=(*self.timed, *positions))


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

    def joined(self, rows: Sequence[tuple[int, int, int]]) -> "Segments":
        """With more, each given as its tail, head and way."""
        return Segments(*map(np.concatenate, zip(self, np.array(rows, np.intp).reshape(-1, 3).T)))


def no_roads(name: str, modes: Sequence[Mode]) -> InputError:
    return InputError(
        f'"{name}" holds no roads for {doing(modes)}. '
        "Use a file with a street network in it, or choose another way of travelling."
    )


def doing(modes: Sequence[Mode]) -> str:
    """'cycling or walking'. Without modes, a map's roads are those for driving."""
    return " or ".join(mode.doing for mode in modes or [Mode.DRIVE])


def area_from_ways(
    ways: Sequence[Way],
    segments: Segments,
    points: Floats,
    ids: NDArray[np.int64],
    modes: Sequence[Mode] = (),
    rules: Rules = TODAY,
    *,
    keep: Numbers | None = None,
    signals: Numbers | None = None,
    names: Mapping[int, str] | None = None,
) -> Area:
    """`ids` name the points, and `names` any after those. Points in `keep` are junctions even where a road only passes.

    With `modes` the edges have times, summed over their segments, and a junction at least every `LONGEST_EDGE`.
    """
    stops = np.array([way.allows_stops for way in ways])
    labels = dict(names or {})

    def name_of(point: int) -> str:
        return labels.get(point) or str(ids.item(point))

    if modes:
        segments, points, added = _subdivided(segments, points, name_of, stops)
        labels |= added
    arcs, kmh = _arcs(ways, segments, len(points))
    metres = distances(points[arcs.tails], points[arcs.heads])
    is_junction = ~_passed_through(arcs, len(points))
    if keep is not None:
        is_junction[keep] = True
    if is_junction[arcs.tails].sum() < 2:  # a plain ring
        is_junction[:] = True
    if modes or rules.junctions_at_bridges:
        rights = np.c_[kmh > 0, stops[arcs.ways]]
        is_junction[arcs.heads[(rights != rights[_onward(arcs)]).any(axis=1)]] = True
    if modes:
        is_junction[_cuts(arcs, is_junction, metres * stops[arcs.ways])] = True
    seconds = {
        mode: _seconds(ways, arcs, metres, kmh[:, column], signals, mode, column) for column, mode in enumerate(modes)
    }
    order, first = _chains(arcs, is_junction)
    arcs = arcs.where(order)
    metres = metres[order]
    last = first[1:] - 1
    chief = [ways[way] for way in arcs.ways[_chief_arcs(ways, arcs, metres, first)].tolist()]
    junctions, ends = np.unique(np.r_[arcs.tails[first[:-1]], arcs.heads[last]], return_inverse=True)
    tails, heads = ends.astype(np.int32).reshape(2, -1)
    lengths = np.add.reduceat(metres, first[:-1])
    streets = Streets(
        tails,
        heads,
        lengths,
        [way.name for way in chief],
        [way.road_class for way in chief],
        first - np.arange(len(first)),
        points[np.delete(arcs.heads, last)],
        {mode: np.add.reduceat(seconds[mode][order], first[:-1]).round(2) for mode in Mode if mode in modes},
        np.flatnonzero(2 * np.add.reduceat(metres * stops[arcs.ways], first[:-1]) < lengths),
    )
    junction_ids = [name_of(point) for point in junctions.tolist()]
    return Area(junction_ids, streets, points[junctions], directed=True, geographic=True)


def _subdivided(
    segments: Segments, points: Floats, name_of: Callable[[int], str], stops: NDArray[np.bool_]
) -> tuple[Segments, Floats, dict[int, str]]:
    """With new points along each segment that is longer than an edge may be, and the names of those points."""
    metres = distances(points[segments.tails], points[segments.heads])
    pieces = np.where(stops[segments.ways], np.ceil(metres / (LONGEST_EDGE - 1)), 1).astype(np.intp)
    limits.refuse_network(int((pieces[pieces > 1] - 1).sum()), 0)
    numbers: dict[tuple[int, int, int], int] = {}
    added = list[Floats]()
    along = list[tuple[int, int, int]]()
    for tail, head, way, count in zip(*(column[pieces > 1].tolist() for column in (*segments, pieces))):
        low, high = sorted((tail, head))
        for step in range(1, count):
            if (low, high, step) not in numbers:
                numbers[low, high, step] = len(points) + len(added)
                added.append(points[low] + (points[high] - points[low]) * step / count)
        chain = [low, *(numbers[low, high, step] for step in range(1, count)), high]
        along += [(*ends, way) for ends in pairwise(chain if low == tail else chain[::-1])]
    segments = segments.where(pieces <= 1).joined(along)
    names = {number: f"{name_of(low)}_{name_of(high)}_{step}" for (low, high, step), number in numbers.items()}
    return segments, np.r_[points, np.reshape(added, (-1, 2))], names


def _arcs(ways: Sequence[Way], segments: Segments, size: int) -> tuple[Segments, Floats]:
    """Each segment in each direction that is open to some mode, once, sorted by tail; and each mode's speed on it."""
    speeds = np.array([way.speeds for way in ways], float)[segments.ways]
    kmh = np.r_[speeds[:, :, 0], speeds[:, :, 1]]
    arcs = Segments(*map(np.concatenate, zip(segments, (segments.heads, segments.tails, segments.ways))))
    used = np.flatnonzero(kmh.any(axis=1))
    used = used[np.argsort(kmh[used, 0] == 0, kind="stable")]  # a road keeps its class where a path is drawn over it
    arcs = arcs.where(used)
    kmh = kmh[used]
    _, firsts, same = np.unique(arcs.tails * size + arcs.heads, return_index=True, return_inverse=True)
    fastest = np.zeros((len(firsts), kmh.shape[1]))
    np.maximum.at(fastest, same, kmh)
    return arcs.where(firsts), fastest


def _seconds(
    ways: Sequence[Way], arcs: Segments, metres: Floats, kmh: Floats, signals: Numbers | None, mode: Mode, position: int
) -> Floats:
    """A signal's wait takes the place of any other at its point."""
    waits = junction_waits(arcs.tails, arcs.heads, priorities([way.road_class for way in ways])[arcs.ways], mode)
    if signals is not None:
        waits[np.isin(arcs.heads, signals)] = WAITS[mode].signal
    waits[np.array([position in way.timed for way in ways])[arcs.ways]] = 0
    return np.asarray(np.divide(3.6 * metres, kmh, out=np.full(len(kmh), np.inf), where=kmh > 0) + waits)


def _cuts(arcs: Segments, is_junction: NDArray[np.bool_], metres: Floats) -> list[int]:
    """The fewest points that leave no chain longer than `LONGEST_EDGE`, the same for both directions of a street."""
    order, first = _chains(arcs, is_junction)
    heads = arcs.heads[order].tolist()
    steps = metres[order].tolist()
    cuts = []
    seen = set()
    for chain in np.flatnonzero(np.add.reduceat(metres[order], first[:-1]) > LONGEST_EDGE).tolist():
        start, end = first[chain : chain + 2].tolist()
        if heads[start] in seen:
            continue
        seen.update(heads[start : end - 1])
        so_far = steps[start]
        for arc in range(start + 1, end):
            if (so_far := so_far + steps[arc]) > LONGEST_EDGE:
                cuts.append(heads[arc - 1])
                so_far = steps[arc]
    return cuts


def _onward(arcs: Segments) -> Numbers:
    """The arc that follows each, where its head is only passed through."""
    onward = np.searchsorted(arcs.tails, arcs.heads).clip(max=len(arcs.tails) - 1)
    return np.asarray((onward + (arcs.heads[onward] == arcs.tails)).clip(max=len(arcs.tails) - 1))  # no turning back


def _passed_through(arcs: Segments, size: int) -> NDArray[np.bool_]:
    """Points with two neighbours, and either one way through or both."""
    pairs = np.unique(np.r_[arcs.tails * size + arcs.heads, arcs.heads * size + arcs.tails])
    neighbours, out, into = (np.bincount(ends, minlength=size) for ends in (pairs // size, arcs.tails, arcs.heads))
    return np.asarray((neighbours == 2) & (out == into))


def _chains(arcs: Segments, is_junction: NDArray[np.bool_]) -> tuple[Numbers, NDArray[np.int64]]:
    """The arcs in the order in which they are driven from junction to junction, and where each chain begins."""
    following = np.where(is_junction[arcs.heads], -1, _onward(arcs)).tolist()
    order = []
    first = [0]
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
