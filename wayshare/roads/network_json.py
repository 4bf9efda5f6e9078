"""The JSON network, read strictly. Sound input takes a quick path; faults are looked for only when there are some."""

import difflib
import json
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np

from wayshare.roads import limits
from wayshare.roads.area import FORMAT, Area, Shop
from wayshare.roads.streets import Streets
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.routing.modes import Mode

KEYS = ("edges", "nodes", "directed", "attribution", "name", "shops", "left_out", "format")
NODE_KEYS = {"id", "lat", "lon", "x", "y"}
DETAIL_KEYS = {"name", "class", "shape", "seconds", "no_stop"}
SHOP_KEYS = {"name", "kind", "lat", "lon", "junction"}
RANGES = {"lat": 90.0, "lon": 180.0, "x": limits.LARGEST_COORDINATE, "y": limits.LARGEST_COORDINATE}
MOST_MESSAGES = 20
_MODES = frozenset(Mode)


def area_from_dict(data: object, name: str = "") -> Area:
    """`name` is used if the network has none of its own."""
    if not isinstance(data, dict):
        raise InputError(f'The network is {shown(data)}. Write it as an object: {{"edges": [["a", "b", 4.5]]}}.')
    refuse(_top_faults(data))
    edges = data["edges"]
    nodes = data.get("nodes") or []
    shops = data.get("shops") or []
    limits.refuse_network(len(nodes), len(edges))
    limits.refuse_above(limits.MAX_SHOPS, len(shops), "shops")
    refuse(chain(_node_faults(nodes), _edge_faults(edges)))
    ids = list(dict.fromkeys(chain((node["id"] for node in nodes), (end for edge in edges for end in edge[:2]))))
    if not ids:
        raise InputError('The network has no junctions. List its roads under "edges", such as [["a", "b", 4.5]].')
    limits.refuse_network(len(ids), len(edges))
    given, geographic = _positions(nodes, len(ids))
    index = {junction: number for number, junction in enumerate(ids)}
    streets, notices = _streets(edges, index, geographic=geographic, placed=not np.isnan(given).all())
    left_out = tuple(str(what)[:200] for what in (data.get("left_out") or ())[:100])
    words = data.get("name") or name, data.get("attribution") or ""
    area = Area(ids, streets, given, bool(data.get("directed")), geographic, *words, notices=notices, left_out=left_out)
    if shops:
        refuse(_shop_faults(shops, index, geographic=geographic))
        area = replace(area, shops=tuple(_shop(shop, area, index) for shop in shops))
    _refuse_broken_text(
        [*ids, *streets.names, *streets.classes, *words, *left_out, *(s.name + s.kind for s in area.shops)]
    )
    return area


def shown(value: object) -> str:
    """A value as the user wrote it, cut short."""
    try:
        text = json.dumps(value, ensure_ascii=False, default=str)
    except (TypeError, ValueError, RecursionError):
        text = f"a {type(value).__name__}"
    text = text.encode(errors="backslashreplace").decode()
    return text if len(text) <= 70 else text[:67] + "..."


def refuse(faults: Iterator[str]) -> None:
    """Raise the first few faults, if there are any."""
    if messages := list(islice(faults, MOST_MESSAGES + 1)):
        more = ["There are more faults after these."] if len(messages) > MOST_MESSAGES else []
        raise InputError(*messages[:MOST_MESSAGES], *more)


def _within(value: Any, low: float, high: float) -> bool:
    return isinstance(value, (float, int)) and not isinstance(value, bool) and low <= value <= high


def _unknown_keys(item: dict[Any, Any], known: Sequence[str], where: str) -> Iterator[str]:
    for key in item:
        if key not in known:
            close = difflib.get_close_matches(str(key)[:50].lower(), known, 1, 0.5)
            remedy = f'Did you mean "{close[0]}"?' if close else f"Remove it; the keys are {', '.join(known)}."
            yield f"{where} has the unknown key {shown(key)}. {remedy}"


