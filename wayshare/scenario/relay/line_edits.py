"""Keeping a scenario's lines sound while its relay points are renamed, moved and deleted."""

import itertools
from collections.abc import Mapping

from wayshare.roads.area import Area
from wayshare.roads.geometry import distances
from wayshare.scenario.edits import with_values
from wayshare.scenario.fields import Document

_LEFT_BEHIND = 500  # metres by which a relay point may be moved from its stop, and still be called at


def called_at(document: Document) -> set[str]:
    return {name for line in document.get("lines") or () for name in line["calls_at"]}


def with_lines(document: Document, lines: list[Document]) -> Document:
    return with_values(document, {"lines": lines or None})


def with_sound_lines(before: Document, after: Document, area: Area) -> Document:
    """Lines follow a relay point that is renamed, and pass by one that is deleted, or is moved far from its stop."""
    old = {point["id"]: point.get("at") for point in before.get("relay_points") or ()}
    new = {point["id"]: point.get("at") for point in after.get("relay_points") or ()}
    if not after.get("lines") or old == new:
        return after
    names = {name: name for name in new}
    fresh = [name for name in new if name not in old]
    for gone in (name for name in old if name not in new):
        if heir := next((name for name in fresh if new[name] == old[gone]), None):
            names[gone] = heir
    moved = {
        name: point for name in old.keys() & new.keys() if old[name] != new[name] and (point := _point(area, new[name]))
    }
    lines = (_calling_at(line, _still_near(line, names, moved)) for line in after["lines"])
    return with_lines(after, [line for line in lines if line])


def _point(area: Area, place: object) -> list[float] | None:
    if isinstance(place, dict):
        return [place["lat"], place["lon"]]
    return (
        area.given[area.network.index[place]].tolist()
        if isinstance(place, str) and place in area.network.index
        else None
    )


def _still_near(line: Document, names: Mapping[str, str], moved: Mapping[str, list[float]]) -> Mapping[str, str]:
    """Only a line with a shape knows where its stops are. Any other goes wherever its relay points do."""
    stops = dict[str, list[list[float]]]()
    for start, end, way in zip(line["calls_at"], line["calls_at"][1:], line.get("shape") or ()):
        stops.setdefault(start, []).extend(way[:1])
        stops.setdefault(end, []).extend(way[-1:])
    far = {name for name in moved if stops.get(name) and distances(moved[name], stops[name]).min() > _LEFT_BEHIND}
    return {old: new for old, new in names.items() if old not in far}


def _calling_at(line: Document, names: Mapping[str, str]) -> Document | None:
    """With only the calls at these relay points, by their new names. None if it then joins no two."""
    kept = [number for number, name in enumerate(line["calls_at"]) if name in names]
    calls_at = [names[line["calls_at"][number]] for number in kept]
    if len(kept) == len(line["calls_at"]):
        return line | {"calls_at": calls_at}
    if len(set(calls_at)) < 2:
        return None
    changes = {"calls_at": calls_at, "runs": [[run[number] for number in kept] for run in line["runs"]]}
    if shape := line.get("shape"):
        changes["shape"] = [[point for way in shape[a:b] for point in way] for a, b in itertools.pairwise(kept)]
    return line | changes
