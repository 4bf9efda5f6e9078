"""A network with its geography: where junctions are, how streets bend, and what places are called."""

import hashlib
import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.roads.geometry import PointIndex, distance_to_segments
from wayshare.roads.streets import Streets, rank
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.routing.modes import Mode
from wayshare.solvers.routing.network import Network

FORMAT = 2
USUAL_KMH = {Mode.DRIVE: 25.0, Mode.BIKE: 16.0, Mode.WALK: 5.0}  # on a network that gives no times
NEARBY_METRES = 400
TANGLE = 10  # streets for each junction; a town has under two


class Shop(NamedTuple):
    """A possible relay point. `kind` is "convenience" or "parcel_locker" in map data; `name` may be empty."""

    name: str
    kind: str
    lat: float
    lon: float
    junction: int


@dataclass(frozen=True, eq=False, repr=False)
class Area:
    """Points are [lat, lon] if `geographic`, else [y, x] on a plane. An area never changes, so it can be shared."""

    ids: Sequence[str]
    streets: Streets
    given: Floats  # one point per junction, NaN where there is none
    directed: bool
    geographic: bool
    name: str = ""
    attribution: str = ""
    shops: tuple[Shop, ...] = ()
    notices: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Area {self.name!r}: {len(self.ids):,} junctions, {len(self.streets):,} edges>"

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @cached_property
    def network(self) -> Network:
        """In metres, for a scenario without a mode: of several modes' roads those for driving, and else all."""
        streets = self.streets
        roads = np.isfinite(
            streets.seconds.get(Mode.DRIVE, streets.lengths) if len(streets.seconds) > 1 else streets.lengths
        )
        return Network(
            self.ids, streets.tails[roads], streets.heads[roads], streets.lengths[roads], directed=self.directed
        )

    def network_for(self, mode: Mode | None, speed_factor: float = 1.0) -> Network:
        """A mode's roads, in seconds. All the networks of an area number the junctions alike."""
        if mode is None:
            return self.network
        if speed_factor != 1 or mode not in self._networks:
            streets = self.streets
            seconds = (
                streets.seconds.get(mode, np.full(len(streets), np.inf))
                if streets.seconds
                else streets.lengths * 3.6 / USUAL_KMH[mode]
            )
            roads = np.isfinite(seconds)
            ends, metres = (streets.tails[roads], streets.heads[roads]), streets.lengths[roads]
            network = Network(self.ids, *ends, seconds[roads] / speed_factor, directed=self.directed, metres=metres)
            return network if speed_factor != 1 else self._networks.setdefault(mode, network)
        return self._networks[mode]

    @cached_property
    def _networks(self) -> dict[Mode, Network]:
        return {}

    @cached_property
    def key(self) -> str:
        """A digest of everything that `to_dict` holds."""
        streets = self.streets
        words = [self.directed, self.geographic, self.name, self.attribution, self.shops, list(self.ids)]
        digest = hashlib.sha256(json.dumps([*words, streets.names, streets.classes]).encode())
        given = np.where(np.isnan(self.given), np.inf, self.given)
        for array in (given, streets.tails, streets.heads, streets.lengths, streets.first_bend, streets.bends):
            digest.update(array.tobytes())
        for mode, seconds in sorted(streets.seconds.items()):
            digest.update(mode.encode() + seconds.tobytes())
        return digest.hexdigest()[:24]

    @cached_property
    def has_coordinates(self) -> bool:
        return not np.isnan(self.given).all()

    @cached_property
    def points(self) -> Floats:
        """Every junction's position, laid out automatically where none was given."""
        if not np.isnan(self.given).any():
            return self.given
        from wayshare.roads.layout import laid_out

        return laid_out(self.network, self.given)

    @cached_property
    def bounds(self) -> list[list[float]]:
        """[[south, west], [north, east]] of the junctions."""
        return [self.points.min(axis=0).tolist(), self.points.max(axis=0).tolist()]

    def nearest(self, lat: float, lon: float) -> tuple[int, float]:
        """The nearest junction and its distance, in metres or in plane units."""
        if not (math.isfinite(lat) and math.isfinite(lon)):
            raise InputError(f"The point {lat}, {lon} is nowhere. Give two finite numbers.")
        return self._junction_index.nearest(lat, lon)

    def distance_to_road(self, lat: float, lon: float) -> float:
        """The distance to the nearest street, along whose length there may be no junction for a long way."""
        starts, ends = self._segments
        to_junction = self.nearest(lat, lon)[1]
        if not len(starts):
            return to_junction
        return min(to_junction, distance_to_segments((lat, lon), starts, ends, geographic=self.geographic))

    def line(self, path: Sequence[str]) -> list[list[float]]:
        """The corners of a path of junction ids, following the bends of the shortest street between each two."""
        junctions = [self.network.index[name] for name in path]
        if not len(self.streets.bends) or len(junctions) < 2:
            return self._rounded(self.points[junctions])
        pieces = [self.points[junctions[:1]]]
        for tail, head in pairwise(junctions):
            if (edge := self._shortest_edge.get((tail, head))) is not None:
                pieces.append(self.streets.shape(edge)[:: 1 if self.streets.tails[edge] == tail else -1])
            pieces.append(self.points[head : head + 1])
        return self._rounded(np.concatenate(pieces))

    def place_name(self, junction: int) -> str:
        """'Vasagatan / Aschebergsgatan', 'near Vasagatan' or coordinates on a map; the id on a drawn graph."""
        if not self.geographic or np.isnan(self.given[junction, 0]):
            return self.ids[junction]
        if names := self._street_names.get(junction):
            return " / ".join(names[:2])
        lat, lon = self.given[junction].tolist()
        if self._named_index is not None:
            other, metres = self._named_index.nearest(lat, lon)
            if metres <= NEARBY_METRES:
                return f"near {self._street_names[other][0]}"
        return f"{abs(lat):.4f}°{'NS'[lat < 0]} {abs(lon):.4f}°{'EW'[lon < 0]}"

    def drawing(self) -> dict[str, Any]:
        """Every street once, as a list of points under "major", "middle" or "minor"; and "bounds".

        A large distance matrix would be a solid blot, so of that only each place's three nearest are drawn.
        """
        streets = self.streets.without_reverses()
        if len(streets) > TANGLE * len(self.ids):
            streets = streets.shortest_at_each_junction(3)
        corners, first = streets.polylines(self.points)
        rounded = self._rounded(corners)
        drawing: dict[str, Any] = {"major": [], "middle": [], "minor": [], "bounds": self.bounds}
        group = {road_class: drawing[rank(road_class)] for road_class in set(streets.classes)}
        for road_class, (start, end) in zip(streets.classes, pairwise(first.tolist())):
            group[road_class].append(rounded[start:end])
        return drawing

    def to_dict(self) -> dict[str, Any]:
        """The JSON network. Reading it gives an area with the same `key`."""
        up, across = ("lat", "lon") if self.geographic else ("y", "x")
        nodes = [
            {"id": name} if math.isnan(y) else {"id": name, up: y, across: x}
            for name, (y, x) in zip(self.ids, self.given.tolist())
        ]
        shops = [{**shop._asdict(), "junction": self.ids[shop.junction]} for shop in self.shops]
        optional = {"name": self.name, "attribution": self.attribution, "shops": shops}
        head = {
            "format": FORMAT if self.streets.seconds else 1,
            "directed": self.directed,
            **{key: value for key, value in optional.items() if value},
        }
        return {**head, "nodes": nodes, "edges": self._edge_rows()}

    def _edge_rows(self) -> list[list[Any]]:
        streets, rows = self.streets, []
        bends = (streets.bends if self.geographic else streets.bends[:, ::-1]).tolist()
        columns = streets.tails.tolist(), streets.heads.tolist(), streets.lengths.tolist()
        spans = pairwise(streets.first_bend.tolist())
        times = {mode.value: seconds.tolist() for mode, seconds in streets.seconds.items()}
        for edge, (tail, head, length, (start, end)) in enumerate(zip(*columns, spans)):
            seconds = {mode: each[edge] for mode, each in times.items() if each[edge] < math.inf}
            details = {
                "name": streets.names[edge],
                "class": streets.classes[edge],
                "shape": bends[start:end],
                "seconds": seconds,
            }
            details = {key: value for key, value in details.items() if value}
            rows.append([self.ids[tail], self.ids[head], length, *([details] if details else [])])
        return rows

    def _rounded(self, points: Floats) -> list[list[float]]:
        rounded: list[list[float]] = points.round(self._decimals).tolist()
        return rounded

    @cached_property
    def _decimals(self) -> int:
        """About a metre on a map, and a hundred-thousandth of the whole on a plane."""
        if self.geographic:
            return 5
        return min(max(5 - math.floor(math.log10(np.ptp(self.points, axis=0).max() or 1)), 0), 15)

    @cached_property
    def _junction_index(self) -> PointIndex:
        """On a map, a made-up position must not attract a place that was given by its coordinates."""
        return PointIndex(self.given if self.geographic else self.points, geographic=self.geographic)

    @cached_property
    def _segments(self) -> tuple[Floats, Floats]:
        corners, first = self.streets.without_reverses().polylines(self.points)
        starts: NDArray[np.intp] = np.delete(np.arange(len(corners)), first[1:] - 1)
        return corners[starts], corners[starts + 1]

    @cached_property
    def _shortest_edge(self) -> dict[tuple[int, int], int]:
        order = np.argsort(self.streets.lengths, kind="stable")[::-1]  # the shortest comes last, and stays
        pairs = np.c_[self.streets.tails[order], self.streets.heads[order]]
        if not self.directed:
            pairs, order = np.c_[pairs, pairs[:, ::-1]].reshape(-1, 2), order.repeat(2)
        return dict(zip(zip(*pairs.T.tolist()), order.tolist()))

    @cached_property
    def _street_names(self) -> dict[int, list[str]]:
        names: dict[int, list[str]] = {}
        for tail, head, name in zip(self.streets.tails.tolist(), self.streets.heads.tolist(), self.streets.names):
            for junction in (tail, head) if name else ():
                if name not in names.setdefault(junction, []):
                    names[junction].append(name)
        return names

    @cached_property
    def _named_index(self) -> PointIndex | None:
        points, named = np.full_like(self.given, np.nan), list(self._street_names)
        points[named] = self.given[named]
        return None if np.isnan(points).all() else PointIndex(points, geographic=True)
