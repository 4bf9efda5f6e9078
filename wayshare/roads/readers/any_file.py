"""Tells a map file's kind by its contents, since extensions often lie, and imports only the reader that it needs."""

import bz2
import gzip
import re
import shutil
import tempfile
import zipfile
import zlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from wayshare.files.json_file import parse_json, read_bytes
from wayshare.files.limits import MAX_FILE_BYTES, MAX_TABLE_BYTES, MAX_UNPACKED_BYTES, check_size
from wayshare.files.reading import Reading
from wayshare.files.rules import Rules
from wayshare.files.text import decode_text
from wayshare.roads.area import Area
from wayshare.roads.network_json import area_from_dict
from wayshare.roads.summary import one_way_edges
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import count_text
from wayshare.solvers.routing.modes import Mode

EXTENSIONS = (
    "osm",
    "xml",
    "bz2",
    "gz",
    "pbf",
    "json",
    "graphml",
    "geojson",
    "gpkg",
    "zip",
    "csv",
    "tsv",
    "txt",
    "xlsx",
)
KINDS = (
    "OpenStreetMap data (.osm, .osm.bz2, .osm.pbf, Overpass JSON), GraphML, GeoJSON, a GeoPackage, "
    "a zipped shapefile, a JSON network, or an edge list or distance matrix"
)
_GEOJSON_TYPES = ("FeatureCollection", "Feature", "LineString", "MultiLineString", "Point", "Polygon", "MultiPolygon")
_MARKS = {
    "bz2": rb"BZh\d1AY",
    "gzip": rb"\x1f\x8b",
    "zip": rb"PK\x03\x04",
    "gpkg": rb"SQLite format 3\x00",
    "shp": rb"\x00\x00\x27\x0a",
    "pbf": rb"\x00\x00..\x0a\x09OSMHeader",
}
_TEXT_MARKS = {
    "json": rb"\s*[{\[]",
    "osm": rb"\s*(?=<).*<osm[\s>]",
    "graphml": rb"\s*(?=<).*<graphml",
    "xml": rb"\s*<[?!a-zA-Z]",
}
_ENDING = 4096
_CLASSES_TOLD = 8
_USUAL_CHOICES = ("encoding", "separator", "decimal")  # a file may be saved again in a form that needs none
_OF_TIMES = re.compile(r"time|(times|units)\..+")  # choices that are asked for with some modes only
_OSM_RULES = "Each mode's roads and one-way streets come from OpenStreetMap's tags. Turn restrictions are not modelled."


def read_area(path: Path, modes: Sequence[Mode] = (), reading: Reading | None = None) -> Area:
    """A map gets the roads and times of `modes`, or without any the roads for driving and no times.

    The `reading` is told how the file was read, and may state its choices. Its source is the file's name.
    """
    reading = reading or Reading(path.name)
    name = Path(reading.source).name
    try:
        check_size(path.stat().st_size, name)
        with tempfile.TemporaryDirectory(prefix="wayshare-") as scratch:
            area = _read(path, Path(scratch), reading, modes)
    except OSError as error:
        raise InputError(f'"{name}" cannot be read: {error.strerror or error}. Check its name and place.') from None
    idle = [key for key in reading.stated if _OF_TIMES.fullmatch(key) and key not in reading.choices]
    reading.remarks += [f'"{key[:80]}" is stated, but no such times are read for these modes.' for key in idle]
    reading.refuse_unasked([*_USUAL_CHOICES, *idle])
    reading.remarks += _contents(area)
    title = re.sub(rf"(\.({'|'.join(EXTENSIONS)}|shp|overpass))+$", "", name, flags=re.IGNORECASE)
    left_out = (*area.left_out, *reading.constraints)
    return replace(area, name=area.name or title.encode(errors="replace").decode(), left_out=left_out)


def attempt_area(path: Path, modes: Sequence[Mode], reading: Reading) -> tuple[Area | InputError, Reading]:
    """For a worker process, which must hand the reading back, with a refusal too."""
    try:
        return read_area(path, modes, reading), reading
    except InputError as refusal:
        return refusal, reading


def _contents(area: Area) -> list[str]:
    """What came of the reading, by which a wrong one shows."""
    roads = area.edges_for(None)
    kept = Counter(filter(None, area.streets.classes)).most_common(_CLASSES_TOLD)
    one_way = int(one_way_edges(area).sum())
    classes = f"Its commonest classes are {', '.join(f'{name[:40]} ({count:,})' for name, count in kept)}."
    return [f"One-way: {one_way:,} of {count_text(int(roads.sum()), 'edge')}.", *([classes] if kept else [])]


