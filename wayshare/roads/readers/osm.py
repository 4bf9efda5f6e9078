"""OpenStreetMap data: XML and PBF through osmium, and Overpass JSON."""

import math
import mmap
import re
from array import array
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import osmium

from wayshare.files.rules import TODAY, Rules
from wayshare.roads.area import Area
from wayshare.roads.network_json import shown
from wayshare.roads.readers.extract import Extract
from wayshare.roads.tags import PLACE_KEYS, SIGNAL, WALKED_TAGS, shop_kind
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import count_text
from wayshare.solvers.routing.modes import Mode

_SERVICE = ("highway", "service")
_DELETED = re.compile(rb"""\saction\s*=\s*["']delete["']""")
_KIND_AND_ID = re.compile(rb"""<([nwr])(?:ode|ay|elation)\b[^<>]*?\sid\s*=\s*["'](-?\d{1,19})["']""")
_LONGEST_TAG = 2000  # bytes


class _File:
    """Passes over a file's objects, without those that it marks as deleted."""

    def __init__(self, path: Path, kind: str, rules: Rules) -> None:
        name = str(path.resolve())
        # On Windows, libosmium cannot open a path that has letters beyond the system's code page.
        self._data = None if name.isascii() else path.read_bytes()
        self._source = osmium.io.File(name, kind) if self._data is None else osmium.io.FileBuffer(self._data, kind)
        self._rules = rules
        self.deleted = _deleted(path) if kind == "osm" and rules.deletions else set()

    def objects(self, entity: osmium.osm.osm_entity_bits, only: Any = None) -> Iterator[Any]:
        """`only` is one of osmium's filters."""
        processor = osmium.FileProcessor(self._source, entity)
        item: Any
        for item in processor.with_filter(only) if only else processor:
            is_gone = self.deleted and (item.type_str(), item.id) in self.deleted
            if not is_gone and (item.visible or not self._rules.deletions):
                yield item


def _deleted(path: Path) -> set[tuple[str, int]]:
    """The first letter of the kind, and the id, of what an editor saved with action="delete". Osmium does not tell."""
    found = set()
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
        if text.find(b"delete") >= 0:
            for at in [match.start() for match in _DELETED.finditer(text)]:
                start = text.rfind(b"<", max(at - _LONGEST_TAG, 0), at)
                if start >= 0 and (match := _KIND_AND_ID.match(text[start : at + _LONGEST_TAG])):
                    found.add((match[1].decode(), int(match[2])))
    return found


def read_osm(path: Path, kind: str, name: str, modes: Sequence[Mode], rules: Rules = TODAY) -> Area:
    """`kind` is "osm" for XML, or "pbf". The file may be in any order, and may have negative ids, as editors save."""
    extract = Extract(modes, rules)
    try:
        _gather(_File(path, kind, rules), extract)
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(f'"{name}" is damaged or cut short ({str(error)[:150]}). Download it again.') from None
    return extract.area(name)


def _gather(file: _File, extract: Extract) -> None:
    with_keys = osmium.filter.KeyFilter

    def nodes_of(way: Any) -> list[int]:
        if len(nodes := way.nodes) and nodes[0].location.valid():
            for node in nodes:  # Overpass's "out geom"
                if node.location.valid():
                    extract.add_point(node.ref, node.lat, node.lon)
        return [node.ref for node in nodes]

    for way in file.objects(osmium.osm.WAY, with_keys("highway", "route", *WALKED_TAGS, *PLACE_KEYS)):
        if extract.wants(tags := dict(way.tags)) and len(way.nodes):
            extract.add_way(tags, nodes_of(way))
    service_roads = file.objects(osmium.osm.WAY, osmium.filter.TagFilter(_SERVICE))
    extract.add_quays((dict(way.tags), nodes_of(way)) for way in service_roads)
    relations = file.objects(osmium.osm.RELATION, with_keys("highway", *WALKED_TAGS)) if extract.has_squares else ()
    squares = [
        (tags, [member.ref for member in relation.members if member.type == "w"])
        for relation in relations
        if extract.is_square(tags := dict(relation.tags))
    ]
    if members := {member for _, ways in squares for member in ways}:
        only = osmium.filter.IdFilter(members) if min(members) > 0 and max(members) < 2**33 else None
        rings = {way.id: nodes_of(way) for way in file.objects(osmium.osm.WAY, only) if way.id in members}
        for tags, ways in squares:
            extract.add_square(tags, [rings[way] for way in ways if rings.get(way)])
    for node in file.objects(osmium.osm.NODE, with_keys(SIGNAL[0], "barrier", *PLACE_KEYS)):
        position = (node.lat, node.lon) if node.location.valid() else (math.nan, math.nan)
        extract.add_node(node.id, dict(node.tags), *position)
    if used := extract.used_nodes():
        for node in file.objects(osmium.osm.NODE):
            if node.id in used and (location := node.location).valid():
                extract.add_point(node.id, location.lat, location.lon)
    if file.deleted:
        extract.notices.append(f"Left out {count_text(len(file.deleted), 'object')} that the file marks as deleted.")


def refuse_remark(remark: object, source: str) -> None:
    """Overpass says that it ran out of time or memory only in a remark, after what it had found by then."""
    if remark:
        raise InputError(
            f"{source} is incomplete: the Overpass server stopped early, saying {shown(str(remark).strip())}. "
            "The area is too large for it: ask again for a smaller area."
        )


def read_overpass(reply: dict[str, Any], name: str, modes: Sequence[Mode], rules: Rules = TODAY) -> Area:
    refuse_remark(reply.get("remark"), f'"{name}"')
    extract = Extract(modes, rules)
    ways = dict[int, tuple[Mapping[str, str], Sequence[int]]]()
    squares = list[tuple[Mapping[str, str], list[int]]]()
    for element in reply["elements"]:
        try:
            tags = {key: str(value) for key, value in element.get("tags", {}).items()}
            _add_element(extract, element, tags)
            if element["type"] == "way" and element.get("nodes"):
                ways[element.get("id")] = tags, array("q", element["nodes"])
            elif element["type"] == "relation" and extract.is_square(tags):
                squares.append((tags, [int(x["ref"]) for x in element.get("members", ()) if x["type"] == "way"]))
        except InputError:
            raise
        except (KeyError, TypeError, AttributeError, OverflowError, ValueError):
            raise InputError(
                f'"{name}" has an element that is not as Overpass writes them: {shown(element)}. Download it again.'
            ) from None
    extract.add_quays(way for way in ways.values() if _SERVICE in way[0].items())
    for own, members in squares:
        extract.add_square(own, [ways[member][1] for member in members if member in ways])
    return extract.area(name)


def _add_element(extract: Extract, element: dict[str, Any], tags: Mapping[str, str]) -> None:
    if element["type"] == "node":
        position = element.get("lat", math.nan), element.get("lon", math.nan)
        extract.add_point(element["id"], *position)
        extract.add_node(element["id"], tags, *position)
    elif "center" in element and shop_kind(tags):
        extract.add_shop(tags, element["center"]["lat"], element["center"]["lon"])
    elif element["type"] == "way":
        if extract.wants(tags):
            extract.add_way(tags, array("q", element.get("nodes", ())))
        for node, point in zip(element.get("nodes", ()), element.get("geometry", ())):
            if point:
                extract.add_point(node, point["lat"], point["lon"])
