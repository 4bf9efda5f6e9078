"""NetworkX graphs, plain or from OSMnx, as areas."""

import math
from collections.abc import Iterable
from numbers import Real
from typing import Any

from wayshare.roads.area import Area
from wayshare.roads.network_json import area_from_dict, shown
from wayshare.roads.tags import OSM_CREDIT, street_name
from wayshare.solvers.core.errors import InputError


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
        _to_lat_lon(nodes, edges, crs)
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
        remedy = f"Name the one that holds metres as `weight`: it has {', '.join(others)}." if others else "Add it."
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


def _to_lat_lon(nodes: list[dict[str, Any]], edges: list[list[Any]], crs: object) -> None:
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
