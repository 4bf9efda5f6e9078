"""What `static/map.js` draws, as JSON: the backdrop of roads, the scenario's markers, and each side of a report."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from wayshare.report.colours import NEUTRAL, colours
from wayshare.report.symbols import mode_of, symbol_of
from wayshare.report.view import Look, Side
from wayshare.roads.area import Area
from wayshare.roads.geometry import distances
from wayshare.scenario.columns import columns, item_lists, keys_holding
from wayshare.scenario.fields import Document, Holds
from wayshare.scenario.kinds import kind_of
from wayshare.scenario.measures import modes_of
from wayshare.scenario.places import junction_of
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import count_text, length_text
from wayshare.solvers.routing.modes import Mode

_LABELLED = 40  # a drawn graph up to this size shows its junctions' names and its lengths
_NOTICEABLE = 15  # metres


def as_json(picture: object) -> bytes:
    return json.dumps(picture, separators=(",", ":"), allow_nan=False).encode()


def point(area: Area, junction: int) -> list[float]:
    where: list[float] = area.points[junction].round(7).tolist()
    return where


def backdrop(area: Area) -> dict[str, Any]:
    network, labels = area.network, []
    if not area.geographic and len(network) <= _LABELLED:
        labels = [{"point": point(area, n), "text": name, "node": True} for n, name in enumerate(network.ids)]
        roads = zip(network.tails.tolist(), network.out.other.tolist(), network.out.length.tolist())
        lengths = {(min(a, b), max(a, b)): length for a, b, length in roads}
        for (a, b), length in lengths.items() if len(lengths) <= _LABELLED else ():
            labels.append({"point": ((area.points[a] + area.points[b]) / 2).tolist(), "text": f"{length:g}"})
    return area.drawing() | {"labels": labels, "geographic": area.geographic, "credit": area.attribution}


def _places(document: Document, look: Look) -> Iterator[tuple[str, Mapping[str, Any], str, str]]:
    """For each place that gets a marker: its list ("" for the scenario's own), its item, its key and its noun."""
    model = kind_of(document["problem"]).model
    for key in keys_holding(model, Holds.PLACE):
        yield "", document, key, columns(model)[key].title
    for name, item_model in item_lists(model).items():
        keys = keys_holding(item_model, Holds.PLACE)
        for item in document.get(name, []) if name in look.symbols else ():
            yield from ((name, item, key, item_model.noun) for key in keys)


def _moved(area: Area, place: Any, junction: int) -> dict[str, Any]:
    """Where a place was given, if its junction is far enough from there to matter."""
    if isinstance(place, dict):
        given = [place["lat"], place["lon"]]
        if (metres := distances(np.array(given), area.points[[junction]]).item()) >= _NOTICEABLE:
            return {"given": given, "moved": f"{length_text(metres)} from where it was put, at a junction it can use."}
    return {}


def scene_of(document: Document, area: Area, look: Look) -> dict[str, Any]:
    """A scenario on the map. Footways and cycleways are drawn if anyone may use them."""
    return {"markers": markers(document, area, look), "paths": bool(set(modes_of(document)) - {Mode.DRIVE})}


def markers(document: Document, area: Area, look: Look) -> list[dict[str, Any]]:
    """The scenario need not be sound: places that cannot be found are left off."""
    colour = colours(document, look)
    found: list[dict[str, Any]] = []
    for name, item, key, noun in _places(document, look):
        try:
            junction = junction_of(area, item.get(key))
        except InputError:
            continue
        label = item["id"] if name else noun
        role = {"origin": " starts at", "destination": " is bound for"}.get(key, ":") if name else ":"
        mode, symbol = mode_of(document, look, name, item), symbol_of(document, look, name or key, item if name else {})
        moved = _moved(area, item[key], junction)
        found.append(
            {
                "list": name,
                "id": label,
                "key": key,
                "end": bool(name) and key == "destination",
                "point": point(area, junction),
                "symbol": symbol,
                "colour": colour.get(label, NEUTRAL) if name else NEUTRAL,
                "text": f"{label}{role} {area.place_name(junction)}" + (f", {mode.doing}" if mode else ""),
                **moved,
            }
        )
    covered = {tuple(marker["point"]) for marker in found if (marker["list"] or marker["key"]) in look.covering}
    for marker in found:
        if (marker["list"] or marker["key"]) not in look.covering and tuple(marker["point"]) in covered:
            marker["covered"] = True
    return found


def side_picture(side: Side, area: Area, look: Look, colour: Mapping[str, str]) -> dict[str, Any]:
    """Thousands of lines may drive one path, so each gives the number of its `way`."""
    lanes = {name: number for number, name in enumerate(colour)}
    ways = {path: number for number, path in enumerate(dict.fromkeys(line.leg.path for line in side.lines))}
    lines = [
        {
            "route": line.route,
            "who": list(dict.fromkeys((line.route, line.mover, *line.leg.riders))),
            "riders": line.leg.riders,
            "way": ways[line.leg.path],
            "depart": round(line.leg.depart, 2),
            "arrive": round(line.leg.arrive, 2),
            "colour": colour[line.mover],
            "lane": lanes[line.mover],
            "dashed": line.dashed,
            "width": line.width,
            "text": line.text,
            "number": line.number,
        }
        for line in side.lines
    ]
    events = [
        {
            "sign": event.sign,
            "point": point(area, area.network.index[event.junction]),
            "text": event.text,
            "who": event.who,
            "badge": event.badge,
        }
        for event in side.events
    ]
    return {
        "ways": [area.line(path) for path in ways],
        "lines": lines,
        "halts": [[halt.start, halt.end, halt.route, *halt.cargo] for halt in side.halts if halt.end > halt.start],
        "events": events,
        "unserved": [[entry.id, entry.reason] for entry in side.plan.unserved],
        "holdings": [[x.name, f"It holds {count_text(x.fullest, 'parcel')} at its fullest."] for x in side.holdings],
        "closed": [area.line(path) for path in side.closed],
        "absent": side.absent,
        "hides_crowd_routes": look.hides_crowd_routes,
    }
