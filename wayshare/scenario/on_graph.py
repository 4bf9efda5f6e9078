"""A scenario on a NetworkX graph that a program hands in: its own nodes as places, and its own travel times."""

import re
from collections.abc import Hashable, Mapping
from typing import Any

from wayshare.files.rules import TODAY, Rules
from wayshare.problems import PROBLEMS
from wayshare.roads.area import Area
from wayshare.roads.graphs import TRAVEL_TIME, area_from_graph, timed_area_from_graph
from wayshare.scenario.columns import item_lists, keys_holding
from wayshare.scenario.fields import Document, Holds, ScenarioObject, shown
from wayshare.scenario.kinds import kind_of
from wayshare.scenario.measures import measure_faults, modes_of
from wayshare.solvers.routing.modes import Mode

_TIME = re.compile(r"((travel|drive|driving|walk|walking|bike|cycling)_?)?(time|duration|seconds)(_(s|secs?|seconds))?")


def on_graph(document: Any, graph: Any, weight: str, rules: Rules = TODAY) -> tuple[Any, Area, list[str]]:
    """The scenario, which need not be sound, with the graph as its area; and what the caller should be warned of."""
    if not (
        isinstance(document, dict) and isinstance(document.get("problem"), str) and document["problem"] in PROBLEMS
    ):
        return document, area_from_graph(graph, weight), []
    model = kind_of(document["problem"]).model
    warnings = []
    is_time = _TIME.fullmatch(str(weight).lower()) is not None and rules.timed_weights
    if is_time and document.get("mode") is None:
        if measure_faults(model, driving := document | {"mode": Mode.DRIVE.value}):
            warnings.append(
                f"The weight {shown(weight)} is read as metres, since the scenario has keys of a steady speed, such as "
                '"speed_kmh" or "max_detour". To read it as seconds, take those away.'
            )
        else:
            document = driving
    if modes := modes_of(document):
        area = timed_area_from_graph(graph, None if is_time else weight, weight if is_time else TRAVEL_TIME, modes)
    else:
        area = area_from_graph(graph, weight)
    return _with_ids(document, model, {node: str(node) for node in graph.nodes}), area, [*warnings, *area.notices]


def _with_ids(part: Document, model: type[ScenarioObject], ids: Mapping[Hashable, str]) -> Document:
    changed = {key: _id(part[key], ids) for key in keys_holding(model, Holds.PLACE) if key in part}
    for key, inner in item_lists(model).items():
        if isinstance(part.get(key), list):
            changed[key] = [_with_ids(item, inner, ids) if isinstance(item, dict) else item for item in part[key]]
    return part | changed


def _id(place: Any, ids: Mapping[Hashable, str]) -> Any:
    """JSON turns a node that is a tuple into a list. What is no node is left for the loader to refuse."""
    if place is None or isinstance(place, dict | bool):
        return place
    try:
        return ids.get(tuple(place) if isinstance(place, list) else place, str(place))
    except TypeError:
        return place
