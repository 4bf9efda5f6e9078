"""A trucks scenario by its places: loads follow a facility that moves, and make a from/to matrix.

The scenario need not be sound: what cannot be placed is left alone.
"""

from collections import Counter
from typing import Any

from wayshare.roads.area import Area
from wayshare.scenario.adding import with_items
from wayshare.scenario.fields import Document
from wayshare.scenario.measures import modes_of
from wayshare.scenario.places import junction_of, written
from wayshare.solvers.core.errors import InputError

_ENDS = ("origin", "destination")
Pair = tuple[int | None, int | None]


def _junction(document: Document, area: Area, place: Any) -> int | None:
    try:
        return junction_of(area, place, modes_of(document))
    except InputError:
        return None


def _pair(document: Document, area: Area, load: Document) -> Pair:
    return _junction(document, area, load.get("origin")), _junction(document, area, load.get("destination"))


def _count(load: Document) -> int:
    count = load.get("count")
    return count if type(count) is int else 1


def _anchors(document: Document, area: Area) -> dict[str, int]:
    """The junction of each facility by its id, and of the depot under ""."""
    places = {"": document.get("depot")} | {item["id"]: item.get("at") for item in document.get("facilities", [])}
    return {name: at for name, place in places.items() if (at := _junction(document, area, place)) is not None}


def loads_follow(before: Document, after: Document, area: Area) -> Document:
    """Where a facility has moved, so do the ends of its loads. They follow the depot only if it was no facility too."""
    was = _anchors(before, area)
    now = _anchors(after, area)
    staying = {junction for name, junction in now.items() if name}
    moves = {
        was[name]: written(area, now[name], modes_of(after)) for name in was if now.get(name, was[name]) != was[name]
    }
    if not (moves := {old: new for old, new in moves.items() if old not in staying}):
        return after
    loads = [
        load | {end: moves[at] for end, at in zip(_ENDS, _pair(before, area, load)) if at in moves}
        for load in after.get("loads", [])
    ]
    return after | {"loads": loads}


def place_names(document: Document, area: Area) -> dict[int, str]:
    """The rows and columns of the matrix, by junction: the facilities, the depot, and any other end of a load."""
    anchors = _anchors(document, area)
    names = dict[int, str]()
    for name in sorted(anchors, key=lambda name: not name):
        names.setdefault(anchors[name], name or "Depot")
    for load in document.get("loads", []):
        names |= {at: area.place_name(at) for at in _pair(document, area, load) if at is not None and at not in names}
    return names


def truckloads(document: Document, area: Area) -> Counter[Pair]:
    """The cells of the matrix, by the junctions from and to."""
    cells: Counter[Pair] = Counter()
    for load in document.get("loads", []):
        cells[_pair(document, area, load)] += _count(load)
    return cells


def with_truckloads(
    document: Document, area: Area, origin: int, destination: int, total: int, start: float
) -> Document:
    """Set a cell. Its last load takes the difference, so that the others keep their counts and all their windows."""
    loads = list(document.get("loads", []))
    own = [at for at, load in enumerate(loads) if _pair(document, area, load) == (origin, destination)]
    if total and not own:
        ends = {key: written(area, end, modes_of(document)) for key, end in zip(_ENDS, (origin, destination))}
        return with_items(document, "loads", [ends | {"count": total}], start)
    for at in own:
        count = total if at == own[-1] else min(total, _count(loads[at]))
        total -= count
        if count != _count(loads[at]):
            loads[at] = loads[at] | {"count": count} if count else {}
    return document | {"loads": [load for load in loads if load]}
