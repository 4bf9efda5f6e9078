"""Layers of GIS features as a map: lines are roads, and points or outlines with a shop's tags are shops."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pyproj
import shapely

from wayshare.files.cells import Row
from wayshare.files.reading import Basis, Reading
from wayshare.files.rules import Rules
from wayshare.roads import limits
from wayshare.roads.area import Area
from wayshare.roads.geometry import distances
from wayshare.roads.maps import Site, finished_map
from wayshare.roads.profiles import Profile, profile_of
from wayshare.roads.readers import format_1_attributes
from wayshare.roads.readers.attributes import END_KEYS, OSM_IDS, Tags, attributes_of, first_of, place_tags, road_tags
from wayshare.roads.readers.codes import NO_ROAD, class_of
from wayshare.roads.readers.joining import LOOSE_END, join_crossings, join_loose_ends
from wayshare.roads.readers.levels import end_levels, level_of
from wayshare.roads.readers.line_times import time_columns, with_own_times
from wayshare.roads.readers.obstacles import hours_notices, with_barriers
from wayshare.roads.readers.ways import Numbers, Segments, Way, area_from_ways, doing, no_roads
from wayshare.roads.tags import OSM_CREDIT, SIGNAL, is_conditional, shop_kind, shop_name
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import count_text
from wayshare.solvers.routing.modes import Mode

LINE_TYPES = (shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING)

_ROAD_LAYER = re.compile(r"road|street|highway|edge|link|stra(ss|ß)e|route|calle|道路")
_SAME_JUNCTION = 25.0  # metres between two ends that name one junction; further apart, the names are something else
_FERRY = re.compile(r"ferry|ferries|fähre|färja|ferri|traghetto|transbordador|フェリー|航路", re.IGNORECASE)


def area_from_layers(layers: Sequence[gpd.GeoDataFrame], reading: Reading, modes: Sequence[Mode]) -> Area:
    name = reading.source
    shapes = []
    lines = []
    sites = []
    marked = list[tuple[shapely.Geometry, Tags]]()
    for layer, has_roads in zip(layers, _road_layers(layers, reading)):
        cells = attributes_of(layer.drop(columns=layer.geometry.name), reading.rules)
        placed = _in_degrees(layer, name)
        for shape, tags, is_line in zip(placed, cells, np.isin(shapely.get_type_id(placed), LINE_TYPES).tolist()):
            if shape is None or shape.is_empty:
                continue
            if kind := shop_kind(tags if is_line else (tags := place_tags(tags))):
                sites.append(Site(shop_name(tags), kind, shape.centroid.y, shape.centroid.x))
            elif is_line and has_roads:
                shapes.append(shape)
                lines.append(tags)
            elif not is_line and (SIGNAL in tags.items() or "barrier" in tags):
                marked.append((shape, tags))
    if not lines:
        raise InputError(f'"{name}" has no lines. Use a file in which the roads are lines, not points or polygons.')
    headers = list(dict.fromkeys(header for cells in lines[:5] for header in cells))
    reading.show_rows(Row(0, [*row]) for row in (headers, *([x.get(h, "") for h in headers] for x in lines[:5])))
    is_ferry = [any(map(_FERRY.fullmatch, cells.values())) for cells in lines]
    timed = time_columns(lines, reading, modes) if reading.rules.own_times else {}
    lines = road_tags(lines, reading, timed) if reading.rules.gis_codes else format_1_attributes.road_tags(lines)
    classed = any("highway" in tags for tags in lines)
    kept = [number for number, tags in enumerate(lines) if _open_to(tags, modes, reading.rules, classed=classed)]
    notices = []
    if left := len(lines) - len(kept):
        notices.append(
            f"Left out {left:,} of {count_text(len(lines), 'line')}, which are not roads for {doing(modes)}."
        )
    if ferries := sum(is_ferry) - sum(is_ferry[number] for number in kept):
        notices.append(f"Among them, {count_text(ferries, 'ferry', 'ferries')}: a GIS file's ferries are not taken.")
    movers = modes or [Mode.DRIVE]
    notices += hours_notices(sum(any(is_conditional(lines[number], x) for x in movers) for number in kept), 0)
    if any(layer.crs is None for layer in layers):
        notices.append("The file names no coordinate system. Its numbers were read as longitude and latitude.")
    roads = [lines[number] for number in kept]
    area = _area(np.array(shapes, object)[kept], roads, marked, timed, reading, modes, classed=classed)
    return finished_map(
        replace(area, attribution=OSM_CREDIT * _from_osm(roads), notices=(*notices, *area.notices)),
        sites,
        reading.rules,
    )


def _road_layers(layers: Sequence[gpd.GeoDataFrame], reading: Reading) -> list[bool]:
    """Whether each layer's lines are roads. Where there are several, their titles tell."""
    titles = [str(layer.attrs.get("title", "")).lower() for layer in layers]
    linear = [
        t for t, x in zip(titles, layers) if np.isin(shapely.get_type_id(x.geometry.to_numpy()), LINE_TYPES).any()
    ]
    if len(linear) < 2 or not reading.rules.gis_codes:
        return [True] * len(layers)
    other = {title for title in linear if class_of(title) == NO_ROAD and not re.search("(?<!rail)road|street", title)}
    named = {title for title in linear if _ROAD_LAYER.search(title)} - other
    chosen = {}
    for title in linear:
        guess = "no" if title in other else "roads"
        basis = Basis.EVIDENT if title in other | named else Basis.DOUBTFUL
        options = {"roads": "roads", "no": "left out"}
        why = "Its title does not say what it holds."
        chosen[title] = reading.choose(f"layers.{title}", f'layer "{title}"', guess, options, basis, why)
    return [chosen.get(title) == "roads" for title in titles]


