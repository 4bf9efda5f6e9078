"""GraphML, as OSMnx and NetworkX save it."""

import ast
from collections.abc import Sequence
from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import ParseError

import networkx as nx
import shapely

from wayshare.roads import limits
from wayshare.roads.area import Area
from wayshare.roads.estimates import map_with_modes
from wayshare.roads.graphs import area_from_graph
from wayshare.roads.maps import finished_map
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.routing.modes import Mode

WEIGHTS = ("length", "distance", "weight")


def read_graphml(text: str, name: str, modes: Sequence[Mode] = ()) -> Area:
    """A saved graph is already the network that its author wants, so no road is filtered out."""
    limits.refuse_network(text.count("<node "), text.count("<edge "))
    limits.refuse_above(limits.MAX_XML_TAGS, text.count("<"), "XML tags")
    if "<!ENTITY" in text:
        raise InputError(f'"{name}" defines XML entities, which a map does not need. Save it again without them.')
    try:
        graph = nx.parse_graphml(text, force_multigraph=True)
    except (nx.NetworkXError, ParseError, ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f'"{name}" is not whole, valid GraphML ({str(error)[:150]}). Save it again.') from None
    edges = [data for _, _, data in graph.edges(data=True)]
    for data in (*edges, *graph.nodes.values()):
        _restore_types(data)
    weight = next((key for key in WEIGHTS if any(key in data for data in edges)), WEIGHTS[0])
    area = area_from_graph(graph, weight)
    return finished_map(map_with_modes(area, modes)) if area.geographic else area


def _restore_types(data: dict[str, Any]) -> None:
    """OSMnx saves everything as text. What cannot be restored is left for the reader to refuse or ignore."""
    for key, text in data.items():
        if not isinstance(text, str):
            continue
        with suppress(ValueError, SyntaxError, TypeError, shapely.errors.ShapelyError):
            if key in ("x", "y", "lat", "lon", *WEIGHTS):
                data[key] = float(text)
            elif key in ("name", "ref", "highway") and text.startswith("['") and len(text) < 2000:
                data[key] = ast.literal_eval(text)
            elif key == "geometry" and text.startswith("LINESTRING"):
                data[key] = shapely.from_wkt(text)
