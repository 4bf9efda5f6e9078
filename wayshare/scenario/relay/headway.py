"""A line that does not exist yet: from some places in order, and how often it runs."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from wayshare.roads.area import Area
from wayshare.roads.geometry import distances
from wayshare.scenario.adding import with_items
from wayshare.scenario.edits import free_name, items_of
from wayshare.scenario.fields import Document, time_text
from wayshare.scenario.measures import modes_of
from wayshare.scenario.places import Written, junction_of
from wayshare.scenario.relay.line_edits import with_lines
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.replay import Ruler
from wayshare.solvers.core.wording import DAY

_MOST_RUNS = 2000
_BACK = " back"


class Service(NamedTuple):
    """In seconds, and in kilometres an hour with stops included. It runs both ways."""

    headway: float
    first: float
    last: float
    speed_kmh: float


def _metres(area: Area, start: int, end: int) -> float:
    """On a map a line goes straight, as it is drawn. A drawn graph has lengths only along its edges."""
    straight = float(distances(area.points[start], area.points[end], geographic=area.geographic))
    along = math.inf if area.geographic else Ruler(area.network).distances(start).item(end)
    return along if along < math.inf else straight


def _with_points(document: Document, area: Area, places: Sequence[Written]) -> tuple[Document, list[tuple[str, int]]]:
    """With a relay point at each place that has none, and the id and the junction of each place's."""
    modes = modes_of(document)
    names = dict[int, str]()
    for point in document.get("relay_points") or ():
        try:
            names.setdefault(junction_of(area, point.get("at"), modes), point["id"])
        except InputError:
            continue
    calls = []
    for place in places:
        if (junction := junction_of(area, place, modes)) not in names:
            document = with_items(document, "relay_points", [{"at": place}], 0)
            names[junction] = document["relay_points"][-1]["id"]
        calls.append((names[junction], junction))
    return document, calls


def _line(name: str, calls: Sequence[tuple[str, int]], starts: Sequence[float], area: Area, speed: float) -> Document:
    seconds = (math.ceil(_metres(area, start, end) / speed) for (_, start), (_, end) in pairwise(calls))
    offsets = list(accumulate(seconds, initial=0))
    runs = [[time_text(start + offset) for offset in offsets] for start in starts]
    return {"id": name, "calls_at": [point for point, _ in calls], "runs": runs}


def with_new_line(document: Document, area: Area, places: Sequence[Written], service: Service) -> Document:
    """With a line through these places, and another back. A last run before the first is on the next day."""
    last = service.last + (DAY if service.last < service.first else 0)
    count = int((last - service.first) // service.headway) + 1
    if count > _MOST_RUNS:
        raise InputError(
            f"That would be {count:,} runs each way, and the most is {_MOST_RUNS:,}. Let it run less often."
        )
    document, calls = _with_points(document, area, places)
    starts = [service.first + number * service.headway for number in range(count)]
    lines = document.get("lines") or []
    name = free_name("line", {item["id"].removesuffix(_BACK) for item in (*items_of(document), *lines)})
    speed = service.speed_kmh / 3.6
    both_ways = [_line(name, calls, starts, area, speed), _line(name + _BACK, calls[::-1], starts, area, speed)]
    return with_lines(document, [*lines, *both_ways])
