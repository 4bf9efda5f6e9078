"""Layers of GIS features as a map: lines are roads, and points or outlines with a shop's tags are shops."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from wayshare.roads import limits
from wayshare.roads.area import Area
from wayshare.roads.maps import Site, finished_map
from wayshare.roads.readers.joining import GAP, join_crossings, join_loose_ends
from wayshare.roads.readers.ways import Segments, Way, area_from_ways, doing, no_roads
from wayshare.roads.tags import OSM_CREDIT, PLACE_KEYS, WAY_KEYS, is_open, shop_kind, shop_name
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import count_text
from wayshare.solvers.routing.modes import Mode

OSM_IDS = {"osmid", "osm_id", "@id"}
SYNONYMS = {
    "fclass": "highway",
    "one_way": "oneway",
    "street": "name",
    "street_name": "name",
    "motor_vehi": "motor_vehicle",
}
COLUMNS = {*WAY_KEYS, *PLACE_KEYS, *OSM_IDS, *SYNONYMS, "brand", "branch", "operator"}
LINE_TYPES = (shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING)


class _Line(NamedTuple):
    shape: shapely.Geometry
    tags: dict[str, str]
    is_classed: bool  # whether its layer tells roads from other lines


def area_from_layers(layers: Sequence[gpd.GeoDataFrame], name: str, modes: Sequence[Mode]) -> Area:
    lines: list[_Line] = []
    sites = []
    for layer in layers:
        shapes, rows = _in_degrees(layer, name), list(_tags(layer))
        is_line = np.isin(shapely.get_type_id(shapes), LINE_TYPES).tolist()
        is_classed = any("highway" in tags for tags in compress(rows, is_line))
        for shape, tags, linear in zip(shapes, rows, is_line):
            if shape is None or shape.is_empty:
                continue
            if kind := shop_kind(tags):
                sites.append(Site(shop_name(tags), kind, shape.centroid.y, shape.centroid.x))
            elif linear:
                lines.append(_Line(shape, tags, is_classed))
    if not lines:
        raise InputError(f'"{name}" has no lines. Use a file in which the roads are lines, not points or polygons.')
    classed = any(line.is_classed for line in lines)
    roads = [line for line in lines if _open_to(line.tags, modes, classed=classed)]
    notices = []
    if left := len(lines) - len(roads):
        found = count_text(len(lines), "line")
        notices.append(f"Left out {left:,} of {found}, which are not roads for {doing(modes)}.")
    if any(layer.crs is None for layer in layers):
        notices.append("The file names no coordinate system. Its numbers were read as longitude and latitude.")
    from_osm = any(OSM_IDS & line.tags.keys() for line in roads)
    area = _area(roads, name, modes, join=not from_osm, classed=classed)
    return finished_map(replace(area, attribution=OSM_CREDIT * from_osm, notices=(*notices, *area.notices)), sites)


def _area(roads: list[_Line], name: str, modes: Sequence[Mode], *, join: bool, classed: bool) -> Area:
    """Lines meet where they share a point, to a centimetre. OpenStreetMap's need no more joining than that."""
    parts, owners = shapely.get_parts(np.array([road.shape for road in roads], object), return_index=True)
    corners, part_of = shapely.get_coordinates(parts, return_index=True)
    unique, numbers = np.unique(corners[:, 1].round(7) + 1j * corners[:, 0].round(7), return_inverse=True)
    points, segments = np.c_[unique.real, unique.imag], Segments.along(numbers, part_of)
    if not len(segments.ways):
        raise no_roads(name, modes)
    notices = []
    if join:
        segments, points, count = join_loose_ends(segments, points)
        notices += [f"Joined {count_text(count, 'loose end')} to a line within {GAP:g} m."] * bool(count)
        segments, points, count = join_crossings(segments, points)
        notices += [f"The lines are not split where they cross: made {count_text(count, 'junction')}."] * bool(count)
    ends = numbers[(np.diff(part_of, prepend=-1) != 0) | (np.diff(part_of, append=-1) != 0)]
    ways = [
        Way.of({key: _first(value) for key, value in tags.items()}, modes, _open_to(tags, modes, classed=classed))
        for tags in (roads[road].tags for road in owners.tolist())
    ]
    area = area_from_ways(ways, segments, points, np.arange(len(points)), modes, keep=None if classed else ends)
    return replace(area, ids=[str(number) for number in range(len(area.ids))], notices=tuple(notices))


def _in_degrees(layer: gpd.GeoDataFrame, name: str) -> np.ndarray:
    limits.refuse_points(int(shapely.get_num_coordinates(layer.geometry.to_numpy()).sum()))
    try:
        shapes: np.ndarray = (layer.geometry if layer.crs is None else layer.geometry.to_crs(4326)).to_numpy()
    except pyproj.exceptions.ProjError:
        raise InputError(f'"{name}" is in a coordinate system that is not on the globe. Export it as WGS 84.') from None
    corners = shapely.get_coordinates(shapes)
    if len(outside := corners[~(np.abs(corners) <= (180, 90)).all(axis=1)]):
        raise InputError(
            f'"{name}" has the point {outside[0, 0]:.10g}, {outside[0, 1]:.10g}, which is not a longitude and a '
            "latitude. Export the file with its coordinate system (a shapefile's is the .prj), or as WGS 84."
        )
    return shapes


def _tags(layer: gpd.GeoDataFrame) -> Iterator[dict[str, str]]:
    """Each feature's attributes as OpenStreetMap would have them."""
    columns = {str(column).lower(): column for column in layer.columns if str(column).lower() in COLUMNS}
    keys = [SYNONYMS.get(key, key) if SYNONYMS.get(key) not in columns else key for key in columns]
    for _, *values in layer[list(columns.values())].itertuples(name=None):
        tags = {key: text for key, value in zip(keys, values) if (text := _text(value))}
        if "fclass" in columns and (kind := tags.get("highway")) in ("convenience", "parcel_locker"):
            tags["shop" if kind == "convenience" else "amenity"] = kind
        yield tags


def _text(value: object) -> str:
    if isinstance(value, list | np.ndarray):
        return str([str(item) for item in value])
    if pd.isna(value):
        return ""
    return str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()


def _first(text: str) -> str:
    """OSMnx saves the several values of a merged street as a list in text."""
    match = re.match(r"""\[\s*(['"])(.*?)\1""", text)
    return match[2] if match else text


def _open_to(tags: dict[str, str], modes: Sequence[Mode], *, classed: bool) -> list[Mode]:
    """In a file without classes, every line is a road for all."""
    return [mode for mode in modes or [Mode.DRIVE] if not classed or ("highway" in tags and _is_open(tags, mode))]


def _is_open(tags: dict[str, str], mode: Mode) -> bool:
    """A line that is merged from several classes is open if all of them are."""
    return all(is_open({**tags, "highway": part}, mode) for part in re.findall(r"\w+", tags["highway"].lower()))
