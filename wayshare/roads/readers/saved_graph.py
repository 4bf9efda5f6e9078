"""Graphs as OSMnx and NetworkX save them: GraphML, or JSON with nodes and links."""

import ast
from collections.abc import Sequence
from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import ParseError

import networkx as nx
import shapely

from wayshare.files.reading import Basis, Reading
from wayshare.roads import limits
from wayshare.roads.area import Area
from wayshare.roads.estimates import map_with_modes
from wayshare.roads.graphs import TRAVEL_TIME, area_from_graph, timed_area_from_graph
from wayshare.roads.maps import finished_map
from wayshare.roads.readers.edge_columns import choose_unit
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
    # Its times are for driving. Walkers would need edges against its one-way streets, which only an estimate adds.
    if TRAVEL_TIME in numbers and Mode.DRIVE in modes and Mode.WALK not in modes:
        area = timed_area_from_graph(graph, weight, TRAVEL_TIME, sorted(modes, key=list(Mode).index))
    else:
        area = area_from_graph(graph, weight)
    return finished_map(map_with_modes(area, modes), rules=reading.rules) if area.geographic else area


def _restore_types(data: dict[str, Any]) -> None:
    """OSMnx saves everything as text. What cannot be restored is left for the reader to refuse or ignore."""
    for key, text in data.items():
        if not isinstance(text, str):
            continue
        with suppress(ValueError, SyntaxError, TypeError, shapely.errors.ShapelyError):
            if key in ("x", "y", "lat", "lon", TRAVEL_TIME, *WEIGHTS):
                data[key] = float(text)
            elif key in ("name", "ref", "highway") and text.startswith("['") and len(text) < 2000:
                data[key] = ast.literal_eval(text)
            elif key == "geometry" and text.startswith("LINESTRING"):
                data[key] = shapely.from_wkt(text)