def _top_faults(data: dict[Any, Any]) -> Iterator[str]:
    version = data.get("format", FORMAT)
    if isinstance(version, bool) or version not in range(1, FORMAT + 1):
        remedy = "Upgrade Wayshare to read it." if _within(version, FORMAT, math.inf) else f"Write {FORMAT}."
        yield f"The network has format {shown(version)}, and this version reads up to format {FORMAT}. {remedy}"
        return
    yield from _unknown_keys(data, KEYS, "The network")
    if data.get("edges") is None:
        yield 'The network has no "edges". List its roads, such as "edges": [["a", "b", 4.5]].'
    kinds: dict[str, tuple[type | tuple[type, ...], str]] = {
        **dict.fromkeys(["edges", "nodes", "shops", "left_out"], ((list, tuple), "a list")),
        **dict.fromkeys(["name", "attribution"], (str, "text")),
        "directed": (bool, "true or false"),
    }
    for key, (kind, wanted) in kinds.items():
        if data.get(key) is not None and not isinstance(data[key], kind):
            yield f'The network\'s "{key}" is {shown(data[key])}. Write {wanted}.'


def _node_faults(nodes: Sequence[Any]) -> Iterator[str]:
    seen = set()
    for number, node in enumerate(nodes, 1):
        if not isinstance(node, dict) or not isinstance(name := node.get("id"), str) or not name:
            yield f'Network node {number} is {shown(node)}. Write an object with an id in quotes: {{"id": "a"}}.'
            continue
        if name in seen:
            yield f"The network lists the node {shown(name)} twice. Remove one, or give it another id."
        seen.add(name)
        if not node.keys() <= NODE_KEYS:
            yield from _unknown_keys(node, sorted(NODE_KEYS), f"Network node {shown(name)}")
            continue
        for pair in (("lat", "lon"), ("x", "y")):
            if (pair[0] in node or pair[1] in node) and (fault := _point_fault(node, pair)):
                yield f"Network node {shown(name)} {fault}"


def _point_fault(item: dict[str, Any], pair: tuple[str, str]) -> str:
    for key in pair:
        if key not in item:
            return f'has no "{key}". Give both "{pair[0]}" and "{pair[1]}".'
        if not _within(item[key], -RANGES[key], RANGES[key]):
            swapped = " Are lat and lon swapped?" if key == "lat" and _within(item[key], -180, 180) else ""
            return f"has {key} {shown(item[key])}. Write a number from {-RANGES[key]:g} to {RANGES[key]:g}.{swapped}"
    return ""


def _edge_faults(edges: Sequence[Any]) -> Iterator[str]:
    for number, edge in enumerate(edges, 1):
        if not isinstance(edge, (list, tuple)) or not 3 <= len(edge) <= 4:
            yield f'Network edge {number} is {shown(edge)}. Write two junctions and a length, such as ["a", "b", 4.5].'
        elif not (isinstance(edge[0], str) and isinstance(edge[1], str) and edge[0] and edge[1]):
            yield f'Network edge {number} is {shown(edge)}. Write both junction ids as text in quotes, such as "7".'
        elif not _within(edge[2], 0, limits.LONGEST_ROAD):
            yield (
                f"Network edge {number}, from {shown(edge[0])} to {shown(edge[1])}, has the length {shown(edge[2])}. "
                f"Write its metres as a number from 0 to {limits.LONGEST_ROAD:g}, without quotes."
            )


def _positions(nodes: Sequence[dict[str, Any]], size: int) -> tuple[Floats, bool]:
    on_map = next((node for node in nodes if "lat" in node), None)
    on_plane = next((node for node in nodes if "x" in node and "lat" not in node), None)
    if on_map and on_plane:
        raise InputError(
            f"Network node {shown(on_map['id'])} has lat and lon, but node {shown(on_plane['id'])} has x and y. "
            "Use one kind of coordinates for all nodes."
        )
    given = np.full((size, 2), np.nan)
    for axis, key in enumerate(("lat", "lon") if on_map else ("y", "x")):
        given[: len(nodes), axis] = [node.get(key, math.nan) for node in nodes]
    return given, bool(on_map)


