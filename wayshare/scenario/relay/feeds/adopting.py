"""A feed that is open on the page: its routes for the map, and its lines for the scenario."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from itertools import count

from wayshare.files.reading import Reading
from wayshare.roads.area import Area
from wayshare.scenario.adding import with_items
from wayshare.scenario.edits import items_of
from wayshare.scenario.fields import Document
from wayshare.scenario.relay.feeds import calling
from wayshare.scenario.relay.feeds.best_stops import on_map
from wayshare.scenario.relay.feeds.timetable import Pattern, Timetable, read_timetable
from wayshare.scenario.relay.line_edits import with_lines
from wayshare.solvers.core.errors import InputError

_OWN_KEYS = ("capacity", "per_parcel")  # what the user says of a line, which outlasts a new reading


def through(timetable: Timetable, area: Area, labels: Collection[str] = ()) -> Timetable:
    """With only the runs that stop twice on the map, and are of these routes if any are named."""
    is_on_map = on_map(timetable, area)
    patterns = [x for x in timetable.patterns if not labels or x.route.label in labels]
    return replace(timetable, patterns=[x for x in patterns if is_on_map[list(x.stops)].sum() > 1])


def drawn_routes(timetable: Timetable) -> list[dict[str, object]]:
    by_label = defaultdict[str, list[Pattern]](list)
    for pattern in timetable.patterns:
        by_label[pattern.route.label].append(pattern)
    points = timetable.stop_points.round(5)
    drawn: list[dict[str, object]] = []
    for label, patterns in by_label.items():
        ways = (points[list(x.stops)] if x.shape is None else x.shape.round(5) for x in patterns)
        stops = {stop for pattern in patterns for stop in pattern.stops}
        drawn.append(
            {
                "text": label,
                "ways": list({way.tobytes(): way.tolist() for way in ways}.values()),
                "stops": [[timetable.stop_names[stop], *points[stop].tolist()] for stop in sorted(stops)],
            }
        )
    return drawn


def with_stops(document: Document, timetable: Timetable, stops: Sequence[int]) -> Document:
    """With a relay point at each of these stops, named after it."""
    taken = {item["id"] for item in (*items_of(document), *(document.get("lines") or ()))}
    points = []
    for stop in stops:
        usual = timetable.stop_names[stop]
        names = (f"{usual} {number}" if number > 1 else usual for number in count(1))
        taken.add(name := next(name for name in names if name not in taken))
        lat, lon = timetable.stop_points[stop].round(6).tolist()
        points.append({"id": name, "at": {"lat": lat, "lon": lon}})
    return with_items(document, "relay_points", points, 0) if points else document


def with_routes(document: Document, area: Area, timetable: Timetable, reading: Reading) -> tuple[Document, list[str]]:
    """With the timetable's lines in place of any that its routes gave before, and sentences that tell of them."""
    starts = tuple({calling.line_name(pattern.route.label) for pattern in timetable.patterns})
    present = document.get("lines") or []
    former = {x["id"]: x for x in present if x["id"].startswith(starts) and x.get("credit", "") == timetable.credit}
    others = [line for line in present if line["id"] not in former]
    within = calling.chosen_reach(reading)
    served = calling.served_by(timetable, document, area, within)
    taken = [item["id"] for item in (*items_of(document), *others)]
    lines = calling.lines_of(timetable, served, taken, reading.source)
    lines = [
        line | {key: value for key, value in former.get(line["id"], {}).items() if key in _OWN_KEYS} for line in lines
    ]
    return with_lines(document, [*others, *lines]) if lines else document, calling.told(
        timetable, served, lines, within
    )


def attempt(data: bytes, reading: Reading, usual_day: date | None) -> tuple[Timetable | InputError, Reading]:
    """The reading comes back too, from whichever process this ran in: after a refusal, the user goes on from it."""
    try:
        timetable = read_timetable(data, reading, usual_day=usual_day)
        calling.chosen_reach(reading)
    except InputError as refusal:
        return refusal, reading
    return timetable, reading
