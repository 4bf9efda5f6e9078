"""NetworkX graphs, plain or from OSMnx, as areas."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from wayshare.roads import limits
from wayshare.roads.area import Area
from wayshare.roads.network_json import area_from_dict, shown
from wayshare.roads.tags import OSM_CREDIT, street_name
from wayshare.roads.times import USUAL_KMH, estimated_seconds
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import count_text
from wayshare.solvers.routing.modes import Mode

TRAVEL_TIME = "travel_time"  # in seconds, as OSMnx adds it


def area_from_graph(graph: Any, weight: str = "length") -> Area:
    """The graph as it is, with node ids as strings and each edge's metres under `weight`.

    Nodes are placed by `lat` and `lon`, by `x` and `y` (in the graph's `crs`, if it has one), or by `pos`.
    """
    if not all(hasattr(graph, part) for part in ("graph", "nodes", "edges", "is_directed")):
        raise InputError(f"The network is a {type(graph).__name__}. Give a NetworkX graph.")
    crs = graph.graph.get("crs")
    nodes = [{"id": str(node), **_position(data, crs)} for node, data in graph.nodes(data=True)]
    edges = [_edge(graph, tail, head, data, weight) for tail, head, data in graph.edges(data=True)]
    if crs:
        to_lat_lon(nodes, edges, crs)
    elif any("lat" in node for node in nodes):
        for edge in edges:
            edge[3]["shape"] = [bend[::-1] for bend in edge[3]["shape"]]
    credit = OSM_CREDIT if "osmnx" in str(graph.graph.get("created_with", "")).lower() else ""
    return area_from_dict(
        {
            "name": text_of(graph.graph.get("name")),
            "attribution": text_of(graph.graph.get("attribution")) or credit,
            "directed": graph.is_directed(),
            "nodes": nodes,
            "edges": edges,
        }
    )


def timed_area_from_graph(graph: Any, length: str | None, time: str, modes: Sequence[Mode]) -> Area:
    """The graph with the seconds under `time` as those of the first mode. All other times are estimated.

    Without `length`, every edge must have a time; its metres are its "length", or else what a usual speed covers.
    """
    area = area_from_graph(graph, length or time)
    edges = list(graph.edges(data=True))
    if not any(time in data for _, _, data in edges):
        return area
    seconds = np.array([_amount(edge, time) for edge in edges])
    streets = area.streets
    if length is None:
        metres = np.array([_amount(edge, "length") for edge in edges])
        streets = replace(streets, lengths=np.where(np.isnan(metres), seconds * USUAL_KMH[modes[0]] / 3.6, metres))
    times = {mode: estimated_seconds(streets, mode) for mode in Mode}
    missing = np.isnan(seconds)
    times[modes[0]] = np.where(missing, times[modes[0]], seconds)
    notices = [f"The graph's {shown(time)} is for {modes[0].doing}, so {x.doing} is estimated." for x in modes[1:]]
    if count := int(missing.sum()):
        notices.append(f"The graph has no {shown(time)} on {count_text(count, 'edge')}, so there it is estimated.")
    return replace(area, streets=replace(streets, seconds=times), notices=(*area.notices, *notices))


def _amount(edge: tuple[Any, Any, dict[str, Any]], key: str) -> float:
    """NaN if the edge has none."""
    tail, head, data = edge
    value = _number(data.get(key, math.nan))
    if isinstance(value, bool) or not isinstance(value, int | float) or value < 0 or value > limits.LONGEST_ROAD:
        raise InputError(
            f"The edge from {shown(tail)} to {shown(head)} has the {key} {shown(value)}. Give a number from 0."
        )
    return float(value)


def text_of(value: object) -> str:
    """A tag as text. Of the several values that a simplified edge may have, the first in order."""
    if isinstance(value, list | tuple | set):
        return min(filter(None, map(text_of, value)), default="")
    return value.strip() if isinstance(value, str) else ""


def _number(value: object) -> object:
    """NumPy's numbers as Python's. Anything else is left for the reader to refuse."""
    return float(value) if isinstance(value, Real) and not isinstance(value, int) else value


def _position(data: dict[str, Any], crs: object) -> dict[str, object]:
    for pair in [("x", "y"), ("lat", "lon")][:: 1 if crs else -1]:
        if all(key in data for key in pair):
            return {key: _number(data[key]) for key in pair}
    position = data.get("pos")
    if isinstance(position, Iterable) and not isinstance(position, str):
        return dict(zip("xy", map(_number, position)))
    return {}


def _edge(graph: Any, tail: object, head: object, data: dict[str, Any], weight: str) -> list[Any]:
    if weight not in data:
        others = [str(key) for key, value in data.items() if isinstance(value, Real) and not isinstance(value, bool)]
        remedy = (
            f"Name the one that holds metres or seconds as `weight`: it has {', '.join(others)}."
            if others
            else "Add it."
        )
        raise InputError(f"The edge from {shown(tail)} to {shown(head)} has no attribute {shown(weight)}. {remedy}")
    geometry = data.get("geometry")
    is_line = getattr(geometry, "geom_type", "") == "LineString"
    corners = [corner[:2] for corner in geometry.coords] if geometry is not None and is_line else []
    start = [graph.nodes[tail].get(x, graph.nodes[tail].get(lon)) for x, lon in (("x", "lon"), ("y", "lat"))]
    placed = corners and all(isinstance(value, Real) for value in start)
    if placed and math.dist(start, corners[-1]) < math.dist(start, corners[0]):
        corners.reverse()
    name = street_name(text_of(data.get("name")), text_of(data.get("ref")))
    details = {"name": name, "class": text_of(data.get("highway")), "shape": corners[1:-1]}
    return [str(tail), str(head), _number(data[weight]), details]


def to_lat_lon(nodes: list[dict[str, Any]], edges: list[list[Any]], crs: object) -> None:
    import pyproj

    try:
        to_globe = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform
        for node in nodes:
            if "x" in node:
                node["lon"], node["lat"] = to_globe(node.pop("x"), node.pop("y"))
        for edge in edges:
            edge[3]["shape"] = [to_globe(*bend)[::-1] for bend in edge[3]["shape"]]
    except (pyproj.exceptions.ProjError, TypeError, ValueError, OverflowError):
        raise InputError(
            f"The graph's x and y cannot be read in its crs, {shown(str(crs))}. "
            'Give numbers, and a crs such as "EPSG:4326".'
        ) from None
