"""The roads, ferries, squares, barriers and shops of OpenStreetMap data, gathered and then made into a map."""

from array import array
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from wayshare.files.rules import Rules
from wayshare.roads import limits
from wayshare.roads.area import Area
from wayshare.roads.geometry import distances
from wayshare.roads.maps import Site, finished_map
from wayshare.roads.profiles import Tags, profile_of
from wayshare.roads.readers import ferries, squares
from wayshare.roads.readers.obstacles import hours_notices, with_barriers
from wayshare.roads.readers.ways import Numbers, Segments, Way, area_from_ways, doing, no_roads
from wayshare.roads.tags import FERRY, OSM_CREDIT, SIGNAL, is_conditional, is_reversible, shop_kind, shop_name
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import count_text
from wayshare.solvers.routing.modes import Mode

Nodes = Sequence[int]


class Extract:
    """Ways come first, so that only the points they use need be kept."""

    def __init__(self, modes: Sequence[Mode], rules: Rules) -> None:
        self.modes = modes
        self.movers = list(modes or [Mode.DRIVE])
        self.rules = rules
        self.profile = profile_of(rules)
        self.ways: list[Way] = []
        self.nodes = array("q")
        self.sizes = array("q")
        self.outlines: list[tuple[str, str, Nodes]] = []
        self.sites: list[Site] = []
        self.point_ids = array("q")
        self.positions = array("d")
        self.signals: list[int] = []
        self.barriers: dict[int, list[Mode]] = {}
        self.squares: list[tuple[int, Sequence[Nodes]]] = []  # the way of its outline, and its rings
        self.ferries: dict[int, tuple[Tags, Nodes]] = {}  # by way
        self.all_ferries = 0
        self.conditional = 0
        self.reversible = 0
        self.notices: list[str] = []

    def wants(self, tags: Tags) -> bool:
        """To be asked once of each way, since what is passed over is counted."""
        tags = self.profile.classed(tags)
        open_to = self._open_to(tags)
        self.all_ferries += tags.get("highway") == FERRY
        self.conditional += any(is_conditional(tags, mode) for mode in open_to)
        if any(is_reversible(tags, mode) for mode in self.movers):
            self.reversible += self._open_to({**tags, "oneway": "no"}) != open_to
        return bool(open_to or shop_kind(tags))

    def _open_to(self, tags: Tags) -> list[Mode]:
        return [mode for mode in self.movers if "highway" in tags and self.profile.is_open(tags, mode)]

    def add_way(self, tags: Tags, nodes: Nodes) -> None:
        if kind := shop_kind(tags):
            self.outlines.append((shop_name(tags), kind, nodes))
            limits.refuse_above(limits.MAX_SHOPS, len(self.outlines), "shops")
            return
        is_ring = len(nodes) > 3 and nodes[0] == nodes[-1] and tags.get("area") != "no"
        if tags.get("area") == "yes" or (is_ring and "platform" in tags.values()):
            self.add_square(tags, [nodes])
            return
        tags = self.profile.classed(tags)
        if tags["highway"] == FERRY and self.rules.ferries_and_squares:
            self.ferries[len(self.ways)] = tags, nodes
        self._add_chain(tags, nodes)

    @property
    def has_squares(self) -> bool:
        return self.rules.ferries_and_squares and self.movers != [Mode.DRIVE]

    def is_square(self, relation: Tags) -> bool:
        is_area = relation.get("type") == "multipolygon" and self.has_squares
        return is_area and bool(self._open_to({**self.profile.classed(relation), "area": "yes"}))

    def add_square(self, tags: Tags, rings: Sequence[Nodes]) -> None:
        if rings and self.rules.ferries_and_squares:
            self.squares.append((len(self.ways), rings))
            tags = {**self.profile.classed(tags), "area": "yes"}
        for nodes in rings:
            self._add_chain(tags, nodes)

    def _add_chain(self, tags: Tags, nodes: Nodes) -> None:
        self.ways.append(Way.of(tags, self.modes, self._open_to(tags), self.profile))
        self.nodes.extend(nodes)
        self.sizes.append(len(nodes))
        limits.refuse_points(len(self.nodes) + len(self.ways))

    def _is_driven(self, way: Way) -> bool:
        return Mode.DRIVE in self.movers and any(way.speeds[self.movers.index(Mode.DRIVE)])

    def add_quays(self, service_roads: Iterable[tuple[Tags, Nodes]]) -> None:
        """Open to cars the service roads by which they reach a ferry. Those are read only if there is one."""
        landings = [
            node for way, (_, nodes) in self.ferries.items() if self._is_driven(self.ways[way]) for node in nodes
        ]
        if not landings:
            return
        public = [
            ({**tags, "motorcar": "yes", "service": ""}, nodes)
            for tags, nodes in service_roads
            if self.profile.is_open({**tags, "highway": "road", "service": ""}, Mode.DRIVE)
        ]
        known = len(self.ways)
        is_road = np.array([self._is_driven(way) for way in self.ways] + [True for _ in public])
        ways = np.repeat(np.arange(len(is_road)), [*self.sizes, *(len(nodes) for _, nodes in public)])
        along = np.array([*self.nodes, *(node for _, nodes in public for node in nodes)], np.int64)
        near = ferries.near_landings(landings, along[is_road[ways]], ways[is_road[ways]])
        for number in near[near >= known].tolist():
            self._add_chain(*public[number - known])

    def add_node(self, node: int, tags: Tags, lat: float, lon: float) -> None:
        """What its tags make of a node. Its position is kept by `add_point`."""
        self.add_shop(tags, lat, lon)
        if tags.get(SIGNAL[0]) == SIGNAL[1]:
            self.signals.append(node)
        if "barrier" in tags and (stopped := [x for x in self.movers if self.profile.barrier_stops(tags, x)]):
            self.barriers[node] = stopped

    def add_shop(self, tags: Tags, lat: float, lon: float) -> None:
        if (kind := shop_kind(tags)) and abs(lat) <= 90 and abs(lon) <= 180:
            self.sites.append(Site(shop_name(tags), kind, lat, lon))
            limits.refuse_above(limits.MAX_SHOPS, len(self.sites), "shops")

    def add_point(self, node: int, lat: float, lon: float) -> None:
        if abs(lat) <= 90 and abs(lon) <= 180:
            self.point_ids.append(node)
            self.positions.extend((lat, lon))

    def used_nodes(self) -> set[int]:
        return set(self.nodes).union(*(nodes for _, _, nodes in self.outlines))

    def area(self, name: str) -> Area:
        if len(self.ways) == len(self.ferries):
            raise no_roads(name, self.modes)
        ids, firsts = np.unique(self.point_ids, return_index=True)
        points = np.reshape(self.positions, (-1, 2))[firsts]
        owners = np.repeat(np.arange(len(self.ways)), self.sizes)
        numbers = _numbers(self.nodes, ids)
        segments = Segments.along(numbers, owners)
        segments = self._with_ferries(segments.where((segments.tails >= 0) & (segments.heads >= 0)), ids, points)
        if not len(segments.ways):
            raise InputError(
                f'"{name}" has roads, but not the nodes that say where they are. Export it with its nodes.'
            )
        if clipped := len(np.unique(owners[numbers < 0])):
            self.notices.append(
                f"{count_text(clipped, 'way')} ran past the file's border; the parts inside it are kept."
            )
        for title, kind, nodes in self.outlines:
            corners = _numbers(sorted(set(nodes)), ids)
            if (corners >= 0).any():
                self.sites.append(Site(title, kind, *points[corners[corners >= 0]].mean(axis=0).tolist()))
        segments = self._with_squares(segments, ids, points)
        stopped = dict(zip(_numbers(list(self.barriers), ids).tolist(), self.barriers.values()))
        barred = with_barriers(self.ways, segments, points, stopped, self.modes)
        names = {len(ids) + n: f"{ids[point]}_to_{ids[neighbour]}" for n, (point, neighbour) in enumerate(barred.sides)}
        signals = np.flatnonzero(np.isin(ids, self.signals))
        area = area_from_ways(
            barred.ways, barred.segments, barred.points, ids, self.modes, self.rules, signals=signals, names=names
        )
        notices = (*self.notices, *barred.notices, *hours_notices(self.conditional, self.reversible))
        return finished_map(replace(area, attribution=OSM_CREDIT, notices=notices), self.sites, self.rules)

    def _with_ferries(self, segments: Segments, ids: NDArray[np.int64], points: Floats) -> Segments:
        """Gives each ferry its speed, and keeps those that land at both ends."""
        taken = 0
        if self.ferries:
            is_ferry = np.isin(np.arange(len(self.ways)), list(self.ferries))
            afloat = segments.where(is_ferry[segments.ways])
            metres = np.bincount(afloat.ways, distances(points[afloat.tails], points[afloat.heads]), len(self.ways))
            for way, (tags, nodes) in self.ferries.items():
                kmh = ferries.crossing_kmh(tags, metres.item(way), is_whole=bool((_numbers(nodes, ids) >= 0).all()))
                self.ways[way] = self.ways[way].at_speed(kmh, range(len(self.movers)))
            segments = ferries.without_loose_ends(segments, is_ferry)
            taken = int(is_ferry[np.unique(segments.ways)].sum())
        if taken:
            self.notices.append(
                f"Read {count_text(taken, 'ferry', 'ferries')}. Timetables are not known, so a crossing may start "
                "at any time, and with a mode it includes a wait: half the interval, or else "
                f"{ferries.WAIT_SECONDS / 60:g} minutes."
            )
        if left := self.all_ferries - taken:
            self.notices.append(
                f"Left out {count_text(left, 'ferry', 'ferries')} not for {doing(self.modes)}, or not joined to the "
                "roads at both ends. A place across the water goes to the nearest road that is kept."
            )
        return segments

    def _with_squares(self, segments: Segments, ids: NDArray[np.int64], points: Floats) -> Segments:
        is_entrance = np.bincount(np.r_[segments.tails, segments.heads], minlength=len(points)) > 2
        lines = []
        for way, rings in self.squares:
            outlines = [_numbers(nodes, ids) for nodes in rings]
            if all((chain >= 0).all() for chain in outlines):
                lines += [(*ends, way) for ends in squares.crossings(outlines, points, is_entrance)]
        return segments.joined(lines)


def _numbers(nodes: Nodes, ids: NDArray[np.int64]) -> Numbers:
    """The position of each node among the sorted ids, or -1."""
    wanted = np.asarray(nodes, np.int64)
    if not len(ids):
        return np.full(len(wanted), -1)
    at = ids.searchsorted(wanted).clip(max=len(ids) - 1)
    return np.where(ids[at] == wanted, at, -1)