def _from_osm(roads: Sequence[Tags]) -> bool:
    return any(OSM_IDS & tags.keys() for tags in roads)


def _area(
    shapes: np.ndarray,
    roads: list[Tags],
    marked: Sequence[tuple[shapely.Geometry, Tags]],
    timed: Mapping[str, tuple[Mode, bool]],
    reading: Reading,
    modes: Sequence[Mode],
    *,
    classed: bool,
) -> Area:
    """Lines meet where they share a point. Those of OpenStreetMap, or that name their junctions, need no more.

    `marked` has the signals and barriers.
    """
    parts, owners = shapely.get_parts(shapes, return_index=True)
    corners, part_of = shapely.get_coordinates(parts, return_index=True)
    rules = reading.rules
    tags = [roads[road] for road in owners.tolist()]
    single = [{key: first_of(text) for key, text in line.items()} for line in tags]
    from_osm = _from_osm(roads)
    is_end = (np.diff(part_of, prepend=-1) != 0) | (np.diff(part_of, append=-1) != 0)
    spots, numbers = np.unique(_spots(corners), return_inverse=True)
    points = np.c_[spots.real, spots.imag]
    levels = np.array([level_of(line) for line in single], float)
    heights = np.zeros(len(points))
    named = None if from_osm else _named_ends(tags, points[numbers[is_end]])
    if not from_osm:
        # On one spot, only corners with the same mark are one point: a bridge does not meet the road beneath it.
        marks = levels[part_of] if named is None else -1 - part_of
        marks[is_end] = _levels_at_ends(single, owners, part_of[is_end]) if named is None else 0
        if named is not None:
            firsts, same = np.unique(named, return_index=True, return_inverse=True)[1:]
            marks[is_end] = 1 + same
            numbers[is_end] = numbers[is_end][firsts][same]
        pairs, numbers = np.unique(numbers + 1j * marks, return_inverse=True)
        points = points[pairs.real.astype(np.intp)]
        heights = pairs.imag
    segments = Segments.along(numbers, part_of)
    notices = []
    if not len(segments.ways):
        raise no_roads(reading.source, modes)
    if not from_osm and named is None:
        segments, points, count = join_loose_ends(segments, points, levels, heights)
        notices += [f"Joined {count_text(count, 'loose end')} to a line within {LOOSE_END:g} m."] if count else []
        segments, points, count = join_crossings(segments, points, levels, reading)
        notices += [f"The lines are not split where they cross: made {count_text(count, 'junction')}."] if count else []
    profile = profile_of(rules)
    ways = [
        Way.of(own, modes, _open_to(line, modes, rules, classed=classed), profile) for own, line in zip(single, tags)
    ]
    if rules.gis_levels and not from_osm:
        ground = max(np.median(levels), 0)  # some files count from 1
        ways = [way._replace(allows_stops=False) if level > ground else way for way, level in zip(ways, levels)]
    if timed:
        metres = np.bincount(
            owners[segments.ways], distances(points[segments.tails], points[segments.heads]), len(roads)
        )
        ways = with_own_times(ways, owners, roads, metres.astype(float), timed, reading, modes)
    places = _spots(points[:, ::-1])
    signals = shapely.get_coordinates([shape for shape, own in marked if SIGNAL in own.items()])
    lit = np.flatnonzero(np.isin(places, _spots(signals)))
    barred = with_barriers(ways, segments, points, _stopped(marked, places, profile, modes), modes)
    keep = None if classed else numbers[is_end]
    ids = np.arange(len(barred.points))
    area = area_from_ways(barred.ways, barred.segments, barred.points, ids, modes, rules, keep=keep, signals=lit)
    return replace(area, ids=[str(number) for number in range(len(area.ids))], notices=(*notices, *barred.notices))