def _streets(
    edges: Sequence[Any], index: dict[str, int], *, geographic: bool, placed: bool
) -> tuple[Streets, tuple[str, ...]]:
    columns = [index[edge[0]] for edge in edges], [index[edge[1]] for edge in edges], [edge[2] for edge in edges]
    if all(len(edge) == 3 for edge in edges):
        return Streets.of(*columns), ()
    details = [_details(edge) for edge in edges]
    refuse(_detail_faults(details, _on_map if geographic else _on_plane, "[lat, lon]" if geographic else "[x, y]"))
    names, classes = ([detail.get(key) or "" for detail in details] for key in ("name", "class"))
    shapes = [detail.get("shape") or () for detail in details]
    limits.refuse_points(sum(map(len, shapes)))
    notices = []
    if unused := sorted(map(shown, set().union(*details) - DETAIL_KEYS)):
        notices.append(
            f"Of an edge's details only name, class, shape, seconds and no_stop are used, not {', '.join(unused[:6])}."
        )
    if not placed and any(shapes):
        notices.append("The edges' shapes are not used, since no node has coordinates.")
    streets = Streets.of(*columns, names, classes, shapes if placed else ())
    times = [detail.get("seconds") or {} for detail in details]
    modes = [mode for mode in Mode if any(mode in seconds for seconds in times)]
    seconds = {mode: np.array([each.get(mode, math.inf) for each in times], float) for mode in modes}
    no_stop = np.flatnonzero([bool(detail.get("no_stop")) for detail in details])
    streets = replace(streets, seconds=seconds, no_stop=no_stop)
    return streets if geographic else replace(streets, bends=streets.bends[:, ::-1].copy()), tuple(notices)


def _details(edge: Sequence[Any]) -> dict[Any, Any]:
    """An edge's fourth element is an object, or just a name, or just a shape."""
    extra = edge[3] if len(edge) == 4 else None
    return extra if isinstance(extra, dict) else {"name" if isinstance(extra, str) else "shape": extra}


def _on_map(lat: Any, lon: Any) -> bool:
    return _within(lat, -90, 90) and _within(lon, -180, 180)


def _on_plane(x: Any, y: Any) -> bool:
    return _within(x, -RANGES["x"], RANGES["x"]) and _within(y, -RANGES["y"], RANGES["y"])


def _detail_faults(details: list[dict[Any, Any]], sound: Callable[[Any, Any], bool], point: str) -> Iterator[str]:
    for number, detail in enumerate(details, 1):
        for key in ("name", "class"):
            if not isinstance(detail.get(key), (str, type(None))):
                yield f"Network edge {number} has the {key} {shown(detail[key])}. Write text in quotes."
        if not isinstance(detail.get("no_stop"), (bool, type(None))):
            yield f"Network edge {number} has the no_stop {shown(detail['no_stop'])}. Write true or false."
        if (seconds := detail.get("seconds")) is not None and not (
            isinstance(seconds, dict)
            and all(mode in _MODES and _within(time, 0, limits.LONGEST_ROAD) for mode, time in seconds.items())
        ):
            yield (
                f"Network edge {number} has the seconds {shown(seconds)}. Give a number from 0 for each mode that may "
                'use it, such as {"drive": 19.5, "bike": 38, "walk": 120}.'
            )
        if (shape := detail.get("shape")) is not None and not (
            isinstance(shape, (list, tuple))
            and all(isinstance(bend, (list, tuple)) and len(bend) == 2 and sound(*bend) for bend in shape)
        ):
            yield f"Network edge {number} has the shape {shown(shape)}. Write a list of points, each as {point}."


def _shop_faults(shops: Sequence[Any], index: dict[str, int], *, geographic: bool) -> Iterator[str]:
    if not geographic:
        yield "The network has shops, but its nodes have no lat and lon. Give them some, or remove the shops."
    for number, shop in enumerate(shops, 1):
        where = f"Network shop {number}"
        if not isinstance(shop, dict) or not all(isinstance(shop.get(key, ""), str) for key in ("name", "kind")):
            yield f'{where} is {shown(shop)}. Write it like {{"name": "Corner shop", "lat": 57.7, "lon": 11.9}}.'
            continue
        yield from _unknown_keys(shop, sorted(SHOP_KEYS), where)
        if fault := _point_fault(shop, ("lat", "lon")):
            yield f"{where} {fault}"
        if "junction" in shop and not (isinstance(shop["junction"], str) and shop["junction"] in index):
            yield f"{where} is at the unknown junction {shown(shop['junction'])}. Leave it out to use the nearest."


def _shop(shop: dict[str, Any], area: Area, index: dict[str, int]) -> Shop:
    lat = float(shop["lat"])
    lon = float(shop["lon"])
    junction = index[shop["junction"]] if "junction" in shop else area.nearest(lat, lon)[0]
    return Shop(shop.get("name", ""), shop.get("kind", ""), lat, lon, junction)


def _refuse_broken_text(texts: list[str]) -> None:
    """JSON can spell half a character, which no file or page can hold."""
    try:
        "".join(texts).encode()
    except UnicodeEncodeError as error:
        broken = next(text for text in texts if error.object[error.start] in text)
        raise InputError(f"The network's text {shown(broken)} holds half a character. Type it again.") from None
