"""Graphs as OSMnx and NetworkX save them: GraphML, or JSON with nodes and links."""

import ast
import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import ParseError

import networkx as nx
import numpy as np
import shapely

from wayshare.files.reading import Basis, Reading
from wayshare.roads import limits
from wayshare.roads.area import Area
from wayshare.roads.estimates import map_with_modes
from wayshare.roads.graphs import TRAVEL_TIME, area_from_graph, timed_area_from_graph
from wayshare.roads.maps import finished_map
from wayshare.roads.readers.edge_columns import choose_unit
from wayshare.roads.readers.own_times import NEEDS_A_MODE, measure_in, own_seconds, usual_owner
from wayshare.roads.readers.ways import doing
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.routing.modes import Mode

WEIGHTS = ("length", "distance", "weight")


def read_graphml(text: str, reading: Reading, modes: Sequence[Mode] = ()) -> Area:
    name = reading.source
    limits.refuse_network(text.count("<node "), text.count("<edge "))
    limits.refuse_above(limits.MAX_XML_TAGS, text.count("<"), "XML tags")
    if "<!ENTITY" in text:
        raise InputError(f'"{name}" defines XML entities, which a map does not need. Save it again without them.')
    try:
        graph = nx.parse_graphml(text, force_multigraph=True)
    except (nx.NetworkXError, ParseError, ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f'"{name}" is not whole, valid GraphML ({str(error)[:150]}). Save it again.') from None
    return _area(graph, reading, modes)


def read_node_link(document: dict[str, Any], key: str, reading: Reading, modes: Sequence[Mode]) -> Area:
    nodes = document.get("nodes")
    limits.refuse_network(len(nodes) if isinstance(nodes, list) else 0, len(document[key]))
    try:
        graph = nx.node_link_graph({"nodes": []} | document, edges=key)
        graph.graph = dict(graph.graph)
    except (nx.NetworkXError, ValueError, KeyError, TypeError, AttributeError):
        raise InputError(
            f'"{reading.source}" is not as NetworkX saves a graph. Give each of "nodes" an "id", and each of "{key}" '
            'a "source" and a "target".'
        ) from None
    return _area(graph, reading, modes)


def _area(graph: Any, reading: Reading, modes: Sequence[Mode]) -> Area:
    """A saved graph is already the network that its author wants, so no road is filtered out."""
    edges = [data for _, _, data in graph.edges(data=True)]
    for data in (*edges, *graph.nodes.values()):
        _restore_types(data)
    numbers = dict.fromkeys(key for data in edges for key, value in data.items() if type(value) in (int, float))
    guess = next((key for key in WEIGHTS if any(key in data for data in edges)), WEIGHTS[0])
    basis = Basis.DOUBTFUL if guess == "weight" else Basis.EVIDENT
    options = {key: f'"{key}"' for key in (guess, *numbers)}
    weight = reading.choose("length", "attribute with the length", guess, options, basis, "None is called a length.")
    metres = choose_unit("m" if weight == "length" and "crs" in graph.graph else None, reading)  # as OSMnx has it
    if metres != 1:
        for data in edges:
            data |= {weight: data[weight] * metres} if type(data.get(weight)) in (int, float) else {}
    if reading.rules.own_times:
        time = _with_own_times(edges, weight, reading, modes)
    else:
        time = Mode.DRIVE if TRAVEL_TIME in numbers and Mode.DRIVE in modes and Mode.WALK not in modes else None
    if time:
        owner_first = sorted(modes, key=lambda mode: (mode is not time, list(Mode).index(mode)))
        area = timed_area_from_graph(graph, weight, TRAVEL_TIME, owner_first)
    else:
        area = area_from_graph(graph, weight)
    if not area.geographic:
        return area
    return finished_map(map_with_modes(area, modes, walks_estimated=time is not Mode.WALK), rules=reading.rules)


def _with_own_times(edges: list[dict[str, Any]], weight: str, reading: Reading, modes: Sequence[Mode]) -> Mode | None:
    """Put the edges' own seconds under `TRAVEL_TIME`, and give the mode whose they are; None if they have none."""
    keys = dict.fromkeys(str(key) for data in edges for key, value in data.items() if type(value) in (int, float))
    found = {key: x for key in keys if key != weight and (x := measure_in(key))}
    if not found and "time" not in reading.stated:
        return None
    if not modes:
        reading.remarks.append(f'"{next(iter(found), "time")}" is not used. {NEEDS_A_MODE}')
        return None
    is_street_map = "highway" in edges[0]
    owners = {key: usual_owner(x, modes, is_street_map=is_street_map)[0] for key, x in found.items()}
    usable = [key for key in found if owners[key] in modes]
    guess = min(usable, key=lambda key: (found[key].is_speed, key != TRAVEL_TIME), default="")
    is_sure = bool(guess) and (is_street_map or usual_owner(found[guess], modes)[1] is Basis.EVIDENT)
    options = {key: f'"{key}"' for key in keys} | {"": "none"}
    why = "It does not say whose they are." if guess else f"Those that it has seem not to be for {doing(modes)}."
    basis = Basis.EVIDENT if is_sure else Basis.DOUBTFUL
    if not (key := reading.choose("time", "attribute with the time or speed", guess, options, basis, why)):
        return None
    mode = owners[key] if key in usable else modes[0]
    if key != TRAVEL_TIME:
        values, metres = (np.array([_amount(data.get(name)) for data in edges]) for name in (key, weight))
        seconds = own_seconds(key, values, metres, mode, reading, is_speed=key in found and found[key].is_speed)
        for data, own in zip(edges, seconds.tolist()):
            data[TRAVEL_TIME] = own
    return mode


def _amount(value: Any) -> float:
    return float(value) if type(value) in (int, float) and abs(value) < 1e300 else math.nan


def _restore_types(data: dict[str, Any]) -> None:
    """OSMnx saves everything as text. What cannot be restored is left for the reader to refuse or ignore."""
    for key, text in data.items():
        if not isinstance(text, str):
            continue
        with suppress(ValueError, SyntaxError, TypeError, shapely.errors.ShapelyError):
            if key in ("x", "y", "lat", "lon", *WEIGHTS) or measure_in(str(key)):
                data[key] = float(text)
            elif key in ("name", "ref", "highway") and text.startswith("['") and len(text) < 2000:
                data[key] = ast.literal_eval(text)
            elif key == "geometry" and text.startswith("LINESTRING"):
                data[key] = shapely.from_wkt(text)
