"""What `static/map.js` draws, as JSON: the backdrop of roads, the scenario's markers, and each side of a report."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from wayshare.report.colours import NEUTRAL, colours
from wayshare.report.steps import at
from wayshare.report.symbols import mode_of, symbol_of
from wayshare.report.transit import Way, drawn_lines
from wayshare.report.view import Line, Presentation, Side
from wayshare.roads.area import Area
from wayshare.scenario.columns import columns, item_lists, keys_holding
from wayshare.scenario.fields import Document, Holds
from wayshare.scenario.kinds import kind_of
from wayshare.scenario.measures import placed_modes
from wayshare.scenario.places import located
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import count_text, length_text, names_text
from wayshare.solvers.routing.modes import Mode

_LABELLED = 40  # a drawn graph up to this size shows its junctions' names and its lengths
OVERVIEW_TRIPS = 50  # from so many trips on, single routes hide each other, and flows are drawn instead
_PER_TRIP = {"place": 20, "truckload": 10}  # so many of these clutter a map as one trip does
NOTICEABLE = 15  # metres by which a place moves to its junction


def as_json(picture: object) -> bytes:
    return json.dumps(picture, separators=(",", ":"), allow_nan=False).encode()


def point(area: Area, junction: int) -> list[float]:
    where: list[float] = area.points[junction].round(7).tolist()
    return where


def backdrop(area: Area) -> dict[str, Any]:
    network = area.network
    labels = []
    if not area.geographic and len(network) <= _LABELLED:
        labels = [{"point": point(area, n), "text": name, "node": True} for n, name in enumerate(network.ids)]
        roads = zip(network.tails.tolist(), network.out.other.tolist(), network.out.length.tolist())
        lengths = {(min(a, b), max(a, b)): length for a, b, length in roads}
        if len(lengths) <= _LABELLED:
            for (a, b), length in lengths.items():
                labels.append({"point": ((area.points[a] + area.points[b]) / 2).tolist(), "text": f"{length:g}"})
    return area.drawing() | {"labels": labels, "geographic": area.geographic, "credit": area.attribution}


def _places(document: Document, presentation: Presentation) -> Iterator[tuple[str, Document, str, str]]:
    """For each place that gets a marker: its list ("" for the scenario's own), its item, its key and its noun."""
    model = kind_of(document["problem"]).model
    for key in keys_holding(model, Holds.PLACE):
        yield "", document, key, columns(model)[key].title
    for name, item_model in item_lists(model).items():
        keys = keys_holding(item_model, Holds.PLACE)
        if name in presentation.symbols:
            for item in document.get(name, []):
                yield from ((name, item, key, item_model.noun) for key in keys)


def paths(area: Area, modes: Sequence[Mode]) -> dict[str, Any] | None:
    """The cycleways and footways that these modes may use; None where they do not matter."""
    if not area.modes or set(modes) <= {Mode.DRIVE}:
        return None
    drawing = area.drawing(modes)
    groups = ("cycleways", "footways")
    return {group: drawing[group] for group in groups} | {"names": {group: drawing["names"][group] for group in groups}}


def _moved(place: Any, metres: float, modes: Sequence[Mode]) -> dict[str, Any]:
    """Where a place was put, if its junction is far enough from there to matter."""
    if metres < NOTICEABLE:
        return {}
    street = f"street for {names_text([mode.doing for mode in modes])}" if modes else "street"
    text = f"Moved {length_text(metres)}, to a junction of the nearest {street}."
    return {"given": [place["lat"], place["lon"]], "moved": text}


def is_overview(document: Document) -> bool:
    """The scenario need not be sound."""
    trips = 0.0
    for name, model in item_lists(kind_of(document["problem"]).model).items():
        items = document.get(name) or ()
        travels = "origin" in columns(model)
        trips += len(items) / (1 if travels else _PER_TRIP["place"])
        trips += sum(x["count"] - 1 for x in items if travels and type(x.get("count")) is int) / _PER_TRIP["truckload"]
    return trips >= OVERVIEW_TRIPS


def scene(document: Document, area: Area, presentation: Presentation) -> dict[str, Any]:
    """What all the maps of a scenario show, with or without a plan."""
    lines = list(drawn_lines(document, area))
    return {"markers": markers(document, area, presentation), "lines": lines, "isOverview": is_overview(document)}


def markers(document: Document, area: Area, presentation: Presentation) -> list[dict[str, Any]]:
    """The scenario need not be sound: places that cannot be found are left off."""
    colour = colours(document, presentation)
    placed = placed_modes(document)
    found: list[dict[str, Any]] = []
    for name, item, key, noun in _places(document, presentation):
        try:
            junction, _, metres = located(area, item.get(key), modes := placed(name, item))
        except InputError:
            continue
        label = item["id"] if name else noun
        where = area.place_name(junction)
        roles = {"origin": f" starts {at(where)}", "destination": f" is bound for {where}"} if name else {}
        mode = mode_of(document, presentation, name, item)
        symbol = symbol_of(document, presentation, name or key, item if name else {})
        found.append(
            {
                "list": name,
                "id": label,
                "key": key,
                "end": bool(name) and key == "destination",
                "point": point(area, junction),
                "symbol": symbol,
                "colour": colour.get(label, NEUTRAL) if name else NEUTRAL,
                "text": label + roles.get(key, f": {where}") + (f", {mode.doing}" if mode else ""),
                **_moved(item[key], metres, modes),
            }
        )
    covered = {tuple(marker["point"]) for marker in found if (marker["list"] or marker["key"]) in presentation.covering}
    for marker in found:
        if (marker["list"] or marker["key"]) not in presentation.covering and tuple(marker["point"]) in covered:
            marker["covered"] = True
    return found


def _way(line: Line) -> tuple[tuple[str, ...], Mode | None, Way]:
    return line.leg.path, line.mode, line.points


def side_picture(side: Side, area: Area, presentation: Presentation, colour: Mapping[str, str]) -> dict[str, Any]:
    """Thousands of lines may drive one path, so each gives the number of its `way`, which lists numbers of `corners`.

    Ways that share a street share its corners, which is how the map adds up their flows.
    """
    corners: dict[tuple[float, ...], int] = {}
    lanes = {name: number for number, name in enumerate(colour)}
    ways = {way: number for number, way in enumerate(dict.fromkeys(map(_way, side.lines)))}
    lines = [
        {
            "route": line.route,
            "who": list(dict.fromkeys((line.route, line.mover, *line.leg.riders))),
            "riders": line.leg.riders,
            "way": ways[_way(line)],
            "depart": round(line.leg.depart, 2),
            "arrive": round(line.leg.arrive, 2),
            "colour": colour[line.mover],
            "lane": lanes[line.mover],
            "dashed": line.dashed,
            "width": line.width,
            "text": line.text,
            "number": line.number,
            "flow": line.flow,
            "trips": line.trips,
        }
        | ({} if line.run is None else {"line": line.mover, "run": line.run})
        for line in side.lines
    ]
    events = [
        {
            "sign": event.sign,
            "point": point(area, area.network.index[event.junction]),
            "text": event.text,
            "who": event.who,
            "badge": event.badge,
            "size": event.size,
        }
        for event in side.events
    ]
    return {
        "ways": [
            [corners.setdefault(tuple(x), len(corners)) for x in points or area.line(path, mode)]
            for path, mode, points in ways
        ],
        "corners": list(corners),
        "lines": lines,
        "cargo_stops": [
            [halt.start, halt.end, halt.route, *halt.cargo] for halt in side.cargo_stops if halt.end > halt.start
        ],
        "vehicles": side.vehicles,
        "events": events,
        "unserved": list(side.reasons.items()),
        "holdings": [[x.name, f"It holds {count_text(x.fullest, 'parcel')} at its fullest."] for x in side.holdings],
        "closed": [area.line(path) for path in side.closed],
        "absent": side.absent,
        "flow": asdict(presentation.flow),
    }
