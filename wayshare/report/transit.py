"""Where a scenario's lines run on the map: along their shapes, or else from stop to stop."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import groupby, pairwise

from wayshare.roads.area import Area
from wayshare.scenario.fields import Document
from wayshare.scenario.measures import placed_modes
from wayshare.scenario.places import junction_of
from wayshare.solvers.core.errors import InputError

Point = tuple[float, ...]
Way = tuple[Point, ...]


def _point(area: Area, junction: int) -> Point:
    return tuple(area.line([area.ids[junction]])[0])


def ways_of(line: Document, junctions: Sequence[int], area: Area) -> list[Way]:
    """From each call to the next, with two points or more. Two calls at one stop have no shape between them."""
    shape = line.get("shape") if area.geographic else None
    if not (shape and any(shape)):
        return list(pairwise(_point(area, junction) for junction in junctions))
    ways = []
    here = tuple(next(filter(None, shape))[0])
    for corners in shape:
        way = tuple(map(tuple, corners))
        ways.append(way if len(way) > 1 else (here, *(way or [here])))
        here = ways[-1][-1]
    return ways


def joined(ways: Sequence[Way], start: int, end: int, area: Area) -> Way:
    """These ways as one, from the junction at which parcels get on to that at which they get off."""
    points = _point(area, start), *(point for way in ways for point in way), _point(area, end)
    way = tuple(point for point, _ in groupby(points))
    return way if len(way) > 1 else way * 2


def drawn_lines(document: Document, area: Area) -> Iterator[dict[str, object]]:
    """The scenario need not be sound: a line with a relay point that cannot be found is left off."""
    if not (lines := document.get("lines")):
        return
    called = {name for line in lines for name in line["calls_at"]}
    placed = placed_modes(document)
    junctions = {}
    for point in document.get("relay_points") or ():
        with suppress(InputError):
            if point["id"] in called:
                junctions[point["id"]] = junction_of(area, point.get("at"), placed("relay_points", point))
    for line in lines:
        if all(name in junctions for name in line["calls_at"]):
            yield {"id": line["id"], "ways": ways_of(line, [junctions[name] for name in line["calls_at"]], area)}


def timetable_credit(document: Document) -> str:
    credits = dict.fromkeys(line["credit"] for line in document.get("lines") or () if line.get("credit"))
    return f"Timetables: {'; '.join(credits)}." if credits else ""
