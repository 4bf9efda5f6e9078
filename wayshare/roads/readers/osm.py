"""OpenStreetMap data: XML and PBF through osmium, and Overpass JSON."""

import math
from array import array
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import osmium

from wayshare.files.rules import TODAY, Rules
from wayshare.roads import limits
from wayshare.roads.area import Area
from wayshare.roads.maps import Site, finished_map
from wayshare.roads.network_json import shown
from wayshare.roads.profiles import profile_of
from wayshare.roads.readers.ways import Segments, Way, area_from_ways, no_roads
from wayshare.roads.tags import OSM_CREDIT, PLACE_KEYS, SIGNAL, shop_kind, shop_name
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import count_text
from wayshare.solvers.routing.modes import Mode


class _Extract:
    """The roads and shops of a file. Ways come first, so that only the points they use need be kept."""

    def __init__(self, modes: Sequence[Mode], rules: Rules) -> None:
        self.rules = rules
        self.profile = profile_of(rules)
        self.modes = modes
        self.ways: list[Way] = []
        self.nodes = array("q")
        self.sizes = array("q")
        self.outlines: list[tuple[str, str, Sequence[int]]] = []
        self.sites: list[Site] = []
        self.point_ids = array("q")
        self.positions = array("d")
        self.signals: list[int] = []

    def wants(self, tags: Mapping[str, str]) -> bool:
        return bool(shop_kind(tags) or self._open_to(tags))

    def _open_to(self, tags: Mapping[str, str]) -> list[Mode]:
        return [mode for mode in self.modes or [Mode.DRIVE] if "highway" in tags and self.profile.is_open(tags, mode)]

    def add_way(self, tags: Mapping[str, str], nodes: Sequence[int]) -> None:
        if kind := shop_kind(tags):
            self.outlines.append((shop_name(tags), kind, nodes))
            limits.refuse_above(limits.MAX_SHOPS, len(self.outlines), "shops")
        else:
            self.ways.append(Way.of(tags, self.modes, self._open_to(tags), self.profile))
            self.nodes.extend(nodes)
            self.sizes.append(len(nodes))
            limits.refuse_points(len(self.nodes) + len(self.ways))

    def add_shop(self, tags: Mapping[str, str], lat: float, lon: float) -> None:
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
        if not self.ways:
            raise no_roads(name, self.modes)
        ids, firsts = np.unique(self.point_ids, return_index=True)
        points = np.reshape(self.positions, (-1, 2))[firsts]
        owners = np.repeat(np.arange(len(self.ways)), self.sizes)
        present = np.isin(self.nodes, ids)
        segments = Segments.along(np.where(present, ids.searchsorted(self.nodes), -1), owners)
        segments = segments.where((segments.tails >= 0) & (segments.heads >= 0))
        if not len(segments.ways):
            raise InputError(
                f'"{name}" has roads, but not the nodes that say where they are. Export it with its nodes.'
            )
        notices = []
        if clipped := len(np.unique(owners[~present])):
            notices.append(f"{count_text(clipped, 'way')} ran past the file's border; the parts inside it are kept.")
        for title, kind, nodes in self.outlines:
            corners = np.unique(np.array(nodes, np.int64))
            at = ids.searchsorted(corners).clip(max=len(ids) - 1)
            if (found := ids[at] == corners).any():
                self.sites.append(Site(title, kind, *points[at[found]].mean(axis=0).tolist()))
        signals = np.flatnonzero(np.isin(ids, self.signals))
        area = area_from_ways(self.ways, segments, points, ids, self.modes, signals=signals)
        return finished_map(replace(area, attribution=OSM_CREDIT, notices=tuple(notices)), self.sites, self.rules)


def read_osm(path: Path, kind: str, name: str, modes: Sequence[Mode], rules: Rules = TODAY) -> Area:
    """`kind` is "osm" for XML, or "pbf". The file may be in any order, and may have negative ids, as editors save."""
    extract = _Extract(modes, rules)
    file = osmium.io.File(str(path.resolve()), kind)

    def objects(entity: osmium.osm.osm_entity_bits, *keys: str) -> Iterable[Any]:
        processor = osmium.FileProcessor(file, entity)
        return processor.with_filter(osmium.filter.KeyFilter(*keys)) if keys else processor

    try:
        for way in objects(osmium.osm.WAY, "highway", *PLACE_KEYS):
            if extract.wants(tags := dict(way.tags)) and len(nodes := way.nodes):
                extract.add_way(tags, [node.ref for node in nodes])
                if nodes[0].location.valid():
                    for node in nodes:  # Overpass's "out geom"
                        if node.location.valid():
                            extract.add_point(node.ref, node.lat, node.lon)
        for node in objects(osmium.osm.NODE, *PLACE_KEYS):
            if node.location.valid():
                extract.add_shop(node.tags, node.lat, node.lon)
        signals = osmium.FileProcessor(file, osmium.osm.NODE).with_filter(osmium.filter.TagFilter(SIGNAL))
        extract.signals = [node.id for node in signals] if modes else []
        used = extract.used_nodes()
        if used:
            for node in objects(osmium.osm.NODE):
                if node.id in used and (location := node.location).valid():
                    extract.add_point(node.id, location.lat, location.lon)
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(f'"{name}" is damaged or cut short ({str(error)[:150]}). Download it again.') from None
    return extract.area(name)


def refuse_remark(remark: object, source: str) -> None:
    """Overpass says that it ran out of time or memory only in a remark, after what it had found by then."""
    if remark:
        raise InputError(
            f"{source} is incomplete: the Overpass server stopped early, saying {shown(str(remark).strip())}. "
            "The area is too large for it: ask again for a smaller area."
        )


def read_overpass(reply: dict[str, Any], name: str, modes: Sequence[Mode], rules: Rules = TODAY) -> Area:
    refuse_remark(reply.get("remark"), f'"{name}"')
    extract = _Extract(modes, rules)
    for element in reply["elements"]:
        try:
            _add_element(extract, element)
        except InputError:
            raise
        except (KeyError, TypeError, AttributeError, OverflowError, ValueError):
            raise InputError(
                f'"{name}" has an element that is not as Overpass writes them: {shown(element)}. Download it again.'
            ) from None
    return extract.area(name)


def _add_element(extract: _Extract, element: dict[str, Any]) -> None:
    tags = {key: str(value) for key, value in element.get("tags", {}).items()}
    if element["type"] == "node":
        position = element.get("lat", math.nan), element.get("lon", math.nan)
        extract.add_point(element["id"], *position)
        extract.add_shop(tags, *position)
        if SIGNAL in tags.items():
            extract.signals.append(element["id"])
    elif "center" in element and shop_kind(tags):
        extract.add_shop(tags, element["center"]["lat"], element["center"]["lon"])
    elif element["type"] == "way" and extract.wants(tags):
        extract.add_way(tags, array("q", element.get("nodes", ())))
        for node, point in zip(element.get("nodes", ()), element.get("geometry", ())):
            if point:
                extract.add_point(node, point["lat"], point["lon"])