def _read(path: Path, scratch: Path, reading: Reading, modes: Sequence[Mode]) -> Area:
    name = reading.source
    beside = partial(_beside, path)
    if (kind := _kind(_head(path))) in ("bz2", "gzip"):
        path, kind = _unpacked(path, kind, scratch / "unpacked", name)
    if kind == "json" or (kind == "table" and name.lower().endswith("json")):
        return _read_json(parse_json(_bytes(path, name), name), reading, modes)
    if kind in ("osm", "pbf"):
        reading.remarks.append(_OSM_RULES)
        return _read_osm(path, kind, name, modes, reading.rules)
    if kind == "graphml":
        from wayshare.roads.readers.saved_graph import read_graphml

        return read_graphml(decode_text(_bytes(path, name), name, reading), reading, modes)
    members = _members(path) if kind == "zip" else {}
    if kind == "table" or members.keys() & {"workbook.xml", "link.csv"}:
        from wayshare.roads.readers.table import read_table

        if "link.csv" in members:
            beside = partial(_zipped, path, members, name)
        data = beside("link.csv") if "link.csv" in members else _bytes(path, name, MAX_TABLE_BYTES)
        return read_table(data or b"", reading, modes, beside)
    if kind not in ("zip", "gpkg", "shp"):
        raise InputError(f'"{name}" is {"empty" if kind == "empty" else "not a map that can be read"}. Use {KINDS}.')
    from wayshare.roads.readers import gis, lines

    if kind == "zip":
        return lines.area_from_layers(gis.zipped_layers(path, scratch, name), reading, modes)
    source = path.resolve() if kind == "shp" else Path(shutil.copyfile(path, scratch / "map.gpkg"))
    return lines.area_from_layers(gis.gdal_layers(source, name), reading, modes)


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(1 << 16)


def _kind(head: bytes) -> str:
    letters = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")  # enough to see through UTF-16 and its mark
    for marks, start in ((_MARKS, head), (_TEXT_MARKS, letters)):
        for kind, mark in marks.items():
            if re.match(mark, start, re.DOTALL):
                return kind
    if not letters.strip():
        return "empty"
    return "binary" if b"\0\0" in head[:200] and not head.startswith((b"\xff\xfe", b"\xd0\xcf")) else "table"


def _bytes(path: Path, name: str, limit: int = MAX_FILE_BYTES) -> bytes:
    check_size(path.stat().st_size, name, limit)
    return read_bytes(path)


def _unpacked(path: Path, packing: str, target: Path, name: str) -> tuple[Path, str]:
    """Unpack to disk, no further than a file of the kind inside may be long."""
    try:
        with bz2.open(path) if packing == "bz2" else gzip.open(path) as packed, target.open("wb") as file:
            kind = _kind(chunk := packed.read(1 << 16))
            limit = {"osm": MAX_UNPACKED_BYTES, "table": MAX_TABLE_BYTES}.get(kind, MAX_FILE_BYTES)
            while chunk and kind not in ("empty", "binary"):
                file.write(chunk)
                check_size(file.tell(), name, limit, unpacked=True)
                chunk = packed.read(1 << 22)
    except (EOFError, OSError, zlib.error):
        raise InputError(f'"{name}" is damaged or cut short. Download it again.') from None
    return target, kind


def _beside(path: Path, name: str) -> bytes | None:
    other = path.with_name(name)
    return _bytes(other, name, MAX_TABLE_BYTES) if other.is_file() else None


def _members(path: Path) -> dict[str, zipfile.ZipInfo]:
    """The files in a zip file, by their last names."""
    try:
        with zipfile.ZipFile(path) as archive:
            return {member.filename.rpartition("/")[2].lower(): member for member in archive.infolist()}
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return {}


def _zipped(path: Path, members: dict[str, zipfile.ZipInfo], source: str, name: str) -> bytes | None:
    if name not in members:
        return None
    check_size(members[name].file_size, source, MAX_TABLE_BYTES, unpacked=True)
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.read(members[name])
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError):
        raise InputError(f'"{source}" is damaged, cut short or has a password. Zip its files again.') from None


def _links_key(document: dict[str, Any]) -> str | None:
    """Where NetworkX's JSON has its edges, if that is what the document is."""
    lists = {key: links for key in ("links", "edges") if isinstance(links := document.get(key), list) and links}
    return next((key for key, links in lists.items() if isinstance(links[0], dict) and "source" in links[0]), None)


def _read_osm(path: Path, kind: str, name: str, modes: Sequence[Mode], rules: Rules) -> Area:
    from wayshare.roads.readers import osm

    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - _ENDING, 0))
        if kind == "osm" and (remark := re.search(rb"<remark>(.*?)</remark>", file.read(), re.DOTALL)):
            osm.refuse_remark(remark[1].decode(errors="replace"), f'"{name}"')
    return osm.read_osm(path, kind, name, modes, rules)


def _read_json(document: object, reading: Reading, modes: Sequence[Mode]) -> Area:
    name = reading.source
    if isinstance(document, dict) and isinstance(document.get("elements"), list):
        from wayshare.roads.readers.osm import read_overpass

        reading.remarks.append(_OSM_RULES)
        return read_overpass(document, name, modes, reading.rules)
    if isinstance(document, dict) and document.get("type") in _GEOJSON_TYPES:
        from wayshare.roads.readers import gis, lines

        return lines.area_from_layers(gis.geojson_layers(document, name), reading, modes)
    if isinstance(document, dict) and "problem" in document:
        raise InputError(f'"{name}" is a scenario or a plan, not a network. Open it as that.')
    if isinstance(document, dict) and (key := _links_key(document)):
        from wayshare.roads.readers.saved_graph import read_node_link

        return read_node_link(document, key, reading, modes)
    if not isinstance(document, dict) or not document.keys() & {"edges", "nodes", "directed", "format"}:
        raise InputError(f'"{name}" is JSON, but not a map: it has no "edges", "elements" or "features". Use {KINDS}.')
    try:
        return area_from_dict(document)
    except InputError as error:
        raise InputError(*(f'"{name}": {message}' for message in error.messages)) from None