def _levels_at_ends(parts: Sequence[Tags], owners: Numbers, part_of_end: Numbers) -> Floats:
    """A feature's two levels are those of its first part's start and its last part's end."""
    levels = np.array([end_levels(tags) for tags in parts]).reshape(-1, 2)
    between = levels.mean(axis=1)
    starts = np.where(np.diff(owners, prepend=-1) != 0, levels[:, 0], between)
    ends = np.where(np.diff(owners, append=-1) != 0, levels[:, 1], between)
    return np.where(np.diff(part_of_end, prepend=-1) != 0, starts[part_of_end], ends[part_of_end])


def _stopped(
    marked: Sequence[tuple[shapely.Geometry, Tags]], places: np.ndarray, profile: Profile, modes: Sequence[Mode]
) -> dict[int, list[Mode]]:
    """The modes that a barrier stops, by the point of a line on which it stands."""
    by_spot = {
        _spots(shapely.get_coordinates(shape)).item(0): [
            mode for mode in modes or [Mode.DRIVE] if profile.barrier_stops(tags, mode)
        ]
        for shape, tags in marked
        if shape.geom_type == "Point"
    }
    return {point: by_spot[places.item(point)] for point in np.flatnonzero(np.isin(places, list(by_spot))).tolist()}


def _spots(corners: Floats) -> np.ndarray:
    """Longitudes and latitudes, to a centimetre, as complex numbers, which NumPy sorts much faster than rows."""
    return np.asarray(corners[:, 1].round(7) + 1j * corners[:, 0].round(7))


def _named_ends(lines: Sequence[Tags], ends: Floats) -> Numbers | None:
    """The junction that each line names at its start and at its end, by number; None unless all do, and agree."""
    names = [line.get(key) for line in lines for key in END_KEYS]
    if None in names or len(names) != len(ends):
        return None
    firsts, same = np.unique(np.array(names), return_index=True, return_inverse=True)[1:]
    return same if len(firsts) < len(names) and distances(ends, ends[firsts][same]).max() <= _SAME_JUNCTION else None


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


def _open_to(tags: Tags, modes: Sequence[Mode], rules: Rules, *, classed: bool) -> list[Mode]:
    """In a file without classes, every line is a road, for all whom its other tags do not bar."""
    movers = modes or [Mode.DRIVE]
    if classed:
        return [mode for mode in movers if "highway" in tags and _is_open(tags, mode, profile_of(rules))]
    return [mode for mode in movers if not rules.gis_levels or profile_of(rules).is_open(tags, mode)]


def _is_open(tags: Tags, mode: Mode, profile: Profile) -> bool:
    """A line that is merged from several classes is open if all of them are."""
    parts = re.findall(r"\w+", tags["highway"].lower())
    return all(profile.is_open(profile.classed({**tags, "highway": part}), mode) for part in parts)
