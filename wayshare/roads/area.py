"""A network with its geography: where junctions are, how streets bend, and what places are called."""

import hashlib
import json
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, wraps
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from wayshare.roads.geometry import PointIndex
from wayshare.roads.streets import CYCLEWAYS, FOOTWAYS, MOTORWAYS, Streets, rank
from wayshare.roads.times import estimated_seconds
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.routing.modes import Mode
from wayshare.solvers.routing.network import Network

FORMAT = 2
NEARBY_METRES = 400
TANGLE = 10  # streets for each junction; a town has under two


class Shop(NamedTuple):
    """A possible relay point. `kind` is "convenience" or "parcel_locker" in map data; `name` may be empty."""

    name: str
    kind: str
    lat: float
    lon: float
    junction: int


_T = TypeVar("_T")


def _remembered(method: Callable[["Area", Mode | None], _T]) -> Callable[["Area", Mode | None], _T]:
    """Work a method out once for each area and mode."""

    @wraps(method)
    def once(area: "Area", mode: Mode | None) -> _T:
        if (key := (method.__name__, mode)) not in area._memory:
            area._memory.setdefault(key, method(area, mode))
        found: _T = area._memory[key]
        return found

    return once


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
    left_out: tuple[str, ...] = ()  # the constraints of its file that it does not have

    def __repr__(self) -> str:
        return f"<Area {self.name!r}: {len(self.ids):,} junctions, {len(self.streets):,} edges>"

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @property
    def modes(self) -> tuple[Mode, ...]:
        """Those for which it has times of its own. If there are none, any mode's times are estimated."""
        return tuple(mode for mode in Mode if mode in self.streets.seconds)

    @property
    def network(self) -> Network:
        """In metres, for a scenario without a mode."""
        return self.network_for(None)

    def network_for(self, mode: Mode | None, speed_factor: float = 1.0) -> Network:
        """A mode's roads, in seconds. All the networks of an area number the junctions alike."""
        return self._network(mode) if mode is None or speed_factor == 1 else self._new_network(mode, speed_factor)

    @_remembered
    def _network(self, mode: Mode | None) -> Network:
        return self._new_network(mode, 1.0)

    def _new_network(self, mode: Mode | None, speed_factor: float) -> Network:
        streets = self.streets
        roads = self.edges_for(mode)
        ends = (streets.tails[roads], streets.heads[roads])
        metres = streets.lengths[roads] if mode else None
        return Network(self.ids, *ends, self.weights(mode)[roads] / speed_factor, directed=self.directed, metres=metres)

    @_remembered
    def weights(self, mode: Mode | None) -> Floats:
        """Each edge's seconds, or its metres without a mode; infinite where it is closed.

        Without a mode the roads are those for driving, or all the edges if the network has no choice of modes.
        """
        streets = self.streets
        if mode is None:
            driving = streets.seconds.get(Mode.DRIVE) if len(self.modes) > 1 else None
            return streets.lengths if driving is None else np.where(np.isfinite(driving), streets.lengths, np.inf)
        if not self.modes:
            return estimated_seconds(streets, mode)
        return streets.seconds.get(mode, np.full(len(streets), np.inf))

    def edges_for(self, mode: Mode | None) -> NDArray[np.bool_]:
        return np.isfinite(self.weights(mode))

    @_remembered
    def junctions_for(self, mode: Mode | None) -> NDArray[np.bool_]:
        """The junctions that a mode can use: all of them, if no edge is closed to it."""
        return self.ends_of(edges := self.edges_for(mode)) | edges.all()

    def ends_of(self, edges: NDArray[np.bool_]) -> NDArray[np.bool_]:
        ends = np.zeros(len(self.ids), bool)
        ends[self.streets.tails[edges]] = ends[self.streets.heads[edges]] = True
        return ends

    def stops(self, mode: Mode | None) -> NDArray[np.bool_]:
        """The junctions at which a trip of this mode may start or end."""
        return self.ends_of(self.edges_for(mode) & self.may_stop)

    @cached_property
    def may_stop(self) -> NDArray[np.bool_]:
        """The edges along which a trip may start or end.

        Where a network marks none, the one-way carriageways of its trunk roads count as motorways.
        """
        streets = self.streets
        barred = streets.among(MOTORWAYS)
        barred[streets.no_stop] = True
        if self.directed and not len(streets.no_stop) and not self.modes:
            barred |= streets.among(("trunk", "trunk_link")) & streets.one_way()
        return ~barred

    @cached_property
    def is_matrix(self) -> bool:
        """Whether the edges are distances between all places, and not streets."""
        size = len(self.ids)
        streets = self.streets
        pairs = size * (size - 1) // (1 if self.directed else 2)
        return size > 4 and not len(streets.bends) and len(streets) >= min(pairs, 2 * TANGLE * size)

    @cached_property
    def _memory(self) -> dict[tuple[str, Mode | None], Any]:
        return {}

    @cached_property
    def key(self) -> str:
        """A digest of everything that `to_dict` holds."""
        streets = self.streets
        words = [self.directed, self.geographic, self.name, self.attribution, self.shops, list(self.ids)]
        digest = hashlib.sha256(json.dumps([*words, streets.names, streets.classes, *self.left_out]).encode())
        given = np.where(np.isnan(self.given), np.inf, self.given)
        for array in (given, streets.tails, streets.heads, streets.lengths, streets.first_bend, streets.bends):
            digest.update(array.tobytes())
        for mode, seconds in sorted(streets.seconds.items()):
            digest.update(mode.encode() + seconds.tobytes())
        digest.update(streets.no_stop.astype(np.int64).tobytes())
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

        return laid_out(self._all_roads, self.given)

    @property
    def _all_roads(self) -> Network:
        streets = self.streets
        return Network(self.ids, streets.tails, streets.heads, streets.lengths, directed=self.directed)

    @cached_property
    def bounds(self) -> list[list[float]]:
        """[[south, west], [north, east]] of the junctions."""
        return [self.points.min(axis=0).tolist(), self.points.max(axis=0).tolist()]

    def nearest(self, lat: float, lon: float) -> tuple[int, float]:
        """The nearest junction and its distance, in metres or in plane units."""
        if not (math.isfinite(lat) and math.isfinite(lon)):
            raise InputError(f"The point {lat}, {lon} is nowhere. Give two finite numbers.")
        return self._junction_index.nearest(lat, lon)

    def line(self, path: Sequence[str], mode: Mode | None = None) -> list[list[float]]:
        """The corners of a path of junction ids, following the bends of the mode's best street between each two."""
        junctions = [self.network.index[name] for name in path]
        if not len(self.streets.bends) or len(junctions) < 2:
            return self._rounded(self.points[junctions])
        pieces = [self.points[junctions[:1]]]
        best = self._best_edges(mode)
        for tail, head in pairwise(junctions):
            if (edge := best.get((tail, head))) is not None:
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

    def drawing(self, modes: Sequence[Mode] = ()) -> dict[str, Any]:
        """Every street once, as a list of points under "major", "middle" or "minor"; their "names"; and "bounds".

        What cars cannot use is drawn only for the modes that can, under "cycleways" or else "footways".
        A large distance matrix would be a solid blot, so of that only each place's three nearest are drawn.
        """
        streets = self._grouped(modes).without_reverses()
        if len(streets) > TANGLE * len(self.ids):
            streets = streets.shortest_at_each_junction(3)
        corners, first = streets.polylines(self.points)
        rounded = self._rounded(corners)
        drawing: dict[str, Any] = {name: [] for name in ("major", "middle", "minor", "cycleways", "footways")}
        names: dict[str, list[str]] = {group: [] for group in drawing}
        for group, name, (start, end) in zip(streets.classes, streets.names, pairwise(first.tolist())):
            drawing[group].append(rounded[start:end])
            names[group].append(name)
        return drawing | {
            "names": {group: own if any(own) else [] for group, own in names.items()},
            "bounds": self.bounds,
        }

    def _grouped(self, modes: Sequence[Mode]) -> Streets:
        """The streets to draw, each with its group for a class: roads first, then cycleways, then footways."""
        roads = self.edges_for(None)
        if modes and Mode.DRIVE not in self.modes:
            roads &= ~self.streets.among(FOOTWAYS | CYCLEWAYS)
        streets = self.streets.subset(np.flatnonzero(roads))
        streets = replace(streets, classes=list(map(rank, streets.classes)))
        for mode, group in ((Mode.BIKE, "cycleways"), (Mode.WALK, "footways")):
            if mode in modes:
                paths = self.streets.subset(np.flatnonzero(self.edges_for(mode) & ~roads))
                streets = streets.joined(replace(paths, classes=[group] * len(paths)))
        return streets

    def to_dict(self) -> dict[str, Any]:
        """The JSON network. Reading it gives an area with the same `key`."""
        up, across = ("lat", "lon") if self.geographic else ("y", "x")
        nodes = [
            {"id": name} if math.isnan(y) else {"id": name, up: y, across: x}
            for name, (y, x) in zip(self.ids, self.given.tolist())
        ]
        shops = [{**shop._asdict(), "junction": self.ids[shop.junction]} for shop in self.shops]
        optional = {"name": self.name, "attribution": self.attribution, "shops": shops, "left_out": list(self.left_out)}
        head = {
            "format": FORMAT if self.modes or len(self.streets.no_stop) or self.left_out else 1,
            "directed": self.directed,
            **{key: value for key, value in optional.items() if value},
        }
        return {**head, "nodes": nodes, "edges": self.streets.rows(self.ids, geographic=self.geographic)}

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

    @_remembered
    def _best_edges(self, mode: Mode | None) -> dict[tuple[int, int], int]:
        order = np.lexsort((self.streets.lengths, self.weights(mode)))[::-1]  # the best comes last, and stays
        pairs = np.c_[self.streets.tails[order], self.streets.heads[order]]
        if not self.directed:
            pairs = np.c_[pairs, pairs[:, ::-1]].reshape(-1, 2)
            order = order.repeat(2)
        return dict(zip(zip(*pairs.T.tolist()), order.tolist()))

    @cached_property
    def _street_names(self) -> dict[int, list[str]]:
        names: dict[int, list[str]] = {}
        for tail, head, name in zip(self.streets.tails.tolist(), self.streets.heads.tolist(), self.streets.names):
            if name:
                for junction in (tail, head):
                    if name not in names.setdefault(junction, []):
                        names[junction].append(name)
        return names

    @cached_property
    def _named_index(self) -> PointIndex | None:
        points = np.full_like(self.given, np.nan)
        named = list(self._street_names)
        points[named] = self.given[named]
        return None if np.isnan(points).all() else PointIndex(points, geographic=True)
